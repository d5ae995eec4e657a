//! The [z-buffer](super::depth)'s usual work, in lanes: a solid triangle, into floats, unwatched.
//!
//! A span is tested eight samples at a time, and a [small](super::small) triangle all at once.
//! The depths are the same to the bit. What is rare, such as a tie, is left to [`DepthBand::fill`].

use std::ops::Range;

use fearless_simd::{f32x8, f64x4, f64x8, i32x8, mask32x16, u32x8, u32x16};
use glam::IVec2;

use super::DepthFormat;
use super::depth::{DepthBand, DepthPlane};
use super::tile::{self, SIDE};
use super::triangle::ScreenTriangle;
use crate::simd::{self, Floats, *};

/// The samples of a span that are tested at once. Most spans are no longer.
const RUN: usize = 8;

impl DepthBand<'_> {
    /// Whether [`Self::fill_in_lanes`] can be used.
    pub fn suits_lanes(&self) -> bool {
        let is_float = matches!(self.format, DepthFormat::Float | DepthFormat::Reversed);
        self.has_depth_test && is_float && self.rows.len() >= SIDE && self.width >= RUN
    }

    /// Returns the number of samples that the triangle covers, or `None` if it has to be filled
    /// again in the general way.
    #[inline(always)]
    pub fn fill_in_lanes<S: Simd>(&mut self, simd: S, index: u32) -> Option<u64> {
        let triangle = &self.triangles[index as usize];
        let plane = DepthPlane::new(triangle);
        if triangle.covered != 0 {
            return self.fill_tile(simd, triangle, &plane, index);
        }
        let (mut covered, mut is_done) = (0, true);
        triangle.for_each_span(
            self.rows.clone(),
            #[inline(always)]
            |row, columns| {
                covered += columns.len() as u64;
                let mut column = columns.start;
                while column < columns.end {
                    is_done &= self.fill_run(simd, &plane, row, column..columns.end, index);
                    column += RUN as i32;
                }
            },
        );
        is_done.then_some(covered)
    }

    /// The first samples of a span. Returns whether there was no tie.
    #[inline(always)]
    fn fill_run<S: Simd>(
        &mut self,
        simd: S,
        plane: &DepthPlane,
        row: i32,
        columns: Range<i32>,
        index: u32,
    ) -> bool {
        // At the right edge, the run slides left to stay within the row.
        let at = IVec2::new(columns.start.min((self.width - RUN) as i32), row);
        let run = self.sample(at)..self.sample(at) + RUN;
        let (depths, nearest) = (&mut self.depths[run.clone()], &mut self.nearest[run]);
        let in_row = plane.at_first_sample + plane.gradient.y * f64::from(at.y);
        let left = f64x4::load_array(simd, [0.0, 1.0, 2.0, 3.0]) + f64::from(at.x);
        let new = (left * plane.gradient.x + in_row).narrow((left + 4.0) * plane.gradient.x + in_row);
        let new = new.max(f32x8::splat(simd, plane.nearest)).min(f32x8::splat(simd, plane.farthest));

        let old = f32x8::from_slice(simd, depths);
        let in_run = i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + at.x;
        let is_inside = in_run.simd_ge(columns.start) & in_run.simd_lt(columns.end);
        let has_passed = is_inside & new.simd_lt(old);
        has_passed.select(new, old).store_slice(depths);
        has_passed.select(u32x8::splat(simd, index), u32x8::from_slice(simd, nearest)).store_slice(nearest);
        !(is_inside & new.simd_eq(old)).any_true()
    }

    #[inline(always)]
    fn fill_tile<S: Simd>(
        &mut self,
        simd: S,
        triangle: &ScreenTriangle,
        plane: &DepthPlane,
        index: u32,
    ) -> Option<u64> {
        // The tile slides up or down to stay within the band, and the bits slide the other way.
        let corner = triangle.rect.corners().0;
        let at = corner.with_y(corner.y.max(self.rows.start).min(self.rows.end - SIDE as i32));
        let covered = (u64::from(triangle.covered) << 16 >> (16 + SIDE as i32 * (at.y - corner.y))) & 0xffff;
        if at.x as usize + SIDE > self.width {
            return None;
        }
        let columns = f64x8::load_array(simd, [0., 1., 2., 3., 0., 1., 2., 3.]) + f64::from(at.x);
        let rows = f64x8::load_array(simd, [0., 0., 0., 0., 1., 1., 1., 1.]) + f64::from(at.y);
        let across = columns * plane.gradient.x;
        let upper = rows * plane.gradient.y + plane.at_first_sample + across;
        let lower = (rows + 2.0) * plane.gradient.y + plane.at_first_sample + across;
        let new = simd::clamp(upper.narrow(lower), plane.nearest, plane.farthest);

        let first = self.sample(at);
        let (depths, nearest) = (&mut self.depths[first..], &mut self.nearest[first..]);
        let old = Floats::load_array(simd, tile::read(depths, self.width));
        let owners = u32x16::load_array(simd, tile::read(nearest, self.width));
        let is_inside = mask32x16::from_bitmask(simd, covered);
        let has_passed = is_inside & new.simd_lt(old);
        tile::write(has_passed.select(new, old).to_array(), depths, self.width);
        tile::write(has_passed.select(u32x16::splat(simd, index), owners).to_array(), nearest, self.width);
        (!(is_inside & new.simd_eq(old)).any_true()).then(|| covered.count_ones().into())
    }
}
