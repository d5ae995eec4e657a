//! Finds and decodes the image of a glTF texture.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;

use super::buffers::{Buffers, Resource, resolve};
use super::{item, schema};
use crate::import::loader::{ImageSource, Loader};
use crate::printable::excerpt;
use crate::scene::Texture;

/// Returns the image of the texture with this index.
pub(super) fn load(
    loader: &mut Loader,
    buffers: &Buffers,
    index: usize,
) -> Result<Option<Arc<Texture>>, String> {
    let mut first_failure = None;
    for image in images(item(&buffers.document.textures, index, "texture")?) {
        match load_image(loader, buffers, image) {
            Ok(Some(texture)) => return Ok(Some(texture)),
            failure => first_failure = first_failure.or(Some(failure)),
        }
    }
    first_failure.unwrap_or_else(|| Err("it has no image".to_owned()))
}

/// Decodes the textures of these materials in parallel, so that [`load`] finds them ready. Errors
/// are left for [`load`] to report.
pub(super) fn decode_ahead<'a>(
    loader: &mut Loader,
    buffers: &Buffers,
    materials: impl Iterator<Item = &'a Value>,
) {
    let textures = materials.flat_map(used_textures).filter_map(|index| buffers.document.textures.get(index));
    let wanted: BTreeSet<usize> = textures.filter_map(|texture| images(texture).next()).collect();
    let sources = wanted.into_iter().filter_map(|image| source(loader, buffers, image).ok()).collect();
    loader.decode_textures(sources);
}

/// The indices of the textures that a material is drawn with.
fn used_textures(material: &Value) -> impl Iterator<Item = usize> {
    const GLOSSY: &str = "/extensions/KHR_materials_pbrSpecularGlossiness";
    let has = |path: &str| material.pointer(path).is_some();
    // The first slot holds the colour, which is all that an unlit material uses.
    let mut slots = if has(GLOSSY) {
        vec![format!("{GLOSSY}/diffuseTexture"), format!("{GLOSSY}/specularGlossinessTexture")]
    } else {
        vec![
            "/pbrMetallicRoughness/baseColorTexture".to_owned(),
            "/pbrMetallicRoughness/metallicRoughnessTexture".to_owned(),
            "/extensions/KHR_materials_transmission/transmissionTexture".to_owned(),
        ]
    };
    slots.extend(["/normalTexture", "/occlusionTexture", "/emissiveTexture"].map(str::to_owned));
    if has("/extensions/KHR_materials_unlit") {
        slots.truncate(1);
    }
    slots.into_iter().filter_map(|slot| Some(material.pointer(&slot)?.get("index")?.as_f64()? as usize))
}

/// The images that a texture offers, in the order in which they are tried. They all show the same
/// picture in different formats.
fn images(texture: &schema::Texture) -> impl Iterator<Item = usize> {
    let schema::TextureExtensions { webp, basisu, avif, dds } = &texture.extensions;
    [texture.source, webp.source, basisu.source, avif.source, dds.source].into_iter().flatten()
}

fn load_image(loader: &mut Loader, buffers: &Buffers, index: usize) -> Result<Option<Arc<Texture>>, String> {
    let image = item(&buffers.document.images, index, "image")?;
    // This saves decoding a data URI again for each material that uses it.
    let inline_key = embedded_key("image", index);
    let texture = if loader.has_decoded(&inline_key) {
        loader.texture(&inline_key, None)
    } else {
        source(loader, buffers, index)
            .and_then(|source| loader.texture(&source.path, source.bytes.as_deref()))
    };
    texture.map_err(|cause| match &image.uri {
        Some(uri) => format!("`{}`: {cause}", excerpt(uri.as_bytes())),
        None => cause,
    })
}

fn source<'a>(loader: &Loader, buffers: &'a Buffers, index: usize) -> Result<ImageSource<'a>, String> {
    let image = item(&buffers.document.images, index, "image")?;
    match (&image.uri, image.buffer_view) {
        (Some(uri), _) => Ok(match resolve(loader, uri)? {
            Resource::File(path) => ImageSource { path, bytes: None },
            Resource::Inline(bytes) => {
                ImageSource { path: embedded_key("image", index), bytes: Some(Cow::Owned(bytes)) }
            }
        }),
        (None, Some(view)) => Ok(ImageSource {
            path: embedded_key("view", view),
            bytes: Some(Cow::Borrowed(buffers.view(view)?.0)),
        }),
        (None, None) => Err(format!("image {index} has neither a `uri` nor a `bufferView`")),
    }
}

/// Textures are cached by path. An embedded image gets a key with a zero byte, which no real path
/// can contain.
fn embedded_key(kind: &str, index: usize) -> PathBuf {
    PathBuf::from(format!("\0{kind} {index}"))
}
