//! A faster way to shade untextured surfaces under directional lights, a [tile] at a time. It applies
//! the same lighting as the [general shader](super::forward), and a test compares the two, so you can
//! skip this file on a first reading.
//!
//! Most models have one colour for each material. All that varies across one of their triangles is
//! the normal. Since the normal is normalised anyway, normal/w does just as well, and that varies
//! linearly across the screen. A sample then needs neither barycentric coordinates nor a position,
//! which makes it several times cheaper.

use fearless_simd::u32x16;
use glam::{DVec3, IVec2, Vec2, Vec3, Vec4};

use super::band::Layer;
use super::blinn_phong::{ShadingPoints, albedo};
use super::lights::Lights;
use super::physical::{self, MAIN_LIGHT_SHARE, PhysicalPoints};
use super::{Band, BandShader, ShadingInputs};
use crate::pipeline::base::grid::{SUBPIXELS, TILE_SIDE};
use crate::pipeline::base::{Antialias, NO_TRIANGLE, ScreenTriangle, Shade, Show, edge_function};
use crate::pipeline::interpolate::{from_last_two, interpolate};
use crate::pipeline::raster::tile;
use crate::pipeline::setup::Context;
use crate::scene::{LightKind, Material};
use crate::simd::{Floats, LANES, Rows, Vectors, dispatch, prefetch, set_bits, *};

const NO_MATERIAL: u32 = u32::MAX;

/// Whether the settings ask for nothing that needs the general shader.
pub(super) fn is_applicable(inputs: ShadingInputs) -> bool {
    let settings = inputs.context.settings;
    settings.shade == Shade::Phong
        && settings.show == Show::Color
        && settings.fog.is_none()
        && settings.antialias != Antialias::Msaa4
        && !settings.affine
        && !settings.is_deferred()
        && inputs.context.program.is_none()
        && inputs.shadow.is_none()
        && inputs.lights.all.iter().all(|light| light.kind == LightKind::Directional)
}

impl BandShader {
    /// Shades the untextured samples of a band at once, and queues the others for the general shader.
    pub(super) fn shade_untextured(&mut self, band: &Band) {
        dispatch!(band.inputs.context.simd_level, simd => for top in band.rows.clone().step_by(TILE_SIDE) {
            for left in self.output.columns.clone().step_by(TILE_SIDE) {
                self.shade_tile(simd, band, left, top);
            }
        });
    }

    #[inline(always)]
    fn shade_tile<S: Simd>(&mut self, simd: S, band: &Band, left: usize, top: usize) {
        let width = band.inputs.context.view.grid.width;
        let columns = self.output.columns.clone();
        let sample_of = |lane: usize| (left + lane % TILE_SIDE, top + lane / TILE_SIDE);
        let is_within = |(column, row): (usize, usize)| column < columns.end && row < band.rows.end;

        // A tile at the right or the bottom of the picture may stick out, and is read sample by sample.
        let is_whole = is_within(sample_of(LANES - 1));
        let all_ids = &band.inputs.visibility.triangle_ids;
        let triangle_ids = if is_whole {
            tile::read(&all_ids[top * width + left..], width)
        } else {
            std::array::from_fn(|lane| {
                let (column, row) = sample_of(lane);
                if is_within((column, row)) { all_ids[row * width + column] } else { NO_TRIANGLE }
            })
        };
        let triangle_ids = u32x16::load_array(simd, triangle_ids);
        let covered = triangle_ids.simd_ne(NO_TRIANGLE).to_bitmask();
        if covered == 0 {
            return;
        }

        let corner = IVec2::new(left as i32, top as i32);
        let (colors, unshaded) = self.untextured.shade(simd, band.inputs, corner, triangle_ids);
        let shaded = u64::from((covered & !unshaded).count_ones());
        self.shader_runs += shaded;
        self.light_runs += shaded * band.inputs.lights.all.len() as u64;

        let colors = colors.map(Vec4::from);
        let first_slot = self.slot(band, left, top) as usize;
        let slots = &mut self.output.colors[first_slot..];
        if is_whole {
            tile::write(colors, slots, columns.len());
        } else {
            for lane in set_bits(covered) {
                slots[lane / TILE_SIDE * columns.len() + lane % TILE_SIDE] = colors[lane];
            }
        }
        for (column, row) in set_bits(unshaded).map(sample_of) {
            self.enqueue_row(band, Layer::Opaque, column..column + 1, row);
        }
    }
}

/// A triangle's normal/w, as a linear function of the screen.
#[derive(Clone, Copy)]
struct NormalPlane {
    /// The column and row of the first vertex, and the value there.
    origin: Vec2,
    at_origin: Vec3,
    /// The change from one column to the next, and from one row to the next.
    per_column: Vec3,
    per_row: Vec3,
    material: u32,
}

impl NormalPlane {
    /// Returns `None` for a triangle that needs the general shader.
    #[inline(always)]
    fn new(context: Context, triangle: &ScreenTriangle) -> Option<Self> {
        let primitive = triangle.primitive;
        let cluster = context.cluster(primitive);
        let instance = context.instance_view(primitive.instance);
        let material_index = context.material_index(primitive);
        let material = context.draw_list.material(material_index);
        if material.is_textured() || material.is_unlit || !cluster.colors.is_empty() {
            return None;
        }
        let packed = cluster.normals.get(primitive.index())?;
        let normal = |corner: usize| instance.normal_to_view * packed[corner].get();
        let mut normals = [normal(0), normal(1), normal(2)];
        if let Some(in_whole) = triangle.clipped_from {
            normals = in_whole.map(|vertex| interpolate(normals, from_last_two(vertex)));
        }

        // The normals are flipped to the side that the eye sees.
        let [a, b, c] = triangle.corners;
        let doubled_area = edge_function(a, b, c);
        let normals_face_eye =
            instance.is_front(doubled_area < 0) != cluster.faces[primitive.index()].has_flipped_normals;
        let factors = triangle.inverse_ws * if normals_face_eye { 1.0 } else { -1.0 };

        // The gradient is found as in `DepthPlane::new`.
        let at_a = normals[0] * factors.x;
        let to_b = normals[1] * factors.y - at_a;
        let to_c = normals[2] * factors.z - at_a;
        let scale = SUBPIXELS as f32 / doubled_area as f32;
        let ab = (b - a).as_vec2() * scale;
        let ac = (c - a).as_vec2() * scale;
        Some(Self {
            origin: a.as_vec2() / SUBPIXELS as f32 - 0.5,
            at_origin: at_a.into(),
            per_column: (to_b * ac.y - to_c * ab.y).into(),
            per_row: (to_c * ab.x - to_b * ac.x).into(),
            material: material_index as u32,
        })
    }
}

/// The normal planes of one band. Each thread computes its own, because reading what another core
/// has just written costs more than computing it again.
#[derive(Default)]
pub(super) struct UntexturedShader {
    planes: Vec<NormalPlane>,
    /// For each of the frame's triangles that is in the band, its index in `planes` if it has one.
    plane_indices: Vec<u32>,
    /// Where the ray through the first sample meets z = −1, and the step to the next column and row.
    first_ray: Vec2,
    ray_step: Vec2,
}

impl UntexturedShader {
    /// Computes the planes of a band's triangles. Returns whether any of them has one.
    #[inline(always)]
    pub fn prepare(&mut self, inputs: ShadingInputs, indices: &[u32]) -> bool {
        const PREFETCH_DISTANCE: usize = 8;
        let ShadingInputs { context, triangles, .. } = inputs;
        let view_axis = context.view.to_screen(DVec3::NEG_Z);
        self.ray_step = (context.view.to_screen(DVec3::new(1.0, 1.0, -1.0)) - view_axis).recip();
        self.first_ray = (0.5 - view_axis) * self.ray_step;

        self.plane_indices.resize(triangles.len(), 0);
        self.planes.clear();
        for (number, &index) in indices.iter().enumerate() {
            // A triangle has to arrive from memory before its normals can be asked for.
            if let Some(&later) = indices.get(number + 2 * PREFETCH_DISTANCE) {
                prefetch(&triangles[later as usize]);
            }
            if let Some(&later) = indices.get(number + PREFETCH_DISTANCE) {
                let primitive = triangles[later as usize].primitive;
                let cluster = context.cluster(primitive);
                if let Some(normals) = cluster.normals.get(primitive.index()) {
                    prefetch(normals);
                }
                prefetch(&cluster.faces[primitive.index()]);
            }
            match NormalPlane::new(context, &triangles[index as usize]) {
                Some(plane) => {
                    self.plane_indices[index as usize] = self.planes.len() as u32;
                    self.planes.push(plane);
                }
                None => self.plane_indices[index as usize] = u32::MAX,
            }
        }
        !self.planes.is_empty()
    }

    /// Shades the tile whose top left sample is `corner`. Returns the colours, and a bit for each
    /// sample that is covered but needs the general shader. Those samples are left transparent.
    #[inline(always)]
    fn shade<S: Simd>(
        &self,
        simd: S,
        inputs: ShadingInputs,
        corner: IVec2,
        triangle_ids: u32x16<S>,
    ) -> (Rows, u64) {
        let zero = Floats::splat(simd, 0.0);
        let black = Vectors::splat(simd, Vec3::ZERO);

        // Give each lane the plane of its triangle. Each round serves all the lanes of one triangle.
        let mut origin_x = zero;
        let mut origin_y = zero;
        let mut at_origin = black;
        let mut per_column = black;
        let mut per_row = black;
        let mut materials = u32x16::splat(simd, NO_MATERIAL);
        let ids = triangle_ids.to_array();
        let covered = triangle_ids.simd_ne(NO_TRIANGLE).to_bitmask();
        let mut remaining = covered;
        while remaining != 0 {
            let index = ids[remaining.trailing_zeros() as usize % LANES];
            let its_lanes = triangle_ids.simd_eq(index);
            remaining &= !its_lanes.to_bitmask();
            if let Some(plane) = self.planes.get(self.plane_indices[index as usize] as usize) {
                at_origin = at_origin.replace_where(its_lanes, Vectors::splat(simd, plane.at_origin));
                per_column = per_column.replace_where(its_lanes, Vectors::splat(simd, plane.per_column));
                per_row = per_row.replace_where(its_lanes, Vectors::splat(simd, plane.per_row));
                origin_x = its_lanes.select(Floats::splat(simd, plane.origin.x), origin_x);
                origin_y = its_lanes.select(Floats::splat(simd, plane.origin.y), origin_y);
                materials = its_lanes.select(u32x16::splat(simd, plane.material), materials);
            }
        }
        let (x, y) = tile::positions(simd, corner);
        let normal = at_origin + per_column * (x - origin_x) + per_row * (y - origin_y);
        // Directional lights need only the direction to the eye, so any point of the ray will do.
        let on_ray = Vectors {
            x: x * self.ray_step.x + self.first_ray.x,
            y: y * self.ray_step.y + self.first_ray.y,
            z: zero - 1.0,
        };

        // Light the lanes. Each round serves one material, and there is nearly always just one.
        let lights = inputs.lights;
        let has_plane = materials.simd_ne(NO_MATERIAL);
        let mut color = black;
        let mut remaining = has_plane.to_bitmask();
        while remaining != 0 {
            let index = materials.to_array()[remaining.trailing_zeros() as usize % LANES];
            let material = inputs.context.draw_list.material(index as usize);
            let its_lanes = materials.simd_eq(index);
            let lit = light(simd, lights, material, on_ray, normal);
            color = color.replace_where(its_lanes, lit);
            remaining &= !its_lanes.to_bitmask();
        }
        (color.to_rows(has_plane.select(zero + 1.0, zero)), covered & !has_plane.to_bitmask())
    }
}

/// The colours of sixteen points that have the same material.
#[inline(always)]
fn light<S: Simd>(
    simd: S,
    lights: &Lights,
    material: &Material,
    position: Vectors<S>,
    normal: Vectors<S>,
) -> Vectors<S> {
    let emissive = Vectors::splat(simd, material.emissive);
    if let Some(parameters) = &material.metallic_roughness {
        let main = &lights.all[0];
        let points =
            PhysicalPoints::new(simd, position, normal, Floats::splat(simd, parameters.roughness), lights);
        let others = points.reflect_all_but_main(simd, lights, Floats::splat(simd, 1.0));
        let terms =
            others.plus(points.reflect(simd, main), Vectors::splat(simd, main.color * MAIN_LIGHT_SHARE));
        let colors = physical::reflectance(material.color, parameters);
        let diffuse = Vectors::splat(simd, colors.diffuse.into());
        let f0 = Vectors::splat(simd, colors.f0.into());
        return physical::tone_map(terms.times(diffuse, f0, Floats::splat(simd, colors.f90)) + emissive);
    }
    let points = ShadingPoints::new(simd, position, normal, Floats::splat(simd, material.shininess), lights);
    let (diffuse, specular) = points.sum_lights(simd, lights, &lights.all);
    diffuse.mul_components(Vectors::splat(simd, albedo(material.color).into()))
        + specular.mul_components(Vectors::splat(simd, material.specular))
        + emissive
}
