//! glTF 2.0, as JSON or packed into a GLB file.
//!
//! The JSON is read into [`schema`] and every index is checked where it is used. The `gltf` crate
//! would panic on some wrong indices, and cannot read quantised attributes.

mod accessor;
mod animation;
mod buffers;
mod material;
mod nodes;
mod primitive;
mod schema;

use super::error::Malformed;
use super::loader::Loader;
use super::{LoadError, LoadErrorKind, text};
use crate::scene::Scene;
use buffers::Buffers;
use schema::Document;

/// A file may require these. Extensions that it only uses are skipped if they are unknown.
const EXTENSIONS: [&str; 6] = [
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_materials_unlit",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_emissive_strength",
    "EXT_mesh_gpu_instancing",
];

/// A GLB file is a header and chunks, each with its length and its type.
pub(super) fn read_binary(loader: &mut Loader, bytes: &[u8]) -> Result<Scene, LoadError> {
    let fault = |cause: &str| loader.error(LoadErrorKind::Malformed, cause);
    let cut_short = || fault("a header claims more than the file holds; it may be cut short");
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    if word(4).is_some_and(|version| version != 2) {
        return Err(loader.error(LoadErrorKind::Unsupported, "only version 2 of GLB can be read"));
    }
    let end = word(8).filter(|&length| length <= bytes.len()).ok_or_else(cut_short)?;
    let (mut json, mut binary, mut at) = (None, None, 12);
    while at + 8 <= end {
        let data = word(at).and_then(|length| bytes[at + 8..].get(..length)).ok_or_else(cut_short)?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(data)),
            b"BIN\0" => binary = binary.or(Some(data)),
            _ => {}
        }
        at += 8 + data.len();
    }
    let json = text::decode(json.ok_or_else(|| fault("there is no JSON chunk"))?.to_vec());
    read_json(loader, &json, binary)
}

pub(super) fn read_json(loader: &mut Loader, json: &[u8], binary: Option<&[u8]>) -> Result<Scene, LoadError> {
    let json = text::name(json);
    let json = json.trim_end_matches(['\0', '\x1a']);
    let parse_error = |error: serde_json::Error| {
        let cause = error.to_string();
        let cause =
            format!("{}, at column {}", cause.split(" at line ").next().unwrap_or_default(), error.column());
        loader.malformed(Malformed::at(error.line(), cause))
    };
    // What a file needs is looked at first, because it may explain why the rest makes no sense.
    let needs: schema::Needs = serde_json::from_str(json).map_err(parse_error)?;
    let mut lacking = needs.extensions_required;
    lacking.retain(|name| !EXTENSIONS.contains(&name.as_str()));
    if !lacking.is_empty() {
        let cause = format!("it requires the extension {}, which rastty lacks", lacking.join(" and "));
        return Err(loader.error(LoadErrorKind::Unsupported, cause));
    }
    if needs.asset.version.as_str().is_some_and(|version| version.starts_with('1')) {
        return Err(loader.error(LoadErrorKind::Unsupported, "this is glTF 1, and only glTF 2 can be read"));
    }
    let document: Document = serde_json::from_str(json).map_err(parse_error)?;
    let buffers = Buffers::load(loader, &document, binary);
    nodes::scene(loader, &buffers)
}

/// `items[index]`, or a message that says what is missing.
fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T, String> {
    items.get(index).ok_or_else(|| format!("there is no {what} {index}"))
}
