//! Diagrams of Bresenham's line algorithm.

use glam::Vec2;

use super::{Diagram, Drawing};
use crate::pipeline::lines::bresenham;

const SIZE: Vec2 = Vec2::new(12.0, 8.0);

/// The line drawn one pixel at a time, with the decision variable of each step.
pub(crate) const STEPS: Diagram =
    Diagram { size: SIZE, points: &[[0.5, 6.5], [11.5, 2.5]], snap: 1.0, text_width: 28, draw: draw_steps };
/// The same for a line that is steep and runs backwards.
pub(crate) const STEEP: Diagram = Diagram { points: &[[7.5, 0.5], [4.5, 7.5]], ..STEPS };
/// Only the ideal line, over empty pixels.
pub(crate) const IDEAL: Diagram = Diagram { draw: draw_ideal, ..STEPS };

fn draw_ideal(drawing: &mut Drawing) {
    drawing.empty_pixels(SIZE);
    draw_line_and_heading(drawing);
}

fn draw_steps(drawing: &mut Drawing) {
    let from = drawing.points[0].as_ivec2();
    let to = drawing.points[1].as_ivec2();
    let steps: Vec<bresenham::Step> = bresenham::line(from, to).collect();
    let last_shown = drawing.current_step(steps.len() - 1);
    drawing.empty_pixels(SIZE);
    let mut rows = Vec::new();
    for (index, step) in steps[..=last_shown].iter().enumerate() {
        drawing.pixel(step.at, drawing.colors.primary);
        let next = if index + 1 == steps.len() {
            "done"
        } else if step.decision > 0 {
            "diagonal"
        } else {
            "straight"
        };
        rows.push(format!("{:>2} {:>2} {:>4}  {next}", step.at.x, step.at.y, step.decision));
    }
    draw_line_and_heading(drawing);
    drawing.table(" x  y    D  next", &rows, 13);
}

/// Draws the ideal line, and says how far it runs in x and in y.
fn draw_line_and_heading(drawing: &mut Drawing) {
    let delta = (drawing.points[1] - drawing.points[0]).abs();
    let remark = if delta.y > delta.x { ", swapped" } else { "" };
    drawing.line(drawing.points[0], drawing.points[1], drawing.colors.foreground);
    drawing.heading(format!("dx = {}, dy = {}{remark}", delta.x, delta.y));
}
