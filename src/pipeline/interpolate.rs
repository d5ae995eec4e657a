//! Attributes between the corners of a primitive.
//!
//! Every attribute at a point is the same mix of its values at the three corners, by the
//! perspective-correct [weights](super::triangle::ScreenTriangle::weights).

use glam::{IVec2, Vec2, Vec3A, Vec4};

use super::filter::{Footprint, sample};
use super::scanline::{HALF, SUBPIXELS};
use super::triangle::{ScreenTriangle, Source};
use super::view::Context;
use super::{Antialias, Settings};
use crate::scene::{Material, Topology};
use crate::simd::set_bits;

/// A point of a primitive that needs a colour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    pub weights: Vec3A,
    pub source: Source,
    /// Its place on the screen, in fixed point.
    pub at: IVec2,
    /// An index into the frame's triangles; out of range for lines and points.
    pub triangle: u32,
    /// Where its colour goes.
    pub slot: u32,
    pub depth: f32,
    /// Which of the 2 × 2 samples from `slot` on it stands for.
    pub samples: u8,
}

impl Fragment {
    /// The fragment of `triangle`, which has the index `index`, at a point.
    #[inline(always)]
    pub fn of(triangle: &ScreenTriangle, index: u32, at: IVec2, depth: f32) -> Self {
        Self {
            weights: triangle.weights(at),
            source: triangle.source,
            at,
            triangle: index,
            slot: 0,
            depth,
            samples: 1,
        }
    }

    /// Where a sample lies, in fixed point.
    #[inline]
    pub fn center(column: i32, row: i32) -> IVec2 {
        IVec2::new(column, row) * SUBPIXELS + HALF
    }

    /// The sample that it lies in.
    pub fn sample(&self) -> IVec2 {
        self.at / SUBPIXELS
    }

    /// The slots of its samples, in rows of `stride`.
    pub fn slots(&self, stride: usize) -> impl Iterator<Item = usize> + use<> {
        let first = self.slot as usize;
        set_bits(self.samples.into()).map(move |sample| first + sample / 2 * stride + sample % 2)
    }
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
pub(crate) fn mix<T>([a, b, c]: [T; 3], weights: Vec3A) -> T
where
    T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
{
    a * weights.x + b * weights.y + c * weights.z
}

/// 1 if two vectors point to the same side, and otherwise −1.
#[inline]
fn side(a: Vec3A, b: Vec3A) -> f32 {
    // glam's own dot product adds in another order on other CPUs.
    let products = a * b;
    1f32.copysign(products.x + products.y + products.z)
}

impl<'a> Corners<'a> {
    #[inline(always)]
    pub fn fetch(context: Context<'a>, source: Source) -> Self {
        let instance = &context.scene.instances[source.instance as usize];
        let placement = &context.placements[source.instance as usize];
        let (cluster, primitive) = (&instance.mesh.clusters[source.cluster()], source.primitive());

        let vertices = cluster.vertices(primitive);

        let corner = |k: usize| Vec3A::from(cluster.position(vertices[k]));
        let (a, b, c) = (corner(0), corner(1), corner(2));
        let to_view = |p: Vec3A| placement.model_to_view.transform_point3a(p);
        let positions = [to_view(a), to_view(b), to_view(c)];
        let to_eye = if context.view.is_perspective { -positions[0] } else { Vec3A::Z };
        let face_normal = placement.normal_to_view * (b - a).cross(c - a);
        let face_normal = face_normal * side(face_normal, to_eye);

        // Both sides of a surface are lit, and files do not always agree with their own winding.
        // So normals are turned to the side that the eye sees.
        let is_triangle = instance.mesh.topology() == Topology::Triangles;
        let normals = cluster.normals.get(primitive).map(|packed| {
            let normal = |k: usize| placement.normal_to_view * packed[k].get();
            let (a, b, c) = (normal(0), normal(1), normal(2));
            let sign = side(a + b + c, if is_triangle { face_normal } else { to_eye });
            [a * sign, b * sign, c * sign]
        });
        Self {
            topology: instance.mesh.topology(),
            material: context.material(source),
            positions,
            normals,
            face_normal,
            colors: (!cluster.colors.is_empty()).then(|| vertices.map(|vertex| cluster.colors[vertex])),
            uvs: cluster.uvs.get(primitive).copied().unwrap_or_default(),
        }
    }

    /// The material's colour, times the vertices' and the texture's.
    #[inline(always)]
    pub fn base_color(&self, fragment: &Fragment, triangles: &[ScreenTriangle], settings: &Settings) -> Vec4 {
        let mut color = self.material.color;
        if let Some(colors) = self.colors {
            color *= mix(colors, fragment.weights);
        }
        if let Some(texture) = &self.material.texture {
            color *=
                sample(texture, self.material.wrap, settings, self.footprint(fragment, triangles, settings));
        }
        color
    }

    /// Where a fragment lies in the texture, and how far the next samples across and down do.
    pub fn footprint(
        &self,
        fragment: &Fragment,
        triangles: &[ScreenTriangle],
        settings: &Settings,
    ) -> Footprint {
        let uv_at = |weights: Vec3A| self.material.uv_transform.transform_point2(mix(self.uvs, weights));
        let uv = uv_at(fragment.weights);
        // With multisampling, one colour stands for a whole pixel.
        let step = if settings.antialias == Antialias::Msaa4 { 2 * SUBPIXELS } else { SUBPIXELS };
        let steps = triangles.get(fragment.triangle as usize).map_or([Vec2::ZERO; 2], |triangle| {
            IVec2::AXES.map(|axis| uv_at(triangle.weights(fragment.at + axis * step)) - uv)
        });
        Footprint { uv, steps }
    }
}
