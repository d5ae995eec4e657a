//! Converts glTF's physically based materials to the nearest Blinn-Phong material.
//!
//! A microfacet surface with α = roughness² has a highlight about as wide as that of the Phong
//! exponent 2 / α² − 2 (Walter, Marschner, Li and Torrance, "Microfacet models for refraction
//! through rough surfaces", 2007). rastty uses 2 / α² + 8 and limits the roughness, so that
//! highlights are neither tiny nor spread over the whole surface.

pub(super) mod schema;

use glam::{Affine2, Mat2, Vec2, Vec3, Vec4};

use super::buffers::Buffers;
use super::{item, textures};
use crate::import::loader::Loader;
use crate::scene::{Alpha, Material, Wrap};
use schema::TextureInfo;

/// The parameters that glTF's metallic-roughness and specular-glossiness models have in common.
struct BaseParameters<'a> {
    color: Option<[f32; 4]>,
    texture: Option<&'a TextureInfo>,
    roughness: f32,
}

fn base_parameters(material: &schema::Material) -> BaseParameters<'_> {
    let metallic = &material.pbr_metallic_roughness;
    match &material.extensions.specular_glossiness {
        Some(glossy) => BaseParameters {
            color: glossy.diffuse_factor,
            texture: glossy.diffuse_texture.as_ref(),
            roughness: 1.0 - glossy.glossiness_factor.unwrap_or(1.0),
        },
        None => BaseParameters {
            color: metallic.base_color_factor,
            texture: metallic.base_color_texture.as_ref(),
            roughness: metallic.roughness_factor.unwrap_or(1.0),
        },
    }
}

/// The set of texture coordinates that the base colour texture uses: the `n` in `TEXCOORD_n`.
pub(super) fn uv_set(material: &schema::Material) -> usize {
    let Some(info) = base_parameters(material).texture else { return 0 };
    info.extensions.transform.tex_coord.unwrap_or(info.tex_coord)
}

pub(super) fn convert(loader: &mut Loader, buffers: &Buffers, json: &schema::Material) -> Material {
    let base = base_parameters(json);
    let roughness = base.roughness.clamp(0.25, 0.7);
    let strength = json.extensions.emissive.emissive_strength.unwrap_or(1.0);
    let mut material = Material {
        color: base.color.map_or(Vec4::ONE, Vec4::from),
        shininess: 2.0 / (roughness * roughness * roughness * roughness) + 8.0,
        specular: Vec3::splat(0.5 - 0.6 * roughness),
        // Emissive textures are not supported. Their factor is usually white, so using it without
        // the texture would turn the whole surface white.
        emissive: if json.emissive_texture.is_some() {
            Vec3::ZERO
        } else {
            Vec3::from(json.emissive_factor) * strength
        },
        alpha: match json.alpha_mode.as_str() {
            "MASK" => Alpha::Test,
            "BLEND" => Alpha::Blend,
            _ => Alpha::Opaque,
        },
        alpha_cutoff: json.alpha_cutoff.unwrap_or(0.5),
        is_double_sided: json.double_sided,
        is_single_sided: !json.double_sided,
        is_unlit: json.extensions.unlit.is_some(),
        ..Material::default()
    };
    if let Some(info) = base.texture
        && let Err(cause) = add_texture(loader, buffers, info, &mut material)
    {
        loader.warn(None, &format!("cannot load texture {}: {cause}", info.index));
    }
    material
}

fn add_texture(
    loader: &mut Loader,
    buffers: &Buffers,
    info: &TextureInfo,
    material: &mut Material,
) -> Result<(), String> {
    let texture = item(&buffers.document.textures, info.index, "texture")?;
    material.texture = textures::load(loader, buffers, info.index)?;
    const CLAMP_TO_EDGE: u32 = 33071;
    const MIRRORED_REPEAT: u32 = 33648;
    if let Some(sampler) = texture.sampler.and_then(|index| buffers.document.samplers.get(index)) {
        material.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
            CLAMP_TO_EDGE => Wrap::Clamp,
            MIRRORED_REPEAT => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
    }
    // In glTF, v points down, and it was flipped when the mesh was read. The texture transform
    // expects glTF's convention, so flip v back, apply the transform, and flip it again.
    let transform = &info.extensions.transform;
    let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
    let (sin, cos) = libm::sincosf(transform.rotation);
    let linear = Mat2::from_cols_array(&[cos, -sin, sin, cos])
        * Mat2::from_diagonal(transform.scale.map_or(Vec2::ONE, Vec2::from));
    material.uv_transform = flip * Affine2::from_mat2_translation(linear, transform.offset.into()) * flip;
    Ok(())
}

/// The material of a primitive that names none. It is white if vertex colours will multiply it.
pub(super) fn default(has_vertex_colors: bool) -> Material {
    let material = if has_vertex_colors { Material::colored(Vec3::ONE) } else { Material::default() };
    Material { is_single_sided: true, ..material }
}
