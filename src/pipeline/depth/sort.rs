//! Sorting triangles from back to front, for the painter's algorithm and for blending.
//!
//! The painter's algorithm hides surfaces without a depth buffer: it draws the farthest triangle
//! first and paints the nearer ones over it (Newell, Newell and Sancha, "A solution to the hidden
//! surface problem", 1972). Sorting whole triangles by their centres is right for most scenes. But no
//! order is right for triangles that intersect, or that overlap in a cycle, which is why the depth
//! buffer has replaced it for opaque surfaces.

use std::cmp::Reverse;

use crate::pipeline::base::ScreenTriangle;
use crate::pipeline::setup::View;

/// Orders `indices`, which point into `triangles`, from the farthest triangle to the nearest.
pub(crate) fn sort_back_to_front(indices: &mut [u32], triangles: &[ScreenTriangle], view: &View) {
    indices.sort_by_cached_key(|&index| {
        let triangle = &triangles[index as usize];
        let summed_distance: f64 = triangle.depths.to_array().map(|depth| view.distance(depth)).iter().sum();
        // Measured from the near plane it is not negative, and such floats sort as their bits do.
        let beyond_near_plane = (summed_distance - 3.0 * view.near).max(0.0);
        (Reverse(beyond_near_plane.to_bits()), triangle.primitive)
    });
}
