//! Tests that a damaged file gives either a picture or a printable error, and never a panic.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::testing::cases;

static SAMPLES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let rich = format!(
        "{TRIANGLE}v 1 1 0 1 0 0\nvt 0 1\nvn 0 0 1\ns 1\nusemtl a\nf 1/1/1 2/1/1 4/1/1 3/1/1\nl 1 2\np -1"
    );
    let others = [
        ("a.obj", rich.into()),
        ("a.stl", stl::binary(2, 2, b"")),
        ("a.ply", ply::binary(true, "\n")),
        ("a.glb", gltf::File::rigged().glb()),
    ];
    let texts = text::samples().into_iter().chain([("a.gltf", gltf::File::rigged().json())]);
    texts.map(|(name, text)| (name, text.into())).chain(others).collect()
});

/// GLB files whose last few hundred bytes are the input of a decoder.
static COMPRESSED: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let meshes = [gltf::File::draco_square(), gltf::File::meshopt_square("KHR_meshopt_compression")];
    let images = gltf::images::samples().map(|image| gltf::File::with_image(&image));
    meshes.iter().chain(&images).map(gltf::File::glb).collect()
});

fn survive(name: &str, bytes: &[u8]) {
    match Model::from_bytes(name, bytes) {
        Ok(mut model) => {
            model.scene.animate(0, 0.7);
            let settings = Settings { draw: Draw::Overlay, ..Settings::default() };
            render(&model.scene, &Camera::framing(&model.scene, 1.0), &settings, (6, 6));
            assert!(
                !ModelInfo::of(&model).rows().is_empty()
                    && !model.warnings.concat().contains(char::is_control)
            );
        }
        Err(error) => {
            assert!(error.to_string().starts_with(name) && !error.to_string().contains(char::is_control))
        }
    }
}

#[test]
fn cut_short_anywhere() {
    for (name, bytes) in SAMPLES.iter() {
        for length in 0..bytes.len() {
            survive(name, &bytes[..length]);
        }
    }
}

fn damage() -> impl Strategy<Value = Vec<u8>> {
    let words = [
        "",
        "0",
        "1",
        "7",
        "-1",
        "4294967295",
        "1e38",
        "1e308",
        "1e-320",
        "nan",
        "\n",
        " ",
        "/",
        "\\\n",
        "\x1b[",
    ];
    prop_oneof![3 => select(words.to_vec()).prop_map(Vec::from), 1 => prop::collection::vec(any::<u8>(), 1..5)]
}

proptest! {
    #![proptest_config(cases(4000))]

    #[test]
    fn mutated_anywhere(sample: Index, edits in prop::collection::vec((any::<Index>(), any::<bool>(), damage()), 1..4)) {
        let (name, mut bytes) = sample.get(&SAMPLES).clone();
        for (place, hits_a_digit, replacement) in edits {
            let at = place.index(bytes.len());
            let at = at + bytes[at..].iter().position(u8::is_ascii_digit).filter(|_| hits_a_digit).unwrap_or(0);
            bytes.splice(at..=at, replacement);
        }
        survive(name, &bytes);
    }
}

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn mutated_inside_compressed_data(sample: Index, edits in prop::collection::vec((1..330usize, any::<u8>()), 1..4)) {
        let mut bytes = sample.get(&COMPRESSED).clone();
        for (from_end, byte) in edits {
            let at = bytes.len() - from_end;
            bytes[at] = byte;
        }
        survive("a.glb", &bytes);
    }
}
