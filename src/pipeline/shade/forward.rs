//! Forward shading, in which every light is applied to every fragment.
//!
//! The three lit modes share one [lighting model](super::blinn_phong), and differ only in where they
//! apply it:
//!
//! - **Flat shading** lights the centre of each triangle.
//! - **Gouraud shading** lights the vertices and interpolates the colours. It misses a highlight that
//!   falls between the vertices (Gouraud, "Continuous shading of curved surfaces", 1971).
//! - **Phong shading** interpolates the normals and lights every fragment.
//!
//! Fragments that have a physically based material are handed to [its own shader](super::physical).

use glam::{Vec3A, Vec4};

use super::ShadingInputs;
use super::blinn_phong::{ShadingPoints, albedo};
use super::lights::Lights;
use super::physical::PhysicalShader;
use crate::color::Srgb;
use crate::pipeline::base::{Fragment, Shade};
use crate::pipeline::interpolate::{Neighborhood, VertexAttributes, interpolate};
use crate::scene::{Material, Topology};
use crate::simd::{LANES, Level, Rows, dispatch};

/// The built-in shader, with the memory that one thread needs for it.
#[derive(Default)]
pub(crate) struct ForwardShader {
    points: PointQueue,
    runs: Vec<FragmentRun>,
    /// For each fragment, the share of the main light that reaches it. It is empty without shadows.
    light_visibility: Vec<f32>,
    physical: PhysicalShader,
}

/// Consecutive fragments of one primitive that are waiting for their lighting.
#[derive(Clone, Copy)]
struct FragmentRun {
    specular: Vec3A,
    emissive: Vec3A,
    lit_at: LitAt,
    len: usize,
}

impl FragmentRun {
    #[inline(always)]
    fn new(material: &Material, lit_at: LitAt, len: usize) -> Self {
        Self { specular: material.specular.into(), emissive: material.emissive.into(), lit_at, len }
    }
}

/// Where a run of fragments finds its lighting, as an index into the queue of points.
#[derive(Clone, Copy)]
enum LitAt {
    Nowhere,
    /// Flat shading: all the fragments use this point.
    Center(usize),
    /// Gouraud shading: they interpolate between the three points that start here.
    Vertices(usize),
    /// Phong shading: each has a point of its own, starting here.
    Fragments(usize),
}

impl ForwardShader {
    /// Replaces `colors` by the colours of `fragments`. Returns how often a light was applied to a point.
    pub fn shade(&mut self, inputs: ShadingInputs, fragments: &[Fragment], colors: &mut Vec<Vec4>) -> u64 {
        let context = inputs.context;
        let Some(program) = context.fragment_program() else {
            return self.shade_built_in(inputs, fragments, colors);
        };
        // The user's program colours everything but the gizmos.
        let is_gizmo = |fragment: &Fragment| context.draw_list.is_gizmo(fragment.primitive.instance);
        let mut gizmo_colors = Vec::new();
        let mut light_runs = 0;
        colors.clear();
        for run in fragments.chunk_by(|a, b| is_gizmo(a) == is_gizmo(b)) {
            if !is_gizmo(&run[0]) {
                program.shade_fragments(context, inputs.triangles, run, colors);
                continue;
            }
            light_runs += self.shade_built_in(inputs, run, &mut gizmo_colors);
            if context.is_encoded() {
                for color in &mut gizmo_colors {
                    *color = Vec4::from(Srgb::tables().encode_rgba(*color).map(f32::from)) / 255.0;
                }
            }
            colors.extend(&gizmo_colors);
        }
        light_runs
    }

    fn shade_built_in(
        &mut self,
        inputs: ShadingInputs,
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    ) -> u64 {
        let settings = inputs.context.settings;
        self.points.clear();
        self.runs.clear();
        self.light_visibility.clear();
        colors.clear();

        // 1. Find each fragment's base colour, and queue the points that are to be lit. Neighbours
        //    mostly lie in the same triangle, whose vertices are then fetched only once.
        for run in fragments.chunk_by(|a, b| a.primitive == b.primitive) {
            let vertices = VertexAttributes::fetch(inputs.context, run[0].primitive);
            let material = vertices.material;
            if let Some(shadow) = inputs.shadow {
                let visibility =
                    |at: &Fragment| shadow.visibility(vertices.position(at), vertices.normal(at));
                self.light_visibility.extend(run.iter().map(visibility));
            }
            if material.is_physically_based() {
                self.physical.enqueue(inputs, &vertices, run, colors);
                self.runs.push(FragmentRun::new(material, LitAt::Nowhere, run.len()));
            } else if material.maps.is_some() {
                self.enqueue_mapped(inputs, &vertices, run, colors);
            } else {
                colors.extend(run.iter().map(|at| vertices.base_color(at, inputs.triangles, settings)));
                let lit_at = self.enqueue_points(&vertices, run, settings.shade);
                self.runs.push(FragmentRun::new(material, lit_at, run.len()));
            }
        }
        // 2. Light all the points together.
        self.points.light(inputs.lights, inputs.context.simd_level);
        // 3. Multiply the base colours by the light.
        self.apply_lighting(inputs.lights, fragments, colors);
        let physical_points = self.physical.shade(inputs, fragments, &self.light_visibility, colors);
        ((self.points.len + physical_points) * inputs.lights.all.len()) as u64
    }

    /// Queues fragments whose material has maps. These can change the normal and the emitted light from
    /// one fragment to the next, so each fragment makes a run of its own.
    fn enqueue_mapped(
        &mut self,
        inputs: ShadingInputs,
        vertices: &VertexAttributes,
        fragments: &[Fragment],
        colors: &mut Vec<Vec4>,
    ) {
        let settings = inputs.context.settings;
        let lit_at = self.enqueue_points(vertices, fragments, settings.shade);
        for (offset, fragment) in fragments.iter().enumerate() {
            let neighborhood = Neighborhood::of(fragment, inputs.triangles, settings, vertices.material);
            let sample = vertices.sample_material(&neighborhood, settings);
            let mut run =
                FragmentRun { emissive: sample.emissive, ..FragmentRun::new(vertices.material, lit_at, 1) };
            if let LitAt::Fragments(first) = lit_at {
                self.points.set_normal(first + offset, sample.normal);
                run.lit_at = LitAt::Fragments(first + offset);
            }
            colors.push(sample.base_color);
            self.runs.push(run);
        }
    }

    /// Queues the points at which a primitive is lit.
    #[inline(always)]
    fn enqueue_points(&mut self, vertices: &VertexAttributes, fragments: &[Fragment], shade: Shade) -> LitAt {
        let Some(normals) = vertices.normals else { return LitAt::Nowhere };
        if shade == Shade::Unlit || vertices.material.is_unlit {
            return LitAt::Nowhere;
        }
        let first = self.points.len;
        let shininess = vertices.material.shininess;
        if shade == Shade::Flat && vertices.topology == Topology::Triangles {
            let center = interpolate(vertices.positions, Vec3A::splat(1.0 / 3.0));
            let normal = vertices.face_normal.as_dvec3().normalize_or_zero();
            self.points.push(center, normal.as_vec3a(), shininess);
            LitAt::Center(first)
        } else if shade == Shade::Gouraud {
            for (position, normal) in vertices.positions.into_iter().zip(normals) {
                self.points.push(position, normal, shininess);
            }
            LitAt::Vertices(first)
        } else {
            for fragment in fragments {
                self.points.push(
                    vertices.position(fragment),
                    interpolate(normals, fragment.barycentric),
                    shininess,
                );
            }
            LitAt::Fragments(first)
        }
    }

    fn apply_lighting(&self, lights: &Lights, fragments: &[Fragment], colors: &mut [Vec4]) {
        let main_color = Vec3A::from(lights.all[0].color);
        let mut remaining = colors.iter_mut().zip(fragments).enumerate();
        for run in &self.runs {
            for (offset, (index, (color, fragment))) in (0..run.len).zip(&mut remaining) {
                let (diffuse, specular) = match run.lit_at {
                    LitAt::Nowhere => continue,
                    LitAt::Center(point) => self.points.result(point),
                    LitAt::Fragments(first) => self.points.result(first + offset),
                    LitAt::Vertices(first) => {
                        let [a, b, c] = [0, 1, 2].map(|vertex| self.points.result(first + vertex));
                        let weights = fragment.barycentric;
                        (interpolate([a.0, b.0, c.0], weights), interpolate([a.1, b.1, c.1], weights))
                    }
                };
                let main_light = main_color * self.light_visibility.get(index).copied().unwrap_or(1.0);
                let diffuse = Vec3A::from_vec4(diffuse) + main_light * diffuse.w;
                let specular = Vec3A::from_vec4(specular) + main_light * specular.w;
                let lit = albedo(*color) * diffuse + run.specular * specular + run.emissive;
                *color = lit.extend(color.w);
            }
        }
    }
}

/// Points that are waiting to be lit, gathered in blocks of sixteen to fill the SIMD lanes.
#[derive(Default)]
struct PointQueue {
    blocks: Vec<PointBlock>,
    len: usize,
}

#[derive(Clone, Default)]
#[repr(align(64))]
struct PointBlock {
    positions: Rows,
    normals: Rows,
    diffuse: Rows,
    specular: Rows,
}

impl PointQueue {
    fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    fn push(&mut self, position: Vec3A, normal: Vec3A, shininess: f32) {
        if self.len / LANES == self.blocks.len() {
            self.blocks.push(PointBlock::default());
        }
        let block = &mut self.blocks[self.len / LANES];
        let lane = self.len % LANES;
        block.positions[lane] = position.extend(shininess).into();
        block.normals[lane] = normal.extend(0.0).into();
        self.len += 1;
    }

    fn set_normal(&mut self, index: usize, normal: Vec3A) {
        self.blocks[index / LANES].normals[index % LANES] = normal.extend(0.0).into();
    }

    fn light(&mut self, lights: &Lights, level: Level) {
        let blocks = &mut self.blocks[..self.len.div_ceil(LANES)];
        dispatch!(level, simd => for block in blocks {
            let points = ShadingPoints::load(simd, &block.positions, &block.normals, lights);
            let (diffuse, specular) = points.sum_lights(simd, lights, &lights.all[1..]);
            let (main_diffuse, main_specular) = points.reflect(simd, &lights.all[0]);
            block.diffuse = diffuse.to_rows(main_diffuse);
            block.specular = specular.to_rows(main_specular);
        });
    }

    /// The diffuse light and the specular light at a point. The main light's term is kept apart, as
    /// the fourth component, because a fragment may lie in its shadow.
    #[inline]
    fn result(&self, index: usize) -> (Vec4, Vec4) {
        let block = &self.blocks[index / LANES];
        (block.diffuse[index % LANES].into(), block.specular[index % LANES].into())
    }
}
