//! Perspective-correct barycentric coordinates.
//!
//! A point p divides a triangle into three smaller ones. On the screen, the barycentric coordinate λᵢ
//! of vertex i is the share of the area that lies opposite that vertex. It is 1 at the vertex and 0
//! on the opposite edge:
//!
//! ```text
//! λ₀ = area(v₁, v₂, p) / area(v₀, v₁, v₂),    and likewise for λ₁ and λ₂
//! ```
//!
//! Those are the wrong weights for attributes. Perspective shrinks what is far away, so the middle of an
//! edge on the screen is nearer to its near end than the true middle is. What does vary linearly across
//! the screen is an attribute divided by w, and also 1/w itself. The weights on the surface are therefore
//!
//! ```text
//! bᵢ = (λᵢ / wᵢ) / (λ₀ / w₀ + λ₁ / w₁ + λ₂ / w₂)
//! ```
//!
//! For example, midway on the screen between vertices with w = 1 and w = 3, the weights are 3/4 and
//! 1/4 (Heckbert and Moreton, "Interpolation for polygon texture mapping and shading", 1991).
//!
//! A surface of one colour has only its normal to interpolate, and `shade/untextured_simd.rs` does that
//! without these coordinates. Vertex colours, textures and GLSL shaders all come through here.

use std::ops::{Add, Mul};

use glam::{IVec2, Vec2, Vec3A};

use crate::pipeline::base::grid::sample_position;
use crate::pipeline::base::{Fragment, ScreenTriangle, edge_function};

impl ScreenTriangle {
    /// The perspective-correct barycentric coordinates of `point`, which is in fixed point. For a
    /// piece of a clipped triangle, they refer to the whole triangle as it was before clipping.
    #[inline]
    pub fn barycentric(&self, point: IVec2) -> Vec3A {
        // An edge function is twice the area opposite a vertex. The factor of two, and the area of
        // the whole triangle, cancel in the division below.
        let [v0, v1, v2] = self.corners;
        let b0 = edge_function(v1, v2, point) as f32 * self.inverse_ws.x;
        let b1 = edge_function(v2, v0, point) as f32 * self.inverse_ws.y;
        let b2 = edge_function(v0, v1, point) as f32 * self.inverse_ws.z;
        let barycentric = Vec3A::new(b0, b1, b2) / (b0 + b1 + b2);
        match self.clipped_from {
            None => barycentric,
            // Coordinates in the whole triangle are interpolated like any other attribute.
            Some(in_whole) => from_last_two(interpolate(in_whole, barycentric)),
        }
    }

    /// The triangle's fragment at a fixed-point position. `index` is its index among the frame's triangles.
    #[inline(always)]
    pub fn fragment_at(&self, index: u32, position: IVec2, depth: f32) -> Fragment {
        Fragment {
            barycentric: self.barycentric(position),
            primitive: self.primitive,
            position,
            triangle: index,
            slot: 0,
            depth,
            sample_mask: 1,
        }
    }

    /// The triangle's fragment at the sample in this column and row.
    #[inline(always)]
    pub fn fragment(&self, index: u32, sample: IVec2, depth: f32) -> Fragment {
        self.fragment_at(index, sample_position(sample), depth)
    }
}

/// The value of an attribute at a point, from its values at the three vertices.
#[inline]
pub(crate) fn interpolate<T>([a0, a1, a2]: [T; 3], barycentric: Vec3A) -> T
where
    T: Mul<f32, Output = T> + Add<Output = T>,
{
    a0 * barycentric.x + a1 * barycentric.y + a2 * barycentric.z
}

/// All three barycentric coordinates from the second and third, since they add up to 1.
#[inline]
pub(crate) fn from_last_two(last_two: Vec2) -> Vec3A {
    Vec3A::new(1.0 - last_two.x - last_two.y, last_two.x, last_two.y)
}
