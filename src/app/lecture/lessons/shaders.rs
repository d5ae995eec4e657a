//! The lesson on vertex and fragment shaders.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::divergence;

pub(super) const LESSON: Lesson = Lesson {
    name: "shaders",
    title: "Shaders",
    steps: &[
        Step {
            arguments: "triangle --shader least",
            text: "Two small programs drew this. The vertex shader says `gl_Position = projection \
                   * modelView * position`, once for each corner. The fragment shader says \
                   `gl_FragColor = orange`, once for each sample.",
            question: "How can the corners have different colours?",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --shader colors --aa none --inspect middle",
            text: "Each vertex has an attribute, color, and hands it on as a varying, vColor. The \
                   rasterizer blends that by the weights, and the fragment shader sees only the \
                   blend.",
            question: "What if all vertices need the same number?",
            keys: "arrows: pick a pixel",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --shader colors --uniform scale=0.5,1 --cull back",
            text: "That is a uniform. This vertex shader multiplies each position by the uniform \
                   scale, here 0.5 across and 1 up. Back faces are culled.",
            question: "What will happen when scale.x goes below zero?",
            keys: "V: uniforms, then arrows",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --shader colors --uniform scale=-0.5,1 --cull back --versus --cull=none",
            text: "It vanishes, as on the right. A mirror turns counter-clockwise into clockwise, \
                   and the winding is judged after the vertex shader. On the left, culling is \
                   off.",
            question: "Can a fragment shader make a triangle vanish too?",
            keys: "V: uniforms; c: culling",
            ..Step::DEFAULT
        },
        Step {
            arguments: "globe --shader holes",
            text: "Sample by sample: `discard` leaves no colour and no depth. So the depth cannot \
                   be written before the shader has run, and that makes it costly.",
            question: "A GPU runs many fragments in lockstep. What does it do at an `if`?",
            keys: "V: uniforms; space: spin",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&divergence::LANES),
            text: "It runs both sides, and a mask says which lanes keep the result. A side is \
                   skipped only if no lane takes it. These are the masks of 64 real lanes: the \
                   work costs the same whether one is lit or all.",
            keys: ". ,: step; arrows: move the point",
            ..Step::DEFAULT
        },
    ],
};
