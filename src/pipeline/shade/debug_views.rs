//! Pictures of what the pipeline knows about each sample, such as its depth or its normal, in place of
//! its colour. [`Show`] lists them.

use glam::{Vec3, Vec3A, Vec4};

use super::ShadingInputs;
use crate::color::{hex, to_linear};
use crate::pipeline::base::{Fragment, Show};
use crate::pipeline::interpolate::{Neighborhood, VertexAttributes, interpolate, texture};
use crate::pipeline::setup::gizmos::cluster_color;

/// The colours of a heat map, from low to high. They differ in brightness as well as in hue.
pub(crate) const HEAT: [u32; 8] =
    [0x1f3a93, 0x1e8fc4, 0x35c26b, 0xe8e337, 0xff9a2e, 0xf0412e, 0xff9ad5, 0xffffff];

/// The colour for `value` on the scale of [`HEAT`], which starts at 0.
pub(super) fn heat(value: f32) -> Vec3 {
    let value = value.clamp(0.0, (HEAT.len() - 1) as f32);
    let step = (value as usize).min(HEAT.len() - 2);
    hex(HEAT[step]).lerp(hex(HEAT[step + 1]), value - step as f32)
}

/// Shows each component, from −1 to 1, as a colour channel from 0 to 255.
pub(super) fn signed_color(vector: Vec3) -> Vec3 {
    (vector * 0.5 + 0.5).clamp(Vec3::ZERO, Vec3::ONE).map(to_linear)
}

pub(super) fn normal_color(normal: Vec3A) -> Vec3 {
    signed_color(normal.as_dvec3().normalize_or_zero().as_vec3())
}

/// Replaces the shaded `colors` by the view that the settings ask for. Gizmos keep their colours.
pub(super) fn apply(inputs: ShadingInputs, fragments: &[Fragment], colors: &mut [Vec4]) {
    for (fragment, color) in fragments.iter().zip(colors) {
        if !inputs.context.draw_list.is_gizmo(fragment.primitive.instance)
            && let Some(shown) = debug_color(inputs, fragment)
        {
            *color = shown.extend(color.w);
        }
    }
}

/// Returns `None` for the views that are drawn elsewhere: overdraw and the G-buffer.
fn debug_color(inputs: ShadingInputs, fragment: &Fragment) -> Option<Vec3> {
    let context = inputs.context;
    let settings = context.settings;
    let primitive = fragment.primitive;
    let vertices = VertexAttributes::fetch(context, primitive);
    let footprint = || vertices.footprint(fragment, inputs.triangles, settings);
    // Flat colours would lose the shape, so they are darkened where the surface turns away.
    let normal = interpolate(vertices.normals.unwrap_or([Vec3A::Z; 3]), fragment.barycentric);
    let relief = 0.25 + 0.75 * normal.as_dvec3().normalize_or_zero().z.abs() as f32;

    Some(match settings.show {
        Show::Depth => {
            let [nearest, farthest] = context.view.scene_distances;
            let distance = context.view.distance(fragment.depth);
            let remoteness = (distance - nearest) / (farthest - nearest).max(farthest * 1e-6);
            Vec3::splat(to_linear(1.0 - 0.85 * (remoteness as f32).clamp(0.0, 1.0)))
        }
        Show::Normals => {
            let neighborhood = Neighborhood::of(fragment, inputs.triangles, settings, vertices.material);
            normal_color(vertices.sample_material(&neighborhood, settings).normal)
        }
        Show::Uvs => {
            let uv = footprint().uv;
            let is_dark_square = ((uv * 8.0).floor().element_sum() as i64) % 2 == 0;
            (uv - uv.floor()).extend(if is_dark_square { 0.0 } else { 0.4 }).map(to_linear)
        }
        Show::Mip => match &vertices.material.texture {
            Some(image) => heat(texture::mip_level(image, settings, footprint())),
            None => Vec3::splat(0.1 * relief),
        },
        Show::Bvh => {
            let bvh = &context.mesh(primitive.instance).bvh;
            let first_leaf = bvh.ancestor(primitive.cluster(), settings.bvh_level.into());
            cluster_color(primitive.instance, first_leaf) * relief * 0.3
        }
        Show::Clusters => cluster_color(primitive.instance, primitive.cluster()) * relief,
        _ => return None,
    })
}
