//! Converts between sRGB and linear colour.
//!
//! Image files and terminals use sRGB, which spends more of its 256 values on dark shades, where the eye
//! is more sensitive. Its values are therefore not proportional to the amount of light: half the light
//! of white (255) is 188, not 128. Lighting, blending and averaging add up light, so they need linear
//! values. Colours are decoded to linear on the way in, and encoded to sRGB on the way out.
//!
//! The transfer function, often called the gamma curve, is defined in IEC 61966-2-1.

use std::sync::LazyLock;

use glam::{Vec3, Vec4};

use crate::simd::{self, Floats, Ints, *};

/// Red, green and blue as sRGB bytes.
pub type Rgb = [u8; 3];

/// The number of entries in the encoding table. Near black, two neighbouring sRGB bytes differ by only
/// 1/3294 in linear light. The table has to be finer than that, or some bytes would change when they
/// were decoded and encoded again.
const ENCODE_STEPS: usize = 1 << 14;

/// Lookup tables for both directions, which are much faster than computing the curve. Call
/// [`Srgb::tables`] once before a loop, rather than for each pixel.
pub(crate) struct Srgb {
    decode: [f32; 256],
    encode: [u8; ENCODE_STEPS],
}

impl Srgb {
    pub fn tables() -> &'static Self {
        static TABLES: LazyLock<Srgb> = LazyLock::new(|| {
            let mut encode = [255; ENCODE_STEPS];
            let mut start = 0;
            // Each byte gets all the linear values up to the point halfway to the next byte.
            for byte in 0..255 {
                let halfway = to_linear((f32::from(byte) + 0.5) / 255.0);
                let end = (halfway * (ENCODE_STEPS - 1) as f32).ceil() as usize;
                encode[start..end].fill(byte);
                start = end;
            }
            let decode = std::array::from_fn(|byte| to_linear(byte as f32 / 255.0));
            Srgb { decode, encode }
        });
        &TABLES
    }

    /// Converts sRGB bytes to a linear colour.
    #[inline]
    pub fn decode(&self, rgb: Rgb) -> Vec3 {
        Vec3::from(rgb.map(|byte| self.decode[usize::from(byte)]))
    }

    /// Like [`Self::decode`], with alpha. Alpha is not an amount of light, so it is only scaled.
    #[inline]
    pub fn decode_rgba(&self, [r, g, b, a]: [u8; 4]) -> Vec4 {
        self.decode([r, g, b]).extend(f32::from(a) / 255.0)
    }

    /// Converts a linear colour and its alpha to bytes. Values outside the range from 0 to 1 are clamped.
    #[inline]
    pub fn encode_rgba(&self, linear: Vec4) -> [u8; 4] {
        const TOP: f32 = (ENCODE_STEPS - 1) as f32;
        let steps = (linear * Vec4::new(TOP, TOP, TOP, 255.0) + 0.5).to_array();
        let byte = |step: f32| self.encode[usize::from(step as u16).min(ENCODE_STEPS - 1)];
        [byte(steps[0]), byte(steps[1]), byte(steps[2]), steps[3] as u8]
    }

    /// Encodes one channel of sixteen colours at once, with SIMD.
    #[inline(always)]
    pub fn encode_simd<S: Simd>(&self, linear: Floats<S>) -> Ints<S> {
        let steps: Ints<S> = (simd::clamp(linear, 0.0, 1.0) * (ENCODE_STEPS - 1) as f32 + 0.5).to_int();
        let mut bytes = steps.to_array();
        for byte in &mut bytes {
            // The remainder changes nothing, but it lets the compiler leave out the bounds check.
            *byte = self.encode[*byte as usize % ENCODE_STEPS].into();
        }
        Ints::load_array(linear.simd, bytes)
    }
}

/// Converts one sRGB channel to linear light. Both run from 0 to 1.
pub(crate) fn to_linear(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { libm::powf((encoded + 0.055) / 1.055, 2.4) }
}

/// Scales numbers between 0 and 1 to bytes, without applying the sRGB curve.
#[inline]
pub(crate) fn to_bytes(color: Vec4) -> [u8; 4] {
    (color * 255.0 + 0.5).to_array().map(|channel| channel as u8)
}

/// The inverse of [`to_linear`].
#[cfg(feature = "glsl")]
pub(crate) fn from_linear(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055 }
}

/// Converts an sRGB colour that is written as `0xRRGGBB` to a linear colour.
pub(crate) fn hex(rgb: u32) -> Vec3 {
    let [_, r, g, b] = rgb.to_be_bytes();
    Srgb::tables().decode([r, g, b])
}

/// How bright a linear colour looks. The weights, from ITU-R BT.709, reflect that the eye is most
/// sensitive to green.
pub(crate) fn luminance(linear: Vec3) -> f32 {
    linear.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// A quick estimate of how bright an sRGB colour looks, from 0 to 255. It applies the weights of
/// [`luminance`], in 256ths, directly to the sRGB bytes.
pub(crate) fn luma([r, g, b]: Rgb) -> u8 {
    ((54 * u32::from(r) + 183 * u32::from(g) + 19 * u32::from(b)) >> 8) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_the_round_trip() {
        let srgb = Srgb::tables();
        for byte in 0..=255 {
            assert_eq!(srgb.encode_rgba(srgb.decode_rgba([byte; 4])), [byte; 4]);
        }
    }

    #[test]
    fn half_the_light_is_188_and_the_rest_clamps() {
        let encoded = Srgb::tables().encode_rgba(Vec4::new(0.5, -1.0, 9.0, f32::NAN));
        assert_eq!(encoded, [188, 0, 255, 0]);
    }
}
