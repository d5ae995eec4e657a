//! The lesson on the whole pipeline, which follows one triangle from its vertices to the cells.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::tearing;

pub(super) const LESSON: Lesson = Lesson {
    name: "pipeline",
    title: "One triangle, from vertices to cells",
    steps: &[
        Step {
            arguments: "triangle --step vertices",
            text: "A triangle starts as three vertices, each with a position and a colour. The \
                   vertex stage moves every one onto the screen, knowing nothing of the others.",
            question: "Which coordinate systems does a vertex pass through on its way here?",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --inspect middle --aa none",
            text: "Five: model, view, clip, NDC and screen. Matrices take a vertex as far as clip \
                   space. Dividing by w then makes far things small.",
            question: "We have three points on the screen. Which pixels belong to the triangle?",
            keys: "Enter: next corner; hjkl: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --step fill:0 --step-by scanline --play --magnify 2",
            text: "Those whose centres lie inside it. They are found row by row, and each becomes \
                   a fragment, with a colour mixed from the three corners.",
            question: "The edges are jagged, and a terminal has only characters. Now what?",
            keys: ", .: step; P: play",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --versus --aa=none --magnify 2",
            text: "The resolve averages several samples into each pixel, which softens the edges. \
                   Then two pixels make one cell: the character ▀, with one colour in front and \
                   another behind.",
            question: "Why not send each cell to the terminal as soon as it is known?",
            keys: "s: samples; M: pixel size",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&tearing::TEARING),
            text: "Because the screen would show part of the new frame and part of the old, and \
                   whatever moves would tear. So a frame is finished in a buffer and then flushed \
                   whole, in one write.",
            keys: ", .: step; P: play",
            ..Step::DEFAULT
        },
    ],
};
