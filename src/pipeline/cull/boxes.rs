//! The tests on a node's bounding box: frustum culling, back-face culling and small-feature culling.
//!
//! A wide node of the BVH has up to sixteen children, and each child's box gets one SIMD lane. The
//! code reads as if there were one box: every value is really sixteen values, and a comparison gives
//! a mask with a bit for each.

use fearless_simd::mask32x16;
use glam::Vec3;

use crate::pipeline::base::SampleRect;
use crate::pipeline::setup::{CulledSide, InstanceView, NEAR_PLANE, PLANES, View};
use crate::scene::bvh::WideNode;
use crate::simd::{self, Block, Floats, Ints, LANES, Vectors, *};

/// Sixteen boxes as the camera sees them. The masks have a bit for each box.
pub(super) struct ProjectedBoxes {
    pub outside_frustum: u64,
    pub back_facing: u64,
    pub between_samples: u64,
    /// The depth of each box's nearest corner.
    pub nearest: Block,
    /// The left, top, right and bottom of each box on the screen.
    rects: [[i32; LANES]; 4],
}

impl ProjectedBoxes {
    /// Stands for boxes whose contents a shader may move, so that no test can cull them.
    pub const ANYWHERE: Self = Self {
        outside_frustum: 0,
        back_facing: 0,
        between_samples: 0,
        nearest: [f32::NEG_INFINITY; LANES],
        rects: [[0; LANES]; 4],
    };

    /// The samples that one box may cover.
    #[inline]
    pub fn rect(&self, lane: usize) -> SampleRect {
        let [left, top, right, bottom] = [0, 1, 2, 3].map(|side| self.rects[side][lane] as u16);
        SampleRect { left, top, right, bottom }
    }
}

/// Transforms the eight corners of each box, and draws the conclusions.
#[inline(always)]
pub(super) fn project_boxes<S: Simd>(
    simd: S,
    nodes: &WideNode,
    instance: &InstanceView,
    view: &View,
) -> ProjectedBoxes {
    /// More than the relative rounding error of a depth.
    const DEPTH_MARGIN: f32 = 8.0 * f32::EPSILON;
    /// More than snapping to fixed point can move a vertex, in samples.
    const SNAP_MARGIN: f32 = 1.0 / 128.0;
    let splat = |value: f32| Floats::splat(simd, value);
    let center = nodes.centers.load(simd);
    let half_size = nodes.half_sizes.load(simd) + Vectors::splat(simd, Vec3::splat(instance.rounding_margin));

    // For each plane, the boxes whose corners so far all lie outside it.
    let mut all_outside = [u64::MAX; PLANES];
    let mut crosses_near_plane = 0;
    // The bounds of the corners in NDC. The largest depth is not needed.
    let mut min = [splat(f32::MAX); 3];
    let mut max = [splat(f32::MIN); 2];
    for corner in 0..8 {
        let sign = |axis: u32| if corner >> axis & 1 == 0 { -1.0 } else { 1.0 };
        let offset = Vectors { x: half_size.x * sign(0), y: half_size.y * sign(1), z: half_size.z * sign(2) };
        let clip = (center + offset).transform(&instance.model_to_clip);
        let w = clip[3];
        let distances = view.frustum.distances_simd(clip);
        let margin = w.abs() * -DEPTH_MARGIN;
        for plane in 0..PLANES {
            all_outside[plane] &= distances[plane].simd_lt(margin).to_bitmask();
        }
        crosses_near_plane |= !(distances[NEAR_PLANE].simd_gt(0.0) & w.simd_gt(0.0)).to_bitmask();
        let inverse_w = splat(1.0) / w;
        for axis in 0..3 {
            min[axis] = min[axis].min(clip[axis] * inverse_w);
        }
        for axis in 0..2 {
            max[axis] = max[axis].max(clip[axis] * inverse_w);
        }
    }

    // A box that reaches through the near plane has no bounds on the screen. It counts as nearer than
    // everything else, and so it is never occluded.
    let has_bounds = mask32x16::from_bitmask(simd, !crosses_near_plane & 0xffff);
    let nearest = min[2] - min[2].abs() * DEPTH_MARGIN;

    // From NDC to the first sample at or after each side. On the screen y points down.
    let size = view.grid.size();
    let half_width = size.x / 2.0;
    let half_height = size.y / 2.0;
    let left = (min[0] * half_width + (half_width - 0.5 - SNAP_MARGIN)).ceil();
    let right = (max[0] * half_width + (half_width - 0.5 + SNAP_MARGIN)).ceil();
    let top = (max[1] * -half_height + (half_height - 0.5 - SNAP_MARGIN)).ceil();
    let bottom = (min[1] * -half_height + (half_height - 0.5 + SNAP_MARGIN)).ceil();
    let mut rects = [[0; LANES]; 4];
    let sides = [(left, size.x), (top, size.y), (right, size.x), (bottom, size.y)];
    for (rect, (side, limit)) in rects.iter_mut().zip(sides) {
        let on_screen = has_bounds.select(simd::clamp(side, 0.0, limit), splat(0.0));
        *rect = on_screen.to_int::<Ints<S>>().into();
    }

    // The section plane counts as a seventh plane of the frustum.
    let mut cut_away = 0;
    if let Some(plane) = instance.section {
        let distance = center.dot(Vectors::splat(simd, plane.truncate())) + plane.w;
        let radius = half_size.dot(Vectors::splat(simd, plane.truncate().abs()));
        cut_away = (distance + radius).simd_lt(0.0).to_bitmask();
    }

    ProjectedBoxes {
        outside_frustum: all_outside.into_iter().fold(cut_away, |any, outside| any | outside),
        back_facing: back_facing(nodes, center, half_size, instance),
        between_samples: (has_bounds & (left.simd_eq(right) | top.simd_eq(bottom))).to_bitmask(),
        nearest: has_bounds.select(nearest, splat(f32::NEG_INFINITY)).into(),
        rects,
    }
}

/// Back-face culling of whole nodes, by the cone that holds the normals of their triangles.
///
/// Every triangle faces away if each ray from the eye into the box is within 90° of each normal. Let
/// `r` be the ray to the box's centre, α the cone's half-angle and ρ the radius of a sphere around
/// the box. That is then certain if
///
/// ```text
/// r · axis > |r| sin α + ρ (1 + sin α)
/// ```
#[inline(always)]
fn back_facing<S: Simd>(
    nodes: &WideNode,
    center: Vectors<S>,
    half_size: Vectors<S>,
    instance: &InstanceView,
) -> u64 {
    let sign = match instance.culled_side {
        CulledSide::Back => 1.0,
        CulledSide::Front => -1.0,
        CulledSide::Neither => return 0,
    };
    let simd = center.x.simd;
    // An orthographic eye has w = 0. All its rays are parallel, and the size of the box drops out.
    let eye = instance.eye;
    let ray = center * Floats::splat(simd, eye.w) - Vectors::splat(simd, eye.truncate());
    let radius = half_size.dot(half_size).sqrt() * eye.w;
    let sine = Floats::load_array_ref(simd, &nodes.cone_sines);
    let along_axis = ray.dot(nodes.cone_axes.load(simd)) * sign;
    along_axis.simd_gt(ray.dot(ray).sqrt() * sine + radius * (sine + 1.0)).to_bitmask()
}
