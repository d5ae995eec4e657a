//! Tests of the OFF reader.

use super::*;

const CORNERS: &str = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";

#[test]
fn every_form_of_the_header() {
    let headers = [
        "OFF\n4 1 0",
        "OFF4 1 0",
        "OFF 4 1 4",
        "# a square\n\nOFF\n# counts\n4 1",
        "4 1 0",
        "nOFF\n3\n4 1 0",
        "off\n4\n1\n4",
    ];
    for header in headers {
        let model = load("a.off", format!("{header}\n{CORNERS}4 0 1 2 3\n"));
        assert_eq!((summary(&model), model.warnings), ((2, 0, 0, 1.0), vec![]), "{header}");
    }
}

#[test]
fn homogeneous_and_flat_coordinates() {
    assert_eq!(summary(&load("a.off", "4OFF 3 1 0\n0 0 0 1\n4 0 0 2\n0 1 0 0.5\n3 0 1 2")), (1, 0, 0, 2.0));
    assert_eq!(summary(&load("a.off", "nOFF 2 3 1 0\n0 0\n2 0\n0 2\n3 0 1 2")), (1, 0, 0, 2.0));
}

#[test]
fn point_clouds_edges_and_points() {
    assert_eq!(summary(&load("a.off", format!("OFF 4 0 0\n{CORNERS}"))), (0, 0, 4, 0.0));
    assert_eq!(
        summary(&load("a.off", format!("OFF 4 3 0\n{CORNERS}3 0 1 2\n2 0 3 1 0 0\n1 3"))),
        (1, 1, 1, 0.5)
    );
}

#[test]
fn every_form_of_a_face_colour() {
    let cases = [
        (["255 51 0", "0 0 255 255"], [[255, 51, 0], BLUE]),
        (["1.0 0.2 0.0 1.0", "0 0 1"], [[255, 51, 0], BLUE]),
        (["1.0 0.0 0.0", "0 0 255 # both kinds"], [RED, BLUE]),
        (["1 0 0", "0 0 255"], [[1, 0, 0], BLUE]),
        (["255 0 0", ""], [RED, CLAY]),
        (["0", "2"], [CLAY, [0x4a, 0x86, 0xd9]]),
    ];
    for ([lower, upper], expected) in cases {
        let model = load("a.off", format!("OFF\n4 2 0\n{CORNERS}3 0 1 2 {lower}\n3 0 2 3 {upper}"));
        assert_eq!([color_at(&model, 0.8, 0.2), color_at(&model, 0.2, 0.8)], expected, "{lower}, {upper}");
    }
}

#[test]
fn vertex_colours_beside_normals_and_texture_coordinates() {
    let cases = [
        ("COFF", "255 51 0"),
        ("COFF", "1 0.2 0 1"),
        ("CNOFF", "0 0 1 255 51 0 255"),
        ("NCOFF", "255 51 0 255 0 0 1"),
        ("STCNOFF", "0.0 0.6 0.8 255 51 0 0.5 0.5"),
    ];
    for (keyword, extra) in cases {
        let vertices = CORNERS.replace('\n', &format!(" {extra}\n"));
        let model = load("nameless", format!("{keyword}\n4 1 0\n{vertices}4 0 1 2 3"));
        assert_eq!(color_at(&model, 0.8, 0.2), [255, 51, 0], "{keyword} {extra}");
    }
}

#[test]
fn faults() {
    let texts = [
        "OFF\n".to_owned(),
        "OFF\n-4 1 0".to_owned(),
        "OFF BINARY\n\0\0\0\x04".to_owned(),
        "nOFF 4\n1 0 0\n0 0 0 0".to_owned(),
        "a square".to_owned(),
        format!("OFF\n4000000000 1 0\n{CORNERS}"),
        format!("OFF\n4 1 0\n{}3 0 1 2", CORNERS.replace("1 1", "1 x")),
        format!("OFF\n4 2 0\n{CORNERS}3 0 1 2\n"),
        format!("OFF\n4 1 0\n{CORNERS}3 0 1 4"),
    ];
    insta::assert_snapshot!(texts.map(|text| error("a.off", text)).join("\n"));
}
