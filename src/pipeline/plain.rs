//! Plain surfaces, shaded sixteen samples at a time.
//!
//! Most models have a colour for each material and are lit by distant lights. All that varies
//! across one of their triangles is the normal. It is normalised anyway, so the normal over w will
//! do, and that is linear across the screen. Such a sample needs no weights and no position, which
//! makes it several times cheaper than in the [general shader](super::shade). The light is the same.

use fearless_simd::u32x16;
use glam::{DVec3, Vec2, Vec3, Vec3A, Vec4};

use super::depth::NO_TRIANGLE;
use super::interpolate::mix;
use super::lighting::{Surface, albedo};
use super::scanline::{SUBPIXELS, doubled_area};
use super::shade::Inputs;
use super::triangle::ScreenTriangle;
use super::view::Context;
use super::{Antialias, Shade, Show};
use crate::lanes::{Floats, Ints, LANES, Vectors, lane_numbers, prefetch, *};
use crate::scene::LightKind;

/// Whether the settings ask for nothing that needs the general shader.
pub(crate) fn suits(inputs: Inputs) -> bool {
    let settings = inputs.context.settings;
    (settings.shade, settings.show, settings.fog) == (Shade::Phong, Show::Color, None)
        && settings.antialias != Antialias::Msaa4
        && !settings.is_deferred()
        && inputs.context.program.is_none()
        && inputs.shadow.is_none()
        && inputs.rig.lamps.iter().all(|lamp| lamp.kind == LightKind::Directional)
}

/// A triangle's normal over w, across the screen.
#[derive(Clone, Copy)]
struct NormalPlane {
    /// At the first corner, with the bits of the material's index.
    start: Vec4,
    /// The change from one column to the next, with the first corner's column.
    across: Vec4,
    /// The same for rows.
    down: Vec4,
}

impl NormalPlane {
    const NO_MATERIAL: i32 = -1;
    /// For a triangle that is not plain.
    const NONE: Self = Self {
        start: Vec4::new(0.0, 0.0, 1.0, f32::from_bits(Self::NO_MATERIAL as u32)),
        across: Vec4::ZERO,
        down: Vec4::ZERO,
    };

    #[inline(always)]
    fn new(context: Context, triangle: &ScreenTriangle) -> Self {
        let (source, index) = (triangle.source, context.material_index(triangle.source));
        let (cluster, placement) = context.cluster(source.instance, source.cluster());
        let material = context.material_at(index);
        let is_plain = material.texture.is_none() && !material.is_unlit && cluster.colors.is_empty();
        let Some(packed) = cluster.normals.get(source.primitive()).filter(|_| is_plain) else {
            return Self::NONE;
        };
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
        let corner = a.as_vec2() / SUBPIXELS as f32 - 0.5;
        Self {
            start: start.extend(f32::from_bits(index as u32)),
            across: (to_b * ac.y - to_c * ab.y).extend(corner.x),
            down: (to_c * ab.x - to_b * ac.x).extend(corner.y),
        }
    }
}

/// Shades the plain surfaces of one band. Each thread has its own, because reading what another
/// core has just written costs more than computing it again.
#[derive(Default)]
pub(crate) struct PlainShader {
    /// [`NormalPlane::NONE`], and then one for each of the band's triangles.
    planes: Vec<NormalPlane>,
    /// For each triangle of the frame that is in the band, its place in `planes`. The last is 0.
    places: Vec<u32>,
    /// Where the ray through the first sample meets z = −1, and the step to the next column and row.
    first_ray: Vec2,
    ray_step: Vec2,
}

impl PlainShader {
    /// Gets ready for the band that these triangles were filled into.
    pub fn prepare(&mut self, inputs: Inputs, filled: &[u32]) {
        const AHEAD: usize = 8;
        let (context, triangles) = (inputs.context, inputs.triangles);
        let axis = context.view.to_screen(DVec3::NEG_Z);
        self.ray_step = (context.view.to_screen(DVec3::new(1.0, 1.0, -1.0)) - axis).recip();
        self.first_ray = (0.5 - axis) * self.ray_step;

        self.places.resize(triangles.len() + 1, 0);
        self.places[triangles.len()] = 0;
        self.planes.clear();
        self.planes.push(NormalPlane::NONE);
        for (number, &index) in filled.iter().enumerate() {
            filled.get(number + 2 * AHEAD).inspect(|&&later| prefetch(&triangles[later as usize..][..1]));
            filled.get(number + AHEAD).inspect(|&&later| {
                let source = triangles[later as usize].source;
                let (cluster, primitive) =
                    (context.cluster(source.instance, source.cluster()).0, source.primitive());
                cluster.normals.get(primitive..=primitive).inspect(|normals| prefetch(normals));
                prefetch(&cluster.faces[primitive..=primitive]);
            });
            self.places[index as usize] = self.planes.len() as u32;
            self.planes.push(NormalPlane::new(context, &triangles[index as usize]));
        }
    }

    /// Colours the plain ones of sixteen samples in a row, whose triangles are `nearest`, and
    /// clears the others. Returns a bit for each that is plain, and one for each that is covered
    /// but not plain.
    #[inline(always)]
    pub fn shade<S: Simd>(
        &self,
        simd: S,
        inputs: Inputs,
        (column, row): (usize, usize),
        nearest: &[u32; LANES],
        colors: &mut [Vec4],
    ) -> (u64, u64) {
        let indices = u32x16::load_array_ref(simd, nearest);
        let covered = indices.simd_ne(NO_TRIANGLE).to_bitmask();
        let Some(last) = self.places.len().checked_sub(1).filter(|_| covered != 0) else { return (0, 0) };
        let mut rows = [[[0.0; 4]; LANES]; 3];
        for (lane, &index) in nearest.iter().enumerate() {
            let NormalPlane { start, across, down } =
                self.planes[self.places[last.min(index as usize)] as usize];
            [rows[0][lane], rows[1][lane], rows[2][lane]] = [start.into(), across.into(), down.into()];
        }
        let (start, materials) = Vectors::from_rows(simd, &rows[0]);
        let materials: Ints<S> = materials.bitcast();
        let is_plain = materials.simd_ne(NormalPlane::NO_MATERIAL);
        let plain = is_plain.to_bitmask();
        if plain == 0 {
            return (0, covered);
        }
        let ((across, left), (down, top)) =
            (Vectors::from_rows(simd, &rows[1]), Vectors::from_rows(simd, &rows[2]));
        let (x, y) = (lane_numbers(simd) + column as f32, Floats::splat(simd, row as f32));
        let normal = start + across * (x - left) + down * (y - top);
        // To distant lights, any point of the ray is as good as another.
        let on_ray = Vectors {
            x: x * self.ray_step.x + self.first_ray.x,
            y: y * self.ray_step.y + self.first_ray.y,
            z: Floats::splat(simd, -1.0),
        };

        let (rig, black) = (inputs.rig, Vectors::splat(simd, Vec3::ZERO));
        let (mut color, mut waiting) = (black, plain);
        // Nearly always the samples share one material.
        while waiting != 0 {
            let index = materials.to_array()[waiting.trailing_zeros() as usize % LANES];
            let (material, has_it) = (inputs.context.material_at(index as usize), materials.simd_eq(index));
            let surface = Surface::at(simd, on_ray, normal, Floats::splat(simd, material.shininess), rig);
            let (diffuse, specular) = surface.gather(simd, rig, &rig.lamps);
            let lit = diffuse.tinted(Vectors::splat(simd, albedo(material.color).into()))
                + specular.tinted(Vectors::splat(simd, material.specular))
                + Vectors::splat(simd, material.emissive);
            color = Vectors {
                x: has_it.select(lit.x, color.x),
                y: has_it.select(lit.y, color.y),
                z: has_it.select(lit.z, color.z),
            };
            waiting &= !has_it.to_bitmask();
        }
        let rows = color.to_rows(is_plain.select(Floats::splat(simd, 1.0), black.x));
        colors.iter_mut().zip(rows).for_each(|(color, row)| *color = row.into());
        (plain, covered & !plain)
    }
}
