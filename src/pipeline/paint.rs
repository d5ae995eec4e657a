//! The second half of a frame: colouring the visible samples and resolving them into pixels.
//!
//! A thread takes one band of rows through every step while it is still in the cache: opaque
//! surfaces, see-through ones, lines, and the resolve.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use fearless_simd::u32x16;
use glam::{IVec2, Vec4};
use rayon::prelude::*;

use super::bins::span_of;
use super::deferred::GBuffer;
use super::depth::{DepthPlane, NO_TRIANGLE, Watcher};
use super::interpolate::Fragment;
use super::plain::{self, PlainShader};

use super::resolve::{SampleColors, background_at};
use super::shade::{Inputs, Shader, ink};
use super::stats::Stopwatch;
use super::stroke_layer::Mark;
use super::tile::{self, SIDE};
use super::triangle::SampleRect;
use super::visibility::Visibility;
use super::{Antialias, Draw, Frame, Show, Stage, Stats, blend, fog, msaa, show};
use crate::lanes::{LANES, dispatch, set_bits, *};

/// Fragments are shaded this many at a time, which fits the first-level cache.
pub(super) const BATCH: usize = 128;

/// The memory of each thread.
#[derive(Default)]
pub(crate) struct Painters {
    painters: Vec<Mutex<Painter>>,
    /// For deferred shading: the samples that each light can reach.
    reaches: Vec<SampleRect>,
}

/// What the first half of the frame has found in one band.
#[derive(Clone)]
struct Band<'a> {
    inputs: Inputs<'a>,
    surfaces: &'a Visibility,
    marks: &'a [Mark],
    reaches: &'a [SampleRect],

    index: usize,
    rows: Range<usize>,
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

#[derive(Default)]
struct Cost {
    shader_runs: u64,
    light_runs: u64,
    shading: Duration,
    resolving: Duration,
}

/// What is done with the colours of the waiting fragments.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Opaque,
    Deferred,
    Blended,
    Strokes,
}

#[derive(Default)]
struct Painter {
    samples: SampleColors,
    shader: Shader,
    plain: PlainShader,
    g_buffer: GBuffer,
    fragments: Vec<Fragment>,
    colors: Vec<Vec4>,
    cost: Cost,
}

impl Painter {
    fn paint(&mut self, band: &Band) {
        let (grid, settings) = (band.inputs.context.view.grid, band.inputs.context.settings);
        let touched = if band.marks.is_empty() {
            span_of(
                &band.surfaces.filled[band.index].columns,
                &band.surfaces.blended_bins.band(band.index).columns,
            )
        } else {
            0..grid.width
        };
        // Whole blocks of lanes, which are also whole pixels.
        let columns = touched.start / LANES * LANES..touched.end.next_multiple_of(LANES).min(grid.width);
        self.samples.reset(columns, band.rows.len());
        self.samples.is_encoded = band.inputs.context.is_encoded();
        let shows_surfaces = settings.draw != Draw::HiddenLine && settings.show != Show::Overdraw;
        if settings.show == Show::Overdraw {
            self.paint_overdraw(band);
        }
        if shows_surfaces {
            let is_deferred =
                settings.is_deferred() && (band.inputs.colorist().is_none() || settings.show != Show::Color);
            self.paint_opaque(band, if is_deferred { Pass::Deferred } else { Pass::Opaque });
            self.paint_blended(band, false);
        }
        if !band.marks.is_empty() {
            self.paint_strokes(band);
            if shows_surfaces {
                self.paint_blended(band, true);
            }
        }
    }

    fn slot(&self, band: &Band, column: usize, row: usize) -> u32 {
        ((row - band.rows.start) * self.samples.columns.len() + column - self.samples.columns.start) as u32
    }

    fn paint_opaque(&mut self, band: &Band, pass: Pass) {
        let (surfaces, columns) = (band.surfaces, self.samples.columns.clone());
        let width = band.inputs.context.view.grid.width;
        if band.inputs.context.settings.antialias == Antialias::Msaa4
            && band.inputs.context.view.grid.scale == 2
        {
            for (row, column) in band
                .rows
                .clone()
                .step_by(2)
                .flat_map(|row| columns.clone().step_by(2).map(move |column| (row, column)))
            {
                let slot = self.slot(band, column, row);
                msaa::fragments(surfaces, width, column, row, |fragment| {
                    self.enqueue(band, pass, Fragment { slot, ..fragment })
                });
            }
        } else if band.inputs.colorist().is_some() {
            for strip in strips(columns) {
                band.rows.clone().for_each(|row| self.enqueue_nearest(band, pass, strip.clone(), row));
            }
        } else if plain::suits(band.inputs)
            && dispatch!(band.inputs.context.lanes, _simd => self.plain.prepare(band.inputs, &surfaces.filled[band.index].triangles))
        {
            self.paint_plain(band);
        } else {
            for row in band.rows.clone() {
                self.enqueue_nearest(band, pass, columns.clone(), row);
            }
        }
        self.flush(band, pass);
    }

    /// Shades what is plain at once, and queues the rest.
    fn paint_plain(&mut self, band: &Band) {
        let (context, columns, mut shaded) = (band.inputs.context, self.samples.columns.clone(), 0);
        let (width, nearest) = (context.view.grid.width, &band.surfaces.nearest);
        dispatch!(context.lanes, simd => for top in band.rows.clone().step_by(SIDE) {
            for left in columns.clone().step_by(SIDE) {
                let sample = |lane: usize| (left + lane % SIDE, top + lane / SIDE);
                let is_within = |(column, row): (usize, usize)| column < columns.end && row < band.rows.end;
                let is_whole = is_within(sample(LANES - 1));
                let triangles = u32x16::load_array(simd, match is_whole {
                    true => tile::read(&nearest[top * width + left..], width),
                    false => std::array::from_fn(|lane| match sample(lane) {
                        at if is_within(at) => nearest[at.1 * width + at.0],
                        _ => NO_TRIANGLE,
                    }),
                });
                let covered = triangles.simd_ne(NO_TRIANGLE).to_bitmask();
                if covered == 0 {
                    continue;
                }
                let (colors, others) = self.plain.shade(simd, band.inputs, IVec2::new(left as i32, top as i32), triangles);
                shaded += u64::from((covered & !others).count_ones());
                let (colors, first) = (colors.map(Vec4::from), self.slot(band, left, top) as usize);
                let slots = &mut self.samples.colors[first..];
                match is_whole {
                    true => tile::write(colors, slots, columns.len()),
                    false => set_bits(covered).for_each(|lane| slots[lane / SIDE * columns.len() + lane % SIDE] = colors[lane]),
                }
                for (column, row) in set_bits(others).map(sample) {
                    self.enqueue_nearest(band, Pass::Opaque, column..column + 1, row);
                }
            }
        });
        self.cost.shader_runs += shaded;
        self.cost.light_runs += shaded * band.inputs.rig.lamps.len() as u64;
    }

    /// Queues the fragments that the z-buffer holds in part of a row.
    fn enqueue_nearest(&mut self, band: &Band, pass: Pass, columns: Range<usize>, row: usize) {
        let (triangles, start) = (band.inputs.triangles, row * band.inputs.context.view.grid.width);
        let (nearest, depths) = (
            &band.surfaces.nearest[start..][columns.clone()],
            &band.surfaces.depths[start..][columns.clone()],
        );
        let slots = self.slot(band, columns.start, row)..;
        for (((column, slot), &index), &depth) in columns.zip(slots).zip(nearest).zip(depths) {
            if let Some(triangle) = triangles.get(index as usize) {
                let at = Fragment::center(column as i32, row as i32);
                self.enqueue(band, pass, Fragment { slot, ..Fragment::of(triangle, index, at, depth) });
            }
        }
    }

    /// The see-through fragments that lie in front of a stroke, or all the others.
    fn paint_blended(&mut self, band: &Band, over_strokes: bool) {
        let (surfaces, view) = (band.surfaces, band.inputs.context.view);
        for &index in &surfaces.blended_bins.band(band.index).triangles {
            let triangle = &surfaces.triangles[index as usize];
            let plane = DepthPlane::new(triangle);
            triangle.for_each_span(band.rows.start as i32..band.rows.end as i32, |row, columns| {
                for column in columns {
                    let (sample, depth) = (
                        row as usize * view.grid.width + column as usize,
                        view.format.store(plane.at(column, row)),
                    );
                    let hides = |mark: &Mark| mark.coverage > 0.0 && mark.is_behind(depth, triangle, view);
                    let (at, observer) = (IVec2::new(column, row), band.inputs.context.observer);
                    if band.marks.get(sample).is_some_and(hides) != over_strokes
                        || observer.is_some_and(|observer| !observer.admits(index, at))
                    {
                        continue;
                    }
                    observer.inspect(|observer| {
                        observer.see(triangle, index, at, depth, depth <= surfaces.depths[sample])
                    });
                    if depth <= surfaces.depths[sample] {
                        let fragment = Fragment::of(triangle, index, Fragment::center(column, row), depth);
                        self.enqueue(
                            band,
                            Pass::Blended,
                            Fragment { slot: self.slot(band, column as usize, row as usize), ..fragment },
                        );
                    }
                }
            });
        }
        self.flush(band, Pass::Blended);
    }

    fn paint_strokes(&mut self, band: &Band) {
        let width = band.inputs.context.view.grid.width;
        for (slot, mark) in band.marks[band.rows.start * width..band.rows.end * width].iter().enumerate() {
            if mark.coverage > 0.0 {
                let sample = IVec2::new((slot % width) as i32, (band.rows.start + slot / width) as i32);
                let fragment = Fragment { slot: slot as u32, ..mark.fragment(sample) };
                self.enqueue(band, Pass::Strokes, fragment);
            }
        }
        self.flush(band, Pass::Strokes);
    }

    /// How many triangles were filled at each sample.
    fn paint_overdraw(&mut self, band: &Band) {
        let rows = band.rows.start as i32..band.rows.end as i32;
        let reaches_band =
            |rect: SampleRect| i32::from(rect.top) < rows.end && i32::from(rect.bottom) > rows.start;
        for triangle in band.surfaces.triangles.iter().filter(|triangle| reaches_band(triangle.rect)) {
            triangle.for_each_span(rows.clone(), |row, columns| {
                let first = self.slot(band, columns.start as usize, row as usize) as usize;
                self.samples.colors[first..first + columns.len()].iter_mut().for_each(|count| count.w += 1.0);
            });
        }
        for sample in self.samples.colors.iter_mut().filter(|count| count.w > 0.0) {
            *sample = show::heat(sample.w - 1.0).extend(1.0);
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, band: &Band, pass: Pass, fragment: Fragment) {
        self.fragments.push(fragment);
        // The light passes of deferred shading need the whole band.
        if self.fragments.len() == BATCH && pass != Pass::Deferred {
            self.flush(band, pass);
        }
    }

    /// Shades the waiting fragments and puts each colour into its samples.
    fn flush(&mut self, band: &Band, pass: Pass) {
        let Self { samples, shader, g_buffer, fragments, colors, cost, .. } = self;
        let (inputs, context) = (band.inputs, band.inputs.context);
        if pass == Pass::Deferred {
            g_buffer.reset(samples.columns.clone(), band.rows.clone());
            g_buffer.write(inputs, fragments);
            cost.light_runs += g_buffer.light(inputs, band.reaches);
            colors.clear();
            colors.extend(fragments.iter().map(|fragment| g_buffer.read(inputs, fragment)));
        } else {
            shader.shade(inputs, fragments, colors);
        }
        cost.shader_runs += fragments.len() as u64;
        if context.settings.show != Show::Color {
            show::apply(inputs, fragments, colors);
        } else if let Some(half_way) = context.settings.fog {
            fog::apply(context, half_way, fragments, colors);
        }

        let stride = samples.columns.len();
        for (fragment, &color) in fragments.iter().zip(&*colors) {
            let slot = fragment.slot as usize;
            match pass {
                Pass::Blended => {
                    let material = context.material(fragment.source);
                    let opacity =
                        if inputs.colorist().is_some() { 1.0 } else { context.settings.opacity_of(material) };
                    let color = color.with_w(color.w * opacity);
                    samples.colors[slot] =
                        blend::composite(context.alpha_of(fragment.source), color, samples.colors[slot]);
                }
                Pass::Strokes => {
                    let coverage = band.marks[band.rows.start * stride + slot].coverage;
                    samples.colors[slot] = samples.colors[slot].lerp(ink(context, fragment, color), coverage);
                }
                _ if fragment.samples == 1 => samples.colors[slot] = color.with_w(1.0),
                _ => fragment.slots(stride).for_each(|slot| samples.colors[slot] = color.with_w(1.0)),
            }
        }
        fragments.clear();
    }
}

/// The columns of a band in strips eight wide. Neighbours mostly take the same branches, so a run
/// down a strip wastes fewer lanes than one on a row.
pub(super) fn strips(columns: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    columns.clone().step_by(8).map(move |left| left..columns.end.min(left + 8))
}
