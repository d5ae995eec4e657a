//! Vertex colours as OBJ and PLY files have them.

use std::ops::Range;

use glam::Vec4;
use rayon::prelude::*;

use crate::color::to_linear;

/// Decodes sRGB colours that run from 0 to 1 or, if any is well above 1, to 255. NaN is white.
pub(super) fn linear(mut colors: Vec<Vec4>) -> Vec<Vec4> {
    let counts_bytes = |channels: Range<usize>| {
        colors.iter().any(|color| color.to_array()[channels.clone()].iter().any(|&value| value >= 2.0))
    };
    let [full, opaque] = [0..3, 3..4].map(|channels| if counts_bytes(channels) { 255.0 } else { 1.0 });
    colors.par_iter_mut().for_each(|color| {
        let share = |value: f32, full: f32| if value.is_nan() { 1.0 } else { (value / full).clamp(0.0, 1.0) };
        *color = color.truncate().map(|value| to_linear(share(value, full))).extend(share(color.w, opaque));
    });
    colors
}
