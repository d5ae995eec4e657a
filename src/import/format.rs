//! Tells a file's format and hands it to its reader. Content counts before the name.

use std::path::Path;

#[cfg(feature = "formats")]
use flate2::read::MultiGzDecoder;
use memchr::memmem;

use super::loader::Loader;
use super::progress::Phase;
use super::text::{self, Lines, Words};
use super::{LoadError, LoadErrorKind, Model, obj};
#[cfg(feature = "formats")]
use super::{gltf, limits, ply, stl};

const KNOWN: &str = if cfg!(feature = "formats") {
    "rastty reads OBJ, STL, PLY, glTF and GLB"
} else {
    "Without its `formats` feature, rastty reads only OBJ"
};

/// How other files begin that get mistaken for a model, or are one that cannot be read.
const OTHERS: [(&[u8], &str); 11] = [
    (b"version https://git-lfs", "a Git LFS pointer; `git lfs pull` fetches the model"),
    (b"Kaydara FBX", "an FBX file"),
    (b"; FBX", "an FBX file"),
    (b"BLENDER", "a Blender file"),
    (b"PK\x03\x04", "a ZIP archive, such as 3MF or USDZ"),
    (b"ISO-10303", "a STEP file"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"<?xml", "XML, such as COLLADA"),
    (b"<", "a web page or XML"),
    (b"OFF", "an OFF file"),
];

/// The extension in lower case, not counting `.gz`.
fn extension(name: &Path) -> String {
    let name = name.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

/// Whether a file in a folder is taken for a model.
pub(crate) fn has_model_extension(path: &Path) -> bool {
    ["obj", "stl", "ply", "gltf", "glb"].contains(&extension(path).as_str())
}

pub(super) fn read(mut loader: Loader, bytes: Vec<u8>) -> Result<Model, LoadError> {
    #[cfg(feature = "formats")]
    let bytes = if bytes.starts_with(b"\x1f\x8b\x08") { gunzip(&loader, &bytes)? } else { bytes };
    loader.progress.begin(Phase::Parsing, bytes.len());
    let extension = extension(Path::new(&loader.name));
    let scene = match extension.as_str() {
        #[cfg(feature = "formats")]
        _ if bytes.starts_with(b"glTF") => gltf::read_binary(&mut loader, &bytes),
        #[cfg(feature = "formats")]
        _ if first_word(&bytes).eq_ignore_ascii_case(b"ply") => ply::read(&mut loader, bytes),
        #[cfg(feature = "formats")]
        extension if stl::is_binary(&bytes, extension == "stl") => stl::read_binary(&mut loader, bytes),
        extension => read_text(&mut loader, text::decode(bytes), extension),
    }?;
    loader.finish(scene)
}

fn read_text(loader: &mut Loader, text: Vec<u8>, extension: &str) -> Result<crate::Scene, LoadError> {
    let start = &text[..text.len().min(4096)];
    if let Some((_, what)) = OTHERS.iter().find(|(mark, _)| start.trim_ascii_start().starts_with(mark)) {
        return Err(loader.error(LoadErrorKind::Unsupported, format!("this is {what}. {KNOWN}")).at(Some(1)));
    }
    let lower = start.to_ascii_lowercase();
    let has_facets = memmem::find(&lower, b"outer loop").is_some();
    match (&first_word(start).to_ascii_lowercase()[..], extension) {
        #[cfg(feature = "formats")]
        (b"ply", _) => ply::read(loader, text),
        #[cfg(feature = "formats")]
        ([b'{', ..], _) => gltf::read_json(loader, &text, None),
        #[cfg(feature = "formats")]
        (b"solid" | b"facet", _) => stl::read_text(loader, text),
        #[cfg(feature = "formats")]
        _ if has_facets => stl::read_text(loader, text),
        #[cfg(not(feature = "formats"))]
        (word, _) if has_facets || matches!(word, b"ply" | b"solid" | [b'{', ..]) => {
            Err(loader.error(LoadErrorKind::Unsupported, KNOWN))
        }
        _ if text::is_binary(start) => {
            Err(loader.error(LoadErrorKind::Unsupported, format!("not a model, or one cut short. {KNOWN}")))
        }
        ([_, ..], "ply" | "gltf" | "glb" | "stl")
            if !Lines::new(start).any(|line| line.starts_with(b"v ")) =>
        {
            let cause = format!("it does not begin as a .{extension} file does");
            Err(loader.error(LoadErrorKind::Malformed, cause).at(Some(1)))
        }
        _ => obj::read(loader, text),
    }
}

fn first_word(bytes: &[u8]) -> &[u8] {
    Words::new(&bytes[..bytes.len().min(4096)]).next().unwrap_or_default()
}

#[cfg(feature = "formats")]
fn gunzip(loader: &Loader, packed: &[u8]) -> Result<Vec<u8>, LoadError> {
    let most = (packed.len() as u64 * limits::GZIP_RATIO).clamp(limits::GZIP_ALWAYS, limits::FILE_BYTES);
    // The last four bytes give the unpacked size, so most oversized files need no unpacking.
    let claimed = packed.last_chunk().map_or(0, |&size| u32::from_le_bytes(size));
    let too_large = || {
        let cause =
            format!("it is cut short, or unpacks to more than the limit of {} MiB for its size", most >> 20);
        loader.error(LoadErrorKind::TooLarge, cause)
    };
    if u64::from(claimed) > most {
        return Err(too_large());
    }
    match loader.read_all(std::io::Read::take(MultiGzDecoder::new(packed), most + 1), 0) {
        Ok(bytes) if bytes.len() as u64 > most => Err(too_large()),
        Ok(bytes) => Ok(bytes),
        Err(error) if error.kind == LoadErrorKind::Cancelled => Err(error),
        Err(error) => {
            Err(loader.error(LoadErrorKind::Malformed, format!("cannot unpack it: {}", error.cause)))
        }
    }
}
