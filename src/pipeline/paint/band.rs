//! The layers of one band, from the bottom up: opaque surfaces, see-through ones, and strokes.

use std::ops::Range;
use std::time::Duration;

use glam::{IVec2, Vec4};

use super::BATCH;
use crate::pipeline::bins::span_of;
use crate::pipeline::deferred::GBuffer;
use crate::pipeline::depth::{DepthPlane, Watcher};
use crate::pipeline::interpolate::Fragment;
use crate::pipeline::plain::PlainShader;
use crate::pipeline::resolve::SampleColors;
use crate::pipeline::shade::{Inputs, Shader, ink};
use crate::pipeline::stroke_layer::Mark;
use crate::pipeline::triangle::SampleRect;
use crate::pipeline::visibility::Visibility;
use crate::pipeline::{Draw, Show, blend, fog, show};
use crate::simd::LANES;

/// What the first half of the frame has found in one band.
#[derive(Clone)]
pub(super) struct Band<'a> {
    pub inputs: Inputs<'a>,
    pub surfaces: &'a Visibility,
    pub marks: &'a [Mark],
    pub reaches: &'a [SampleRect],
    pub index: usize,
    pub rows: Range<usize>,
}

#[derive(Default)]
pub(super) struct Cost {
    pub shader_runs: u64,
    pub light_runs: u64,
    pub shading: Duration,
    pub resolving: Duration,
}

/// What is done with the colours of the waiting fragments.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    Opaque,
    Deferred,
    Blended,
    Strokes,
}

#[derive(Default)]
pub(super) struct Painter {
    pub samples: SampleColors,
    pub shader: Shader,
    pub plain: PlainShader,
    pub g_buffer: GBuffer,
    pub fragments: Vec<Fragment>,
    pub colors: Vec<Vec4>,
    pub cost: Cost,
}

impl Painter {
    pub fn paint(&mut self, band: &Band) {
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

    pub fn slot(&self, band: &Band, column: usize, row: usize) -> u32 {
        ((row - band.rows.start) * self.samples.columns.len() + column - self.samples.columns.start) as u32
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
    pub fn enqueue(&mut self, band: &Band, pass: Pass, fragment: Fragment) {
        self.fragments.push(fragment);
        // The light passes of deferred shading need the whole band.
        if self.fragments.len() == BATCH && pass != Pass::Deferred {
            self.flush(band, pass);
        }
    }

    /// Shades the waiting fragments and puts each colour into its samples.
    pub fn flush(&mut self, band: &Band, pass: Pass) {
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
