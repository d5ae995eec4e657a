//! Block glyphs. A cell has two colours, and its glyph says which of its pixels get which.

use glam::IVec3;
use ratatui::style::Color;

use super::palette::{self, threshold};
use super::{Cell, Colors};
use crate::color::{Rgb, luma};

/// The pixels of one cell, in rows, each with its coverage.
pub(super) struct Patch<'a> {
    pub pixels: &'a [[u8; 4]],
    pub across: usize,
    pub column: usize,
    pub row: usize,
}

pub(super) fn rgb([r, g, b, _]: [u8; 4]) -> Rgb {
    [r, g, b]
}

impl Patch<'_> {
    /// The dither threshold of a pixel.
    fn threshold(&self, index: usize) -> f32 {
        let down = self.pixels.len() / self.across;
        threshold(self.column * self.across + index % self.across, self.row * down + index / self.across)
    }

    /// The upper pixel is the foreground of `▀`, and the lower its background.
    #[inline]
    pub fn half_block(&self, colors: Colors) -> Cell {
        if colors == Colors::None {
            return self.monochrome(&[' ', '▀', '▄', '█']);
        }
        let [foreground, background] = [0, 1].map(|index| self.color(self.pixels[index], index, colors));
        Cell { glyph: '▀', foreground, background }
    }

    /// The two colours and the pattern that come closest. Bit `n` of an index into `glyphs` is set
    /// where pixel `n` has the foreground.
    pub fn cell(&self, glyphs: &[char], colors: Colors) -> Cell {
        if colors == Colors::None {
            return self.monochrome(glyphs);
        }
        let pattern = self.best_split();
        let [foreground, background] = [pattern, !pattern].map(|members| self.mean(members));
        // Pixels of the same cell share a colour, so here the dither goes by halves of cells.
        let halves = Patch { pixels: &[foreground, background], across: 1, ..*self };
        let [foreground, background] = [0, 1].map(|index| halves.color(halves.pixels[index], index, colors));
        match pattern {
            0 => Cell { glyph: ' ', foreground: background, background },
            _ => Cell { glyph: glyphs[pattern], foreground, background },
        }
    }

    /// Sorts the pixels along the line between the two that differ most, and cuts that order where
    /// the groups' means are farthest apart for their sizes, which leaves the least squared error.
    /// Returns the brighter group.
    fn best_split(&self) -> usize {
        let count = self.pixels.len();
        let color = |index: usize| IVec3::from(rgb(self.pixels[index]).map(i32::from));
        if (1..count).all(|index| color(index) == color(0)) {
            return 0;
        }
        let farthest_from =
            |from: IVec3| (0..count).map(color).max_by_key(|c| c.distance_squared(from)).unwrap_or(from);
        let end = farthest_from(color(0));
        let axis = farthest_from(end) - end;
        let axis = if axis.element_sum() < 0 { -axis } else { axis };
        let mut order = [0, 1, 2, 3, 4, 5, 6, 7];
        order[..count].sort_by_key(|&index| -color(index).dot(axis));

        let total: IVec3 = (0..count).map(color).sum();
        let (mut sum, mut members, mut best) = (IVec3::ZERO, 0, (0, 0));
        for (size, &index) in (1..count as i32).zip(&order) {
            sum += color(index);
            members |= 1 << index;
            let gap = sum * count as i32 - total * size;
            best = best.max((gap.length_squared() / (size * (count as i32 - size)), members));
        }
        best.1
    }

    pub fn mean(&self, members: usize) -> [u8; 4] {
        let chosen = || self.pixels.iter().enumerate().filter(move |(index, _)| members >> index & 1 != 0);
        let count = chosen().count().max(1);
        [0, 1, 2, 3].map(|channel| {
            let sum: usize = chosen().map(|(_, pixel)| usize::from(pixel[channel])).sum();
            ((sum + count / 2) / count) as u8
        })
    }

    /// The background is left undithered: a pattern there would only distract.
    #[inline]
    fn color(&self, pixel: [u8; 4], index: usize, colors: Colors) -> Color {
        match (colors, pixel) {
            (Colors::True, [r, g, b, _]) => Color::Rgb(r, g, b),
            (_, [.., 0]) => palette::nearest(rgb(pixel), colors),
            _ => palette::dithered(rgb(pixel), colors, self.threshold(index)),
        }
    }

    fn monochrome(&self, glyphs: &[char]) -> Cell {
        // Dither would break up thin lines and outlines.
        let is_outline = self.pixels.iter().any(|pixel| pixel[3] < 224);
        let is_lit = |&index: &usize| {
            let pixel = self.pixels[index];
            // Dots look brighter than the grey that they stand for, hence the square.
            let brightness = f32::from(luma(rgb(pixel))) / 255.0;
            if is_outline {
                pixel[3] >= 96
            } else {
                0.06 + 1.2 * brightness * brightness > self.threshold(index)
            }
        };
        let pattern: usize = (0..self.pixels.len()).filter(is_lit).map(|index| 1 << index).sum();
        let glyph = if pattern == 0 { ' ' } else { glyphs[pattern] };
        Cell { glyph, foreground: Color::Reset, background: Color::Reset }
    }
}
