//! The view frustum in clip space, which culling and clipping both test against.
//!
//! In clip space the six planes of the frustum are simple inequalities. A point is inside if
//!
//! ```text
//! −w ≤ x ≤ w,    −w ≤ y ≤ w,    near_z · w ≤ z ≤ far_z · w
//! ```
//!
//! OpenGL has −1 and 1 for `near_z` and `far_z`, and Vulkan has 0 and 1. Ours depend on the depth format.
//! They are −1 and 0 by default, which puts the far plane where floats are most precise.

use glam::{DVec4, Vec2};

use crate::simd::{Floats, Simd};

/// The planes are numbered left, right, bottom, top, near and far.
pub(crate) const PLANES: usize = 6;
pub(crate) const NEAR_PLANE: usize = 4;

/// The points whose x/w and y/w lie within ±`sides`, and whose z/w lies from `near_z` to `far_z`.
/// For the frustum itself `sides` is 1, and for the guard band it is larger.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClipVolume {
    pub sides: Vec2,
    pub near_z: f32,
    pub far_z: f32,
}

impl ClipVolume {
    /// How far inside each plane a point lies. A negative distance means outside.
    #[inline]
    pub fn distances(&self, p: DVec4) -> [f64; PLANES] {
        let sides = self.sides.as_dvec2() * p.w;
        let near = f64::from(self.near_z) * p.w;
        let far = f64::from(self.far_z) * p.w;
        [sides.x + p.x, sides.x - p.x, sides.y + p.y, sides.y - p.y, p.z - near, far - p.z]
    }

    /// The same as [`Self::distances`], for sixteen points at once.
    #[inline(always)]
    pub fn distances_simd<S: Simd>(&self, [x, y, z, w]: [Floats<S>; 4]) -> [Floats<S>; PLANES] {
        let side = w * self.sides.x;
        let top = w * self.sides.y;
        [side + x, side - x, top + y, top - y, z - w * self.near_z, w * self.far_z - z]
    }

    /// A bit for each plane that the point lies outside of.
    #[inline]
    pub fn outcode(&self, p: DVec4) -> u8 {
        let outside = self.distances(p).map(|distance| u8::from(distance < 0.0));
        (0..PLANES).map(|plane| outside[plane] << plane).sum()
    }
}
