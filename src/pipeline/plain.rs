//! Plain surfaces, shaded a [tile] at a time.
//!
//! Most models have a colour for each material and are lit by distant lights. All that varies
//! across one of their triangles is the normal. It is normalised anyway, so the normal over w will
//! do, and that is linear across the screen. Such a sample needs no weights and no position, which
//! makes it several times cheaper than in the [general shader](super::shade). The light is the same.

use fearless_simd::u32x16;
use glam::{DVec3, IVec2, Vec2, Vec3, Vec3A};

use super::depth::NO_TRIANGLE;
use super::interpolate::mix;
use super::lighting::{Surface, albedo};
use super::scanline::{SUBPIXELS, doubled_area};
use super::shade::Inputs;
use super::triangle::ScreenTriangle;
use super::view::Context;
use super::{Antialias, Shade, Show, tile};
use crate::scene::LightKind;
use crate::simd::{Floats, LANES, Rows, Vectors, prefetch, *};

const NO_MATERIAL: u32 = u32::MAX;

/// Whether the settings ask for nothing that needs the general shader.
pub(crate) fn suits(inputs: Inputs) -> bool {
    let settings = inputs.context.settings;
    (settings.shade, settings.show, settings.fog) == (Shade::Phong, Show::Color, None)
        && settings.antialias != Antialias::Msaa4
        && !settings.affine
        && !settings.is_deferred()
        && inputs.context.program.is_none()
        && inputs.shadow.is_none()
        && inputs.rig.lamps.iter().all(|lamp| lamp.kind == LightKind::Directional)
}

/// A triangle's normal over w, across the screen.
#[derive(Clone, Copy)]
struct NormalPlane {
    /// The column and row of the first corner, and the value there.
    corner: Vec2,
    start: Vec3,
    /// The change from one column, and from one row, to the next.
    across: Vec3,
    down: Vec3,
    material: u32,
}

impl NormalPlane {
    /// `None` for a triangle that is not plain.
    #[inline(always)]
    fn new(context: Context, triangle: &ScreenTriangle) -> Option<Self> {
        let (source, index) = (triangle.source, context.material_index(triangle.source));
        let (cluster, placement) = context.cluster(source.instance, source.cluster());
        let material = context.material_at(index);
        let is_plain = material.texture.is_none() && !material.is_unlit && cluster.colors.is_empty();
        let packed = cluster.normals.get(source.primitive()).filter(|_| is_plain)?;
        let normal = |corner: usize| placement.normal_to_view * packed[corner].get();
        let mut normals = [normal(0), normal(1), normal(2)];
        if let Some(piece) = triangle.piece {
            normals = piece.map(|rest| mix(normals, Vec3A::new(1.0 - rest.x - rest.y, rest.x, rest.y)));
        }

        let [a, b, c] = triangle.corners;
        let area = doubled_area(a, b, c);
        // The normals are turned to the side that the eye sees.
        let shows_normals = placement.is_front(area < 0) != cluster.faces[source.primitive()].is_turned;
        let shares = triangle.inverse_ws * if shows_normals { 1.0 } else { -1.0 };
        let start = normals[0] * shares.x;
        let (to_b, to_c) = (normals[1] * shares.y - start, normals[2] * shares.z - start);
        let scale = SUBPIXELS as f32 / area as f32;
        let (ab, ac) = ((b - a).as_vec2() * scale, (c - a).as_vec2() * scale);
        Some(Self {
            corner: a.as_vec2() / SUBPIXELS as f32 - 0.5,
            start: start.into(),
            across: (to_b * ac.y - to_c * ab.y).into(),
            down: (to_c * ab.x - to_b * ac.x).into(),
            material: index as u32,
        })
    }
}

/// Shades the plain surfaces of one band. Each thread has its own, because reading what another
/// core has just written costs more than computing it again.
#[derive(Default)]
pub(crate) struct PlainShader {
    planes: Vec<NormalPlane>,
    /// For each of the frame's triangles that is in the band: its place in `planes`, if it is plain.
    places: Vec<u32>,
    /// Where the ray through the first sample meets z = −1, and the step to the next column and row.
    first_ray: Vec2,
    ray_step: Vec2,
}

impl PlainShader {
    /// Gets ready for the band that these triangles were filled into. Returns whether any is plain.
    #[inline(always)]
    pub fn prepare(&mut self, inputs: Inputs, filled: &[u32]) -> bool {
        const AHEAD: usize = 8;
        let (context, triangles) = (inputs.context, inputs.triangles);
        let axis = context.view.to_screen(DVec3::NEG_Z);
        self.ray_step = (context.view.to_screen(DVec3::new(1.0, 1.0, -1.0)) - axis).recip();
        self.first_ray = (0.5 - axis) * self.ray_step;

        self.places.resize(triangles.len(), 0);
        self.planes.clear();
        for (number, &index) in filled.iter().enumerate() {
            filled.get(number + 2 * AHEAD).inspect(|&&later| prefetch(&triangles[later as usize]));
            if let Some(&later) = filled.get(number + AHEAD) {
                let source = triangles[later as usize].source;
                let (cluster, primitive) =
                    (context.cluster(source.instance, source.cluster()).0, source.primitive());
                cluster.normals.get(primitive).inspect(|&normals| prefetch(normals));
                prefetch(&cluster.faces[primitive]);
            }
            let plane = NormalPlane::new(context, &triangles[index as usize]);
            self.places[index as usize] = plane.map_or(u32::MAX, |_| self.planes.len() as u32);
            self.planes.extend(plane);
        }
        !self.planes.is_empty()
    }

    /// Shades the tile at `corner`, whose triangles are `nearest`. Returns the colours, which are
    /// clear where it is not plain, and a bit for each sample that is covered but not plain.
    #[inline(always)]
    pub fn shade<S: Simd>(&self, simd: S, inputs: Inputs, corner: IVec2, nearest: u32x16<S>) -> (Rows, u64) {
        let (zero, black) = (Floats::splat(simd, 0.0), Vectors::splat(simd, Vec3::ZERO));
        let (x, y) = tile::positions(simd, corner);
        let (mut start, mut across, mut down, mut left, mut top) = (black, black, black, zero, zero);
        let (mut materials, indices) = (u32x16::splat(simd, NO_MATERIAL), nearest.to_array());
        let covered = nearest.simd_ne(NO_TRIANGLE).to_bitmask();
        // A round for each triangle in the tile.
        let mut waiting = covered;
        while waiting != 0 {
            let index = indices[waiting.trailing_zeros() as usize % LANES];
            let its = nearest.simd_eq(index);
            waiting &= !its.to_bitmask();
            if let Some(plane) = self.planes.get(self.places[index as usize] as usize) {
                start = start.replaced(its, Vectors::splat(simd, plane.start));
                across = across.replaced(its, Vectors::splat(simd, plane.across));
                down = down.replaced(its, Vectors::splat(simd, plane.down));
                left = its.select(Floats::splat(simd, plane.corner.x), left);
                top = its.select(Floats::splat(simd, plane.corner.y), top);
                materials = its.select(u32x16::splat(simd, plane.material), materials);
            }
        }
        let normal = start + across * (x - left) + down * (y - top);
        // To distant lights, any point of the ray is as good as another.
        let on_ray = Vectors {
            x: x * self.ray_step.x + self.first_ray.x,
            y: y * self.ray_step.y + self.first_ray.y,
            z: zero - 1.0,
        };

        let (rig, is_plain) = (inputs.rig, materials.simd_ne(NO_MATERIAL));
        // A round for each material, which is nearly always one.
        let (mut color, mut waiting) = (black, is_plain.to_bitmask());
        while waiting != 0 {
            let index = materials.to_array()[waiting.trailing_zeros() as usize % LANES];
            let (material, has_it) = (inputs.context.material_at(index as usize), materials.simd_eq(index));
            let surface = Surface::at(simd, on_ray, normal, Floats::splat(simd, material.shininess), rig);
            let (diffuse, specular) = surface.gather(simd, rig, &rig.lamps);
            let lit = diffuse.tinted(Vectors::splat(simd, albedo(material.color).into()))
                + specular.tinted(Vectors::splat(simd, material.specular))
                + Vectors::splat(simd, material.emissive);
            color = color.replaced(has_it, lit);
            waiting &= !has_it.to_bitmask();
        }
        (color.to_rows(is_plain.select(zero + 1.0, zero)), covered & !is_plain.to_bitmask())
    }
}
