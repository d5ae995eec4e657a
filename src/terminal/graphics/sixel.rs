//! DEC sixel graphics: strips six pixels high, painted once for each colour in them.

use std::io::Write;
use std::ops::Range;

use crate::cells::quantize::Paletted;
use crate::pipeline::Frame;
use crate::terminal::pen::write_number;

/// A frame in at most 256 colours, stretched to a size.
pub(super) struct Picture {
    paletted: Paletted,
    /// For each column and each row of the picture, that of the frame.
    columns: Vec<usize>,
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
        let (columns, rows) = (&self.columns[columns], &self.rows[rows]);
        // Square pixels, and what the last strip leaves unpainted stays as it was.
        let _ = write!(out, "\x1bP0;1;0q\"1;1;{};{}", columns.len(), rows.len());
        for (index, color) in self.paletted.colors.iter().enumerate() {
            let [r, g, b] = color.map(|channel| (u32::from(channel) * 100 + 127) / 255);
            let _ = write!(out, "#{index};2;{r};{g};{b}");
        }
        // For each colour, the columns of this strip that have it, and in which of the six rows.
        let mut painted: Vec<Vec<(usize, u8)>> = vec![Vec::new(); self.paletted.colors.len()];
        for (number, strip) in rows.chunks(6).enumerate() {
            if number > 0 {
                out.push(b'-');
            }
            for (x, &column) in columns.iter().enumerate() {
                for (bit, &row) in strip.iter().enumerate() {
                    let sixels =
                        &mut painted[usize::from(self.paletted.indices[row * self.frame_width + column])];
                    match sixels.last_mut() {
                        Some((at, bits)) if *at == x => *bits |= 1 << bit,
                        _ => sixels.push((x, 1 << bit)),
                    }
                }
            }
            for (color, sixels) in painted.iter_mut().enumerate().filter(|(_, sixels)| !sixels.is_empty()) {
                out.push(b'#');
                write_number(color, out);
                let mut cursor = 0;
                for run in sixels.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1) {
                    repeat(0, run[0].0 - cursor, out);
                    repeat(run[0].1, run.len(), out);
                    cursor = run[0].0 + run.len();
                }
                out.push(b'$');
                sixels.clear();
            }
        }
        out.extend_from_slice(b"\x1b\\");
    }
}

fn repeat(bits: u8, count: usize, out: &mut Vec<u8>) {
    if count > 3 {
        out.push(b'!');
        write_number(count, out);
    }
    out.extend(std::iter::repeat_n(b'?' + bits, if count > 3 { 1 } else { count }));
}
