//! The alpha test: surfaces with holes, such as leaves and fences.
//!
//! Whether such a triangle covers a sample depends on its colour there, so the colour is needed
//! before the depth is written, and not only after.

use super::depth::{DepthBand, Watcher};
use super::interpolate::{Corners, Fragment};
use super::view::Context;
use crate::scene::Alpha;

/// Draws a triangle, leaving out what fails its alpha test. Returns the number of samples it covers.
#[inline]
pub(crate) fn fill(band: &mut DepthBand, context: Context, index: u32, watcher: &impl Watcher) -> u64 {
    let (triangles, triangle) = (band.triangles, &band.triangles[index as usize]);
    if triangle.alpha != Alpha::Test {
        return band.fill(index, watcher, |_, _| true);
    }
    let corners = Corners::fetch(context, triangle.source);
    band.fill(index, watcher, |sample, depth| {
        let fragment = Fragment::of(triangle, index, Fragment::center(sample.x, sample.y), depth);
        corners.base_color(&fragment, triangles, context.settings).w >= corners.material.alpha_cutoff
    })
}
