//! Tests of the OBJ and MTL readers.

use super::*;
use crate::import::{Progress, assets::Assets, loader::Loader};

#[test]
fn elements_of_every_kind() {
    let cases = [
        ("f -3 -2 -1", (1, 0, 0, 0.5)),
        ("vt 0 0\nvn 0 0 1\nf 1 2 3\nf 1/1 2/1 3/1\nf 1//1 2/1/1 3/0/0", (3, 0, 0, 1.5)),
        ("vn -1.#IND00 nan inf\nvt 0.5\nf 1/1/1 2/1/1 3/1/1", (1, 0, 0, 0.5)),
        ("f 1 2 4\nv 0 2 0", (1, 0, 0, 1.0)),
        ("l 1 2 3 1\np 1 2\nf 1 2\nf", (0, 4, 2, 0.0)),
        ("", (0, 0, 3, 0.0)),
        ("usemtl\ng\ns off\nf 1 2 3", (1, 0, 0, 0.5)),
        // An L shape. A fan from its first corner would cover too large an area.
        ("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 2 0 0\nf 4 5 6 7 1 8", (4, 0, 0, 3.0)),
    ];
    for (statements, expected) in cases {
        let model = load("a.obj", format!("{TRIANGLE}{statements}"));
        assert_eq!((summary(&model), model.warnings), (expected, vec![]), "{statements}");
    }
}

#[test]
fn a_concave_polygon_keeps_its_side_and_its_outline() {
    let arrow = load("a.obj", "v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 4 0\nf 1 2 3 4").scene;
    let camera = Camera::looking_at(DVec3::new(2.0, 2.0, 9.0), DVec3::new(2.0, 2.0, 0.0));
    let (_, stats) =
        render(&arrow, &camera, &Settings { draw: Draw::Wire, cull: Cull::Back, ..plain() }, (9, 9));
    assert_eq!((stats.triangles_out(), stats.strokes), (2, 4));
}

#[test]
fn a_few_bad_faces_give_one_warning_with_a_line() {
    let model = load("a.obj", format!("{TRIANGLE}f 1 2 \\\n3\nf 1 2 9\nf 0 1 2\nf 1 x 3"));
    assert_eq!(
        (summary(&model).0, model.warnings),
        (1, vec!["a.obj:6: there is no vertex 9 (the file has 3, numbered from 1); this is the first of 3 faces with problems".to_owned()])
    );
}

#[test]
fn vertex_colours_in_every_form() {
    for color in ["1 0.2 0", "255 51 0", "1 0.2 0 1", "255 51 0 255"] {
        let text =
            TRIANGLE.replace('\n', &format!(" {color}\n")) + "v 2 0 0\nv 3 0 0\nv 2 1 0\nf 1 2 3\nf 4 5 6";
        let model = load("a.obj", text);
        assert_eq!(
            [color_at(&model, 0.2, 0.2), color_at(&model, 2.2, 0.2)],
            [[255, 51, 0], [255; 3]],
            "{color}"
        );
    }
}

#[test]
fn where_the_chunks_are_cut_changes_nothing() {
    let text = include_str!("../../../models/rocket.obj").replace("\nf ", "\r\nf \\\r\n")
        + "s 1\nv 0 0 0 1 0 0\nf -1 -2 -3\nf 1 2 x";
    let read = |chunk_bytes| {
        let progress = Progress::default();
        let mut loader = Loader::new(
            "a.obj",
            Assets::Embedded(&[("rocket.mtl", include_bytes!("../../../models/rocket.mtl"))]),
            &progress,
        );
        let model = crate::import::obj::read_in_chunks(&mut loader, text.clone().into(), chunk_bytes)
            .and_then(|scene| loader.finish(scene))
            .unwrap();
        (
            render(&model.scene, &Camera::framing(&model.scene, 1.0), &Settings::default(), (48, 48)).0,
            model.warnings,
        )
    };
    assert!([1, 37, 1000].into_iter().all(|chunk_bytes| read(chunk_bytes) == read(1 << 30)));
}

fn with_library(statement: &str, library: &[u8], others: &[(&str, &[u8])]) -> Model {
    let text = format!("{TRIANGLE}vt 0 0\nvt 1 0\nvt 0 1\nusemtl Material #2\nf 1/1 2/2 3/3\n{statement}");
    let library = [b"newmtl Material #2\n", library].concat();
    open(
        &[&[("m.obj", text.as_bytes()), ("my lib.mtl", &library), ("other.mtl", b"newmtl x")], others]
            .concat(),
    )
}

#[test]
fn libraries_are_found_however_they_are_named() {
    for names in [
        "my lib.mtl",
        "\"other.mtl\" \"my lib.mtl\"",
        "other.mtl my lib.mtl # note",
        "C:\\Users\\me\\MY LIB.MTL",
        "my\\ lib.mtl",
    ] {
        let model = with_library(&format!("mtllib\t{names}"), b"Kd 1 0 0", &[]);
        assert_eq!((color_at(&model, 0.2, 0.2), model.warnings), ([255, 0, 0], vec![]), "{names}");
    }
    let model = with_library("mtllib none.mtl", b"", &[]);
    let expected =
        "m.obj:9: cannot load the material library `none.mtl`: not found in or near the model's folder";
    assert!(matches!(&model.warnings[..], [warning] if warning.ends_with(expected)));
}

#[test]
fn material_statements_in_every_form() {
    let cases = [
        ("kd 0,2", [51; 3]),
        ("Kd 1 0 0 # red\nd 1\nTr 1", [255, 0, 0]),
        ("Kd 1 0 0\nTr 1\nmap_Kd", [255, 0, 0]),
        ("Kd 1 0 0\nd -halo 0.5", [188, 0, 0]),
        ("Kd 1 0 0\nTr 0.75", [137, 0, 0]),
    ];
    for (statements, color) in cases {
        assert_eq!(
            color_at(&with_library("mtllib my lib.mtl", statements.as_bytes(), &[]), 0.2, 0.2),
            color,
            "{statements}"
        );
    }
}

#[test]
fn textures_are_found_however_they_are_named() {
    let image = four_colors();
    let cases: [(&[u8], &str, Rgb); 7] = [
        (b"tex\\wood.png", "tex/wood.png", [255, 0, 0]),
        (b"\"/home/other/Tex/My Wood.PNG\"", "tex/my wood.png", [255, 0, 0]),
        (b"D:\\art\\wood.png # note", "textures/wood.png", [255, 0, 0]),
        (b"\\\\server\\share\\wood.jpg", "wood.jpg", [255, 0, 0]),
        (b"\xc4\xbe\xcd\xb7\xb0\xe5.png", "木头板.png", [255, 0, 0]),
        (b"-o 0.5 0 0 -bm 1 -clamp on 1.png", "1.png", [0, 255, 0]),
        (b"-s 1 3 wood.png", "wood.png", [0, 0, 255]),
    ];
    for (statement, file, color) in cases {
        let model =
            with_library("mtllib my lib.mtl", &[b"Kd 0 0 0\nmap_Kd ", statement].concat(), &[(file, &image)]);
        assert_eq!(
            (color_at(&model, 0.2, 0.2), model.textures, model.warnings),
            (color, 1, vec![]),
            "{file}"
        );
    }
}

#[test]
fn a_texture_that_is_missing_broken_or_no_regular_file_is_a_warning() {
    for (name, cause) in [
        ("none.png", "not found"),
        ("other.mtl", "the file is not a PNG"),
        ("/dev/zero", "not found"),
        (".", "not found"),
    ] {
        let model = with_library("mtllib my lib.mtl", format!("Kd 1 0 0\nmap_Kd {name}").as_bytes(), &[]);
        assert!(
            model.warnings[0]
                .starts_with(&format!("my lib.mtl:3: cannot load the texture `{name}`: {cause}")),
            "{:?}",
            model.warnings
        );
        assert_eq!((color_at(&model, 0.2, 0.2), model.textures), ([255, 0, 0], 0));
    }
}

/// A PNG with one row of pixels.
fn image_row(pixels: &[[u8; 4]]) -> Vec<u8> {
    let image = image::RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap();
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

#[test]
fn an_opacity_map_cuts_holes_or_blends() {
    const BLACK: [u8; 4] = [0, 0, 0, 255];
    let cases = [
        ("map_d a.png", [BLACK, [255; 4]], [0, 255]),
        ("map_d -o 0.5 a.png", [BLACK, [255; 4]], [255, 0]),
        ("map_d a.png", [BLACK, [255, 255, 255, 0]], [255, 0]),
        ("map_d -imfchan r a.png", [[255, 0, 0, 255], [0, 255, 0, 255]], [255, 0]),
        ("map_d a.png", [[64, 64, 64, 255], [128, 128, 128, 255]], [137, 188]),
        ("map_Kd a.png\nmap_d a.png", [[255, 0, 0, 255], [255, 255, 255, 0]], [255, 0]),
    ];
    for (statements, pixels, reds) in cases {
        let library = format!("Kd 1 0 0\n{statements}");
        let model = with_library("mtllib my lib.mtl", library.as_bytes(), &[("a.png", &image_row(&pixels))]);
        assert_eq!([0.2, 0.7].map(|x| color_at(&model, x, 0.1)[0]), reds, "{statements} {pixels:?}");
    }
}

#[test]
fn emissive_maps_and_normal_maps_change_the_lighting_and_height_maps_do_not() {
    let lit = |statements: &str, pixel: [u8; 4]| {
        let model =
            with_library("mtllib my lib.mtl", statements.as_bytes(), &[("a.png", &image_row(&[pixel]))]);
        let camera = Camera::looking_at(DVec3::new(0.2, 0.2, 2.0), DVec3::new(0.2, 0.2, 0.0));
        render(&model.scene, &camera, &Settings { shade: Shade::Phong, ..plain() }, (1, 1)).0.pixel(0, 0)
    };
    let green = [0, 255, 0, 255];
    assert_eq!(lit("Kd 0 0 0\nmap_Ke a.png", green), lit("Kd 0 0 0\nKe 0 1 0", green));
    assert_eq!(lit("Kd 0 0 0\nKe 1 0.5 1\nmap_Ke a.png", green), lit("Kd 0 0 0\nKe 0 0.5 0", green));

    // The main light is on the left, so a normal that leans to the right gets less of it.
    let leaning = [204, 128, 230, 255];
    let smooth = lit("", leaning);
    for statement in ["norm a.png", "map_Bump -bm 1.0 a.png", "bump a.png -bm 2"] {
        assert!(lit(statement, leaning)[0] + 40 < smooth[0], "{statement}");
    }
    assert_eq!([lit("norm -bm 0 a.png", leaning), lit("bump a.png", [200, 200, 200, 255])], [smooth; 2]);
}

#[test]
fn only_a_closed_surface_has_a_volume() {
    let tetrahedron = format!("{TRIANGLE}v 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\n");
    let volume = |last_face: &str| ModelInfo::of(&load("a.obj", tetrahedron.clone() + last_face)).volume;
    assert_eq!(
        ["f 2 3 4", "v 0 0 1\nf 2 3 5", "f 2 4 3", ""].map(volume),
        [Some(1.0 / 6.0), Some(1.0 / 6.0), None, None]
    );
}
