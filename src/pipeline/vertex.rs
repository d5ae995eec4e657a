//! The vertex stage: from model space to clip space, and on to the screen.
//!
//! It runs on sixteen vertices at once. Screen positions are snapped to 1/256 of a sample, as
//! GPUs do, and from there on coverage is decided in integers.

use fearless_simd::{mask32x16, u8x64};
use glam::{IVec2, Mat4, Vec4};

use super::clip::{ClipVolume, PLANES};
use super::scanline::SUBPIXELS;
use super::small::{WIDEST_CLUSTER, first_samples};
use super::view::View;
use crate::scene::cluster::{CLUSTER_SIZE, Cluster};
use crate::simd::{self, Block, Floats, Ints, LANES, *};

const BLOCKS: usize = CLUSTER_SIZE / LANES;

/// The transformed vertices of one cluster, an array for each component.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(crate) struct Vertices {
    clip: [[Block; BLOCKS]; 4],
    screen: [[[i32; LANES]; BLOCKS]; 2],
    depths: [Block; BLOCKS],
    inverse_ws: [Block; BLOCKS],
    outcodes: [[i32; LANES]; BLOCKS],
    /// The low byte of the first column, and row, of samples at or after each vertex.
    cells: [[[u8; LANES]; BLOCKS]; 2],
    /// Nothing needs clipping, and the cluster spans fewer than [`WIDEST_CLUSTER`] samples.
    pub is_compact: bool,
    pub is_on_screen: bool,
}

impl Vertices {
    /// Transforms and projects a cluster.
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

    /// Takes the vertices in the first `blocks` from clip space to the screen.
    #[inline(always)]
    pub fn project<S: Simd>(&mut self, simd: S, blocks: usize, view: &View) {
        const FARTHEST: f32 = (1 << 25) as f32;
        // From NDC, which runs from −1 to 1 with y up, to fixed point with y down.
        let center = view.grid.size() * (SUBPIXELS as f32 / 2.0);
        let scale = [center.x, -center.y];

        let zero = Ints::splat(simd, 0);
        let mut any_outcode = zero;
        let (mut least, mut most) = ([zero + i32::MAX; 2], [zero + i32::MIN; 2]);
        for index in 0..blocks {
            let clip = [
                Floats::load_array_ref(simd, &self.clip[0][index]),
                Floats::load_array_ref(simd, &self.clip[1][index]),
                Floats::load_array_ref(simd, &self.clip[2][index]),
                Floats::load_array_ref(simd, &self.clip[3][index]),
            ];
            let mut outcode = zero;
            for (plane, distance) in plane_distances(clip, &view.guard_band).into_iter().enumerate() {
                outcode |= distance.simd_ge(0.0).select(zero, zero + (1 << plane));
            }
            // A point with w = 0 is on every plane at once, and has no place on the screen.
            let has_place: mask32x16<S> = clip[3].simd_gt(0.0);
            outcode |= has_place.select(zero, zero + (1 << 4));
            any_outcode |= outcode;
            self.outcodes[index] = outcode.into();

            let inverse_w = Floats::splat(simd, 1.0) / clip[3];
            self.inverse_ws[index] = inverse_w.into();
            self.depths[index] = (clip[2] * inverse_w).into();
            for axis in 0..2 {
                let exact = clip[axis] * inverse_w * scale[axis] + center[axis];
                let snapped: Ints<S> = simd::clamp(exact, -FARTHEST, FARTHEST).round_ties_even().to_int();
                self.screen[axis][index] = snapped.into();
                let cell = first_samples(snapped);
                (least[axis], most[axis]) = (least[axis].min(cell), most[axis].max(cell));
                for (byte, cell) in self.cells[axis][index].iter_mut().zip(cell.to_array()) {
                    *byte = cell as u8;
                }
            }
        }
        let least = IVec2::new(least[0].reduce_min(), least[1].reduce_min());
        let most = IVec2::new(most[0].reduce_max(), most[1].reduce_max());
        self.is_compact = any_outcode.simd_eq(0).all_true() && (most - least).max_element() < WIDEST_CLUSTER;
        self.is_on_screen = view.scissor.holds(least, most);
    }

    /// A bit for each of a compact cluster's triangles that may cover a sample.
    ///
    /// A triangle whose corners all lie between the same two columns, or rows, covers none. In a
    /// terminal that is most triangles of a real model, so this tests 64 at a time: one byte
    /// shuffle fetches the cell of a corner for all of them.
    #[inline(always)]
    pub fn may_cover<S: Simd>(&self, simd: S, cluster: &Cluster) -> u128 {
        let all = u128::MAX >> (CLUSTER_SIZE - cluster.len());

        let mut between_samples = 0;
        for first in (0..cluster.len()).step_by(64) {
            let a = u8x64::from_slice(simd, &cluster.corners[0][first..first + 64]);
            let b = u8x64::from_slice(simd, &cluster.corners[1][first..first + 64]);
            let c = u8x64::from_slice(simd, &cluster.corners[2][first..first + 64]);
            for cells in &self.cells {
                let (low, high) = cells.as_flattened().split_at(64);
                let (low, high) = (u8x64::from_slice(simd, low), u8x64::from_slice(simd, high));
                let at_a = low.concat_swizzle_dyn(high, a);
                let (at_b, at_c) = (low.concat_swizzle_dyn(high, b), low.concat_swizzle_dyn(high, c));
                let same_cell = at_a.simd_eq(at_b) & at_a.simd_eq(at_c);
                between_samples |= u128::from(same_cell.to_bitmask()) << first;
            }
        }
        all & !between_samples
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

    /// A bit for each plane of the guard band that the vertex is outside of.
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

/// [`ClipVolume::distances`] for sixteen points.
#[inline(always)]
pub(crate) fn plane_distances<S: Simd>(
    [x, y, z, w]: [Floats<S>; 4],
    volume: &ClipVolume,
) -> [Floats<S>; PLANES] {
    let (side, top) = (w * volume.sides.x, w * volume.sides.y);
    [side + x, side - x, top + y, top - y, z - w * volume.near_z, w * volume.far_z - z]
}
