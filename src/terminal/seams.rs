//! Avoids the hairlines that appear where a font's block characters do not fill their cell.
//!
//! A terminal rounds the height of a cell up to whole pixels, and the font's blocks do not grow with it.
//! That leaves a row of the background colour above `▀` or below `▄`. This seam is plain to see if the two
//! halves of the cell differ a lot, as they do along a silhouette. Either glyph can show any cell, so such
//! cells get the glyph that has no seam.
//!
//! The blocks are also a little wider than their cell. xterm lets one spill into a space that is drawn in
//! the same colours, and a sliver stays there after the block has gone, unless the space is drawn again.

use ratatui::style::Color;

use super::cell::{Cell, color_distance};

/// Which half block is free of seams, and when it has to be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Seams {
    pub(super) clean_glyph: char,
    /// A seam between two colours that differ by no more than this is accepted, because it saves bytes.
    faint_contrast: u8,
    has_overhang: bool,
}

impl Default for Seams {
    /// The choice for a file, which may be shown in any terminal.
    fn default() -> Self {
        Self { clean_glyph: '▄', faint_contrast: 48, has_overhang: false }
    }
}

impl Seams {
    /// The choice for a terminal that draws blocks itself, so that they always fit.
    pub const NONE: Self = Self { clean_glyph: '▄', faint_contrast: u8::MAX, has_overhang: false };

    /// The choice for a terminal that takes blocks from its font. `cell_height` is in pixels.
    ///
    /// The font's ascent and descent are rounded up separately, and the seam is on the side that gains
    /// more. That is usually the top. But the descent is a fifth of the height, so at every fifth height
    /// it has just gained a whole pixel. In DejaVu Sans Mono, the default font of most Linux systems,
    /// those heights are 12, 17, 22 and so on.
    pub fn of_font(cell_height: u16) -> Self {
        let clean_glyph = if cell_height % 5 == 2 { '▀' } else { '▄' };
        Self { clean_glyph, faint_contrast: 20, has_overhang: true }
    }

    /// Whether `block` may have left a sliver in `neighbor`.
    #[inline]
    pub(super) fn has_spilled(self, block: &Cell, neighbor: &Cell) -> bool {
        self.has_overhang
            && block.is_picture
            && block.glyph != ' '
            && *neighbor == Cell { glyph: ' ', ..*block }
            && self.are_visible(block.foreground, block.background)
    }

    /// Whether a seam would be visible in a cell with these two colours.
    #[inline]
    pub(super) fn are_visible(self, a: Color, b: Color) -> bool {
        color_distance(a, b) > self.faint_contrast
    }
}
