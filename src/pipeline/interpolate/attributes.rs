//! The attributes of one primitive's vertices, and the base colour between them.

use glam::{Affine2, IVec2, Vec2, Vec3A, Vec4};

use super::interpolate;
use super::tangents::Tangents;
use super::texture::{self, Footprint};
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::base::{Antialias, Fragment, PrimitiveId, ScreenTriangle, Settings};
use crate::pipeline::setup::Context;
use crate::scene::material::Mapping;
use crate::scene::{Material, Topology};

/// The three vertices of one primitive, in view space. A line or a point repeats its last vertex.
pub(crate) struct VertexAttributes<'a> {
    pub topology: Topology,
    pub material: &'a Material,
    pub positions: [Vec3A; 3],
    /// These are not of unit length. Lines and points may have none.
    pub normals: Option<[Vec3A; 3]>,
    /// The normal of the side that the eye sees. It is not of unit length either.
    pub face_normal: Vec3A,
    colors: Option<[Vec4; 3]>,
    uvs: [Vec2; 3],
    second_uvs: Option<[Vec2; 3]>,
    /// These are found only if the material has a normal map.
    pub(super) tangents: Option<Tangents>,
}

impl<'a> VertexAttributes<'a> {
    #[inline(always)]
    pub fn fetch(context: Context<'a>, primitive: PrimitiveId) -> Self {
        let mesh = context.mesh(primitive.instance);
        let instance = context.instance_view(primitive.instance);
        let cluster = &mesh.clusters[primitive.cluster()];
        let vertices = cluster.vertices(primitive.index());

        let a = Vec3A::from(cluster.position(vertices[0]));
        let b = Vec3A::from(cluster.position(vertices[1]));
        let c = Vec3A::from(cluster.position(vertices[2]));
        let to_view = |position: Vec3A| instance.model_to_view.transform_point3a(position);
        let positions = [to_view(a), to_view(b), to_view(c)];
        let to_eye = if context.view.is_perspective { -positions[0] } else { Vec3A::Z };
        let face_normal = instance.normal_to_view * (b - a).cross(c - a);
        let face_normal = face_normal * sign_of_dot(face_normal, to_eye);

        // Both sides of a surface are lit, and the normals in a file do not always agree with its
        // winding. Normals are therefore flipped to the side that the eye sees.
        let visible_side = if mesh.topology() == Topology::Triangles { face_normal } else { to_eye };
        let mut sign = 1.0;
        let normals = cluster.normals.get(primitive.index()).map(|packed| {
            let a = instance.normal_to_view * packed[0].get();
            let b = instance.normal_to_view * packed[1].get();
            let c = instance.normal_to_view * packed[2].get();
            sign = sign_of_dot(a + b + c, visible_side);
            [a * sign, b * sign, c * sign]
        });
        let mut attributes = Self {
            topology: mesh.topology(),
            material: context.material(primitive),
            positions,
            normals,
            face_normal,
            colors: (!cluster.colors.is_empty()).then(|| vertices.map(|vertex| cluster.colors[vertex])),
            uvs: cluster.uvs.get(primitive.index()).copied().unwrap_or_default(),
            second_uvs: None,
            tangents: None,
        };
        if let Some(maps) = &attributes.material.maps {
            if !cluster.second_uvs.is_empty() {
                attributes.second_uvs = Some(vertices.map(|vertex| cluster.second_uvs[vertex]));
            }
            if let Some(normal) = &maps.normal {
                let mapping = &normal.map.mapping;
                let uvs = attributes.uvs_of(mapping).map(|uv| mapping.uv_transform.transform_point2(uv));
                attributes.tangents = Tangents::new(positions, uvs, sign);
            }
        }
        attributes
    }

    /// The texture coordinates that a map uses. If the mesh lacks a second set, the first stands in.
    #[inline(always)]
    pub(super) fn uvs_of(&self, mapping: &Mapping) -> [Vec2; 3] {
        match self.second_uvs {
            Some(uvs) if mapping.uses_second_uvs => uvs,
            _ => self.uvs,
        }
    }

    /// The position of a fragment, in view space.
    #[inline]
    pub fn position(&self, fragment: &Fragment) -> Vec3A {
        interpolate(self.positions, fragment.barycentric)
    }

    /// The normal at a fragment, not of unit length. It is zero if the primitive has no normals.
    #[inline]
    pub fn normal(&self, fragment: &Fragment) -> Vec3A {
        interpolate(self.normals.unwrap_or_default(), fragment.barycentric)
    }

    /// The material's colour, multiplied by the vertex colour and by the texture.
    #[inline(always)]
    pub fn base_color(&self, fragment: &Fragment, triangles: &[ScreenTriangle], settings: &Settings) -> Vec4 {
        self.base_color_in(&Neighborhood::of(fragment, triangles, settings, self.material), settings)
    }

    /// The base colour at the centre of a neighbourhood.
    #[inline(always)]
    pub(super) fn base_color_in(&self, at: &Neighborhood, settings: &Settings) -> Vec4 {
        let material = self.material;
        let mut color = material.color;
        if let Some(colors) = self.colors {
            color *= interpolate(colors, at.center);
        }
        if let Some(image) = &material.texture {
            let footprint = at.footprint(self.uvs, material.uv_transform);
            color *= texture::sample(&**image, material.wrap, material.filter, settings, footprint);
        }
        if let Some(maps) = &material.maps
            && let Some(opacity) = &maps.opacity
        {
            color.w *= self.read(&opacity.map, at, settings)[opacity.channel];
        }
        color
    }

    /// The footprint of a fragment in the base colour texture.
    pub fn footprint(
        &self,
        fragment: &Fragment,
        triangles: &[ScreenTriangle],
        settings: &Settings,
    ) -> Footprint {
        let neighborhood = Neighborhood::of(fragment, triangles, settings, self.material);
        neighborhood.footprint(self.uvs, self.material.uv_transform)
    }
}

/// The barycentric coordinates of a point, and of the next samples across and down. How far the texture
/// coordinates change between them tells how much of a texture the point stands for.
pub(crate) struct Neighborhood {
    pub(super) center: Vec3A,
    across: Vec3A,
    down: Vec3A,
}

impl Neighborhood {
    /// The neighbours are found only for a triangle that has a texture. Otherwise they equal the centre.
    #[inline(always)]
    pub fn of(
        fragment: &Fragment,
        triangles: &[ScreenTriangle],
        settings: &Settings,
        material: &Material,
    ) -> Self {
        let center = fragment.barycentric;
        if material.is_textured()
            && let Some(triangle) = triangles.get(fragment.triangle as usize)
        {
            // With multisampling, one colour stands for a whole pixel.
            let step = if settings.antialias == Antialias::Msaa4 { 2 * SUBPIXELS } else { SUBPIXELS };
            let across = triangle.barycentric(fragment.position + IVec2::X * step);
            let down = triangle.barycentric(fragment.position + IVec2::Y * step);
            return Self { center, across, down };
        }
        Self { center, across: center, down: center }
    }

    /// A neighbourhood about as large as the primitive, for a point that stands for much of it.
    pub fn spanning_primitive(center: Vec3A) -> Self {
        let across = center + Vec3A::new(-0.5, 0.5, 0.0);
        let down = center + Vec3A::new(-0.5, 0.0, 0.5);
        Self { center, across, down }
    }

    /// The texture coordinates at the centre, and how they change towards the neighbours.
    #[inline(always)]
    pub(super) fn footprint(&self, uvs: [Vec2; 3], transform: Affine2) -> Footprint {
        let uv = transform.transform_point2(interpolate(uvs, self.center));
        let across = transform.transform_point2(interpolate(uvs, self.across));
        let down = transform.transform_point2(interpolate(uvs, self.down));
        Footprint { uv, derivatives: [across - uv, down - uv] }
    }
}

/// 1 if two vectors point to the same side, and −1 if they do not.
#[inline]
fn sign_of_dot(a: Vec3A, b: Vec3A) -> f32 {
    // glam's own dot product adds in a different order on different CPUs.
    let products = a * b;
    1f32.copysign(products.x + products.y + products.z)
}
