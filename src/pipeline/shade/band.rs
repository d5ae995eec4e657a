//! Shading one band, layer by layer: opaque surfaces, then transparent ones, then lines and points.
//!
//! Each layer queues its fragments. Whenever the queue is full, they are shaded together and their
//! colours are written into the band's colour buffer.

use std::ops::Range;

use glam::{IVec2, Vec4};

use super::deferred::GBuffer;
use super::line_color::line_color;
use super::untextured_simd::UntexturedShader;
use super::{ForwardShader, ShadingInputs, blend, debug_views, fog};
use crate::pipeline::base::{FRAGMENT_BATCH, Fragment, Show};
use crate::pipeline::depth::{DepthPlane, FragmentObserver};
use crate::pipeline::raster::bins::union;
use crate::simd::LANES;

/// One band of rows, and what there is to shade in it.
pub(crate) struct Band<'a> {
    pub inputs: ShadingInputs<'a>,
    pub index: usize,
    pub rows: Range<usize>,
}

/// The colour buffer of one band. Colours are premultiplied by their alpha.
#[derive(Default)]
pub(crate) struct ColorBand {
    pub colors: Vec<Vec4>,
    /// The columns that it holds, a whole number of pixels. Only the background shows in the others.
    pub columns: Range<usize>,
    /// Whether the colours are a GLSL shader's own numbers, rather than linear light.
    pub is_encoded: bool,
}

/// The layer that the queued fragments belong to. It decides what is done with their colours.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layer {
    Opaque,
    /// Opaque surfaces that are lit through the G-buffer.
    Deferred,
    Transparent,
    Lines,
}

/// What one thread needs to shade a band.
#[derive(Default)]
pub(crate) struct BandShader {
    pub output: ColorBand,
    /// How often a colour was computed, and how often a light was applied to a point.
    pub shader_runs: u64,
    pub light_runs: u64,
    pub(super) untextured: UntexturedShader,
    forward: ForwardShader,
    g_buffer: GBuffer,
    queue: Vec<Fragment>,
    /// The colours of the fragments in the queue.
    colors: Vec<Vec4>,
}

impl BandShader {
    /// Fills `self.output` with the colours of the band's samples.
    pub fn shade(&mut self, band: &Band) {
        let context = band.inputs.context;
        let settings = context.settings;
        self.clear(band);
        if settings.show == Show::Overdraw {
            self.show_overdraw(band);
        }
        let shows_surfaces = settings.draw.shows_surfaces() && settings.show != Show::Overdraw;
        if shows_surfaces {
            let is_deferred = settings.is_deferred()
                && (context.fragment_program().is_none() || settings.show != Show::Color);
            self.shade_opaque(band, if is_deferred { Layer::Deferred } else { Layer::Opaque });
            self.shade_transparent(band, false);
        }
        if !band.inputs.line_samples.is_empty() {
            self.shade_lines(band);
            if shows_surfaces {
                self.shade_transparent(band, true);
            }
        }
    }

    /// Clears the colour buffer, in just those columns that anything was drawn into.
    fn clear(&mut self, band: &Band) {
        let ShadingInputs { context, visibility, line_samples, .. } = band.inputs;
        let width = context.view.grid.width;
        let touched = if line_samples.is_empty() {
            let opaque = &visibility.opaque_bins[band.index];
            union(&opaque.columns, &visibility.transparent_bins.band(band.index).columns)
        } else {
            0..width
        };
        // Rounding outwards to whole SIMD vectors also gives whole pixels.
        let output = &mut self.output;
        output.columns = touched.start / LANES * LANES..touched.end.next_multiple_of(LANES).min(width);
        output.colors.clear();
        output.colors.resize(output.columns.len() * band.rows.len(), Vec4::ZERO);
        output.is_encoded = context.is_encoded();
    }

    /// The index of a sample in the colour buffer.
    pub(super) fn slot(&self, band: &Band, column: usize, row: usize) -> u32 {
        let columns = &self.output.columns;
        ((row - band.rows.start) * columns.len() + column - columns.start) as u32
    }

    /// Rasterizes the transparent triangles from back to front. Lines lie between two such passes:
    /// one for the fragments that are in front of a line, and an earlier one for all the others.
    fn shade_transparent(&mut self, band: &Band, in_front_of_lines: bool) {
        let ShadingInputs { context, visibility, line_samples, .. } = band.inputs;
        let view = context.view;
        for &index in &visibility.transparent_bins.band(band.index).triangles {
            let triangle = &visibility.triangles[index as usize];
            let plane = DepthPlane::new(triangle);
            triangle.for_each_span(band.rows.start as i32..band.rows.end as i32, |row, columns| {
                for column in columns {
                    let sample = IVec2::new(column, row);
                    let depth = view.format.store(plane.at(sample));
                    let is_in_front_of_line = line_samples
                        .get(view.grid.index(sample))
                        .is_some_and(|line| line.coverage > 0.0 && line.is_behind(depth, triangle, view));
                    if is_in_front_of_line != in_front_of_lines {
                        continue;
                    }
                    // A transparent fragment is tested against the depth buffer, but never written to it.
                    let has_passed = depth <= visibility.depths[view.grid.index(sample)];
                    if let Some(observer) = context.observer {
                        if !observer.allows(index, sample) {
                            continue;
                        }
                        observer.record(triangle, index, sample, depth, has_passed);
                    }
                    if has_passed {
                        let slot = self.slot(band, column as usize, row as usize);
                        let fragment = Fragment { slot, ..triangle.fragment(index, sample, depth) };
                        self.enqueue(band, Layer::Transparent, fragment);
                    }
                }
            });
        }
        self.flush(band, Layer::Transparent);
    }

    fn shade_lines(&mut self, band: &Band) {
        let width = band.inputs.context.view.grid.width;
        let lines = &band.inputs.line_samples[band.rows.start * width..band.rows.end * width];
        for (slot, line) in lines.iter().enumerate() {
            if line.coverage > 0.0 {
                let sample = IVec2::new((slot % width) as i32, (band.rows.start + slot / width) as i32);
                self.enqueue(band, Layer::Lines, Fragment { slot: slot as u32, ..line.fragment(sample) });
            }
        }
        self.flush(band, Layer::Lines);
    }

    /// Colours each sample by the number of triangles that were rasterized there.
    fn show_overdraw(&mut self, band: &Band) {
        let rows = band.rows.start as i32..band.rows.end as i32;
        for triangle in band.inputs.triangles {
            if i32::from(triangle.rect.top) >= rows.end || i32::from(triangle.rect.bottom) <= rows.start {
                continue;
            }
            // The count is kept in the alpha channel for now.
            triangle.for_each_span(rows.clone(), |row, columns| {
                let first = self.slot(band, columns.start as usize, row as usize) as usize;
                for color in &mut self.output.colors[first..first + columns.len()] {
                    color.w += 1.0;
                }
            });
        }
        for color in &mut self.output.colors {
            if color.w > 0.0 {
                *color = debug_views::heat(color.w - 1.0).extend(1.0);
            }
        }
    }

    #[inline(always)]
    pub(super) fn enqueue(&mut self, band: &Band, layer: Layer, fragment: Fragment) {
        self.queue.push(fragment);
        // The light passes of deferred shading need the whole band at once.
        if self.queue.len() == FRAGMENT_BATCH && layer != Layer::Deferred {
            self.flush(band, layer);
        }
    }

    /// Shades the queued fragments, and writes each colour into its samples.
    pub(super) fn flush(&mut self, band: &Band, layer: Layer) {
        let inputs = band.inputs;
        let settings = inputs.context.settings;
        if layer == Layer::Deferred {
            self.g_buffer.reset(self.output.columns.clone(), band.rows.clone());
            self.g_buffer.geometry_pass(inputs, &self.queue);
            self.light_runs += self.g_buffer.light_passes(inputs);
            self.colors.clear();
            self.colors.extend(self.queue.iter().map(|fragment| self.g_buffer.read(inputs, fragment)));
        } else {
            self.light_runs += self.forward.shade(inputs, &self.queue, &mut self.colors);
        }
        self.shader_runs += self.queue.len() as u64;

        if settings.show != Show::Color {
            debug_views::apply(inputs, &self.queue, &mut self.colors);
        } else if let Some(half_distance) = settings.fog {
            fog::apply(inputs.context, half_distance, &self.queue, &mut self.colors);
        }
        self.write_colors(band, layer);
        self.queue.clear();
    }

    fn write_colors(&mut self, band: &Band, layer: Layer) {
        let context = band.inputs.context;
        let stride = self.output.columns.len();
        let output = &mut self.output.colors[..];
        for (fragment, &color) in self.queue.iter().zip(&self.colors) {
            let slot = fragment.slot as usize;
            match layer {
                Layer::Opaque | Layer::Deferred if fragment.sample_mask == 1 => {
                    output[slot] = color.with_w(1.0)
                }
                Layer::Opaque | Layer::Deferred => {
                    for slot in fragment.slots(stride) {
                        output[slot] = color.with_w(1.0);
                    }
                }
                Layer::Transparent => {
                    let opacity = match context.fragment_program() {
                        Some(_) => 1.0,
                        None => blend::opacity_factor(context.material(fragment.primitive)),
                    };
                    let mode = context.alpha_mode(fragment.primitive);
                    output[slot] = blend::composite(mode, color.with_w(color.w * opacity), output[slot]);
                }
                Layer::Lines => {
                    let coverage = band.inputs.line_samples[band.rows.start * stride + slot].coverage;
                    output[slot] = output[slot].lerp(line_color(context, fragment, color), coverage);
                }
            }
        }
    }
}
