//! Multisample anti-aliasing (MSAA): coverage and depth are found for each sample, but a colour only
//! once for each triangle in a pixel.
//!
//! Edges come out as they do with supersampling. Inside a triangle, where supersampling shades four
//! times to get much the same colour, multisampling shades once (Akeley, "RealityEngine graphics", 1993).

use glam::IVec2;

use crate::pipeline::base::grid::sample_position;
use crate::pipeline::base::{Fragment, NO_TRIANGLE};
use crate::pipeline::visibility::VisibilityBuffer;

/// Calls `emit` once for each triangle in the pixel whose top left sample is at `column` and `row`.
#[inline]
pub(super) fn for_each_fragment(
    visibility: &VisibilityBuffer,
    width: usize,
    column: usize,
    row: usize,
    mut emit: impl FnMut(Fragment),
) {
    let samples = [0, 1, width, width + 1].map(|offset| row * width + column + offset);
    let triangle_ids = samples.map(|sample| visibility.triangle_ids[sample]);
    for (first, &index) in triangle_ids.iter().enumerate() {
        if index == NO_TRIANGLE || triangle_ids[..first].contains(&index) {
            continue;
        }
        // The pixel's centre may lie outside the triangle, where its attributes can be far out of
        // range. The centroid of the samples that it covers never does.
        let mut sample_mask = 0u8;
        let mut position_sum = IVec2::ZERO;
        for sample in (first..4).filter(|&sample| triangle_ids[sample] == index) {
            sample_mask |= 1 << sample;
            position_sum +=
                sample_position(IVec2::new((column + sample % 2) as i32, (row + sample / 2) as i32));
        }
        let centroid = position_sum / sample_mask.count_ones() as i32;
        let depth = visibility.depths[samples[first]];
        let fragment = visibility.triangles[index as usize].fragment_at(index, centroid, depth);
        emit(Fragment { sample_mask, ..fragment });
    }
}
