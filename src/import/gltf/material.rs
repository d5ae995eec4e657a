//! glTF's materials, as near as Blinn-Phong comes to them.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{Affine2, Mat2, Vec2, Vec3, Vec4};

use super::buffers::{Buffers, Resource, resolve};
use super::item;
use super::schema::{self, TextureUse};
use crate::import::loader::Loader;
use crate::printable::excerpt;
use crate::scene::{Alpha, Material, Texture, Wrap};

/// The base colour's factor and texture, and the roughness, in either of glTF's two models.
fn base(material: &schema::Material) -> (Option<[f32; 4]>, Option<&TextureUse>, f32) {
    let metallic = &material.pbr_metallic_roughness;
    match &material.extensions.specular_glossiness {
        Some(old) => {
            (old.diffuse_factor, old.diffuse_texture.as_ref(), 1.0 - old.glossiness_factor.unwrap_or(1.0))
        }
        None => (
            metallic.base_color_factor,
            metallic.base_color_texture.as_ref(),
            metallic.roughness_factor.unwrap_or(1.0),
        ),
    }
}

/// Which of a primitive's sets of texture coordinates the base colour uses.
pub(super) fn uv_set(material: &schema::Material) -> usize {
    base(material).1.map_or(0, |used| used.extensions.transform.tex_coord.unwrap_or(used.tex_coord))
}

pub(super) fn convert(loader: &mut Loader, buffers: &Buffers, described: &schema::Material) -> Material {
    let (factor, used, roughness) = base(described);
    let roughness = roughness.clamp(0.25, 0.7);
    let strength = described.extensions.emissive.emissive_strength.unwrap_or(1.0);
    let mut material = Material {
        color: factor.map_or(Vec4::ONE, Vec4::from),
        // The exponent whose highlight is as wide as that of this roughness.
        shininess: 2.0 / (roughness * roughness * roughness * roughness) + 8.0,
        specular: Vec3::splat(0.5 - 0.6 * roughness),
        // The factor of an emissive texture is usually white, and alone would bleach everything.
        emissive: if described.emissive_texture.is_some() {
            Vec3::ZERO
        } else {
            Vec3::from(described.emissive_factor) * strength
        },
        alpha: match described.alpha_mode.as_str() {
            "MASK" => Alpha::Test,
            "BLEND" => Alpha::Blend,
            _ => Alpha::Opaque,
        },
        alpha_cutoff: described.alpha_cutoff.unwrap_or(0.5),
        is_double_sided: described.double_sided,
        is_unlit: described.extensions.unlit.is_some(),
        ..Material::default()
    };
    if let Some(used) = used
        && let Err(cause) = add_texture(loader, buffers, used, &mut material)
    {
        loader.warn(None, &format!("texture {}: {cause}", used.index));
    }
    material
}

fn add_texture(
    loader: &mut Loader,
    buffers: &Buffers,
    used: &TextureUse,
    material: &mut Material,
) -> Result<(), String> {
    let texture = item(&buffers.document.textures, used.index, "texture")?;
    material.texture = image(loader, buffers, texture.source.ok_or("it has no PNG or JPEG image")?)?;
    if let Some(sampler) = texture.sampler.and_then(|index| buffers.document.samplers.get(index)) {
        material.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
            33071 => Wrap::Clamp,
            33648 => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
    }
    // glTF's v points down. The mesh's was flipped, so flip it back, transform, and flip again.
    let (transform, flip) = (&used.extensions.transform, Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y));
    let (sin, cos) = libm::sincosf(transform.rotation);
    let linear = Mat2::from_cols_array(&[cos, -sin, sin, cos])
        * Mat2::from_diagonal(transform.scale.map_or(Vec2::ONE, Vec2::from));
    material.uv_transform = flip * Affine2::from_mat2_translation(linear, transform.offset.into()) * flip;
    Ok(())
}

fn image(loader: &mut Loader, buffers: &Buffers, index: usize) -> Result<Option<Arc<Texture>>, String> {
    let image = item(&buffers.document.images, index, "image")?;
    // No file can have such a name.
    let key = |kind: &str, index: usize| PathBuf::from(format!("\0{kind} {index}"));
    match (&image.uri, image.buffer_view) {
        (Some(uri), _) => {
            let texture = resolve(loader, uri).and_then(|resource| match resource {
                Resource::File(path) => loader.texture(&path, None),
                Resource::Inline(bytes) => loader.texture(&key("image", index), Some(&bytes)),
            });
            texture.map_err(|cause| format!("`{}`: {cause}", excerpt(uri.as_bytes())))
        }
        (None, Some(view)) => loader.texture(&key("view", view), Some(buffers.view(view)?.0)),
        (None, None) => Err(format!("image {index} has no data")),
    }
}
