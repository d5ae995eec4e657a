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
//! | To | Start at |
//! |---|---|
//! | show a scene in a ratatui app | [`SceneView`] |
//! | load a file, or build a scene | [`Model`], [`Scene`] |
//! | draw points, lines, surfaces and solids | [`Geometry`], [`Material::unlit`] |
//! | move vertices in every frame | [`Mesh::set_positions`] |
//! | find what is under the mouse | [`SceneViewState::pick`] |
//! | put a label on a 3D point | [`SceneViewState::project`] |
//! | send less over a slow link | [`SceneView::tolerance`] |
//! | shade it your own way | [`SceneView::shader_fn`], [`Renderer::render_by`], or `Shader` with the `glsl` feature |
//! | snapshot a picture | [`Frame::to_text`] |
//! | read how it works | `src/pipeline.rs` |
//!
//! Rendering is very slow without optimisation. These lines in your `Cargo.toml` make debug builds and
//! tests fast, and leave your own code unoptimised:
//!
//! ```toml
//! [profile.dev.package.rastty]
//! opt-level = 1
//! ```

#[cfg(feature = "cli")]
mod app;
mod cells;
mod choice;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod color;
#[cfg(feature = "cli")]
mod export;
#[cfg(feature = "glsl")]
mod glsl;
mod import;
mod memory;
#[cfg(feature = "cli")]
mod options;
mod orbit;
mod pipeline;
mod printable;
mod scene;
mod simd;
mod snapshot;
#[cfg(feature = "cli")]
mod terminal;
#[cfg(test)]
mod testing;
mod widget;

pub use {crossterm, glam};

pub use cells::{CellStyle, Colors, Glyphs};
pub use choice::Choice;
pub use color::Rgb;
#[cfg(feature = "glsl")]
pub use glsl::{Dialect, Glsl, Profile, ShaderError, ShaderSource};
pub use import::{LoadError, LoadErrorKind, Model};
pub use pipeline::{
    Antialias, Background, Cull, DepthFormat, Draw, Fate, Filter, Frame, Hit, LineClipper, Lines, Renderer,
    Scissor, Settings, Shade, Show, Stage, Stats, Surface,
};
#[cfg(feature = "glsl")]
pub use pipeline::{Blend, Pass, PassError, Shader, Target, UniformError};
pub use scene::{
    Alpha, Bounds, Camera, Clip, Geometry, Instance, Light, LightKind, Material, Mesh, MetallicRoughness,
    Projection, Scene, Texels, Texture, Topology, Up, Wrap,
};
pub use widget::{OrbitController, Projected, SceneView, SceneViewState};
