//! The lesson on the painter's algorithm and the z-buffer.

use super::{Lesson, Step};

pub(super) const LESSON: Lesson = Lesson {
    name: "depth",
    title: "Depth: the painter and the z-buffer",
    steps: &[
        Step {
            arguments: "rocket --painter --cull none --fov 30 --step fill:0 --step-by triangle --play",
            text: "Near things must hide far ones. A painter does the background first and paints \
                   over it. So sort the triangles by depth and draw the farthest first.",
            question: "Is there always a right order to draw triangles in?",
            keys: ", .: step; P: play",
            ..Step::DEFAULT
        },
        Step {
            arguments: "crossing --painter",
            text: "No. The three on the left should overlap in a ring, and the two on the right \
                   should pass through each other. Whichever is drawn last covers too much.",
            question: "If triangles cannot be put in order, what can?",
            keys: "z: z-buffer; arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "crossing --step fill:0 --step-by scanline --play --show depth",
            text: "Pixels. The z-buffer holds the nearest depth so far at each one, shown bright \
                   for near. A fragment is written only if it is nearer still, so the order no \
                   longer matters.",
            question: "What happens to a fragment that comes too late and too far?",
            keys: ", .: step; P: play",
            ..Step::DEFAULT
        },
        Step {
            arguments: "crossing --eye 1.3,0.1,3.3 --target 1.3,0,0 --inspect middle --aa none",
            text: "It fails the depth test and is dropped. The inspector lists every fragment \
                   that reached this pixel. Move it across the line where the two triangles \
                   cross.",
            question: "So is the z-buffer right where the painter was wrong?",
            keys: "arrows: pixel; hjkl: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "crossing --versus --painter --fov 68",
            text: "Yes, in both cases, and with no sorting. It costs one number for each pixel \
                   and one comparison for each fragment.",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
    ],
};
