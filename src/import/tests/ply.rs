//! Tests of the PLY reader.

use super::*;

/// A header that declares three vertices with `extra` properties, and one face.
pub(super) fn header(format: &str, extra: &str) -> String {
    let vertex = "element vertex 3\nproperty float x\nproperty float y\nproperty float z";
    format!(
        "ply\nformat {format} 1.0\ncomment é\n{vertex}\n{extra}element face 1\nproperty list uchar int vertex_indices\nend_header\n"
    )
}

/// An orange triangle, with extra properties of several sizes that the reader must skip.
pub(super) fn binary(is_big: bool, line_end: &str) -> Vec<u8> {
    let extra = "property short a\nproperty list uchar double b\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n";
    let ordered = |mut bytes: [u8; 4]| {
        if is_big {
            bytes.reverse();
        }
        bytes
    };
    // The data begins with a byte that looks like a line feed.
    let origin = f32::from_bits(if is_big { 0x0a00_0000 } else { 0x0a });
    let mut bytes: Vec<u8> = header(if is_big { "binary_big_endian" } else { "binary_little_endian" }, extra)
        .replace('\n', line_end)
        .into();
    for position in [[origin, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]] {
        bytes.extend(position.iter().flat_map(|value| ordered(value.to_le_bytes())));
        bytes.extend([9, 9, 1, 9, 9, 9, 9, 9, 9, 9, 9, 255, 128, 0]);
    }
    bytes.push(3);
    bytes.extend((0..3i32).flat_map(|index| ordered(index.to_le_bytes())));
    bytes
}

#[test]
fn both_byte_orders_after_any_line_end() {
    for (is_big, line_end) in
        [false, true].into_iter().flat_map(|is_big| ["\n", "\r\n", "\r"].map(|end| (is_big, end)))
    {
        let model = load("a.ply", binary(is_big, line_end));
        assert_eq!((summary(&model), color_at(&model, 0.2, 0.2)), ((1, 0, 0, 0.5), [255, 128, 0]));
    }
}

#[test]
fn texture_coordinates_on_vertices_or_on_faces() {
    let on_vertices = header("ascii", "property float s\nproperty float t\ncomment TextureFile t.png\n")
        + "0 0 0 0 0\n1 0 0 1 0\n0 1 0 0 1\n3 0 1 2";
    let on_faces = header("ascii", "comment TextureFile t.png\n")
        .replace("end_h", "property list uchar float texcoord\nend_h")
        + "0 0 0\n1 0 0\n0 1 0\n3 0 1 2 6 0 0 1 0 0 1";
    for text in [on_vertices, on_faces] {
        let model = open(&[("a.ply", text.as_bytes()), ("t.png", &four_colors())]);
        assert_eq!([color_at(&model, 0.7, 0.1), color_at(&model, 0.1, 0.7)], [[0, 255, 0], [0, 0, 255]]);
    }
}

#[test]
fn points_edges_strips_and_coloured_faces() {
    let with = |element: &str, rows: &str| {
        let face = "element face 1\nproperty list uchar int vertex_indices\n";
        load("a.ply", header("ascii", "").replace(face, element) + "0 0 0\n1 0 0\n0 1 0\n" + rows)
    };
    assert_eq!(summary(&with("element face 0\nproperty list uchar int vertex_index\n", "")), (0, 0, 3, 0.0));
    assert_eq!(
        summary(&with("element edge 1\nproperty int vertex1\nproperty int vertex2\n", "0 2")),
        (0, 1, 0, 0.0)
    );
    assert_eq!(
        summary(&with("element tristrips 1\nproperty list int int vertex_indices\n", "8 0 1 2 0 -1 0 1 2")),
        (3, 0, 0, 1.5)
    );
    let colored = with(
        "element face 1\nproperty list uchar int vertex_index\nproperty float r\nproperty float g\nproperty float b\n",
        "3 0 1 2 0 1 0.2",
    );
    assert_eq!(color_at(&colored, 0.2, 0.2), [0, 255, 51]);
}

#[test]
fn faults() {
    let head = header("ascii", "");
    let texts = [
        head.replace("vertex 3", "vertex 4000000000"),
        head.replace("float y", "real y"),
        head.replace("end_header", ""),
        head.clone() + "0 0 0\n1 x 0\n0 1 0\n3 0 1 2",
        head.clone() + "0 0 0\n1 0 0\n0 1 0\n3 0 1",
        head + "0 0 0\n1 0 0\n0 1 0\n3 0 1 3",
    ];
    insta::assert_snapshot!(texts.map(|text| error("a.ply", text)).join("\n"));
}

#[test]
fn a_run_of_binary_triangles_may_end_in_a_quad_or_a_fault() {
    let mut bytes =
        b"ply\nformat binary_little_endian 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
        property float z\nelement face 4\nproperty list uchar int vertex_indices\nend_header\n"
            .to_vec();
    bytes.extend(floats(&[0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0, 1.0, 0.0, 0.0, 1.0, 0.0]));
    for face in [&[0, 1, 2][..], &[0, 2, -1], &[0, 1, 2, 3], &[0, 2, 3]] {
        bytes.push(face.len() as u8);
        bytes.extend(face.iter().flat_map(|index: &i32| index.to_le_bytes()));
    }
    let model = load("a.ply", bytes);
    assert_eq!(summary(&model), (4, 0, 0, 4.0));
    assert_eq!(model.warnings, ["a.ply: in face 2, there is no vertex -1 (the file has 4, numbered from 0)"]);
}

#[test]
fn a_run_of_binary_vertices_may_hold_a_fault_or_be_cut_short() {
    let cloud = |values: &[f32]| {
        let header = "ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty float x\n\
            property float y\nproperty float z\nend_header\n";
        Model::from_bytes("a.ply", [header.as_bytes(), &floats(values)].concat())
    };
    let model = cloud(&[1.0, 2.0, 3.0, 0.0, f32::NAN, 0.0, 4.0, 5.0, 6.0]).unwrap();
    let bounds = model.scene.bounds();
    assert_eq!([bounds.min.to_array(), bounds.max.to_array()], [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    assert_eq!(model.warnings[0], "a.ply: in vertex 2, a coordinate is not a finite number");
    let error = cloud(&[0.0; 7]).unwrap_err().to_string();
    assert!(error.ends_with("3 `vertex` rows, but the file is too short to hold them"));
}

const RGB: &str = "property uchar red\nproperty uchar green\nproperty uchar blue\n";

/// A unit square of two triangles. Each list gives the extra properties, and then their values.
fn square(vertex: [&str; 5], face: [&str; 3]) -> String {
    let [vertex_properties, a, b, c, d] = vertex;
    let [face_properties, lower, upper] = face;
    let head = header("ascii", vertex_properties).replace("vertex 3", "vertex 4").replace("face 1", "face 2");
    head.replace("end_h", &format!("{face_properties}end_h"))
        + &format!("0 0 0 {a}\n1 0 0 {b}\n1 1 0 {c}\n0 1 0 {d}\n3 0 1 2 {lower}\n3 0 2 3 {upper}\n")
}

fn halves(model: &Model) -> [Rgb; 2] {
    [color_at(model, 0.8, 0.2), color_at(model, 0.2, 0.8)]
}

#[test]
fn texnumber_chooses_each_face_s_texture() {
    let mut yellow = Frame::new(1, 1);
    yellow.pixels = vec![[255, 255, 0, 255]];
    let yellow = crate::terminal::graphics::png(&yellow);
    let names = "comment TextureFile four.png\ncomment TextureFile yellow.png\n";
    let properties = "property list uchar float texcoord\nproperty int texnumber\n";
    for (upper, expected) in [("0", BLUE), ("-1", CLAY), ("7", CLAY)] {
        let text = square(
            [names, "", "", "", ""],
            [properties, "6 0 0 1 0 1 1 1", &format!("6 0 0 1 1 0 1 {upper}")],
        );
        let model =
            open(&[("a.ply", text.as_bytes()), ("four.png", &four_colors()), ("yellow.png", &yellow)]);
        assert_eq!((halves(&model), model.textures), ([[255, 255, 0], expected], 2));
    }
}

#[test]
fn of_face_and_vertex_colours_the_kind_that_says_more_is_shown() {
    let [white, red, blue] = ["255 255 255", "255 0 0", "0 0 255"];
    let shown = |vertex: &str, lower: &str, upper: &str| {
        halves(&load("a.ply", square([RGB, vertex, vertex, vertex, vertex], [RGB, lower, upper])))
    };
    assert_eq!(shown(white, red, blue), [RED, BLUE]);
    assert_eq!(shown("192 192 192", red, red), [RED, RED]);
    assert_eq!(shown(blue, white, white), [BLUE, BLUE]);
    let both = load("a.ply", square([RGB, blue, blue, blue, white], [RGB, red, white]));
    assert_eq!(halves(&both)[0], BLUE);
}

#[test]
fn edges_have_their_own_colours() {
    let edges = format!("element edge 3\nproperty int vertex1\nproperty int vertex2\n{RGB}");
    let white = "255 255 255";
    let text =
        square([RGB, white, white, white, white], [&edges, "", ""]) + "0 1 255 0 0\n0 9 0 255 0\n1 2 0 0 255";
    let scene = load("a.ply", text).scene;
    let lines = &scene.instances[0];
    let color = |face: &crate::scene::cluster::Face| {
        scene.materials[lines.first_material + usize::from(face.material)].color
    };
    let colors: Vec<[f32; 4]> =
        lines.mesh.clusters[0].faces.iter().map(|face| color(face).to_array()).collect();
    assert_eq!(colors, [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]]);
}

#[test]
fn there_can_be_more_face_colours_than_materials() {
    let faces = 66_000;
    let head = header("binary_little_endian", "").replace("vertex 3", &format!("vertex {}", faces + 2));
    let mut bytes: Vec<u8> =
        head.replace("face 1", &format!("face {faces}")).replace("end_h", &format!("{RGB}end_h")).into();
    // A strip of triangles, in which triangle n covers (n + 1, 0.5) and has the colour n.
    for vertex in 0..faces + 2 {
        bytes.extend(floats(&[vertex as f32, (vertex % 2) as f32, 0.0]));
    }
    for face in 0..faces as u32 {
        bytes.push(3);
        bytes.extend([face, face + 1, face + 2].map(u32::to_le_bytes).concat());
        bytes.extend(&face.to_be_bytes()[1..]);
    }
    let model = load("a.ply", bytes);
    assert_eq!([color_at(&model, 259.0, 0.5), color_at(&model, 65_795.0, 0.5)], [[0, 1, 2], [1, 1, 2]]);
}

#[test]
fn counts_are_checked_before_the_body_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ply");
    std::fs::write(&path, header("binary_little_endian", "").replace("face 1", "face 200000001")).unwrap();
    std::fs::File::options().write(true).open(&path).unwrap().set_len(201_000_000).unwrap();
    // Reading the body of a cancelled load would give another error.
    let progress = crate::import::Progress::default();
    progress.cancel();
    let error = Model::open_with_progress(&path, &progress).unwrap_err();
    assert_eq!((error.kind, error.line), (LoadErrorKind::TooLarge, Some(8)));
}
