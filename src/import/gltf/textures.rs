//! Finds and decodes the image of a glTF texture.

use std::path::PathBuf;
use std::sync::Arc;

use super::buffers::{Buffers, Resource, resolve};
use super::item;
use crate::import::loader::Loader;
use crate::printable::excerpt;
use crate::scene::Texture;

/// Returns the image of the texture with this index.
pub(super) fn load(
    loader: &mut Loader,
    buffers: &Buffers,
    index: usize,
) -> Result<Option<Arc<Texture>>, String> {
    let texture = item(&buffers.document.textures, index, "texture")?;
    image(loader, buffers, texture.source.ok_or("it has no PNG or JPEG image")?)
}

fn image(loader: &mut Loader, buffers: &Buffers, index: usize) -> Result<Option<Arc<Texture>>, String> {
    let image = item(&buffers.document.images, index, "image")?;
    // Textures are cached by path. An embedded image gets a key with a zero byte, which no real
    // path can contain.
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
        (None, None) => Err(format!("image {index} has neither a `uri` nor a `bufferView`")),
    }
}
