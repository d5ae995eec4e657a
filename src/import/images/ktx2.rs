//! Decodes KTX2 images that are compressed with Basis Universal, in its ETC1S or UASTC form.
//!
//! Only the largest mipmap level is read. The others are computed, as for any other texture.

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};

use super::{Image, Pixels, checked_size};

// The offsets of the header's fields, from the KTX 2.0 specification.
const VK_FORMAT: usize = 12;
const PIXEL_WIDTH: usize = 20;
const PIXEL_HEIGHT: usize = 24;
const LAYER_COUNT: usize = 32;
const FACE_COUNT: usize = 36;
/// The size of the largest level once any Zstandard compression is undone. It has 64 bits.
const UNCOMPRESSED_BYTE_LENGTH: usize = 96;

const DAMAGED: &str = "the KTX2 image is damaged or truncated";
const NOT_BASIS: &str =
    "the KTX2 image is not compressed as ETC1S or UASTC, which are the forms that rastty reads";

pub(super) fn decode(bytes: &[u8]) -> Result<Image, String> {
    let (width, height) = check_header(bytes)?;
    let transcoder = Transcoder::new(bytes).map_err(|_| DAMAGED)?;
    if !matches!(transcoder.source_format(), SourceFormat::Etc1s | SourceFormat::UastcLdr) {
        return Err(NOT_BASIS.to_owned());
    }
    let mut pixels = vec![[0; 4]; width * height];
    transcoder
        .transcode_into(0, TargetFormat::Rgba32, DecodeFlags::NONE, pixels.as_flattened_mut())
        .map_err(|_| DAMAGED)?;
    Ok(Image { width, height, pixels: Pixels::Bytes(pixels) })
}

/// Returns the image's width and height. The transcoder allocates as much memory as the header asks
/// for, so the header is checked first.
fn check_header(bytes: &[u8]) -> Result<(usize, usize), String> {
    let header = bytes.get(..UNCOMPRESSED_BYTE_LENGTH + 8).ok_or(DAMAGED)?;
    let field = |offset: usize| u32::from_le_bytes(header.as_chunks().0[offset / 4]);
    if field(VK_FORMAT) != 0 {
        return Err(NOT_BASIS.to_owned());
    }
    if field(LAYER_COUNT) > 1 || field(FACE_COUNT) > 1 {
        return Err("the KTX2 file is a cube map or an array, rather than a single image".to_owned());
    }
    let (width, height) = checked_size((field(PIXEL_WIDTH), field(PIXEL_HEIGHT)))?;
    // A block of 4 × 4 pixels takes at most 16 bytes.
    let blocks = width.div_ceil(4) * height.div_ceil(4);
    let unpacked = u64::from_le_bytes(header.as_chunks().0[UNCOMPRESSED_BYTE_LENGTH / 8]);
    if unpacked > 16 * blocks as u64 {
        return Err(format!("the KTX2 image unpacks to more data than {width}x{height} pixels need"));
    }
    Ok((width, height))
}
