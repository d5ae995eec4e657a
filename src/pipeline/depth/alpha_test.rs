//! Surfaces with holes, such as leaves and fences, and shaders that discard fragments.
//!
//! Whether such a triangle covers a sample depends on its colour there. The colour is therefore
//! needed before the depth is written, and not only afterwards. A GPU calls this a late depth test,
//! as opposed to the usual early one ("early-z").

use glam::IVec2;

use super::{DepthBand, DepthPlane, FragmentObserver};
use crate::pipeline::base::{FRAGMENT_BATCH, Fragment};
use crate::pipeline::interpolate::VertexAttributes;
use crate::pipeline::setup::{Context, UserProgram};

/// The alpha test: draws a triangle only where its alpha reaches the material's cutoff.
pub(super) fn draw_with_alpha_test(
    band: &mut DepthBand,
    context: Context,
    index: u32,
    observer: &impl FragmentObserver,
) -> u64 {
    let triangles = band.triangles;
    let triangle = &triangles[index as usize];
    let attributes = VertexAttributes::fetch(context, triangle.primitive);
    band.draw_triangle(index, observer, |sample, depth| {
        let fragment = triangle.fragment(index, sample, depth);
        attributes.base_color(&fragment, triangles, context.settings).w >= attributes.material.alpha_cutoff
    })
}

/// Draws triangles for a shader that discards fragments or writes their depth. The fragments are
/// gathered into batches, because the shader runs on many at once.
pub(super) fn draw_with_late_depth_test(
    band: &mut DepthBand,
    context: Context,
    program: &dyn UserProgram,
    indices: &[u32],
    observer: &impl FragmentObserver,
) -> u64 {
    let triangles = band.triangles;
    let writes_depth = program.flags().writes_depth;
    let mut fragments = 0;
    let mut batch = Vec::new();
    for &index in indices {
        let triangle = &triangles[index as usize];
        if context.draw_list.is_gizmo(triangle.primitive.instance) {
            fragments += band.draw_by_alpha_mode(context, index, observer);
            continue;
        }
        let plane = DepthPlane::new(triangle);
        triangle.for_each_span(band.rows.clone(), |row, columns| {
            fragments += columns.len() as u64;
            for column in columns {
                let sample = IVec2::new(column, row);
                if !observer.allows(index, sample) {
                    continue;
                }
                let depth = band.format.store(plane.at(sample));
                // An early test still spares the shader some work, unless the shader decides the depth.
                if writes_depth || band.passes_depth_test(sample, depth, index) {
                    batch.push(triangle.fragment(index, sample, depth));
                } else {
                    observer.record(triangle, index, sample, depth, false);
                }
            }
        });
        if batch.len() >= FRAGMENT_BATCH {
            shade_and_test(band, context, program, &batch, observer);
            batch.clear();
        }
    }
    shade_and_test(band, context, program, &batch, observer);
    fragments
}

/// Runs the shader on a batch of fragments, and then the depth test on those that it keeps.
fn shade_and_test(
    band: &mut DepthBand,
    context: Context,
    program: &dyn UserProgram,
    batch: &[Fragment],
    observer: &impl FragmentObserver,
) {
    let triangles = band.triangles;
    for (fragment, depth) in batch.iter().zip(program.fragment_depths(context, triangles, batch)) {
        let sample = fragment.sample();
        let index = fragment.triangle;
        let mut has_passed = false;
        // The depth is `None` if the shader has discarded the fragment.
        if let Some(depth) = depth
            && band.passes_depth_test(sample, depth, index)
        {
            band.write(sample, depth, index);
            has_passed = true;
        }
        observer.record(
            &triangles[index as usize],
            index,
            sample,
            depth.unwrap_or(fragment.depth),
            has_passed,
        );
    }
}
