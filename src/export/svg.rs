//! Writes terminal cells as an SVG drawing. Block characters become rectangles, so they look right
//! whatever fonts are installed. Other characters are written as text.

use ratatui::buffer::Buffer;
use ratatui::style::Color;
use ratatui::symbols::pixel;

use crate::cells::palette;

const CELL_WIDTH: usize = 12;
/// This divides by 2, 3 and 4, which are the numbers of rows that block characters have.
const CELL_HEIGHT: usize = 24;

/// A block character, as a grid that is two blocks wide.
struct BlockPattern {
    rows: usize,
    /// One bit for each block that is filled, in reading order from the lowest bit.
    filled: usize,
}

impl BlockPattern {
    /// Returns `None` if `glyph` is not a block character.
    fn of(glyph: char) -> Option<Self> {
        let tables: [(&[char], usize); 3] =
            [(&pixel::QUADRANTS, 2), (&pixel::SEXTANTS, 3), (&pixel::OCTANTS, 4)];
        for (table, rows) in tables {
            // Each table is indexed by the bit pattern.
            if let Some(filled) = table.iter().position(|&known| known == glyph) {
                return Some(Self { rows, filled });
            }
        }
        None
    }

    /// Returns a rectangle for each row that has a filled block. The cell's top left is at (`x`, `y`).
    fn shapes(&self, x: usize, y: usize, fill: &str) -> String {
        const HALF: usize = CELL_WIDTH / 2;
        let height = CELL_HEIGHT / self.rows;
        let mut shapes = String::new();
        for row in 0..self.rows {
            let (left, width) = match (self.filled >> (2 * row)) & 0b11 {
                0b01 => (0, HALF),
                0b10 => (HALF, HALF),
                0b11 => (0, CELL_WIDTH),
                _ => continue,
            };
            shapes += &rectangle(x + left, y + row * height, width, height, fill);
        }
        shapes
    }
}

pub(crate) fn svg(buffer: &Buffer) -> String {
    let columns = usize::from(buffer.area.width).max(1);
    let mut shapes = String::new();
    let mut letters = String::new();
    for (row, cells) in buffer.content.chunks(columns).enumerate() {
        let y = row * CELL_HEIGHT;
        // Neighbouring cells with the same background share one rectangle.
        let mut x = 0;
        for run in cells.chunk_by(|a, b| a.bg == b.bg) {
            let width = run.len() * CELL_WIDTH;
            shapes += &rectangle(x, y, width, CELL_HEIGHT, &css_color(run[0].bg, "#000"));
            x += width;
        }
        for (column, cell) in cells.iter().enumerate() {
            let x = column * CELL_WIDTH;
            let glyph = cell.symbol().chars().next().unwrap_or(' ');
            let fill = css_color(cell.fg, "#ddd");
            match BlockPattern::of(glyph) {
                Some(pattern) => shapes += &pattern.shapes(x, y, &fill),
                None => letters += &letter(x, y, glyph, &fill),
            }
        }
    }
    let width = columns * CELL_WIDTH;
    let height = usize::from(buffer.area.height) * CELL_HEIGHT;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         shape-rendering=\"crispEdges\" font-family=\"monospace\" font-size=\"20\">\n{shapes}{letters}</svg>\n"
    )
}

fn rectangle(x: usize, y: usize, width: usize, height: usize, fill: &str) -> String {
    format!("<path d=\"M{x} {y}h{width}v{height}h-{width}z\" fill=\"{fill}\"/>\n")
}

/// Writes the character as a numeric reference, so that `<` and `&` cannot be taken for markup.
fn letter(x: usize, y: usize, glyph: char, fill: &str) -> String {
    let baseline = y + CELL_HEIGHT * 3 / 4;
    format!("<text x=\"{x}\" y=\"{baseline}\" fill=\"{fill}\">&#{};</text>\n", u32::from(glyph))
}

/// Converts a cell's colour to `#rrggbb`. The terminal's own colour becomes `default`.
fn css_color(color: Color, default: &str) -> String {
    let [r, g, b] = match color {
        Color::Rgb(r, g, b) => [r, g, b],
        Color::Indexed(index) => palette::rgb_of(index),
        _ => return default.to_owned(),
    };
    format!("#{r:02x}{g:02x}{b:02x}")
}
