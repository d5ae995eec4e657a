//! Stage 4, rasterization: finding the samples that each triangle covers.
//!
//! | File | Job |
//! |---|---|
//! | [`scanline`] | Walks down a triangle's left and right edge, and finds the span between them in each row |
//! | [`bins`] | Sorts triangles into bands of rows, so that threads can fill the bands side by side |
//! | [`tile`] | Moves 4 × 4 samples into SIMD lanes and back |
//!
//! In row y, an edge from (x₀, y₀) to (x₁, y₁) lies at `x = x₀ + (y − y₀) · (x₁ − x₀) / (y₁ − y₀)`. The
//! next row therefore needs only one addition. Scanline rendering goes back to Wylie, Romney, Evans
//! and Erdahl, "Half-tone perspective drawings by computer", 1967.

pub(crate) mod bins;
pub(crate) mod scanline;
pub(crate) mod tile;

use std::ops::Range;

use glam::IVec2;

use super::base::ScreenTriangle;
use super::base::grid::TILE_SIDE;
use crate::simd::set_bits;

const MASK_SIDE: i32 = TILE_SIDE as i32;

impl ScreenTriangle {
    /// Calls `span` with a row and a range of columns, for each run of samples in `rows` that the
    /// triangle covers.
    #[inline(always)]
    pub fn for_each_span(&self, rows: Range<i32>, mut span: impl FnMut(i32, Range<i32>)) {
        let (min, max) = self.rect.corners();
        if self.coverage_mask == 0 {
            scanline::scan(self.corners, rows.start.max(min.y)..rows.end.min(max.y), min.x..max.x, span);
            return;
        }
        // At terminal size most triangles come this way and skip the scanline fill. They fit in
        // 4 × 4 samples, and `geometry/edge_function_simd.rs` has already found the samples that the
        // scanline fill would. Setting up their edges would cost more than filling them.
        for bit in set_bits(self.coverage_mask_in(rows).into()) {
            let sample = min + IVec2::new(bit as i32 % MASK_SIDE, bit as i32 / MASK_SIDE);
            span(sample.y, sample.x..sample.x + 1);
        }
    }

    /// The bits of the coverage mask that lie in `rows`.
    #[inline(always)]
    fn coverage_mask_in(&self, rows: Range<i32>) -> u32 {
        let from_row =
            |row: i32| u32::MAX << (MASK_SIDE * (row - i32::from(self.rect.top)).clamp(0, MASK_SIDE));
        u32::from(self.coverage_mask) & from_row(rows.start) & !from_row(rows.end)
    }
}
