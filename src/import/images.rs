//! Decodes images into textures.

#[cfg(feature = "ktx2")]
mod ktx2;
#[cfg(feature = "tiff")]
mod tiff;

use std::io::Cursor;
use std::path::Path;

use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::limits::{IMAGE_BYTES, TEXTURE_SIDE};
use super::{missing_feature, panics};
use crate::scene::Texture;

const KTX2_SIGNATURE: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";
const READABLE: &str = "PNG, JPEG, WebP, KTX2, TIFF, TGA, BMP or HDR";

/// A decoded image, with its top row first.
struct Image {
    width: usize,
    height: usize,
    pixels: Pixels,
}

enum Pixels {
    /// Colours in sRGB, which is what every image has except an HDR one, whatever its bit depth.
    Bytes(Vec<[u8; 4]>),
    /// Colours in linear light.
    Floats(image::Rgba32FImage),
}

/// Decodes an image. The format is detected from the contents, because files get renamed. If that
/// fails, the extension is used, because TGA has no signature.
pub(super) fn decode(bytes: &[u8], path: &Path) -> Result<Texture, String> {
    let Image { width, height, pixels } = panics::catch(|| {
        if bytes.starts_with(KTX2_SIGNATURE) {
            decode_ktx2(bytes)
        } else {
            decode_as(format(bytes, path)?, bytes)
        }
    })?;
    Ok(match pixels {
        Pixels::Bytes(pixels) => Texture::from_pixels(width, height, pixels),
        Pixels::Floats(image) => {
            Texture::from_linear_fn(width, height, |x, y| image.get_pixel(x as u32, y as u32).0.into())
        }
    })
}

#[cfg(feature = "ktx2")]
use ktx2::decode as decode_ktx2;

#[cfg(not(feature = "ktx2"))]
fn decode_ktx2(_: &[u8]) -> Result<Image, String> {
    Err(missing_feature("KTX2 images", "ktx2"))
}

/// Detects the format of an image, and fails if it is not one that rastty reads.
fn format(bytes: &[u8], path: &Path) -> Result<ImageFormat, String> {
    use ImageFormat::{Bmp, Hdr, Jpeg, Png, Tga, Tiff, WebP};
    if bytes.starts_with(b"version https://git-lfs") {
        return Err("the file is a Git LFS pointer; run `git lfs pull` to fetch the image".to_owned());
    }
    match image::guess_format(bytes).or_else(|_| ImageFormat::from_path(path)) {
        Ok(WebP) if !cfg!(feature = "webp") => Err(missing_feature("WebP images", "webp")),
        Ok(Tiff) if !cfg!(feature = "tiff") => Err(missing_feature("TIFF images", "tiff")),
        Ok(format @ (Png | Jpeg | WebP | Tiff | Tga | Bmp | Hdr)) => Ok(format),
        Ok(other) => {
            let name = other.extensions_str().first().unwrap_or(&"unknown").to_uppercase();
            Err(format!("rastty does not read {name} images; convert it to PNG or JPEG"))
        }
        Err(_) => Err(format!("the file is not a {READABLE} image")),
    }
}

fn decode_as(format: ImageFormat, bytes: &[u8]) -> Result<Image, String> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    limits.max_image_width = Some(TEXTURE_SIDE);
    limits.max_image_height = Some(TEXTURE_SIDE);
    limits.max_alloc = Some(IMAGE_BYTES);
    reader.limits(limits);
    let decoder = match reader.into_decoder() {
        #[cfg(feature = "tiff")]
        Err(ImageError::Unsupported(_)) if format == ImageFormat::Tiff => return tiff::decode(bytes),
        other => other.map_err(cause)?,
    };
    let (width, height) = checked_size(decoder.dimensions())?;
    if decoder.total_bytes() > IMAGE_BYTES {
        return Err(format!("the image unpacks to more than the limit of {} GiB", IMAGE_BYTES >> 30));
    }
    let pixels = read_pixels(decoder, width, height).map_err(cause)?;
    Ok(Image { width, height, pixels })
}

fn read_pixels(decoder: impl ImageDecoder, width: usize, height: usize) -> Result<Pixels, ImageError> {
    use ColorType::{L8, La8, Rgb8, Rgb32F, Rgba8, Rgba32F};
    let color_type = decoder.color_type();
    if !matches!(color_type, L8 | La8 | Rgb8 | Rgba8) {
        let image = DynamicImage::from_decoder(decoder)?;
        return Ok(match color_type {
            Rgb32F | Rgba32F => Pixels::Floats(image.into_rgba32f()),
            _ => Pixels::Bytes(image.into_rgba8().as_chunks().0.to_vec()),
        });
    }
    let read = |buffer: &mut [u8]| decoder.read_image(buffer);
    let pixels = match color_type {
        L8 => read_widened(width, height, read, |[gray]| [gray, gray, gray, 255]),
        La8 => read_widened(width, height, read, |[gray, alpha]| [gray, gray, gray, alpha]),
        Rgb8 => read_widened(width, height, read, |[r, g, b]| [r, g, b, 255]),
        _ => read_widened(width, height, read, |rgba| rgba),
    };
    pixels.map(Pixels::Bytes)
}

/// Has `read` decode pixels of `N` bytes each, and widens them to four bytes.
///
/// The largest image takes a gigabyte, so this is done in place. The pixels are decoded into the
/// start of the vector and then spread out, last row first, so that none is overwritten too early.
fn read_widened<const N: usize, E>(
    width: usize,
    height: usize,
    read: impl FnOnce(&mut [u8]) -> Result<(), E>,
    widen: impl Fn([u8; N]) -> [u8; 4],
) -> Result<Vec<[u8; 4]>, E> {
    let mut pixels = vec![[0; 4]; width * height];
    read(&mut pixels.as_flattened_mut()[..N * width * height])?;
    if N < 4 {
        let mut row = vec![[0; N]; width];
        for y in (0..height).rev() {
            row.copy_from_slice(&pixels.as_flattened().as_chunks().0[y * width..][..width]);
            for (wide, &narrow) in pixels[y * width..].iter_mut().zip(&row) {
                *wide = widen(narrow);
            }
        }
    }
    Ok(pixels)
}

/// Checks the width and height in an image's header, before any memory is allocated for its pixels.
fn checked_size((width, height): (u32, u32)) -> Result<(usize, usize), String> {
    if width == 0 || height == 0 {
        Err("the image has no pixels".to_owned())
    } else if width.max(height) > TEXTURE_SIDE {
        Err(too_large())
    } else {
        Ok((width as usize, height as usize))
    }
}

fn too_large() -> String {
    format!("the image is too large; the limit is {TEXTURE_SIDE} pixels on each side")
}

fn cause(error: ImageError) -> String {
    match error {
        ImageError::Limits(_) => too_large(),
        other => format!("the image cannot be decoded: {other}"),
    }
}
