//! The contents of the whole screen, as the program wants them to look.
//!
//! The viewer draws pictures and text on a canvas. [`Screen`](super::Screen) then works out which bytes
//! make the terminal show it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::widgets::{Clear, Widget};

use crate::cells::CellStyle;
use crate::pipeline::Frame;

/// A picture that is sent as real pixels, by one of the protocols in [`graphics`](super::graphics).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Image {
    pub area: Rect,
    pub style: CellStyle,
    pub frame: Frame,
    /// The areas in which text covers the picture.
    pub holes: Vec<Rect>,
}

/// A grid of cells that remembers which of them belong to a picture. On a slow link those cells may be
/// approximated, whereas text is always sent exactly.
#[derive(Debug, Default)]
pub(crate) struct Canvas {
    pub buffer: Buffer,
    pub(super) is_picture: Vec<bool>,
    pub(super) images: Vec<Image>,
}

impl Canvas {
    /// Clears the canvas and gives it a new size.
    pub fn reset(&mut self, size: Size) {
        self.buffer.resize(Rect::new(0, 0, size.width, size.height));
        self.buffer.reset();
        self.is_picture.clear();
        self.is_picture.resize(self.buffer.content.len(), false);
        self.images.clear();
    }

    pub fn area(&self) -> Rect {
        self.buffer.area
    }

    /// Draws a rendered frame into `area`.
    pub fn draw_picture(&mut self, area: Rect, frame: &Frame, style: CellStyle) {
        style.paint(frame, area, &mut self.buffer);
        self.mark(area, true);
        if style.glyphs.is_image() && !area.is_empty() {
            self.images.push(Image { area, style, frame: frame.clone(), holes: Vec::new() });
        }
    }

    /// Draws `widget` in place of whatever was in `area`.
    pub fn draw_text(&mut self, area: Rect, widget: impl Widget) {
        let area = area.intersection(self.area());
        self.mark(area, false);
        for image in self.images.iter_mut().filter(|image| image.area.intersects(area)) {
            image.holes.push(area.intersection(image.area));
        }
        Clear.render(area, &mut self.buffer);
        widget.render(area, &mut self.buffer);
    }

    fn mark(&mut self, area: Rect, is_picture: bool) {
        for row in area.intersection(self.area()).rows().filter(|row| !row.is_empty()) {
            let start = self.buffer.index_of(row.x, row.y);
            self.is_picture[start..start + usize::from(row.width)].fill(is_picture);
        }
    }

    /// Replaces each character of text by the most similar ASCII one, for a terminal without UTF-8.
    pub fn replace_non_ascii(&mut self) {
        for (cell, &is_picture) in self.buffer.content.iter_mut().zip(&self.is_picture) {
            if is_picture {
                continue;
            }
            let plain = match cell.symbol().chars().next().unwrap_or(' ') {
                ascii @ ..='\x7f' => ascii,
                '─' | '–' | '−' | '·' | '░' => '-',
                '│' => '|',
                '┌'..='╿' => '+',
                '▀'..='▟' => '#',
                '←' | '‹' => '<',
                '→' | '›' => '>',
                '↑' => '^',
                '↓' => 'v',
                '×' => 'x',
                '…' => '.',
                '°' => ' ',
                _ => '?',
            };
            cell.set_char(plain);
        }
    }
}
