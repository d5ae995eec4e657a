//! A 3D rasterizer for the terminal.
//!
//! ```
//! use rastty::{Camera, Frame, Model, Renderer, Settings};
//!
//! let scene = Model::builtin("rocket").unwrap().scene;
//! let mut frame = Frame::new(160, 100);
//! let camera = Camera::framing(&scene, frame.aspect());
//! Renderer::new().render(&scene, &camera, &Settings::default(), &mut frame);
//! assert_eq!(frame.coverage(80, 50), 255);
//! ```
//!
//! To read how it works, start at `src/pipeline.rs`.

mod app;
mod cells;
mod choice;
#[doc(hidden)]
pub mod cli;
mod color;
mod export;
mod glsl;
mod import;
mod lanes;
mod options;
mod orbit;
mod pipeline;
mod printable;
mod scene;
mod terminal;
#[cfg(test)]
mod testing;

pub use glam;

pub use cells::{CellStyle, Colors, Glyphs};
pub use choice::Choice;
pub use color::Rgb;
pub use glsl::{Dialect, Glsl, Profile, ShaderError, ShaderSource};
pub use import::{LoadError, LoadErrorKind, Model};
pub use pipeline::{
    Antialias, Background, Blend, Cull, DepthFormat, Draw, Fate, Filter, Frame, LineClipper, Lines, Pass,
    PassError, Renderer, Scissor, Settings, Shade, Shader, Show, Stage, Stats, Target, UniformError,
};
pub use scene::{
    Alpha, Bounds, Camera, Clip, Geometry, Instance, Light, LightKind, Material, Mesh, Projection, Scene,
    Texels, Texture, Topology, Up, Wrap,
};
