//! Reads glTF 2.0, either as a JSON file or in the binary GLB container.
//!
//! The JSON is parsed into the structs of [`schema`], and every index is checked where it is used.
//! The `gltf` crate is not used because it panics on some invalid indices and cannot read quantised
//! attributes.
//!
//! The modules follow the layers of the specification. `hierarchy` walks the scene, `nodes` places
//! the meshes, and `cameras` places the cameras. Each mesh consists of `primitive`s with a
//! `material`, and `animation` reads the clips and skins. All of them get their numbers through an
//! `accessor`, which interprets the bytes in `buffers`. Two kinds of compression fit into these
//! layers: `meshopt` replaces the bytes of a buffer view, and `draco` replaces a whole primitive.

mod accessor;
mod animation;
mod buffers;
mod cameras;
#[cfg(feature = "draco")]
mod draco;
mod extensions;
mod hierarchy;
mod json;
mod material;
#[cfg(feature = "meshopt")]
mod meshopt;
mod nodes;
mod primitive;
mod schema;
mod textures;

use super::loader::Loader;
use super::{LoadError, LoadErrorKind, text};
use crate::scene::Scene;
use buffers::Buffers;
use schema::{Document, Overview};

/// Reads a GLB file. It has a 12-byte header (signature, version and length) followed by chunks,
/// each of which starts with its length and its type.
pub(super) fn read_binary(loader: &mut Loader, bytes: &[u8]) -> Result<Scene, LoadError> {
    let malformed = |cause: &str| loader.error(LoadErrorKind::Malformed, cause);
    let truncated = || malformed("the GLB data is shorter than its header says; the file may be truncated");
    let u32_at = |offset: usize| Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize);
    if u32_at(4).is_some_and(|version| version != 2) {
        return Err(loader.error(
            LoadErrorKind::Unsupported,
            "the GLB version is not 2, which is the only one that rastty reads",
        ));
    }
    let end = u32_at(8).filter(|&length| length <= bytes.len()).ok_or_else(truncated)?;
    let mut json = None;
    let mut binary = None;
    let mut offset = 12;
    while offset + 8 <= end {
        let data =
            u32_at(offset).and_then(|length| bytes[offset + 8..].get(..length)).ok_or_else(truncated)?;
        match &bytes[offset + 4..offset + 8] {
            b"JSON" => json = json.or(Some(data)),
            b"BIN\0" => binary = binary.or(Some(data)),
            _ => {}
        }
        offset += 8 + data.len();
    }
    let json = text::decode(json.ok_or_else(|| malformed("the GLB file has no JSON chunk"))?.to_vec());
    read_json(loader, &json, binary)
}

/// Reads the JSON of a glTF file. `binary` is the data chunk, if the JSON came from a GLB file.
pub(super) fn read_json(loader: &mut Loader, json: &[u8], binary: Option<&[u8]>) -> Result<Scene, LoadError> {
    let json = text::name(json);
    let json = json.trim_end_matches(['\0', '\x1a']);
    // Check the version and the required extensions first. If they are unsupported, that is a
    // better explanation than whatever error the rest of the file would give.
    let overview: Overview = json::parse(json).map_err(|error| loader.malformed(error))?;
    if overview.asset.version.as_str().is_some_and(|version| version.starts_with('1')) {
        return Err(
            loader.error(LoadErrorKind::Unsupported, "this is a glTF 1 file, but rastty reads only glTF 2")
        );
    }
    extensions::check_decoders(loader, &overview.extensions_required)?;
    let mut document: Document = json::parse(json).map_err(|error| loader.malformed(error))?;
    hierarchy::place_loose_meshes(&mut document);
    let buffers = Buffers::load(loader, &document, binary);
    let scene = nodes::scene(loader, &buffers, overview.materials.as_array().map_or(&[], Vec::as_slice))?;

    if let Some(lack) = extensions::unsupported(&overview.extensions_required) {
        if scene.instances.is_empty() && !buffers.lacks_a_file() {
            let cause =
                format!("{lack}, so nothing can be drawn; export the model with standard glTF geometry");
            return Err(loader.error(LoadErrorKind::Unsupported, cause));
        }
        loader.warn(None, &format!("{lack}, so the model may look different"));
    }
    Ok(scene)
}

/// Returns `items[index]`, or an error that names the missing item.
fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T, String> {
    items.get(index).ok_or_else(|| format!("there is no {what} {index}"))
}
