//! Stage 5, interpolation: the attributes of a primitive at a point between its vertices.
//!
//! Normals, colours and texture coordinates are given only at the vertices. At any other point, each
//! attribute is a weighted sum of its three values there:
//!
//! ```text
//! a = b₀ · a₀ + b₁ · a₁ + b₂ · a₂        where b₀ + b₁ + b₂ = 1
//! ```
//!
//! The weights are the point's barycentric coordinates, and they are the same for every attribute.
//!
//! | File | Job |
//! |---|---|
//! | [`barycentric`] | Finds the barycentric coordinates of a sample, corrected for perspective |
//! | [`attributes`] | Fetches a primitive's vertex attributes, and interpolates its base colour |
//! | [`texture`] | Reads a texture at the interpolated coordinates, and filters it |
//! | [`maps`] | Applies a material's other textures, such as its roughness map and its normal map |
//! | [`tangents`] | Finds the tangent space that a normal map needs |
//!
//! Most fragments are interpolated only once they have won the depth test. The stage comes before
//! that test because an alpha-tested surface needs its alpha first.

mod attributes;
mod barycentric;
mod maps;
mod tangents;
pub(crate) mod texture;

pub(crate) use attributes::{Neighborhood, VertexAttributes};
pub(crate) use barycentric::{from_last_two, interpolate};
pub(crate) use maps::MaterialSample;
