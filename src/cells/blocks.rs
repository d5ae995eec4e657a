//! Chooses a block or braille glyph for a cell, and its two colours.
//!
//! A cell may hold up to eight pixels, but it has only two colours. So the pixels are split into two
//! groups of similar colour, and each group gets its mean. The glyph is the one whose pattern matches the
//! split, such as `▚` when the top left and bottom right pixels form one group.
//!
//! A set of pixels is written as a bit mask, in which bit `n` stands for pixel `n`.

use glam::IVec3;
use ratatui::style::Color;

use super::palette::{self, bayer_threshold};
use super::{Cell, Colors};
use crate::color::{Rgb, luma};

/// The mask that selects every pixel of a cell.
pub(super) const ALL_PIXELS: usize = usize::MAX;

/// The pixels of one cell, and the cell's place in the picture.
pub(super) struct CellPixels<'a> {
    /// The pixels, row by row. Each has red, green, blue, and how much of it is covered by an object.
    pub pixels: &'a [[u8; 4]],
    /// The number of pixels in a row.
    pub across: usize,
    pub column: usize,
    pub row: usize,
}

pub(super) fn rgb([r, g, b, _]: [u8; 4]) -> Rgb {
    [r, g, b]
}

impl CellPixels<'_> {
    /// The dither threshold of a pixel.
    fn threshold(&self, index: usize) -> f32 {
        let down = self.pixels.len() / self.across;
        let x = self.column * self.across + index % self.across;
        let y = self.row * down + index / self.across;
        bayer_threshold(x, y)
    }

    /// Shows two pixels as `▀`. The upper pixel becomes the foreground, and the lower one the background.
    #[inline]
    pub fn half_block(&self, colors: Colors) -> Cell {
        if colors == Colors::None {
            return self.monochrome(&[' ', '▀', '▄', '█']);
        }
        let [foreground, background] = [0, 1].map(|index| self.color(self.pixels[index], index, colors));
        Cell { glyph: '▀', foreground, background }
    }

    /// Chooses the glyph and the two colours that come closest to the pixels. `glyphs` is indexed by the
    /// mask of the pixels that get the foreground colour.
    pub fn cell(&self, glyphs: &[char], colors: Colors) -> Cell {
        if colors == Colors::None {
            return self.monochrome(glyphs);
        }
        let pattern = self.best_split();
        let [foreground, background] = [pattern, !pattern].map(|members| self.mean(members));
        // Single pixels cannot be dithered, because they share their colour with others. So the two colours
        // are dithered as if they were the upper and the lower half of the cell.
        let halves = CellPixels { pixels: &[foreground, background], across: 1, ..*self };
        let [foreground, background] = [0, 1].map(|index| halves.color(halves.pixels[index], index, colors));
        match pattern {
            0 => Cell { glyph: ' ', foreground: background, background },
            _ => Cell { glyph: glyphs[pattern], foreground, background },
        }
    }

    /// Splits the pixels into two groups of similar colour, and returns the mask of the brighter group.
    ///
    /// The colours are sorted along the direction in which they differ most. That order is then cut where
    /// the variance between the two groups is greatest, which leaves the least squared error within them.
    /// This is the criterion of Otsu's thresholding method.
    fn best_split(&self) -> usize {
        let count = self.pixels.len();
        let color = |index: usize| IVec3::from(rgb(self.pixels[index]).map(i32::from));
        if (1..count).all(|index| color(index) == color(0)) {
            return 0;
        }
        // The direction runs between two colours that are far apart, and points from dark to bright.
        let farthest_from =
            |from: IVec3| (0..count).map(color).max_by_key(|c| c.distance_squared(from)).unwrap_or(from);
        let end = farthest_from(color(0));
        let axis = farthest_from(end) - end;
        let axis = if axis.element_sum() < 0 { -axis } else { axis };
        let mut order = [0, 1, 2, 3, 4, 5, 6, 7];
        order[..count].sort_by_key(|&index| -color(index).dot(axis));

        let total: IVec3 = (0..count).map(color).sum();
        let mut sum = IVec3::ZERO;
        let mut members = 0;
        let mut best_variance = 0;
        let mut best_members = 0;
        // Move the pixels into the brighter group one at a time.
        for (size, &index) in (1..count as i32).zip(&order) {
            sum += color(index);
            members |= 1 << index;
            // This is the variance between the groups, apart from a constant factor.
            let gap = sum * count as i32 - total * size;
            let variance = gap.length_squared() / (size * (count as i32 - size));
            if variance >= best_variance {
                best_variance = variance;
                best_members = members;
            }
        }
        best_members
    }

    /// The mean of the pixels in the mask `members`, rounded to the nearest byte.
    pub fn mean(&self, members: usize) -> [u8; 4] {
        let chosen = || self.pixels.iter().enumerate().filter(move |(index, _)| members >> index & 1 != 0);
        let count = chosen().count().max(1);
        [0, 1, 2, 3].map(|channel| {
            let sum: usize = chosen().map(|(_, pixel)| usize::from(pixel[channel])).sum();
            ((sum + count / 2) / count) as u8
        })
    }

    /// Converts a pixel to a colour that the terminal has. Pixels that no object covers are not dithered,
    /// because a pattern in the background would only distract.
    #[inline]
    fn color(&self, pixel: [u8; 4], index: usize, colors: Colors) -> Color {
        match (colors, pixel) {
            (Colors::True, [r, g, b, _]) => Color::Rgb(r, g, b),
            (_, [.., 0]) => palette::nearest(rgb(pixel), colors),
            _ => palette::dithered(rgb(pixel), colors, self.threshold(index)),
        }
    }

    /// Chooses a glyph for a terminal without colour, where each pixel is either on or off.
    fn monochrome(&self, glyphs: &[char]) -> Cell {
        // Dithering would break up thin lines and outlines, so there the coverage alone decides.
        let is_outline = self.pixels.iter().any(|pixel| pixel[3] < 224);
        let mut pattern = 0;
        for (index, &pixel) in self.pixels.iter().enumerate() {
            let is_lit = if is_outline {
                pixel[3] >= 96
            } else {
                // A pattern of dots looks brighter than the grey that it stands for, so the brightness is
                // squared.
                let brightness = f32::from(luma(rgb(pixel))) / 255.0;
                0.06 + 1.2 * brightness * brightness > self.threshold(index)
            };
            if is_lit {
                pattern |= 1 << index;
            }
        }
        let glyph = if pattern == 0 { ' ' } else { glyphs[pattern] };
        Cell { glyph, foreground: Color::Reset, background: Color::Reset }
    }
}
