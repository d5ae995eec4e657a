//! The bounding volume hierarchy: a tree of boxes, each around everything below it.
//!
//! If a box cannot be seen, nothing in it can, so one test can discard a million triangles.
//!
//! The tree is built from the top. Take the box around the primitives' centres, cut its longest
//! side in half, and send each primitive to the side that its centre is on. Unlike the cells of an
//! octree, the two children's boxes may overlap, and so no primitive is ever listed twice.

use std::iter::successors;

use glam::{Vec3, Vec3A};

use super::Aabb;
use crate::memory::large_vec;
use crate::simd::{Block, Block3, LANES};

/// A primitive while the tree is being built.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub center: Vec3,
    pub index: u32,
}

/// A cone that holds the normals of some triangles. Seen from within its opposite, all of them
/// show their backs (Shirman and Abi-Ezzi, "The cone of normals technique", 1993).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cone {
    pub axis: Vec3,
    /// The sine of the widest angle between the axis and a normal.
    pub sine: f32,
}

impl Cone {
    /// Stands for normals that point every way.
    const OPEN: Self = Self { axis: Vec3::ZERO, sine: 2.0 };

    /// Zero normals, which triangles without area have, are left out.
    pub fn around(normals: &[Vec3]) -> Self {
        let axis = normals.iter().sum::<Vec3>().normalize_or_zero();
        let real = normals.iter().filter(|&&normal| normal != Vec3::ZERO);
        let cosine = real.fold(1.0, |least: f32, normal| least.min(normal.dot(axis)));
        if axis == Vec3::ZERO || cosine <= 0.0 {
            return Self::OPEN;
        }
        // The margin outweighs rounding in the normals.
        let sine = (1.0 - cosine * cosine).sqrt() + 0.01;
        Self { axis, sine }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    pub bounds: Aabb,
    pub cone: Cone,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub bounds: Aabb,
    cone: Cone,
    pub primitives: u32,
    /// The leaves below this node are consecutive.
    pub first_leaf: u32,
    pub leaves: u32,
    pub children: Option<[u32; 2]>,
}

/// Up to sixteen nodes that share an ancestor, laid out to be tested at once in vector lanes.
/// A fan holds only leaves or only nodes that open into further wide_nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct WideNode {
    pub centers: Block3,
    pub half_sizes: Block3,
    pub cone_axes: Block3,
    pub cone_sines: Block,
    pub primitives: [u32; LANES],
    pub nodes: [u32; LANES],
    /// For each node, its leaf or its fan.
    pub targets: [u32; LANES],
    pub len: usize,
    /// A bit for each node whose fan holds leaves.
    pub opens_into_leaves: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Bvh {
    /// The root comes first, and parents before their children.
    pub nodes: Vec<Node>,
    /// WideNode 0 holds the root alone.
    pub wide_nodes: Vec<WideNode>,
}

enum Tree<T> {
    Leaf(Box<T>, Leaf, u32),
    Branch(Box<[Tree<T>; 2]>),
}

impl<T> Tree<T> {
    fn leaves(&self) -> usize {
        match self {
            Self::Leaf(..) => 1,
            Self::Branch(pair) => pair[0].leaves() + pair[1].leaves(),
        }
    }
}

impl Bvh {
    /// Splits `items` until `make_leaf` accepts each part, as it must accept a single item.
    pub fn build<T: Send>(
        items: &mut [Item],
        make_leaf: &(impl Fn(&mut [Item]) -> Option<(T, Leaf)> + Sync),
    ) -> (Self, Vec<T>) {
        let (mut bvh, mut leaves) = (Self::default(), Vec::new());
        if !items.is_empty() {
            let tree = grow(items, make_leaf);
            let count = tree.leaves();
            (leaves, bvh.nodes) = (large_vec(count), large_vec(2 * count - 1));
            bvh.flatten(tree, &mut leaves);
            bvh.fit_branches();
        }
        (bvh, leaves)
    }

    /// Fits the boxes to leaves that have moved.
    pub fn refit(&mut self, leaves: &[Leaf]) {
        for node in self.nodes.iter_mut().filter(|node| node.children.is_none()) {
            Leaf { bounds: node.bounds, cone: node.cone } = leaves[node.first_leaf as usize];
        }
        self.fit_branches();
    }

    pub fn bounds(&self) -> Aabb {
        self.nodes.first().map_or(Aabb::EMPTY, |root| root.bounds)
    }

    /// The nodes `depth` splits below the root, and the leaves above them.
    pub fn level(&self, depth: usize) -> Vec<&Node> {
        let mut level: Vec<&Node> = self.nodes.iter().take(1).collect();
        for _ in 0..depth {
            let below = level.iter().flat_map(|&node| match node.children {
                Some(pair) => pair.map(|child| Some(&self.nodes[child as usize])),
                None => [Some(node), None],
            });
            level = below.flatten().collect();
        }
        level
    }

    /// The first leaf of the node in [`Self::level`] that holds `leaf`.
    pub fn ancestor(&self, leaf: usize, depth: usize) -> usize {
        let mut node = &self.nodes[0];
        for _ in 0..depth {
            let Some([low, high]) = node.children.map(|pair| pair.map(|child| &self.nodes[child as usize]))
            else {
                break;
            };
            node = if leaf < high.first_leaf as usize { low } else { high };
        }
        node.first_leaf as usize
    }

    fn flatten<T>(&mut self, tree: Tree<T>, leaves: &mut Vec<T>) -> u32 {
        let index = self.nodes.len();
        self.nodes.push(Node {
            bounds: Aabb::EMPTY,
            cone: Cone::OPEN,
            primitives: 0,
            first_leaf: leaves.len() as u32,
            leaves: 1,
            children: None,
        });
        match tree {
            Tree::Leaf(content, leaf, primitives) => {
                let node = &mut self.nodes[index];
                (node.bounds, node.cone, node.primitives) = (leaf.bounds, leaf.cone, primitives);
                leaves.push(*content);
            }
            Tree::Branch(pair) => {
                self.nodes[index].children = Some(pair.map(|child| self.flatten(child, leaves)));
            }
        }
        index as u32
    }

    /// Derives every branch from the leaves, and then the wide_nodes.
    fn fit_branches(&mut self) {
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
        self.add_fan(&[0], false);
    }

    fn add_fan(&mut self, members: &[u32], holds_leaves: bool) -> u32 {
        let index = self.wide_nodes.len();
        self.wide_nodes.push(WideNode::default());
        let mut fan = WideNode { len: members.len(), ..WideNode::default() };
        for (lane, &member) in members.iter().enumerate() {
            let node = self.nodes[member as usize].clone();
            fan.centers.set(lane, node.bounds.center());
            fan.half_sizes.set(lane, node.bounds.half_size());
            fan.cone_axes.set(lane, node.cone.axis);
            fan.cone_sines[lane] = node.cone.sine;
            fan.nodes[lane] = member;
            fan.primitives[lane] = node.primitives;
            fan.targets[lane] = if holds_leaves {
                node.first_leaf
            } else {
                let reaches_leaves = node.leaves as usize <= LANES;
                fan.opens_into_leaves |= u64::from(reaches_leaves) << lane;
                self.add_fan(&self.open(member), reaches_leaves)
            };
        }
        self.wide_nodes[index] = fan;
        index as u32
    }

    /// Replaces the largest node by its children until the lanes are full, or until each node is
    /// small enough for the next level of wide_nodes. The levels' sizes are counted up from the leaves,
    /// which fills the many low wide_nodes and leaves the gaps to the few high ones.
    fn open(&self, ancestor: u32) -> Vec<u32> {
        /// Splits are uneven, so a node this many times too large falls into about sixteen.
        const GROWTH: u32 = 10;
        let node = |index: u32| &self.nodes[index as usize];
        let sizes = successors(Some(LANES as u32), |size| size.checked_mul(GROWTH));
        let small_enough = sizes.take_while(|&size| size < node(ancestor).leaves).last().unwrap_or(1);
        let mut members = vec![ancestor];
        while members.len() < LANES
            && let Some(at) = (0..members.len()).max_by_key(|&at| node(members[at]).leaves)
            && node(members[at]).leaves > small_enough
            && let Some(children) = node(members[at]).children
        {
            members.splice(at..=at, children);
        }
        members
    }
}

fn grow<T: Send>(
    items: &mut [Item],
    make_leaf: &(impl Fn(&mut [Item]) -> Option<(T, Leaf)> + Sync),
) -> Tree<T> {
    const WORTH_A_THREAD: usize = 4096;
    if let Some((content, leaf)) = make_leaf(items) {
        return Tree::Leaf(Box::new(content), leaf, items.len() as u32);
    }
    let in_parallel = items.len() > WORTH_A_THREAD;
    let cut = split(items);
    let (low, high) = items.split_at_mut(cut);
    let pair = if in_parallel {
        rayon::join(|| grow(low, make_leaf), || grow(high, make_leaf))
    } else {
        (grow(low, make_leaf), grow(high, make_leaf))
    };
    Tree::Branch(Box::new(pair.into()))
}

/// Reorders two or more items into two groups and returns the size of the first.
fn split(items: &mut [Item]) -> usize {
    // Of very many, a thousand show the extent well enough.
    let centers = items.iter().step_by((items.len() / 1024) | 1).map(|item| Vec3A::from(item.center));
    let (min, max) = centers.fold((Vec3A::INFINITY, Vec3A::NEG_INFINITY), |(min, max), center| {
        (min.min(center), max.max(center))
    });
    let axis = (max - min).max_position();
    let middle = min[axis].midpoint(max[axis]);

    // Swapping every item, wanted or not, is faster than a branch that cannot be predicted.
    let mut cut = 0;
    for index in 0..items.len() {
        let is_low = items[index].center[axis] < middle;
        items.swap(cut, index);
        cut += usize::from(is_low);
    }

    // A lopsided cut would make the tree deep. The median always halves.
    if cut.min(items.len() - cut) <= items.len() / 16 {
        cut = items.len() / 2;
        items.select_nth_unstable_by(cut, |a, b| {
            a.center[axis].total_cmp(&b.center[axis]).then(a.index.cmp(&b.index))
        });
    }
    cut
}
