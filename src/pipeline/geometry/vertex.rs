//! The vertex stage: from model space to clip space, and on to the screen.
//!
//! ```text
//! clip   = model_to_clip · (x, y, z, 1)
//! ndc    = clip.xyz / clip.w                                  the perspective divide
//! screen = ((1 + ndc.x) · width / 2, (1 − ndc.y) · height / 2)   the viewport transform
//! ```
//!
//! Screen positions are then snapped to 1/256 of a sample, as on a GPU. From there on, coverage is
//! decided with exact integers.
//!
//! The code works on blocks of sixteen vertices, with one SIMD lane for each. Read it as if there
//! were one vertex: `mask.select(a, b)` means `if mask { a } else { b }` in each lane.

use glam::{IVec2, Mat4, Vec4};

use crate::pipeline::base::grid::{HALF, SUBPIXEL_BITS, SUBPIXELS};
use crate::pipeline::setup::{NEAR_PLANE, View};
use crate::scene::cluster::{CLUSTER_SIZE, Cluster};
use crate::simd::{self, Block, Floats, Ints, LANES, *};

const BLOCKS: usize = CLUSTER_SIZE / LANES;

/// A compact cluster spans fewer samples than this, so that its triangles' areas fit in 32 bits and
/// one byte tells its columns apart.
const COMPACT_SPAN: i32 = 127;

/// The transformed vertices of one cluster, with an array for each component.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(crate) struct Vertices {
    clip: [[Block; BLOCKS]; 4],
    screen: [[[i32; LANES]; BLOCKS]; 2],
    depths: [Block; BLOCKS],
    inverse_ws: [Block; BLOCKS],
    outcodes: [[i32; LANES]; BLOCKS],
    /// The first column, and the first row, of samples at or after each vertex. Only the low byte
    /// is kept.
    pub(super) first_samples: [[[u8; LANES]; BLOCKS]; 2],
    /// Whether nothing needs clipping and the cluster spans fewer than [`COMPACT_SPAN`] samples.
    pub(super) is_compact: bool,
    /// Whether the whole cluster lies within the scissor rectangle.
    pub(super) is_on_screen: bool,
}

impl Vertices {
    /// Transforms a cluster's vertices to clip space, and projects them.
    #[inline(always)]
    pub fn transform<S: Simd>(&mut self, simd: S, cluster: &Cluster, model_to_clip: &Mat4, view: &View) {
        for (index, block) in cluster.blocks.iter().enumerate() {
            let clip = block.load(simd).transform(model_to_clip);
            for (component, values) in self.clip.iter_mut().zip(clip) {
                component[index] = values.into();
            }
        }
        self.project(simd, cluster.blocks.len(), view);
    }

    /// Takes the vertices in the first `blocks` blocks from clip space to the screen.
    #[inline(always)]
    pub fn project<S: Simd>(&mut self, simd: S, blocks: usize, view: &View) {
        /// Vertices outside the guard band are clipped and projected again. Until then, this limit
        /// keeps their coordinates from overflowing.
        const LIMIT: f32 = (1 << 25) as f32;
        // The viewport transform leads from NDC, with y up, to fixed point, with y down.
        let center = view.grid.size() * (SUBPIXELS as f32 / 2.0);
        let scale = [center.x, -center.y];

        let zero = Ints::splat(simd, 0);
        let mut any_outcode = zero;
        let mut min = [zero + i32::MAX; 2];
        let mut max = [zero + i32::MIN; 2];
        for index in 0..blocks {
            let clip = [
                Floats::load_array_ref(simd, &self.clip[0][index]),
                Floats::load_array_ref(simd, &self.clip[1][index]),
                Floats::load_array_ref(simd, &self.clip[2][index]),
                Floats::load_array_ref(simd, &self.clip[3][index]),
            ];
            let w = clip[3];

            // The outcode has a bit for each plane that the vertex lies outside of.
            let mut outcode = zero;
            for (plane, distance) in view.guard_band.distances_simd(clip).into_iter().enumerate() {
                outcode |= distance.simd_ge(0.0).select(zero, zero + (1 << plane));
            }
            // The point (0, 0, 0, 0) lies on every plane at once, but it cannot be divided by w.
            outcode |= w.simd_gt(0.0).select(zero, zero + (1 << NEAR_PLANE));
            any_outcode |= outcode;
            self.outcodes[index] = outcode.into();

            // The perspective divide, the viewport transform and the snap to fixed point.
            let inverse_w = Floats::splat(simd, 1.0) / w;
            self.inverse_ws[index] = inverse_w.into();
            self.depths[index] = (clip[2] * inverse_w).into();
            for axis in 0..2 {
                let exact = clip[axis] * inverse_w * scale[axis] + center[axis];
                let snapped: Ints<S> = simd::clamp(exact, -LIMIT, LIMIT).round_ties_even().to_int();
                self.screen[axis][index] = snapped.into();

                let first = first_sample_simd(snapped);
                min[axis] = min[axis].min(first);
                max[axis] = max[axis].max(first);
                for (byte, first) in self.first_samples[axis][index].iter_mut().zip(first.to_array()) {
                    *byte = first as u8;
                }
            }
        }
        let min = IVec2::new(min[0].reduce_min(), min[1].reduce_min());
        let max = IVec2::new(max[0].reduce_max(), max[1].reduce_max());
        self.is_compact = any_outcode.simd_eq(0).all_true() && (max - min).max_element() < COMPACT_SPAN;
        self.is_on_screen = view.scissor.contains(min, max);
    }

    #[inline]
    pub fn clip(&self, vertex: usize) -> Vec4 {
        Vec4::from([0, 1, 2, 3].map(|component| self.clip[component].as_flattened()[vertex]))
    }

    pub fn set_clip(&mut self, vertex: usize, clip: Vec4) {
        for (component, value) in self.clip.iter_mut().zip(clip.to_array()) {
            component.as_flattened_mut()[vertex] = value;
        }
    }

    /// A bit for each plane of the guard band that the vertex lies outside of.
    #[inline]
    pub fn outcode(&self, vertex: usize) -> u8 {
        self.outcodes.as_flattened()[vertex] as u8
    }

    #[inline]
    pub fn screen(&self, vertex: usize) -> IVec2 {
        IVec2::new(self.screen[0].as_flattened()[vertex], self.screen[1].as_flattened()[vertex])
    }

    #[inline]
    pub fn depth(&self, vertex: usize) -> f32 {
        self.depths.as_flattened()[vertex]
    }

    #[inline]
    pub fn inverse_w(&self, vertex: usize) -> f32 {
        self.inverse_ws.as_flattened()[vertex]
    }
}

/// [`first_sample`](crate::pipeline::base::grid::first_sample) for sixteen coordinates.
#[inline(always)]
pub(super) fn first_sample_simd<S: Simd>(coordinates: Ints<S>) -> Ints<S> {
    (coordinates + (HALF - 1)) >> SUBPIXEL_BITS
}
