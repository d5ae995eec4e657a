//! Converts the vertex colours of OBJ, PLY and OFF files to linear light.

use std::ops::Range;

use glam::Vec4;
use rayon::prelude::*;

use crate::color::to_linear;

/// Decodes sRGB colours. The files do not state their range, so it is taken as 0 to 255 if any
/// value is 2 or more, and as 0 to 1 otherwise. NaN stands for a missing value, and becomes 1
/// (white or opaque).
pub(super) fn decode_srgb(mut colors: Vec<Vec4>) -> Vec<Vec4> {
    let full_scale = |channels: Range<usize>| {
        let is_large = |color: &Vec4| color.to_array()[channels.clone()].iter().any(|&value| value >= 2.0);
        if colors.iter().any(is_large) { 255.0 } else { 1.0 }
    };
    let rgb_scale = full_scale(0..3);
    let alpha_scale = full_scale(3..4);
    let normalize =
        |value: f32, scale: f32| if value.is_nan() { 1.0 } else { (value / scale).clamp(0.0, 1.0) };
    colors.par_iter_mut().for_each(|color| {
        let rgb = color.truncate().map(|value| to_linear(normalize(value, rgb_scale)));
        *color = rgb.extend(normalize(color.w, alpha_scale));
    });
    colors
}
