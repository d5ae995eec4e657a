//! kitty's Unicode placeholders, which tie an image to cells of text.
//!
//! tmux knows nothing of kitty's images, so an image that is drawn at the cursor ends up over other panes
//! and stays when the window changes. Instead, the image is sent without being shown, and its area is
//! filled with a special character. tmux moves and clips those like any text, and the terminal draws a
//! piece of the image in place of each.
//!
//! A placeholder's colour and its third combining mark name the image. Its first two marks give its row
//! and its column. A placeholder without marks continues the one to its left.

use std::ops::RangeInclusive;

use ratatui::layout::Position;
use ratatui::style::Color;

use super::canvas::Image;
use super::cell::Cell;
use super::encoder::Encoder;

pub(super) const PLACEHOLDER: char = '\u{10eeee}';

/// The combining marks that the protocol uses for the numbers from 0 to 282, in order.
#[rustfmt::skip]
const MARKS: &[RangeInclusive<u16>] = &[
    0x305..=0x305, 0x30d..=0x30e, 0x310..=0x310, 0x312..=0x312, 0x33d..=0x33f, 0x346..=0x346, 0x34a..=0x34c,
    0x350..=0x352, 0x357..=0x357, 0x35b..=0x35b, 0x363..=0x36f, 0x483..=0x487, 0x592..=0x595, 0x597..=0x599,
    0x59c..=0x5a1, 0x5a8..=0x5a9, 0x5ab..=0x5ac, 0x5af..=0x5af, 0x5c4..=0x5c4, 0x610..=0x617, 0x657..=0x65b,
    0x65d..=0x65e, 0x6d6..=0x6dc, 0x6df..=0x6e2, 0x6e4..=0x6e4, 0x6e7..=0x6e8, 0x6eb..=0x6ec, 0x730..=0x730,
    0x732..=0x733, 0x735..=0x736, 0x73a..=0x73a, 0x73d..=0x73d, 0x73f..=0x741, 0x743..=0x743, 0x745..=0x745,
    0x747..=0x747, 0x749..=0x74a, 0x7eb..=0x7f1, 0x7f3..=0x7f3, 0x816..=0x819, 0x81b..=0x823, 0x825..=0x827,
    0x829..=0x82d, 0x951..=0x951, 0x953..=0x954, 0xf82..=0xf83, 0xf86..=0xf87, 0x135d..=0x135f,
    0x17dd..=0x17dd, 0x193a..=0x193a, 0x1a17..=0x1a17, 0x1a75..=0x1a7c, 0x1b6b..=0x1b6b, 0x1b6d..=0x1b73,
    0x1cd0..=0x1cd2, 0x1cda..=0x1cdb, 0x1ce0..=0x1ce0, 0x1dc0..=0x1dc1, 0x1dc3..=0x1dc9, 0x1dcb..=0x1dcc,
    0x1dd1..=0x1de6, 0x1dfe..=0x1dfe, 0x20d0..=0x20d1, 0x20d4..=0x20d7, 0x20db..=0x20dc, 0x20e1..=0x20e1,
    0x20e7..=0x20e7, 0x20e9..=0x20e9, 0x20f0..=0x20f0, 0x2cef..=0x2cf1, 0x2de0..=0x2dff, 0xa66f..=0xa66f,
    0xa67c..=0xa67d, 0xa6f0..=0xa6f1, 0xa8e0..=0xa8f1, 0xaab0..=0xaab0, 0xaab2..=0xaab3, 0xaab7..=0xaab8,
    0xaabe..=0xaabf, 0xaac1..=0xaac1, 0xfe20..=0xfe26,
];

fn mark(number: u16) -> Option<u16> {
    MARKS.iter().cloned().flatten().nth(number.into())
}

/// The number by which the terminal knows an image. Only its lowest and its highest byte are used, because
/// the two between them would need a 24-bit colour, which tmux may round.
#[derive(Clone, Copy)]
pub(super) struct ImageId {
    low: u8,
    high: u8,
}

impl ImageId {
    /// All panes share the terminal's images, so the number depends on the process.
    pub fn new(index: usize) -> Self {
        let serial = std::process::id() as usize * 7 + index;
        // The first 16 colours are left out, because tmux writes them in another form.
        Self { low: 16 + (serial % 240) as u8, high: 1 + (serial / 240 % 255) as u8 }
    }

    pub fn number(self) -> usize {
        usize::from(self.high) << 24 | usize::from(self.low)
    }

    /// The placeholder for a row and a column of the image. It has no marks if it `continues` another.
    /// Returns `None` if the position is too large for the marks.
    pub fn cell(self, Position { x, y }: Position, continues: bool) -> Option<Cell> {
        let marks = if continues { [0; 3] } else { [mark(y)?, mark(x)?, mark(self.high.into())?] };
        Some(Cell { glyph: PLACEHOLDER, foreground: Color::Indexed(self.low), marks, ..Cell::UNKNOWN })
    }
}

/// Puts placeholders into the encoder's target, wherever no text covers the image.
pub(super) fn fill(encoder: &mut Encoder, image: &Image, id: ImageId) {
    let area = image.area;
    for y in 0..area.height {
        let row = &mut encoder.target_row(usize::from(area.y + y))[usize::from(area.x)..];
        let mut continues = false;
        for (x, cell) in (0..area.width).zip(row) {
            let placeholder = if cell.is_picture { id.cell(Position { x, y }, continues) } else { None };
            continues = placeholder.is_some();
            *cell = placeholder.unwrap_or(*cell);
        }
    }
}
