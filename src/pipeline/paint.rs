//! The second half of a frame: colouring the visible samples and resolving them into pixels.
//!
//! A thread takes one band of rows through both steps while it is still in the cache.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use glam::{IVec2, Vec4};
use rayon::prelude::*;

use super::depth::NO_TRIANGLE;
use super::interpolate::Fragment;
use super::lighting::Rig;
use super::resolve::{SampleColors, background_at};
use super::scanline::{HALF, SUBPIXELS};
use super::shade::{Inputs, Shader, ink};
use super::stats::Stopwatch;
use super::stroke_layer::Mark;
use super::view::Context;
use super::visibility::Visibility;
use super::{Draw, Frame, Stage, Stats};

/// Fragments are shaded this many at a time, which fits the first-level cache.
const BATCH: usize = 128;

/// The memory of each thread.
#[derive(Default)]
pub(crate) struct Painters(Vec<Mutex<Painter>>);

impl Painters {
    pub fn paint(
        &mut self,
        context: Context,
        surfaces: &Visibility,
        marks: &[Mark],
        frame: &mut Frame,
        stats: &mut Stats,
    ) {
        let mut stopwatch = Stopwatch::start();
        self.0.resize_with(rayon::current_num_threads(), Mutex::default);
        let (grid, rig) = (context.view.grid, Rig::new(context));
        let inputs = Inputs { context, triangles: &surfaces.triangles, rig: &rig };
        let (width, height) = (frame.width(), frame.height());
        frame.background = background_at(context.settings.background, 0, 1);

        let bands = frame.pixels.par_chunks_mut(width * grid.band_rows() / grid.scale);
        bands.enumerate().with_max_len(1).for_each(|(band, pixels)| {
            let painter = &self.0[rayon::current_thread_index().unwrap_or(0)];
            let painter = &mut *painter.lock().unwrap_or_else(PoisonError::into_inner);
            let mut stopwatch = Stopwatch::start();
            let top = band * grid.band_rows();
            let rows = top..top + pixels.len() / width * grid.scale;
            let touched = if marks.is_empty() { surfaces.bins[band].columns.clone() } else { 0..grid.width };
            let columns = touched.start / grid.scale * grid.scale..touched.end.next_multiple_of(grid.scale);
            painter.samples.reset(columns, rows.len());
            if context.settings.draw != Draw::HiddenLine {
                painter.paint_surfaces(inputs, &surfaces.nearest, rows.clone());
            }
            if !marks.is_empty() {
                painter.paint_strokes(inputs, marks, rows);
            }
            painter.cost.shading += stopwatch.lap();

            for (row, pixels) in pixels.chunks_mut(width).enumerate() {
                let background = background_at(context.settings.background, top / grid.scale + row, height);
                painter.samples.resolve_row(row, grid.scale, background, pixels);
            }
            painter.cost.resolving += stopwatch.lap();
        });

        // The two stages overlap across threads, so they split the elapsed time by their work.
        let (elapsed, mut shading, mut resolving) = (stopwatch.lap(), 0.0, f64::MIN_POSITIVE);
        for painter in &mut self.0 {
            let cost = std::mem::take(&mut painter.get_mut().unwrap_or_else(PoisonError::into_inner).cost);
            stats.shader_runs += cost.shader_runs;
            shading += cost.shading.as_secs_f64();
            resolving += cost.resolving.as_secs_f64();
        }
        stats.add_time(Stage::Shade, elapsed.mul_f64(shading / (shading + resolving)));
        stats.add_time(Stage::Resolve, elapsed.mul_f64(resolving / (shading + resolving)));
    }
}

#[derive(Default)]
struct Cost {
    shader_runs: u64,
    shading: Duration,
    resolving: Duration,
}

#[derive(Default)]
struct Painter {
    samples: SampleColors,
    shader: Shader,
    fragments: Vec<Fragment>,
    colors: Vec<Vec4>,
    cost: Cost,
}

impl Painter {
    fn paint_surfaces(&mut self, inputs: Inputs, nearest: &[u32], rows: Range<usize>) {
        let (width, columns) = (inputs.context.view.grid.width, self.samples.columns.clone());
        let store = |sample: &mut Vec4, _: &Fragment, color: Vec4| *sample = color.with_w(1.0);
        for row in rows.clone() {
            for (offset, &index) in nearest[row * width..][columns.clone()].iter().enumerate() {
                if index != NO_TRIANGLE {
                    let (triangle, at) =
                        (&inputs.triangles[index as usize], center(columns.start + offset, row));
                    let slot = ((row - rows.start) * columns.len() + offset) as u32;
                    let fragment = Fragment {
                        weights: triangle.weights(at),
                        source: triangle.source,
                        at,
                        triangle: index,
                        slot,
                    };
                    self.enqueue(inputs, fragment, store);
                }
            }
        }
        self.flush(inputs, store);
    }

    fn paint_strokes(&mut self, inputs: Inputs, marks: &[Mark], rows: Range<usize>) {
        let width = inputs.context.view.grid.width;
        let blend = |sample: &mut Vec4, fragment: &Fragment, color: Vec4| {
            let at = (fragment.at / SUBPIXELS).as_uvec2();
            let mark = &marks[at.y as usize * width + at.x as usize];
            *sample = sample.lerp(ink(inputs.context, fragment, color, mark.depth), mark.coverage);
        };
        for (slot, mark) in marks[rows.start * width..rows.end * width].iter().enumerate() {
            if mark.coverage > 0.0 {
                let at = center(slot % width, rows.start + slot / width);
                let fragment = Fragment {
                    source: mark.source,
                    weights: mark.weights.into(),
                    at,
                    triangle: NO_TRIANGLE,
                    slot: slot as u32,
                };
                self.enqueue(inputs, fragment, blend);
            }
        }
        self.flush(inputs, blend);
    }

    #[inline]
    fn enqueue(&mut self, inputs: Inputs, fragment: Fragment, write: impl Fn(&mut Vec4, &Fragment, Vec4)) {
        self.fragments.push(fragment);

        if self.fragments.len() == BATCH {
            self.flush(inputs, write);
        }
    }

    /// Shades the waiting fragments and has `write` put each colour into its sample.
    fn flush(&mut self, inputs: Inputs, write: impl Fn(&mut Vec4, &Fragment, Vec4)) {
        self.shader.shade(inputs, &self.fragments, &mut self.colors);
        self.cost.shader_runs += self.fragments.len() as u64;
        for (fragment, &color) in self.fragments.iter().zip(&self.colors) {
            write(&mut self.samples.colors[fragment.slot as usize], fragment, color);
        }
        self.fragments.clear();
    }
}

/// Where a sample lies, in fixed point.
#[inline]
fn center(column: usize, row: usize) -> IVec2 {
    IVec2::new(column as i32, row as i32) * SUBPIXELS + HALF
}
