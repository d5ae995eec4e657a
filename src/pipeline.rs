//! The rendering pipeline: from a scene to pixels, a file for each stage.
//!
//! | Stage | File | From | To |
//! |---|---|---|---|
//! | Cull | `cull`, `pyramid` | the BVH | clusters that may be visible |
//! | Transform | `view`, `vertex` | model space | clip space and the sample grid |
//! | Assemble | `assemble`, `clip`, `small` | vertices | triangles that may cover a sample |
//! | Fill | `scanline`, `depth` | triangles | the nearest triangle at each sample |
//! | Lines | `strokes`, `line_clip`, `bresenham`, `wu` | edges and points | a layer over the triangles |
//! | Shade | `interpolate`, `filter`, `lighting`, `shade` | visible samples | linear colours |
//! | Resolve | `resolve` | samples | sRGB pixels |
//!
//! `visibility` runs the first four, `paint` the last two, and `renderer` the whole frame.

mod assemble;
pub(crate) mod bresenham;
pub(crate) mod clip;
mod crew;
mod cull;
mod depth;
mod filter;
mod frame;
mod interpolate;
mod lighting;
pub(crate) mod line_clip;
mod paint;
mod pyramid;
mod renderer;
mod resolve;
pub(crate) mod scanline;
mod settings;
mod shade;
mod small;
mod stats;
mod stroke_layer;
mod strokes;
mod triangle;
mod vertex;
pub(crate) mod view;
mod visibility;
pub(crate) mod wu;

#[cfg(test)]
mod tests;

pub use frame::Frame;
pub use renderer::Renderer;
pub use settings::{Antialias, Background, Cull, Draw, Filter, LineClipper, Lines, Settings, Shade};
pub use stats::{Fate, Stage, Stats};
