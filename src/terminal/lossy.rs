//! Approximates a cell of half blocks, by weighing its error against its size in bytes.
//!
//! A cell can be left as it is, drawn in the colours that the terminal already has, or drawn with one or
//! two new colours. Each choice has the cost `error + price × bytes`, and the lowest cost wins. Video
//! encoders call this rate-distortion optimization. As the price rises, more cells become a plain space in
//! the mean colour of their halves, so the picture gets coarser but stays smooth.

use glam::Vec3;
use ratatui::style::Color;

use super::cell::{Cell, rgb};
use super::seams::Seams;
use super::sgr::Attributes;
use crate::cells::palette;

/// The eye notices a wrong hue far sooner than a wrong brightness, so that error counts this much more.
const HUE_WEIGHT: f32 = 5.0;
/// The size of a colour such as `CSI 38;2;120;130;90 m`. It counts for less than its 18 bytes, because
/// the cells that follow can often use it too.
const COLOR_BYTES: f32 = 14.0;
const BLOCK_BYTES: f32 = 3.0;
const SPACE_BYTES: f32 = 1.0;
/// How many of the following cells have a say in a new colour.
pub(super) const LOOKAHEAD: usize = 6;

/// Chooses what to send for one cell.
pub(super) struct Approximation<'a> {
    /// The colours that the upper and the lower half should have.
    pub halves: [Color; 2],
    /// The cells that should follow this one in its row.
    pub following: &'a [Cell],
    /// No channel may be further than this from its target.
    pub tolerance: u8,
    pub seams: Seams,
}

impl Approximation<'_> {
    /// Returns the cell to write, or `None` if it is better to leave `shown` on the screen. It takes
    /// `move_bytes` to bring the cursor to the cell.
    pub fn choose(&self, shown: &Cell, current: Attributes, move_bytes: usize) -> Option<Cell> {
        // At this price, an error of half the tolerance in one pixel is about worth a new colour.
        let price = f32::from(self.tolerance) * f32::from(self.tolerance) / 16.0;
        // A move counts for half, because it also brings the cursor to the cells that follow.
        let move_cost = price * move_bytes as f32 / 2.0;
        let mut best = None;
        let mut lowest_cost = shown.halves().map_or(f32::INFINITY, |halves| self.error(halves));
        if lowest_cost <= move_cost + price * SPACE_BYTES {
            return None;
        }
        let mut consider = |glyph: char, foreground: Color, background: Color| {
            let cell = Cell::of_picture(glyph, foreground, background);
            let Some(halves) = cell.halves() else { return };
            let is_seamless = glyph == ' ' || glyph == self.seams.clean_glyph;
            if !is_seamless && self.seams.are_visible(foreground, background) {
                return;
            }
            let mut bytes = if glyph == ' ' { SPACE_BYTES } else { BLOCK_BYTES };
            bytes += if foreground == current.foreground { 0.0 } else { COLOR_BYTES };
            bytes += if background == current.background { 0.0 } else { COLOR_BYTES };
            let cost = self.error(halves) + price * bytes + move_cost;
            if cost < lowest_cost {
                lowest_cost = cost;
                best = Some(cell);
            }
        };

        let [upper, lower] = self.halves;
        let mean = self.new_color(midpoint(upper, lower));
        let [upper, lower] = [self.new_color(upper), self.new_color(lower)];
        consider(' ', current.foreground, current.background);
        consider(' ', current.foreground, mean);
        consider('█', current.foreground, current.background);
        for (glyph, new_foreground, new_background) in [('▀', upper, lower), ('▄', lower, upper)] {
            for foreground in [current.foreground, new_foreground] {
                for background in [current.background, new_background] {
                    consider(glyph, foreground, background);
                }
            }
        }
        best
    }

    fn error(&self, [upper, lower]: [Color; 2]) -> f32 {
        visible_error(upper, self.halves[0], self.tolerance)
            + visible_error(lower, self.halves[1], self.tolerance)
    }

    /// Chooses the colour to send for `wanted`. It is the mean of `wanted` and the similar colours that
    /// follow, so that it can serve them too.
    fn new_color(&self, wanted: Color) -> Color {
        let Color::Rgb(r, g, b) = wanted else { return wanted };
        let reach = self.tolerance / 2;
        let mut sum = vector([r, g, b]);
        let mut count = 1.0;
        for cell in self.following {
            for half in [cell.foreground, cell.background] {
                if let Color::Rgb(r, g, b) = half
                    && is_similar(half, wanted, reach)
                {
                    sum += vector([r, g, b]);
                    count += 1.0;
                }
            }
        }
        let [r, g, b] = (sum / count + 0.5).to_array().map(|channel| channel as u8);
        shortest_form(Color::Rgb(r, g, b), self.tolerance)
    }
}

fn vector(rgb: [u8; 3]) -> Vec3 {
    Vec3::from(rgb.map(f32::from))
}

/// How wrong `shown` looks in place of `wanted`, as a sum of squared differences. It is infinite if a
/// channel differs by more than `tolerance`.
///
/// The difference is split into two parts. The part along `wanted` only makes that colour lighter or
/// darker, and the rest changes its hue or saturation.
#[inline]
fn visible_error(shown: Color, wanted: Color, tolerance: u8) -> f32 {
    if shown == wanted {
        return 0.0;
    }
    let (Some(shown), Some(wanted)) = (rgb(shown), rgb(wanted)) else { return f32::INFINITY };
    let difference = vector(shown) - vector(wanted);
    if difference.abs().max_element() > f32::from(tolerance) {
        return f32::INFINITY;
    }
    // Black has no direction, so a little grey is added.
    let direction = vector(wanted) + 4.0;
    let along = difference.dot(direction);
    let in_brightness = along * along / direction.length_squared();
    let in_hue = difference.length_squared() - in_brightness;
    in_brightness + HUE_WEIGHT * in_hue
}

/// Whether `shown` looks no worse in place of `wanted` than a grey that is off by `tolerance` would.
#[inline]
pub(super) fn is_similar(shown: Color, wanted: Color, tolerance: u8) -> bool {
    visible_error(shown, wanted, tolerance) <= 3.0 * f32::from(tolerance) * f32::from(tolerance)
}

/// Replaces an RGB colour by a palette entry if nobody could tell them apart, because an index takes about
/// half as many bytes as three channels. A colour may be used for a whole row of the background, where
/// even a small error would show as a band.
#[inline]
pub(super) fn shortest_form(color: Color, tolerance: u8) -> Color {
    const INVISIBLE: u8 = 4;
    let Color::Rgb(r, g, b) = color else { return color };
    let entry = Color::Indexed(palette::nearest_256([r, g, b]));
    if tolerance > 0 && is_similar(entry, color, (tolerance / 2).min(INVISIBLE)) { entry } else { color }
}

fn midpoint(a: Color, b: Color) -> Color {
    match (a, b) {
        (Color::Rgb(r1, g1, b1), Color::Rgb(r2, g2, b2)) => {
            Color::Rgb(r1.midpoint(r2), g1.midpoint(g2), b1.midpoint(b2))
        }
        _ => a,
    }
}
