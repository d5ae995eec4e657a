//! Diagrams of Xiaolin Wu's line and of supersampling.

use glam::{IVec2, Vec2};

use super::{Diagram, Drawing};
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::lines::wu;
use crate::pipeline::raster::scanline::scan;

/// Wu's line, drawn one pair of pixels at a time.
pub(crate) const WU: Diagram = Diagram {
    size: Vec2::new(12.0, 8.0),
    points: &[[0.5, 5.5], [10.5, 2.5]],
    snap: 0.5,
    text_width: 28,
    draw: draw_wu,
};

/// On the left are 3 × 3 pixels of 4 × 4 samples each. On the right are the same pixels, resolved.
pub(crate) const GRID: Diagram = Diagram {
    size: Vec2::new(26.0, 12.0),
    points: &[[0.0, 0.5], [11.5, 5.0], [2.0, 11.5]],
    snap: 0.5,
    text_width: 0,
    draw: draw_grid,
};

fn draw_wu(drawing: &mut Drawing) {
    let colors = drawing.colors;
    let pairs: Vec<wu::Pair> = wu::line(drawing.points[0], drawing.points[1]).collect();
    let last_shown = drawing.current_step(pairs.len() - 1);
    drawing.empty_pixels(WU.size);
    let mut rows = Vec::new();
    for (step, pair) in pairs[..=last_shown].iter().enumerate() {
        for (pixel, weight) in pair.at.into_iter().zip(pair.weights) {
            drawing.pixel(pixel, colors.faint.lerp(colors.highlight, weight));
        }
        let [first, second] = pair.weights;
        rows.push(format!("{step:>4}  {first:.2} + {second:.2} = {:.0}", first + second));
    }
    drawing.table("step  weights", &rows, 13);
}

fn draw_grid(drawing: &mut Drawing) {
    let colors = drawing.colors;
    // Every other pixel is tinted, to show which samples belong together.
    for y in 0..12 {
        for x in 0..12 {
            let is_tinted = (x / 4 + y / 4) % 2 == 1;
            let color = if is_tinted { colors.faint.lerp(colors.dim, 0.3) } else { colors.faint };
            drawing.pixel(IVec2::new(x, y), color);
        }
    }

    let corners = [0, 1, 2].map(|index| (drawing.points[index] * SUBPIXELS as f32).as_ivec2());
    let mut covered = [[0u8; 3]; 3];
    scan(corners, 0..12, 0..12, |row, columns| {
        for column in columns {
            drawing.pixel(IVec2::new(column, row), colors.highlight);
            covered[row as usize / 4][column as usize / 4] += 1;
        }
    });

    for (y, row) in covered.into_iter().enumerate() {
        for (x, count) in row.into_iter().enumerate() {
            let corner = Vec2::new(14.0 + 4.0 * x as f32, 4.0 * y as f32);
            drawing.fill(corner, corner + 3.8, colors.faint.lerp(colors.highlight, f32::from(count) / 16.0));
            drawing.label(corner + 1.9, format!("{count}/16"));
        }
    }
}
