//! The opaque layer: reading the visibility buffer, and making a fragment for each covered sample.

use std::ops::Range;

use glam::IVec2;

use super::band::Layer;
use super::{Band, BandShader, msaa, untextured_simd};
use crate::pipeline::base::{Antialias, Fragment};
use crate::simd::dispatch;

impl BandShader {
    pub(super) fn shade_opaque(&mut self, band: &Band, layer: Layer) {
        let inputs = band.inputs;
        let context = inputs.context;
        let columns = self.output.columns.clone();
        let triangles = &inputs.visibility.opaque_bins[band.index].triangles;
        if context.settings.antialias == Antialias::Msaa4 && context.view.grid.scale == 2 {
            self.enqueue_multisampled(band, layer);
        } else if context.fragment_program().is_some() {
            for strip in strips(columns) {
                for row in band.rows.clone() {
                    self.enqueue_row(band, layer, strip.clone(), row);
                }
            }
        } else if untextured_simd::is_applicable(inputs)
            && dispatch!(context.simd_level, _simd => self.untextured.prepare(inputs, triangles))
        {
            // With default settings, a model without textures or vertex colours takes this shortcut.
            // It applies the same lighting model as the general case below, which is the one to read.
            self.shade_untextured(band);
        } else {
            for row in band.rows.clone() {
                self.enqueue_row(band, layer, columns.clone(), row);
            }
        }
        self.flush(band, layer);
    }

    /// Queues a fragment for each sample in a part of a row that a triangle covers.
    pub(super) fn enqueue_row(&mut self, band: &Band, layer: Layer, columns: Range<usize>, row: usize) {
        let inputs = band.inputs;
        let row_start = row * inputs.context.view.grid.width;
        let triangle_ids = &inputs.visibility.triangle_ids[row_start..][columns.clone()];
        let depths = &inputs.visibility.depths[row_start..][columns.clone()];
        let first_slot = self.slot(band, columns.start, row);
        for (offset, (&index, &depth)) in triangle_ids.iter().zip(depths).enumerate() {
            if let Some(triangle) = inputs.triangles.get(index as usize) {
                let sample = IVec2::new((columns.start + offset) as i32, row as i32);
                let slot = first_slot + offset as u32;
                self.enqueue(band, layer, Fragment { slot, ..triangle.fragment(index, sample, depth) });
            }
        }
    }

    /// Queues a fragment for each triangle in each pixel.
    fn enqueue_multisampled(&mut self, band: &Band, layer: Layer) {
        let width = band.inputs.context.view.grid.width;
        for row in band.rows.clone().step_by(2) {
            for column in self.output.columns.clone().step_by(2) {
                let slot = self.slot(band, column, row);
                msaa::for_each_fragment(band.inputs.visibility, width, column, row, |fragment| {
                    self.enqueue(band, layer, Fragment { slot, ..fragment });
                });
            }
        }
    }
}

/// Divides columns into strips that are eight samples wide. A GLSL shader runs on 64 fragments at
/// once, and neighbours mostly take the same branches. A block of 8 × 8 therefore leaves fewer SIMD
/// lanes idle than a row of 64 does.
pub(in crate::pipeline) fn strips(columns: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    columns.clone().step_by(8).map(move |left| left..columns.end.min(left + 8))
}
