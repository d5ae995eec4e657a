//! The alpha test: surfaces with holes, such as leaves and fences.
//!
//! Whether such a triangle covers a sample depends on its colour there, so the colour is needed
//! before the depth is written, and not only after.

use glam::IVec2;

use super::custom::Custom;
use super::depth::{DepthBand, DepthPlane, Watcher};
use super::interpolate::{Corners, Fragment};
use super::paint::BATCH;
use super::view::Context;
use crate::scene::Alpha;
use crate::simd::{dispatch, prefetch};

/// Draws triangles into a band. Returns the number of samples that they cover.
#[inline]
pub(crate) fn fill_all(
    band: &mut DepthBand,
    context: Context,
    indices: &[u32],
    watcher: &impl Watcher,
) -> u64 {
    const AHEAD: usize = 8;
    let triangles = band.triangles;
    match context.program.filter(|program| program.powers().has_test) {
        Some(program) => fill_shaded(band, context, program, indices, watcher),
        None if context.observer.is_none() && band.suits_lanes() => dispatch!(context.lanes, simd => {
            let mut covered = 0;
            let fetch = |&index: &u32| prefetch(&triangles[index as usize]);
            indices.iter().take(AHEAD).for_each(fetch);
            for (number, &index) in indices.iter().enumerate() {
                indices.get(number + AHEAD).into_iter().for_each(fetch);
                let is_solid = triangles[index as usize].alpha != Alpha::Test;
                let in_lanes = if is_solid { band.fill_in_lanes(simd, index) } else { None };
                covered += in_lanes.unwrap_or_else(|| fill(band, context, index, watcher));
            }
            covered
        }),
        None => indices.iter().map(|&index| fill(band, context, index, watcher)).sum(),
    }
}

/// For a shader that discards or writes depth. Fragments wait until they fill its lanes.
fn fill_shaded(
    band: &mut DepthBand,
    context: Context,
    program: &dyn Custom,
    indices: &[u32],
    watcher: &impl Watcher,
) -> u64 {
    let (mut covered, mut waiting) = (0, Vec::new());
    let (triangles, writes_depth) = (band.triangles, program.powers().writes_depth);
    let flush = |band: &mut DepthBand, waiting: &mut Vec<Fragment>| {
        for (depth, fragment) in program.test(context, triangles, waiting).into_iter().zip(waiting.drain(..))
        {
            let (at, index) = (fragment.sample(), fragment.triangle);
            let passed = depth.filter(|&depth| band.passes(at, depth, index));
            passed.into_iter().for_each(|depth| band.write(at, depth, index));
            watcher.see(
                &triangles[index as usize],
                index,
                at,
                depth.unwrap_or(fragment.depth),
                passed.is_some(),
            );
        }
    };
    for &index in indices {
        let triangle = &triangles[index as usize];
        if context.program_of(triangle.source.instance).is_none() {
            covered += fill(band, context, index, watcher);
            continue;
        }
        let plane = DepthPlane::new(triangle);
        triangle.for_each_span(band.rows.clone(), |row, columns| {
            covered += columns.len() as u64;
            for at in columns.map(|column| IVec2::new(column, row)).filter(|&at| watcher.admits(index, at)) {
                let depth = band.format.store(plane.at(at.x, at.y));
                // The early depth test spares the shader, unless that decides the depth.
                if writes_depth || band.passes(at, depth, index) {
                    waiting.push(Fragment::of(triangle, index, Fragment::center(at.x, at.y), depth));
                } else {
                    watcher.see(triangle, index, at, depth, false);
                }
            }
        });
        if waiting.len() >= BATCH {
            flush(band, &mut waiting);
        }
    }
    flush(band, &mut waiting);
    covered
}

/// Draws a triangle, leaving out what fails its alpha test. Returns the number of samples it covers.
#[inline(never)]
fn fill(band: &mut DepthBand, context: Context, index: u32, watcher: &impl Watcher) -> u64 {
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
