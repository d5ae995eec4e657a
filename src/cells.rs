//! Converts the pixels of a frame into the character cells of a terminal.
//!
//! A cell shows one character (its glyph) in a foreground colour on a background colour. To show several
//! pixels in one cell, the glyph is used as a pattern. For example, the upper half block `▀` shows the
//! foreground above and the background below, which makes two pixels.
//!
//! - `blocks` chooses block and braille glyphs, and their two colours.
//! - `ascii` chooses ordinary characters.
//! - `line_drawing` chooses braille and ASCII glyphs for outlines.
//! - `palette` approximates colours on terminals that have only 256 or 16, by ordered dithering.
//! - `quantize` chooses a palette for image formats that need one, by median cut.

mod ascii;
mod blocks;
mod line_drawing;
pub(crate) mod palette;
#[cfg(feature = "cli")]
pub(crate) mod quantize;

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Modifier};
use ratatui::symbols::{braille, pixel};

use crate::choice::choice;
use crate::pipeline::Frame;

choice! {
    /// How a cell shows pixels.
    pub enum Glyphs {
        /// The half block `▀` shows two pixels, each in its own colour. Any Unicode font has it.
        #[default]
        Half = "half",
        /// Plain characters, chosen by brightness and by the shape of edges.
        Ascii = "ascii",
        /// 2 × 2 pixels in two colours.
        Quadrant = "quadrant",
        /// 2 × 3 pixels in two colours. The font needs Unicode 13.
        Sextant = "sextant",
        /// 2 × 4 pixels in two colours. The font needs Unicode 16.
        Octant = "octant",
        /// 2 × 4 dots in two colours.
        Braille = "braille",
        /// Real pixels, sent by kitty's graphics protocol.
        Kitty = "kitty",
        /// Real pixels, sent in DEC's sixel format.
        Sixel = "sixel",
        /// Real pixels, sent by iTerm2's image protocol.
        Iterm = "iterm",
    }
}

impl Glyphs {
    /// Whether the picture goes to the terminal as an image and not as characters.
    pub(crate) fn is_image(self) -> bool {
        matches!(self, Self::Kitty | Self::Sixel | Self::Iterm)
    }
}

choice! {
    /// The colours that a terminal has.
    pub enum Colors {
        /// 24-bit colour, also called truecolor.
        #[default]
        True = "true",
        /// The 256 colours of xterm's palette, with dithering.
        Ansi256 = "256",
        /// The 16 ANSI colours, with dithering.
        Ansi16 = "16",
        /// Only the terminal's default foreground and background.
        None = "none",
    }
}

/// The settings for converting a frame into character cells.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellStyle {
    /// How a cell shows pixels.
    pub glyphs: Glyphs,
    /// The colours to use.
    pub colors: Colors,
    /// The size of a cell on the screen, in pixels. Unless the picture is sent as real pixels, only the
    /// ratio of width to height matters.
    pub cell_size: Size,
}

impl Default for CellStyle {
    fn default() -> Self {
        Self { glyphs: Glyphs::default(), colors: Colors::default(), cell_size: Size::new(10, 20) }
    }
}

/// What one cell shows.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Cell {
    glyph: char,
    foreground: Color,
    background: Color,
}

impl CellStyle {
    /// How many pixels one cell shows, across and down.
    pub fn pixels_per_cell(&self) -> (usize, usize) {
        match self.glyphs {
            Glyphs::Half => (1, 2),
            Glyphs::Quadrant => (2, 2),
            Glyphs::Sextant => (2, 3),
            Glyphs::Ascii | Glyphs::Octant | Glyphs::Braille => (2, 4),
            Glyphs::Kitty | Glyphs::Sixel | Glyphs::Iterm => {
                (self.cell_size.width.into(), self.cell_size.height.into())
            }
        }
    }

    /// The aspect ratio (width divided by height) that an area of `size` cells has on the screen.
    pub fn aspect(&self, size: Size) -> f64 {
        let side = |cells: u16, cell: u16| f64::from(cells.max(1)) * f64::from(cell.max(1));
        side(size.width, self.cell_size.width) / side(size.height, self.cell_size.height)
    }

    /// Resizes `frame` so that it fills `size` cells, and sets the aspect ratio of its pixels to match.
    pub fn fit(&self, frame: &mut Frame, size: Size) {
        let (across, down) = self.pixels_per_cell();
        let pixel_aspect = self.aspect(Size::new(1, 1)) * down as f64 / across.max(1) as f64;
        frame.reshape(usize::from(size.width) * across, usize::from(size.height) * down, pixel_aspect);
    }

    /// Writes `frame` into `area` of `buffer`. With kitty, sixel or iTerm2 glyphs the area is left blank,
    /// because those pictures are not made of characters.
    pub fn paint(&self, frame: &Frame, area: Rect, buffer: &mut Buffer) {
        let (across, down) = self.pixels_per_cell();
        if frame.width() == 0 || frame.height() == 0 {
            return;
        }
        let mut pixels = [[0; 4]; 8];
        for position in area.intersection(buffer.area).positions() {
            let (column, row) = (usize::from(position.x - area.x), usize::from(position.y - area.y));
            let target = &mut buffer[position];
            if self.glyphs.is_image() {
                target.reset();
                continue;
            }
            // Gather this cell's pixels. If the frame is too small for the area, its last row and column
            // repeat.
            for (y, line) in pixels.chunks_exact_mut(across).take(down).enumerate() {
                let source = frame.row((row * down + y).min(frame.height() - 1));
                for (x, pixel) in line.iter_mut().enumerate() {
                    *pixel = source[(column * across + x).min(source.len() - 1)];
                }
            }
            let patch = blocks::CellPixels { pixels: &pixels[..across * down], across, column, row };
            let cell = match self.glyphs {
                Glyphs::Ascii if frame.is_line_drawing => line_drawing::ascii(&patch, frame, self.colors),
                Glyphs::Braille if frame.is_line_drawing => line_drawing::braille(&patch, frame, self.colors),
                Glyphs::Ascii => ascii::cell(&patch, frame.background, self.colors),
                Glyphs::Quadrant => patch.cell(&pixel::QUADRANTS, self.colors),
                Glyphs::Sextant => patch.cell(&pixel::SEXTANTS, self.colors),
                Glyphs::Octant => patch.cell(&pixel::OCTANTS, self.colors),
                Glyphs::Braille => patch.cell(&braille::BRAILLE, self.colors),
                _ => patch.half_block(self.colors),
            };
            target.set_char(cell.glyph);
            target.fg = cell.foreground;
            target.bg = cell.background;
            target.modifier = Modifier::empty();
        }
    }
}
