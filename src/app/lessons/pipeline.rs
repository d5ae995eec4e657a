//! One triangle, from vertices to cells.

use glam::Vec2;

use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "pipeline",
    title: "One triangle, from vertices to cells",
    steps: &[
        Step {
            shows: "triangle --step vertices",
            text: "A triangle starts as three vertices, each with a position and a colour. The \
                   vertex stage moves every one onto the screen, knowing nothing of the others.",
            question: "Which coordinate systems does a vertex pass through on its way here?",
            keys: "arrows: turn",
            ..STEP
        },
        Step {
            shows: "triangle --inspect middle --aa none",
            text: "Five: model, view, clip, NDC and screen. Matrices take a vertex as far as clip \
                   space. Dividing by w then makes far things small.",
            question: "We have three points on the screen. Which pixels belong to the triangle?",
            keys: "Enter: next corner; hjkl: turn",
            ..STEP
        },
        Step {
            shows: "triangle --step fill:0 --step-by scanline --play --magnify 2",
            text: "Those whose centres lie inside it. They are found row by row, and each becomes \
                   a fragment, with a colour mixed from the three corners.",
            question: "The edges are jagged, and a terminal has only characters. Now what?",
            keys: ", .: step; P: play",
            ..STEP
        },
        Step {
            shows: "triangle --versus --aa=none --magnify 2",
            text: "The resolve averages several samples into each pixel, which softens the edges. \
                   Then two pixels make one cell: the character ▀, with one colour in front and \
                   another behind.",
            question: "Why not send each cell to the terminal as soon as it is known?",
            keys: "s: samples; M: pixel size",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&TEARING),
            text: "Because the screen would show part of the new frame and part of the old, and \
                   whatever moves would tear. So a frame is finished in a buffer and then flushed \
                   whole, in one write.",
            keys: ", .: step; P: play",
            ..STEP
        },
    ],
};
use crate::{Background, Camera, Frame, Model, Renderer, Settings};

const TEARING: Diagram = Diagram { size: Vec2::new(8.0, 3.6), points: &[], snap: 0.1, text_width: 0, draw: tearing };

/// The same frames, once as their rows arrive and once only when all have.
fn tearing(sketch: &mut Sketch) {
    const PARTS: usize = 4;
    let shown = sketch.steps(3 * PARTS + 2);
    let (width, height, paper) = (sketch.frame.width() / 2, sketch.frame.height(), sketch.frame.background);
    let scene = Model::builtin("rocket").unwrap_or_default().scene;
    let [old, new] = [shown / PARTS, shown / PARTS + 1].map(|number| {
        let mut frame = Frame::default();
        frame.reshape(width, height, sketch.frame.aspect() * height as f64 / sketch.frame.width() as f64);
        let settings = Settings { background: Background::Flat(paper), ..Settings::default() };
        Renderer::new().render(&scene, &Camera::framing(&scene, frame.aspect()).turned(number as f64 * 2.3), &settings, &mut frame);
        frame
    });
    let stride = sketch.frame.width().max(1);
    let arrived = height * (shown % PARTS) / PARTS;
    for (y, row) in sketch.frame.pixels.chunks_mut(stride).enumerate() {
        row[..width].copy_from_slice(if y < arrived { new.row(y) } else { old.row(y) });
        row[width..2 * width].copy_from_slice(old.row(y));
    }
    let level = 3.6 * arrived as f32 / height.max(1) as f32;
    sketch.line(Vec2::new(0.0, level), Vec2::new(3.8, level), sketch.inks.second);
    sketch.label(Vec2::new(2.0, 3.5), "sent row by row");
    sketch.label(Vec2::new(6.0, 3.5), "flushed whole");
}
