//! The rendering pipeline: from a scene to pixels, a file for each stage.
//!
//! | Stage | File | From | To |
//! |---|---|---|---|
//! | Cull | `cull`, `pyramid` | the BVH | clusters that may be visible |
//! | Transform | `view`, `placement`, `vertex` | model space | clip space and the sample grid |
//! | Assemble | `assemble`, `clip`, `small` | vertices | triangles that may cover a sample |
//! | Fill | `bins`, `scanline`, `depth`, `depth_format`, `alpha_test` | triangles | the nearest at each sample |
//! | Lines | `strokes`, `line_clip`, `bresenham`, `wu` | edges and points | a layer over the triangles |
//! | Shade | `interpolate`, `filter`, `lighting`, `shade`, `deferred`, `shadow`, `fog`, `blend` | visible samples | linear colours |
//! | Resolve | `resolve`, `msaa`, `fxaa`, `taa` | samples | sRGB pixels |
//!
//! `visibility` runs the first four, `paint` the last two, and `renderer` the whole frame. `observer`
//! lets the lessons watch, and `custom` lets a closure or a GLSL `program` take over transform and shade.
//!
//! `small`, `depth_lanes` and `plain` are short cuts for the commonest cases. They give the same
//! picture, and can be left for a second reading.

mod alpha_test;
mod assemble;
mod bins;
mod blend;
pub(crate) mod bresenham;
pub(crate) mod clip;
mod crew;
mod cull;
mod custom;
mod deferred;
mod depth;
mod depth_format;
mod depth_lanes;
mod filter;
mod fog;
mod frame;
mod fxaa;
mod interpolate;
mod lamps;
mod lighting;
pub(crate) mod line_clip;
mod modes;
mod msaa;
pub(crate) mod observer;
mod paint;
mod placement;
mod plain;
#[cfg(feature = "glsl")]
mod program;
pub(crate) mod props;
mod pyramid;
mod renderer;
mod resolve;
pub(crate) mod scanline;
mod settings;
mod shade;
mod shadow;
pub(crate) mod show;
mod small;
mod stats;
mod stroke_layer;
mod strokes;
mod taa;
mod tile;
pub(crate) mod triangle;
mod vertex;
pub(crate) mod view;
mod visibility;
pub(crate) mod wu;

#[cfg(test)]
mod tests;

pub use custom::Surface;
pub use depth_format::DepthFormat;
pub use frame::Frame;
pub use modes::{Antialias, Cull, Draw, Filter, LineClipper, Lines, Shade, Show};
#[cfg(feature = "glsl")]
pub(crate) use program::screen_quad;
#[cfg(feature = "glsl")]
pub use program::{Blend, Pass, PassError, Shader, Target, UniformError};
pub use renderer::Renderer;
pub(crate) use renderer::Shot;
pub use settings::{Background, Scissor, Settings};
pub use stats::{Fate, Stage, Stats};
