//! Clipping: cutting triangles to the part that can be shown.
//!
//! It happens in clip space, before the division by w. There a point behind the eye is simply
//! outside the near plane; after the division it would be mirrored through the middle of the
//! screen. And there attributes still vary linearly along an edge, so a cut only has to interpolate.
//!
//! The polygon is cut by one plane after another (Sutherland and Hodgman, "Reentrant polygon
//! clipping", 1974). Each cut can add a corner, so a triangle may end with nine. An edge whose ends
//! lie at the signed distances d₀ and d₁ from a plane crosses it at `t = d₀ / (d₀ − d₁)`.
//!
//! In practice the near plane does nearly all the cutting. A triangle that only sticks out at the
//! sides of the screen is left whole, as long as it stays within the guard band, because the fill
//! skips the samples outside the screen anyway. `setup/frustum.rs` defines the planes.

use glam::{DVec3, DVec4};

use crate::pipeline::setup::{ClipVolume, PLANES};
use crate::simd::set_bits;

/// The section plane can add one more corner than the frustum does.
const MOST_CORNERS: usize = 3 + PLANES + 1;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Corner {
    pub clip: DVec4,
    /// Its barycentric coordinates in the uncut triangle. Every attribute follows from them.
    pub barycentric: DVec3,
}

/// A convex polygon.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Polygon {
    corners: [Corner; MOST_CORNERS],
    len: usize,
}

impl Polygon {
    pub fn corners(&self) -> &[Corner] {
        &self.corners[..self.len]
    }

    fn push(&mut self, corner: Corner) {
        // Rounding can make a thin polygon concave, so that it crosses a plane more than twice. The
        // extra corners are dropped.
        if let Some(slot) = self.corners.get_mut(self.len) {
            *slot = corner;
            self.len += 1;
        }
    }
}

/// What is left of a triangle inside the planes whose bits are set in `planes`.
pub(crate) fn clip_triangle(triangle: [DVec4; 3], volume: &ClipVolume, planes: u8) -> Polygon {
    let mut polygon = Polygon::default();
    for (clip, barycentric) in triangle.into_iter().zip(DVec3::AXES) {
        polygon.push(Corner { clip, barycentric });
    }
    for plane in set_bits(planes.into()) {
        polygon = cut(&polygon, |corner| volume.distances(corner.clip)[plane]);
    }
    polygon
}

/// What is left of a polygon on the kept side of the section plane. `distances` are those of the uncut
/// triangle's corners from that plane.
pub(super) fn clip_to_section(polygon: &Polygon, distances: DVec3) -> Polygon {
    cut(polygon, |corner| corner.barycentric.dot(distances))
}

/// Walks round the polygon, keeping corners that are inside and adding one at each crossing.
fn cut(polygon: &Polygon, distance: impl Fn(&Corner) -> f64) -> Polygon {
    let corners = polygon.corners();
    let mut kept = Polygon::default();
    for (index, from) in corners.iter().enumerate() {
        let to = &corners[(index + 1) % corners.len()];
        let from_inside = distance(from) >= 0.0;
        let to_inside = distance(to) >= 0.0;
        if from_inside {
            kept.push(*from);
        }
        if from_inside != to_inside {
            // Two triangles walk a shared edge in opposite directions. Measuring from the inside
            // end gives both the same point to the last bit, so no crack opens between them.
            let (inside, outside) = if from_inside { (from, to) } else { (to, from) };
            let t = distance(inside) / (distance(inside) - distance(outside));
            kept.push(Corner {
                clip: inside.clip + (outside.clip - inside.clip) * t,
                barycentric: inside.barycentric + (outside.barycentric - inside.barycentric) * t,
            });
        }
    }
    kept
}
