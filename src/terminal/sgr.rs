//! Writes one cell in as few bytes as possible, with SGR ("select graphic rendition") sequences.
//!
//! A terminal draws each character in its current colours, which stay in force until they are changed.
//! `CSI 38;2;R;G;B m` sets the foreground, and `CSI 38;5;N m` sets it to entry N of the palette. With 48
//! in place of 38, they set the background.
//!
//! Changing a colour takes up to 17 bytes, while a block glyph takes only 3. So it pays to choose the
//! glyph that suits the current colours. For example, if the foreground is red and the background is
//! blue, a cell that is blue above and red below is written as `▄`, with no change of colour at all.

use ratatui::style::{Color, Modifier};

use super::cell::{Cell, color_distance};
use super::seams::Seams;

/// The colours and the text style in which the terminal will draw the next character.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Attributes {
    pub foreground: Color,
    pub background: Color,
    pub modifier: Modifier,
}

impl Attributes {
    /// Writes a cell that looks exactly like `wanted`, with whichever block glyph takes the fewest bytes.
    #[inline]
    pub fn write_cheapest(&mut self, wanted: &Cell, seams: Seams, out: &mut Vec<u8>) -> Cell {
        let mut cell = *wanted;
        if let Some(halves) = wanted.halves() {
            (cell.glyph, cell.foreground, cell.background) = self.choose_block(halves, seams);
        }
        self.write(&cell, out);
        cell
    }

    /// Writes a cell with the glyph and the colours that it has.
    #[inline]
    pub fn write(&mut self, cell: &Cell, out: &mut Vec<u8>) {
        // A plain space does not show the foreground colour, so there is no need to change it.
        let is_blank = cell.glyph == ' ' && cell.modifier.is_empty();
        let foreground = if is_blank { self.foreground } else { cell.foreground };
        self.set(Self { foreground, background: cell.background, modifier: cell.modifier }, out);
        write_character(cell.glyph, out);
        for &mark in cell.marks.iter().take_while(|&&mark| mark != 0) {
            write_character(char::from_u32(mark.into()).unwrap_or_default(), out);
        }
    }

    /// Chooses the glyph, foreground and background that show two halves with the fewest changes of colour.
    #[inline]
    fn choose_block(&self, [upper, lower]: [Color; 2], seams: Seams) -> (char, Color, Color) {
        // A full block has seams too, and it saves little unless the colours are similar anyway.
        const FULL_BLOCK_CONTRAST: u8 = 24;
        let Self { foreground, background, .. } = *self;
        let as_upper_block = ('▀', upper, lower);
        let as_lower_block = ('▄', lower, upper);
        if upper == lower {
            let suits_full_block = upper == foreground
                && upper != background
                && color_distance(foreground, background) <= FULL_BLOCK_CONTRAST;
            if suits_full_block { ('█', foreground, background) } else { (' ', foreground, upper) }
        } else if seams.are_visible(upper, lower) {
            if seams.clean_glyph == '▀' { as_upper_block } else { as_lower_block }
        } else if foreground == upper {
            as_upper_block
        } else if foreground == lower || background == upper {
            as_lower_block
        } else {
            as_upper_block
        }
    }

    /// Changes the terminal's attributes to `wanted`, with one SGR sequence that holds only what differs.
    #[inline]
    pub fn set(&mut self, wanted: Self, out: &mut Vec<u8>) {
        if *self == wanted {
            return;
        }
        out.extend_from_slice(b"\x1b[");
        if self.modifier != wanted.modifier || wanted == Self::default() {
            // Code 0 resets everything, which is the simplest way to switch a text style off.
            *self = Self::default();
            out.extend_from_slice(b"0;");
            let codes = [(Modifier::BOLD, b"1;"), (Modifier::UNDERLINED, b"4;"), (Modifier::REVERSED, b"7;")];
            for (modifier, code) in codes {
                if wanted.modifier.contains(modifier) {
                    out.extend_from_slice(code);
                }
            }
        }
        if self.foreground != wanted.foreground {
            write_color(wanted.foreground, 30, out);
        }
        if self.background != wanted.background {
            write_color(wanted.background, 40, out);
        }
        // The final `m` takes the place of the last semicolon.
        out.pop();
        out.push(b'm');
        *self = wanted;
    }
}

#[inline]
fn write_character(character: char, out: &mut Vec<u8>) {
    out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
}

/// Writes the SGR numbers of a colour, each followed by a semicolon. `base` is 30 for the foreground and
/// 40 for the background.
#[inline]
fn write_color(color: Color, base: u8, out: &mut Vec<u8>) {
    let numbers: &[u8] = match color {
        Color::Rgb(r, g, b) => &[base + 8, 2, r, g, b],
        Color::Indexed(index @ ..8) => &[base + index],
        // The bright colours, 8 to 15, have the codes from 90 for the foreground and from 100 for the
        // background.
        Color::Indexed(index @ ..16) => &[base + 52 + index],
        Color::Indexed(index) => &[base + 8, 5, index],
        // This selects the terminal's default colour.
        _ => &[base + 9],
    };
    for &number in numbers {
        write_number(number.into(), out);
        out.push(b';');
    }
}

/// Writes a number in decimal, without the overhead of `write!`.
#[inline]
pub(super) fn write_number(number: usize, out: &mut Vec<u8>) {
    if number >= 10 {
        write_number(number / 10, out);
    }
    out.push(b'0' + (number % 10) as u8);
}
