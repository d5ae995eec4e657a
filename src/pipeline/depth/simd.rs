//! The [depth test](super) on many samples at once. It writes the same depths, to the bit, as
//! [`DepthBand::draw_triangle`], so you can skip this file on a first reading.
//!
//! A span is tested eight samples at a time, and a triangle that fits in 4 × 4 samples all at once.
//! Rare cases, such as a tie in depth, are handed back to the plain loop.

use std::ops::Range;

use fearless_simd::{f32x8, f64x4, f64x8, i32x8, mask32x16, u32x8, u32x16};
use glam::IVec2;

use super::{DepthBand, DepthPlane};
use crate::pipeline::base::grid::TILE_SIDE;
use crate::pipeline::base::{DepthFormat, ScreenTriangle};
use crate::pipeline::raster::tile;
use crate::pipeline::setup::Context;
use crate::scene::Alpha;
use crate::simd::{self, Floats, *};

/// How many samples of a span are tested at once. Most spans are no longer than this.
const RUN: usize = 8;

impl DepthBand<'_> {
    /// Whether [`Self::draw_triangles_simd`] can be used.
    pub(super) fn supports_simd(&self) -> bool {
        let is_float = matches!(self.format, DepthFormat::Float | DepthFormat::Reversed);
        self.has_depth_test && is_float && self.rows.len() >= TILE_SIDE && self.width >= RUN
    }

    #[inline(always)]
    pub(super) fn draw_triangles_simd<S: Simd>(&mut self, simd: S, context: Context, indices: &[u32]) -> u64 {
        const PREFETCH_DISTANCE: usize = 8;
        let triangles = self.triangles;
        for &index in indices.iter().take(PREFETCH_DISTANCE) {
            prefetch(&triangles[index as usize]);
        }
        let mut fragments = 0;
        for (number, &index) in indices.iter().enumerate() {
            if let Some(&later) = indices.get(number + PREFETCH_DISTANCE) {
                prefetch(&triangles[later as usize]);
            }
            fragments += match self.try_draw_triangle(simd, index) {
                Some(count) => count,
                None => self.draw_by_alpha_mode(context, index, &()),
            };
        }
        fragments
    }

    /// Returns the number of samples that the triangle covers, or `None` if the plain loop has to
    /// draw it. Drawing a triangle twice does no harm.
    #[inline(always)]
    fn try_draw_triangle<S: Simd>(&mut self, simd: S, index: u32) -> Option<u64> {
        let triangle = &self.triangles[index as usize];
        if triangle.alpha == Alpha::Test {
            return None;
        }
        let plane = DepthPlane::new(triangle);
        if triangle.coverage_mask != 0 {
            return self.try_draw_tile(simd, triangle, &plane, index);
        }
        let mut fragments = 0;
        let mut has_tie = false;
        triangle.for_each_span(
            self.rows.clone(),
            #[inline(always)]
            |row, columns| {
                fragments += columns.len() as u64;
                let mut column = columns.start;
                while column < columns.end {
                    has_tie |= self.draw_run(simd, &plane, row, column..columns.end, index);
                    column += RUN as i32;
                }
            },
        );
        if has_tie { None } else { Some(fragments) }
    }

    /// Draws the first [`RUN`] samples of a span. Returns whether any of them had a tie in depth.
    #[inline(always)]
    fn draw_run<S: Simd>(
        &mut self,
        simd: S,
        plane: &DepthPlane,
        row: i32,
        columns: Range<i32>,
        index: u32,
    ) -> bool {
        // At the right edge of the screen, the run slides left to stay within the row.
        let first = IVec2::new(columns.start.min((self.width - RUN) as i32), row);
        let run = self.offset(first)..self.offset(first) + RUN;
        let depths = &mut self.depths[run.clone()];
        let triangle_ids = &mut self.triangle_ids[run];

        // This is `DepthPlane::at`: two halves in double precision, narrowed to eight floats.
        let at_row_start = plane.at_origin + plane.gradient.y * f64::from(first.y);
        let left_columns = f64x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]) + f64::from(first.x);
        let left = left_columns * plane.gradient.x + at_row_start;
        let right = (left_columns + 4.0) * plane.gradient.x + at_row_start;
        let new =
            left.narrow(right).max(f32x8::splat(simd, plane.nearest)).min(f32x8::splat(simd, plane.farthest));

        // Lanes that lie outside the span, or fail the test, write back what they have read.
        let old = f32x8::from_slice(simd, depths);
        let old_ids = u32x8::from_slice(simd, triangle_ids);
        let column = i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + first.x;
        let is_inside = column.simd_ge(columns.start) & column.simd_lt(columns.end);
        let has_passed = is_inside & new.simd_lt(old);
        has_passed.select(new, old).store_slice(depths);
        has_passed.select(u32x8::splat(simd, index), old_ids).store_slice(triangle_ids);
        (is_inside & new.simd_eq(old)).any_true()
    }

    /// Draws a triangle that has a coverage mask, with a lane for each sample of its tile.
    #[inline(always)]
    fn try_draw_tile<S: Simd>(
        &mut self,
        simd: S,
        triangle: &ScreenTriangle,
        plane: &DepthPlane,
        index: u32,
    ) -> Option<u64> {
        // The tile slides up or down to stay within the band, and the mask slides the other way. The
        // shift left by 16 lets one shift right serve both directions.
        let corner = triangle.rect.corners().0;
        let first = corner.with_y(corner.y.max(self.rows.start).min(self.rows.end - TILE_SIDE as i32));
        let shift = 16 + TILE_SIDE as i32 * (first.y - corner.y);
        let mask = (u64::from(triangle.coverage_mask) << 16 >> shift) & 0xffff;
        if first.x as usize + TILE_SIDE > self.width {
            return None;
        }

        // This is `DepthPlane::at` for the upper two rows and the lower two.
        let columns = f64x8::load_array(simd, [0., 1., 2., 3., 0., 1., 2., 3.]) + f64::from(first.x);
        let rows = f64x8::load_array(simd, [0., 0., 0., 0., 1., 1., 1., 1.]) + f64::from(first.y);
        let across = columns * plane.gradient.x;
        let upper = rows * plane.gradient.y + plane.at_origin + across;
        let lower = (rows + 2.0) * plane.gradient.y + plane.at_origin + across;
        let new = simd::clamp(upper.narrow(lower), plane.nearest, plane.farthest);

        let offset = self.offset(first);
        let depths = &mut self.depths[offset..];
        let triangle_ids = &mut self.triangle_ids[offset..];
        let old = Floats::load_array(simd, tile::read(depths, self.width));
        let old_ids = u32x16::load_array(simd, tile::read(triangle_ids, self.width));
        let is_inside = mask32x16::from_bitmask(simd, mask);
        let has_passed = is_inside & new.simd_lt(old);
        tile::write(has_passed.select(new, old).to_array(), depths, self.width);
        tile::write(
            has_passed.select(u32x16::splat(simd, index), old_ids).to_array(),
            triangle_ids,
            self.width,
        );
        let has_tie = (is_inside & new.simd_eq(old)).any_true();
        if has_tie { None } else { Some(mask.count_ones().into()) }
    }
}
