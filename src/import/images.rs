//! Decodes images into textures.

use std::io::Cursor;
use std::path::Path;

use image::{ColorType, ImageError, ImageFormat, ImageReader, Limits};

use super::limits::TEXTURE_SIDE;
use crate::scene::Texture;

/// Goes by content first, since files get renamed, and then by extension, since TGA has no mark.
pub(super) fn decode(bytes: &[u8], path: &Path) -> Result<Texture, String> {
    const KNOWN: &str = "not a PNG, JPEG, TGA, BMP or HDR image";
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(path));
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format.map_err(|_| KNOWN)?);
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(TEXTURE_SIDE), Some(TEXTURE_SIDE));
    limits.max_alloc = Some(8 * u64::from(TEXTURE_SIDE).pow(2));
    reader.limits(limits);
    let image = reader.decode().map_err(|error| match error {
        ImageError::Limits(_) => format!("larger than the limit of {TEXTURE_SIDE} pixels a side"),
        ImageError::Unsupported(_) => KNOWN.to_owned(),
        other => other.to_string(),
    })?;
    let (width, height) = (image.width() as usize, image.height() as usize);
    if width * height == 0 {
        return Err("the image has no pixels".to_owned());
    }
    // An HDR image is linear light already. Others have sRGB, however many bits they spend on it.
    if matches!(image.color(), ColorType::Rgb32F | ColorType::Rgba32F) {
        let image = image.into_rgba32f();
        return Ok(Texture::from_linear_fn(width, height, |x, y| {
            image.get_pixel(x as u32, y as u32).0.into()
        }));
    }
    let image = image.into_rgba8();
    Ok(Texture::from_fn(width, height, |x, y| image.get_pixel(x as u32, y as u32).0))
}
