//! The opaque layer: from what the z-buffer holds to fragments, in the order that suits the shader.

use std::ops::Range;

use fearless_simd::u32x16;
use glam::{IVec2, Vec4};

use super::band::{Band, Painter, Pass};
use crate::pipeline::depth::NO_TRIANGLE;
use crate::pipeline::interpolate::Fragment;
use crate::pipeline::tile::{self, SIDE};
use crate::pipeline::{Antialias, msaa, plain};
use crate::simd::{LANES, dispatch, set_bits, *};

impl Painter {
    pub fn paint_opaque(&mut self, band: &Band, pass: Pass) {
        let (inputs, surfaces, columns) = (band.inputs, band.surfaces, self.samples.columns.clone());
        let (context, filled) = (inputs.context, &surfaces.filled[band.index].triangles);
        if context.settings.antialias == Antialias::Msaa4 && context.view.grid.scale == 2 {
            for row in band.rows.clone().step_by(2) {
                for column in columns.clone().step_by(2) {
                    let slot = self.slot(band, column, row);
                    msaa::fragments(surfaces, context.view.grid.width, column, row, |fragment| {
                        self.enqueue(band, pass, Fragment { slot, ..fragment })
                    });
                }
            }
        } else if inputs.colorist().is_some() {
            for strip in strips(columns) {
                band.rows.clone().for_each(|row| self.enqueue_nearest(band, pass, strip.clone(), row));
            }
        } else if plain::suits(inputs)
            && dispatch!(context.lanes, _simd => self.plain.prepare(inputs, filled))
        {
            self.paint_plain(band);
        } else {
            band.rows.clone().for_each(|row| self.enqueue_nearest(band, pass, columns.clone(), row));
        }
        self.flush(band, pass);
    }

    /// Shades what is plain at once, and queues the rest.
    fn paint_plain(&mut self, band: &Band) {
        dispatch!(band.inputs.context.lanes, simd => for top in band.rows.clone().step_by(SIDE) {
            for left in self.samples.columns.clone().step_by(SIDE) {
                self.paint_tile(simd, band, left, top);
            }
        });
    }

    #[inline(always)]
    fn paint_tile<S: Simd>(&mut self, simd: S, band: &Band, left: usize, top: usize) {
        let (width, columns) = (band.inputs.context.view.grid.width, self.samples.columns.clone());
        let sample = |lane: usize| (left + lane % SIDE, top + lane / SIDE);
        let is_within = |(column, row): (usize, usize)| column < columns.end && row < band.rows.end;
        let (is_whole, nearest) = (is_within(sample(LANES - 1)), &band.surfaces.nearest);
        let triangles = match is_whole {
            true => tile::read(&nearest[top * width + left..], width),
            false => std::array::from_fn(|lane| match sample(lane) {
                (column, row) if is_within((column, row)) => nearest[row * width + column],
                _ => NO_TRIANGLE,
            }),
        };
        let triangles = u32x16::load_array(simd, triangles);
        let covered = triangles.simd_ne(NO_TRIANGLE).to_bitmask();
        if covered == 0 {
            return;
        }
        let (colors, others) =
            self.plain.shade(simd, band.inputs, IVec2::new(left as i32, top as i32), triangles);
        let shaded = u64::from((covered & !others).count_ones());
        self.cost.shader_runs += shaded;
        self.cost.light_runs += shaded * band.inputs.rig.lamps.len() as u64;

        let (colors, first) = (colors.map(Vec4::from), self.slot(band, left, top) as usize);
        let slots = &mut self.samples.colors[first..];
        if is_whole {
            tile::write(colors, slots, columns.len());
        } else {
            set_bits(covered)
                .for_each(|lane| slots[lane / SIDE * columns.len() + lane % SIDE] = colors[lane]);
        }
        for (column, row) in set_bits(others).map(sample) {
            self.enqueue_nearest(band, Pass::Opaque, column..column + 1, row);
        }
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
}

/// The columns of a band in strips eight wide. Neighbours mostly take the same branches, so a run
/// down a strip wastes fewer lanes than one on a row.
pub(crate) fn strips(columns: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    columns.clone().step_by(8).map(move |left| left..columns.end.min(left + 8))
}
