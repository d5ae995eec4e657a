//! Diagrams of the scanline fill and of the top-left rule.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{IVec2, Vec2};

use super::{Diagram, Drawing};
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::raster::scanline::{scan, sorted_by_height};

const SIZE: Vec2 = Vec2::new(12.0, 8.0);

/// The outline of a triangle over empty pixels.
pub(crate) const OUTLINE: Diagram = Diagram {
    size: SIZE,
    points: &[[6.0, 0.0], [0.5, 4.0], [11.5, 7.5]],
    snap: 0.5,
    text_width: 28,
    draw: draw_outline,
};
/// The triangle cut in two at its middle vertex.
pub(crate) const SPLIT: Diagram = Diagram { draw: draw_split, ..OUTLINE };
/// The triangle filled one row at a time.
pub(crate) const WALK: Diagram = Diagram { draw: draw_walk, ..OUTLINE };
/// Two triangles that share an edge, and the pixels that each of them gets.
pub(crate) const SHARED: Diagram =
    Diagram { points: &[[3.5, 1.5], [8.5, 6.5], [3.5, 6.5], [8.5, 1.5]], draw: draw_shared, ..OUTLINE };

/// Three of the diagram's points, in the rasterizer's fixed-point coordinates.
fn corners(drawing: &Drawing, indices: [usize; 3]) -> [IVec2; 3] {
    indices.map(|index| (drawing.points[index] * SUBPIXELS as f32).as_ivec2())
}

/// Runs the pipeline's fill, and returns each row with the columns that are covered in it.
fn spans(corners: [IVec2; 3]) -> Vec<(i32, Range<i32>)> {
    let mut spans = Vec::new();
    scan(corners, 0..SIZE.y as i32, 0..SIZE.x as i32, |row, columns| spans.push((row, columns)));
    spans
}

fn draw_outline(drawing: &mut Drawing) {
    drawing.empty_pixels(SIZE);
    drawing.polygon(drawing.points, drawing.colors.foreground);
}

fn draw_split(drawing: &mut Drawing) {
    let sorted = sorted_by_height(corners(drawing, [0, 1, 2]));
    let [top, middle, bottom] = sorted.map(|corner| corner.as_vec2() / SUBPIXELS as f32);
    // The point on the long edge that is level with the middle vertex.
    let cut = top.lerp(bottom, (middle.y - top.y) / (bottom.y - top.y).max(1e-3));
    draw_outline(drawing);
    drawing.line(middle, cut, drawing.colors.highlight);
    drawing.heading("Sorted by height");
    for (name, point) in [("top", top), ("middle", middle), ("bottom", bottom), ("the cut", cut)] {
        drawing.text_line(format!("{name:<8} x {:4.1}  y {:3.1}", point.x, point.y));
    }
}

fn draw_walk(drawing: &mut Drawing) {
    let spans = spans(corners(drawing, [0, 1, 2]));
    let shown = drawing.current_step(spans.len());
    drawing.empty_pixels(SIZE);
    let mut table_rows = Vec::new();
    for (index, (row, columns)) in spans[..shown].iter().enumerate() {
        let is_current = index + 1 == shown && shown < spans.len();
        let color = if is_current { drawing.colors.highlight } else { drawing.colors.primary };
        for column in columns.clone() {
            drawing.pixel(IVec2::new(column, *row), color);
        }
        table_rows.push(format!("{row:>3} {:>6} {:>5} {:>7}", columns.start, columns.end - 1, columns.len()));
    }
    drawing.polygon(drawing.points, drawing.colors.foreground);
    drawing.table("row  first  last  pixels", &table_rows, 12);
}

fn draw_shared(drawing: &mut Drawing) {
    // For each pixel, the digits of the triangles that cover it: "1", "2" or "12".
    let mut owners = BTreeMap::<(i32, i32), String>::new();
    for (digit, indices) in [('1', [0, 1, 2]), ('2', [0, 1, 3])] {
        for (row, columns) in spans(corners(drawing, indices)) {
            for column in columns {
                owners.entry((column, row)).or_default().push(digit);
            }
        }
    }
    drawing.empty_pixels(SIZE);
    for (&(x, y), digits) in &owners {
        let pixel = IVec2::new(x, y);
        let color = if digits.starts_with('1') { drawing.colors.primary } else { drawing.colors.highlight };
        drawing.pixel(pixel, color);
        drawing.label(pixel.as_vec2() + 0.3, digits);
    }
    drawing.heading("Pixels that go to");
    for (name, wanted) in [("1, ABC", "1"), ("2, ABD", "2"), ("both", "12")] {
        let count = owners.values().filter(|digits| *digits == wanted).count();
        drawing.text_line(format!("{name:<10}{count:>4}"));
    }
}
