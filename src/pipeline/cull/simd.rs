//! A faster way to build the [Hi-Z pyramid](super::hi_z). It gives the same result as the plain loop
//! there, so you can skip this file on a first reading.

use crate::simd::{Floats, LANES, *};

/// Fills the start of `row` with the farthest depth of each 2 × 2 square of `upper` and `lower`,
/// sixteen squares at a time. Returns how many values it has filled.
#[inline(always)]
pub(super) fn halve_row_start<S: Simd>(simd: S, upper: &[f32], lower: &[f32], row: &mut [f32]) -> usize {
    let blocks = upper.chunks_exact(2 * LANES).zip(lower.chunks_exact(2 * LANES));
    for (farthest, (upper, lower)) in row.chunks_exact_mut(LANES).zip(blocks) {
        // First compare the two rows, and then each even column with the odd one beside it.
        let left = Floats::from_slice(simd, &upper[..LANES]).max(Floats::from_slice(simd, &lower[..LANES]));
        let right = Floats::from_slice(simd, &upper[LANES..]).max(Floats::from_slice(simd, &lower[LANES..]));
        let (even, odd) = left.deinterleave(right);
        even.max(odd).store_slice(farthest);
    }
    upper.len() / (2 * LANES) * LANES
}
