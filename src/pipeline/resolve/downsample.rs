//! Averaging samples into pixels, which is all that supersampling (SSAA) needs beyond a larger grid.
//!
//! The mean is taken in linear light. Averaging sRGB bytes would make every edge too dark: half of
//! white's light is stored as 188, not 128.

use std::ops::Range;

use glam::{Vec3, Vec4};

use crate::color::{Rgb, Srgb};
use crate::pipeline::shade::ColorBand;
use crate::simd::{self, Floats, Ints, LANES, Rows, Vectors, *};

/// Fills the band's pixel row number `row`. Each pixel is the mean of `scale` × `scale` samples.
/// The code resolves sixteen pixels at once, with one SIMD lane for each.
#[inline(always)]
pub(crate) fn resolve_row<S: Simd>(
    simd: S,
    band: &ColorBand,
    row: usize,
    scale: usize,
    background: Rgb,
    pixels: &mut [[u8; 4]],
) {
    let srgb = Srgb::tables();
    let empty_pixel = [background[0], background[1], background[2], 0];
    let background =
        if band.is_encoded { Vec3::from(background.map(f32::from)) / 255.0 } else { srgb.decode(background) };

    // Nothing was drawn to the left or to the right of the band's columns.
    let width = band.columns.len();
    let samples = &band.colors[row * scale * width..][..scale * width];
    let (left, pixels) = pixels.split_at_mut(band.columns.start / scale);
    let (pixels, right) = pixels.split_at_mut(width / scale);
    left.fill(empty_pixel);
    right.fill(empty_pixel);

    for (block, pixels) in pixels.chunks_mut(LANES).enumerate() {
        let columns = block * LANES * scale..(block * LANES + pixels.len()) * scale;
        let means = match scale {
            1 => means::<1>(samples, columns),
            2 => means::<2>(samples, columns),
            _ => means::<4>(samples, columns),
        };
        let (color, alpha) = Vectors::from_rows(simd, &means);
        // Additive blending leaves the alpha at 0, but such a pixel does not count as empty.
        let coverage = color.x.max(color.y).max(color.z).max(alpha);
        if coverage.simd_eq(0.0).all_true() {
            pixels.fill(empty_pixel);
            continue;
        }
        let Vectors { x, y, z } = color + Vectors::splat(simd, background) * (-alpha + 1.0);
        let [red, green, blue] = if band.is_encoded {
            [to_bytes(x), to_bytes(y), to_bytes(z)]
        } else {
            [srgb.encode_simd(x), srgb.encode_simd(y), srgb.encode_simd(z)]
        };
        let packed = red | green << 8 | blue << 16 | to_bytes(coverage) << 24;
        for (pixel, packed) in pixels.iter_mut().zip(packed.to_array()) {
            *pixel = packed.to_le_bytes();
        }
    }
}

/// The means of up to sixteen pixels, which lie in `columns` of `SCALE` rows of samples.
#[inline(always)]
fn means<const SCALE: usize>(samples: &[Vec4], columns: Range<usize>) -> Rows {
    let width = samples.len() / SCALE;
    // `rows[row][pixel]` holds one row of one pixel's samples.
    let rows: [&[[Vec4; SCALE]]; SCALE] =
        std::array::from_fn(|row| samples[row * width..][columns.clone()].as_chunks().0);
    let mut means = [[0.0; 4]; LANES];
    for (pixel, mean) in means.iter_mut().enumerate().take(rows[0].len()) {
        let mut sum = Vec4::ZERO;
        for row in rows {
            // A sample brighter than white would outweigh the others and undo the smoothing.
            sum += row[pixel].iter().map(|sample| sample.min(Vec4::ONE)).sum::<Vec4>();
        }
        *mean = (sum / (SCALE * SCALE) as f32).into();
    }
    means
}

/// Converts numbers from 0 to 1 into bytes, without the sRGB curve.
#[inline(always)]
fn to_bytes<S: Simd>(values: Floats<S>) -> Ints<S> {
    (simd::clamp(values, 0.0, 1.0) * 255.0 + 0.5).to_int()
}
