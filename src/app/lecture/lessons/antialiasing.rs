//! The lesson on anti-aliasing.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::antialiasing;

pub(super) const LESSON: Lesson = Lesson {
    name: "antialiasing",
    title: "Anti-aliasing",
    steps: &[
        Step {
            arguments: "cube --eye 2.3,2.6,3.6 --target 0,-0.15,0 --draw hidden-line --aa none --shade unlit --versus --lines=bresenham --spin 10",
            text: "Bresenham's line jumps from row to row, because a pixel is either on or off. \
                   Xiaolin Wu's line, on the right, seems to pass between the rows.",
            question: "How can a line lie between two pixels?",
            keys: "space: spin; M: big pixels",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&antialiasing::WU),
            text: "By lighting both. Each gets a weight for how near it is, and the two weights \
                   add up to one. So the line is equally bright all along, and centred where it \
                   should be.",
            question: "That works for lines. How do we smooth the edge of a triangle?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            diagram: Some(&antialiasing::GRID),
            text: "Take several samples in each pixel, here 4 × 4, and count how many the \
                   triangle covers. Their mean is the pixel, on the right. This is supersampling, \
                   SSAA.",
            question: "What does that cost?",
            keys: "arrows: move; Enter: other point",
            ..Step::DEFAULT
        },
        Step {
            arguments: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa ssaa16 --versus --aa=none",
            text: "Sixteen times the samples and sixteen times the shading. But most of those \
                   colours are wasted, since inside a triangle they are all much the same.",
            question: "Can we keep the samples and save the shading?",
            keys: "s: samples; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa msaa4 --versus --aa=ssaa4",
            text: "MSAA tests coverage and depth at every sample, but shades once for each pixel \
                   and triangle. The edges are the same, for about a third of the shading.",
            question: "Could one sample for each pixel be enough?",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa fxaa --versus --aa=none",
            text: "FXAA looks for stair steps in the finished picture and blends across them. It \
                   is cheap, but it only guesses: what fell between the samples stays lost.",
            question: "Where else could more samples come from, at no cost?",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa taa --versus --aa=ssaa16",
            text: "From earlier frames. TAA moves its one sample a little each frame and averages \
                   over time. At rest it matches sixteen samples, and in motion it blurs a \
                   little.",
            keys: "arrows: turn; space: spin",
            ..Step::DEFAULT
        },
    ],
};
