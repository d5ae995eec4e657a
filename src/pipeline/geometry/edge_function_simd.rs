//! Edge-function rasterization of small triangles, sixteen at a time. It finds exactly the samples
//! that the scanline fill in `raster/scanline.rs` would, so you can skip this file on a first reading.
//!
//! A sample is inside a triangle if all three [edge functions](crate::pipeline::base::edge_function)
//! have the same sign there. An edge function is linear, so a step to the next sample is one addition
//! (Pineda, "A parallel algorithm for polygon rasterization", 1988). GPUs rasterize in this way.
//!
//! For a triangle that fits in 4 × 4 samples, testing all sixteen is much cheaper than setting up its
//! edges for the scanline fill. The test is made here, ahead of the raster stage, because it also
//! rejects the many triangles that cover no sample at all.

use super::vertex::first_sample_simd;
use crate::pipeline::base::grid::{HALF, SUBPIXEL_BITS, TILE_SIDE};
use crate::simd::{Ints, LANES, *};

/// What is known of sixteen triangles. The `u64` fields have a bit for each triangle.
pub(super) struct Coverage {
    pub clockwise: u64,
    pub counter_clockwise: u64,
    /// The small triangles that cover no sample.
    pub covers_nothing: u64,
    /// For a small triangle, bit `4 · row + column` is set for each sample of its bounding box that
    /// it covers. For a larger triangle the mask is 0.
    pub masks: [i32; LANES],
    /// The left, top, right and bottom of each bounding box, in samples.
    pub rects: [[i32; LANES]; 4],
}

/// `corners[k][axis]` holds one coordinate of vertex `k` for each triangle.
#[inline(always)]
pub(super) fn coverage<S: Simd>(simd: S, corners: &[[[i32; LANES]; 2]; 3]) -> Coverage {
    let zero = Ints::splat(simd, 0);
    let mut x = [zero; 3];
    let mut y = [zero; 3];
    for k in 0..3 {
        x[k] = Ints::load_array_ref(simd, &corners[k][0]);
        y[k] = Ints::load_array_ref(simd, &corners[k][1]);
    }
    let doubled_area = (x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0]);
    let is_clockwise = doubled_area.simd_gt(0);

    let left = first_sample_simd(x[0].min(x[1]).min(x[2]));
    let right = first_sample_simd(x[0].max(x[1]).max(x[2]));
    let top = first_sample_simd(y[0].min(y[1]).min(y[2]));
    let bottom = first_sample_simd(y[0].max(y[1]).max(y[2]));
    let is_small = (right - left).max(bottom - top).simd_le(TILE_SIDE as i32);
    // The fixed-point position of the box's top left sample.
    let first_x = (left << SUBPIXEL_BITS) + HALF;
    let first_y = (top << SUBPIXEL_BITS) + HALF;

    // Each sample gathers its three edge functions with a bitwise OR. The sign bit of the result is
    // set if any of them is negative, which means that the sample is outside.
    let mut outside = [[zero; TILE_SIDE]; TILE_SIDE];
    for (from, to) in [(0, 1), (1, 2), (2, 0)] {
        // Reversing the edges of a counter-clockwise triangle makes the inside positive for all.
        let dx = is_clockwise.select(x[to] - x[from], x[from] - x[to]);
        let dy = is_clockwise.select(y[to] - y[from], y[from] - y[to]);
        // The top-left rule. Going clockwise, a left edge runs up and a top edge runs to the right.
        // The other edges subtract 1, which puts a sample that lies exactly on them outside.
        let is_top_left = dy.simd_lt(0) | (dy.simd_eq(0) & dx.simd_gt(0));
        let bias = is_top_left.select(zero, zero - 1);
        let mut row_start = dx * (first_y - y[from]) - dy * (first_x - x[from]) + bias;
        let column_step = dy << SUBPIXEL_BITS;
        let row_step = dx << SUBPIXEL_BITS;
        for row in &mut outside {
            let mut edge = row_start;
            for sample in row {
                *sample |= edge;
                edge -= column_step;
            }
            row_start += row_step;
        }
    }

    let mut masks = zero;
    for (bit, outside) in outside.as_flattened().iter().enumerate() {
        masks |= (outside.simd_ge(0) & is_small).select(zero + (1 << bit), zero);
    }
    Coverage {
        clockwise: is_clockwise.to_bitmask(),
        counter_clockwise: doubled_area.simd_lt(0).to_bitmask(),
        covers_nothing: (is_small & masks.simd_eq(0)).to_bitmask(),
        masks: masks.into(),
        rects: [left.into(), top.into(), right.into(), bottom.into()],
    }
}
