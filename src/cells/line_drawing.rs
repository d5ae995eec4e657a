//! Chooses braille and ASCII glyphs for a picture that consists of thin lines.
//!
//! The usual choices are made for shaded surfaces. Here a dot of braille always stands for the line,
//! whether that is lighter or darker than the background, and an ASCII character stands for the
//! direction in which the line runs.

use glam::{IVec2, Vec2};
use ratatui::symbols::braille::BRAILLE;

use super::blocks::{CellPixels, rgb};
use super::{Cell, Colors, palette};
use crate::pipeline::Frame;

/// The pixels in a cell, across and down.
const CELL: IVec2 = IVec2::new(2, 4);

pub(super) fn braille(patch: &CellPixels, frame: &Frame, colors: Colors) -> Cell {
    // Of the two pixels that Wu's algorithm lights at each step, the brighter always has at least half.
    let lit = patch.pixels.iter().enumerate().filter(|(_, pixel)| pixel[3] >= 128);
    let pattern: usize = lit.map(|(index, _)| 1 << index).sum();
    let glyph = if pattern == 0 { ' ' } else { BRAILLE[pattern] };
    cell(glyph, patch, frame, colors)
}

pub(super) fn ascii(patch: &CellPixels, frame: &Frame, colors: Colors) -> Cell {
    let corner = IVec2::new(patch.column as i32, patch.row as i32) * CELL;
    let mut mass = 0.0;
    let mut moment = 0.0;
    for (index, pixel) in patch.pixels.iter().enumerate() {
        let coverage = f32::from(pixel[3]) / 255.0;
        mass += coverage;
        moment += coverage * ((index / patch.across) as f32 + 0.5);
    }
    let glyph = if mass < 0.9 { ' ' } else { line_glyph(mass, moment / mass, direction(frame, corner)) };
    cell(glyph, patch, frame, colors)
}

/// These glyphs are thin, so they take the colour of the cell's strongest pixel rather than the mean.
fn cell(glyph: char, patch: &CellPixels, frame: &Frame, colors: Colors) -> Cell {
    let ink = patch.pixels.iter().copied().max_by_key(|pixel| pixel[3]).unwrap_or_default();
    let background = palette::nearest(frame.background, colors);
    let foreground = if glyph == ' ' { background } else { palette::nearest(rgb(ink), colors) };
    Cell { glyph, foreground, background }
}

/// Chooses a character for `mass` pixels of ink whose centre lies `height` pixels below the cell's top.
fn line_glyph(mass: f32, height: f32, direction: Vec2) -> char {
    let degrees = libm::atan2f(direction.y, direction.x).to_degrees() / 2.0;
    let dot = match height {
        ..1.5 => '\'',
        ..2.5 => '-',
        _ => '.',
    };
    if mass < 1.5 {
        // A steep line that only grazes this cell is drawn by its neighbour.
        return if degrees.abs() > 50.0 { ' ' } else { dot };
    }
    match degrees.abs() {
        _ if mass > 3.5 && direction.length() < 0.2 => '+',
        ..20.0 if mass > 3.5 => '=',
        ..20.0 if height < 1.0 => '"',
        ..20.0 if height < 3.0 => '-',
        ..20.0 => '_',
        ..40.0 => dot,
        ..78.0 if degrees > 0.0 => '\\',
        ..78.0 => '/',
        _ if mass < 1.95 => ' ',
        _ => '|',
    }
}

/// The direction of the lines in the cell whose top left pixel is `corner`, from the structure tensor.
///
/// A line runs at right angles to the gradient of the coverage. The gradients on its two sides are
/// opposite, so their angles are doubled before they are summed. The result points at twice the line's
/// angle. Its length is 1 if all the lines are parallel, and near 0 where they cross.
fn direction(frame: &Frame, corner: IVec2) -> Vec2 {
    let last = IVec2::new(frame.width() as i32, frame.height() as i32) - 1;
    let coverage = |x: i32, y: i32| {
        let pixel = (corner + IVec2::new(x, y)).clamp(IVec2::ZERO, last);
        f32::from(frame.coverage(pixel.x as usize, pixel.y as usize))
    };
    let mut sum = Vec2::ZERO;
    let mut total = f32::MIN_POSITIVE;
    for y in -1..CELL.y {
        for x in -1..CELL.x {
            let [a, b, c, d] =
                [coverage(x, y), coverage(x + 1, y), coverage(x, y + 1), coverage(x + 1, y + 1)];
            let along = Vec2::new(b + d - a - c, c + d - a - b).perp();
            // Squaring a complex number doubles its angle.
            sum += along.rotate(along);
            total += along.length_squared();
        }
    }
    sum / total
}
