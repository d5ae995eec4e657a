//! Fog: the farther a surface, the more of the background's colour it takes.

use glam::{Vec3, Vec4};

use super::interpolate::Fragment;
use super::resolve::background_at;
use super::scanline::SUBPIXELS;
use super::view::Context;
use crate::color::{Rgb, Srgb};

/// Fogs `colors` so that half of what is `half_way` from the eye remains. The square in the
/// exponent keeps what is near clear.
pub(crate) fn apply(context: Context, half_way: f64, fragments: &[Fragment], colors: &mut [Vec4]) {
    let Context { view, settings, .. } = context;
    let decode = |rgb: Rgb| {
        if context.is_encoded() { Vec3::from(rgb.map(f32::from)) / 255.0 } else { Srgb::tables().decode(rgb) }
    };
    for (fragment, color) in fragments.iter().zip(colors) {
        let thickness = view.distance(fragment.depth) * view.unit / half_way;
        let row = (fragment.at.y / SUBPIXELS) as usize / view.grid.scale;
        let mist = decode(background_at(settings.background, row, view.grid.height / view.grid.scale));
        *color = mist.lerp(color.truncate(), libm::exp2(-thickness * thickness) as f32).extend(color.w);
    }
}
