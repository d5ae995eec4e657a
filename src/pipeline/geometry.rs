//! Stage 3, geometry: from the vertices of a cluster to triangles on the screen.
//!
//! ```text
//! model space ──matrix──▶ clip space ──clipping──▶ ──divide by w──▶ NDC ──viewport──▶ screen space
//! ```
//!
//! | File | Job |
//! |---|---|
//! | [`vertex`] | Transforms each vertex to clip space, and projects it onto the screen |
//! | [`assemble`] | Joins vertices into triangles, and drops those that are outside the view or face away |
//! | [`clip`] | Cuts the triangles that cross a plane of the frustum, above all the near plane |
//! | [`assemble_simd`], [`edge_function_simd`] | Do the same for small triangles, many at a time |
//!
//! Akenine-Möller and others describe this stage as "geometry processing" in the chapter "The
//! Graphics Rendering Pipeline" of "Real-Time Rendering".

mod assemble;
mod assemble_simd;
pub(crate) mod clip;
mod edge_function_simd;
mod vertex;

pub(crate) use assemble::TriangleAssembler;
pub(crate) use vertex::Vertices;
