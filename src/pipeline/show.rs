//! Pictures of what the pipeline knows about each sample, in place of its colour.

use glam::{Vec3, Vec3A, Vec4};

use super::Show;
use super::filter::level_of;
use super::interpolate::{Corners, Fragment, mix};
use super::shade::Inputs;
use crate::color::{hex, to_linear};
use crate::scene::weld::scramble;

/// From few to many. The steps differ in brightness as well as in hue.
pub(crate) const HEAT: [u32; 8] =
    [0x1f3a93, 0x1e8fc4, 0x35c26b, 0xe8e337, 0xff9a2e, 0xf0412e, 0xff9ad5, 0xffffff];

/// The colour for `value` on the scale of [`HEAT`], from 0.
pub(crate) fn heat(value: f32) -> Vec3 {
    let value = value.clamp(0.0, (HEAT.len() - 1) as f32);
    let step = (value as usize).min(HEAT.len() - 2);
    hex(HEAT[step]).lerp(hex(HEAT[step + 1]), value - step as f32)
}

/// A bright colour that stands for a number.
pub(crate) fn label(number: u64) -> Vec3 {
    let bytes = scramble(scramble(number)).to_le_bytes();
    let color = Vec3::from([0, 1, 2].map(|k| f32::from(bytes[k]) / 255.0));
    let spread = (color - color.min_element()) / (color.max_element() - color.min_element()).max(0.01);
    (spread * 0.68 + 0.3).map(to_linear)
}

/// Each component from −1 to 1 as a channel from 0 to 255.
pub(crate) fn signed(vector: Vec3) -> Vec3 {
    (vector * 0.5 + 0.5).clamp(Vec3::ZERO, Vec3::ONE).map(to_linear)
}

pub(crate) fn normal(normal: Vec3A) -> Vec3 {
    signed(normal.as_dvec3().normalize_or_zero().as_vec3())
}

/// Replaces `colors`, which are shaded, by what [`Show`] asks for.
pub(crate) fn apply(inputs: Inputs, fragments: &[Fragment], colors: &mut [Vec4]) {
    let (context, settings) = (inputs.context, inputs.context.settings);
    for (fragment, color) in fragments.iter().zip(colors) {
        let (source, corners) = (fragment.source, Corners::fetch(context, fragment.source));
        let mesh = &context.scene.instances[source.instance as usize].mesh;
        if source.instance as usize >= context.first_prop {
            continue;
        }
        // Flat colours would lose the shape.
        let facing =
            mix(corners.normals.unwrap_or([Vec3A::Z; 3]), fragment.weights).as_dvec3().normalize_or_zero();
        let relief = 0.25 + 0.75 * facing.z.abs() as f32;
        let numbered = |number: usize| label(u64::from(source.instance) << 32 | number as u64) * relief;
        let shown = match settings.show {
            Show::Depth => {
                let [nearest, farthest] = context.view.scene_distances;
                let remoteness = (context.view.distance(fragment.depth) - nearest)
                    / (farthest - nearest).max(farthest * 1e-6);
                Vec3::splat(to_linear(1.0 - 0.85 * (remoteness as f32).clamp(0.0, 1.0)))
            }
            Show::Normals => normal(mix(corners.normals.unwrap_or_default(), fragment.weights)),
            Show::Uvs => {
                let uv = corners.footprint(fragment, inputs.triangles, settings).uv;
                let is_dark_square = ((uv * 8.0).floor().element_sum() as i64) % 2 == 0;
                (uv - uv.floor()).extend(if is_dark_square { 0.0 } else { 0.4 }).map(to_linear)
            }
            Show::Mip => corners.material.texture.as_ref().map_or(Vec3::splat(0.1 * relief), |texture| {
                heat(level_of(texture, settings, corners.footprint(fragment, inputs.triangles, settings)))
            }),
            Show::Bvh => numbered(mesh.bvh.ancestor(source.cluster(), settings.bvh_level.into())) * 0.3,
            Show::Clusters => numbered(source.cluster()),
            _ => continue,
        };
        *color = shown.extend(color.w);
    }
}
