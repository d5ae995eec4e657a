//! The second half of a frame: colouring the visible samples and resolving them into pixels.
//!
//! A thread takes one band of rows through every step while it is still in the cache: opaque
//! surfaces, see-through ones, lines, and the resolve.

mod band;
pub(super) mod opaque;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::resolve::background_at;
use super::shade::Inputs;
use super::stats::Stopwatch;
use super::stroke_layer::Mark;
use super::triangle::SampleRect;
use super::visibility::Visibility;
use super::{Frame, Stage, Stats};
use crate::simd::dispatch;
use band::{Band, Painter};

/// Fragments are shaded this many at a time, which fits the first-level cache.
pub(super) const BATCH: usize = 128;

/// The memory of each thread.
#[derive(Default)]
pub(crate) struct Painters {
    painters: Vec<Mutex<Painter>>,
    /// For deferred shading: the samples that each light can reach.
    reaches: Vec<SampleRect>,
}

impl Painters {
    pub fn paint(
        &mut self,
        inputs: Inputs,
        surfaces: &Visibility,
        marks: &[Mark],
        frame: &mut Frame,
        stats: &mut Stats,
    ) {
        let mut stopwatch = Stopwatch::start();
        let (view, settings) = (inputs.context.view, inputs.context.settings);
        let (grid, width, height) = (view.grid, frame.width(), frame.height());
        self.painters.resize_with(rayon::current_num_threads(), Mutex::default);
        self.reaches.clear();
        if settings.is_deferred() {
            self.reaches.push(view.scissor);
            self.reaches.extend(inputs.rig.lamps[1..].iter().map(|lamp| lamp.reach(view)));
        }
        frame.background = background_at(settings.background, 0, 1);

        let bands = frame.pixels.par_chunks_mut(width * grid.band_rows() / grid.scale);
        bands.enumerate().with_max_len(1).for_each(|(index, pixels)| {
            let painter = &self.painters[rayon::current_thread_index().unwrap_or(0)];
            let painter = &mut *painter.lock().unwrap_or_else(PoisonError::into_inner);
            let mut stopwatch = Stopwatch::start();
            let top = index * grid.band_rows();
            let rows = top..top + pixels.len() / width * grid.scale;
            painter.paint(&Band { inputs, surfaces, marks, reaches: &self.reaches, index, rows });
            painter.cost.shading += stopwatch.lap();

            for (row, pixels) in pixels.chunks_mut(width).enumerate() {
                let background = background_at(settings.background, top / grid.scale + row, height);
                dispatch!(inputs.context.lanes, simd => painter.samples.resolve_row(simd, row, grid.scale, background, pixels));
            }
            painter.cost.resolving += stopwatch.lap();
        });

        // The two stages overlap across threads, so they split the elapsed time by their work.
        let (elapsed, mut shading, mut resolving) = (stopwatch.lap(), 0.0, f64::MIN_POSITIVE);
        for painter in &mut self.painters {
            let painter = painter.get_mut().unwrap_or_else(PoisonError::into_inner);
            let cost = std::mem::take(&mut painter.cost);
            stats.shader_runs += cost.shader_runs;
            stats.light_runs += cost.light_runs + std::mem::take(&mut painter.shader.light_runs);
            shading += cost.shading.as_secs_f64();
            resolving += cost.resolving.as_secs_f64();
        }
        stats.add_time(Stage::Shade, elapsed.mul_f64(shading / (shading + resolving)));
        stats.add_time(Stage::Resolve, elapsed.mul_f64(resolving / (shading + resolving)));
    }
}
