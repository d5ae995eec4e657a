//! The z-buffer: at each sample, keep the nearest triangle so far.
//!
//! Only the depth and the triangle's number are written. Colours are computed afterwards, once
//! for each sample, so hidden surfaces are never shaded.

use std::ops::Range;

use glam::{DVec2, IVec2};

use super::scanline::{HALF, SUBPIXELS, doubled_area, scan};
use super::triangle::ScreenTriangle;
use crate::lanes::set_bits;

/// The depth of a sample that nothing covers. Less is nearer.
pub(crate) const EMPTY_DEPTH: f32 = f32::INFINITY;
/// The triangle of a sample that nothing covers.
pub(crate) const NO_TRIANGLE: u32 = u32::MAX;

/// A triangle's depth across the screen. Unlike distance, z/w is linear there.
pub(crate) struct DepthPlane {
    at_first_sample: f64,
    /// The change from one column, and from one row, to the next.
    pub gradient: DVec2,
    pub nearest: f32,
    pub farthest: f32,
}

impl DepthPlane {
    #[inline]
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
}

/// Some rows of the z-buffer, which one thread has to itself.
pub(crate) struct DepthBand<'a> {
    pub rows: Range<i32>,
    pub width: usize,
    pub depths: &'a mut [f32],
    /// For each sample, an index into the frame's triangles.
    pub nearest: &'a mut [u32],
}

impl DepthBand<'_> {
    /// Draws `triangles[index]` and returns the number of samples that it covers.
    #[inline]
    pub fn fill(&mut self, triangles: &[ScreenTriangle], index: u32) -> u64 {
        let triangle = &triangles[index as usize];
        let plane = DepthPlane::new(triangle);
        let (rows, mut covered) = (self.rows.clone(), 0);
        let mut fill_span = |row: i32, columns: Range<i32>| {
            let start = (row - self.rows.start) as usize * self.width + columns.start as usize;
            let depths = &mut self.depths[start..][..columns.len()];
            let owners = &mut self.nearest[start..][..columns.len()];
            covered += columns.len() as u64;
            for ((column, stored), owner) in columns.zip(depths).zip(owners) {
                let depth = plane.at(column, row);
                let wins_tie = || triangle.source < triangles[*owner as usize].source;
                if depth < *stored || depth == *stored && wins_tie() {
                    (*stored, *owner) = (depth, index);
                }
            }
        };
        if triangle.covered == 0 {
            scan(triangle.corners, rows.clone(), self.width as i32, &mut fill_span);
        }
        for sample in set_bits(triangle.covered.into()).map(|sample| sample as i32) {
            let (column, row) =
                (i32::from(triangle.rect.left) + sample % 2, i32::from(triangle.rect.top) + sample / 2);
            if rows.contains(&row) {
                fill_span(row, column..column + 1);
            }
        }
        covered
    }
}
