//! The bounding volume hierarchy.

use glam::{Vec2, Vec3};

use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "bvh",
    title: "The bounding volume hierarchy",
    steps: &[
        Step {
            diagram: Some(&ROOT),
            text: "Testing every object against the view costs as much as there are objects. If \
                   one box around them all cannot be seen, a single test is enough.",
            question: "Usually a part of that box is in view. What do we do then?",
            keys: "Enter: pick; arrows: move",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&BUILD),
            text: "We split it. Cut the longest side in half, send each object to the side that \
                   its centre is on, and shrink a new box around each group. Then do the same \
                   again.",
            question: "An octree cuts space into equal cells. What if an object lies on a cut?",
            keys: ", .: split; P: play",
        },
        Step {
            diagram: Some(&BESIDE),
            text: "It is listed in every cell that it touches. A BVH divides the objects and not \
                   the space: its boxes may overlap, but nothing is listed twice. Both are seen \
                   from above here.",
            question: "What does the tree look like on a real mesh?",
            keys: "Enter: pick; arrows: move",
            ..STEP
        },
        Step {
            shows: "knot --show bvh --bvh-level 2 --spin 12",
            text: "Each level halves the triangles, so a million need only 13 levels to come down \
                   to clusters of about a hundred. This is the very tree that culling walks.",
            keys: "7 8: level; space: spin",
            ..STEP
        },
    ],
};
use crate::scene::Aabb;
use crate::scene::bvh::{Bvh, Cone, Item, Leaf};

const SIDE: f32 = 16.0;
const OBJECTS: &[[f32; 2]] = &[
    [2.0, 2.0], [5.5, 2.5], [2.5, 6.0], [8.0, 5.0], [13.5, 2.0], [12.0, 6.0], [2.0, 13.5], [5.5, 12.0], [10.5, 11.0], [14.0, 13.5],
];

const ROOT: Diagram = Diagram { draw: |sketch| build(sketch, Some(0)), ..BUILD };
const BUILD: Diagram = Diagram { size: Vec2::splat(SIDE), points: OBJECTS, snap: 0.25, text_width: 24, draw: |sketch| build(sketch, None) };
const BESIDE: Diagram = Diagram { size: Vec2::new(2.0 * SIDE + 1.0, SIDE), text_width: 20, draw: beside, ..BUILD };

/// Low boxes that stand on a floor, seen from above.
fn objects(points: &[Vec2]) -> Vec<Aabb> {
    let centers = points.iter().map(|point| point.clamp(Vec2::ONE, Vec2::splat(SIDE - 1.0)));
    centers.map(|center| Aabb { min: (center - 0.8).extend(0.1), max: (center + 0.8).extend(0.9) }).collect()
}

/// The pipeline's own builder, with one object to a leaf.
fn hierarchy(objects: &[Aabb]) -> Bvh {
    let mut items: Vec<Item> = (0..).zip(objects).map(|(index, object)| Item { center: object.center(), index }).collect();
    let leaf = |items: &mut [Item]| (items.len() == 1).then(|| ((), Leaf { bounds: objects[items[0].index as usize], cone: Cone::around(&[]) }));
    Bvh::build(&mut items, &leaf).0
}

/// The cells of an octree that hold something, each with its objects if it is a leaf.
fn octree(cell: Aabb, objects: &[Aabb], levels_left: u32, cells: &mut Vec<(Aabb, usize)>) {
    let inside: Vec<Aabb> = objects.iter().copied().filter(|object| object.min.cmplt(cell.max).all() && object.max.cmpgt(cell.min).all()).collect();
    let is_leaf = inside.len() <= 1 || levels_left == 0;
    cells.extend((!inside.is_empty()).then_some((cell, if is_leaf { inside.len() } else { 0 })));
    for corner in cell.corners().into_iter().filter(|_| !is_leaf) {
        octree(Aabb::around([corner, cell.center()]), &inside, levels_left - 1, cells);
    }
}

fn draw_boxes(sketch: &mut Sketch, boxes: impl IntoIterator<Item = Aabb>, shift: f32, margin: f32, color: Vec3) {
    for bounds in boxes {
        sketch.rectangle(bounds.min.truncate() + Vec2::X * shift - margin, bounds.max.truncate() + Vec2::X * shift + margin, color);
    }
}

fn draw_objects(sketch: &mut Sketch, objects: &[Aabb], shift: f32) {
    objects.iter().for_each(|object| sketch.fill(object.min.truncate() + Vec2::X * shift, object.max.truncate() + Vec2::X * shift, sketch.inks.first));
}

fn build(sketch: &mut Sketch, splits: Option<usize>) {
    let objects = objects(sketch.points);
    let bvh = hierarchy(&objects);
    let splits = splits.unwrap_or_else(|| sketch.steps(objects.len() - 1));
    // Level by level: `open` holds the boxes that are not yet split.
    let (mut open, mut rows, mut newest) = (std::collections::VecDeque::from([&bvh.nodes[0]]), Vec::new(), Vec::new());
    while rows.len() < splits
        && let Some(index) = open.iter().position(|node| node.children.is_some())
        && let Some(node) = open.remove(index)
    {
        newest = node.children.iter().flatten().map(|&child| &bvh.nodes[child as usize]).collect();
        rows.push(format!("{:>5} {:>3} = {} + {}", rows.len() + 1, node.primitives, newest[0].primitives, newest[1].primitives));
        open.extend(&newest);
    }
    draw_objects(sketch, &objects, 0.0);
    draw_boxes(sketch, open.iter().map(|node| node.bounds), 0.0, 0.4, sketch.inks.pen);
    draw_boxes(sketch, newest.iter().map(|node| node.bounds), 0.0, 0.4, sketch.inks.second);
    sketch.heading(format!("{} objects, {} {}", objects.len(), 1 + 2 * splits, if splits == 0 { "box" } else { "boxes" }));
    if splits > 0 {
        sketch.table("split objects", &rows, 12);
    }
}

fn beside(sketch: &mut Sketch) {
    let (objects, mut cells) = (objects(sketch.points), Vec::new());
    let bvh = hierarchy(&objects);
    octree(Aabb { min: Vec3::ZERO, max: Vec3::splat(SIDE) }, &objects, 3, &mut cells);
    draw_objects(sketch, &objects, 0.0);
    draw_objects(sketch, &objects, SIDE + 1.0);
    draw_boxes(sketch, bvh.level(2).iter().map(|node| node.bounds), 0.0, 0.4, sketch.inks.second);
    draw_boxes(sketch, cells.iter().map(|cell| cell.0), SIDE + 1.0, 0.0, sketch.inks.pen);
    let listed: usize = cells.iter().map(|cell| cell.1).sum();
    for (name, nodes, listed) in [("BVH, left", bvh.nodes.len(), bvh.nodes[0].primitives as usize), ("Octree, right", cells.len(), listed)] {
        sketch.heading(name);
        [("nodes", nodes), ("objects", objects.len()), ("duplicates", listed - objects.len())].iter().for_each(|(label, count)| sketch.say(format!("{label:<12}{count:>4}")));
        sketch.say("");
    }
}
