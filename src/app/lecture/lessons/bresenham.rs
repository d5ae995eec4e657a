//! The lesson on Bresenham's line algorithm.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::bresenham;

pub(super) const LESSON: Lesson = Lesson {
    name: "bresenham",
    title: "Bresenham's line",
    steps: &[
        Step {
            diagram: Some(&bresenham::IDEAL),
            text: "A line is infinitely thin, and pixels are squares. We want one pixel in each \
                   column: the one whose centre is nearest to the line.",
            question: "From one pixel, how many candidates are there for the next?",
            keys: "arrows: move; Enter: other point",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&bresenham::STEPS),
            text: "Two: straight on, or diagonal. The decision variable D tells on which side of \
                   their midpoint the line passes. It starts at 2·dy − dx, and D > 0 means \
                   diagonal.",
            question: "How much arithmetic does each step take?",
            keys: ", .: step; P: play",
        },
        Step {
            diagram: Some(&bresenham::STEPS),
            text: "One addition of whole numbers. Going straight adds 2·dy, and going diagonally \
                   adds 2·dy − 2·dx. There is no division and no rounding, so errors cannot build \
                   up.",
            question: "One pixel in each column fails for a steep line. What then?",
            keys: ", .: step; arrows: move; Enter: other point",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&bresenham::STEEP),
            text: "Swap the roles of x and y, and step by −1 where the line runs backwards. Then \
                   one loop serves all eight octants. Drag B around A to try them.",
            question: "What does a whole model look like in such lines?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            arguments: "cube --eye 2.3,2.6,3.6 --target 0,-0.15,0 --draw hidden-line --lines bresenham --aa none --shade unlit --spin 15",
            text: "Exact, but jagged, and the steps crawl as it turns. A later lesson smooths \
                   them.",
            keys: "x: Wu's lines; space: spin",
            ..Step::DEFAULT
        },
    ],
};
