//! Shading: the colour of each fragment.
//!
//! The lit modes share one [lighting model](super::lighting) and differ only in where they apply
//! it. Flat lights the middle of each triangle. Gouraud lights the corners and blends the results,
//! and so misses a highlight between them. Phong blends the normals and lights every fragment.

use glam::{Vec3, Vec3A, Vec4};

use super::custom::Custom;
use super::interpolate::{Corners, Fragment, mix};
use super::lamps::Rig;
use super::lighting::{LightQueue, albedo};
use super::shadow::ShadowMap;
use super::triangle::ScreenTriangle;
use super::view::Context;
use super::{Draw, Shade, Show};
use crate::color::{Srgb, luminance};
use crate::scene::{Material, Topology};

/// Where the fragments of one primitive find their light in the queue.
#[derive(Clone, Copy)]
enum Lit {
    No,
    /// All at this point.
    Once(usize),
    /// Between three points from this one on.
    AtCorners(usize),
    /// Each at its own, from this one on.
    Each(usize),
}

/// Consecutive fragments of one primitive that wait for their light.
#[derive(Clone, Copy)]
struct Pending {
    specular: Vec3A,
    emissive: Vec3A,
    lit: Lit,
    count: usize,
}

/// The built-in shader, with the memory that one thread needs for it.
#[derive(Default)]
pub(crate) struct Shader {
    queue: LightQueue,
    pending: Vec<Pending>,
    /// For each fragment, the share of the main light that reaches it. Empty without shadows.
    sunlit: Vec<f32>,
    /// How often a light was applied to a point.
    pub light_runs: u64,
}

/// What the shader reads.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub context: Context<'a>,
    pub triangles: &'a [ScreenTriangle],
    pub rig: &'a Rig,
    pub shadow: Option<&'a ShadowMap>,
}

impl<'a> Inputs<'a> {
    /// What colours fragments in place of the built-in shading, if anything.
    pub fn colorist(self) -> Option<&'a dyn Custom> {
        self.context.program.filter(|program| !program.powers().has_no_colors)
    }
}

impl Shader {
    /// Replaces `colors` by the linear colours of `fragments`.
    pub fn shade(&mut self, inputs: Inputs, fragments: &[Fragment], colors: &mut Vec<Vec4>) {
        let Some(program) = inputs.colorist() else { return self.light(inputs, fragments, colors) };
        let is_prop = |fragment: &Fragment| inputs.context.program_of(fragment.source.instance).is_none();
        let mut of_props = Vec::new();
        colors.clear();
        for run in fragments.chunk_by(|a, b| is_prop(a) == is_prop(b)) {
            if is_prop(&run[0]) {
                self.light(inputs, run, &mut of_props);
                let encoded =
                    |linear: Vec4| Vec4::from(Srgb::tables().encode_rgba(linear).map(f32::from)) / 255.0;
                colors.extend(
                    of_props
                        .iter()
                        .map(|&color| if inputs.context.is_encoded() { encoded(color) } else { color }),
                );
            } else {
                program.shade(inputs.context, inputs.triangles, run, colors);
            }
        }
    }

    fn light(&mut self, inputs: Inputs, fragments: &[Fragment], colors: &mut Vec<Vec4>) {
        let settings = inputs.context.settings;
        self.queue.clear();
        self.pending.clear();
        self.sunlit.clear();
        colors.clear();
        // Neighbours mostly lie in the same triangle, whose corners are then fetched once.
        for run in fragments.chunk_by(|a, b| a.source == b.source) {
            let corners = Corners::fetch(inputs.context, run[0].source);
            colors
                .extend(run.iter().map(|fragment| corners.base_color(fragment, inputs.triangles, settings)));
            let lit = self.enqueue(&corners, run, settings.shade);
            if let Some(shadow) = inputs.shadow {
                let (positions, normals) = (corners.positions, corners.normals.unwrap_or_default());
                self.sunlit.extend(
                    run.iter()
                        .map(|at| shadow.visibility(mix(positions, at.weights), mix(normals, at.weights))),
                );
            }
            let Material { specular, emissive, .. } = *corners.material;
            self.pending.push(Pending {
                specular: specular.into(),
                emissive: emissive.into(),
                lit,
                count: run.len(),
            });
        }

        self.queue.light(inputs.rig, inputs.context.lanes);
        self.light_runs += (self.queue.len() * inputs.rig.lamps.len()) as u64;
        let main_light = Vec3A::from(inputs.rig.lamps[0].color);
        let mut waiting = colors.iter_mut().zip(fragments).enumerate();
        for pending in &self.pending {
            for (offset, (index, (color, fragment))) in (0..pending.count).zip(&mut waiting) {
                let (diffuse, specular) = match pending.lit {
                    Lit::No => continue,
                    Lit::Once(index) => self.queue.result(index),
                    Lit::Each(first) => self.queue.result(first + offset),
                    Lit::AtCorners(first) => {
                        let [a, b, c] = [0, 1, 2].map(|k| self.queue.result(first + k));
                        (mix([a.0, b.0, c.0], fragment.weights), mix([a.1, b.1, c.1], fragment.weights))
                    }
                };
                let main_light = main_light * self.sunlit.get(index).copied().unwrap_or(1.0);
                let [diffuse, specular] =
                    [diffuse, specular].map(|light| Vec3A::from_vec4(light) + main_light * light.w);
                let lit = albedo(*color) * diffuse + pending.specular * specular + pending.emissive;
                *color = lit.extend(color.w);
            }
        }
    }

    /// Queues the points at which a primitive is lit.
    #[inline(always)]
    fn enqueue(&mut self, corners: &Corners, fragments: &[Fragment], shade: Shade) -> Lit {
        let (first, positions) = (self.queue.len(), corners.positions);
        let mut push =
            |position: Vec3A, normal: Vec3A| self.queue.push(position, normal, corners.material.shininess);
        match (shade, corners.normals) {
            _ if corners.material.is_unlit => Lit::No,
            (Shade::Unlit, _) | (_, None) => Lit::No,
            (Shade::Flat, _) if corners.topology == Topology::Triangles => {
                let normal = corners.face_normal.as_dvec3().normalize_or_zero();
                push(mix(positions, Vec3A::splat(1.0 / 3.0)), normal.as_vec3a());
                Lit::Once(first)
            }
            (Shade::Gouraud, Some(normals)) => {
                (0..3).for_each(|k| push(positions[k], normals[k]));
                Lit::AtCorners(first)
            }
            (_, Some(normals)) => {
                fragments.iter().for_each(|at| push(mix(positions, at.weights), mix(normals, at.weights)));
                Lit::Each(first)
            }
        }
    }
}

/// The colour and opacity of a line or point whose surface was shaded `color`.
pub(crate) fn ink(context: Context, fragment: &Fragment, color: Vec4) -> Vec4 {
    let mesh = &context.scene.instances[fragment.source.instance as usize].mesh;
    let color = color.truncate();
    if context.settings.draw == Draw::Overlay && mesh.topology() == Topology::Triangles {
        // Edges must stand out from their own surface.
        let contrasting = if luminance(color) > 0.03 { color * 0.06 } else { color + 0.15 };
        return contrasting.extend(1.0);
    }
    if context.settings.shade == Shade::Unlit
        || context.settings.show != Show::Color
        || context.material(fragment.source).is_unlit
        || context.program.is_some_and(|program| !program.powers().has_no_colors)
    {
        return color.extend(1.0);
    }
    // Thin strokes cast no shadows and hide little, so dimming with distance gives them depth.
    let [nearest, farthest] = context.view.scene_distances;
    let remoteness =
        (context.view.distance(fragment.depth) - nearest) / (farthest - nearest).max(farthest * 1e-3);
    let is_see_through = context.settings.draw != Draw::HiddenLine;
    let dimming = if is_see_through { 0.85 * smoothstep(remoteness as f32 * 1.6 - 0.3) } else { 0.0 };
    // A line in shadow would vanish, so lit strokes keep some brightness.
    let has_normals = mesh.clusters.first().is_some_and(|cluster| !cluster.normals.is_empty());
    let floor = if has_normals { 0.12 } else { 0.0 };
    match context.settings.background.is_light() {
        true => (color * 0.2).lerp(Vec3::splat(0.5), dimming).extend(1.0),
        false => ((color * (1.0 - floor) + floor) * (1.0 - dimming)).extend(1.0),
    }
}

fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
