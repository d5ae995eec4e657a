//! The lesson on interpolating colours, normals and texture coordinates.

use super::{Lesson, Step};

pub(super) const LESSON: Lesson = Lesson {
    name: "interpolation",
    title: "Interpolation: from corners to pixels",
    steps: &[
        Step {
            arguments: "ball --shade flat",
            text: "Flat shading lights each triangle once, by its own normal. It is cheap, and it \
                   shows every facet of what is meant to be a ball.",
            question: "How can it look round without more triangles?",
            keys: "[ ]: light; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "ball --shade gouraud --versus --shade=flat --light -30,25",
            text: "Gouraud lights the corners, with the normals of the true ball, and blends the \
                   colours between them. The facets are gone, except on the outline.",
            question: "This ball is glossy. Where is its highlight?",
            keys: "[ ]: light; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "ball --shade phong --versus --shade=gouraud --light -30,25",
            text: "It fell between the corners, where Gouraud never looks. Phong blends the \
                   normals and lights every pixel, so the highlight is there wherever it falls.",
            question: "Can texture coordinates be blended across the screen in the same way?",
            keys: "[ ]: light; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "board --affine",
            text: "No. Perspective shrinks the far half, so half-way on the screen is not half- \
                   way on the board. The squares bend where its two triangles meet.",
            question: "What does change evenly across the screen?",
            keys: "arrows: turn; w: draw mode",
            ..Step::DEFAULT
        },
        Step {
            arguments: "board --versus --affine --fov 60",
            text: "Anything divided by w. So blend u/w, v/w and 1/w, and divide at each pixel. \
                   That is perspective-correct interpolation.",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
    ],
};
