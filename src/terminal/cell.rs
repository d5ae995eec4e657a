//! What one character cell of the terminal shows, and how different two cells look.
//!
//! The encoder uses this distance to decide whether a cell is worth sending again.

use ratatui::buffer::CellWidth;
use ratatui::style::{Color, Modifier};

use crate::cells::palette;
use crate::color::Rgb;

/// The contents of one character cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub glyph: char,
    pub foreground: Color,
    pub background: Color,
    pub modifier: Modifier,
    /// A cell of a picture may be approximated. A cell of text must be exact.
    pub is_picture: bool,
    /// The code points of up to three combining marks that follow the glyph. 0 stands for none.
    pub marks: [u16; 3],
}

/// A wide character, such as `模`, takes up two cells. The second of them gets this glyph.
pub(super) const WIDE_CONTINUATION: char = '\0';

impl Cell {
    /// Stands for a cell whose contents are not known. It differs from every real cell.
    pub const UNKNOWN: Self = Self {
        glyph: '\u{1}',
        foreground: Color::Reset,
        background: Color::Reset,
        modifier: Modifier::empty(),
        is_picture: false,
        marks: [0; 3],
    };

    #[inline]
    pub fn of_picture(glyph: char, foreground: Color, background: Color) -> Self {
        Self { glyph, foreground, background, is_picture: true, ..Self::UNKNOWN }
    }

    /// Converts one row of a ratatui buffer and appends it to `cells`. Control characters become spaces.
    pub fn extend_row(cells: &mut Vec<Self>, row: &[ratatui::buffer::Cell], is_picture: &[bool]) {
        let mut follows_wide = false;
        cells.extend(row.iter().zip(is_picture).map(|(cell, &is_picture)| {
            let glyph = cell.symbol().chars().next().filter(|glyph| !glyph.is_control()).unwrap_or(' ');
            let glyph = if follows_wide { WIDE_CONTINUATION } else { glyph };
            follows_wide = !is_picture && !glyph.is_ascii() && cell.symbol().cell_width() > 1;
            Self {
                glyph,
                foreground: cell.fg,
                background: cell.bg,
                modifier: cell.modifier,
                is_picture,
                marks: [0; 3],
            }
        }));
    }

    /// The colours of the upper and the lower half, if this is a picture cell made of two plain halves.
    #[inline]
    pub fn halves(&self) -> Option<[Color; 2]> {
        let halves = match self.glyph {
            '▀' => [self.foreground, self.background],
            '▄' => [self.background, self.foreground],
            '█' => [self.foreground; 2],
            ' ' => [self.background; 2],
            _ => return None,
        };
        // `Color::Reset` is one colour as a foreground and another as a background, so it cannot be swapped.
        (self.is_picture && !halves.contains(&Color::Reset)).then_some(halves)
    }

    /// The largest difference, from 0 to 255, in any colour channel at any point of the two cells.
    /// Text that differs at all is at the greatest distance.
    #[inline]
    pub fn distance(&self, other: &Self) -> u8 {
        if self == other {
            return 0;
        }
        if !self.is_picture || !other.is_picture {
            return u8::MAX;
        }
        if let (Some([upper, lower]), Some([other_upper, other_lower])) = (self.halves(), other.halves()) {
            return color_distance(upper, other_upper).max(color_distance(lower, other_lower));
        }
        if self.glyph == other.glyph {
            let foreground = color_distance(self.foreground, other.foreground);
            return foreground.max(color_distance(self.background, other.background));
        }
        if self.background == Color::Reset {
            return u8::MAX;
        }
        // The glyphs differ, so either colour of one cell may lie where either colour of the other does.
        let mut largest = 1;
        for color in self.visible_colors() {
            for other_color in other.visible_colors() {
                largest = largest.max(color_distance(color, other_color));
            }
        }
        largest
    }

    fn visible_colors(&self) -> [Color; 2] {
        if self.glyph == ' ' { [self.background; 2] } else { [self.foreground, self.background] }
    }
}

/// The value of a colour, if it is known. The sixteen ANSI colours depend on the terminal's theme.
#[inline]
pub(super) fn rgb(color: Color) -> Option<Rgb> {
    match color {
        Color::Rgb(r, g, b) => Some([r, g, b]),
        Color::Indexed(index @ 16..) => Some(palette::rgb_of(index)),
        _ => None,
    }
}

/// The largest difference in any channel. A palette index and an RGB colour of the same value are at
/// distance 1, so that a distance of 0 always means identical.
#[inline]
pub(super) fn color_distance(a: Color, b: Color) -> u8 {
    if a == b {
        return 0;
    }
    match (rgb(a), rgb(b)) {
        (Some(a), Some(b)) => (0..3).map(|channel| a[channel].abs_diff(b[channel])).fold(1, u8::max),
        _ => u8::MAX,
    }
}
