//! Clipping: cutting to the view.

use glam::{DVec4, Vec2};

use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "clipping",
    title: "Clipping: cutting to the view",
    steps: &[
        Step {
            shows: "ball --eye 0,0,5 --target 0,0,0 --fov 17 --near 2.5 --far 6.5 --cull none --no-guard-band --observe 3.5,0.3,0.9,0,0,0.9",
            text: "Most triangles lie wholly inside the frustum or wholly outside. Those that \
                   cross one of its six planes must be cut. In clip space the frustum is a cube, \
                   which makes that easy.",
            question: "Cut a triangle with that cube. Is the result still a triangle?",
            keys: "arrows: fly; Enter: one kind",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&TRIANGLE),
            text: "Often not. Seen along z the cube is a square, and each of its sides can add a \
                   corner. The polygon that is left is cut into a fan of triangles again.",
            question: "Now a line. Can we tell cheaply that it is wholly inside or outside?",
            keys: ", .: plane; arrows: move; Enter: corner",
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&OUTCODES),
            text: "Cohen and Sutherland give each end an outcode, one bit for each side that it \
                   is beyond. No bits: keep the line. A bit in common: drop it. Otherwise move an \
                   end onto a side and look again.",
            question: "An end may be moved twice. Could we find the final ends directly?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&PARAMETERS),
            text: "Liang and Barsky write the line as A + t (B − A). Each side says t·p ≤ q: with \
                   p < 0 the line enters at t = q/p, and with p > 0 it leaves. Keep the last \
                   entry and the first exit.",
            question: "Which of the two does less work?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            diagram: Some(&COMPARISON),
            text: "It depends on the line. Outcodes settle the easy cases without any division, \
                   while Liang-Barsky always does the same work and computes no point that it \
                   throws away. Drag the ends and compare.",
            keys: "arrows: move; Enter: other point",
            ..STEP
        },
    ],
};
use crate::pipeline::clip::{ClipVolume, clip_triangle};
use crate::pipeline::line_clip::{Trace, cohen_sutherland, liang_barsky};

const SIZE: Vec2 = Vec2::new(5.0, 4.0);
const CUBE: ClipVolume = ClipVolume { sides: Vec2::ONE, near_z: -1.0, far_z: 1.0 };
const SIDES: [&str; 4] = ["left", "right", "bottom", "top"];

const TRIANGLE: Diagram = Diagram { size: SIZE, points: &[[0.5, 2.25], [4.5, 3.5], [3.25, 0.25]], snap: 0.25, text_width: 34, draw: triangle };
const OUTCODES: Diagram = Diagram { points: &[[0.5, 3.5], [4.5, 1.25]], draw: outcodes, ..TRIANGLE };
const PARAMETERS: Diagram = Diagram { draw: parameters, ..OUTCODES };
const COMPARISON: Diagram = Diagram { draw: comparison, ..OUTCODES };

fn to_clip(point: Vec2) -> DVec4 {
    DVec4::new(f64::from(point.x - SIZE.x / 2.0), f64::from(SIZE.y / 2.0 - point.y), 0.0, 1.0)
}

fn from_clip(clip: DVec4) -> Vec2 {
    SIZE / 2.0 + Vec2::new(clip.x as f32, -clip.y as f32)
}

/// The square, with its sides carried on.
fn window(sketch: &mut Sketch) {
    let (min, max) = (SIZE / 2.0 - 1.0, SIZE / 2.0 + 1.0);
    sketch.rectangle(min.with_y(-1.0), max.with_y(9.0), sketch.inks.faint);
    sketch.rectangle(min.with_x(-1.0), max.with_x(9.0), sketch.inks.faint);
    sketch.rectangle(min, max, sketch.inks.pen);
}

fn triangle(sketch: &mut Sketch) {
    let (corners, planes) = ([0, 1, 2].map(|k| sketch.points[k]), sketch.steps(4));
    let after = |planes: usize| -> Vec<Vec2> {
        clip_triangle(corners.map(to_clip), &CUBE, (1 << planes) - 1).corners().iter().map(|corner| from_clip(corner.clip)).collect()
    };
    window(sketch);
    sketch.polygon(&corners, sketch.inks.dim);
    let polygon = after(planes);
    (2..polygon.len().saturating_sub(1)).for_each(|corner| sketch.line(polygon[0], polygon[corner], sketch.inks.first));
    sketch.polygon(&polygon, sketch.inks.second);
    let row = |planes: usize| {
        let count = after(planes).len();
        format!("{:<8}{count:>7}{:>11}", planes.checked_sub(1).map_or("nothing", |side| SIDES[side]), count.saturating_sub(2))
    };
    sketch.table("cut by  corners  triangles", &(0..=planes).map(row).collect::<Vec<_>>(), 5);
}

type Clipper = fn(DVec4, DVec4, &ClipVolume, &mut Vec<Trace>) -> Option<[f64; 2]>;
const CLIPPERS: [Clipper; 2] = [
    |from, to, volume, traces| cohen_sutherland(from, to, volume, |trace| traces.push(trace)),
    |from, to, volume, traces| liang_barsky(from, to, volume, |trace| traces.push(trace)),
];

/// What one of the pipeline's clippers does with the line, leaving out the near and far planes.
fn run(sketch: &Sketch, clipper: Clipper) -> (Option<[f64; 2]>, Vec<Trace>) {
    let mut traces = Vec::new();
    let kept = clipper(to_clip(sketch.points[0]), to_clip(sketch.points[1]), &CUBE, &mut traces);
    traces.retain(|trace| !matches!(trace, Trace::Plane { plane: 4.., .. }));
    (kept, traces)
}

fn segment(sketch: &mut Sketch, kept: Option<[f64; 2]>) {
    let (a, b) = (sketch.points[0], sketch.points[1]);
    window(sketch);
    sketch.line(a, b, sketch.inks.dim);
    if let Some([enter, leave]) = kept.filter(|[enter, leave]| enter <= leave) {
        sketch.line(a.lerp(b, enter as f32), a.lerp(b, leave as f32), sketch.inks.second);
    }
}

fn verdict(kept: Option<[f64; 2]>) -> String {
    kept.map_or("Nothing is left.".to_owned(), |[enter, leave]| format!("Keep t from {enter:.2} to {leave:.2}."))
}

fn outcodes(sketch: &mut Sketch) {
    let ((kept, traces), mut rows, mut range) = (run(sketch, CLIPPERS[0]), Vec::new(), [0.0, 1.0]);
    let shown = sketch.steps(traces.len() - 1);
    for trace in &traces[..=shown] {
        if let Trace::Outcodes { outcodes: [a, b], t, moved } = *trace {
            let action = moved.map_or("start".to_owned(), |(end, plane)| format!("{} to {}", ["A", "B"][end], SIDES[plane]));
            rows.push(format!("{action:<12}{a:04b}  {b:04b}"));
            range = t;
        }
    }
    segment(sketch, if shown + 1 == traces.len() { kept } else { Some(range) });
    for region in (0..9).map(|index| Vec2::new([0.7, 2.5, 4.3][index % 3], [0.3, 1.4, 3.8][index / 3])) {
        let region = if region.x == 2.5 || region.y != 1.4 { region } else { region.with_y(2.4) };
        sketch.label(region, format!("{:04b}", CUBE.outcode(to_clip(region))));
    }
    sketch.heading("bits: top bottom right left");
    sketch.table("            A     B", &rows, 6);
    sketch.say(if shown + 1 == traces.len() { verdict(kept) } else { String::new() });
}

fn parameters(sketch: &mut Sketch) {
    let ((kept, traces), mut rows, mut range) = (run(sketch, CLIPPERS[1]), Vec::new(), [0.0, 1.0]);
    let shown = sketch.steps(traces.len());
    for trace in &traces[..shown] {
        if let Trace::Plane { plane, p, q, t } = *trace {
            let crossing = if p == 0.0 { "parallel".to_owned() } else { format!("{:5.2} {}", q / p, if p < 0.0 { "in" } else { "out" }) };
            rows.push(format!("{:<7}{p:5.2} {q:5.2} {crossing}", SIDES[plane]));
            range = t;
        }
    }
    let kept = if shown == traces.len() { kept } else { Some(range) };
    segment(sketch, kept);
    sketch.table("side       p     q   q/p", &rows, 4);
    sketch.say("");
    sketch.say(verdict(kept));
}

fn comparison(sketch: &mut Sketch) {
    for (name, clipper) in ["Cohen-Sutherland", "Liang-Barsky"].into_iter().zip(CLIPPERS) {
        let (kept, traces) = run(sketch, clipper);
        // Tests of a point against a side, divisions, and points worked out.
        let cost = |trace: &Trace| match *trace {
            Trace::Outcodes { moved: None, .. } => [8, 0, 0],
            Trace::Outcodes { .. } => [4, 1, 1],
            Trace::Plane { p, .. } => [2, usize::from(p != 0.0), 0],
        };
        let [tests, divisions, points] = [0, 1, 2].map(|kind| traces.iter().map(|trace| cost(trace)[kind]).sum::<usize>());
        let new_ends = kept.map_or(0, |[enter, leave]| usize::from(enter > 0.0) + usize::from(leave < 1.0));
        segment(sketch, kept);
        sketch.heading(name);
        [("side tests", tests), ("divisions", divisions), ("new points", points.max(new_ends))].iter().for_each(|(label, count)| sketch.say(format!("{label:<12}{count:>3}")));
        sketch.say(verdict(kept));
        sketch.say("");
    }
}
