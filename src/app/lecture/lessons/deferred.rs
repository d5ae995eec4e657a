//! The lesson on deferred shading.

use super::{Lesson, Step};

pub(super) const LESSON: Lesson = Lesson {
    name: "deferred",
    title: "Deferred shading",
    steps: &[
        Step {
            arguments: "lights --without deferred --stats --aa none",
            text: "Here are 256 lights. Forward shading asks every light about every fragment, \
                   although each light reaches only a few. See the light runs in the panel.",
            question: "What must we keep of a surface in order to light it later?",
            keys: "P: play; E: lights",
            ..Step::DEFAULT
        },
        Step {
            arguments: "lights --show g-normal --versus --show=g-position --without play",
            text: "Its position and its normal. The geometry pass draws the scene once, with no \
                   lighting, into the targets of a G-buffer. Here x, y and z are shown as red, \
                   green and blue.",
            question: "What else does the lighting formula need?",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "lights --show g-specular --versus --show=g-diffuse --without play",
            text: "The material: its base colour, and the colour of its highlights. Now the \
                   triangles are no longer needed.",
            question: "Which pixels does one small light have to visit?",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "lights --lights 4",
            text: "Only those in the box around its range. Each light makes one pass over them, \
                   reads the G-buffer and adds its share. Here are four such passes.",
            question: "With all 256 lights, how much does that save?",
            keys: "E: lights; P: play",
            ..Step::DEFAULT
        },
        Step {
            arguments: "lights --aa none --versus --without=deferred --fov 60",
            text: "Most of the light runs, for the same picture. The price is the memory of the \
                   G-buffer, and that it cannot hold see-through surfaces.",
            keys: "E: lights; P: play",
            ..Step::DEFAULT
        },
    ],
};
