//! Maps: the textures of a material other than its base colour texture.

use std::sync::Arc;

use glam::Affine2;

use super::DataTexture;
use crate::scene::{Texture, Wrap};

/// The maps of a material. Each multiplies one of its parameters, except for the normal map.
#[derive(Clone, Debug, Default)]
pub(crate) struct Maps {
    pub emissive: Option<Map<Texture>>,
    pub normal: Option<NormalMap>,
    pub opacity: Option<OpacityMap>,
    pub occlusion: Option<OcclusionMap>,
    /// Its green channel holds the roughness, and its blue channel the metalness.
    pub metallic_roughness: Option<Map<DataTexture>>,
    /// Its colour is the specular colour, and its alpha is the glossiness, which is 1 − roughness.
    pub specular_glossiness: Option<Map<Texture>>,
    /// Its red channel holds the transmission.
    pub transmission: Option<Map<DataTexture>>,
}

impl Maps {
    /// The maps as a material holds them, which is `None` if there are none.
    pub fn shared(self) -> Option<Arc<Self>> {
        let has_any = self.emissive.is_some()
            || self.normal.is_some()
            || self.opacity.is_some()
            || self.occlusion.is_some()
            || self.metallic_roughness.is_some()
            || self.specular_glossiness.is_some()
            || self.transmission.is_some();
        has_any.then(|| Arc::new(self))
    }
}

/// An image, and how it is laid on a surface.
#[derive(Clone, Debug)]
pub(crate) struct Map<Image> {
    pub image: Arc<Image>,
    pub mapping: Mapping,
}

impl<Image> Map<Image> {
    /// Whether two maps give the same value at every point.
    pub fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.image, &other.image) && self.mapping == other.mapping
    }
}

/// Which texture coordinates a map uses, and how it is sampled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Mapping {
    /// Whether it uses the mesh's second set of texture coordinates.
    pub uses_second_uvs: bool,
    pub uv_transform: Affine2,
    pub wrap: [Wrap; 2],
    pub filter: PreferredFilter,
}

/// The filter that a model asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(not(feature = "formats"), allow(dead_code, reason = "only glTF files choose a filter"))]
pub(crate) enum PreferredFilter {
    /// Neighbouring texels are blended.
    #[default]
    Linear,
    /// Texels are sharp squares, as pixel art needs, but mipmaps are used from far away.
    NearestWithMipmaps,
    /// Texels are sharp squares at every distance.
    Nearest,
}

/// Its red, green and blue are the x, y and z of the normal in tangent space, from −1 to 1.
#[derive(Clone, Debug)]
pub(crate) struct NormalMap {
    pub map: Map<DataTexture>,
    /// What x and y are multiplied by. A larger scale gives steeper bumps.
    pub scale: f32,
}

/// One of its channels multiplies the alpha of the base colour.
#[derive(Clone, Debug)]
pub(crate) struct OpacityMap {
    pub map: Map<DataTexture>,
    /// 0 for red, 1 for green, 2 for blue or 3 for alpha.
    pub channel: usize,
}

/// Its red channel is the share of the environment's light that reaches the surface.
#[derive(Clone, Debug)]
pub(crate) struct OcclusionMap {
    pub map: Map<DataTexture>,
    /// At 0 the map has no effect, and at 1 it has its full effect.
    pub strength: f32,
}
