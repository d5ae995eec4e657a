//! How a surface answers light.

use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::{Texture, Wrap};
use crate::choice::choice;
use crate::color;

choice! {
    /// What a surface's alpha does.
    pub enum Alpha {
        /// Nothing.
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

/// A Blinn-Phong material. Colours are in linear light.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// The base colour, with opacity as its fourth component.
    pub color: Vec4,
    /// Multiplies the base colour.
    pub texture: Option<Arc<Texture>>,
    /// Applied to texture coordinates before the texture is read.
    pub uv_transform: Affine2,
    /// What happens beyond the texture's edges, along u and along v.
    pub wrap: [Wrap; 2],
    /// The colour of highlights.
    pub specular: Vec3,
    /// The exponent of highlights: the higher, the smaller.
    pub shininess: f32,
    /// Light that the surface gives off itself.
    pub emissive: Vec3,
    /// What the alpha of the base colour does.
    pub alpha: Alpha,
    /// The least alpha that passes [`Alpha::Test`].
    pub alpha_cutoff: f32,
    /// Both sides are meant to be seen, so [`Cull::Auto`](crate::Cull::Auto) culls neither.
    pub is_double_sided: bool,
    /// The base colour is shown as it is.
    pub is_unlit: bool,
}

impl Material {
    /// A plain material of a linear colour.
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
            is_unlit: false,
        }
    }
}

impl Default for Material {
    /// Pale clay, which stands out on a dark background and leaves room for highlights.
    fn default() -> Self {
        Self::colored(color::hex(0xe8ddcc))
    }
}
