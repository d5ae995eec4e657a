//! Tests of the errors for formats that rastty cannot read.

use super::*;

#[test]
fn the_contents_name_the_format_whatever_the_file_is_called() {
    let padded = |start: &[u8]| [start, &[0; 200]].concat();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [(&str, Vec<u8>); 15] = [
        ("FBX", padded(b"Kaydara FBX Binary  \0\x1a")),
        ("FBX", b"; FBX 7.4.0 project file\n".into()),
        ("COLLADA", b"<?xml version=\"1.0\"?>\n<COLLADA version=\"1.4.1\">".into()),
        ("COLLADA", utf16("\u{feff}<?xml version=\"1.0\"?>\n<COLLADA version=\"1.4.1\">")),
        ("USD", b"#usda 1.0\ndef Mesh \"m\" {}".into()),
        ("USD", padded(b"PXR-USDC")),
        ("USDZ", three_mf::archive(&[("scene.usdc", b"PXR-USDC")])),
        ("STEP", b"ISO-10303-21;\nHEADER;".into()),
        ("IFC", b"ISO-10303-21;\nFILE_SCHEMA(('IFC4'));".into()),
        ("IGES", format!("{:72}S      1\n", "a part").into()),
        ("VTK", b"# vtk DataFile Version 3.0\n".into()),
        ("VTK", b"<VTKFile type=\"PolyData\">".into()),
        ("Blender", padded(b"BLENDER-v402")),
        ("Blender", padded(b"\x28\xb5\x2f\xfd")),
        ("DXF", b"  0\r\nSECTION\r\n  2\r\nHEADER".into()),
    ];
    for (format, bytes) in files {
        for name in ["nameless", "a.obj", "a.stl"] {
            let error = Model::from_bytes(name, bytes.clone()).unwrap_err();
            assert_eq!(error.kind, LoadErrorKind::Unsupported, "{error}");
            assert!(error.cause.contains(format) && error.cause.contains("export"), "{format}: {error}");
        }
    }
}

#[test]
fn the_extension_names_the_format_when_the_contents_do_not() {
    let archive = three_mf::archive(&[("a.obj", TRIANGLE.as_bytes())]);
    let files: [(&str, &[u8]); 6] = [
        ("a.FBX", b"Objects: {"),
        ("a.sldprt", b"\x01\x02\0\0\x03"),
        ("a.dae", b"<?xml version=\"1.0\"?>"),
        ("a.dae", b"<!DOCTYPE html><html>404"),
        ("a.f3d", &archive),
        ("a.zip", &archive),
    ];
    insta::assert_snapshot!(files.map(|(name, bytes)| error(name, bytes)).join("\n"));
}

#[test]
fn a_readable_model_loads_whatever_it_resembles() {
    assert_eq!(summary(&load("a.fbx", format!("{TRIANGLE}f 1 2 3"))).0, 1);
    let mut bytes = stl::binary(2, 2, b"");
    bytes[..8].copy_from_slice(b"BLENDER-");
    assert_eq!(summary(&load("a.stl", bytes)).0, 2);
}
