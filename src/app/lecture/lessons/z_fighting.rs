//! The lesson on z-fighting and the precision of depth.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::depth_precision;

pub(super) const LESSON: Lesson = Lesson {
    name: "z-fighting",
    title: "Z-fighting: when depths are too close",
    steps: &[
        Step {
            arguments: "decal --aa none",
            text: "This poster lies in the very plane of its wall. Their depths differ only by \
                   rounding, so each wins some pixels, and the pattern changes with every move. \
                   That is the first cause.",
            question: "How can the poster win without being moved?",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "decal --fov 52 --aa none --polygon-offset 1 --versus --polygon-offset=0",
            text: "By separating them in the z-buffer alone. Polygon offset pushes the wall back \
                   by a little more than rounding can undo.",
            question: "Are two surfaces safe if they really are apart?",
            keys: "arrows: turn; Z: offset",
            ..Step::DEFAULT
        },
        Step {
            arguments: "billboards --depth 16 --aa none",
            text: "Not far from the eye. Each poster is 0.15 in front of its board, at distances \
                   of 10, 20, 40 and 80. Only the nearest is whole. That is the second cause.",
            question: "The gap is the same. Why does distance matter?",
            keys: "d: depth format",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --near 1 --far 100 --depth 16",
            diagram: Some(&depth_precision::PLOT),
            text: "Perspective stores 1/distance, so half of all depth values are used up by \
                   twice the near distance. An orthographic camera spreads them evenly.",
            question: "Which plane is worth moving, the near or the far?",
            keys: "( ): near; < >: far",
        },
        Step {
            arguments: "billboards --depth 16 --aa none --near 5 --far 100 --fov 40 --versus --near=0.02",
            text: "The near plane. Bringing the far plane in to 100 hardly helps, on the left. \
                   Pushing the near plane out to 5 makes every step 250 times finer.",
            question: "And if the near plane has to stay close?",
            keys: "( ): near; < >: far",
            ..Step::DEFAULT
        },
        Step {
            arguments: "billboards --depth 24 --aa none --fov 40 --versus --depth=16",
            text: "Spend more bits: 24 are 256 times finer than 16. Better still is a float with \
                   the far plane at 0, \"reversed\", which is as precise at a mile as at an inch.",
            question: "What did games do when they had neither?",
            keys: "d: depth format; ( ): near",
            ..Step::DEFAULT
        },
        Step {
            arguments: "billboards --depth 16 --aa none --fog 13",
            text: "They hid the distance in fog. The fighting goes on, but nobody can see it.",
            keys: "%: fog",
            ..Step::DEFAULT
        },
    ],
};
