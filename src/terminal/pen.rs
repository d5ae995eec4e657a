//! The terminal's current colours, and the cheapest way to write a cell with them.
//!
//! A change of colour takes up to 17 bytes and a glyph 3, so it pays to choose the glyph that
//! suits the colours already set.

use ratatui::buffer::CellWidth;
use ratatui::style::{Color, Modifier};

use crate::cells::palette;
use crate::color::Rgb;

/// What a cell shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub glyph: char,
    pub foreground: Color,
    pub background: Color,
    pub modifier: Modifier,
    pub is_picture: bool,
}

/// The glyph of the cell that the right half of a wide character lies in.
pub(super) const COVERED: char = '\0';

impl Cell {
    /// Equal to no cell that is ever wanted.
    pub const UNKNOWN: Self = Self {
        glyph: '\u{1}',
        foreground: Color::Reset,
        background: Color::Reset,
        modifier: Modifier::empty(),
        is_picture: false,
    };

    /// Appends one row of a buffer to `cells`.
    pub fn extend_row(cells: &mut Vec<Self>, row: &[ratatui::buffer::Cell], is_picture: &[bool]) {
        let mut is_covered = false;
        cells.extend(row.iter().zip(is_picture).map(|(cell, &is_picture)| {
            let glyph = cell.symbol().chars().next().filter(|glyph| !glyph.is_control()).unwrap_or(' ');
            let glyph = if is_covered { COVERED } else { glyph };
            is_covered = !is_picture && !glyph.is_ascii() && cell.symbol().cell_width() > 1;
            Self { glyph, foreground: cell.fg, background: cell.bg, modifier: cell.modifier, is_picture }
        }));
    }

    /// The colours of the upper and the lower half, if that is all there is to the cell.
    #[inline]
    fn halves(&self) -> Option<[Color; 2]> {
        let (front, back) = (self.foreground, self.background);
        let halves = match self.glyph {
            '▀' => [front, back],
            '▄' => [back, front],
            '█' => [front, front],
            ' ' => [back, back],
            _ => return None,
        };
        // The default foreground and the default background are different colours with one name.
        (self.is_picture && !halves.contains(&Color::Reset)).then_some(halves)
    }

    /// The most by which any channel of any part of two cells differs.
    #[inline]
    pub fn distance(&self, other: &Self) -> u8 {
        if self == other {
            return 0;
        }
        if !self.is_picture || !other.is_picture {
            return u8::MAX;
        }
        if let (Some([a, b]), Some([c, d])) = (self.halves(), other.halves()) {
            return distance(a, c).max(distance(b, d));
        }
        let alike =
            distance(self.foreground, other.foreground).max(distance(self.background, other.background));
        match (self.glyph == other.glyph, self.colors(), other.colors()) {
            (true, ..) => alike,
            (false, [_, Color::Reset], _) => u8::MAX,
            // With another glyph, any colour of one may stand where any of the other should.
            (false, [a, b], [c, d]) => {
                distance(a, c).max(distance(a, d)).max(distance(b, c)).max(distance(b, d)).max(1)
            }
        }
    }

    fn colors(&self) -> [Color; 2] {
        [if self.glyph == ' ' { self.background } else { self.foreground }, self.background]
    }
}

/// The sixteen ANSI colours depend on the theme, and have no known value.
#[inline]
fn rgb(color: Color) -> Option<Rgb> {
    match color {
        Color::Rgb(r, g, b) => Some([r, g, b]),
        Color::Indexed(index @ 16..) => Some(palette::rgb_of(index)),
        _ => None,
    }
}

/// The greatest difference in a channel. It is 0 only for the very same colour.
#[inline]
fn distance(a: Color, b: Color) -> u8 {
    match (rgb(a), rgb(b)) {
        _ if a == b => 0,
        (Some(a), Some(b)) => (0..3).map(|channel| a[channel].abs_diff(b[channel])).fold(1, u8::max),
        _ => u8::MAX,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Pen {
    foreground: Color,
    pub background: Color,
    pub modifier: Modifier,
}

impl Pen {
    /// Writes a cell that is within `tolerance` of `wanted`, and returns it.
    #[inline]
    pub fn write(&mut self, wanted: &Cell, tolerance: u8, out: &mut Vec<u8>) -> Cell {
        let (glyph, foreground, background) = match wanted.halves() {
            Some(halves) => self.choose_block(halves, tolerance),
            None if wanted.is_picture => {
                let background = reuse(self.background, wanted.background, tolerance);
                (wanted.glyph, reuse(self.foreground, wanted.foreground, tolerance), background)
            }
            None => (wanted.glyph, wanted.foreground, wanted.background),
        };
        let shown = Cell { glyph, foreground, background, ..*wanted };
        let is_blank = glyph == ' ' && wanted.modifier.is_empty();
        let foreground = if is_blank { self.foreground } else { foreground };
        self.set(Self { foreground, background, modifier: wanted.modifier }, out);
        out.extend_from_slice(glyph.encode_utf8(&mut [0; 4]).as_bytes());
        shown
    }

    /// The block, foreground and background that show two halves with the fewest changes.
    #[inline]
    fn choose_block(&self, [upper, lower]: [Color; 2], tolerance: u8) -> (char, Color, Color) {
        const FAINT_SEAM: u8 = 24;
        let (front, back) = (self.foreground, self.background);
        let serves = |color: Color| [upper, lower].map(|half| distance(color, half) <= tolerance);
        let fresh = |color: Color| shortest(color, tolerance);
        // In many fonts a line of the background shows above `▀` and `█`. Where there are bytes to spare, sharp edges are drawn with `▄`.
        if tolerance <= FAINT_SEAM / 6 && distance(upper, lower) > 2 * FAINT_SEAM {
            return ('▄', reuse(front, lower, tolerance), reuse(back, upper, tolerance));
        }
        match (serves(front), serves(back)) {
            (_, [true, true]) => (' ', front, back),

            ([true, true], _) if distance(front, back) <= FAINT_SEAM => ('█', front, back),
            ([true, true], _) => (' ', front, front),
            ([true, _], [_, true]) => ('▀', front, back),
            ([_, true], [true, _]) => ('▄', front, back),
            ([true, _], _) => ('▀', front, fresh(lower)),
            ([_, true], _) => ('▄', front, fresh(upper)),
            (_, [true, _]) => ('▄', fresh(lower), back),
            (_, [_, true]) => ('▀', fresh(upper), back),
            _ => match [fresh(midpoint(upper, lower)), midpoint(upper, lower)]
                .into_iter()
                .find(|&one| serves(one) == [true; 2])
            {
                Some(one) => (' ', front, one),
                None => ('▀', fresh(upper), fresh(lower)),
            },
        }
    }

    /// Sends only what differs, in one sequence.
    #[inline]
    pub fn set(&mut self, wanted: Self, out: &mut Vec<u8>) {
        if *self == wanted {
            return;
        }
        out.extend_from_slice(b"\x1b[");
        if self.modifier != wanted.modifier || wanted == Self::default() {
            *self = Self::default();
            out.extend_from_slice(b"0;");
            let codes = [(Modifier::BOLD, b"1;"), (Modifier::UNDERLINED, b"4;"), (Modifier::REVERSED, b"7;")];
            codes
                .iter()
                .filter(|code| wanted.modifier.contains(code.0))
                .for_each(|code| out.extend_from_slice(code.1));
        }
        if self.foreground != wanted.foreground {
            write_color(wanted.foreground, 30, out);
        }
        if self.background != wanted.background {
            write_color(wanted.background, 40, out);
        }
        out.pop();
        out.push(b'm');
        *self = wanted;
    }
}

fn reuse(current: Color, wanted: Color, tolerance: u8) -> Color {
    if distance(current, wanted) <= tolerance { current } else { shortest(wanted, tolerance) }
}

/// An index into the palette is half as long as three channels.
#[inline]
fn shortest(color: Color, tolerance: u8) -> Color {
    /// The eye forgives a wrong brightness, but a wrong hue shows as pink and green blotches.
    const FAINT_TINT: i16 = 10;
    let Color::Rgb(r, g, b) = color else { return color };
    let index = palette::nearest_256([r, g, b]);
    let [dr, dg, db] = [0, 1, 2].map(|k| i16::from(palette::rgb_of(index)[k]) - i16::from([r, g, b][k]));
    let tint = dr.max(dg).max(db) - dr.min(dg).min(db);
    if tint <= FAINT_TINT && distance(Color::Indexed(index), color) <= tolerance {
        Color::Indexed(index)
    } else {
        color
    }
}

#[inline]
fn midpoint(a: Color, b: Color) -> Color {
    match (a, b) {
        (Color::Rgb(r, g, b), Color::Rgb(s, h, c)) => Color::Rgb(r.midpoint(s), g.midpoint(h), b.midpoint(c)),
        _ => a,
    }
}

/// `base` is 30 for the foreground and 40 for the background. Each number ends in a semicolon.
#[inline]
fn write_color(color: Color, base: u8, out: &mut Vec<u8>) {
    let numbers: &[u8] = match color {
        Color::Rgb(r, g, b) => &[base + 8, 2, r, g, b],
        Color::Indexed(index @ ..8) => &[base + index],
        Color::Indexed(index @ ..16) => &[base + 52 + index],
        Color::Indexed(index) => &[base + 8, 5, index],
        _ => &[base + 9],
    };
    for &number in numbers {
        write_number(number.into(), out);
        out.push(b';');
    }
}

#[inline]
pub(super) fn write_number(number: usize, out: &mut Vec<u8>) {
    if number >= 10 {
        write_number(number / 10, out);
    }
    out.push(b'0' + (number % 10) as u8);
}
