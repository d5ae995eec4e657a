//! Materials, which describe how a surface reflects light.
//!
//! Every material has the parameters of the Blinn-Phong model (Blinn, "Models of light reflection for
//! computer synthesized pictures", 1977). One that also has [`MetallicRoughness`] parameters is shaded
//! by glTF's physically based model instead. The pipeline's shading stage evaluates both.

mod data_texture;
mod maps;

use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::{Texture, Wrap};
use crate::choice::choice;
use crate::color;
pub(crate) use data_texture::{DataLevel, DataTexture, DataTextureCache};
pub(crate) use maps::*;

choice! {
    /// How a surface's alpha value is used.
    pub enum Alpha {
        /// Alpha is ignored, and the surface hides whatever is behind it.
        #[default]
        Opaque = "opaque",
        /// The surface has holes where its alpha is below a cutoff.
        Test = "test",
        /// The surface is laid over what is behind it, by the "over" operator.
        Blend = "blend",
        /// The surface's light is added to what is behind it.
        Add = "add",
    }
}

/// How a surface looks. Colours are in linear light.
///
/// ```
/// use rastty::{Alpha, Material, glam::Vec3};
///
/// let mut glass = Material::colored(Vec3::new(0.2, 0.5, 0.9));
/// glass.color.w = 0.4;
/// glass.alpha = Alpha::Blend;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// The base colour, with opacity as its fourth component.
    pub color: Vec4,
    /// A texture that is multiplied by the base colour.
    pub texture: Option<Arc<Texture>>,
    /// A transform that is applied to the texture coordinates before the texture is sampled.
    pub uv_transform: Affine2,
    /// The wrap modes for u and for v, which apply to texture coordinates outside 0 to 1.
    pub wrap: [Wrap; 2],
    /// The colour of highlights in the Blinn-Phong model.
    pub specular: Vec3,
    /// The Blinn-Phong specular exponent. A higher value gives a smaller, sharper highlight.
    pub shininess: f32,
    /// Light that the surface gives off itself.
    pub emissive: Vec3,
    /// How the alpha of the base colour is used.
    pub alpha: Alpha,
    /// The smallest alpha value that passes [`Alpha::Test`].
    pub alpha_cutoff: f32,
    /// Whether both sides are meant to be seen. If so, [`Cull::Auto`](crate::Cull::Auto) culls
    /// neither.
    pub is_double_sided: bool,
    /// Whether only the front is meant to be seen, as glTF asks of a material that is not double-sided.
    pub(crate) is_single_sided: bool,
    /// Whether the base colour is shown as it is, without lighting.
    pub is_unlit: bool,
    /// The parameters for physically based shading, which the materials of glTF files have. If they are
    /// present, they take the place of `specular` and `shininess`.
    pub metallic_roughness: Option<MetallicRoughness>,
    /// How the model asks for `texture` to be filtered.
    pub(crate) filter: PreferredFilter,
    pub(crate) maps: Option<Arc<Maps>>,
}

impl Material {
    /// An opaque, untextured material with this linear colour.
    pub fn colored(color: Vec3) -> Self {
        Self {
            color: color.extend(1.0),
            texture: None,
            uv_transform: Affine2::IDENTITY,
            wrap: [Wrap::Repeat; 2],
            specular: Vec3::splat(0.14),
            shininess: 36.0,
            emissive: Vec3::ZERO,
            alpha: Alpha::Opaque,
            alpha_cutoff: 0.5,
            is_double_sided: false,
            is_single_sided: false,
            is_unlit: false,
            metallic_roughness: None,
            filter: PreferredFilter::default(),
            maps: None,
        }
    }

    /// A material that shows exactly this linear colour, without lighting. It suits lines and points.
    ///
    /// Vertex colours are multiplied by the material's colour, so `Material::unlit(Vec3::ONE)` shows
    /// them as they are.
    pub fn unlit(color: Vec3) -> Self {
        Self { is_unlit: true, ..Self::colored(color) }
    }

    /// Whether it is lit by the physically based model.
    #[inline]
    pub(crate) fn is_physically_based(&self) -> bool {
        self.metallic_roughness.is_some() && !self.is_unlit
    }

    /// Whether it has a base colour texture or any map.
    #[inline]
    pub(crate) fn is_textured(&self) -> bool {
        self.texture.is_some() || self.maps.is_some()
    }
}

impl Default for Material {
    /// The colour of pale clay, which stands out on a dark background and leaves room for highlights.
    fn default() -> Self {
        Self::colored(color::hex(0xe8ddcc))
    }
}

/// The parameters of glTF's physically based material model.
///
/// ```
/// use rastty::glam::Vec3;
/// use rastty::{Material, MetallicRoughness};
///
/// let mut gold = Material::colored(Vec3::new(1.0, 0.77, 0.34));
/// gold.metallic_roughness = Some(MetallicRoughness::new(1.0, 0.3));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MetallicRoughness {
    /// This is 1 for a metal, whose base colour tints its reflections, and 0 for a dielectric such as
    /// plastic or wood, whose base colour is diffuse.
    pub metallic: f32,
    /// This runs from 0 for a polished surface to 1 for a matt one.
    pub roughness: f32,
    /// The share of the light that the dielectric reflects when it is seen head-on, and at a grazing angle.
    pub(crate) dielectric_f0: Vec3,
    pub(crate) dielectric_f90: f32,
    /// The share of the light entering the dielectric that passes through it, rather than being scattered.
    pub(crate) transmission: f32,
    /// A material with transmission is always blended. This is the alpha mode that it would otherwise have.
    pub(crate) coverage_mode: Alpha,
}

impl MetallicRoughness {
    /// Both arguments run from 0 to 1.
    pub fn new(metallic: f32, roughness: f32) -> Self {
        Self {
            metallic,
            roughness,
            dielectric_f0: Vec3::splat(0.04),
            dielectric_f90: 1.0,
            transmission: 0.0,
            coverage_mode: Alpha::Opaque,
        }
    }
}

impl Default for MetallicRoughness {
    /// A dielectric with a soft sheen.
    fn default() -> Self {
        Self::new(0.0, 0.6)
    }
}
