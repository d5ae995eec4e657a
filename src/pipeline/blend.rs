//! Blending, and the sorting that it and the painter's algorithm need.
//!
//! A see-through surface cannot go into the z-buffer, which keeps one triangle for each sample. So
//! these are drawn last, from back to front, each laid over what is there. Sorting whole triangles
//! by their middles is right for most scenes, but no order is right for triangles that cross, or
//! that overlap in a ring. That is why the z-buffer replaced it for opaque ones.

use glam::Vec4;

use super::triangle::ScreenTriangle;
use super::view::View;
use crate::scene::Alpha;

/// Orders `indices` into `triangles` from the farthest to the nearest.
pub(crate) fn sort_back_to_front(indices: &mut [u32], triangles: &[ScreenTriangle], view: &View) {
    indices.sort_by_cached_key(|&index| {
        let triangle = &triangles[index as usize];
        let middle = triangle.depths.to_array().map(|depth| view.distance(depth)).iter().sum::<f64>();
        // Positive floats sort as their bits do.
        (std::cmp::Reverse((middle - 3.0 * view.near).max(0.0).to_bits()), triangle.source)
    });
}

/// `color`, with its alpha, on top of `below`, which is premultiplied by its coverage.
#[inline]
pub(crate) fn composite(mode: Alpha, color: Vec4, below: Vec4) -> Vec4 {
    let alpha = color.w.clamp(0.0, 1.0);
    match mode {
        // Porter and Duff's "over".
        Alpha::Blend => color.min(Vec4::ONE).with_w(1.0) * alpha + below.min(Vec4::ONE) * (1.0 - alpha),
        // Light is added and nothing is hidden.
        Alpha::Add => color.with_w(0.0) * alpha + below,
        Alpha::Opaque | Alpha::Test => color.with_w(1.0),
    }
}
