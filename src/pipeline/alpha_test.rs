//! The alpha test: surfaces with holes, such as leaves and fences.
//!
//! Whether such a triangle covers a sample depends on its colour there, so the colour is needed
//! before the depth is written, and not only after.

use super::depth::{DepthBand, DepthPlane};
use super::interpolate::{Corners, Fragment};
use super::view::Context;

/// Draws a triangle where its alpha reaches the cutoff. Returns the number of samples it covers.
pub(crate) fn fill(band: &mut DepthBand, context: Context, index: u32) -> u64 {
    let triangle = &band.triangles[index as usize];
    let (plane, corners, mut covered) =
        (DepthPlane::new(triangle), Corners::fetch(context, triangle.source), 0);
    triangle.for_each_span(band.rows.clone(), |row, columns| {
        covered += columns.len() as u64;
        for column in columns {
            let depth = band.format.store(plane.at(column, row));
            let alpha = || {
                let fragment = Fragment::of(triangle, index, Fragment::center(column, row), depth);
                corners.base_color(&fragment, band.triangles, context.settings).w
            };
            if band.passes(column, row, depth, index) && alpha() >= corners.material.alpha_cutoff {
                band.test_and_write(column, row, depth, index);
            }
        }
    });
    covered
}
