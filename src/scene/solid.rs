//! Tests whether a mesh is a closed surface, and measures the volume inside it.
//!
//! The back faces of a closed surface cannot be seen from outside, so they can be culled without
//! leaving holes. A surface is closed and consistently wound if every edge a → b is matched by an
//! edge b → a.
//!
//! Each triangle (a, b, c) forms a tetrahedron with any fixed apex o. The parts of those tetrahedra
//! outside the surface cancel, so their signed volumes add up to the volume inside it:
//!
//! ```text
//! V = Σ (a − o) · ((b − o) × (c − o)) / 6
//! ```
//!
//! See Zhang and Chen, "Efficient feature extraction for 2D/3D objects in mesh representation",
//! 2001. A negative volume means that the surface is inside out. The sign is checked for each
//! connected component separately.

use super::Geometry;
use super::weld::hash64;

/// Whether a mesh is closed, which way it faces, and its volume.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Enclosure {
    /// Whether every edge is matched by one that runs in the opposite direction.
    pub is_closed: bool,
    /// Whether the mesh is closed and each of its connected components faces outwards.
    pub faces_outward: bool,
    /// The signed volume, which is negative if the mesh is inside out. It is valid only if `is_closed`
    /// is true.
    pub volume: f64,
}

/// Examines a triangle mesh. `points` gives each vertex a number that it shares with the other
/// vertices at the same position.
pub(super) fn enclosure(geometry: &Geometry, points: &[u32]) -> Enclosure {
    let corners = |triangle: usize| {
        let indices = &geometry.indices[3 * triangle..][..3];
        [points[indices[0] as usize], points[indices[1] as usize], points[indices[2] as usize]]
    };
    if geometry.len() == 0 || !edges_cancel((0..geometry.len()).map(corners)) {
        return Enclosure::default();
    }
    let mut components = UnionFind { parents: (0..points.len() as u32).collect() };
    for [a, b, c] in (0..geometry.len()).map(corners) {
        components.union([a, b, c]);
    }
    // Sum six times the signed volume of each component, at the index of its root.
    let apex = geometry.triangle(0)[0].as_dvec3();
    let mut volumes = vec![0.0; points.len()];
    for triangle in 0..geometry.len() {
        let [a, b, c] = geometry.triangle(triangle);
        let a = a.as_dvec3() - apex;
        let b = b.as_dvec3() - apex;
        let c = c.as_dvec3() - apex;
        let component = components.find(points[geometry.indices[3 * triangle] as usize]);
        volumes[component as usize] += a.dot(b.cross(c));
    }
    Enclosure {
        is_closed: true,
        faces_outward: volumes.iter().all(|&volume| volume >= 0.0),
        volume: volumes.iter().sum::<f64>() / 6.0,
    }
}

/// Tests whether the directed edges pair up, without building a table of them. An edge's hash is
/// added if it runs from the lower index to the higher, and subtracted otherwise. The sum is zero
/// if the edges pair up. If they do not, the chance of a zero sum is about 2⁻⁶⁴.
fn edges_cancel(triangles: impl Iterator<Item = [u32; 3]>) -> bool {
    let edge = |from: u32, to: u32| {
        let hash = hash64(hash64(u64::from(from.min(to)) << 32 | u64::from(from.max(to))));
        hash.wrapping_mul((i64::from(to) - i64::from(from)).signum() as u64)
    };
    let mut sum = 0u64;
    for [a, b, c] in triangles {
        sum = sum.wrapping_add(edge(a, b)).wrapping_add(edge(b, c)).wrapping_add(edge(c, a));
    }
    sum == 0
}

/// Finds connected components with a union-find forest and path halving (Tarjan and van Leeuwen,
/// "Worst-case analysis of set union algorithms", 1984).
struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    /// The root that represents the component of `point`.
    #[inline(always)]
    fn find(&mut self, mut point: u32) -> u32 {
        while self.parents[point as usize] != point {
            let grandparent = self.parents[self.parents[point as usize] as usize];
            self.parents[point as usize] = grandparent;
            point = grandparent;
        }
        point
    }

    /// Merges the components of a triangle's three points.
    #[inline(always)]
    fn union(&mut self, [a, b, c]: [u32; 3]) {
        let roots = [self.find(a), self.find(b), self.find(c)];
        let smallest = roots[0].min(roots[1]).min(roots[2]);
        for root in roots {
            self.parents[root as usize] = smallest;
        }
    }
}
