//! Loads the images of a 3MF file, and makes the materials that show them.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

use super::package::Package;
use super::properties::{Properties, TextureUse};
use crate::color::Srgb;
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind};
use crate::printable::excerpt;
use crate::scene::{Material, Texture};

/// The number of texels in all the copies of images that are laid over a background.
const MAX_COMPOSITED_TEXELS: usize = 1 << 26;

pub(super) struct Textures<'a> {
    package: Package<'a>,
    /// The images by the names of their parts. `None` marks one that could not be loaded.
    images: HashMap<String, Option<Arc<Texture>>>,
    /// Copies of the images, each laid over a background colour.
    composited: HashMap<(String, [u8; 4]), Arc<Texture>>,
    composited_texels: usize,
}

impl<'a> Textures<'a> {
    pub fn new(package: Package<'a>) -> Self {
        Self { package, images: HashMap::new(), composited: HashMap::new(), composited_texels: 0 }
    }

    /// A white material with a texture, or the default material if the image cannot be loaded.
    pub fn material(
        &mut self,
        loader: &mut Loader,
        properties: &Properties,
        used: TextureUse,
    ) -> Result<Material, LoadError> {
        let Some(image) = properties.images.get(&used.image) else {
            loader.warn(None, &format!("there is no texture with the ID {}", used.image));
            return Ok(Material::default());
        };
        let Some(mut texture) = self.image(loader, &image.part)? else { return Ok(Material::default()) };
        if let Some(background) = used.background {
            texture = self.over(loader, &image.part, texture, background);
        }
        Ok(Material { texture: Some(texture), wrap: image.wrap, ..Material::colored(Vec3::ONE) })
    }

    fn image(&mut self, loader: &mut Loader, part: &str) -> Result<Option<Arc<Texture>>, LoadError> {
        if let Some(known) = self.images.get(part) {
            return Ok(known.clone());
        }
        let decoded = match self.package.read(loader, part) {
            Ok(Some(bytes)) => loader.texture(Path::new(part), Some(&bytes)),
            Ok(None) => Err("it is not in the archive".to_owned()),
            Err(error) if error.kind == LoadErrorKind::Cancelled => return Err(error),
            Err(error) => Err(error.cause),
        };
        let texture = decoded.unwrap_or_else(|cause| {
            loader.warn(None, &format!("cannot load the texture `{}`: {cause}", excerpt(part.as_bytes())));
            None
        });
        self.images.insert(part.to_owned(), texture.clone());
        Ok(texture)
    }

    /// Lays the image from `part` over a colour, as a decal lies on the material below it.
    fn over(
        &mut self,
        loader: &mut Loader,
        part: &str,
        texture: Arc<Texture>,
        background: [u8; 4],
    ) -> Arc<Texture> {
        let key = (part.to_owned(), background);
        if let Some(known) = self.composited.get(&key) {
            return known.clone();
        }
        let level = &texture.levels(None)[0];
        if self.composited_texels + level.width * level.height > MAX_COMPOSITED_TEXELS {
            loader.warn(None, "the layered textures are too large, so some hide the colour below them");
            return texture;
        }
        self.composited_texels += level.width * level.height;
        let srgb = Srgb::tables();
        let below = srgb.decode_rgba(background).with_w(1.0);
        let copy = Texture::from_fn(level.width, level.height, |x, y| {
            let texel = level.texel(srgb, x, level.height - 1 - y);
            srgb.encode_rgba(below.lerp(texel.with_w(1.0), texel.w))
        });
        self.composited.entry(key).or_insert(Arc::new(copy)).clone()
    }
}
