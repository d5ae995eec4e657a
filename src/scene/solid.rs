//! Whether triangles enclose a solid, which is when culling their backs leaves no hole.

use super::Geometry;
use super::weld::scramble;

/// What a mesh's triangles enclose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Enclosure {
    /// Every edge is matched by one that runs the other way.
    pub closed: bool,
    /// The mesh is closed and each of its shells faces outwards.
    pub outward: bool,
    /// Negative for a mesh that is inside out; meaningless unless `closed`.
    pub volume: f64,
}

/// `points` numbers the positions so that equal ones are one point.
pub(super) fn enclosure(geometry: &Geometry, points: &[u32]) -> Enclosure {
    let corners = |triangle: usize| {
        let indices = &geometry.indices[3 * triangle..][..3];
        [points[indices[0] as usize], points[indices[1] as usize], points[indices[2] as usize]]
    };
    if geometry.len() == 0 || !edges_cancel((0..geometry.len()).map(corners)) {
        return Enclosure::default();
    }
    let mut shells = Shells((0..points.len() as u32).collect());
    for [a, b, c] in (0..geometry.len()).map(corners) {
        shells.join([a, b, c]);
    }
    // Each triangle and a fixed apex span a tetrahedron; the signed volumes add up to the shell's.
    let apex = geometry.triangle(0)[0].as_dvec3();
    let mut volumes = vec![0.0; points.len()];
    for triangle in 0..geometry.len() {
        let [a, b, c] = geometry.triangle(triangle);
        let (a, b, c) = (a.as_dvec3() - apex, b.as_dvec3() - apex, c.as_dvec3() - apex);
        volumes[shells.root(points[geometry.indices[3 * triangle] as usize]) as usize] += a.dot(b.cross(c));
    }
    Enclosure {
        closed: true,
        outward: volumes.iter().all(|&volume| volume >= 0.0),
        volume: volumes.iter().sum::<f64>() / 6.0,
    }
}

/// Adds a hash for each edge that runs one way, and subtracts it for the other. The sum is zero when the edges
/// pair up, and otherwise only by a chance of about 2⁻⁶⁴. It needs no table of edges.
fn edges_cancel(triangles: impl Iterator<Item = [u32; 3]>) -> bool {
    let edge = |from: u32, to: u32| {
        let hash = scramble(scramble(u64::from(from.min(to)) << 32 | u64::from(from.max(to))));
        hash.wrapping_mul((i64::from(to) - i64::from(from)).signum() as u64)
    };
    triangles.fold(0u64, |sum, [a, b, c]| {
        sum.wrapping_add(edge(a, b)).wrapping_add(edge(b, c)).wrapping_add(edge(c, a))
    }) == 0
}

/// Connected sets of points, as a union-find forest.
struct Shells(Vec<u32>);

impl Shells {
    #[inline(always)]
    fn root(&mut self, mut point: u32) -> u32 {
        while self.0[point as usize] != point {
            let grandparent = self.0[self.0[point as usize] as usize];
            self.0[point as usize] = grandparent;
            point = grandparent;
        }
        point
    }

    #[inline(always)]
    fn join(&mut self, [a, b, c]: [u32; 3]) {
        let roots = [self.root(a), self.root(b), self.root(c)];
        let least = roots[0].min(roots[1]).min(roots[2]);
        roots.into_iter().for_each(|root| self.0[root as usize] = least);
    }
}
