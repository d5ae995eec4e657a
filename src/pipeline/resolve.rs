//! The resolve: from samples to pixels.
//!
//! Supersampling is no more than this: draw a larger picture and average it down. The mean is
//! taken in linear light. Averaging sRGB bytes would make every edge too dark.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::Background;
use crate::color::{Rgb, Srgb};
use crate::simd::{self, Ints, LANES, Rows, Vectors, *};

/// The colours of the samples in some columns of a band, premultiplied by their coverage.
#[derive(Default)]
pub(crate) struct SampleColors {
    pub colors: Vec<Vec4>,
    /// A whole number of pixels.
    pub columns: Range<usize>,
    /// They are a GLSL shader's own numbers, and not linear light.
    pub is_encoded: bool,
}

impl SampleColors {
    pub fn reset(&mut self, columns: Range<usize>, rows: usize) {
        self.colors.clear();
        self.colors.resize(columns.len() * rows, Vec4::ZERO);
        self.columns = columns;
    }

    /// Fills the band's row of pixels number `row`, each from `scale` × `scale` samples.
    #[inline(always)]
    pub fn resolve_row<S: Simd>(
        &self,
        simd: S,
        row: usize,
        scale: usize,
        background: Rgb,
        pixels: &mut [[u8; 4]],
    ) {
        let srgb = Srgb::tables();
        let bare = [background[0], background[1], background[2], 0];
        let background = match self.is_encoded {
            true => Vec3::from(background.map(f32::from)) / 255.0,
            false => srgb.decode(background),
        };

        let width = self.columns.len();
        let samples = &self.colors[row * scale * width..][..scale * width];
        let (left, pixels) = pixels.split_at_mut(self.columns.start / scale);
        let (pixels, right) = pixels.split_at_mut(width / scale);
        left.fill(bare);
        right.fill(bare);
        for (block, pixels) in pixels.chunks_mut(LANES).enumerate() {
            let columns = block * LANES * scale..(block * LANES + pixels.len()) * scale;
            let means = match scale {
                1 => means::<1>(samples, columns),
                2 => means::<2>(samples, columns),
                _ => means::<4>(samples, columns),
            };
            let (light, opacity) = Vectors::from_rows(simd, &means);
            // Added light hides nothing, but the pixel is not bare.
            let coverage = light.x.max(light.y).max(light.z).max(opacity);
            if coverage.simd_eq(0.0).all_true() {
                pixels.fill(bare);
                continue;
            }
            let Vectors { x, y, z } = light + Vectors::splat(simd, background) * (-opacity + 1.0);
            let bytes = match self.is_encoded {
                true => [to_bytes(x), to_bytes(y), to_bytes(z)],
                false => [srgb.encode_lanes(x), srgb.encode_lanes(y), srgb.encode_lanes(z)],
            };
            let packed = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | to_bytes(coverage) << 24;
            pixels
                .iter_mut()
                .zip(packed.to_array())
                .for_each(|(pixel, packed)| *pixel = packed.to_le_bytes());
        }
    }
}

/// The means of the pixels in some `columns` of `SCALE` rows of samples.
#[inline(always)]
fn means<const SCALE: usize>(samples: &[Vec4], columns: Range<usize>) -> Rows {
    let (width, mut means) = (samples.len() / SCALE, [[0.0; 4]; LANES]);
    let rows: [&[[Vec4; SCALE]]; SCALE] =
        std::array::from_fn(|row| samples[row * width..][columns.clone()].as_chunks().0);
    for (pixel, mean) in means.iter_mut().enumerate().take(rows[0].len()) {
        let mut sum = Vec4::ZERO;
        for row in rows {
            // Light beyond white cannot be shown, and unlimited it would undo the smoothing.
            sum += row[pixel].iter().map(|sample| sample.min(Vec4::ONE)).sum::<Vec4>();
        }
        *mean = (sum / (SCALE * SCALE) as f32).into();
    }
    means
}

/// Numbers from 0 to 1 as bytes, with no curve.
#[inline(always)]
fn to_bytes<S: Simd>(values: Floats<S>) -> Ints<S> {
    (simd::clamp(values, 0.0, 1.0) * 255.0 + 0.5).to_int()
}

/// The colour behind pixel row `row` of `rows`.
pub(crate) fn background_at(background: Background, row: usize, rows: usize) -> Rgb {
    match background {
        Background::Flat(rgb) => rgb,
        Background::Gradient(top, bottom) => {
            // Blended as sRGB, in which equal steps look equal.
            let [top, bottom] = [top, bottom].map(|rgb| Vec3::from(rgb.map(f32::from)));
            let blend = top.lerp(bottom, (row as f32 + 0.5) / rows as f32) + 0.5;
            blend.to_array().map(|channel| channel as u8)
        }
    }
}
