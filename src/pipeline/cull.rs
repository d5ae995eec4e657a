//! Culling: discarding whole boxes of the BVH before their vertices are touched.
//!
//! A box goes if it is
//! 1. outside the view frustum: all eight corners are beyond one plane;
//! 2. back-facing: the eye is behind every triangle, as the cone of their normals shows;
//! 3. so small that it falls between the samples;
//! 4. occluded: farther than everything that the [depth pyramid](super::pyramid) holds there.
//!
//! Boxes are opened from front to back and handed on in waves. What one wave draws hides boxes
//! from the next. Every test errs towards keeping a box.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::Vec3;
use rayon::prelude::*;

use super::Fate;
use super::stats::Tally;
use super::triangle::{SampleRect, Source};
use super::vertex::plane_distances;
use super::view::{Context, CulledSide, Placement, View};
use crate::scene::bvh::WideNode;
use crate::scene::cluster::Cluster;
use crate::simd::{self, Block, Floats, Ints, LANES, Vectors, dispatch, set_bits, *};

/// A cluster that passed every test.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Survivor {
    pub instance: u32,
    pub cluster: u32,
}

impl Survivor {
    /// Its primitives.
    pub fn sources(self, cluster: &Cluster) -> Vec<Source> {
        (0..cluster.len()).map(|primitive| Source::new(self.instance, self.cluster, primitive)).collect()
    }
}

/// A box that passed, and waits to be opened. The fields' order is the order of opening.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    nearest: OrderedDepth,
    instance: u32,
    /// The fan that it opens into or, for a leaf, its cluster.
    target: u32,
    node: u32,
    primitives: u32,
    rect: SampleRect,
    opens_into_leaves: bool,
}

/// A depth as an integer that sorts the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct OrderedDepth(i32);

impl OrderedDepth {
    /// Negative floats sort backwards by their bits. Flipping those is its own inverse.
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

/// A walk through the scene's BVHs.
#[derive(Default)]
pub(crate) struct Culler {
    waiting: BinaryHeap<Reverse<Waiting>>,
    /// Boxes that open into leaves. They add nothing to `waiting`, so threads can share them out.
    twigs: Vec<Waiting>,
    harvests: Vec<Harvest>,
    /// Lines and points show even when they fall between the samples.
    keeps_small: bool,
}

impl Culler {
    pub fn start(&mut self, instances: impl Iterator<Item = usize>, keeps_small: bool) {
        self.keeps_small = keeps_small;
        self.waiting.clear();
        self.waiting.extend(instances.map(|instance| {
            Reverse(Waiting {
                nearest: OrderedDepth::new(f32::NEG_INFINITY),
                instance: instance as u32,
                target: 0,
                node: 0,
                primitives: 0,
                rect: SampleRect::default(),
                opens_into_leaves: false,
            })
        }));
    }

    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Fills `wave` with the nearest clusters that are left, about `budget` primitives in all.
    /// `is_hidden` tells whether a rectangle of samples is covered in front of a depth.
    pub fn next_wave(
        &mut self,
        context: Context,
        budget: usize,
        is_hidden: impl Fn(SampleRect, f32) -> bool + Sync,
        wave: &mut Vec<Survivor>,
        tally: &mut Tally,
    ) {
        const SMALLEST_SHARE: usize = 24;
        let tests = Tests { context, is_hidden, keeps_small: self.keeps_small };
        wave.clear();
        let mut taken = 0;
        while taken < budget && !self.is_done() {
            self.twigs.clear();
            let mut at_most = taken;
            while at_most < budget
                && let Some(Reverse(parent)) = self.waiting.pop()
            {
                if parent.opens_into_leaves {
                    at_most += parent.primitives as usize;
                    self.twigs.push(parent);
                } else {
                    tests.open(&parent, tally, |child| self.waiting.push(Reverse(child)));
                }
            }
            let size = self.twigs.len().div_ceil(rayon::current_num_threads()).max(SMALLEST_SHARE);
            let shares = self.twigs.len().div_ceil(size);
            self.harvests.resize_with(self.harvests.len().max(shares), Harvest::default);
            let work = self.harvests.par_iter_mut().zip(self.twigs.par_chunks(size));
            work.for_each(|(harvest, twigs)| tests.pick(twigs, harvest));
            for harvest in &self.harvests[..shares] {
                wave.extend(&harvest.survivors);
                taken += harvest.primitives;
                tally.merge(&harvest.tally);
            }
        }
    }
}

/// What one thread found in its twigs. The alignment keeps threads off each other's cache lines.
#[derive(Default)]
#[repr(align(128))]
struct Harvest {
    survivors: Vec<Survivor>,
    primitives: usize,
    tally: Tally,
}

/// The tests that boxes face during one wave.
struct Tests<'a, H> {
    context: Context<'a>,
    is_hidden: H,
    keeps_small: bool,
}

impl<H: Fn(SampleRect, f32) -> bool> Tests<'_, H> {
    /// Tests the boxes in `parent`, and gives `keep` those that pass.
    #[inline]
    fn open(&self, parent: &Waiting, tally: &mut Tally, mut keep: impl FnMut(Waiting)) {
        let (context, instance) = (self.context, parent.instance);
        let mut discard = |node: u32, primitives: u32, fate: Fate| {
            tally.add(fate, primitives);
            context.observer.inspect(|observer| observer.notes().boxes.push((instance, node, fate)));
        };
        // Waves drawn while the box waited may have hidden it.
        if (self.is_hidden)(parent.rect, parent.nearest.get()) {
            return discard(parent.node, parent.primitives, Fate::Occluded);
        }
        let Some(fan) = self.fan(parent) else { return };
        let placement = &context.placements[instance as usize];
        let boxes = match context.program_of(instance) {
            Some(program) if program.powers().is_unbounded => ProjectedBoxes::ANYWHERE,
            _ => dispatch!(context.lanes, simd => project_boxes(simd, fan, placement, context.view)),
        };

        for lane in set_bits((1 << fan.len) - 1) {
            let (node, primitives, target) = (fan.nodes[lane], fan.primitives[lane], fan.targets[lane]);
            let (rect, nearest) = (boxes.rect(lane), boxes.nearest[lane]);
            let has = |mask: u64| mask >> lane & 1 != 0;
            if context.settings.frustum_cull && has(boxes.outside) {
                discard(node, primitives, Fate::OutsideFrustum);
            } else if has(boxes.facing_away) {
                discard(node, primitives, Fate::BackFacing);
            } else if !self.keeps_small && has(boxes.between_samples) {
                discard(node, primitives, Fate::TooSmall);
            } else if (self.is_hidden)(rect, nearest) {
                discard(node, primitives, Fate::Occluded);
            } else {
                let (nearest, opens_into_leaves) = (OrderedDepth::new(nearest), has(fan.opens_into_leaves));
                keep(Waiting { nearest, instance, target, node, primitives, rect, opens_into_leaves });
            }
        }
    }

    fn pick(&self, twigs: &[Waiting], harvest: &mut Harvest) {
        harvest.survivors.clear();
        (harvest.primitives, harvest.tally) = (0, Tally::default());
        for (index, twig) in twigs.iter().enumerate() {
            twigs.get(index + 2).and_then(|later| self.fan(later)).inspect(|&fan| prefetch(fan));
            self.open(twig, &mut harvest.tally, |leaf| {
                harvest.survivors.push(Survivor { instance: leaf.instance, cluster: leaf.target });
                harvest.primitives += leaf.primitives as usize;
            });
        }
    }

    fn fan(&self, parent: &Waiting) -> Option<&WideNode> {
        self.context.scene.instances[parent.instance as usize].mesh.bvh.wide_nodes.get(parent.target as usize)
    }
}

/// Sixteen boxes as the camera sees them. Masks have a bit for each.
struct ProjectedBoxes {
    outside: u64,
    facing_away: u64,
    between_samples: u64,
    nearest: Block,
    /// Left, top, right and bottom.
    rects: [[i32; LANES]; 4],
}

impl ProjectedBoxes {
    /// For boxes whose contents a shader may move.
    const ANYWHERE: Self = Self {
        outside: 0,
        facing_away: 0,
        between_samples: 0,
        nearest: [f32::NEG_INFINITY; LANES],
        rects: [[0; LANES]; 4],
    };

    #[inline]
    fn rect(&self, lane: usize) -> SampleRect {
        let [left, top, right, bottom] = [0, 1, 2, 3].map(|side| self.rects[side][lane] as u16);
        SampleRect { left, top, right, bottom }
    }
}

#[inline(always)]
fn project_boxes<S: Simd>(simd: S, fan: &WideNode, placement: &Placement, view: &View) -> ProjectedBoxes {
    /// Outweighs the rounding of depths, relative to their size.
    const DEPTH_MARGIN: f32 = 8.0 * f32::EPSILON;
    /// Outweighs the snapping of corners, in samples.
    const SNAP_MARGIN: f32 = 1.0 / 128.0;
    let splat = |value: f32| Floats::splat(simd, value);
    let center = fan.centers.load(simd);
    let half = fan.half_sizes.load(simd) + Vectors::splat(simd, Vec3::splat(placement.slack));

    let mut all_beyond = [u64::MAX; 6];
    let mut crosses_near = 0;
    let (mut least, mut most) = ([splat(f32::MAX); 3], [splat(f32::MIN); 2]);
    for corner in 0..8 {
        let sign = |axis: u32| if corner >> axis & 1 == 0 { -1.0 } else { 1.0 };
        let (x, y, z) = (half.x * sign(0), half.y * sign(1), half.z * sign(2));
        let clip = (center + Vectors { x, y, z }).transform(&placement.model_to_clip);
        let distances = plane_distances(clip, &view.frustum);
        let margin = clip[3].abs() * -DEPTH_MARGIN;
        for plane in 0..6 {
            all_beyond[plane] &= distances[plane].simd_lt(margin).to_bitmask();
        }
        crosses_near |= !(distances[4].simd_gt(0.0) & clip[3].simd_gt(0.0)).to_bitmask();
        let inverse_w = splat(1.0) / clip[3];
        for axis in 0..3 {
            least[axis] = least[axis].min(clip[axis] * inverse_w);
        }
        for axis in 0..2 {
            most[axis] = most[axis].max(clip[axis] * inverse_w);
        }
    }

    // A box that reaches through the near plane has no outline on the screen. It counts as
    // nearer than everything, and so is never occluded.
    let has_outline = fearless_simd::mask32x16::from_bitmask(simd, !crosses_near & 0xffff);
    let nearest = least[2] - least[2].abs() * DEPTH_MARGIN;
    let size = view.grid.size();
    let (half_width, half_height) = (size.x / 2.0, size.y / 2.0);
    let left = (least[0] * half_width + (half_width - 0.5 - SNAP_MARGIN)).ceil();
    let right = (most[0] * half_width + (half_width - 0.5 + SNAP_MARGIN)).ceil();
    let top = (most[1] * -half_height + (half_height - 0.5 - SNAP_MARGIN)).ceil();
    let bottom = (least[1] * -half_height + (half_height - 0.5 + SNAP_MARGIN)).ceil();
    let mut rects = [[0; LANES]; 4];
    for (side, (edge, limit)) in
        [(left, size.x), (top, size.y), (right, size.x), (bottom, size.y)].into_iter().enumerate()
    {
        let edge = has_outline.select(simd::clamp(edge, 0.0, limit), splat(0.0));
        rects[side] = edge.to_int::<Ints<S>>().into();
    }

    ProjectedBoxes {
        outside: all_beyond.into_iter().fold(0, |any, beyond| any | beyond),
        facing_away: facing_away(fan, center, half, placement),
        between_samples: (has_outline & (left.simd_eq(right) | top.simd_eq(bottom))).to_bitmask(),
        nearest: has_outline.select(nearest, splat(f32::NEG_INFINITY)).into(),
        rects,
    }
}

/// Every triangle faces away if each ray from the eye to the box is within 90° of each normal.
/// For a ray `r` to the centre, a cone of half-angle α and a box within radius ρ, that holds when
/// `r · axis > |r| sin α + ρ (1 + sin α)`.
#[inline(always)]
fn facing_away<S: Simd>(fan: &WideNode, center: Vectors<S>, half: Vectors<S>, placement: &Placement) -> u64 {
    let sign = match placement.culled_side {
        CulledSide::Back => 1.0,
        CulledSide::Front => -1.0,
        CulledSide::Neither => return 0,
    };
    let (simd, eye) = (center.x.simd, placement.eye);
    let ray = center * Floats::splat(simd, eye.w) - Vectors::splat(simd, eye.truncate());
    let radius = half.dot(half).sqrt() * eye.w;
    let sine = Floats::load_array_ref(simd, &fan.cone_sines);
    let along_axis = ray.dot(fan.cone_axes.load(simd)) * sign;
    along_axis.simd_gt(ray.dot(ray).sqrt() * sine + radius * (sine + 1.0)).to_bitmask()
}
