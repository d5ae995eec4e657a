//! The attributes of one primitive's vertices, and the base colour between them.

use glam::{IVec2, Vec2, Vec3A, Vec4};

use super::interpolate;
use super::texture::{self, Footprint};
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::base::{Antialias, Fragment, PrimitiveId, ScreenTriangle, Settings};
use crate::pipeline::setup::Context;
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
        let normals = cluster.normals.get(primitive.index()).map(|packed| {
            let a = instance.normal_to_view * packed[0].get();
            let b = instance.normal_to_view * packed[1].get();
            let c = instance.normal_to_view * packed[2].get();
            let sign = sign_of_dot(a + b + c, visible_side);
            [a * sign, b * sign, c * sign]
        });
        Self {
            topology: mesh.topology(),
            material: context.material(primitive),
            positions,
            normals,
            face_normal,
            colors: (!cluster.colors.is_empty()).then(|| vertices.map(|vertex| cluster.colors[vertex])),
            uvs: cluster.uvs.get(primitive.index()).copied().unwrap_or_default(),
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
        let mut color = self.material.color;
        if let Some(colors) = self.colors {
            color *= interpolate(colors, fragment.barycentric);
        }
        if let Some(image) = &self.material.texture {
            let footprint = self.footprint(fragment, triangles, settings);
            color *= texture::sample(image, self.material.wrap, settings, footprint);
        }
        color
    }

    /// A fragment's texture coordinates, and how they change to the next sample across and down.
    pub fn footprint(
        &self,
        fragment: &Fragment,
        triangles: &[ScreenTriangle],
        settings: &Settings,
    ) -> Footprint {
        let uv_at = |barycentric: Vec3A| {
            self.material.uv_transform.transform_point2(interpolate(self.uvs, barycentric))
        };
        let uv = uv_at(fragment.barycentric);
        let Some(triangle) = triangles.get(fragment.triangle as usize) else {
            return Footprint { uv, derivatives: [Vec2::ZERO; 2] };
        };
        // With multisampling, one colour stands for a whole pixel.
        let step = if settings.antialias == Antialias::Msaa4 { 2 * SUBPIXELS } else { SUBPIXELS };
        let derivatives =
            IVec2::AXES.map(|axis| uv_at(triangle.barycentric(fragment.position + axis * step)) - uv);
        Footprint { uv, derivatives }
    }
}

/// 1 if two vectors point to the same side, and −1 if they do not.
#[inline]
fn sign_of_dot(a: Vec3A, b: Vec3A) -> f32 {
    // glam's own dot product adds in a different order on different CPUs.
    let products = a * b;
    1f32.copysign(products.x + products.y + products.z)
}
