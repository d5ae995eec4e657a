//! The lesson on render passes and render targets.

use super::{Lesson, Step};

pub(super) const LESSON: Lesson = Lesson {
    name: "passes",
    title: "Passes and targets",
    steps: &[
        Step {
            arguments: "quad --shader focus --show-buffer a",
            text: "A pass need not draw to the screen. This one drew into Buffer A, a texture of \
                   floats: the colour in red, green and blue, and the distance in alpha.",
            question: "A fragment cannot see its neighbours. How can anything be blurred?",
            keys: "9: buffer or picture",
            ..Step::DEFAULT
        },
        Step {
            arguments: "quad --shader focus",
            text: "By a second pass, which can read the first one's texture anywhere. It averages \
                   a disc that grows with the distance from the plane in focus.",
            question: "What if the buffer held a byte for each channel?",
            keys: "V: uniforms; 9: buffer",
            ..Step::DEFAULT
        },
        Step {
            arguments: "quad --shader focus --buffer-texels float --versus --buffer-texels=8bit",
            text: "Bytes hold only 0 to 1. On the left every distance has become 1, and so \
                   nothing is in focus. Numbers that are not colours want float targets.",
            question: "Can a pass read what it wrote itself?",
            keys: "V: uniforms",
            ..Step::DEFAULT
        },
        Step {
            arguments: "quad --shader life --play --fps 12",
            text: "It can read what it wrote one frame ago. Two textures take turns, one read and \
                   one written, and the picture has a memory: here, the Game of Life.",
            question: "Must a scene be drawn again for each thing we want to keep?",
            keys: "P: play; . : step",
            ..Step::DEFAULT
        },
        Step {
            arguments: "knot --shader targets --show-output 1 --versus --show-output=0",
            text: "No: a shader may have several outputs, each with a target of its own. These \
                   are the base colour and the normal of a G-buffer, from one shader.",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
    ],
};
