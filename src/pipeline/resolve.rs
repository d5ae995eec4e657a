//! The resolve: from samples to pixels.
//!
//! Supersampling is no more than this: draw a larger picture and average it down. The mean is
//! taken in linear light. Averaging sRGB bytes would make every edge too dark.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::Background;
use crate::color::{Rgb, Srgb, to_bytes};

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
    pub fn resolve_row(&self, row: usize, scale: usize, background: Rgb, pixels: &mut [[u8; 4]]) {
        let srgb = Srgb::tables();
        pixels.fill([background[0], background[1], background[2], 0]);
        let background = if self.is_encoded {
            Vec3::from(background.map(f32::from)) / 255.0
        } else {
            srgb.decode(background)
        }
        .extend(0.0);

        let width = self.columns.len();
        let samples = &self.colors[row * scale * width..][..scale * width];
        let share = 1.0 / (scale * scale) as f32;
        for (x, pixel) in pixels[self.columns.start / scale..self.columns.end / scale].iter_mut().enumerate()
        {
            let mut sum = Vec4::ZERO;
            for start in (0..scale).map(|y| y * width + x * scale) {
                // Light beyond white cannot be shown, and unlimited it would undo the smoothing.
                sum += samples[start..start + scale].iter().map(|sample| sample.min(Vec4::ONE)).sum::<Vec4>();
            }
            if sum != Vec4::ZERO {
                let mean = sum * share;
                // Added light hides nothing, but the pixel is not bare.
                let coverage = mean.max_element();
                let color = (mean + background * (1.0 - mean.w)).with_w(coverage);
                *pixel = if self.is_encoded { to_bytes(color) } else { srgb.encode_rgba(color) };
            }
        }
    }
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
