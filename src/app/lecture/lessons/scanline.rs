//! The lesson on the scanline fill.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::scanline;

pub(super) const LESSON: Lesson = Lesson {
    name: "scanline",
    title: "Scanline fill",
    steps: &[
        Step {
            diagram: Some(&scanline::OUTLINE),
            text: "To fill a triangle row by row we need a left and a right edge in each row. But \
                   a triangle has three edges.",
            question: "Where does the pair of edges change?",
            keys: "arrows: move; Enter: other point",
            ..Step::DEFAULT
        },
        Step {
            diagram: Some(&scanline::SPLIT),
            text: "At the middle vertex. A level cut there leaves two halves, each between one \
                   short edge and the long one.",
            question: "Must each row be intersected with the edges anew?",
            keys: "arrows: move; Enter: other point",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&scanline::WALK),
            text: "No. From one row to the next an edge moves by the same amount, so one addition \
                   walks it down. The pixels whose centres lie between the two edges are filled.",
            question: "A centre lies exactly on an edge that two triangles share. Whose is it?",
            keys: ", .: row; P: play; arrows: move",
        },
        Step {
            diagram: Some(&scanline::SHARED),
            text: "Drawing it twice would show in glass, and not at all would leave a hole. The \
                   top-left rule gives it to the triangle that has the edge on its top or its \
                   left: here 2, right of the diagonal.",
            keys: "arrows: move; Enter: other point",
            ..Step::DEFAULT
        },
    ],
};
