//! Attributes between the corners of a primitive.
//!
//! Every attribute at a point is the same mix of its values at the three corners, by the
//! perspective-correct [weights](super::triangle::ScreenTriangle::weights).

use std::sync::LazyLock;

use glam::{IVec2, Vec2, Vec3, Vec3A, Vec4};

use super::Filter;
use super::filter::{Footprint, sample};
use super::scanline::SUBPIXELS;
use super::triangle::{ScreenTriangle, Source};
use super::view::Context;
use crate::scene::{Material, Topology};

/// A point of a primitive that needs a colour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    pub source: Source,
    pub weights: Vec3,
    /// Its place on the screen, in fixed point.
    pub at: IVec2,
    /// An index into the frame's triangles; out of range for lines and points.
    pub triangle: u32,
}

/// The corners of one primitive, in view space.
pub(crate) struct Corners<'a> {
    pub topology: Topology,
    pub material: &'a Material,
    pub positions: [Vec3A; 3],
    /// Not of unit length. Lines and points may have none.
    pub normals: Option<[Vec3A; 3]>,
    /// The normal of the side that the eye sees, not of unit length.
    pub face_normal: Vec3A,
    colors: Option<[Vec4; 3]>,
    uvs: [Vec2; 3],
}

/// `values` in the proportions of `weights`.
#[inline]
pub(crate) fn mix<T>([a, b, c]: [T; 3], weights: Vec3) -> T
where
    T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
{
    a * weights.x + b * weights.y + c * weights.z
}

impl<'a> Corners<'a> {
    #[inline]
    pub fn fetch(context: Context<'a>, source: Source) -> Self {
        static PLAIN: LazyLock<Material> = LazyLock::new(Material::default);
        let instance = &context.scene.instances[source.instance as usize];
        let placement = &context.placements[source.instance as usize];
        let (cluster, primitive) = (&instance.mesh.clusters[source.cluster()], source.primitive());
        let material = instance.first_material + usize::from(cluster.faces[primitive].material);
        let vertices = cluster.vertices(primitive);

        let model @ [a, b, c] = vertices.map(|vertex| Vec3A::from(cluster.position(vertex)));
        let positions = model.map(|p| placement.model_to_view.transform_point3a(p));
        let face_normal = placement.normal_to_view * (b - a).cross(c - a);
        let to_eye = if context.view.is_perspective { -Vec3::from(positions[0]) } else { Vec3::Z };
        let face_normal = face_normal * 1f32.copysign(Vec3::from(face_normal).dot(to_eye));

        // Both sides of a surface are lit, and files do not always agree with their own winding.
        // So normals are turned to the side that the eye sees.
        let is_triangle = instance.mesh.topology() == Topology::Triangles;
        let normals = cluster.normals.get(primitive).map(|packed| {
            let normals = packed.map(|normal| placement.normal_to_view * Vec3A::from(normal.get()));
            let seen_side = if is_triangle { face_normal.into() } else { to_eye };
            let sign = 1f32.copysign(Vec3::from(normals[0] + normals[1] + normals[2]).dot(seen_side));
            normals.map(|normal| normal * sign)
        });
        Self {
            topology: instance.mesh.topology(),
            material: context.scene.materials.get(material).unwrap_or_else(|| &PLAIN),
            positions,
            normals,
            face_normal,
            colors: (!cluster.colors.is_empty()).then(|| vertices.map(|vertex| cluster.colors[vertex])),
            uvs: cluster.uvs.get(primitive).copied().unwrap_or_default(),
        }
    }

    /// The material's colour, times the vertices' and the texture's.
    #[inline]
    pub fn base_color(&self, fragment: &Fragment, triangles: &[ScreenTriangle], filter: Filter) -> Vec4 {
        let mut color = self.material.color;
        if let Some(colors) = self.colors {
            color *= mix(colors, fragment.weights);
        }
        if let Some(texture) = &self.material.texture {
            color *= sample(texture, self.material.wrap, filter, self.footprint(fragment, triangles));
        }
        color
    }

    /// Where a fragment lies in the texture, and how far the next samples across and down do.
    fn footprint(&self, fragment: &Fragment, triangles: &[ScreenTriangle]) -> Footprint {
        let uv_at = |weights: Vec3| self.material.uv_transform.transform_point2(mix(self.uvs, weights));
        let uv = uv_at(fragment.weights);
        let steps = triangles.get(fragment.triangle as usize).map_or([Vec2::ZERO; 2], |triangle| {
            IVec2::AXES.map(|axis| uv_at(triangle.weights(fragment.at + axis * SUBPIXELS)) - uv)
        });
        Footprint { uv, steps }
    }
}
