//! Tests of the behaviour that all formats share, such as text encodings and precision.

use std::io::Write;

use super::*;

/// One triangle of area 1.125 in each text format.
pub(super) fn samples() -> [(&'static str, String); 5] {
    [
        ("a.obj", "# é\nv 0 0 0\nv 1.5 0 0\nv 0 1.5 0\nf 1 2 3\n".to_owned()),
        ("a.stl", stl::text(&["0 0 0", "1.5 0 0", "0 1.5 0"])),
        ("a.ply", ply::header("ascii", "") + "0 0 0\n1.5 0 0\n0 1.5 0\n3 0 1 2\n"),
        ("a.off", "OFF\n# é\n3 1 0\n0 0 0\n1.5 0 0\n0 1.5 0\n3 0 1 2\n".to_owned()),
        ("a.gltf", gltf::File::with_triangle(1.5).json()),
    ]
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_way_of_saving_text_gives_the_same_model() {
    for (name, text) in samples() {
        let marked = format!("\u{feff}{text}");
        let mut variants: Vec<Vec<u8>> = vec![
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \n\n\t").replace(' ', "\t ").into(),
            text.trim_end().into(),
            gzip(text.as_bytes()),
        ];
        if name != "a.gltf" {
            let reworded = [
                text.to_uppercase(),
                text.replace("1.5", "1,5"),
                text.replace("1.5", "+15D-1"),
                text.replace("1.5 0", "1.5 \\\n0"),
            ];
            variants.extend(reworded.into_iter().chain([text.replace("0\n", "0 # note\n")]).map(Vec::from));
        }
        for (index, bytes) in variants.into_iter().enumerate() {
            for name in [name, &name.to_uppercase(), "nameless", "wrong.obj"] {
                let model = Model::from_bytes(name, bytes.clone())
                    .unwrap_or_else(|error| panic!("variant {index}: {error}"));
                assert_eq!(
                    (summary(&model), model.warnings),
                    ((1, 0, 0, 1.125), vec![]),
                    "{name}, variant {index}"
                );
            }
        }
    }
}

#[test]
fn far_tiny_and_huge_models_keep_their_detail_and_frame_alike() {
    let picture = |name: &str, origin: f64, size: f64| {
        let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.5]]
            .map(|p: [f64; 3]| p.map(|c| format!("{:e}", origin + c * size)).join(" "));
        let text = match name {
            "a.obj" => format!("v {}\nf 1 2 3", corners.join("\nv ")),
            "a.stl" => stl::text(&corners.each_ref().map(String::as_str)),
            "a.off" => format!("OFF 3 1 0\n{}\n3 0 1 2", corners.join("\n")),
            _ => ply::header("ascii", "") + &corners.join("\n") + "\n3 0 1 2",
        };
        let scene = load(name, text).scene;
        render(&scene, &Camera::framing(&scene, 1.0), &Settings::default(), (32, 32)).0
    };
    for name in ["a.obj", "a.stl", "a.ply", "a.off"] {
        let usual = picture(name, 0.0, 1.0);
        assert!(usual.pixels.iter().any(|pixel| pixel[3] == 255));
        for (origin, size) in [(5.4e6, 0.01), (0.0, 1e-30), (0.0, 1e30), (-1e45, 1e40)] {
            assert!(
                crate::testing::worst_difference(&usual, &picture(name, origin, size)) <= 1,
                "{name}: {size} at {origin}"
            );
        }
    }
}

#[test]
fn what_is_no_model_is_refused_with_the_reason() {
    let bomb = gzip(&vec![b' '; 70 << 20]);
    let files: [(&str, &[u8]); 8] = [
        ("a.obj", b"<html>404</html>"),
        ("a.glb", b"version https://git-lfs.github.com/spec/v1"),
        ("a.obj", b"\x01\x02\0\0\0\xff\xfe\x07"),
        ("a.ply", b"hello"),
        ("a.obj", b"# only a comment"),
        ("a.obj.gz", &[&bomb[..99], &bomb[bomb.len() - 8..]].concat()),
        ("a.obj.gz", &[&gzip(TRIANGLE.as_bytes())[..20], &[0; 4]].concat()),
        ("\x1b[2J.obj", b"v 1.#IND 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3"),
    ];
    insta::assert_snapshot!(files.map(|(name, bytes)| error(name, bytes)).join("\n"));
}

#[test]
fn a_cancelled_load_stops() {
    let progress = crate::import::Progress::default();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.obj"), TRIANGLE).unwrap();
    progress.cancel();
    assert_eq!(
        Model::open_with_progress(&folder.path().join("a.obj"), &progress).unwrap_err().kind,
        LoadErrorKind::Cancelled
    );
}
