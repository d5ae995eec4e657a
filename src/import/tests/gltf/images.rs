//! Tests of the image formats, and of how a texture chooses among its images.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat};

use super::*;
use crate::color::Srgb;

const ETC1S: &[u8] = include_bytes!("files/four-colors-etc1s.ktx2");
const UASTC: &[u8] = include_bytes!("files/four-colors-uastc.ktx2");
const FOUR_COLORS: [Rgb; 4] = [[0, 0, 255], [255; 3], [255, 0, 0], [0, 255, 0]];

fn encoded(image: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn four_colors_as(format: ImageFormat) -> Vec<u8> {
    encoded(&image::load_from_memory(&four_colors()).unwrap(), format)
}

/// The image of [`four_colors`] in each format that needs a cargo feature.
pub(in crate::import::tests) fn samples() -> [Vec<u8>; 4] {
    [four_colors_as(ImageFormat::WebP), four_colors_as(ImageFormat::Tiff), ETC1S.to_vec(), UASTC.to_vec()]
}

impl File {
    /// A triangle that covers the unit square, and shows `image` on that square.
    pub fn with_image(image: &[u8]) -> Self {
        let mut file = Self::with_triangle(2.0);
        file.primitive()["attributes"]["TEXCOORD_0"] =
            file.floats("VEC2", &[0.0, 1.0, 2.0, 1.0, 0.0, -1.0]).into();
        file.add_texture(image);
        file
    }
}

#[test]
fn webp_tiff_and_ktx2() {
    let textures = [
        json!({ "extensions": { "EXT_texture_webp": { "source": 0 } } }),
        json!({ "source": 0 }),
        json!({ "extensions": { "KHR_texture_basisu": { "source": 0 } } }),
        json!({ "extensions": { "KHR_texture_basisu": { "source": 0 } } }),
    ];
    // ETC1S is lossy even for flat colours.
    let tolerances = [0, 0, 8, 0];
    for ((image, texture), tolerance) in samples().iter().zip(textures).zip(tolerances) {
        let mut file = File::with_image(image);
        file.document["textures"][0] = texture;
        let model = file.load();
        let seen = quarters(&model, 1.0);
        let mut channels = seen.as_flattened().iter().zip(FOUR_COLORS.as_flattened());
        assert!(channels.all(|(seen, wanted)| seen.abs_diff(*wanted) <= tolerance), "{seen:?}");
        assert!(model.warnings.is_empty() && model.textures == 1);
    }
}

#[test]
fn another_image_stands_in_for_one_that_is_missing() {
    let mut file = File::with_image(&four_colors_as(ImageFormat::WebP));
    let missing = file.push("images", json!({ "uri": "missing.png" }));
    file.document["textures"][0] =
        json!({ "source": missing, "extensions": { "EXT_texture_webp": { "source": 0 } } });
    assert_eq!(quarters(&file.load(), 1.0), FOUR_COLORS);
}

#[test]
fn an_image_that_cannot_be_read_gives_one_warning_with_the_reason() {
    let patched =
        |offset: usize, value: u32| [&UASTC[..offset], &value.to_le_bytes(), &UASTC[offset + 4..]].concat();
    let cases = [
        (patched(20, 16_385), "the limit is 16384 pixels"),
        (patched(100, 1), "unpacks to more data than 8x8 pixels need"),
        (patched(36, 6), "a cube map or an array"),
        (patched(12, 43), "not compressed as ETC1S or UASTC"),
        (UASTC[..200].to_vec(), "damaged or truncated"),
        (b"DDS and so on".to_vec(), "does not read DDS images; convert it"),
        (b"version https://git-lfs.github.com".to_vec(), "git lfs pull"),
    ];
    for (image, reason) in cases {
        let warnings = File::with_image(&image).load().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(reason), "{warnings:?}");
    }
}

#[test]
fn only_the_images_that_are_drawn_are_read() {
    let mut file = File::with_image(&[]);
    file.document["images"] = json!([{ "uri": "used.png" }, { "uri": "unused.png" }]);
    file.push("textures", json!({ "source": 1 }));
    file.push("materials", json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 1 } } }));
    file.document["materials"][0]["extensions"] =
        json!({ "KHR_materials_sheen": { "sheenColorTexture": { "index": 1 } } });
    let model = open(&[("a.glb", &file.glb()), ("used.png", &four_colors()), ("unused.png", &four_colors())]);
    assert_eq!(quarters(&model, 1.0), FOUR_COLORS);
    assert!(model.files.len() == 1 && model.files[0].ends_with("used.png"));
}

#[test]
fn every_pixel_layout_keeps_its_bytes() {
    let pixel = |x: u32, y: u32| image::Rgba([40 * x as u8, 70 * y as u8, 9, 255 - (x * y) as u8]);
    let rgba = DynamicImage::from(image::RgbaImage::from_fn(5, 3, pixel));
    let layouts: [DynamicImage; 5] = [
        rgba.to_luma8().into(),
        rgba.to_luma_alpha8().into(),
        rgba.to_rgb8().into(),
        rgba.to_rgba16().into(),
        rgba,
    ];
    for image in layouts {
        let texture = crate::import::images::decode(&encoded(&image, ImageFormat::Png), "".as_ref()).unwrap();
        for (x, y, wanted) in image.to_rgba8().enumerate_pixels() {
            let texel = texture.levels(None)[0].texel(Srgb::tables(), x as usize, 2 - y as usize);
            assert_eq!(Srgb::tables().encode_rgba(texel), wanted.0, "{:?}", image.color());
        }
    }
}

#[test]
fn a_tiff_in_ycbcr() {
    // By the weights of BT.601, these are the luma and chroma of (254, 0, 0).
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut bytes).unwrap();
    encoder.write_image::<tiff::encoder::colortype::YCbCr8>(1, 1, &[76, 85, 255]).unwrap();
    assert_eq!(color_at(&File::with_image(bytes.get_ref()).load(), 0.5, 0.5), [254, 0, 0]);
}
