//! A triangle on the screen, as the fill and the shader need it.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec3, Vec3A};

use super::scanline::{doubled_area, first_sample, scan};
use super::small::SIDE;
use crate::scene::Alpha;
use crate::scene::cluster::CLUSTER_SIZE;
use crate::simd::set_bits;

/// Names one primitive of the scene. The order of sources breaks ties in depth, so that the
/// picture does not depend on the order of drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Source {
    pub instance: u32,
    cluster_and_primitive: u32,
}

impl Source {
    #[inline]
    pub fn new(instance: u32, cluster: u32, primitive: usize) -> Self {
        let cluster_and_primitive = cluster * CLUSTER_SIZE as u32 + primitive as u32;
        Self { instance, cluster_and_primitive }
    }

    #[inline]
    pub fn cluster(self) -> usize {
        self.cluster_and_primitive as usize / CLUSTER_SIZE
    }

    /// The primitive's index within its cluster.
    #[inline]
    pub fn primitive(self) -> usize {
        self.cluster_and_primitive as usize % CLUSTER_SIZE
    }
}

/// The samples from (`left`, `top`) up to, not including, (`right`, `bottom`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SampleRect {
    pub left: u16,
    pub top: u16,
    pub right: u16,
    pub bottom: u16,
}

impl SampleRect {
    /// The samples in a triangle's box that lie within `limit`.
    #[inline(always)]
    pub fn around([a, b, c]: [IVec2; 3], limit: Self) -> Self {
        Self::between(a.min(b).min(c).map(first_sample), a.max(b).max(c).map(first_sample), limit)
    }

    /// The samples from one column and row up to another that lie within `limit`.
    #[inline(always)]
    pub fn between(from: IVec2, to: IVec2, limit: Self) -> Self {
        let (least, most) = limit.corners();
        let (from, to) = (from.max(least).min(most), to.max(least).min(most));
        Self { left: from.x as u16, top: from.y as u16, right: to.x as u16, bottom: to.y as u16 }
    }

    #[inline]
    pub fn corners(self) -> (IVec2, IVec2) {
        (IVec2::new(self.left.into(), self.top.into()), IVec2::new(self.right.into(), self.bottom.into()))
    }

    /// Whether the samples from `from` up to `to` all lie within.
    #[inline]
    pub fn holds(self, from: IVec2, to: IVec2) -> bool {
        from.cmpge(self.corners().0).all() && to.cmple(self.corners().1).all()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ScreenTriangle {
    /// In fixed point.
    pub corners: [IVec2; 3],
    /// z/w at each corner.
    pub depths: Vec3,
    /// 1/w at each corner.
    pub inverse_ws: Vec3,
    pub rect: SampleRect,
    /// Which of the 4 × 4 samples at the corner of `rect` it covers, if it is that
    /// [small](super::small); otherwise 0.
    pub covered: u16,
    pub alpha: Alpha,
    /// For a piece of a clipped triangle: the last two weights of each corner in the whole one.
    pub piece: Option<[Vec2; 3]>,
    pub source: Source,
}

impl ScreenTriangle {
    /// Calls `span` with each run of samples in `rows` that the triangle covers.
    #[inline(always)]
    pub fn for_each_span(&self, rows: Range<i32>, mut span: impl FnMut(i32, Range<i32>)) {
        let (from, to) = self.rect.corners();
        if self.covered == 0 {
            return scan(self.corners, rows.start.max(from.y)..rows.end.min(to.y), from.x..to.x, span);
        }
        for bit in set_bits(self.covered_in(rows).into()) {
            let sample = from + IVec2::new(bit as i32 % SIDE, bit as i32 / SIDE);
            span(sample.y, sample.x..sample.x + 1);
        }
    }

    /// The bits of `covered` that lie in `rows`.
    #[inline(always)]
    fn covered_in(&self, rows: Range<i32>) -> u32 {
        let from_row = |row: i32| u32::MAX << (SIDE * (row - i32::from(self.rect.top)).clamp(0, SIDE));
        u32::from(self.covered) & from_row(rows.start) & !from_row(rows.end)
    }

    /// How much each corner of the source triangle counts at a point of the screen.
    ///
    /// On the screen, a corner's share is the area that the point spans with the opposite edge.
    /// But perspective shrinks far things, so half-way across the screen is less than half-way
    /// along the surface. What does vary linearly across the screen is any attribute over w.
    /// Dividing each area by its corner's w, and normalising, gives the shares on the surface.
    #[inline]
    pub fn weights(&self, point: IVec2) -> Vec3A {
        let [a, b, c] = self.corners;
        let share = |from: IVec2, to: IVec2, inverse_w: f32| doubled_area(from, to, point) as f32 * inverse_w;
        let (x, y, z) =
            (share(b, c, self.inverse_ws.x), share(c, a, self.inverse_ws.y), share(a, b, self.inverse_ws.z));
        let weights = Vec3A::new(x, y, z) / (x + y + z);
        match self.piece {
            None => weights,
            Some([a, b, c]) => {
                let rest = a * weights.x + b * weights.y + c * weights.z;
                Vec3A::new(1.0 - rest.x - rest.y, rest.x, rest.y)
            }
        }
    }
}
