//! Cuts polygons into triangles.

use earcut::Earcut;
use glam::{DVec2, DVec3, Vec3};

use super::limits;

/// Three corners of a polygon, and which edges between them lie inside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Triangle {
    pub corners: [usize; 3],
    /// Bit `k` is for the edge from corner `k` to the next.
    pub diagonals: u8,
}

#[derive(Default)]
pub(super) struct Triangulator {
    earcut: Earcut<f64>,
    flat: Vec<DVec2>,
    ears: Vec<u32>,
    triangles: Vec<Triangle>,
}

impl Triangulator {
    /// The `n − 2` triangles of a polygon with `n` corners, turning the same way as it does.
    #[inline]
    pub fn cut(&mut self, polygon: &[u32], positions: &[Vec3]) -> &[Triangle] {
        let count = polygon.len();
        let triangle = |corners: [usize; 3]| {
            let is_diagonal = |k: usize| u8::from((corners[k] + 1) % count != corners[(k + 1) % 3]);
            Triangle { corners, diagonals: (0..3).map(|k| is_diagonal(k) << k).sum() }
        };
        if count == 3 {
            return &[Triangle { corners: [0, 1, 2], diagonals: 0 }];
        }
        self.triangles.clear();
        if count <= limits::CONCAVE_CORNERS && self.flatten(polygon, positions) && !is_convex(&self.flat) {
            self.earcut.earcut(self.flat.iter().map(DVec2::to_array), &[], &mut self.ears);
            self.triangles.extend(self.ears.as_chunks::<3>().0.iter().map(|ear| {
                // Corners in the polygon's own order turn the way that it does.
                let mut corners = ear.map(|corner| corner as usize);
                corners.sort_unstable();
                triangle(corners)
            }));
        }
        if self.triangles.is_empty() {
            self.triangles.extend((2..count).map(|last| triangle([0, last - 1, last])));
        }
        // Ear clipping skips corners that add no area, but they count as triangles all the same.
        self.triangles.resize(count.saturating_sub(2), Triangle { corners: [0; 3], diagonals: 0b111 });
        &self.triangles
    }

    /// Lays the polygon into its own plane, counter-clockwise. False if it has no plane.
    fn flatten(&mut self, polygon: &[u32], positions: &[Vec3]) -> bool {
        let at = |corner: usize| {
            let position = positions.get(polygon[corner % polygon.len()] as usize);
            position.map_or(DVec3::NAN, |position| position.as_dvec3())
        };
        let areas = (2..polygon.len()).map(|last| (at(last - 1) - at(0)).cross(at(last) - at(0)));
        let Some(normal) = areas.sum::<DVec3>().try_normalize() else {
            return false;
        };
        let (u, v) = normal.any_orthonormal_pair();
        self.flat.clear();
        self.flat.extend(
            (0..polygon.len()).map(|corner| at(corner) - at(0)).map(|p| DVec2::new(p.dot(u), p.dot(v))),
        );
        true
    }
}

fn is_convex(polygon: &[DVec2]) -> bool {
    let at = |corner: usize| polygon[corner % polygon.len()];
    // A corner listed twice could hide a dent, so it is left to ear clipping.
    (0..polygon.len())
        .all(|k| at(k) != at(k + 1) && (at(k + 1) - at(k)).perp_dot(at(k + 2) - at(k + 1)) >= 0.0)
}
