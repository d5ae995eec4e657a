//! Triangulation: splits a polygon with n corners into n − 2 triangles.
//!
//! A convex polygon becomes a fan, with the triangles (0, 1, 2), (0, 2, 3) and so on. A fan would
//! spill outside a concave polygon, so those are split by ear clipping, which the `earcut` crate
//! implements. An ear is a triangle of three consecutive corners that lies inside the polygon.
//! Every simple polygon with more than three corners has at least two (Meisters, "Polygons have
//! ears", 1975), so ears can be cut off until one triangle is left.
//!
//! Both the test for convexity and ear clipping work in 2D. The polygon is therefore projected onto
//! the plane perpendicular to its area-weighted normal:
//!
//! ```text
//! n = Σ (pᵢ − p₀) × (pᵢ₊₁ − p₀)
//! ```

use earcut::Earcut;
use glam::{DVec2, DVec3, Vec3};

use super::limits;

/// One triangle of a polygon, as indices into the polygon's list of corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Triangle {
    pub corners: [usize; 3],
    /// Bit `k` is set if the edge from corner `k` to the next is a diagonal, and not a side of the
    /// polygon.
    pub diagonals: u8,
}

/// Triangulates polygons, reusing its buffers from one to the next.
#[derive(Default)]
pub(super) struct Triangulator {
    earcut: Earcut<f64>,
    projected: Vec<DVec2>,
    ears: Vec<u32>,
    triangles: Vec<Triangle>,
}

impl Triangulator {
    /// Returns the `n − 2` triangles of a polygon with `n` corners. They have the same winding
    /// order as the polygon.
    #[inline]
    pub fn triangulate(&mut self, polygon: &[u32], positions: &[Vec3]) -> &[Triangle] {
        let count = polygon.len();
        let triangle = |corners: [usize; 3]| {
            let is_diagonal = |k: usize| u8::from((corners[k] + 1) % count != corners[(k + 1) % 3]);
            Triangle { corners, diagonals: (0..3).map(|k| is_diagonal(k) << k).sum() }
        };
        if count == 3 {
            return &[Triangle { corners: [0, 1, 2], diagonals: 0 }];
        }
        self.triangles.clear();
        if count <= limits::CONCAVE_CORNERS && self.project(polygon, positions) && !is_convex(&self.projected)
        {
            self.earcut.earcut(self.projected.iter().map(DVec2::to_array), &[], &mut self.ears);
            self.triangles.extend(self.ears.as_chunks::<3>().0.iter().map(|ear| {
                // Listing the corners in the polygon's own order gives the triangle the polygon's
                // winding.
                let mut corners = ear.map(|corner| corner as usize);
                corners.sort_unstable();
                triangle(corners)
            }));
        }
        if self.triangles.is_empty() {
            self.triangles.extend((2..count).map(|last| triangle([0, last - 1, last])));
        }
        // Ear clipping drops corners that add no area. Pad with degenerate triangles, so that the
        // count is always n − 2.
        self.triangles.resize(count.saturating_sub(2), Triangle { corners: [0; 3], diagonals: 0b111 });
        &self.triangles
    }

    /// Projects the polygon onto its own plane, where it runs counter-clockwise. Returns false if
    /// it has no area, and so no plane.
    fn project(&mut self, polygon: &[u32], positions: &[Vec3]) -> bool {
        let at = |corner: usize| {
            let position = positions.get(polygon[corner % polygon.len()] as usize);
            position.map_or(DVec3::NAN, |position| position.as_dvec3())
        };
        let areas = (2..polygon.len()).map(|last| (at(last - 1) - at(0)).cross(at(last) - at(0)));
        let Some(normal) = areas.sum::<DVec3>().try_normalize() else {
            return false;
        };
        let (u, v) = normal.any_orthonormal_pair();
        self.projected.clear();
        for corner in 0..polygon.len() {
            let offset = at(corner) - at(0);
            self.projected.push(DVec2::new(offset.dot(u), offset.dot(v)));
        }
        true
    }
}

/// Whether a counter-clockwise polygon never turns right.
fn is_convex(polygon: &[DVec2]) -> bool {
    let at = |corner: usize| polygon[corner % polygon.len()];
    // A repeated corner could hide a right turn, so such a polygon is treated as concave.
    (0..polygon.len())
        .all(|k| at(k) != at(k + 1) && (at(k + 1) - at(k)).perp_dot(at(k + 2) - at(k + 1)) >= 0.0)
}
