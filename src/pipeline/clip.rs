//! Clipping: cutting triangles to the part that can be shown.
//!
//! It happens in clip space, before the division by w. There a point behind the eye is simply
//! outside the near plane; after the division it would be mirrored through the middle of the
//! screen. And there attributes still vary linearly along an edge, so a cut needs only a lerp.
//!
//! The polygon is cut by one plane after another (Sutherland and Hodgman, "Reentrant polygon
//! clipping", 1974). Each cut can add a corner, so a triangle may end with nine.

use glam::{DVec3, DVec4, Vec2};

use crate::simd::set_bits;

/// Left, right, bottom, top, near and far.
pub(crate) const PLANES: usize = 6;
pub(crate) const MOST_CORNERS: usize = 3 + PLANES;

/// The points whose x/w and y/w lie within ±`sides`, and z/w from `near_z` to `far_z`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClipVolume {
    pub sides: Vec2,
    pub near_z: f32,
    pub far_z: f32,
}

impl ClipVolume {
    /// How far inside each plane a point lies; negative is outside.
    #[inline]
    pub fn distances(&self, p: DVec4) -> [f64; PLANES] {
        let sides = self.sides.as_dvec2() * p.w;
        let (near, far) = (f64::from(self.near_z) * p.w, f64::from(self.far_z) * p.w);
        [sides.x + p.x, sides.x - p.x, sides.y + p.y, sides.y - p.y, p.z - near, far - p.z]
    }

    /// A bit for each plane that the point is outside of.
    #[inline]
    pub fn outcode(&self, p: DVec4) -> u8 {
        let outside = self.distances(p).map(|distance| u8::from(distance < 0.0));
        (0..PLANES).map(|plane| outside[plane] << plane).sum()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Corner {
    pub clip: DVec4,
    /// The corner as a mix of the uncut triangle's corners. Every attribute follows from it.
    pub weights: DVec3,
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
        // Rounding could dent a sliver enough to cross a plane more than twice.
        if let Some(slot) = self.corners.get_mut(self.len) {
            *slot = corner;
            self.len += 1;
        }
    }
}

/// What is left of a triangle inside the planes whose bits are set in `planes`.
pub(crate) fn clip_triangle(triangle: [DVec4; 3], volume: &ClipVolume, planes: u8) -> Polygon {
    let mut polygon = Polygon::default();
    for (clip, weights) in triangle.into_iter().zip(DVec3::AXES) {
        polygon.push(Corner { clip, weights });
    }
    for plane in set_bits(planes.into()) {
        polygon = cut(&polygon, |corner| volume.distances(corner.clip)[plane]);
    }
    polygon
}

/// Walks round the polygon, keeping corners that are inside and adding one at each crossing.
fn cut(polygon: &Polygon, distance: impl Fn(&Corner) -> f64) -> Polygon {
    let (corners, mut kept) = (polygon.corners(), Polygon::default());
    for (index, from) in corners.iter().enumerate() {
        let to = &corners[(index + 1) % corners.len()];
        let (from_inside, to_inside) = (distance(from) >= 0.0, distance(to) >= 0.0);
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
                weights: inside.weights + (outside.weights - inside.weights) * t,
            });
        }
    }
    kept
}
