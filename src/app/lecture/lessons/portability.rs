//! The lesson on writing shaders that run on every device.

use super::{Lesson, Step};

pub(super) const LESSON: Lesson = Lesson {
    name: "portability",
    title: "Will it run on their device?",
    steps: &[
        Step {
            arguments: "quad --shader precision --time 0 --versus --profile=webgl1",
            text: "This shader says `precision mediump float`. A desktop, on the right, ignores \
                   that and uses 32 bits. A phone, on the left, uses 16. So far they agree.",
            question: "The shader subtracts the time. What happens after five minutes?",
            keys: "P: play",
            ..Step::DEFAULT
        },
        Step {
            arguments: "quad --shader precision --time 300 --versus --profile=webgl1",
            text: "A 16-bit float has 11 significant bits. From 128 to 256 its steps are 1/8, so \
                   the rings have eight colours and move in jerks. Wrap the time before it \
                   reaches the shader.",
            question: "What else does the least device have less of?",
            keys: "P: play",
            ..Step::DEFAULT
        },
        Step {
            arguments: "globe --shader hazard",
            text: "Less of everything: 16 uniform vectors, 8 varyings, no `while`. `rastty check` \
                   counts those. But this shader is within every limit, and looks right here.",
            question: "It calls pow(facing, 16.0). Where could a GPU differ?",
            keys: "!: hazards; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "globe --shader hazard --hazards --aa none",
            text: "Wherever facing is negative, in magenta. The specification leaves that \
                   undefined, so one GPU gives 0 and another NaN. The inspector names the line; \
                   max(facing, 0.0) mends it.",
            keys: "/: inspector; !: hazards",
            ..Step::DEFAULT
        },
    ],
};
