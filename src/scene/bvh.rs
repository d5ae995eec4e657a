//! The bounding volume hierarchy (BVH): a tree in which each node's box contains all the primitives
//! below it.
//!
//! If a box cannot be seen, nothing in it can, so one test can discard a million triangles (Clark,
//! "Hierarchical geometric models for visible surface algorithms", 1976).
//!
//! The tree is built from the top down by the midpoint split (Pharr, Jakob and Humphreys,
//! "Physically Based Rendering"). Take the box around the primitives' centroids, cut its longest
//! axis at (min + max) / 2, and send each primitive to the side that its centroid is on. Unlike the
//! cells of an octree, the two children's boxes may overlap, so no primitive is ever listed twice.
//! [`build_subtree`] and [`split`] are the whole algorithm.
//!
//! The binary tree is then collapsed into a second tree of [`WideNode`]s, whose sixteen children
//! can be tested at once with SIMD instructions (Wald, Benthin and Boulos, "Getting rid of
//! packets", 2008). That only makes culling faster, and can be skipped on a first reading.

use std::iter::successors;

use glam::{Vec3, Vec3A};

use super::Aabb;
use crate::memory::large_vec;
use crate::simd::{Block, Block3, LANES};

/// A primitive's centroid and index, which is all that building the tree needs to know about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuildPrimitive {
    pub center: Vec3,
    pub index: u32,
}

/// A normal cone: a cone that contains the normals of a group of triangles (Shirman and Abi-Ezzi,
/// "The cone of normals technique", 1993).
///
/// Let a be the cone's axis, α its half-angle, and v the unit direction from the eye to the
/// triangles. Every normal is within 90° of v, so that all the triangles face away, if
///
/// ```text
/// v · a > sin α
/// ```
#[derive(Clone, Copy, Debug)]
pub(crate) struct NormalCone {
    pub axis: Vec3,
    /// The sine of the largest angle between the axis and a normal.
    pub sine: f32,
}

impl NormalCone {
    /// The cone for normals that spread over a hemisphere or more. It never passes the test above.
    const UNBOUNDED: Self = Self { axis: Vec3::ZERO, sine: 2.0 };

    /// A cone around unit `normals`, with their mean as its axis. Degenerate triangles have zero
    /// normals, which are ignored.
    pub fn around(normals: &[Vec3]) -> Self {
        let axis = normals.iter().sum::<Vec3>().normalize_or_zero();
        let nonzero = normals.iter().filter(|&&normal| normal != Vec3::ZERO);
        let cosine = nonzero.fold(1.0, |smallest: f32, normal| smallest.min(normal.dot(axis)));
        if axis == Vec3::ZERO || cosine <= 0.0 {
            return Self::UNBOUNDED;
        }
        // Widen the cone a little to allow for rounding errors in the normals.
        let sine = (1.0 - cosine * cosine).sqrt() + 0.01;
        Self { axis, sine }
    }
}

/// The bounding box and normal cone of a leaf's primitives.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LeafBounds {
    pub bounds: Aabb,
    pub cone: NormalCone,
}

/// A node of the binary tree.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub bounds: Aabb,
    cone: NormalCone,
    /// The number of primitives below this node.
    pub primitives: u32,
    /// The leaves below this node are `first_leaf..first_leaf + leaves`.
    pub first_leaf: u32,
    pub leaves: u32,
    /// Indices into [`Bvh::nodes`], or `None` for a leaf.
    pub children: Option<[u32; 2]>,
}

/// A node with up to sixteen children, each of which is a node of the binary tree. Every array has
/// one SIMD lane per child. Either all the children are leaves, or each of them leads to another
/// wide node.
#[derive(Clone, Debug, Default)]
pub(crate) struct WideNode {
    pub centers: Block3,
    pub half_sizes: Block3,
    pub cone_axes: Block3,
    pub cone_sines: Block,
    pub primitives: [u32; LANES],
    /// Each child's index in [`Bvh::nodes`].
    pub nodes: [u32; LANES],
    /// Each child's leaf index if the children are leaves, or else its index in
    /// [`Bvh::wide_nodes`].
    pub child_indices: [u32; LANES],
    /// The number of children.
    pub len: usize,
    /// Bit `i` is set if child `i` leads to a wide node whose children are leaves.
    pub leaf_parent_mask: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Bvh {
    /// The root comes first, and every parent comes before its children.
    pub nodes: Vec<Node>,
    /// The first wide node has the root as its only child.
    pub wide_nodes: Vec<WideNode>,
}

/// The tree while it is being built. Threads can build its subtrees independently, and it is
/// flattened into an array afterwards.
enum Tree<T> {
    Leaf { content: Box<T>, leaf: LeafBounds, primitives: u32 },
    Interior(Box<[Tree<T>; 2]>),
}

impl<T> Tree<T> {
    fn leaves(&self) -> usize {
        match self {
            Self::Leaf { .. } => 1,
            Self::Interior(pair) => pair[0].leaves() + pair[1].leaves(),
        }
    }
}

impl Bvh {
    /// Splits `items` until `make_leaf` accepts each part, and returns the tree and the contents of
    /// its leaves. `make_leaf` must always accept a single item.
    pub fn build<T: Send>(
        items: &mut [BuildPrimitive],
        make_leaf: &(impl Fn(&mut [BuildPrimitive]) -> Option<(T, LeafBounds)> + Sync),
    ) -> (Self, Vec<T>) {
        if items.is_empty() {
            return (Self::default(), Vec::new());
        }
        let tree = build_subtree(items, make_leaf);
        let leaf_count = tree.leaves();
        let mut leaves = large_vec(leaf_count);
        let mut bvh = Self { nodes: large_vec(2 * leaf_count - 1), wide_nodes: Vec::new() };
        bvh.flatten(tree, &mut leaves);
        bvh.fit_interior_nodes();
        (bvh, leaves)
    }

    /// Updates the boxes after the leaves have moved. The shape of the tree stays the same.
    pub fn refit(&mut self, leaves: &[LeafBounds]) {
        for node in self.nodes.iter_mut().filter(|node| node.children.is_none()) {
            let leaf = leaves[node.first_leaf as usize];
            node.bounds = leaf.bounds;
            node.cone = leaf.cone;
        }
        self.fit_interior_nodes();
    }

    pub fn bounds(&self) -> Aabb {
        self.nodes.first().map_or(Aabb::EMPTY, |root| root.bounds)
    }

    /// The nodes that are `depth` levels below the root, together with any leaves at shallower
    /// levels.
    pub fn level(&self, depth: usize) -> Vec<&Node> {
        let mut level: Vec<&Node> = self.nodes.iter().take(1).collect();
        for _ in 0..depth {
            let mut next_level = Vec::new();
            for node in level {
                match node.children {
                    Some(children) => next_level.extend(children.map(|child| &self.nodes[child as usize])),
                    None => next_level.push(node),
                }
            }
            level = next_level;
        }
        level
    }

    /// Finds the node in [`Self::level`] that contains `leaf`, and identifies it by its first leaf.
    pub fn ancestor(&self, leaf: usize, depth: usize) -> usize {
        let mut node = &self.nodes[0];
        for _ in 0..depth {
            let Some(children) = node.children else { break };
            let [left, right] = children.map(|child| &self.nodes[child as usize]);
            node = if leaf < right.first_leaf as usize { left } else { right };
        }
        node.first_leaf as usize
    }

    /// Appends `tree` to the array of nodes in depth-first order, and returns the index of its
    /// root.
    fn flatten<T>(&mut self, tree: Tree<T>, leaves: &mut Vec<T>) -> u32 {
        let index = self.nodes.len();
        self.nodes.push(Node {
            bounds: Aabb::EMPTY,
            cone: NormalCone::UNBOUNDED,
            primitives: 0,
            first_leaf: leaves.len() as u32,
            leaves: 1,
            children: None,
        });
        match tree {
            Tree::Leaf { content, leaf, primitives } => {
                let node = &mut self.nodes[index];
                node.bounds = leaf.bounds;
                node.cone = leaf.cone;
                node.primitives = primitives;
                leaves.push(*content);
            }
            Tree::Interior(pair) => {
                self.nodes[index].children = Some(pair.map(|child| self.flatten(child, leaves)));
            }
        }
        index as u32
    }

    /// Computes each interior node's box and counts from its children, and rebuilds the wide nodes.
    fn fit_interior_nodes(&mut self) {
        // Children come after their parents, so going backwards visits them first.
        for index in (0..self.nodes.len()).rev() {
            if let Some(pair) = self.nodes[index].children {
                let [a, b] = pair.map(|child| self.nodes[child as usize].clone());
                let node = &mut self.nodes[index];
                node.bounds = a.bounds.union(b.bounds);
                node.primitives = a.primitives + b.primitives;
                node.leaves = a.leaves + b.leaves;
            }
        }
        self.wide_nodes.clear();
        self.add_wide_node(&[0], false);
    }

    /// Adds a wide node with these children, and all the wide nodes below it. Returns its index.
    fn add_wide_node(&mut self, children: &[u32], children_are_leaves: bool) -> u32 {
        let index = self.wide_nodes.len();
        self.wide_nodes.push(WideNode::default());
        let mut wide_node = WideNode { len: children.len(), ..WideNode::default() };
        for (lane, &child) in children.iter().enumerate() {
            let node = self.nodes[child as usize].clone();
            wide_node.centers.set(lane, node.bounds.center());
            wide_node.half_sizes.set(lane, node.bounds.half_size());
            wide_node.cone_axes.set(lane, node.cone.axis);
            wide_node.cone_sines[lane] = node.cone.sine;
            wide_node.nodes[lane] = child;
            wide_node.primitives[lane] = node.primitives;
            wide_node.child_indices[lane] = if children_are_leaves {
                node.first_leaf
            } else {
                let is_leaf_parent = node.leaves as usize <= LANES;
                wide_node.leaf_parent_mask |= u64::from(is_leaf_parent) << lane;
                self.add_wide_node(&self.wide_children(child), is_leaf_parent)
            };
        }
        self.wide_nodes[index] = wide_node;
        index as u32
    }

    /// Chooses the descendants of `ancestor` that become the children of one wide node.
    ///
    /// The largest node is replaced by its two children until there are sixteen, or until every
    /// node is small enough for the next level. The sizes of the levels are counted up from the
    /// leaves. That keeps the many wide nodes near the leaves full, and leaves the unused lanes to
    /// the few near the root.
    fn wide_children(&self, ancestor: u32) -> Vec<u32> {
        /// The ratio between the sizes of two levels. It is below sixteen because splits are uneven.
        const GROWTH: u32 = 10;
        let node = |index: u32| &self.nodes[index as usize];
        let sizes = successors(Some(LANES as u32), |size| size.checked_mul(GROWTH));
        let max_leaves = sizes.take_while(|&size| size < node(ancestor).leaves).last().unwrap_or(1);
        let mut children = vec![ancestor];
        while children.len() < LANES
            && let Some(at) = (0..children.len()).max_by_key(|&at| node(children[at]).leaves)
            && node(children[at]).leaves > max_leaves
            && let Some(pair) = node(children[at]).children
        {
            children.splice(at..=at, pair);
        }
        children
    }
}

/// Makes a leaf of `items` if `make_leaf` accepts them. Otherwise splits them and recurses.
fn build_subtree<T: Send>(
    items: &mut [BuildPrimitive],
    make_leaf: &(impl Fn(&mut [BuildPrimitive]) -> Option<(T, LeafBounds)> + Sync),
) -> Tree<T> {
    const PARALLEL_THRESHOLD: usize = 4096;
    if let Some((content, leaf)) = make_leaf(items) {
        return Tree::Leaf { content: Box::new(content), leaf, primitives: items.len() as u32 };
    }
    let in_parallel = items.len() > PARALLEL_THRESHOLD;
    let left_count = split(items);
    let (left, right) = items.split_at_mut(left_count);
    let pair = if in_parallel {
        rayon::join(|| build_subtree(left, make_leaf), || build_subtree(right, make_leaf))
    } else {
        (build_subtree(left, make_leaf), build_subtree(right, make_leaf))
    };
    Tree::Interior(Box::new(pair.into()))
}

/// Reorders two or more items into two groups and returns the size of the first.
fn split(items: &mut [BuildPrimitive]) -> usize {
    // In a large set, a sample of about a thousand centroids gives the box accurately enough.
    let centers = items.iter().step_by((items.len() / 1024) | 1).map(|item| Vec3A::from(item.center));
    let (min, max) = centers.fold((Vec3A::INFINITY, Vec3A::NEG_INFINITY), |(min, max), center| {
        (min.min(center), max.max(center))
    });
    let axis = (max - min).max_position();
    let midpoint = min[axis].midpoint(max[axis]);

    // Partition about the midpoint. Swapping every item, whether or not it needs to move, is faster
    // than a branch that the CPU cannot predict.
    let mut left_count = 0;
    for index in 0..items.len() {
        let goes_left = items[index].center[axis] < midpoint;
        items.swap(left_count, index);
        left_count += usize::from(goes_left);
    }

    // A very uneven split would make the tree deep, so fall back on the median, which gives two
    // equal halves.
    if left_count.min(items.len() - left_count) <= items.len() / 16 {
        left_count = items.len() / 2;
        items.select_nth_unstable_by(left_count, |a, b| {
            a.center[axis].total_cmp(&b.center[axis]).then(a.index.cmp(&b.index))
        });
    }
    left_count
}
