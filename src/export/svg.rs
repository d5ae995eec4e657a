//! Cells as a drawing that needs no font for its blocks.

use ratatui::buffer::Buffer;
use ratatui::style::Color;
use ratatui::symbols::pixel;

use crate::cells::palette;

/// The size of a cell. Its height divides by 2, 3 and 4.
const CELL: (usize, usize) = (12, 24);

fn paint(color: Color, usual: &str) -> String {
    let [r, g, b] = match color {
        Color::Rgb(r, g, b) => [r, g, b],
        Color::Indexed(index) => palette::rgb_of(index),
        _ => return usual.to_owned(),
    };
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// The rows of two blocks that a glyph has, and a bit for each block that is filled.
fn blocks(glyph: char) -> Option<(usize, usize)> {
    let tables: [(&[char], usize); 3] = [(&pixel::QUADRANTS, 2), (&pixel::SEXTANTS, 3), (&pixel::OCTANTS, 4)];
    tables.into_iter().find_map(|(table, rows)| Some((rows, table.iter().position(|&known| known == glyph)?)))
}

pub(crate) fn svg(buffer: &Buffer) -> String {
    let (columns, (width, height)) = (usize::from(buffer.area.width).max(1), CELL);
    let (mut shapes, mut letters) = (String::new(), String::new());
    let mut rectangle = |[x, y, w, h]: [usize; 4], fill: &str| {
        shapes += &format!("<path d=\"M{x} {y}h{w}v{h}h-{w}z\" fill=\"{fill}\"/>\n")
    };
    for (row, cells) in buffer.content.chunks(columns).enumerate() {
        let (mut x, y) = (0, row * height);
        for run in cells.chunk_by(|a, b| a.bg == b.bg) {
            rectangle([x, y, run.len() * width, height], &paint(run[0].bg, "#000"));
            x += run.len() * width;
        }
        for (x, cell) in (0..).step_by(width).zip(cells) {
            let (glyph, fill) = (cell.symbol().chars().next().unwrap_or(' '), paint(cell.fg, "#ddd"));
            let Some((rows, filled)) = blocks(glyph) else {
                letters += &format!(
                    "<text x=\"{x}\" y=\"{}\" fill=\"{fill}\">&#{};</text>\n",
                    y + height * 3 / 4,
                    u32::from(glyph)
                );
                continue;
            };
            for (line, pair) in
                (0..rows).map(|line| (line, filled >> (2 * line) & 3)).filter(|line| line.1 != 0)
            {
                let (left, wide) =
                    (if pair == 2 { width / 2 } else { 0 }, if pair == 3 { width } else { width / 2 });
                rectangle([x + left, y + line * height / rows, wide, height / rows], &fill);
            }
        }
    }
    let (width, height) = (columns * width, usize::from(buffer.area.height) * height);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         shape-rendering=\"crispEdges\" font-family=\"monospace\" font-size=\"20\">\n{shapes}{letters}</svg>\n"
    )
}
