//! Loads the textures that a material refers to, with their samplers and transforms.

use glam::{Affine2, Mat2, Vec2};

use super::schema::{self, Sampler, TextureInfo, TextureTransform};
use crate::import::gltf::buffers::Buffers;
use crate::import::gltf::textures;
use crate::import::loader::Loader;
use crate::scene::material::{DataTexture, Map, Mapping, PreferredFilter};
use crate::scene::{Texture, Wrap};

// glTF takes these numbers from OpenGL.
const NEAREST: u32 = 9728;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

/// The sets of texture coordinates that a material needs, each as the `n` in `TEXCOORD_n`. A mesh can
/// hold two.
#[derive(Clone, Copy, Default)]
pub(in crate::import::gltf) struct UvSets {
    /// The set of the base colour texture, or 0 if there is none.
    pub first: usize,
    pub second: Option<usize>,
}

impl UvSets {
    pub fn of(material: &schema::Material) -> Self {
        let first = material.base_color_texture().map_or(0, TextureInfo::uv_set);
        let second = material.textures().map(TextureInfo::uv_set).find(|&set| set != first);
        Self { first, second }
    }
}

/// Loads the maps of one material. A map that cannot be loaded is left out, with a warning.
pub(super) struct MapLoader<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub buffers: &'a Buffers<'a>,
    pub uv_sets: UvSets,
}

impl MapLoader<'_, '_> {
    /// Loads a map that holds sRGB colours.
    pub fn colors(&mut self, info: Option<&TextureInfo>) -> Option<Map<Texture>> {
        let info = info?;
        self.load(info).unwrap_or_else(|cause| {
            self.loader.warn(None, &format!("cannot load texture {}: {cause}", info.index));
            None
        })
    }

    /// Loads a map that holds plain numbers.
    pub fn data(&mut self, info: Option<&TextureInfo>) -> Option<Map<DataTexture>> {
        let Map { image, mapping } = self.colors(info)?;
        Some(Map { image: self.loader.data_textures.get(image), mapping })
    }

    fn load(&mut self, info: &TextureInfo) -> Result<Option<Map<Texture>>, String> {
        let uses_second_uvs = info.uv_set() != self.uv_sets.first;
        if uses_second_uvs && Some(info.uv_set()) != self.uv_sets.second {
            return Err("its material uses more than two sets of texture coordinates".to_owned());
        }
        let Some(image) = textures::load(self.loader, self.buffers, info.index)? else { return Ok(None) };
        let document = self.buffers.document;
        let sampler_index = document.textures.get(info.index).and_then(|texture| texture.sampler);
        let sampler =
            sampler_index.and_then(|index| document.samplers.get(index)).cloned().unwrap_or_default();
        let mapping = Mapping {
            uses_second_uvs,
            uv_transform: uv_transform(&info.extensions.transform),
            wrap: [sampler.wrap_s, sampler.wrap_t].map(wrap),
            filter: filter(&sampler),
        };
        Ok(Some(Map { image, mapping }))
    }
}

fn wrap(mode: u32) -> Wrap {
    match mode {
        CLAMP_TO_EDGE => Wrap::Clamp,
        MIRRORED_REPEAT => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}

/// A smooth texture gets mipmaps even if its sampler asks for none. A terminal has so few pixels that
/// nearly every texture is minified, and it would sparkle without them.
fn filter(sampler: &Sampler) -> PreferredFilter {
    match (sampler.mag_filter, sampler.min_filter) {
        (Some(NEAREST) | None, Some(NEAREST)) => PreferredFilter::Nearest,
        (Some(NEAREST), _) => PreferredFilter::NearestWithMipmaps,
        _ => PreferredFilter::Linear,
    }
}

/// In glTF, v points down, and it was flipped when the mesh was read. The texture transform expects
/// glTF's convention, so this flips v back, applies the transform, and flips it again.
fn uv_transform(transform: &TextureTransform) -> Affine2 {
    let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
    let (sin, cos) = libm::sincosf(transform.rotation);
    let linear = Mat2::from_cols_array(&[cos, -sin, sin, cos])
        * Mat2::from_diagonal(transform.scale.map_or(Vec2::ONE, Vec2::from));
    flip * Affine2::from_mat2_translation(linear, transform.offset.into()) * flip
}
