//! Lays a picture over the cells of other widgets, so that they show in place of its background.
//!
//! A pixel is the scene's colour plus the background's, weighted by the part that the scene leaves
//! uncovered. One background can therefore be exchanged for another, in linear light:
//!
//! ```text
//! result = pixel + (1 − coverage) · (new background − old background)
//! ```

use ratatui::buffer;
use ratatui::style::Color;

use super::blocks::{CellPixels, rgb};
use super::{Cell, CellStyle, Colors, Glyphs, known_rgb, palette};
use crate::color::{Rgb, Srgb};
use crate::pipeline::{Background, Frame};

/// A pixel with less coverage than this, out of 255, is too faint to replace a character underneath.
const MIN_COVERAGE: u8 = 48;

impl CellStyle {
    /// Like [`Self::cell`], but with `below` showing in place of `background`, which is what the frame was
    /// rendered on. Returns `None` if the scene leaves the cell as it is.
    pub(crate) fn cell_over(
        &self,
        below: &buffer::Cell,
        frame: &Frame,
        background: Background,
        column: usize,
        row: usize,
    ) -> Option<Cell> {
        let (across, down) = self.pixels_per_cell();
        let pixels = &mut self.gather(frame, column, row)[..across * down];
        let mut covered = 0;
        for (index, pixel) in pixels.iter().enumerate() {
            covered |= usize::from(pixel[3] >= MIN_COVERAGE) << index;
        }
        if covered == 0 {
            return None;
        }

        // These glyphs stand for the scene alone, so only their background has to change.
        let is_braille_line = self.glyphs == Glyphs::Braille && frame.is_line_drawing;
        if self.glyphs == Glyphs::Ascii || self.colors == Colors::None || is_braille_line {
            let cell = self.cell(frame, column, row);
            // A blank can stand for a dark part of the scene, which must still hide what is underneath.
            let is_mostly_covered = 2 * covered.count_ones() as usize > pixels.len();
            return (cell.glyph != ' ' || is_mostly_covered).then_some(Cell { background: below.bg, ..cell });
        }

        let mut unknown_color = None;
        for (index, pixel) in pixels.iter_mut().enumerate() {
            let y = index / across;
            let color_below = color_of_half(below, y < down / 2);
            match known_rgb(color_below) {
                Some(new) => {
                    let old = background.at(row * down + y, frame.height());
                    *pixel = exchange_background(*pixel, old, new);
                }
                None if covered >> index & 1 == 0 => unknown_color = Some(color_below),
                None => {}
            }
        }
        let patch = CellPixels { pixels, across, column, row };
        let Some(background) = unknown_color else { return Some(self.choose_glyph(&patch, frame)) };
        // A colour of the theme cannot be mixed with others, so the glyph has to cut the scene out.
        let foreground = palette::nearest(rgb(patch.mean(covered)), self.colors);
        Some(Cell { glyph: self.patterns()[covered], foreground, background })
    }
}

/// The colour of the upper or the lower half of a cell. It is the background, unless the cell is part of
/// another picture made of half blocks.
fn color_of_half(cell: &buffer::Cell, is_upper: bool) -> Color {
    match (cell.symbol(), is_upper) {
        ("█", _) | ("▀", true) | ("▄", false) => cell.fg,
        _ => cell.bg,
    }
}

fn exchange_background(pixel: [u8; 4], old: Rgb, new: Rgb) -> [u8; 4] {
    let srgb = Srgb::tables();
    let color = srgb.decode_rgba(pixel);
    let change = (srgb.decode(new) - srgb.decode(old)) * (1.0 - color.w);
    srgb.encode_rgba(color + change.extend(0.0))
}
