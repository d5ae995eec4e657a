//! Converts the pixels of a frame into the character cells of a terminal.
//!
//! A cell shows one character (its glyph) in a foreground colour on a background colour. To show several
//! pixels in one cell, the glyph is used as a pattern. For example, the upper half block `▀` shows the
//! foreground above and the background below, which makes two pixels.
//!
//! - `blocks` chooses block and braille glyphs, and their two colours.
//! - `ascii` chooses ordinary characters.
//! - `line_drawing` chooses braille and ASCII glyphs for outlines.
//! - `overlay` lays a picture over what the cells already show.
//! - `palette` approximates colours on terminals that have only 256 or 16, by ordered dithering.
//! - `quantize` chooses a palette for image formats that need one, by median cut.

mod ascii;
mod blocks;
mod line_drawing;
mod overlay;
pub(crate) mod palette;
#[cfg(feature = "cli")]
pub(crate) mod quantize;

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Modifier};
use ratatui::symbols::{braille, pixel};

use crate::choice::choice;
use crate::color::Rgb;
use crate::pipeline::Frame;
use blocks::CellPixels;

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
///
/// [`SceneView`](crate::SceneView) does this for you. Use a `CellStyle` to show a frame that you have
/// rendered yourself:
///
/// ```
/// use rastty::{Camera, CellStyle, Frame, Model, Renderer, Settings};
/// use ratatui::{buffer::Buffer, layout::Rect};
///
/// let scene = Model::builtin("cube").unwrap().scene;
/// let area = Rect::new(0, 0, 20, 10);
/// let style = CellStyle::default();
/// let mut frame = Frame::default();
/// style.fit(&mut frame, area.as_size());
/// let camera = Camera::framing(&scene, frame.aspect());
/// Renderer::new().render(&scene, &camera, &Settings::default(), &mut frame);
/// style.paint(&frame, area, &mut Buffer::empty(area));
/// ```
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
pub(crate) struct Cell {
    pub glyph: char,
    pub foreground: Color,
    pub background: Color,
}

impl Cell {
    #[inline]
    pub fn write_to(self, target: &mut ratatui::buffer::Cell) {
        target.set_char(self.glyph);
        target.fg = self.foreground;
        target.bg = self.background;
        target.modifier = Modifier::empty();
    }
}

/// The value of a colour, if it is known. The default colours and the sixteen ANSI colours depend on the
/// terminal's theme.
pub(crate) fn known_rgb(color: Color) -> Option<Rgb> {
    match color {
        Color::Rgb(r, g, b) => Some([r, g, b]),
        Color::Indexed(index @ 16..) => Some(palette::rgb_of(index)),
        _ => None,
    }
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
        if frame.width() == 0 || frame.height() == 0 {
            return;
        }
        for position in area.intersection(buffer.area).positions() {
            let (column, row) = (usize::from(position.x - area.x), usize::from(position.y - area.y));
            if self.glyphs.is_image() {
                buffer[position].reset();
            } else {
                self.cell(frame, column, row).write_to(&mut buffer[position]);
            }
        }
    }

    /// What the cell in this column and row of the picture shows.
    #[inline]
    pub(crate) fn cell(&self, frame: &Frame, column: usize, row: usize) -> Cell {
        let (across, down) = self.pixels_per_cell();
        let pixels = self.gather(frame, column, row);
        self.choose_glyph(&CellPixels { pixels: &pixels[..across * down], across, column, row }, frame)
    }

    /// The pixels of one cell, row by row. If the frame is too small for the area, its last row and
    /// column repeat.
    #[inline]
    fn gather(&self, frame: &Frame, column: usize, row: usize) -> [[u8; 4]; 8] {
        let (across, down) = self.pixels_per_cell();
        let mut pixels = [[0; 4]; 8];
        for y in 0..down {
            let source = frame.row((row * down + y).min(frame.height() - 1));
            for x in 0..across {
                pixels[y * across + x] = source[(column * across + x).min(source.len() - 1)];
            }
        }
        pixels
    }

    #[inline]
    fn choose_glyph(&self, patch: &CellPixels, frame: &Frame) -> Cell {
        match self.glyphs {
            Glyphs::Ascii if frame.is_line_drawing => line_drawing::ascii(patch, frame, self.colors),
            Glyphs::Braille if frame.is_line_drawing => line_drawing::braille(patch, frame, self.colors),
            Glyphs::Ascii => ascii::cell(patch, frame.background, self.colors),
            Glyphs::Half => patch.half_block(self.colors),
            _ => patch.cell(self.patterns(), self.colors),
        }
    }

    /// The block or braille glyphs, indexed by the bit mask of the pixels that get the foreground colour.
    fn patterns(&self) -> &'static [char] {
        match self.glyphs {
            Glyphs::Quadrant => &pixel::QUADRANTS,
            Glyphs::Sextant => &pixel::SEXTANTS,
            Glyphs::Octant => &pixel::OCTANTS,
            Glyphs::Braille => &braille::BRAILLE,
            _ => &[' ', '▀', '▄', '█'],
        }
    }
}
