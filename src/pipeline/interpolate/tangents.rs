//! Tangent space, in which a normal map gives its normals.
//!
//! Its z axis is the surface's normal. Its x axis, the tangent, points along the surface to where u
//! grows, and its y axis, the bitangent, to where v grows. The last two follow from the edges e₁ and
//! e₂ of a triangle, and from how the texture coordinates change along them:
//!
//! ```text
//! e₁ = Δu₁ · tangent + Δv₁ · bitangent
//! e₂ = Δu₂ · tangent + Δv₂ · bitangent
//! ```
//!
//! (Lengyel, "Mathematics for 3D Game Programming and Computer Graphics".) Solving this for each
//! triangle as it is drawn takes no memory, and stays right when the mesh is animated.

use glam::{Vec2, Vec3, Vec3A};

/// The unit tangent and bitangent of a triangle, in view space.
pub(super) struct Tangents {
    tangent: Vec3,
    bitangent: Vec3,
}

impl Tangents {
    /// `side` is −1 if the back of the surface is seen, where each bump is a dent, and otherwise 1.
    /// Returns `None` if the triangle has no area, in space or in the texture.
    pub fn new(positions: [Vec3A; 3], uvs: [Vec2; 3], side: f32) -> Option<Self> {
        let e1 = Vec3::from(positions[1] - positions[0]);
        let e2 = Vec3::from(positions[2] - positions[0]);
        let delta1 = uvs[1] - uvs[0];
        let delta2 = uvs[2] - uvs[0];
        // This is Cramer's rule.
        let scale = side / delta1.perp_dot(delta2);
        let tangent = ((e1 * delta2.y - e2 * delta1.y) * scale).try_normalize()?;
        let bitangent = ((e2 * delta1.x - e1 * delta2.x) * scale).try_normalize()?;
        Some(Self { tangent, bitangent })
    }

    /// Transforms a vector from tangent space to view space, at a point that has this `normal`.
    #[inline]
    pub fn to_view(&self, vector: Vec3, normal: Vec3) -> Vec3 {
        // An interpolated normal is not at right angles to the triangle, so the other two axes are
        // turned until they are at right angles to it.
        let z_axis = normal.normalize_or_zero();
        let left_of_tangent = z_axis.cross(self.tangent).normalize_or_zero();
        let x_axis = left_of_tangent.cross(z_axis);
        // Where the texture is mirrored, the bitangent lies to the right of the tangent.
        let y_axis = left_of_tangent * 1f32.copysign(left_of_tangent.dot(self.bitangent));
        x_axis * vector.x + y_axis * vector.y + z_axis * vector.z
    }
}
