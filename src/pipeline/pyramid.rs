//! The depth pyramid, for occlusion culling.
//!
//! Each level has half the width and height of the one below, and holds the farthest depth of
//! the four values under each of its own. A few reads thus give a bound for any rectangle, and a
//! box that is farther than the bound is hidden (Greene, Kass and Miller, "Hierarchical z-buffer
//! visibility", 1993).

use super::triangle::SampleRect;
use crate::simd::{Floats, LANES, *};

#[derive(Default)]
struct Level {
    width: usize,
    depths: Vec<f32>,
}

/// The levels above the z-buffer, which is itself level 0.
#[derive(Default)]
pub(crate) struct Pyramid {
    levels: Vec<Level>,
}

/// A test reads at most this many values across and down.
const READS_ACROSS: usize = 4;

impl Pyramid {
    #[inline(always)]
    pub fn rebuild<S: Simd>(&mut self, simd: S, z_buffer: &[f32], width: usize) {
        let longest = width.max(z_buffer.len() / width);
        self.levels.resize_with(longest.ilog2() as usize, Level::default);
        let (mut below, mut width) = (z_buffer, width);
        for level in &mut self.levels {
            level.halve(simd, below, width);
            (below, width) = (&level.depths, level.width);
        }
    }

    /// Whether every sample in `rect` holds something nearer than `depth`.
    #[inline]
    pub fn hides(&self, z_buffer: &[f32], width: usize, rect: SampleRect, depth: f32) -> bool {
        let [left, top, right, bottom] = [rect.left, rect.top, rect.right, rect.bottom].map(usize::from);
        if rect.is_empty() {
            return false;
        }
        let longest = (right - left).max(bottom - top);
        let level = longest.div_ceil(READS_ACROSS).next_power_of_two().ilog2() as usize;
        let (depths, width) = match level.checked_sub(1) {
            Some(index) => (&self.levels[index].depths[..], self.levels[index].width),
            None => (z_buffer, width),
        };
        (top >> level..=(bottom - 1) >> level).all(|row| {
            let values = &depths[row * width..][left >> level..=(right - 1) >> level];
            values.iter().all(|&farthest| farthest < depth)
        })
    }
}

impl Level {
    #[inline(always)]
    fn halve<S: Simd>(&mut self, simd: S, below: &[f32], width: usize) {
        let farther = |a: f32, b: f32| if a > b { a } else { b };
        self.width = width.div_ceil(2);
        self.depths.resize(self.width * (below.len() / width).div_ceil(2), 0.0);
        for (row, two_rows) in self.depths.chunks_mut(self.width).zip(below.chunks(2 * width)) {
            // An odd last row or column is paired with itself.
            let (upper, lower) = (&two_rows[..width], &two_rows[two_rows.len() - width..]);
            row[self.width - 1] = farther(upper[width - 1], lower[width - 1]);
            let blocks = upper.chunks_exact(2 * LANES).zip(lower.chunks_exact(2 * LANES));
            for (farthest, (upper, lower)) in row.chunks_exact_mut(LANES).zip(blocks) {
                let left =
                    Floats::from_slice(simd, &upper[..LANES]).max(Floats::from_slice(simd, &lower[..LANES]));
                let right =
                    Floats::from_slice(simd, &upper[LANES..]).max(Floats::from_slice(simd, &lower[LANES..]));
                let (even, odd) = left.deinterleave(right);
                even.max(odd).store_slice(farthest);
            }
            let done = width / (2 * LANES) * LANES;
            let squares =
                upper[2 * done..].as_chunks::<2>().0.iter().zip(lower[2 * done..].as_chunks::<2>().0);
            for (farthest, (&[a, b], &[c, d])) in row[done..].iter_mut().zip(squares) {
                *farthest = farther(farther(a, c), farther(b, d));
            }
        }
    }
}
