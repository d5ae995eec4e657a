//! Stage 2, culling: skipping whole nodes of the BVH before their vertices are touched.
//!
//! A node is skipped, with everything below it, in any of four cases:
//!
//! 1. **Frustum culling.** All eight corners of its bounding box lie outside the same plane of the frustum.
//! 2. **Back-face culling.** Every triangle in the node faces away from the camera.
//! 3. **Small-feature culling.** The box falls between the samples, so nothing in it covers one.
//! 4. **Occlusion culling.** The box lies behind what has already been drawn.
//!
//! [`boxes`] holds the first three tests, and [`hi_z`] the fourth. Every test is conservative: when
//! in doubt it keeps the node, so culling never changes the picture.
//!
//! Occlusion culling only pays if the things in front are drawn first. This file therefore walks the
//! tree from front to back, and hands on the clusters that it finds in waves. What one wave draws can
//! hide nodes from the next. (The hierarchy of boxes goes back to Clark, "Hierarchical geometric
//! models for visible surface algorithms", 1976.)

mod boxes;
mod hi_z;
mod simd;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::base::{Fate, FateCounts, PrimitiveId, SampleRect};
use super::setup::Context;
use super::setup::observer::CulledNode;
use crate::scene::bvh::WideNode;
use crate::scene::cluster::Cluster;
use crate::simd::{dispatch, prefetch};
use boxes::{ProjectedBoxes, project_boxes};
pub(crate) use hi_z::HiZ;

/// A cluster that no test has culled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VisibleCluster {
    pub instance: u32,
    pub cluster: u32,
}

impl VisibleCluster {
    #[inline]
    pub fn get<'a>(self, context: Context<'a>) -> &'a Cluster {
        &context.mesh(self.instance).clusters[self.cluster as usize]
    }

    #[inline]
    pub fn primitive(self, index: usize) -> PrimitiveId {
        PrimitiveId::new(self.instance, self.cluster, index)
    }

    pub fn primitives(self, context: Context) -> Vec<PrimitiveId> {
        (0..self.get(context).len()).map(|index| self.primitive(index)).collect()
    }
}

/// A walk through the BVHs of a scene's instances, from front to back.
#[derive(Default)]
pub(crate) struct Culler {
    /// The nodes whose children are still to be tested, with the nearest on top.
    queue: BinaryHeap<Reverse<QueuedNode>>,
    /// Nodes whose children are leaves. They add nothing to the queue, so threads can share them out.
    leaf_parents: Vec<QueuedNode>,
    outputs: Vec<CullOutput>,
    /// Lines and points are visible even when they fall between the samples.
    keeps_small: bool,
}

impl Culler {
    /// Begins a walk at the roots of these instances.
    pub fn start(&mut self, instances: impl Iterator<Item = u32>, keeps_small: bool) {
        self.keeps_small = keeps_small;
        self.queue.clear();
        self.queue.extend(instances.map(|instance| Reverse(QueuedNode::above_root(instance))));
    }

    pub fn is_done(&self) -> bool {
        self.queue.is_empty()
    }

    /// Fills `wave` with the nearest clusters that are left, about `budget` primitives in all.
    /// `is_occluded` tells whether every sample of a rectangle holds something nearer than a depth.
    pub fn next_wave(
        &mut self,
        context: Context,
        budget: usize,
        is_occluded: impl Fn(SampleRect, f32) -> bool + Sync,
        wave: &mut Vec<VisibleCluster>,
        fates: &mut FateCounts,
    ) {
        /// Fewer nodes than this are not worth another thread's while.
        const SMALLEST_CHUNK: usize = 24;
        let culler = NodeCuller { context, is_occluded, keeps_small: self.keeps_small };
        wave.clear();
        let mut primitives = 0;
        while primitives < budget && !self.is_done() {
            // One thread descends through the upper levels, until it has found enough leaves to
            // fill the wave if none of them is culled.
            self.leaf_parents.clear();
            let mut upper_bound = primitives;
            while upper_bound < budget
                && let Some(Reverse(parent)) = self.queue.pop()
            {
                if parent.children_are_leaves {
                    upper_bound += parent.primitives as usize;
                    self.leaf_parents.push(parent);
                } else {
                    culler.cull_children(&parent, fates, |child| self.queue.push(Reverse(child)));
                }
            }

            // All threads then test those leaves.
            let chunk_size =
                self.leaf_parents.len().div_ceil(rayon::current_num_threads()).max(SMALLEST_CHUNK);
            let chunks = self.leaf_parents.len().div_ceil(chunk_size);
            self.outputs.resize_with(self.outputs.len().max(chunks), CullOutput::default);
            let work = self.outputs.par_iter_mut().zip(self.leaf_parents.par_chunks(chunk_size));
            work.for_each(|(output, parents)| culler.cull_leaves(parents, output));
            for output in &self.outputs[..chunks] {
                wave.extend(&output.clusters);
                primitives += output.primitives;
                fates.merge(&output.fates);
            }
        }
    }
}

/// Applies the four tests during one wave.
struct NodeCuller<'a, F> {
    context: Context<'a>,
    is_occluded: F,
    keeps_small: bool,
}

impl<F: Fn(SampleRect, f32) -> bool> NodeCuller<'_, F> {
    /// Tests the children of `parent`, and calls `keep` with each one that may be visible.
    #[inline]
    fn cull_children(&self, parent: &QueuedNode, fates: &mut FateCounts, mut keep: impl FnMut(QueuedNode)) {
        let context = self.context;
        let instance = parent.instance;
        let mut discard = |node: u32, primitives: u32, fate: Fate| {
            fates.add(fate, primitives);
            if let Some(observer) = context.observer {
                observer.observations().culled_nodes.push(CulledNode { instance, node, fate });
            }
        };
        // The waves that were drawn while the parent waited in the queue may have hidden it.
        if (self.is_occluded)(parent.rect, parent.nearest.get()) {
            discard(parent.node, parent.primitives, Fate::Occluded);
            return;
        }
        let Some(children) = self.children(parent) else { return };
        let instance_view = context.instance_view(instance);
        let boxes = match context.program_of(instance) {
            Some(program) if program.flags().ignores_bounds => ProjectedBoxes::ANYWHERE,
            _ => {
                dispatch!(context.simd_level, simd => project_boxes(simd, children, instance_view, context.view))
            }
        };

        for child in 0..children.len {
            let is_in = |mask: u64| mask >> child & 1 != 0;
            let node = children.nodes[child];
            let primitives = children.primitives[child];
            if context.settings.frustum_cull && is_in(boxes.outside_frustum) {
                discard(node, primitives, Fate::OutsideFrustum);
            } else if is_in(boxes.back_facing) {
                discard(node, primitives, Fate::BackFacing);
            } else if !self.keeps_small && is_in(boxes.between_samples) {
                discard(node, primitives, Fate::TooSmall);
            } else if (self.is_occluded)(boxes.rect(child), boxes.nearest[child]) {
                discard(node, primitives, Fate::Occluded);
            } else {
                keep(QueuedNode {
                    nearest: OrderedDepth::new(boxes.nearest[child]),
                    instance,
                    target: children.child_indices[child],
                    node,
                    primitives,
                    rect: boxes.rect(child),
                    children_are_leaves: is_in(children.leaf_parent_mask),
                });
            }
        }
    }

    /// Tests the children of `parents`, which are all leaves.
    fn cull_leaves(&self, parents: &[QueuedNode], output: &mut CullOutput) {
        output.clusters.clear();
        output.primitives = 0;
        output.fates = FateCounts::default();
        for (index, parent) in parents.iter().enumerate() {
            if let Some(upcoming) = parents.get(index + 2).and_then(|later| self.children(later)) {
                prefetch(upcoming);
            }
            self.cull_children(parent, &mut output.fates, |leaf| {
                output.clusters.push(VisibleCluster { instance: leaf.instance, cluster: leaf.target });
                output.primitives += leaf.primitives as usize;
            });
        }
    }

    fn children(&self, parent: &QueuedNode) -> Option<&WideNode> {
        self.context.mesh(parent.instance).bvh.wide_nodes.get(parent.target as usize)
    }
}

/// What one thread has found among the leaves. The alignment keeps two threads from writing to the
/// same cache line.
#[derive(Default)]
#[repr(align(128))]
struct CullOutput {
    clusters: Vec<VisibleCluster>,
    primitives: usize,
    fates: FateCounts,
}

/// A node that has not been culled. Nodes are sorted by their fields in order, so the nearest is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct QueuedNode {
    /// The depth of its box's nearest corner.
    nearest: OrderedDepth,
    instance: u32,
    /// The wide node that holds its children or, for a leaf, its cluster.
    target: u32,
    node: u32,
    primitives: u32,
    /// The samples that its box may cover.
    rect: SampleRect,
    children_are_leaves: bool,
}

impl QueuedNode {
    /// An imaginary node whose only child is the root of an instance's BVH.
    fn above_root(instance: u32) -> Self {
        Self {
            nearest: OrderedDepth::new(f32::NEG_INFINITY),
            instance,
            target: 0,
            node: 0,
            primitives: 0,
            rect: SampleRect::default(),
            children_are_leaves: false,
        }
    }
}

/// A depth as an integer that sorts in the same order, because Rust's floats have no total order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct OrderedDepth(i32);

impl OrderedDepth {
    /// The bits of negative floats sort backwards, so they are flipped. Flipping twice restores them.
    fn flip(bits: i32) -> i32 {
        if bits < 0 { bits ^ i32::MAX } else { bits }
    }

    fn new(depth: f32) -> Self {
        Self(Self::flip(depth.to_bits() as i32))
    }

    fn get(self) -> f32 {
        f32::from_bits(Self::flip(self.0) as u32)
    }
}
