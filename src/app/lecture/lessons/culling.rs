//! The lesson on frustum, back-face and occlusion culling.

use super::{Lesson, Step};

pub(super) const LESSON: Lesson = Lesson {
    name: "culling",
    title: "Culling: not drawing what cannot be seen",
    steps: &[
        Step {
            arguments: "park --stats",
            text: "This scene has a wall and nine balls, and the camera sees only a few of them. \
                   The panel counts the triangles that go in and those that reach the fill.",
            question: "Name three reasons why a triangle may not be seen.",
            keys: "arrows: turn",
            ..Step::DEFAULT
        },
        Step {
            arguments: "park --fov 13 --observe 4,15,1,0,0,1 --cull none --no-occlusion-cull",
            text: "We freeze that camera and look from above. The grey pyramid is its \
                   frustum. The first reason: a box that lies outside it is dropped whole, with \
                   all its triangles.",
            question: "Of the balls that are left, how much can the camera never see?",
            keys: "arrows: fly; , .: turn camera",
            ..Step::DEFAULT
        },
        Step {
            arguments: "park --fov 13 --observe 4,15,1,0,0,1 --no-occlusion-cull",
            text: "Their far halves. A triangle that runs clockwise on the screen shows its back, \
                   and on a closed shape a back is always hidden. One sign tells, and about half \
                   the triangles go.",
            question: "What else is still drawn in vain?",
            keys: "arrows: fly; c: face culling",
            ..Step::DEFAULT
        },
        Step {
            arguments: "park --fov 13 --observe 4,15,1,0,0,1",
            text: "Whatever is behind the wall. Near things are drawn first, and a box that is \
                   farther than all the depths in front of it is occluded and dropped.",
            question: "How does the picture change if we switch all three off?",
            keys: "arrows: fly; , .: turn camera",
            ..Step::DEFAULT
        },
        Step {
            arguments: "park --stats --cull none --no-occlusion-cull --no-frustum-cull",
            text: "Not at all. Culling changes the work and never the picture. Switch each kind \
                   back on and watch the counts.",
            keys: "F: frustum; c: faces; O: occlusion",
            ..Step::DEFAULT
        },
    ],
};
