//! Detects a file's format and passes the file to the right reader.
//!
//! The contents decide, because files are often misnamed. The extension is used only when the
//! contents are ambiguous.

use std::path::Path;

#[cfg(feature = "formats")]
use flate2::read::MultiGzDecoder;
use memchr::memmem;

use super::loader::Loader;
use super::progress::Phase;
use super::text::{self, Lines, Tokens};
use super::{LoadError, LoadErrorKind, Model, obj};
#[cfg(feature = "formats")]
use super::{gltf, limits, ply, stl};

const SUPPORTED: &str = if cfg!(feature = "formats") {
    "rastty reads OBJ, STL, PLY, glTF and GLB"
} else {
    "rastty was built without its `formats` feature, so it reads only OBJ"
};

/// The first bytes of files that rastty cannot read but is likely to be given, each with a
/// description for the error message.
const OTHER_SIGNATURES: [(&[u8], &str); 11] = [
    (b"version https://git-lfs", "a Git LFS pointer (run `git lfs pull` to fetch the model)"),
    (b"Kaydara FBX", "an FBX file"),
    (b"; FBX", "an FBX file"),
    (b"BLENDER", "a Blender file"),
    (b"PK\x03\x04", "a ZIP archive, such as 3MF or USDZ"),
    (b"ISO-10303", "a STEP file"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"<?xml", "an XML file, such as COLLADA"),
    (b"<", "a web page or an XML file"),
    (b"OFF", "an OFF file"),
];

/// The file's extension in lower case, ignoring a final `.gz`.
fn extension(name: &Path) -> String {
    let name = name.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

/// Whether a file has the extension of a model. This selects the files to show from a folder.
#[cfg(feature = "cli")]
pub(crate) fn has_model_extension(path: &Path) -> bool {
    ["obj", "stl", "ply", "gltf", "glb"].contains(&extension(path).as_str())
}

/// Reads a model in any format. Binary formats are recognised here, and text formats in
/// [`read_text`].
pub(super) fn read(mut loader: Loader, bytes: Vec<u8>) -> Result<Model, LoadError> {
    #[cfg(feature = "formats")]
    let bytes = if bytes.starts_with(b"\x1f\x8b\x08") { gunzip(&loader, &bytes)? } else { bytes };
    loader.progress.begin(Phase::Parsing, bytes.len());
    let extension = extension(Path::new(&loader.name));
    let scene = match extension.as_str() {
        #[cfg(feature = "formats")]
        _ if bytes.starts_with(b"glTF") => gltf::read_binary(&mut loader, &bytes),
        #[cfg(feature = "formats")]
        _ if first_token(&bytes).eq_ignore_ascii_case(b"ply") => ply::read(&mut loader, bytes),
        #[cfg(feature = "formats")]
        extension if stl::is_binary(&bytes, extension == "stl") => stl::read_binary(&mut loader, bytes),
        extension => read_text(&mut loader, text::decode(bytes), extension),
    }?;
    loader.finish(scene)
}

fn read_text(loader: &mut Loader, text: Vec<u8>, extension: &str) -> Result<crate::Scene, LoadError> {
    let start = &text[..text.len().min(4096)];
    if let Some((_, what)) =
        OTHER_SIGNATURES.iter().find(|(signature, _)| start.trim_ascii_start().starts_with(signature))
    {
        let cause = format!("this is {what}, but {SUPPORTED}");
        return Err(loader.error(LoadErrorKind::Unsupported, cause).at(Some(1)));
    }
    let lower = start.to_ascii_lowercase();
    let has_facets = memmem::find(&lower, b"outer loop").is_some();
    match (&first_token(start).to_ascii_lowercase()[..], extension) {
        #[cfg(feature = "formats")]
        (b"ply", _) => ply::read(loader, text),
        #[cfg(feature = "formats")]
        ([b'{', ..], _) => gltf::read_json(loader, &text, None),
        #[cfg(feature = "formats")]
        (b"solid" | b"facet", _) => stl::read_text(loader, text),
        #[cfg(feature = "formats")]
        _ if has_facets => stl::read_text(loader, text),
        #[cfg(not(feature = "formats"))]
        (token, _) if has_facets || matches!(token, b"ply" | b"solid" | [b'{', ..]) => {
            Err(loader.error(LoadErrorKind::Unsupported, SUPPORTED))
        }
        _ if text::is_binary(start) => {
            let cause = format!("the format is not recognised, or the file is truncated; {SUPPORTED}");
            Err(loader.error(LoadErrorKind::Unsupported, cause))
        }
        // OBJ has no signature, so it is the fallback. But a file that is named as another format
        // and has no OBJ vertices is more likely a damaged file of that format.
        ([_, ..], "ply" | "gltf" | "glb" | "stl")
            if !Lines::new(start).any(|line| line.starts_with(b"v ")) =>
        {
            let cause =
                format!("the file is named .{extension}, but does not begin like a file of that format");
            Err(loader.error(LoadErrorKind::Malformed, cause).at(Some(1)))
        }
        _ => obj::read(loader, text),
    }
}

fn first_token(bytes: &[u8]) -> &[u8] {
    Tokens::new(&bytes[..bytes.len().min(4096)]).next().unwrap_or_default()
}

/// Decompresses a gzip file, unless it expands to an implausible size.
#[cfg(feature = "formats")]
fn gunzip(loader: &Loader, compressed: &[u8]) -> Result<Vec<u8>, LoadError> {
    let limit =
        (compressed.len() as u64 * limits::GZIP_RATIO).clamp(limits::GZIP_MIN_BYTES, limits::FILE_BYTES);
    // The last four bytes state the decompressed size, so most oversized files can be refused at
    // once.
    let claimed = compressed.last_chunk().map_or(0, |&size| u32::from_le_bytes(size));
    let too_large = || {
        let cause = format!(
            "the gzip data is truncated, or expands to more than {} MiB (the limit for its size)",
            limit >> 20
        );
        loader.error(LoadErrorKind::TooLarge, cause)
    };
    if u64::from(claimed) > limit {
        return Err(too_large());
    }
    match loader.read_all(std::io::Read::take(MultiGzDecoder::new(compressed), limit + 1), 0) {
        Ok(bytes) if bytes.len() as u64 > limit => Err(too_large()),
        Ok(bytes) => Ok(bytes),
        Err(error) if error.kind == LoadErrorKind::Cancelled => Err(error),
        Err(error) => Err(loader
            .error(LoadErrorKind::Malformed, format!("cannot decompress the gzip data: {}", error.cause))),
    }
}
