//! The second half of a frame: stages 8 and 9, which shade the visible samples and resolve them into
//! pixels.
//!
//! There is no colour buffer for the whole grid. A thread shades one band of rows and resolves it at
//! once, while its colours are still in the cache.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rayon::prelude::*;

use super::base::{Frame, Stage, Stats, Stopwatch};
use super::resolve::resolve_row;
use super::shade::{Band, BandShader, ShadingInputs};
use crate::simd::dispatch;

#[derive(Default)]
pub(crate) struct ColorPass {
    /// One for each thread, so the locks are never contended.
    workers: Vec<Mutex<Worker>>,
}

#[derive(Default)]
struct Worker {
    shader: BandShader,
    shading_time: Duration,
    resolving_time: Duration,
}

impl ColorPass {
    pub fn render(&mut self, inputs: ShadingInputs, frame: &mut Frame, stats: &mut Stats) {
        let mut stopwatch = Stopwatch::start();
        let grid = inputs.context.view.grid;
        self.workers.resize_with(rayon::current_num_threads(), Mutex::default);
        frame.background = inputs.context.settings.background.at(0, 1);

        let pixels_per_band = frame.width() * grid.band_rows() / grid.scale;
        frame.pixels.par_chunks_mut(pixels_per_band).enumerate().with_max_len(1).for_each(
            |(index, pixels)| {
                let worker = &self.workers[rayon::current_thread_index().unwrap_or(0)];
                worker.lock().unwrap_or_else(PoisonError::into_inner).render_band(inputs, index, pixels);
            },
        );
        self.collect_stats(stopwatch.lap(), stats);
    }

    /// The two stages overlap across threads, so they divide the elapsed time in proportion to their work.
    fn collect_stats(&mut self, elapsed: Duration, stats: &mut Stats) {
        let mut shading = 0.0;
        let mut resolving = f64::MIN_POSITIVE;
        for worker in &mut self.workers {
            let worker = worker.get_mut().unwrap_or_else(PoisonError::into_inner);
            stats.shader_runs += std::mem::take(&mut worker.shader.shader_runs);
            stats.light_runs += std::mem::take(&mut worker.shader.light_runs);
            shading += std::mem::take(&mut worker.shading_time).as_secs_f64();
            resolving += std::mem::take(&mut worker.resolving_time).as_secs_f64();
        }
        stats.add_time(Stage::Shade, elapsed.mul_f64(shading / (shading + resolving)));
        stats.add_time(Stage::Resolve, elapsed.mul_f64(resolving / (shading + resolving)));
    }
}

impl Worker {
    fn render_band(&mut self, inputs: ShadingInputs, index: usize, pixels: &mut [[u8; 4]]) {
        let mut stopwatch = Stopwatch::start();
        let context = inputs.context;
        let grid = context.view.grid;
        let width = grid.width / grid.scale;
        let top = index * grid.band_rows();

        // Stage 8: shade the band's samples.
        let rows = top..top + pixels.len() / width * grid.scale;
        self.shader.shade(&Band { inputs, index, rows });
        self.shading_time += stopwatch.lap();

        // Stage 9: average them into pixels.
        for (row, pixels) in pixels.chunks_mut(width).enumerate() {
            let background = context.settings.background.at(top / grid.scale + row, grid.height / grid.scale);
            let colors = &self.shader.output;
            dispatch!(context.simd_level, simd => resolve_row(simd, colors, row, grid.scale, background, pixels));
        }
        self.resolving_time += stopwatch.lap();
    }
}
