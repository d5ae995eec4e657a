//! Multisampling: coverage and depth for each sample, but one colour for each pixel and triangle.
//!
//! Edges come out as with supersampling. Inside a triangle, where supersampling shades four times
//! for much the same colour, this shades once.

use glam::IVec2;

use super::depth::NO_TRIANGLE;
use super::interpolate::Fragment;
use super::visibility::Visibility;

/// Calls `emit` once for each triangle in the pixel whose top left sample is at `column`, `row`.
#[inline]
pub(crate) fn fragments(
    surfaces: &Visibility,
    width: usize,
    column: usize,
    row: usize,
    mut emit: impl FnMut(Fragment),
) {
    let samples = [0, 1, width, width + 1].map(|offset| row * width + column + offset);
    let owners = samples.map(|sample| surfaces.nearest[sample]);
    for (first, &owner) in owners.iter().enumerate() {
        if owner == NO_TRIANGLE || owners[..first].contains(&owner) {
            continue;
        }
        // The pixel's centre may lie outside the triangle, where its attributes are wild. The
        // middle of the samples that it covers never does.
        let covered = (first..4).filter(|&sample| owners[sample] == owner);
        let centers = covered
            .clone()
            .map(|sample| Fragment::center((column + sample % 2) as i32, (row + sample / 2) as i32));
        let centroid = centers.sum::<IVec2>() / covered.clone().count() as i32;
        let fragment = Fragment::of(
            &surfaces.triangles[owner as usize],
            owner,
            centroid,
            surfaces.depths[samples[first]],
        );
        emit(Fragment { samples: covered.map(|sample| 1 << sample).sum(), ..fragment });
    }
}
