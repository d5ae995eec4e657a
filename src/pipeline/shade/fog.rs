//! Fog: the farther away a surface is, the more it takes on the colour of the background.
//!
//! The share of its own colour that remains is `2^−(distance / half_distance)²`. Squaring the
//! distance keeps what is near clear.

use glam::{Vec3, Vec4};

use crate::color::Srgb;
use crate::pipeline::base::Fragment;
use crate::pipeline::setup::Context;

/// Adds fog to `colors`. At `half_distance` from the eye, half of a surface's colour remains.
pub(super) fn apply(context: Context, half_distance: f64, fragments: &[Fragment], colors: &mut [Vec4]) {
    let Context { view, settings, .. } = context;
    for (fragment, color) in fragments.iter().zip(colors) {
        let row = fragment.sample().y as usize / view.grid.scale;
        let background = settings.background.at(row, view.grid.height / view.grid.scale);
        let fog_color = if context.is_encoded() {
            Vec3::from(background.map(f32::from)) / 255.0
        } else {
            Srgb::tables().decode(background)
        };
        let thickness = view.distance(fragment.depth) * view.unit / half_distance;
        let remaining = libm::exp2(-thickness * thickness) as f32;
        *color = fog_color.lerp(color.truncate(), remaining).extend(color.w);
    }
}
