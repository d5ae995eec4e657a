//! The lesson on the bounding volume hierarchy.

use super::{Lesson, Step};
use crate::app::lecture::diagrams::bvh;

pub(super) const LESSON: Lesson = Lesson {
    name: "bvh",
    title: "The bounding volume hierarchy",
    steps: &[
        Step {
            diagram: Some(&bvh::ROOT),
            text: "Testing every object against the view costs as much as there are objects. If \
                   one box around them all cannot be seen, a single test is enough.",
            question: "Usually a part of that box is in view. What do we do then?",
            keys: "Enter: pick; arrows: move",
            ..Step::DEFAULT
        },
        Step {
            arguments: "triangle --play",
            diagram: Some(&bvh::BUILD),
            text: "We split it. Cut the longest side in half, send each object to the side that \
                   its centre is on, and shrink a new box around each group. Then do the same \
                   again.",
            question: "An octree cuts space into equal cells. What if an object lies on a cut?",
            keys: ", .: split; P: play",
        },
        Step {
            diagram: Some(&bvh::BESIDE_OCTREE),
            text: "It is listed in every cell that it touches. A BVH divides the objects and not \
                   the space: its boxes may overlap, but nothing is listed twice. Both are seen \
                   from above here.",
            question: "What does the tree look like on a real mesh?",
            keys: "Enter: pick; arrows: move",
            ..Step::DEFAULT
        },
        Step {
            arguments: "knot --show bvh --bvh-level 2 --spin 12",
            text: "Each level halves the triangles, so a million need only 13 levels to come down \
                   to clusters of about a hundred. This is the very tree that culling walks.",
            keys: "7 8: level; space: spin",
            ..Step::DEFAULT
        },
    ],
};
