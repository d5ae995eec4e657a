//! Ordered dithering, for terminals that have only 256 or 16 colours.
//!
//! A colour that lies between two palette entries is shown as a fine pattern of both. Each pixel has a
//! threshold, taken from a Bayer matrix, that decides which of the two it gets.
//!
//! The thresholds are fixed to the screen, so a cell changes only when its own colour does. Error
//! diffusion, the usual alternative, would make the whole picture shimmer at the slightest motion, and
//! every cell would have to be sent again.
//!
//! xterm's palette has the 16 ANSI colours, then a cube of 6 × 6 × 6 colours, and then 24 greys.

use glam::Vec3;
use ratatui::style::Color;

use super::Colors;
use crate::color::{Rgb, luma};

/// The six values that a channel can have in the colour cube, which takes up indices 16 to 231.
const CUBE: [u8; 6] = [0, 95, 135, 175, 215, 255];

/// Typical values of the 16 ANSI colours. The real ones depend on the terminal's theme.
const ANSI: [u32; 16] = [
    0x000000, 0xc02020, 0x20b020, 0xc0a820, 0x2040d0, 0xb830b8, 0x20b0b8, 0xc8c8c8, 0x686868, 0xff5050,
    0x50ff50, 0xffff50, 0x6080ff, 0xff50ff, 0x50ffff, 0xffffff,
];

/// The colour at an index of the xterm palette.
pub(crate) fn rgb_of(index: u8) -> Rgb {
    match index {
        0..16 => {
            let [_, r, g, b] = ANSI[usize::from(index)].to_be_bytes();
            [r, g, b]
        }
        16..232 => [36, 6, 1].map(|stride| CUBE[usize::from((index - 16) / stride % 6)]),
        232.. => [8 + 10 * (index - 232); 3],
    }
}

/// The index of the closest colour in the cube or among the greys. The first 16 entries are not used,
/// because themes change them.
pub(crate) fn nearest_256(rgb: Rgb) -> u8 {
    let level = |value: u8| if value < 48 { 0 } else { (value.max(75) - 35) / 40 };
    let in_cube = 16 + 36 * level(rgb[0]) + 6 * level(rgb[1]) + level(rgb[2]);
    let mean = rgb.iter().map(|&value| u16::from(value)).sum::<u16>() / 3;
    let grey = 232 + (mean.saturating_sub(3) / 10).min(23) as u8;
    if difference(rgb, rgb_of(in_cube)) <= difference(rgb, rgb_of(grey)) { in_cube } else { grey }
}

fn nearest_index(rgb: Rgb, colors: Colors) -> u8 {
    match colors {
        Colors::Ansi16 => (0..16).min_by_key(|&index| difference(rgb, rgb_of(index))).unwrap_or(0),
        _ => nearest_256(rgb),
    }
}

/// A squared distance between two colours, in which an error in hue counts more than one in brightness.
fn difference(a: Rgb, b: Rgb) -> i32 {
    let [r, g, b] = [0, 1, 2].map(|channel| i32::from(a[channel]) - i32::from(b[channel]));
    2 * (r * r + g * g + b * b) + (r - g).pow(2) + (g - b).pow(2) + (b - r).pow(2)
}

/// The closest colour that the terminal has.
pub(crate) fn nearest(rgb: Rgb, colors: Colors) -> Color {
    match colors {
        Colors::True => Color::Rgb(rgb[0], rgb[1], rgb[2]),
        Colors::None => Color::Reset,
        _ => Color::Indexed(nearest_index(rgb, colors)),
    }
}

/// Chooses between the two palette colours on either side of `rgb`, according to `threshold`. Averaged
/// over all thresholds from 0 to 1, the result is as close to `rgb` as those two colours allow.
pub(crate) fn dithered(rgb: Rgb, colors: Colors, threshold: f32) -> Color {
    let vector = |rgb: Rgb| Vec3::from(rgb.map(f32::from));
    let rgb = without_faint_tint(rgb, colors);
    let first = nearest_index(rgb, colors);
    let start = vector(rgb_of(first));
    let error = vector(rgb) - start;
    // To find the second colour, go from the first one past `rgb` until another entry is the nearest.
    let beyond =
        |factor: f32| nearest_index((start + error * factor).to_array().map(|value| value as u8), colors);
    let second = [2.0, 4.0, 8.0].into_iter().map(beyond).find(|&index| index != first).unwrap_or(first);
    // Projecting `rgb` onto the line between the two gives the share of pixels that get the second.
    let step = vector(rgb_of(second)) - start;
    let share = error.dot(step) / step.length_squared().max(1.0);
    // The two colours swap roles halfway between them. Flipping the threshold keeps the pattern from
    // jumping there.
    let threshold = if first < second { threshold } else { 1.0 - threshold };
    Color::Indexed(if share > threshold { second } else { first })
}

/// A palette has fine steps of grey but coarse steps of hue, so a faint tint would come out as
/// pink and green blotches. Such colours are shown as grey.
fn without_faint_tint(rgb: Rgb, colors: Colors) -> Rgb {
    let faint = if colors == Colors::Ansi16 { 48.0 } else { 36.0 };
    let color = Vec3::from(rgb.map(f32::from));
    let tint = color.max_element() - color.min_element();
    // A tint is kept if it is strong, or if it is large in proportion to the colour, as in a dark red.
    let by_strength = (tint - faint) / 16.0;
    let by_saturation = tint / color.max_element().max(1.0) * 5.0 - 2.0;
    let kept = by_strength.max(by_saturation).clamp(0.0, 1.0);
    (Vec3::splat(luma(rgb).into()).lerp(color, kept) + 0.5).to_array().map(|channel| channel as u8)
}

/// The threshold of a pixel, between 0 and 1. It is `(n + 0.5) / 16`, where `n` comes from this Bayer
/// matrix, repeated across the screen:
///
/// ```text
///  0  8  2 10
/// 12  4 14  6
///  3 11  1  9
/// 15  7 13  5
/// ```
pub(crate) fn bayer_threshold(x: usize, y: usize) -> f32 {
    let two_by_two = |x: usize, y: usize| 2 * ((x ^ y) & 1) + (y & 1);
    ((4 * two_by_two(x, y) + two_by_two(x / 2, y / 2)) as f32 + 0.5) / 16.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn palette_colours_are_their_own_nearest() {
        assert_eq!([196, 75, 244].map(rgb_of), [[255, 0, 0], [95, 175, 255], [128; 3]]);
        for index in 16..=255 {
            assert_eq!(nearest_256(rgb_of(index)), index);
        }
    }

    #[test]
    fn a_dithered_patch_averages_to_its_colour() {
        for (red, colors) in [(100, Colors::Ansi256), (150, Colors::Ansi256), (240, Colors::Ansi256)] {
            let shown = (0..16).map(|i| match dithered([red, 0, 0], colors, bayer_threshold(i % 4, i / 4)) {
                Color::Indexed(index) => f32::from(rgb_of(index)[0]),
                other => panic!("{other:?}"),
            });
            assert!((shown.sum::<f32>() / 16.0 - f32::from(red)).abs() <= 40.0 / 32.0);
        }
    }
}
