//! Decodes the kinds of TIFF image that the `image` crate refuses but the `tiff` crate can read:
//! grey with alpha, and YCbCr, which is how a TIFF with JPEG compression usually stores its colours.

use std::io::Cursor;

use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::{Image, Pixels, checked_size, read_widened};
use crate::import::limits::IMAGE_BYTES;

const UNSUPPORTED: &str = "rastty does not read this kind of TIFF image; save it as 8-bit RGB, or as a PNG";

pub(super) fn decode(bytes: &[u8]) -> Result<Image, String> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = IMAGE_BYTES as usize;
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(cause)?.with_limits(limits);
    let (width, height) = checked_size(decoder.dimensions().map_err(cause)?)?;
    const INTERLEAVED: u16 = 1;
    let layout = decoder.find_tag_unsigned(Tag::PlanarConfiguration).map_err(cause)?;
    if layout.unwrap_or(INTERLEAVED) != INTERLEAVED {
        return Err(UNSUPPORTED.to_owned());
    }
    let color_type = decoder.colortype().map_err(cause)?;
    let read = |buffer: &mut [u8]| decoder.read_image_bytes(buffer);
    let pixels = match color_type {
        ColorType::YCbCr(8) => read_widened(width, height, read, from_ycbcr),
        ColorType::Multiband { bit_depth: 8, num_samples: 2 } => {
            read_widened(width, height, read, |[gray, alpha]| [gray, gray, gray, alpha])
        }
        _ => return Err(UNSUPPORTED.to_owned()),
    };
    Ok(Image { width, height, pixels: Pixels::Bytes(pixels.map_err(cause)?) })
}

/// Converts a colour with the coefficients of ITU-R BT.601 over the full range, as JPEG does.
fn from_ycbcr([y, cb, cr]: [u8; 3]) -> [u8; 4] {
    let y = f32::from(y);
    let cb = f32::from(cb) - 128.0;
    let cr = f32::from(cr) - 128.0;
    let rgba = [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb, 255.0];
    rgba.map(|channel| (channel + 0.5) as u8)
}

fn cause(error: TiffError) -> String {
    match error {
        TiffError::UnsupportedError(_) => UNSUPPORTED.to_owned(),
        other => format!("the image cannot be decoded: {other}"),
    }
}
