//! Materials, which describe how a surface reflects light.
//!
//! The parameters are those of the Blinn-Phong model (Blinn, "Models of light reflection for
//! computer synthesized pictures", 1977). The pipeline's shading stage evaluates it.

use std::sync::Arc;

use glam::{Affine2, Vec3, Vec4};

use super::{Texture, Wrap};
use crate::choice::choice;
use crate::color;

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

/// A Blinn-Phong material. Colours are in linear light.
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
    /// The colour of highlights.
    pub specular: Vec3,
    /// The specular exponent. A higher value gives a smaller, sharper highlight.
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
        }
    }

    /// A material that shows exactly this linear colour, without lighting. It suits lines and points.
    ///
    /// Vertex colours are multiplied by the material's colour, so `Material::unlit(Vec3::ONE)` shows
    /// them as they are.
    pub fn unlit(color: Vec3) -> Self {
        Self { is_unlit: true, ..Self::colored(color) }
    }
}

impl Default for Material {
    /// The colour of pale clay, which stands out on a dark background and leaves room for highlights.
    fn default() -> Self {
        Self::colored(color::hex(0xe8ddcc))
    }
}
