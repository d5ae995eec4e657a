//! Forward shading with the physically based model. Its steps are those of the
//! [Blinn-Phong shader](crate::pipeline::shade::forward), followed by tone mapping.
//!
//! Flat and Gouraud shading light only a few points of each triangle, so they cannot show a normal map.

use glam::{Vec3A, Vec4};

use super::{MAIN_LIGHT_SHARE, PhysicalPoints, Reflectance, Terms, reflectance, tone_map, transmission};
use crate::pipeline::base::{Fragment, Shade};
use crate::pipeline::interpolate::{MaterialSample, Neighborhood, VertexAttributes, interpolate};
use crate::pipeline::shade::ShadingInputs;
use crate::scene::{Alpha, Topology};
use crate::simd::{LANES, Rows, Vectors, dispatch};

/// Collects the fragments of a batch that have a physically based material, and shades them together.
#[derive(Default)]
pub(crate) struct PhysicalShader {
    fragments: Vec<PendingFragment>,
    blocks: Vec<PointBlock>,
    point_count: usize,
}

/// A fragment that is waiting for its lighting.
struct PendingFragment {
    /// Its index in the batch.
    index: usize,
    /// The index of the point at which it is lit, or of the first of three with Gouraud shading.
    point: usize,
    reflectance: Reflectance,
    emissive: Vec3A,
    alpha: f32,
    transparency: f32,
}

/// Sixteen points that are to be lit.
#[derive(Clone, Default)]
#[repr(align(64))]
struct PointBlock {
    /// The fourth number of each row is the roughness.
    positions: Rows,
    /// The fourth number of each row is the occlusion.
    normals: Rows,
    /// The three terms of the reflected light. The main light's term is kept apart, as the fourth
    /// number, because a fragment may lie in its shadow.
    diffuse: Rows,
    specular: Rows,
    grazing: Rows,
}

impl PhysicalShader {
    /// Queues consecutive fragments of one primitive, and appends their unlit colours to `colors`.
    pub fn enqueue(
        &mut self,
        inputs: ShadingInputs,
        vertices: &VertexAttributes,
        run: &[Fragment],
        colors: &mut Vec<Vec4>,
    ) {
        let settings = inputs.context.settings;
        let is_lit = settings.shade != Shade::Unlit && vertices.normals.is_some();
        let is_transmissive = vertices.material.metallic_roughness.is_some_and(|it| it.transmission > 0.0)
            && inputs.context.alpha_mode(run[0].primitive) == Alpha::Blend;
        let shared_point = if is_lit { self.push_shared_points(inputs, vertices) } else { None };

        for fragment in run {
            let neighborhood = Neighborhood::of(fragment, inputs.triangles, settings, vertices.material);
            let sample = vertices.sample_material(&neighborhood, settings);
            let mut reflectance = reflectance(sample.base_color, &sample.parameters);
            let mut alpha = sample.base_color.w;
            let mut transparency = 0.0;
            if is_transmissive {
                alpha = transmission::coverage(vertices.material, &sample);
                transparency = transmission::transparency(&sample);
                reflectance.diffuse *= 1.0 - transparency;
            }
            if is_lit {
                let point = match shared_point {
                    Some(point) => point,
                    None => self.push_point(vertices.position(fragment), sample.normal, &sample),
                };
                let index = colors.len();
                let emissive = sample.emissive;
                self.fragments.push(PendingFragment {
                    index,
                    point,
                    reflectance,
                    emissive,
                    alpha,
                    transparency,
                });
            }
            // A line or a point that has no normals cannot be lit, but it can still glow.
            let glow = if vertices.normals.is_none() { sample.emissive } else { Vec3A::ZERO };
            colors.push((Vec3A::from_vec4(sample.base_color) + glow).extend(alpha * (1.0 - transparency)));
        }
    }

    /// Queues the centre for flat shading, or the vertices for Gouraud shading. Returns the index of
    /// the first point, or `None` if each fragment needs a point of its own.
    #[inline(always)]
    fn push_shared_points(&mut self, inputs: ShadingInputs, vertices: &VertexAttributes) -> Option<usize> {
        let settings = inputs.context.settings;
        let sample_at =
            |point: Vec3A| vertices.sample_finish(&Neighborhood::spanning_primitive(point), settings);
        let first = self.point_count;
        if settings.shade == Shade::Flat && vertices.topology == Topology::Triangles {
            let center = Vec3A::splat(1.0 / 3.0);
            let normal = vertices.face_normal.as_dvec3().normalize_or_zero().as_vec3a();
            self.push_point(interpolate(vertices.positions, center), normal, &sample_at(center));
        } else if settings.shade == Shade::Gouraud {
            for (corner, normal) in vertices.normals?.into_iter().enumerate() {
                self.push_point(vertices.positions[corner], normal, &sample_at(Vec3A::AXES[corner]));
            }
        } else {
            return None;
        }
        Some(first)
    }

    #[inline(always)]
    fn push_point(&mut self, position: Vec3A, normal: Vec3A, sample: &MaterialSample) -> usize {
        let index = self.point_count;
        if index / LANES == self.blocks.len() {
            self.blocks.push(PointBlock::default());
        }
        let block = &mut self.blocks[index / LANES];
        block.positions[index % LANES] = position.extend(sample.parameters.roughness).into();
        block.normals[index % LANES] = normal.extend(sample.occlusion).into();
        self.point_count += 1;
        index
    }

    /// Lights the queued fragments, and replaces their `colors`. `light_visibility` has the share of
    /// the main light that reaches each fragment of the batch, or is empty without shadows. Returns how
    /// many points were lit.
    pub fn shade(
        &mut self,
        inputs: ShadingInputs,
        batch: &[Fragment],
        light_visibility: &[f32],
        colors: &mut [Vec4],
    ) -> usize {
        self.light_points(inputs);
        let main_color = Vec3A::from(inputs.lights.all[0].color) * MAIN_LIGHT_SHARE;
        let is_gouraud = inputs.context.settings.shade == Shade::Gouraud;
        for fragments in self.fragments.chunks(LANES) {
            let mut rows = Rows::default();
            for (row, fragment) in rows.iter_mut().zip(fragments) {
                let light = if is_gouraud {
                    self.light_between(fragment.point, batch[fragment.index].barycentric)
                } else {
                    self.light_at(fragment.point)
                };
                let main_light = main_color * light_visibility.get(fragment.index).copied().unwrap_or(1.0);
                let total = |term: Vec4| Vec3A::from_vec4(term) + main_light * term.w;
                let Reflectance { diffuse, f0, f90 } = fragment.reflectance;
                let reflected =
                    diffuse * total(light.diffuse) + f0 * total(light.specular) + f90 * total(light.grazing);
                *row = (reflected + fragment.emissive).extend(fragment.alpha).into();
            }
            let rows = dispatch!(inputs.context.simd_level, simd => {
                let (color, alpha) = Vectors::from_rows(simd, &rows);
                tone_map(color).to_rows(alpha)
            });
            for (row, fragment) in rows.into_iter().zip(fragments) {
                colors[fragment.index] = if fragment.transparency > 0.0 {
                    transmission::for_blending(row.into(), fragment.transparency)
                } else {
                    row.into()
                };
            }
        }
        self.fragments.clear();
        std::mem::take(&mut self.point_count)
    }

    fn light_points(&mut self, inputs: ShadingInputs) {
        let lights = inputs.lights;
        let blocks = &mut self.blocks[..self.point_count.div_ceil(LANES)];
        dispatch!(inputs.context.simd_level, simd => for block in blocks {
            let (position, roughness) = Vectors::from_rows(simd, &block.positions);
            let (normal, occlusion) = Vectors::from_rows(simd, &block.normals);
            let points = PhysicalPoints::new(simd, position, normal, roughness, lights);
            let others = points.reflect_all_but_main(simd, lights, occlusion);
            let main = points.reflect(simd, &lights.all[0]);
            block.diffuse = others.diffuse.to_rows(main.diffuse);
            block.specular = others.specular.to_rows(main.specular);
            block.grazing = others.grazing.to_rows(main.grazing);
        });
    }

    #[inline(always)]
    fn light_at(&self, point: usize) -> Terms<Vec4> {
        let block = &self.blocks[point / LANES];
        let lane = point % LANES;
        Terms {
            diffuse: block.diffuse[lane].into(),
            specular: block.specular[lane].into(),
            grazing: block.grazing[lane].into(),
        }
    }

    /// Interpolates the light between the three points that start at `first`.
    fn light_between(&self, first: usize, barycentric: Vec3A) -> Terms<Vec4> {
        let [a, b, c] = [0, 1, 2].map(|vertex| self.light_at(first + vertex));
        Terms {
            diffuse: interpolate([a.diffuse, b.diffuse, c.diffuse], barycentric),
            specular: interpolate([a.specular, b.specular, c.specular], barycentric),
            grazing: interpolate([a.grazing, b.grazing, c.grazing], barycentric),
        }
    }
}
