//! Tests that load a square with one material, and look at its colours.

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::Vec3;
use serde_json::{Value, json};

use crate::color::Srgb;
use crate::testing::{pixel_camera, plain, render};
use crate::*;

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];

fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}

/// A square of 4 × 4 units, whose texture 0 is one row of `texels`. The u of `TEXCOORD_0` runs from left
/// to right, and that of `TEXCOORD_1` from right to left.
fn square(material: Value, texels: &[[u8; 3]], sampler: Value) -> Model {
    let mut image = Frame::new(texels.len(), 1);
    image.pixels = texels.iter().map(|&[r, g, b]| [r, g, b, 255]).collect();
    let positions = [0, 0, 0, 4, 0, 0, 0, 4, 0, 4, 4, 0];
    let uvs = [0, 1, 1, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0, 0];
    let bytes: Vec<u8> = positions.iter().chain(&uvs).flat_map(|&x| (x as f32).to_le_bytes()).collect();
    let accessor = |kind: &str, offset: usize| json!({ "bufferView": 0, "byteOffset": offset, "type": kind, "componentType": 5126, "count": 4 });
    let attributes = json!({ "POSITION": 0, "TEXCOORD_0": 1, "TEXCOORD_1": 2 });
    let document = json!({
        "asset": { "version": "2.0" },
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": attributes, "mode": 5, "material": 0 }] }],
        "accessors": [accessor("VEC3", 0), accessor("VEC2", 48), accessor("VEC2", 80)],
        "bufferViews": [{ "buffer": 0, "byteLength": bytes.len() }],
        "buffers": [{ "uri": data_uri(&bytes) }],
        "materials": [material],
        "textures": [{ "source": 0, "sampler": 0 }],
        "samplers": [sampler],
        "images": [{ "uri": data_uri(&crate::terminal::graphics::png(&image)) }],
    });
    Model::from_bytes("a.gltf", document.to_string()).unwrap()
}

fn row(model: &Model, settings: &Settings) -> [Rgb; 4] {
    let (frame, _) = render(&model.scene, &pixel_camera(4, 4), settings, (4, 4));
    [0, 1, 2, 3].map(|x| frame.pixel(x, 1))
}

fn lit() -> Settings {
    Settings { shade: Shade::Phong, ..plain() }
}

/// The linear colour of a material whose texture has a single texel.
fn color(material: Value, texel: [u8; 3], settings: &Settings) -> Vec3 {
    Srgb::tables().decode(row(&square(material, &[texel], json!({})), settings)[0])
}

#[track_caller]
fn assert_alike(a: Vec3, b: Vec3) {
    assert!(a.abs_diff_eq(b, 0.01), "{a} {b}");
}

#[test]
fn a_metallic_roughness_map_holds_plain_numbers_in_green_and_blue() {
    let mapped = json!({ "pbrMetallicRoughness": { "metallicRoughnessTexture": { "index": 0 } } });
    let factors = json!({ "pbrMetallicRoughness": { "roughnessFactor": 0.4, "metallicFactor": 0.8 } });
    for shade in [Shade::Flat, Shade::Gouraud, Shade::Phong] {
        let settings = Settings { shade, ..plain() };
        assert_alike(color(mapped.clone(), [0, 102, 204], &settings), color(factors.clone(), RED, &settings));
    }
}

#[test]
fn a_distant_map_shows_its_mean() {
    let mapped = json!({ "pbrMetallicRoughness": { "metallicRoughnessTexture": { "index": 0 } } });
    let stripes = square(mapped.clone(), &[[0, 0, 0], [0, 200, 200]].repeat(10), json!({}));
    assert_eq!(row(&stripes, &lit()), row(&square(mapped, &[[0, 100, 100]], json!({})), &lit()));
}

#[test]
fn occlusion_dims_the_environment_by_its_strength() {
    // From behind, the main light adds nothing.
    let settings = Settings { light: glam::Vec2::new(180.0, 0.0), ..lit() };
    let occluded = |strength: f32, red: u8| {
        let grey = json!({ "baseColorFactor": [0.5, 0.5, 0.5, 1], "metallicFactor": 0 });
        let occlusion = json!({ "index": 0, "strength": strength });
        color(json!({ "pbrMetallicRoughness": grey, "occlusionTexture": occlusion }), [red, 0, 0], &settings)
    };
    let open = occluded(1.0, 255);
    assert!(open.min_element() > 0.1);
    assert_alike(occluded(1.0, 102), open * 0.4);
    assert_alike(occluded(0.5, 0), open * 0.5);
}

#[test]
fn each_map_has_its_own_coordinates_and_transform() {
    let left_is_red = |emissive: Value| {
        let black = json!({ "baseColorFactor": [0, 0, 0, 1], "baseColorTexture": { "index": 0 } });
        let material = json!({ "pbrMetallicRoughness": black, "emissiveFactor": [1, 1, 1], "emissiveTexture": emissive });
        let [red, green, _] = row(&square(material, &[RED, GREEN], json!({ "magFilter": 9728 })), &lit())[0];
        assert!(red.abs_diff(green) > 150);
        red > green
    };
    let shifted = json!({ "KHR_texture_transform": { "offset": [0.5, 0] } });
    assert!(left_is_red(json!({ "index": 0 })));
    assert!(!left_is_red(json!({ "index": 0, "texCoord": 1 })));
    assert!(!left_is_red(json!({ "index": 0, "extensions": shifted })));
    assert!(left_is_red(json!({ "index": 0, "texCoord": 1, "extensions": shifted })));
}

#[test]
fn specular_glossiness_describes_the_same_metal_and_the_same_plastic() {
    let glossy = |diffuse: f32, specular: [f32; 3]| {
        let parameters = json!({
            "diffuseFactor": [diffuse, 0.1, 0.1, 1],
            "specularFactor": specular,
            "glossinessFactor": 0.7,
            "specularGlossinessTexture": { "index": 0 },
        });
        json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": parameters } })
    };
    let metallic = |base: [f32; 4], metallic: u8| json!({ "pbrMetallicRoughness": { "baseColorFactor": base, "metallicFactor": metallic, "roughnessFactor": 0.3 } });
    // The map is in sRGB, where 188 is a half.
    let gold = color(glossy(0.1, [1.0, 1.0, 0.2]), [255, 188, 255], &lit());
    assert_alike(gold, color(metallic([1.0, 0.5, 0.2, 1.0], 1), RED, &lit()));
    let plastic = color(glossy(0.6, [0.04; 3]), [255; 3], &lit());
    assert_alike(plastic, color(metallic([0.6, 0.1, 0.1, 1.0], 0), RED, &lit()));
}

#[test]
fn an_unlit_material_shows_exactly_its_base_colour() {
    let material = json!({
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } },
        "emissiveFactor": [1, 1, 1],
        "extensions": { "KHR_materials_unlit": {} },
    });
    let model = square(material, &[[255, 250, 7]], json!({}));
    for deferred in [false, true] {
        assert_eq!(row(&model, &Settings { deferred, ..lit() })[0], [255, 250, 7]);
    }
}

#[test]
fn glass_shows_what_is_behind_it_unless_it_is_metal() {
    let behind = |metallic: u8, map: u8, shade: Shade| {
        let transmission = json!({ "transmissionFactor": 1, "transmissionTexture": { "index": 0 } });
        // The alpha is ignored, because the alpha mode is `OPAQUE`.
        let material = json!({
            "pbrMetallicRoughness": { "baseColorFactor": [1, 1, 1, 0], "metallicFactor": metallic },
            "extensions": { "KHR_materials_transmission": transmission },
        });
        let settings = Settings { shade, background: Background::Flat(RED), ..plain() };
        let seen = color(material, [map, 0, 0], &settings);
        seen.x - seen.z
    };
    for shade in [Shade::Phong, Shade::Unlit] {
        assert!(behind(0, 255, shade) > 0.85 && behind(0, 0, shade) < 0.1 && behind(1, 255, shade) < 0.1);
    }
}

#[test]
fn a_sampler_keeps_pixel_art_sharp() {
    let reds = |texels: &[[u8; 3]], sampler: Value, filter: Filter| {
        let material = json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } });
        row(&square(material, texels, sampler), &Settings { filter, ..plain() }).map(|color| color[0])
    };
    let sharp = json!({ "magFilter": 9728, "minFilter": 9986 });
    assert_eq!(reds(&[RED, GREEN], sharp.clone(), Filter::Trilinear), [255, 255, 0, 0]);
    assert_eq!(reds(&[RED, GREEN], sharp.clone(), Filter::Bilinear), [225, 225, 137, 137]);
    assert_eq!(reds(&[RED, GREEN], json!({}), Filter::Trilinear), [225, 225, 137, 137]);

    let stripes = [RED, GREEN].repeat(10);
    assert_eq!(reds(&stripes, sharp, Filter::Trilinear), [188; 4]);
    assert_eq!(reds(&stripes, json!({ "minFilter": 9728 }), Filter::Trilinear), [255, 0, 255, 0]);
}

#[test]
fn a_missing_map_leaves_neither_a_glow_nor_a_metal() {
    let material = json!({
        "pbrMetallicRoughness": { "metallicRoughnessTexture": { "index": 7 } },
        "emissiveFactor": [1, 1, 1],
        "emissiveTexture": { "index": 7 },
    });
    let model = square(material, &[RED], json!({}));
    assert_eq!(model.warnings, ["a.gltf: cannot load texture 7: there is no texture 7"]);
    let material = &model.scene.materials[0];
    assert_eq!((material.emissive, material.metallic_roughness.unwrap().metallic), (Vec3::ZERO, 0.0));
}
