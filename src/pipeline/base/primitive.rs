//! The data that flows down the pipeline: triangles on the screen, and the fragments that they
//! break into.

use glam::{IVec2, Vec2, Vec3, Vec3A};

use super::grid::{SUBPIXELS, SampleRect};
use crate::scene::Alpha;
use crate::scene::cluster::CLUSTER_SIZE;
use crate::simd::set_bits;

/// The depth of a sample that nothing covers. A smaller depth is nearer.
pub(crate) const EMPTY_DEPTH: f32 = f32::INFINITY;
/// The triangle index of a sample that nothing covers, and of a fragment of a line or a point.
pub(crate) const NO_TRIANGLE: u32 = u32::MAX;
/// Fragments are shaded this many at a time, so that their data fits in the first-level cache.
pub(crate) const FRAGMENT_BATCH: usize = 128;

/// Identifies one primitive of the scene. When two fragments have the same depth, the smaller ID
/// wins, so that the picture does not depend on the order of drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PrimitiveId {
    pub instance: u32,
    cluster_and_index: u32,
}

impl PrimitiveId {
    pub const FIRST: Self = Self { instance: 0, cluster_and_index: 0 };

    #[inline]
    pub fn new(instance: u32, cluster: u32, index: usize) -> Self {
        Self { instance, cluster_and_index: cluster * CLUSTER_SIZE as u32 + index as u32 }
    }

    #[inline]
    pub fn cluster(self) -> usize {
        self.cluster_and_index as usize / CLUSTER_SIZE
    }

    /// The primitive's index within its cluster.
    #[inline]
    pub fn index(self) -> usize {
        self.cluster_and_index as usize % CLUSTER_SIZE
    }
}

/// A triangle that has been clipped and projected onto the screen.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ScreenTriangle {
    /// The positions of its vertices, in fixed point.
    pub corners: [IVec2; 3],
    /// z/w at each vertex.
    pub depths: Vec3,
    /// 1/w at each vertex.
    pub inverse_ws: Vec3,
    /// The samples in its bounding box.
    pub rect: SampleRect,
    /// For a triangle that fits in 4 × 4 samples, bit `4 · row + column` is set for each sample of
    /// `rect` that it covers. It is 0 if the coverage is left to the scanline fill.
    pub coverage_mask: u16,
    pub alpha: Alpha,
    /// If this is a piece of a clipped triangle: where its vertices lie in the whole triangle, as
    /// their second and third barycentric coordinates.
    pub clipped_from: Option<[Vec2; 3]>,
    pub primitive: PrimitiveId,
}

/// The edge function of the edge from `a` to `b`, evaluated at `p`:
///
/// ```text
/// E(p) = (b.x − a.x) · (p.y − a.y) − (b.y − a.y) · (p.x − a.x)
/// ```
///
/// It is twice the signed area of the triangle `a`, `b`, `p`. It is positive if that triangle runs
/// clockwise on the screen, where y points down, and zero if `p` lies on the edge.
#[inline]
pub(crate) fn edge_function(a: IVec2, b: IVec2, p: IVec2) -> i64 {
    (b - a).as_i64vec2().perp_dot((p - a).as_i64vec2())
}

/// A point of a primitive that needs a colour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    /// Its perspective-correct barycentric coordinates in the primitive.
    pub barycentric: Vec3A,
    pub primitive: PrimitiveId,
    /// Its position on the screen, in fixed point.
    pub position: IVec2,
    /// An index into the frame's triangles, or [`NO_TRIANGLE`] for a line or a point.
    pub triangle: u32,
    /// The index in the colour buffer at which its colour is stored.
    pub slot: u32,
    pub depth: f32,
    /// With multisampling, a bit for each of the 2 × 2 samples at `slot` that take its colour.
    /// Otherwise it is 1.
    pub sample_mask: u8,
}

impl Fragment {
    /// The column and row of the sample that it belongs to.
    pub fn sample(&self) -> IVec2 {
        self.position / SUBPIXELS
    }

    /// The slots of all its samples, in a colour buffer whose rows are `stride` long.
    pub fn slots(&self, stride: usize) -> impl Iterator<Item = usize> + use<> {
        let first = self.slot as usize;
        set_bits(self.sample_mask.into()).map(move |sample| first + sample / 2 * stride + sample % 2)
    }
}
