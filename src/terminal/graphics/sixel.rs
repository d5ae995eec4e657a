//! Writes images in DEC's sixel format.
//!
//! A sixel is a column of six pixels, written as one character: `?` plus a bit for each pixel that is
//! painted, with the top pixel in the lowest bit. An image is a series of strips that are six pixels
//! high, and each strip is painted once for each colour in it. These are the commands:
//!
//! | Command | Meaning |
//! |---|---|
//! | `#5;2;100;0;0` | Define colour 5 as red. The channels are percentages. |
//! | `#5` | Paint with colour 5. |
//! | `!20~` | Repeat the sixel `~` 20 times. |
//! | `$` | Go back to the start of this strip. |
//! | `-` | Go to the start of the next strip. |

use std::io::Write;
use std::ops::Range;

use crate::cells::quantize::Paletted;
use crate::pipeline::Frame;
use crate::terminal::sgr::write_number;

/// The pixels of one column of a strip that have a certain colour.
#[derive(Clone, Copy)]
struct Sixel {
    x: usize,
    bits: u8,
}

/// A frame that has been reduced to at most 256 colours and stretched to a given size.
pub(super) struct Picture {
    paletted: Paletted,
    /// For each column of the picture, the column of the frame that it shows.
    columns: Vec<usize>,
    /// The same for each row.
    rows: Vec<usize>,
    frame_width: usize,
}

impl Picture {
    pub fn new(frame: &Frame, width: usize, height: usize) -> Self {
        Self {
            paletted: Paletted::new(frame),
            columns: (0..width).map(|x| x * frame.width() / width).collect(),
            rows: (0..height).map(|y| y * frame.height() / height).collect(),
            frame_width: frame.width(),
        }
    }

    /// Writes a part of the picture as one image.
    pub fn write(&self, columns: Range<usize>, rows: Range<usize>, out: &mut Vec<u8>) {
        let columns = &self.columns[columns];
        let rows = &self.rows[rows];
        // The header asks for square pixels, and for pixels that are not painted to stay as they are. That
        // matters in the last strip, which may reach below the picture. Writing to a `Vec` cannot fail.
        let _ = write!(out, "\x1bP0;1;0q\"1;1;{};{}", columns.len(), rows.len());
        for (index, color) in self.paletted.colors.iter().enumerate() {
            let [r, g, b] = color.map(|channel| (u32::from(channel) * 100 + 127) / 255);
            let _ = write!(out, "#{index};2;{r};{g};{b}");
        }
        // This holds the sixels of the current strip, in one list for each colour.
        let mut painted: Vec<Vec<Sixel>> = vec![Vec::new(); self.paletted.colors.len()];
        for (number, strip) in rows.chunks(6).enumerate() {
            if number > 0 {
                out.push(b'-');
            }
            for (x, &column) in columns.iter().enumerate() {
                for (bit, &row) in strip.iter().enumerate() {
                    let color = self.paletted.indices[row * self.frame_width + column];
                    let sixels = &mut painted[usize::from(color)];
                    match sixels.last_mut() {
                        Some(last) if last.x == x => last.bits |= 1 << bit,
                        _ => sixels.push(Sixel { x, bits: 1 << bit }),
                    }
                }
            }
            for (color, sixels) in painted.iter_mut().enumerate().filter(|(_, sixels)| !sixels.is_empty()) {
                out.push(b'#');
                write_number(color, out);
                let mut cursor = 0;
                for run in sixels.chunk_by(|a, b| a.x + 1 == b.x && a.bits == b.bits) {
                    // Empty sixels skip the columns up to the start of the run.
                    write_run(0, run[0].x - cursor, out);
                    write_run(run[0].bits, run.len(), out);
                    cursor = run[0].x + run.len();
                }
                out.push(b'$');
                sixels.clear();
            }
        }
        out.extend_from_slice(b"\x1b\\");
    }
}

/// Writes the same sixel `count` times, with run-length encoding if that is shorter.
fn write_run(bits: u8, count: usize, out: &mut Vec<u8>) {
    let character = b'?' + bits;
    if count > 3 {
        out.push(b'!');
        write_number(count, out);
        out.push(character);
    } else {
        out.extend(std::iter::repeat_n(character, count));
    }
}
