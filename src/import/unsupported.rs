//! Recognises the files that rastty cannot read but is likely to be given, so that the error can name
//! the format and say how to convert it.

use memchr::memmem;

/// The end of a message, which says what would have worked.
pub(super) const SUPPORTED: &str = if cfg!(feature = "3mf") {
    "rastty reads OBJ, STL, PLY, OFF, 3MF, glTF and GLB"
} else if cfg!(feature = "formats") {
    "rastty reads OBJ, STL, PLY, OFF, glTF and GLB"
} else {
    "rastty was built without its `formats` feature, so it reads only OBJ"
};

/// A way to convert a model into a format that rastty reads.
#[derive(Clone, Copy)]
enum Converter {
    /// The command-line tool of the Open Asset Import Library.
    Assimp,
    /// A program that opens the file, and the format to export from it.
    Program(&'static str, &'static str),
}

use Converter::{Assimp, Program};

/// A model format that rastty cannot read.
struct Format {
    /// The name, with its article.
    name: &'static str,
    /// The usual extension comes first.
    extensions: &'static [&'static str],
    /// What a file can begin with. One that starts with `<` is the root element of an XML file.
    signatures: &'static [&'static [u8]],
    converter: Converter,
}

const fn format(
    name: &'static str,
    extensions: &'static [&'static str],
    signatures: &'static [&'static [u8]],
    converter: Converter,
) -> Format {
    Format { name, extensions, signatures, converter }
}

const BLENDER: Converter = Program("Blender", "glTF");
const FREECAD: Converter = Program("FreeCAD", "STL");

const FORMATS: &[Format] = &[
    format("an FBX", &["fbx"], &[b"Kaydara FBX", b"; FBX", b"FBXHeaderExtension"], Assimp),
    format("a COLLADA (DAE)", &["dae", "zae"], &[b"<COLLADA"], Assimp),
    format("a USD", &["usd", "usda", "usdc"], &[b"#usda ", b"PXR-USDC"], BLENDER),
    format("a USDZ", &["usdz"], &[], BLENDER),
    format("a Blender", &["blend", "blend1"], &[b"BLENDER_", b"BLENDER-", b"BLENDER17"], BLENDER),
    format("an Alembic", &["abc"], &[b"Ogawa"], BLENDER),
    // IFC files begin like STEP files, so `by_signature` looks at their schema.
    format("an IFC", &["ifc"], &[], Assimp),
    format("a STEP", &["step", "stp", "stpz", "p21"], &[b"ISO-10303"], FREECAD),
    format("an IGES", &["iges", "igs"], &[], FREECAD),
    format("a BREP", &["brep", "brp"], &[b"DBRep_DrawableShape", b"CASCADE Topology"], FREECAD),
    format("a FreeCAD", &["fcstd"], &[], FREECAD),
    format(
        "a VTK",
        &["vtk", "vtp", "vtu", "vts", "vtr", "vti", "vtm", "vtkhdf"],
        &[b"# vtk DataFile", b"<VTKFile"],
        Program("ParaView", "PLY, after the Extract Surface filter"),
    ),
    format("a Gmsh", &["msh"], &[b"$MeshFormat"], Program("Gmsh", "STL")),
    format("a 3D Studio (3DS)", &["3ds"], &[], Assimp),
    format("an AMF", &["amf"], &[b"<amf"], Assimp),
    format("an X3D", &["x3d", "x3dv", "x3db"], &[b"<X3D", b"#X3D V"], Program("MeshLab", "PLY")),
    format("a VRML", &["wrl", "vrml", "wrz"], &[b"#VRML V"], Program("MeshLab", "PLY")),
    format("a DXF", &["dxf"], &[b"AutoCAD Binary DXF"], Assimp),
    format("a DirectX", &["x"], &[b"xof 03"], Assimp),
    format("a LightWave", &["lwo", "lws"], &[], Assimp),
    format("a Quake", &["md2", "md3"], &[b"IDP2", b"IDP3"], Assimp),
    format("a Draco", &["drc"], &[b"DRACO\x01", b"DRACO\x02"], Program("Draco's draco_decoder", "PLY")),
    format("an E57", &["e57"], &[b"ASTM-E57"], Program("CloudCompare", "PLY")),
    format("a MagicaVoxel", &["vox"], &[b"VOX \x96", b"VOX \xc8"], Program("MagicaVoxel", "OBJ")),
    format("an OpenSCAD", &["scad"], &[], Program("OpenSCAD", "STL")),
    format("a Rhino", &["3dm"], &[b"3D Geometry File Format"], Program("Rhino", "OBJ")),
    format("a SketchUp", &["skp"], &[b"\xff\xfe\xff\x0eS\0k\0"], Program("SketchUp", "STL")),
    format("an AutoCAD (DWG)", &["dwg"], &[], Program("AutoCAD", "STL")),
    format("a SolidWorks", &["sldprt", "sldasm"], &[], Program("SolidWorks", "STL")),
    format("an Inventor", &["ipt", "iam"], &[], Program("Inventor", "STL")),
    format("a Fusion", &["f3d", "f3z"], &[], Program("Fusion", "3MF")),
    format("a 3ds Max", &["max"], &[], Program("3ds Max", "OBJ")),
    format("a Maya", &["ma", "mb"], &[b"//Maya ASCII"], Program("Maya", "OBJ")),
    format("a Cinema 4D", &["c4d"], &[], Program("Cinema 4D", "glTF")),
];

/// The first bytes of files that are not models at all, each with a description.
const OTHER_FILES: [(&[u8], &str); 4] = [
    (b"version https://git-lfs", "a Git LFS pointer (run `git lfs pull` to fetch the model)"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"%PDF-", "a PDF document"),
];

impl Format {
    fn message(&self) -> String {
        let advice = match self.converter {
            Assimp => format!("run `assimp export model.{} model.glb`", self.extensions[0]),
            Program(program, target) => format!("open it in {program} and export it as {target}"),
        };
        format!("this is {} file, which rastty cannot read; to convert it, {advice}", self.name)
    }
}

fn not_a_model(what: &str) -> String {
    format!("this is {what}, but {SUPPORTED}")
}

/// The message for a file with this extension, which is in lower case.
pub(super) fn by_extension(extension: &str) -> Option<String> {
    FORMATS.iter().find(|format| format.extensions.contains(&extension)).map(Format::message)
}

/// The message for a file whose first bytes show what it is.
pub(super) fn by_signature(bytes: &[u8]) -> Option<String> {
    let start = &bytes[..bytes.len().min(4096)];
    let trimmed = start.trim_ascii_start();
    let contains = |text: &[u8]| memmem::find(start, text).is_some();
    if let Some((_, what)) = OTHER_FILES.iter().find(|(signature, _)| trimmed.starts_with(signature)) {
        return Some(not_a_model(what));
    }
    if let Some(extension) = by_structure(bytes) {
        return by_extension(extension);
    }
    if trimmed.starts_with(b"ISO-10303") && contains(b"('IFC") {
        return by_extension("ifc");
    }
    if start.starts_with(b"\x28\xb5\x2f\xfd") {
        let advice = "open it in Blender and export it as glTF, or else unpack it with `zstd -d`";
        return Some(format!("this is Zstandard data; if it is a compressed Blender file, {advice}"));
    }
    let matches = |signature: &&[u8]| match signature {
        [b'<', ..] => trimmed.starts_with(b"<") && contains(signature),
        _ => trimmed.starts_with(signature),
    };
    FORMATS.iter().find(|format| format.signatures.iter().any(matches)).map(Format::message)
}

/// The extension of a format that has no fixed first bytes, but whose layout gives it away.
fn by_structure(bytes: &[u8]) -> Option<&'static str> {
    let start = &bytes[..bytes.len().min(128)];
    let mut words = start.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    match bytes {
        // A 3DS file is one chunk, whose header gives the length of the whole file.
        [b'M', b'M', a, b, c, d, ..] if u32::from_le_bytes([*a, *b, *c, *d]) as usize == bytes.len() => {
            Some("3ds")
        }
        [b'F', b'O', b'R', b'M', _, _, _, _, b'L', b'W', b'O', ..] => Some("lwo"),
        // An IGES line has 80 columns, and the last eight hold its section's letter and its number.
        _ if matches!(bytes.get(72..80), Some(b"S      1" | b"S0000001")) => Some("iges"),
        _ if words.next() == Some(b"0") && words.next() == Some(b"SECTION") => Some("dxf"),
        _ => None,
    }
}

/// The message for a web page, or for an XML file whose root element is not a known one.
pub(super) fn markup(start: &[u8], extension: &str) -> Option<String> {
    if !start.trim_ascii_start().starts_with(b"<") {
        return None;
    }
    // A failed download often leaves a web page under the name of the model.
    if memmem::find(&start.to_ascii_lowercase(), b"<html").is_some() {
        return Some(not_a_model("a web page"));
    }
    Some(by_extension(extension).unwrap_or_else(|| not_a_model("a web page or an XML file")))
}

/// The message for a ZIP archive that is not a 3MF file.
pub(super) fn archive(bytes: &[u8], extension: &str) -> String {
    // The name of the first file begins at byte 30, and its length is at byte 26.
    let length = bytes.get(26).map_or(0, |&length| usize::from(length));
    let first_name = bytes.get(30..30 + length).unwrap_or_default();
    let extension = match first_name {
        [.., b'.', b'u', b's', b'd'] | [.., b'.', b'u', b's', b'd', b'a' | b'c'] => "usdz",
        b"Document.xml" => "fcstd",
        _ => extension,
    };
    by_extension(extension)
        .unwrap_or_else(|| "this is a ZIP archive; unpack it, and open the model that is inside".to_owned())
}
