//! The lesson on mipmaps and anisotropic filtering.

use super::{Lesson, Step};

pub(super) const LESSON: Lesson = Lesson {
    name: "textures",
    title: "Textures: mipmaps and anisotropic filtering",
    steps: &[
        Step {
            arguments: "bricks --aa none --filter nearest",
            text: "Each pixel reads the one texel under its centre. That is fine nearby, but \
                   towards the horizon the bricks turn into noise, which sparkles when we move.",
            question: "How many texels does one far pixel cover?",
            keys: "f b: walk; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "bricks --aa none --show mip",
            text: "Thousands, and it needs their mean. So we keep copies of the texture at half \
                   the size, a quarter, and so on: mipmaps. Each pixel reads the level whose \
                   texels are its own size.",
            question: "That ends the noise. What is the price?",
            keys: "f b: walk; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "bricks --aa none --versus --filter=nearest",
            text: "Blur. On a slanted floor a pixel covers a long, thin strip. Trilinear \
                   filtering picks its level by the length of that strip, and so loses the detail \
                   across it.",
            question: "How can a thin strip be averaged without that loss?",
            keys: "f b: walk; t: filter",
            ..Step::DEFAULT
        },
        Step {
            arguments: "bricks --aa none --filter aniso --versus --filter=trilinear",
            text: "With several reads along it, from a sharper level. That is anisotropic \
                   filtering. The joints now run on towards the horizon.",
            keys: "T: reads; f b: walk",
            ..Step::DEFAULT
        },
    ],
};
