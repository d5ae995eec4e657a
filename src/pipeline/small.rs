//! Triangles of a few samples, sixteen at a time.
//!
//! In a terminal most triangles of a real model are smaller than a sample, and setting up their
//! edges for the [scanline fill](super::scanline) would cost far more than filling them. So where a
//! triangle's box fits in a [tile](super::tile), its samples are tested against its edges directly. The
//! integers and the top-left rule are the same, and so is the result.

use super::scanline::{HALF, SUBPIXEL_BITS};
use crate::simd::{Ints, LANES, *};

pub(crate) const SIDE: i32 = super::tile::SIDE as i32;

/// A cluster must span fewer samples than this, for areas to fit in 32 bits.
pub(crate) const WIDEST_CLUSTER: i32 = 127;

/// What is known of sixteen triangles. Masks have a bit for each.
pub(crate) struct Verdicts {
    pub clockwise: u64,
    pub counter_clockwise: u64,
    /// Small triangles that cover none of their samples.
    pub missing: u64,
    /// For a small triangle, bit `4 · row + column` for each sample of its box that it covers. For
    /// a larger one, 0.
    pub covered: [i32; LANES],
    /// The first column and row of samples in its box, and the first beyond it.
    pub boxes: [[i32; LANES]; 4],
}

/// `corners[k][axis]` holds a coordinate of corner `k` of each triangle.
#[inline(always)]
pub(crate) fn judge<S: Simd>(simd: S, corners: &[[[i32; LANES]; 2]; 3]) -> Verdicts {
    let zero = Ints::splat(simd, 0);
    let (mut x, mut y) = ([zero; 3], [zero; 3]);
    for k in 0..3 {
        (x[k], y[k]) =
            (Ints::load_array_ref(simd, &corners[k][0]), Ints::load_array_ref(simd, &corners[k][1]));
    }
    let area = (x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0]);
    let is_clockwise = area.simd_gt(0);

    let (left, right) = (first_samples(x[0].min(x[1]).min(x[2])), first_samples(x[0].max(x[1]).max(x[2])));
    let (top, bottom) = (first_samples(y[0].min(y[1]).min(y[2])), first_samples(y[0].max(y[1]).max(y[2])));
    let (first_x, first_y) = ((left << SUBPIXEL_BITS) + HALF, (top << SUBPIXEL_BITS) + HALF);
    let is_small = (right - left).max(bottom - top).simd_le(SIDE);

    // For each sample, the sign bit is set once it is outside any edge.
    let mut outside = [[zero; SIDE as usize]; SIDE as usize];
    for (from, to) in [(0, 1), (1, 2), (2, 0)] {
        let (dx, dy) = (x[to] - x[from], y[to] - y[from]);
        let (dx, dy) = (is_clockwise.select(dx, zero - dx), is_clockwise.select(dy, zero - dy));
        // Going clockwise, a left edge runs up and a top edge to the right. Only they own the
        // samples that lie exactly on them.
        let is_top_left = dy.simd_lt(0) | (dy.simd_eq(0) & dx.simd_gt(0));
        let mut in_row =
            dx * (first_y - y[from]) - dy * (first_x - x[from]) + is_top_left.select(zero, zero - 1);
        let (across, down) = (dy << SUBPIXEL_BITS, dx << SUBPIXEL_BITS);
        for row in &mut outside {
            let mut inside = in_row;
            for sample in row {
                *sample |= inside;
                inside -= across;
            }
            in_row += down;
        }
    }
    let mut covered = zero;
    for (bit, outside) in outside.as_flattened().iter().enumerate() {
        covered |= (outside.simd_ge(0) & is_small).select(zero + (1 << bit), zero);
    }
    Verdicts {
        clockwise: is_clockwise.to_bitmask(),
        counter_clockwise: area.simd_lt(0).to_bitmask(),
        missing: (is_small & covered.simd_eq(0)).to_bitmask(),
        covered: covered.into(),
        boxes: [left.into(), top.into(), right.into(), bottom.into()],
    }
}

/// [`first_sample`](super::scanline::first_sample) in lanes.
#[inline(always)]
pub(crate) fn first_samples<S: Simd>(coordinates: Ints<S>) -> Ints<S> {
    (coordinates + (HALF - 1)) >> SUBPIXEL_BITS
}
