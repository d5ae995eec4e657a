//! Diagrams of a bounding volume hierarchy (BVH) over ten objects, which are seen from above.

use std::collections::VecDeque;

use glam::{Vec2, Vec3};

use super::{Diagram, Drawing};
use crate::scene::Aabb;
use crate::scene::bvh::{BuildPrimitive, Bvh, LeafBounds, NormalCone};

/// The objects stand on a square floor with sides of this length.
const SIDE: f32 = 16.0;
/// The boxes of the BVH are drawn this much too large, so that they do not touch their objects.
const MARGIN: f32 = 0.4;

#[rustfmt::skip]
const OBJECTS: &[[f32; 2]] = &[
    [2.0, 2.0], [5.5, 2.5], [2.5, 6.0], [8.0, 5.0], [13.5, 2.0],
    [12.0, 6.0], [2.0, 13.5], [5.5, 12.0], [10.5, 11.0], [14.0, 13.5],
];

/// The hierarchy, built one split at a time.
pub(crate) const BUILD: Diagram =
    Diagram { size: Vec2::splat(SIDE), points: OBJECTS, snap: 0.25, text_width: 24, draw: draw_build };
/// Only the box around all the objects.
pub(crate) const ROOT: Diagram = Diagram { draw: |drawing| draw_splits(drawing, 0), ..BUILD };
/// The BVH on the left, and an octree of the same objects on the right.
pub(crate) const BESIDE_OCTREE: Diagram =
    Diagram { size: Vec2::new(2.0 * SIDE + 1.0, SIDE), text_width: 20, draw: draw_beside_octree, ..BUILD };

fn draw_build(drawing: &mut Drawing) {
    let splits = drawing.current_step(OBJECTS.len() - 1);
    draw_splits(drawing, splits);
}

/// Draws the hierarchy as it is after its first `splits` splits, which are taken level by level.
fn draw_splits(drawing: &mut Drawing, splits: usize) {
    let objects = objects_at(drawing.points);
    let bvh = build_bvh(&objects);
    let mut unsplit = VecDeque::from([&bvh.nodes[0]]);
    let mut newest = Vec::new();
    let mut rows = Vec::new();
    while rows.len() < splits
        && let Some(index) = unsplit.iter().position(|node| node.children.is_some())
        && let Some(node) = unsplit.remove(index)
    {
        newest = node.children.iter().flatten().map(|&child| &bvh.nodes[child as usize]).collect();
        rows.push(format!(
            "{:>5} {:>3} = {} + {}",
            rows.len() + 1,
            node.primitives,
            newest[0].primitives,
            newest[1].primitives
        ));
        unsplit.extend(&newest);
    }

    draw_objects(drawing, &objects, Vec2::ZERO);
    for node in unsplit {
        draw_node(drawing, node.bounds, drawing.colors.foreground);
    }
    for node in newest {
        draw_node(drawing, node.bounds, drawing.colors.highlight);
    }
    let noun = if splits == 0 { "box" } else { "boxes" };
    drawing.heading(format!("{} objects, {} {noun}", objects.len(), 1 + 2 * splits));
    if splits > 0 {
        drawing.table("split objects", &rows, 12);
    }
}

fn draw_beside_octree(drawing: &mut Drawing) {
    let objects = objects_at(drawing.points);
    let bvh = build_bvh(&objects);
    let mut octree = Octree::default();
    octree.add_cell(Aabb { min: Vec3::ZERO, max: Vec3::splat(SIDE) }, &objects, 3);

    let octree_offset = Vec2::new(SIDE + 1.0, 0.0);
    draw_objects(drawing, &objects, Vec2::ZERO);
    draw_objects(drawing, &objects, octree_offset);
    for node in bvh.level(2) {
        draw_node(drawing, node.bounds, drawing.colors.highlight);
    }
    for cell in &octree.cells {
        drawing.rectangle(
            cell.min.truncate() + octree_offset,
            cell.max.truncate() + octree_offset,
            drawing.colors.foreground,
        );
    }
    write_counts(drawing, "BVH, left", bvh.nodes.len(), bvh.nodes[0].primitives as usize);
    write_counts(drawing, "Octree, right", octree.cells.len(), octree.references);
}

/// `references` is the number of objects that the leaves list, with duplicates counted each time.
fn write_counts(drawing: &mut Drawing, heading: &str, nodes: usize, references: usize) {
    drawing.heading(heading);
    for (label, count) in
        [("nodes", nodes), ("objects", OBJECTS.len()), ("duplicates", references - OBJECTS.len())]
    {
        drawing.text_line(format!("{label:<12}{count:>4}"));
    }
    drawing.text_line("");
}

fn draw_node(drawing: &mut Drawing, bounds: Aabb, color: Vec3) {
    drawing.rectangle(bounds.min.truncate() - MARGIN, bounds.max.truncate() + MARGIN, color);
}

fn draw_objects(drawing: &mut Drawing, objects: &[Aabb], offset: Vec2) {
    for object in objects {
        drawing.fill(object.min.truncate() + offset, object.max.truncate() + offset, drawing.colors.primary);
    }
}

/// A low box on the floor at each point.
fn objects_at(points: &[Vec2]) -> Vec<Aabb> {
    let centers = points.iter().map(|point| point.clamp(Vec2::ONE, Vec2::splat(SIDE - 1.0)));
    centers.map(|center| Aabb { min: (center - 0.8).extend(0.1), max: (center + 0.8).extend(0.9) }).collect()
}

/// Runs the pipeline's own BVH builder, with one object in each leaf.
fn build_bvh(objects: &[Aabb]) -> Bvh {
    let mut items = Vec::new();
    for (index, object) in (0..).zip(objects) {
        items.push(BuildPrimitive { center: object.center(), index });
    }
    let make_leaf = |items: &mut [BuildPrimitive]| {
        let [item] = items else { return None };
        Some(((), LeafBounds { bounds: objects[item.index as usize], cone: NormalCone::around(&[]) }))
    };
    Bvh::build(&mut items, &make_leaf).0
}

/// As much of an octree as the diagram needs.
#[derive(Default)]
struct Octree {
    /// The cells, of all levels, that touch an object.
    cells: Vec<Aabb>,
    /// How many objects the leaves list in total.
    references: usize,
}

impl Octree {
    /// Adds `cell`, and splits it into eight for as long as it touches more than one object.
    fn add_cell(&mut self, cell: Aabb, objects: &[Aabb], levels_left: u32) {
        let touches_cell =
            |object: &Aabb| object.min.cmplt(cell.max).all() && object.max.cmpgt(cell.min).all();
        let inside: Vec<Aabb> = objects.iter().copied().filter(touches_cell).collect();
        if inside.is_empty() {
            return;
        }
        self.cells.push(cell);
        if inside.len() == 1 || levels_left == 0 {
            self.references += inside.len();
        } else {
            for corner in cell.corners() {
                self.add_cell(Aabb::around([corner, cell.center()]), &inside, levels_left - 1);
            }
        }
    }
}
