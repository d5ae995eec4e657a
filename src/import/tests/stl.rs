//! Tests of the STL reader.

use super::*;

pub(super) fn text(corners: &[&str]) -> String {
    format!(
        "solid vertex é\nfacet normal nan 1.#QNAN 0\nouter loop\nvertex {}\nendloop\nendfacet\nendsolid\n",
        corners.join("\nvertex ")
    )
}

/// A binary file with `records` triangles of area 0.5, whose header says that it has `claimed`.
pub(super) fn binary(claimed: u32, records: u8, trailer: &[u8]) -> Vec<u8> {
    let record = |z: u8| {
        [floats(&[0.0, 0.0, 0.0, 0.0, 0.0, z.into(), 1.0, 0.0, z.into(), 0.0, 1.0, z.into()]), vec![0; 2]]
            .concat()
    };
    [
        format!("{:80}", "solid facet outer loop").as_bytes(),
        &claimed.to_le_bytes(),
        &(0..records).flat_map(record).collect::<Vec<u8>>(),
        trailer,
    ]
    .concat()
}

#[test]
fn several_solids_in_any_layout() {
    let solid = text(&["0 0 0", "1 0 0", "0 1 0"]);
    for text in [
        solid.repeat(2),
        solid.replace("vertex é", "").replace('\n', " ").repeat(2),
        solid.replace("endsolid", "").repeat(2),
    ] {
        let model = load("a.stl", text);
        assert_eq!((summary(&model), model.scene.up), ((2, 0, 0, 1.0), Up::Z));
    }
}

#[test]
fn a_binary_file_loads_whatever_its_header_says() {
    let cases: [(u32, &[u8], bool); 6] = [
        (2, b"", false),
        (2, b"\r\n", false),
        (2, &[0; 100], false),
        (0, b"", true),
        (1, b"", true),
        (3, b"", true),
    ];
    for (claimed, trailer, warns) in cases {
        let model = load("a.stl", binary(claimed, 2, trailer));
        assert_eq!(
            (summary(&model), !model.warnings.is_empty()),
            ((2, 0, 0, 1.0), warns),
            "{claimed} {trailer:?}"
        );
    }
    assert_eq!(summary(&load("nameless", binary(2, 2, b""))).0, 2);
}

#[test]
fn faults() {
    let errors = [
        binary(9, 2, b"cut"),
        binary(u32::MAX, 1, b""),
        binary(0, 0, b""),
        text(&["0 0 0", "1 x 0", "0 1 0"]).into(),
        text(&["0 0 0"]).into(),
    ];
    insta::assert_snapshot!(errors.map(|bytes| error("a.stl", bytes)).join("\n"));
}

#[test]
fn a_solid_that_is_read_in_many_chunks_is_still_closed() {
    let sides = 20_000;
    let rim = |side: u32| libm::sincosf(std::f32::consts::TAU * (side % sides) as f32 / sides as f32);
    let mut bytes = [&[0; 80][..], &(2 * sides).to_le_bytes()].concat();
    for ((a, b), (c, d)) in (0..sides).map(|side| (rim(side), rim(side + 1))) {
        for corners in [[b, a, 0.0, d, c, 0.0, 0.0, 0.0, 1.0], [d, c, 0.0, b, a, 0.0, 0.0, 0.0, 0.0]] {
            bytes.extend([floats(&[0.0; 3]), floats(&corners), vec![0; 2]].concat());
        }
    }
    let cone = load("a.stl", bytes).scene.instances[0].mesh.enclosure;
    assert!(cone.is_closed && (cone.volume - std::f64::consts::PI / 3.0).abs() < 1e-5, "{cone:?}");
}

/// The colours of two triangles side by side, in a file with this header and these attribute bytes.
fn colors(header: &[u8], attributes: [u16; 2]) -> [Rgb; 2] {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(3u32.to_le_bytes());
    // The first triangle is invalid, which must not shift the colours of the others.
    for (x, attribute) in [(f32::NAN, 0x801f), (0.0, attributes[0]), (1.0, attributes[1])] {
        bytes.extend(floats(&[0.0, 0.0, 1.0, x, 0.0, 0.0, x + 1.0, 0.0, 0.0, x, 1.0, 0.0]));
        bytes.extend(attribute.to_le_bytes());
    }
    let model = load("a.stl", bytes);
    [0.2, 1.2].map(|x| color_at(&model, x, 0.2))
}

#[test]
fn viscam_and_magics_colours() {
    assert_eq!(colors(b"VisCAM", [0xfc00, 0x801f]), [RED, BLUE]);
    assert_eq!(colors(b"VisCAM", [0x83e0, 0]), [GREEN, CLAY]);
    assert_eq!(colors(b"VisCAM", [0x8000, 0xffff]), [[0; 3], [255; 3]]);
    let magics = b"STLB COLOR=\x10\x20\x30\xff";
    assert_eq!(colors(magics, [0x001f, 0x7c00]), [RED, BLUE]);
    assert_eq!(colors(magics, [0x0200, 0x801f]), [[0, 132, 0], [0x10, 0x20, 0x30]]);
    assert_eq!(colors(magics, [0, 0]), [[0x10, 0x20, 0x30]; 2]);
    assert_eq!(colors(b"COLOR=\x7f\x7f\x7f MATERIAL=", [0x801f, 0xfc00]), [RED, BLUE]);
}

#[test]
fn junk_in_the_attribute_bytes_is_not_a_colour() {
    for junk in [[0x2020; 2], [0xcccc; 2], [0xffff; 2], [0x8000; 2], [0, 0xcdcd], [1, 2], [0x9a41, 0x3f80]] {
        assert_eq!(colors(b"part", junk), [CLAY; 2], "{junk:x?}");
    }
    assert_eq!(colors(b"COLOR=\x7f\x7f\x7f MATERIAL=", [0, 0]), [CLAY; 2]);
}
