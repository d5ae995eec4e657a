//! Occlusion culling with a hierarchical depth buffer, or Hi-Z.
//!
//! A box is occluded if every sample that it may cover already holds something nearer than the box's
//! nearest corner. Reading all those samples would cost as much as drawing the box, so we read a
//! smaller copy of the depth buffer instead.
//!
//! The copies form a pyramid. Each level has half the width and half the height of the level below,
//! and each of its values is the *farthest* of the four below it:
//!
//! ```text
//! level 0    1 2 | 5 5
//!            2 3 | 4 ∞    level 1    3 ∞
//! ```
//!
//! A box at depth 4 behind the left half is occluded, because 3 < 4. A box that covers the whole right
//! half is never occluded, because one sample there is still empty. A few reads at a suitable level thus
//! decide for a rectangle of any size (Greene, Kass and Miller, "Hierarchical z-buffer visibility",
//! 1993).

use super::simd::halve_row_start;
use crate::pipeline::base::SampleRect;
use crate::simd::Simd;

/// The levels of the pyramid above the depth buffer, which is itself level 0.
#[derive(Default)]
pub(crate) struct HiZ {
    levels: Vec<HiZLevel>,
}

#[derive(Default)]
struct HiZLevel {
    width: usize,
    depths: Vec<f32>,
}

impl HiZ {
    /// Builds every level from the depth buffer as it is now.
    #[inline(always)]
    pub fn rebuild<S: Simd>(&mut self, simd: S, depth_buffer: &[f32], width: usize) {
        let longest_side = width.max(depth_buffer.len() / width);
        self.levels.resize_with(longest_side.ilog2() as usize, HiZLevel::default);
        let mut below = depth_buffer;
        let mut width_below = width;
        for level in &mut self.levels {
            level.build_from(simd, below, width_below);
            below = &level.depths;
            width_below = level.width;
        }
    }

    /// The occlusion test: whether every sample in `rect` holds something nearer than `depth`.
    #[inline]
    pub fn is_occluded(&self, depth_buffer: &[f32], width: usize, rect: SampleRect, depth: f32) -> bool {
        /// The level is chosen so that the rectangle spans about this many of its values.
        const READS_ACROSS: usize = 4;
        if rect.is_empty() {
            return false;
        }
        let [left, top, right, bottom] = [rect.left, rect.top, rect.right, rect.bottom].map(usize::from);
        let longest_side = (right - left).max(bottom - top);
        let level = longest_side.div_ceil(READS_ACROSS).next_power_of_two().ilog2() as usize;
        let (depths, width) = match level {
            0 => (depth_buffer, width),
            _ => (&self.levels[level - 1].depths[..], self.levels[level - 1].width),
        };
        // Shifting a coordinate right by `level` gives its place in that level.
        (top >> level..=(bottom - 1) >> level).all(|row| {
            let values = &depths[row * width..][left >> level..=(right - 1) >> level];
            values.iter().all(|&farthest| farthest < depth)
        })
    }
}

impl HiZLevel {
    /// Stores the farthest depth of each 2 × 2 square of the level below, which is `width` wide.
    #[inline(always)]
    fn build_from<S: Simd>(&mut self, simd: S, below: &[f32], width: usize) {
        let farther = |a: f32, b: f32| if a > b { a } else { b };
        self.width = width.div_ceil(2);
        self.depths.resize(self.width * (below.len() / width).div_ceil(2), 0.0);
        for (row, two_rows) in self.depths.chunks_mut(self.width).zip(below.chunks(2 * width)) {
            // If the height or the width is odd, the last row or column is paired with itself.
            let upper = &two_rows[..width];
            let lower = &two_rows[two_rows.len() - width..];
            row[self.width - 1] = farther(upper[width - 1], lower[width - 1]);

            // SIMD code does most of the row, with the same result as the loop that does the rest.
            let done = halve_row_start(simd, upper, lower, row);
            let upper_pairs = upper[2 * done..].as_chunks::<2>().0;
            let lower_pairs = lower[2 * done..].as_chunks::<2>().0;
            for (farthest, (&[a, b], &[c, d])) in
                row[done..].iter_mut().zip(upper_pairs.iter().zip(lower_pairs))
            {
                *farthest = farther(farther(a, c), farther(b, d));
            }
        }
    }
}
