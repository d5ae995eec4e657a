//! Loads the binary data of a glTF file, which may be in the GLB container, in a data URI, or in
//! separate files.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::item;
use super::schema::Document;
use crate::import::assets::NOT_FOUND;
use crate::import::limits;
use crate::import::loader::Loader;
use crate::printable::excerpt;

pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    /// Each buffer's data, or the reason why it could not be read. That is reported only if the
    /// buffer is used.
    contents: Vec<Result<Rc<Cow<'a, [u8]>>, String>>,
    /// How many more numbers may be decoded. Without this limit, a small file could use up all
    /// memory by referring to the same data again and again.
    pub budget: Cell<usize>,
}

impl<'a> Buffers<'a> {
    pub fn load(loader: &mut Loader, document: &'a Document, binary: Option<&'a [u8]>) -> Self {
        let mut files = HashMap::new();
        let mut size = binary.map_or(0, <[u8]>::len);
        let mut content = |uri: Option<&str>| {
            let Some(uri) = uri else {
                let missing = || "a buffer has no `uri`, and there is no GLB data chunk".to_owned();
                return binary.map(|bytes| Rc::new(bytes.into())).ok_or_else(missing);
            };
            let mut keep = |bytes: Cow<'a, [u8]>| {
                size += bytes.len();
                Rc::new(bytes)
            };
            let read = resolve(loader, uri).and_then(|resource| match resource {
                Resource::Inline(bytes) => Ok(keep(bytes.into())),
                Resource::File(path) => {
                    files.entry(path).or_insert_with_key(|path| loader.read_asset(path).map(keep)).clone()
                }
            });
            read.map_err(|cause| format!("cannot load the buffer `{}`: {cause}", excerpt(uri.as_bytes())))
        };
        let contents = document.buffers.iter().map(|buffer| content(buffer.uri.as_deref())).collect();
        Self { document, contents, budget: Cell::new(limits::gltf_numbers(size)) }
    }

    /// The bytes of a buffer view, and its stride.
    pub fn view(&self, index: usize) -> Result<(&[u8], usize), String> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let buffer = item(&self.contents, view.buffer, "buffer")?.as_ref()?;
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let bytes = bytes.ok_or_else(|| format!("buffer view {index} runs past the end of its buffer"))?;
        Ok((bytes, view.byte_stride))
    }

    /// Subtracts `numbers` from the budget, or fails if too little of it is left.
    pub fn charge(&self, numbers: usize) -> Result<(), String> {
        let left = self.budget.get().checked_sub(numbers);
        self.budget.set(left.ok_or("the file describes far more data than it contains")?);
        Ok(())
    }
}

pub(super) enum Resource {
    Inline(Vec<u8>),
    File(PathBuf),
}

/// Resolves a URI to inline data or to a local file. Nothing is ever fetched from a network.
pub(super) fn resolve(loader: &Loader, uri: &str) -> Result<Resource, String> {
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    let unescape = |text: &str| -> Vec<u8> { percent_encoding::percent_decode_str(text).collect() };
    match uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        Some((kind, data)) if kind.ends_with("base64") => {
            let digits: Vec<u8> = data.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
            LENIENT
                .decode(digits)
                .map(Resource::Inline)
                .map_err(|_| "its data is not valid base64".to_owned())
        }
        Some((_, data)) => Ok(Resource::Inline(unescape(data))),
        None => {
            let unescaped = unescape(uri.trim_start_matches("file://"));
            let name = crate::import::text::name(&unescaped);
            let found = loader.assets.find(&name, None).or_else(|| loader.assets.find(uri, None));
            found.map(Resource::File).ok_or_else(|| NOT_FOUND.to_owned())
        }
    }
}
