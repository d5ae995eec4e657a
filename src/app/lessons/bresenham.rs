//! Bresenham's line.

use glam::Vec2;

use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "bresenham",
    title: "Bresenham's line",
    steps: &[
        Step {
            diagram: Some(&IDEAL),
            text: "A line is infinitely thin, and pixels are squares. We want one pixel in each \
                   column: the one whose centre is nearest to the line.",
            question: "From one pixel, how many candidates are there for the next?",
            keys: "arrows: move; Enter: other point",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&STEPS),
            text: "Two: straight on, or diagonal. The decision variable D tells on which side of \
                   their midpoint the line passes. It starts at 2·dy − dx, and D > 0 means \
                   diagonal.",
            question: "How much arithmetic does each step take?",
            keys: ", .: step; P: play",
        },
        Step {
            diagram: Some(&STEPS),
            text: "One addition of whole numbers. Going straight adds 2·dy, and going diagonally \
                   adds 2·dy − 2·dx. There is no division and no rounding, so errors cannot build \
                   up.",
            question: "One pixel in each column fails for a steep line. What then?",
            keys: ", .: step; arrows: move; Enter: other point",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&STEEP),
            text: "Swap the roles of x and y, and step by −1 where the line runs backwards. Then \
                   one loop serves all eight octants. Drag B around A to try them.",
            question: "What does a whole model look like in such lines?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            shows: "cube --eye 2.3,2.6,3.6 --target 0,-0.15,0 --draw hidden-line --lines bresenham --aa none --shade unlit --spin 15",
            text: "Exact, but jagged, and the steps crawl as it turns. A later lesson smooths \
                   them.",
            keys: "x: Wu's lines; space: spin",
            ..STEP
        },
    ],
};
use crate::pipeline::bresenham;

const SIZE: Vec2 = Vec2::new(12.0, 8.0);
const STEPS: Diagram = Diagram { size: SIZE, points: &[[0.5, 6.5], [11.5, 2.5]], snap: 1.0, text_width: 28, draw: steps };
const STEEP: Diagram = Diagram { points: &[[7.5, 0.5], [4.5, 7.5]], ..STEPS };
const IDEAL: Diagram = Diagram { draw: ideal, ..STEPS };

fn ideal(sketch: &mut Sketch) {
    sketch.empty_pixels(SIZE);
    finish(sketch);
}

/// The ideal line, and how far it goes.
fn finish(sketch: &mut Sketch) {
    let run = (sketch.points[1] - sketch.points[0]).abs();
    sketch.line(sketch.points[0], sketch.points[1], sketch.inks.pen);
    sketch.heading(format!("dx = {}, dy = {}{}", run.x, run.y, if run.y > run.x { ", swapped" } else { "" }));
}

fn steps(sketch: &mut Sketch) {
    let all: Vec<bresenham::Step> = bresenham::line(sketch.points[0].as_ivec2(), sketch.points[1].as_ivec2()).collect();
    let shown = &all[..=sketch.steps(all.len() - 1)];
    sketch.empty_pixels(SIZE);
    shown.iter().for_each(|step| sketch.pixel(step.at, sketch.inks.first));
    finish(sketch);
    let row = |(index, step): (usize, &bresenham::Step)| {
        let next = if index + 1 == all.len() { "done" } else if step.decision > 0 { "diagonal" } else { "straight" };
        format!("{:>2} {:>2} {:>4}  {next}", step.at.x, step.at.y, step.decision)
    };
    sketch.table(" x  y    D  next", &shown.iter().enumerate().map(row).collect::<Vec<_>>(), 13);
}
