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
use crate::cells::palette;

/// The colours and the text style in which the terminal will draw the next character.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Attributes {
    foreground: Color,
    pub background: Color,
    pub modifier: Modifier,
}

impl Attributes {
    /// Writes a cell that is within `tolerance` of `wanted`, and returns the cell that was written.
    #[inline]
    pub fn write(&mut self, wanted: &Cell, tolerance: u8, out: &mut Vec<u8>) -> Cell {
        let (glyph, foreground, background) = match wanted.halves() {
            Some(halves) => self.choose_block(halves, tolerance),
            None if wanted.is_picture => {
                let foreground = reuse_or_replace(self.foreground, wanted.foreground, tolerance);
                let background = reuse_or_replace(self.background, wanted.background, tolerance);
                (wanted.glyph, foreground, background)
            }
            None => (wanted.glyph, wanted.foreground, wanted.background),
        };
        let shown = Cell { glyph, foreground, background, ..*wanted };
        // A plain space does not show the foreground colour, so there is no need to change it.
        let is_blank = glyph == ' ' && wanted.modifier.is_empty();
        let foreground = if is_blank { self.foreground } else { foreground };
        self.set(Self { foreground, background, modifier: wanted.modifier }, out);
        out.extend_from_slice(glyph.encode_utf8(&mut [0; 4]).as_bytes());
        shown
    }

    /// Chooses the glyph, foreground and background that show two halves with the fewest changes of colour.
    #[inline]
    fn choose_block(&self, [upper, lower]: [Color; 2], tolerance: u8) -> (char, Color, Color) {
        // Many fonts leave a thin line of the background colour above `▀` and `█`. This seam is hard to
        // see as long as the two colours differ by no more than this.
        const FAINT_SEAM: u8 = 24;
        let Self { foreground, background, .. } = *self;
        // Says whether a colour is close enough to the upper half, and whether it is to the lower half.
        let fits = |color: Color| [upper, lower].map(|half| color_distance(color, half) <= tolerance);
        let new_color = |color: Color| cheapest_color(color, tolerance);

        // A low tolerance means that there are bytes to spare, so sharp edges get `▄`, which has no seam.
        if tolerance <= FAINT_SEAM / 6 && color_distance(upper, lower) > 2 * FAINT_SEAM {
            let foreground = reuse_or_replace(foreground, lower, tolerance);
            let background = reuse_or_replace(background, upper, tolerance);
            return ('▄', foreground, background);
        }
        match (fits(foreground), fits(background)) {
            // The current colours can show both halves.
            (_, [true, true]) => (' ', foreground, background),
            ([true, true], _) if color_distance(foreground, background) <= FAINT_SEAM => {
                ('█', foreground, background)
            }
            ([true, true], _) => (' ', foreground, foreground),
            ([true, _], [_, true]) => ('▀', foreground, background),
            ([_, true], [true, _]) => ('▄', foreground, background),
            // One current colour fits one half, and the other half needs a new colour.
            ([true, _], _) => ('▀', foreground, new_color(lower)),
            ([_, true], _) => ('▄', foreground, new_color(upper)),
            (_, [true, _]) => ('▄', new_color(lower), background),
            (_, [_, true]) => ('▀', new_color(upper), background),
            // Neither fits. If the halves are similar, one new colour between them is enough.
            _ => {
                let between = midpoint(upper, lower);
                for color in [new_color(between), between] {
                    if fits(color) == [true, true] {
                        return (' ', foreground, color);
                    }
                }
                ('▀', new_color(upper), new_color(lower))
            }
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

/// Keeps the current colour if it is close enough, because that costs no bytes.
fn reuse_or_replace(current: Color, wanted: Color, tolerance: u8) -> Color {
    if color_distance(current, wanted) <= tolerance { current } else { cheapest_color(wanted, tolerance) }
}

/// Replaces an RGB colour by a palette entry if one is close enough, because an index takes about half
/// as many bytes as three channels.
#[inline]
fn cheapest_color(color: Color, tolerance: u8) -> Color {
    /// A small error in brightness goes unnoticed, but an error in hue shows as pink and green blotches.
    /// So the errors of the three channels may differ from each other by no more than this.
    const FAINT_TINT: i16 = 10;
    let Color::Rgb(r, g, b) = color else { return color };
    let index = palette::nearest_256([r, g, b]);
    let [dr, dg, db] = [0, 1, 2].map(|k| i16::from(palette::rgb_of(index)[k]) - i16::from([r, g, b][k]));
    let tint = dr.max(dg).max(db) - dr.min(dg).min(db);
    if tint <= FAINT_TINT && color_distance(Color::Indexed(index), color) <= tolerance {
        Color::Indexed(index)
    } else {
        color
    }
}

#[inline]
fn midpoint(a: Color, b: Color) -> Color {
    match (a, b) {
        (Color::Rgb(r1, g1, b1), Color::Rgb(r2, g2, b2)) => {
            Color::Rgb(r1.midpoint(r2), g1.midpoint(g2), b1.midpoint(b2))
        }
        _ => a,
    }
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
