//! From pixels to the glyphs and colours of character cells.

mod ascii;
mod blocks;
pub(crate) mod palette;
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
        /// `▀`: two pixels, each with its own colour. Every font has it.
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
        /// True pixels, by kitty's graphics protocol.
        Kitty = "kitty",
        /// True pixels, as DEC sixels.
        Sixel = "sixel",
        /// True pixels, by iTerm2's protocol.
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
        /// 24 bits.
        #[default]
        True = "true",
        /// The xterm palette, dithered.
        Ansi256 = "256",
        /// The ANSI colours, dithered.
        Ansi16 = "16",
        /// The terminal's own foreground and background.
        None = "none",
    }
}

/// How a frame becomes cells.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellStyle {
    /// How a cell shows pixels.
    pub glyphs: Glyphs,
    /// The colours to use.
    pub colors: Colors,
    /// The size of a cell on the screen, in pixels. For characters only its shape matters.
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
    /// The pixels across and down one cell.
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

    /// How much wider than high an area of `size` cells looks.
    pub fn aspect(&self, size: Size) -> f64 {
        let side = |cells: u16, cell: u16| f64::from(cells.max(1)) * f64::from(cell.max(1));
        side(size.width, self.cell_size.width) / side(size.height, self.cell_size.height)
    }

    /// Gives `frame` the size and shape of pixels that fill `size` cells.
    pub fn fit(&self, frame: &mut Frame, size: Size) {
        let (across, down) = self.pixels_per_cell();
        let pixel_aspect = self.aspect(Size::new(1, 1)) * down as f64 / across.max(1) as f64;
        frame.reshape(usize::from(size.width) * across, usize::from(size.height) * down, pixel_aspect);
    }

    /// Writes `frame` into `area` of `buffer`. The glyphs that are images leave it blank.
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
            for (y, line) in pixels.chunks_exact_mut(across).take(down).enumerate() {
                let source = frame.row((row * down + y).min(frame.height() - 1));
                for (x, pixel) in line.iter_mut().enumerate() {
                    *pixel = source[(column * across + x).min(source.len() - 1)];
                }
            }
            let patch = blocks::Patch { pixels: &pixels[..across * down], across, column, row };
            let cell = match self.glyphs {
                Glyphs::Ascii => ascii::cell(&patch, frame.background, self.colors),
                Glyphs::Quadrant => patch.cell(&pixel::QUADRANTS, self.colors),
                Glyphs::Sextant => patch.cell(&pixel::SEXTANTS, self.colors),
                Glyphs::Octant => patch.cell(&pixel::OCTANTS, self.colors),
                Glyphs::Braille => patch.cell(&braille::BRAILLE, self.colors),
                _ => patch.half_block(self.colors),
            };
            target.set_char(cell.glyph);
            (target.fg, target.bg, target.modifier) = (cell.foreground, cell.background, Modifier::empty());
        }
    }
}
