//! [Primitive assembly](super::assemble) for a cluster that is small on the screen and needs no
//! clipping. It makes the same decisions for many triangles at a time, so you can skip this file on a
//! first reading.
//!
//! A terminal has so few samples that most triangles of a real model cover none. The work is to
//! reject them cheaply, which takes two steps: 64 bounding boxes at a time, and then the
//! [edge functions](super::edge_function_simd) of the survivors, 16 at a time.

use fearless_simd::u8x64;

use super::assemble::ClusterContext;
use super::edge_function_simd::{self, Coverage};
use super::{TriangleAssembler, Vertices};
use crate::pipeline::base::{Fate, SampleRect, ScreenTriangle};
use crate::scene::cluster::{CLUSTER_SIZE, Cluster};
use crate::simd::{LANES, set_bits, *};

impl TriangleAssembler {
    #[inline(always)]
    pub(super) fn add_compact_cluster<S: Simd>(&mut self, simd: S, shared: ClusterContext) {
        let cluster = shared.cluster;
        let vertices = &*self.vertices;
        let may_cover = boxes_with_samples(simd, vertices, cluster);
        self.fates.add(Fate::TooSmall, cluster.len() as u32 - may_cover.count_ones());
        let needs_no_fixup = vertices.is_on_screen && shared.needs_no_fixup();

        // Pack the survivors together, so that no lane is wasted on a rejected triangle. Here and
        // below, a remainder that changes nothing spares a bounds check.
        let mut candidates = [0; CLUSTER_SIZE];
        let mut count = 0;
        for (first, bits) in [(0, may_cover as u64), (64, (may_cover >> 64) as u64)] {
            for bit in set_bits(bits) {
                candidates[count % CLUSTER_SIZE] = (first + bit) as u8;
                count += 1;
            }
        }

        let mut corners = [[[0; LANES]; 2]; 3];
        for indices in candidates[..count].chunks(LANES) {
            for (lane, &index) in (0..LANES).zip(indices) {
                for (corner, vertex) in corners.iter_mut().zip(cluster.vertices(index.into())) {
                    [corner[0][lane], corner[1][lane]] = vertices.screen(vertex).to_array();
                }
            }
            let coverage = edge_function_simd::coverage(simd, &corners);

            // These masks have a bit for each lane.
            let present = (1 << indices.len()) - 1;
            let culled = present & culled_lanes(&coverage, shared);
            let has_area = coverage.clockwise | coverage.counter_clockwise;
            let kept = present & has_area & !culled & !coverage.covers_nothing;
            self.fates.add(Fate::BackFacing, culled.count_ones());
            self.fates.add(Fate::TooSmall, (present & !culled & !kept).count_ones());
            if shared.context.observer.is_some() {
                for lane in set_bits(culled) {
                    shared.report(indices[lane].into(), Fate::BackFacing);
                }
            }

            for lane in set_bits(kept).map(|lane| lane % LANES) {
                let index = indices[lane].into();
                let triangle = shared.triangle(vertices, cluster.vertices(index), index);
                let coverage_mask = coverage.masks[lane] as u16;
                if needs_no_fixup {
                    let side = |side: usize| coverage.rects[side][lane] as u16;
                    let rect = SampleRect { left: side(0), top: side(1), right: side(2), bottom: side(3) };
                    self.triangles.push(ScreenTriangle { rect, coverage_mask, ..triangle });
                } else {
                    // The mask counts from the corner of the whole bounding box, so it is of no use
                    // if the edge of the screen may cut that box.
                    let coverage_mask = if vertices.is_on_screen { coverage_mask } else { 0 };
                    let fate = shared.push(ScreenTriangle { coverage_mask, ..triangle }, &mut self.triangles);
                    self.fates.add(fate, 1u32);
                    shared.report(index, fate);
                }
            }
            if needs_no_fixup {
                self.fates.add(Fate::Drawn, kept.count_ones());
            }
        }
    }
}

/// The lanes whose triangles show the side that is culled.
#[inline(always)]
fn culled_lanes(coverage: &Coverage, shared: ClusterContext) -> u64 {
    let counter_clockwise = if shared.instance.culls(true) { coverage.counter_clockwise } else { 0 };
    let clockwise = if shared.instance.culls(false) { coverage.clockwise } else { 0 };
    counter_clockwise | clockwise
}

/// A bit for each triangle whose bounding box holds a sample.
///
/// A triangle whose vertices all lie between the same two columns, or the same two rows, covers no
/// sample. Columns and rows are stored as bytes, so one byte shuffle looks up a vertex's column for
/// 64 triangles at once.
#[inline(always)]
fn boxes_with_samples<S: Simd>(simd: S, vertices: &Vertices, cluster: &Cluster) -> u128 {
    let all = u128::MAX >> (CLUSTER_SIZE - cluster.len());
    let mut between_samples = 0;
    for first in (0..cluster.len()).step_by(64) {
        // The indices of the three vertices of 64 triangles.
        let a = u8x64::from_slice(simd, &cluster.corners[0][first..first + 64]);
        let b = u8x64::from_slice(simd, &cluster.corners[1][first..first + 64]);
        let c = u8x64::from_slice(simd, &cluster.corners[2][first..first + 64]);
        for table in &vertices.first_samples {
            let (low, high) = table.as_flattened().split_at(64);
            let low = u8x64::from_slice(simd, low);
            let high = u8x64::from_slice(simd, high);
            let at_a = low.concat_swizzle_dyn(high, a);
            let at_b = low.concat_swizzle_dyn(high, b);
            let at_c = low.concat_swizzle_dyn(high, c);
            let all_equal = at_a.simd_eq(at_b) & at_a.simd_eq(at_c);
            between_samples |= u128::from(all_equal.to_bitmask()) << first;
        }
    }
    all & !between_samples
}
