//! The rendering pipeline, which turns a scene into pixels.
//!
//! Start with `draw.rs`. It holds the one function that draws a frame, as numbered steps. Then read
//! the stages in the order below. Each stage is a file that explains it and a folder of the same
//! name that holds its parts.
//!
//! | | Stage | What it does | Look here for |
//! |---|---|---|---|
//! | 1 | [`setup`] | Builds the matrices that lead from each model to the screen | Coordinate spaces, the projection matrix |
//! | 2 | [`cull`] | Skips the parts of the scene that cannot be seen | Frustum culling, occlusion culling |
//! | 3 | [`geometry`] | Transforms vertices and assembles triangles | Clipping, back-face culling, edge functions |
//! | 4 | [`raster`] | Finds the samples that each triangle covers | The scanline fill, the top-left rule (tiny triangles use edge functions) |
//! | 5 | [`interpolate`] | Computes a triangle's attributes at a sample | Barycentric coordinates, texture filtering |
//! | 6 | [`depth`] | Keeps the nearest triangle at each sample | The depth test, the painter's algorithm |
//! | 7 | [`lines`] | Draws lines and points over the triangles | Bresenham's and Wu's algorithms, line clipping |
//! | 8 | [`shade`] | Computes the colour of each visible sample | Blinn-Phong, shadows, blending, deferred shading |
//! | 9 | [`resolve`] | Combines samples into pixels | Supersampling, FXAA, TAA |
//! | 10 | [`outline`] | Turns the depth buffer into a line drawing, if one is asked for | Edge detection, silhouettes, creases |
//!
//! Each module uses only those that are declared before it in this file, starting with the plain data
//! types in [`base`], and a test checks that. The modules that are not stages run the stages:
//!
//! | Module | Job |
//! |---|---|
//! | [`visibility`] | Runs stages 2 to 6, from the front of the scene to the back |
//! | [`color_pass`] | Runs stages 8 and 9, a band of rows at a time |
//! | [`inspect`] | Shades the hidden fragments too, for the pixel inspector |
//! | [`draw`] | Runs all the stages for one frame |
//! | [`program`] | Puts a GLSL shader or a Rust closure in place of the built-in transform and lighting |
//! | [`renderer`] | Offers all this as the public [`Renderer`] |
//! | `legibility` | Measures whether a wireframe is too dense to read |
//!
//! A file whose name ends in `simd.rs` is a faster version of code that stands beside it. It gives
//! the same result, so you can skip it on a first reading.
//!
//! # Glossary
//!
//! | Term | Meaning |
//! |---|---|
//! | Primitive | A triangle, a line or a point. |
//! | Sample | A point of the screen at which the scene is evaluated. A pixel has 1, 4 or 16 samples. |
//! | Fragment | What one primitive contributes to one sample. |
//! | Barycentric coordinates | Three weights that give a point of a triangle as a mix of its vertices. |
//! | Edge function | A linear function of the screen whose sign tells on which side of an edge a point lies. |
//! | Visibility buffer | A depth buffer that also stores which triangle is nearest at each sample. |
//! | BVH | Bounding volume hierarchy: a tree of boxes, each of which encloses everything below it. |
//! | Cluster (meshlet) | Up to 128 neighbouring primitives. Clusters are the leaves of the BVH. |
//! | Hi-Z | The hierarchical depth buffer: ever smaller copies of the depth buffer, for occlusion culling. |
//! | Wave | A batch of clusters that are drawn together. Each wave can hide parts of the next. |
//! | Outcode | A bit for each clipping plane that a vertex lies outside of. |
//! | Guard band | A margin around the screen within which triangles need no clipping. |
//! | Band | A strip of 8 or 16 rows of samples, which one thread has to itself. |
//! | SIMD, lane | A SIMD instruction works on many numbers at once. Each number occupies one lane. |
//! | Observer | A hook through which the lessons and the inspector watch a frame being drawn. |
//! | Gizmo | Something drawn along with the scene as a visual aid, such as the ground or a grid. |

// In the order of reading. The blank lines keep rustfmt from sorting them.
pub(crate) mod base;

pub(crate) mod setup;

mod cull;

pub(crate) mod geometry;

pub(crate) mod raster;

mod interpolate;

mod depth;

mod visibility;

pub(crate) mod lines;

pub(crate) mod shade;

mod resolve;

mod outline;

mod color_pass;

mod inspect;

mod draw;

mod program;

mod renderer;

#[cfg(feature = "cli")]
mod legibility;

#[cfg(test)]
mod tests;

pub use base::{
    Antialias, Background, Cull, DepthFormat, Draw, Fate, Filter, Frame, LineClipper, Lines, Scissor,
    Settings, Shade, Show, Stage, Stats,
};
pub use program::Surface;
#[cfg(feature = "glsl")]
pub use program::{Blend, Pass, PassError, Shader, Target, UniformError};
pub use renderer::{Hit, Renderer};
#[cfg(feature = "cli")]
pub(crate) use {
    program::screen_quad,
    setup::{FrameInput, Sequence},
};
