//! Decodes images into textures.

use std::io::Cursor;
use std::path::Path;

use image::{ColorType, ImageError, ImageFormat, ImageReader, Limits};

use super::limits::TEXTURE_SIDE;
use crate::scene::Texture;

/// Decodes an image. The format is detected from the contents, because files get renamed. If that
/// fails, the extension is used, because TGA has no signature.
pub(super) fn decode(bytes: &[u8], path: &Path) -> Result<Texture, String> {
    const UNKNOWN_FORMAT: &str = "the file is not a PNG, JPEG, TGA, BMP or HDR image";
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(path));
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format.map_err(|_| UNKNOWN_FORMAT)?);
    let mut limits = Limits::default();
    limits.max_image_width = Some(TEXTURE_SIDE);
    limits.max_image_height = Some(TEXTURE_SIDE);
    limits.max_alloc = Some(8 * u64::from(TEXTURE_SIDE).pow(2));
    reader.limits(limits);
    let image = reader.decode().map_err(|error| match error {
        ImageError::Limits(_) => {
            format!("the image is too large; the limit is {TEXTURE_SIDE} pixels on each side")
        }
        ImageError::Unsupported(_) => UNKNOWN_FORMAT.to_owned(),
        other => format!("the image cannot be decoded: {other}"),
    })?;
    let (width, height) = (image.width() as usize, image.height() as usize);
    if width * height == 0 {
        return Err("the image has no pixels".to_owned());
    }
    // An HDR image is already in linear light. All other images are in sRGB, whatever their bit
    // depth.
    if matches!(image.color(), ColorType::Rgb32F | ColorType::Rgba32F) {
        let image = image.into_rgba32f();
        return Ok(Texture::from_linear_fn(width, height, |x, y| {
            image.get_pixel(x as u32, y as u32).0.into()
        }));
    }
    let image = image.into_rgba8();
    Ok(Texture::from_fn(width, height, |x, y| image.get_pixel(x as u32, y as u32).0))
}
