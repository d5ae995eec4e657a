//! The lesson on clipping triangles and lines to the view.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::clipping;

pub(super) const LESSON: Lesson = Lesson {
    name: "clipping",
    title: "Clipping: cutting to the view",
    steps: &[
        Step {
            arguments: "ball --eye 0,0,5 --target 0,0,0 --fov 17 --near 2.5 --far 6.5 --cull none --no-guard-band --observe 3.5,0.3,0.9,0,0,0.9",
            text: "Most triangles lie wholly inside the frustum or wholly outside. Those that \
                   cross one of its six planes must be cut. In clip space the frustum is a cube, \
                   which makes that easy.",
            question: "Cut a triangle with that cube. Is the result still a triangle?",
            keys: "arrows: fly; Enter: one kind",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&clipping::TRIANGLE),
            text: "Often not. Seen along z the cube is a square, and each of its sides can add a \
                   corner. The polygon that is left is cut into a fan of triangles again.",
            question: "Now a line. Can we tell cheaply that it is wholly inside or outside?",
            keys: ", .: plane; arrows: move; Enter: corner",
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&clipping::OUTCODES),
            text: "Cohen and Sutherland give each end an outcode, one bit for each side that it \
                   is beyond. No bits: keep the line. A bit in common: drop it. Otherwise move an \
                   end onto a side and look again.",
            question: "An end may be moved twice. Could we find the final ends directly?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&clipping::PARAMETERS),
            text: "Liang and Barsky write the line as A + t (B − A). Each side says t·p ≤ q: with \
                   p < 0 the line enters at t = q/p, and with p > 0 it leaves. Keep the last \
                   entry and the first exit.",
            question: "Which of the two does less work?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            diagram: Some(&clipping::COMPARISON),
            text: "It depends on the line. Outcodes settle the easy cases without any division, \
                   while Liang-Barsky always does the same work and computes no point that it \
                   throws away. Drag the ends and compare.",
            keys: "arrows: move; Enter: other point",
            ..Step::DEFAULT
        },
    ],
};
