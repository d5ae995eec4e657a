//! Shading: the colour of each fragment.
//!
//! The lit modes share one [lighting model](super::lighting) and differ only in where they apply
//! it. Flat lights the middle of each triangle. Gouraud lights the corners and blends the results,
//! and so misses a highlight between them. Phong blends the normals and lights every fragment.

use glam::{Vec3, Vec3A, Vec4};

use super::interpolate::{Corners, Fragment, mix};
use super::lighting::{LightQueue, Rig};
use super::triangle::ScreenTriangle;
use super::view::Context;
use super::{Draw, Shade};
use crate::color::luminance;
use crate::scene::Topology;

/// Where a fragment finds its light in the queue.
#[derive(Clone, Copy)]
enum Lit {
    No,
    At(usize),
    /// Between three consecutive points.
    Between(usize),
}

/// A fragment that waits for its light.
#[derive(Clone, Copy)]
struct Pending {
    specular: Vec3A,
    emissive: Vec3A,
    lit: Lit,
}

/// The built-in shader, with the memory that one thread needs for it.
#[derive(Default)]
pub(crate) struct Shader {
    queue: LightQueue,
    pending: Vec<Pending>,
}

/// What the shader reads.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub context: Context<'a>,
    pub triangles: &'a [ScreenTriangle],
    pub rig: &'a Rig,
}

impl Shader {
    /// Replaces `colors` by the linear colours of `fragments`.
    pub fn shade(&mut self, inputs: Inputs, fragments: &[Fragment], colors: &mut Vec<Vec4>) {
        let settings = inputs.context.settings;
        self.queue.clear();
        self.pending.clear();
        colors.clear();
        // Neighbours mostly lie in the same triangle, whose corners are then fetched once.
        for run in fragments.chunk_by(|a, b| a.source == b.source) {
            let corners = Corners::fetch(inputs.context, run[0].source);
            let (material, positions) = (corners.material, corners.positions);
            let mut push =
                |position: Vec3A, normal: Vec3A| self.queue.push(position, normal, material.shininess);
            let shared = match (settings.shade, corners.normals) {
                (Shade::Unlit, _) | (_, None) => Some(Lit::No),
                (Shade::Flat, _) if corners.topology == Topology::Triangles => {
                    let normal = Vec3::from(corners.face_normal).as_dvec3().normalize_or_zero();
                    Some(Lit::At(push(mix(positions, Vec3::splat(1.0 / 3.0)), normal.as_vec3a())))
                }
                (Shade::Gouraud, Some(normals)) => {
                    Some(Lit::Between([0, 1, 2].map(|k| push(positions[k], normals[k]))[0]))
                }
                _ => None,
            };
            let normals = corners.normals.unwrap_or_default();
            for fragment in run {
                let weights = fragment.weights;
                colors.push(corners.base_color(fragment, inputs.triangles, settings.filter));
                self.pending.push(Pending {
                    specular: material.specular.into(),
                    emissive: material.emissive.into(),
                    lit: shared
                        .unwrap_or_else(|| Lit::At(push(mix(positions, weights), mix(normals, weights)))),
                });
            }
        }

        self.queue.light(inputs.rig, inputs.context.lanes);
        for ((color, pending), fragment) in colors.iter_mut().zip(&self.pending).zip(fragments) {
            let (diffuse, specular) = match pending.lit {
                Lit::No => continue,
                Lit::At(index) => self.queue.result(index),
                Lit::Between(first) => {
                    let corners = [0, 1, 2].map(|k| self.queue.result(first + k));
                    let weights = fragment.weights;
                    (mix(corners.map(|c| c.0), weights), mix(corners.map(|c| c.1), weights))
                }
            };
            let lit = Vec3A::from_vec4(*color) * diffuse + pending.specular * specular + pending.emissive;
            *color = lit.extend(color.w);
        }
    }
}

/// The colour and opacity of a line or point whose surface was shaded `color`.
pub(crate) fn ink(context: Context, fragment: &Fragment, color: Vec4, depth: f32) -> Vec4 {
    let mesh = &context.scene.instances[fragment.source.instance as usize].mesh;
    let color = color.truncate();
    if context.settings.draw == Draw::Overlay && mesh.topology() == Topology::Triangles {
        // Edges must stand out from their own surface.
        let contrasting = if luminance(color) > 0.03 { color * 0.06 } else { color + 0.15 };
        return contrasting.extend(1.0);
    }
    if context.settings.shade == Shade::Unlit {
        return color.extend(1.0);
    }
    // Thin strokes cast no shadows and hide little, so dimming with distance gives them depth.
    let [nearest, farthest] = context.view.scene_distances;
    let remoteness = (context.view.distance(depth) - nearest) / (farthest - nearest).max(farthest * 1e-3);
    let is_see_through = context.settings.draw != Draw::HiddenLine;
    let dimming = if is_see_through { 0.85 * smoothstep(remoteness as f32 * 1.6 - 0.3) } else { 0.0 };
    // A line in shadow would vanish, so lit strokes keep some brightness.
    let has_normals = mesh.clusters.first().is_some_and(|cluster| !cluster.normals.is_empty());
    let floor = if has_normals { 0.12 } else { 0.0 };
    ((color * (1.0 - floor) + floor) * (1.0 - dimming)).extend(1.0)
}

fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
