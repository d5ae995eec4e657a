//! Diagrams of clipping a triangle and a line. They look along z, so the clip volume is a square.

use glam::{DVec4, Vec2};

use super::{Diagram, Drawing};
use crate::pipeline::geometry::clip::clip_triangle;
use crate::pipeline::lines::clip::{Trace, cohen_sutherland, liang_barsky};
use crate::pipeline::setup::ClipVolume;

const SIZE: Vec2 = Vec2::new(5.0, 4.0);
const CUBE: ClipVolume = ClipVolume { sides: Vec2::ONE, near_z: -1.0, far_z: 1.0 };
/// The names of the first four clipping planes, in the pipeline's order.
const SIDES: [&str; 4] = ["left", "right", "bottom", "top"];

/// A triangle that is clipped against one side after another.
pub(crate) const TRIANGLE: Diagram = Diagram {
    size: SIZE,
    points: &[[0.5, 2.25], [4.5, 3.5], [3.25, 0.25]],
    snap: 0.25,
    text_width: 34,
    draw: draw_triangle,
};
/// The steps of the Cohen-Sutherland algorithm.
pub(crate) const OUTCODES: Diagram =
    Diagram { points: &[[0.5, 3.5], [4.5, 1.25]], draw: draw_outcodes, ..TRIANGLE };
/// The steps of the Liang-Barsky algorithm.
pub(crate) const PARAMETERS: Diagram = Diagram { draw: draw_parameters, ..OUTCODES };
/// The work that each of the two algorithms does for the same line.
pub(crate) const COMPARISON: Diagram = Diagram { draw: draw_comparison, ..OUTCODES };

/// Converts from the diagram's coordinates to clip space, whose origin is in the middle and whose y
/// axis points up.
fn to_clip(point: Vec2) -> DVec4 {
    DVec4::new(f64::from(point.x - SIZE.x / 2.0), f64::from(SIZE.y / 2.0 - point.y), 0.0, 1.0)
}

fn from_clip(clip: DVec4) -> Vec2 {
    SIZE / 2.0 + Vec2::new(clip.x as f32, -clip.y as f32)
}

/// Draws the square, and extends its sides to the edges of the diagram.
fn draw_clip_window(drawing: &mut Drawing) {
    let min = SIZE / 2.0 - 1.0;
    let max = SIZE / 2.0 + 1.0;
    drawing.rectangle(min.with_y(-1.0), max.with_y(9.0), drawing.colors.faint);
    drawing.rectangle(min.with_x(-1.0), max.with_x(9.0), drawing.colors.faint);
    drawing.rectangle(min, max, drawing.colors.foreground);
}

/// The polygon that is left of a triangle after it is clipped against the first `sides` sides.
fn clipped_polygon(corners: [Vec2; 3], sides: usize) -> Vec<Vec2> {
    let plane_mask = (1 << sides) - 1;
    let polygon = clip_triangle(corners.map(to_clip), &CUBE, plane_mask);
    polygon.corners().iter().map(|corner| from_clip(corner.clip)).collect()
}

fn draw_triangle(drawing: &mut Drawing) {
    let corners = [0, 1, 2].map(|index| drawing.points[index]);
    let sides_done = drawing.current_step(SIDES.len());
    let polygon = clipped_polygon(corners, sides_done);
    draw_clip_window(drawing);
    drawing.polygon(&corners, drawing.colors.dim);
    // The diagonals from the first corner divide the polygon into a triangle fan.
    for corner in 2..polygon.len().saturating_sub(1) {
        drawing.line(polygon[0], polygon[corner], drawing.colors.primary);
    }
    drawing.polygon(&polygon, drawing.colors.highlight);

    let mut rows = Vec::new();
    for sides in 0..=sides_done {
        let name = if sides == 0 { "nothing" } else { SIDES[sides - 1] };
        let corner_count = clipped_polygon(corners, sides).len();
        rows.push(format!("{name:<8}{corner_count:>7}{:>11}", corner_count.saturating_sub(2)));
    }
    drawing.table("cut by  corners  triangles", &rows, 5);
}

/// What one of the pipeline's line clippers did with the line from A to B.
struct ClippedLine {
    /// The range of t for which A + t (B − A) is inside.
    kept: Option<[f64; 2]>,
    steps: Vec<Trace>,
}

fn run_cohen_sutherland(points: &[Vec2]) -> ClippedLine {
    let mut steps = Vec::new();
    let kept = cohen_sutherland(to_clip(points[0]), to_clip(points[1]), &CUBE, |step| steps.push(step));
    ClippedLine { kept, steps }
}

fn run_liang_barsky(points: &[Vec2]) -> ClippedLine {
    let mut steps = Vec::new();
    let kept = liang_barsky(to_clip(points[0]), to_clip(points[1]), &CUBE, |step| steps.push(step));
    // The near and far planes are not part of the diagram.
    steps.retain(|step| !matches!(step, Trace::Plane { plane: 4.., .. }));
    ClippedLine { kept, steps }
}

/// Draws the square and the whole line, and highlights the part that is kept.
fn draw_segment(drawing: &mut Drawing, kept: Option<[f64; 2]>) {
    let a = drawing.points[0];
    let b = drawing.points[1];
    draw_clip_window(drawing);
    drawing.line(a, b, drawing.colors.dim);
    if let Some([enter, leave]) = kept
        && enter <= leave
    {
        drawing.line(a.lerp(b, enter as f32), a.lerp(b, leave as f32), drawing.colors.highlight);
    }
}

fn result_text(kept: Option<[f64; 2]>) -> String {
    match kept {
        Some([enter, leave]) => format!("Keep t from {enter:.2} to {leave:.2}."),
        None => "Nothing is left.".to_owned(),
    }
}

fn draw_outcodes(drawing: &mut Drawing) {
    // One point in each of the nine regions, placed where its label stays clear of the line.
    #[rustfmt::skip]
    const REGIONS: [[f32; 2]; 9] = [
        [0.7, 0.3], [2.5, 0.3], [4.3, 0.3],
        [0.7, 2.4], [2.5, 1.4], [4.3, 2.4],
        [0.7, 3.8], [2.5, 3.8], [4.3, 3.8],
    ];
    let line = run_cohen_sutherland(drawing.points);
    let last_shown = drawing.current_step(line.steps.len() - 1);
    let is_finished = last_shown + 1 == line.steps.len();
    let mut rows = Vec::new();
    let mut range = [0.0, 1.0];
    for step in &line.steps[..=last_shown] {
        if let Trace::Outcodes { outcodes: [a, b], t, moved } = *step {
            let action = match moved {
                Some((end, plane)) => format!("{} to {}", ["A", "B"][end], SIDES[plane]),
                None => "start".to_owned(),
            };
            rows.push(format!("{action:<12}{a:04b}  {b:04b}"));
            range = t;
        }
    }
    draw_segment(drawing, if is_finished { line.kept } else { Some(range) });
    for point in REGIONS.map(Vec2::from) {
        drawing.label(point, format!("{:04b}", CUBE.outcode(to_clip(point))));
    }
    drawing.heading("bits: top bottom right left");
    drawing.table("            A     B", &rows, 6);
    drawing.text_line(if is_finished { result_text(line.kept) } else { String::new() });
}

fn draw_parameters(drawing: &mut Drawing) {
    let line = run_liang_barsky(drawing.points);
    let shown = drawing.current_step(line.steps.len());
    let mut rows = Vec::new();
    let mut range = [0.0, 1.0];
    for step in &line.steps[..shown] {
        if let Trace::Plane { plane, p, q, t } = *step {
            let direction = if p < 0.0 { "in" } else { "out" };
            let crossing =
                if p == 0.0 { "parallel".to_owned() } else { format!("{:5.2} {direction}", q / p) };
            rows.push(format!("{:<7}{p:5.2} {q:5.2} {crossing}", SIDES[plane]));
            range = t;
        }
    }
    let kept = if shown == line.steps.len() { line.kept } else { Some(range) };
    draw_segment(drawing, kept);
    drawing.table("side       p     q   q/p", &rows, 4);
    drawing.text_line("");
    drawing.text_line(result_text(kept));
}

fn draw_comparison(drawing: &mut Drawing) {
    draw_cost(drawing, "Cohen-Sutherland", &run_cohen_sutherland(drawing.points));
    draw_cost(drawing, "Liang-Barsky", &run_liang_barsky(drawing.points));
}

/// Counts how often a clipper tested a point against a side, divided, and computed a new point.
fn draw_cost(drawing: &mut Drawing, name: &str, line: &ClippedLine) {
    let mut side_tests = 0;
    let mut divisions = 0;
    let mut new_points = 0;
    for step in &line.steps {
        match *step {
            // At the start, both ends are tested against all four sides.
            Trace::Outcodes { moved: None, .. } => side_tests += 8,
            // One end is moved onto a side and tested again.
            Trace::Outcodes { .. } => {
                side_tests += 4;
                divisions += 1;
                new_points += 1;
            }
            Trace::Plane { p, .. } => {
                side_tests += 2;
                divisions += usize::from(p != 0.0);
            }
        }
    }
    // Liang-Barsky computes points only at the end, one for each end that has moved.
    if let Some([enter, leave]) = line.kept {
        new_points = new_points.max(usize::from(enter > 0.0) + usize::from(leave < 1.0));
    }
    draw_segment(drawing, line.kept);
    drawing.heading(name);
    for (label, count) in [("side tests", side_tests), ("divisions", divisions), ("new points", new_points)] {
        drawing.text_line(format!("{label:<12}{count:>3}"));
    }
    drawing.text_line(result_text(line.kept));
    drawing.text_line("");
}
