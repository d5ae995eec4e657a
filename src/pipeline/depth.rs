//! The z-buffer: at each sample, keep the nearest triangle so far.
//!
//! Only the depth and the triangle's number are written. Colours are computed afterwards, once
//! for each sample, so hidden surfaces are never shaded.

use std::ops::Range;

use glam::{DVec2, IVec2};

use super::DepthFormat;
use super::scanline::{HALF, SUBPIXELS, doubled_area};
use super::triangle::ScreenTriangle;

/// The depth of a sample that nothing covers. Less is nearer.
pub(crate) const EMPTY_DEPTH: f32 = f32::INFINITY;
/// The triangle of a sample that nothing covers.
pub(crate) const NO_TRIANGLE: u32 = u32::MAX;

/// A triangle's depth across the screen. Unlike distance, z/w is linear there.
pub(crate) struct DepthPlane {
    pub at_first_sample: f64,
    /// The change from one column, and from one row, to the next.
    pub gradient: DVec2,
    pub nearest: f32,
    pub farthest: f32,
}

impl DepthPlane {
    #[inline(always)]
    pub fn new(triangle: &ScreenTriangle) -> Self {
        let ([a, b, c], z) = (triangle.corners, triangle.depths.as_dvec3());
        let (ab, ac) = ((b - a).as_dvec2(), (c - a).as_dvec2());
        let per_unit = (ab.perp() * (z.z - z.x) - ac.perp() * (z.y - z.x)) / doubled_area(a, b, c) as f64;
        Self {
            at_first_sample: z.x + per_unit.dot((IVec2::splat(HALF) - a).as_dvec2()),
            gradient: per_unit * f64::from(SUBPIXELS),
            nearest: triangle.depths.min_element(),
            farthest: triangle.depths.max_element(),
        }
    }

    /// Rounding never takes it beyond the corners' depths, on which occlusion culling relies.
    #[inline]
    pub fn at(&self, column: i32, row: i32) -> f32 {
        let in_row = self.at_first_sample + self.gradient.y * f64::from(row);
        let depth = (in_row + self.gradient.x * f64::from(column)) as f32;
        let depth = if depth > self.nearest { depth } else { self.nearest };
        if depth < self.farthest { depth } else { self.farthest }
    }

    /// The most that the depth changes from one sample to a neighbour.
    pub fn slope(&self) -> f32 {
        self.gradient.abs().element_sum() as f32
    }
}

/// Polygon offset: pushes a triangle back by enough to lose against one in the same plane. Their
/// depths differ by rounding, and by as much as snapping their corners tilts them.
pub(crate) fn push_back(triangle: &mut ScreenTriangle, units: f32, format: DepthFormat) {
    let rounding = 4.0 * format.step(triangle.depths.abs().max_element());
    triangle.depths += units * (rounding + DepthPlane::new(triangle).slope() / 64.0);
}

/// Is told of each fragment, and may hold it back. `()` does neither, and compiles to nothing.
pub(crate) trait Watcher {
    fn admits(&self, _triangle: u32, _sample: IVec2) -> bool {
        true
    }

    fn see(&self, _triangle: &ScreenTriangle, _index: u32, _sample: IVec2, _depth: f32, _has_passed: bool) {}
}

impl Watcher for () {}

/// Some rows of the z-buffer, which one thread has to itself.
pub(crate) struct DepthBand<'a> {
    pub rows: Range<i32>,
    pub width: usize,
    pub depths: &'a mut [f32],
    /// For each sample, an index into `triangles`.
    pub nearest: &'a mut [u32],
    pub triangles: &'a [ScreenTriangle],
    pub format: DepthFormat,
    /// The painter's algorithm has no depth test: whatever comes later wins.
    pub has_depth_test: bool,
}

impl DepthBand<'_> {
    pub fn clear(&mut self, columns: Range<usize>) {
        self.depths.chunks_mut(self.width).for_each(|row| row[columns.clone()].fill(EMPTY_DEPTH));
        self.nearest.chunks_mut(self.width).for_each(|row| row[columns.clone()].fill(NO_TRIANGLE));
    }

    /// Draws a triangle where it is nearest and `is_solid`, and returns the number of samples that
    /// it covers. `is_solid` is asked only about fragments that pass the depth test.
    #[inline]
    pub fn fill(&mut self, index: u32, watcher: &impl Watcher, is_solid: impl Fn(IVec2, f32) -> bool) -> u64 {
        let triangle = &self.triangles[index as usize];
        let (plane, mut covered) = (DepthPlane::new(triangle), 0);
        triangle.for_each_span(self.rows.clone(), |row, columns| {
            covered += columns.len() as u64;
            for at in columns.map(|column| IVec2::new(column, row)).filter(|&at| watcher.admits(index, at)) {
                let depth = self.format.store(plane.at(at.x, at.y));
                let has_passed = self.passes(at, depth, index) && is_solid(at, depth);
                if has_passed {
                    self.write(at, depth, index);
                }
                watcher.see(triangle, index, at, depth, has_passed);
            }
        });
        covered
    }

    #[inline(always)]
    pub fn write(&mut self, at: IVec2, depth: f32, index: u32) {
        let sample = self.sample(at);
        (self.depths[sample], self.nearest[sample]) = (depth, index);
    }

    /// The depth test.
    #[inline(always)]
    pub fn passes(&self, at: IVec2, depth: f32, index: u32) -> bool {
        let sample = self.sample(at);
        let source = |index: u32| self.triangles[index as usize].source;
        let wins_tie = || source(index) < source(self.nearest[sample]);
        depth < self.depths[sample] || depth == self.depths[sample] && wins_tie() || !self.has_depth_test
    }

    #[inline(always)]
    pub fn sample(&self, at: IVec2) -> usize {
        (at.y - self.rows.start) as usize * self.width + at.x as usize
    }
}
