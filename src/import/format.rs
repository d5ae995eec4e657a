//! Detects a file's format and passes the file to the right reader.
//!
//! The contents decide, because files are often misnamed. The extension is used only when the
//! contents are ambiguous.

use std::path::Path;
#[cfg(feature = "formats")]
use std::{fs::File, io::Read};

#[cfg(feature = "formats")]
use flate2::read::MultiGzDecoder;
use memchr::memmem;

use super::loader::Loader;
use super::progress::Phase;
use super::text::{self, Lines, Tokens};
#[cfg(feature = "3mf")]
use super::three_mf;
use super::unsupported::{self, SUPPORTED};
use super::{LoadError, LoadErrorKind, Model, obj};
#[cfg(feature = "formats")]
use super::{gltf, limits, off, ply, stl};

/// The extensions of the formats that rastty reads.
const EXTENSIONS: [&str; 7] = ["obj", "stl", "ply", "off", "3mf", "gltf", "glb"];

/// The file's extension in lower case, ignoring a final `.gz`.
fn extension(name: &Path) -> String {
    let name = name.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

/// Whether a file has the extension of a model. This selects the files to show from a folder.
#[cfg(feature = "cli")]
pub(crate) fn has_model_extension(path: &Path) -> bool {
    EXTENSIONS.contains(&extension(path).as_str())
}

/// Looks at the start of a large file, so that a PLY header with impossible counts is refused before
/// gigabytes are read. Every other problem is left for the full read to report.
#[cfg(feature = "formats")]
pub(super) fn check_start(loader: &Loader, path: &Path) -> Result<(), LoadError> {
    const START_BYTES: u64 = 1 << 16;
    // A pipe has no length, and must not be opened here, because it can be read only once.
    let length = std::fs::metadata(path).map_or(0, |metadata| metadata.len());
    if length <= START_BYTES {
        return Ok(());
    }
    let mut start = Vec::new();
    let outcome = File::open(path).and_then(|file| file.take(START_BYTES).read_to_end(&mut start));
    if outcome.is_ok() && is_ply(&start) { ply::check_start(loader, &start, length) } else { Ok(()) }
}

/// Reads a model in any format. Binary formats are recognised here, and text formats in
/// [`read_text`].
pub(super) fn read(mut loader: Loader, bytes: Vec<u8>) -> Result<Model, LoadError> {
    #[cfg(feature = "formats")]
    let bytes = if bytes.starts_with(b"\x1f\x8b\x08") { gunzip(&loader, &bytes)? } else { bytes };
    loader.progress.begin(Phase::Parsing, bytes.len());
    let extension = extension(Path::new(&loader.name));
    if bytes.starts_with(b"PK\x03\x04") {
        return read_archive(loader, &bytes, &extension);
    }
    let scene = match (extension.as_str(), unsupported::by_signature(&bytes)) {
        #[cfg(feature = "formats")]
        _ if bytes.starts_with(b"glTF") => gltf::read_binary(&mut loader, &bytes),
        #[cfg(feature = "formats")]
        _ if is_ply(&bytes) => ply::read(&mut loader, bytes),
        // The header of a binary STL file can hold any text, even the signature of another format.
        #[cfg(feature = "formats")]
        _ if stl::has_exact_size(&bytes) => stl::read_binary(&mut loader, bytes),
        (_, Some(cause)) => Err(refusal(&loader, cause)),
        #[cfg(feature = "formats")]
        (extension, _) if stl::is_binary(&bytes, extension == "stl") => {
            // Data of any kind can happen to look like a triangle, so the name counts for more.
            match unsupported::by_extension(extension) {
                Some(cause) => Err(refusal(&loader, cause)),
                None => stl::read_binary(&mut loader, bytes),
            }
        }
        (extension, _) => read_text(&mut loader, text::decode(bytes), extension),
    }?;
    loader.finish(scene)
}

/// Reads a ZIP archive, which is the container of 3MF and of several formats that rastty cannot
/// read.
fn read_archive(loader: Loader, bytes: &[u8], extension: &str) -> Result<Model, LoadError> {
    // An archive stores the names of its files uncompressed.
    let is_3mf = extension == "3mf" || memmem::rfind(bytes, b".model").is_some();
    match is_3mf {
        #[cfg(feature = "3mf")]
        true => three_mf::read(loader, bytes),
        #[cfg(not(feature = "3mf"))]
        true => Err(refusal(&loader, "this is a 3MF file, but rastty was built without its `3mf` feature")),
        false => Err(refusal(&loader, unsupported::archive(bytes, extension))),
    }
}

fn read_text(loader: &mut Loader, text: Vec<u8>, extension: &str) -> Result<crate::Scene, LoadError> {
    let start = &text[..text.len().min(4096)];
    if let Some(cause) = unsupported::by_signature(start).or_else(|| unsupported::markup(start, extension)) {
        return Err(refusal(loader, cause));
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
        #[cfg(feature = "formats")]
        _ if off::is_off(&text, extension == "off") => off::read(loader, text),
        #[cfg(not(feature = "formats"))]
        (token, _) if has_facets || matches!(token, b"ply" | b"solid" | b"off" | [b'{', ..]) => {
            Err(loader.error(LoadErrorKind::Unsupported, SUPPORTED))
        }
        _ => read_fallback(loader, text, extension),
    }
}

/// Reads a file that has no signature. OBJ has none, so it is the fallback. But a file that is named
/// as another format and has no OBJ vertices is more likely to be of that format.
fn read_fallback(loader: &mut Loader, text: Vec<u8>, extension: &str) -> Result<crate::Scene, LoadError> {
    let is_binary = text::is_binary(&text[..text.len().min(4096)]);
    let has_vertices = || Lines::new(&text).any(|line| first_token(line) == b"v");
    if let Some(cause) = unsupported::by_extension(extension)
        && (is_binary || !has_vertices())
    {
        return Err(refusal(loader, cause));
    }
    if is_binary {
        let cause = format!("the format is not recognised, or the file is truncated; {SUPPORTED}");
        return Err(loader.error(LoadErrorKind::Unsupported, cause));
    }
    let is_named_otherwise = extension != "obj" && EXTENSIONS.contains(&extension);
    if is_named_otherwise && !first_token(&text).is_empty() && !has_vertices() {
        let cause = format!("the file is named .{extension}, but does not begin like a file of that format");
        return Err(loader.error(LoadErrorKind::Malformed, cause).at(Some(1)));
    }
    obj::read(loader, text)
}

fn refusal(loader: &Loader, cause: impl Into<String>) -> LoadError {
    loader.error(LoadErrorKind::Unsupported, cause).at(Some(1))
}

#[cfg(feature = "formats")]
fn is_ply(bytes: &[u8]) -> bool {
    first_token(bytes).eq_ignore_ascii_case(b"ply")
}

fn first_token(bytes: &[u8]) -> &[u8] {
    Tokens::new(&bytes[..bytes.len().min(4096)]).next().unwrap_or_default()
}

/// The number of bytes that a gzip file or a ZIP archive may expand to.
#[cfg(feature = "formats")]
pub(super) fn unpacked_limit(compressed: &[u8]) -> u64 {
    (compressed.len() as u64 * limits::GZIP_RATIO).clamp(limits::GZIP_MIN_BYTES, limits::FILE_BYTES)
}

/// Decompresses a gzip file, unless it expands to an implausible size.
#[cfg(feature = "formats")]
fn gunzip(loader: &Loader, compressed: &[u8]) -> Result<Vec<u8>, LoadError> {
    let limit = unpacked_limit(compressed);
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
    match loader.read_all(MultiGzDecoder::new(compressed).take(limit + 1), 0) {
        Ok(bytes) if bytes.len() as u64 > limit => Err(too_large()),
        Ok(bytes) => Ok(bytes),
        Err(error) if error.kind == LoadErrorKind::Cancelled => Err(error),
        Err(error) => Err(loader
            .error(LoadErrorKind::Malformed, format!("cannot decompress the gzip data: {}", error.cause))),
    }
}
