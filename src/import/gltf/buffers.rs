//! The binary data of a glTF file: in the GLB, in a URI, or in other files.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::item;
use super::schema::Document;
use crate::import::limits;
use crate::import::loader::Loader;
use crate::printable::excerpt;

pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    /// A buffer that cannot be read is a fault only where it is used.
    contents: Vec<Result<Rc<Cow<'a, [u8]>>, String>>,
    /// How many more numbers may be decoded. A small file can name the same data without end.
    pub allowance: Cell<usize>,
}

impl<'a> Buffers<'a> {
    pub fn load(loader: &mut Loader, document: &'a Document, binary: Option<&'a [u8]>) -> Self {
        let mut files = HashMap::new();
        let mut size = binary.map_or(0, <[u8]>::len);
        let mut content = |uri: Option<&str>| {
            let Some(uri) = uri else {
                return binary.map(|bytes| Rc::new(bytes.into())).ok_or("a buffer has no data".to_owned());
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
            read.map_err(|cause| format!("buffer `{}`: {cause}", excerpt(uri.as_bytes())))
        };
        let contents = document.buffers.iter().map(|buffer| content(buffer.uri.as_deref())).collect();
        Self { document, contents, allowance: Cell::new(limits::gltf_numbers(size)) }
    }

    /// The bytes of a buffer view, and its stride.
    pub fn view(&self, index: usize) -> Result<(&[u8], usize), String> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let buffer = item(&self.contents, view.buffer, "buffer")?.as_ref()?;
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        Ok((
            bytes.ok_or_else(|| format!("buffer view {index} claims more than its buffer holds"))?,
            view.byte_stride,
        ))
    }

    /// Takes `numbers` from the allowance.
    pub fn spend(&self, numbers: usize) -> Result<(), String> {
        let left = self.allowance.get().checked_sub(numbers);
        self.allowance.set(left.ok_or("the file describes far more data than it holds")?);
        Ok(())
    }
}

pub(super) enum Resource {
    Inline(Vec<u8>),
    File(PathBuf),
}

/// What a URI stands for. Nothing is fetched from a network.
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
            LENIENT.decode(digits).map(Resource::Inline).map_err(|_| "its base64 is broken".to_owned())
        }
        Some((_, data)) => Ok(Resource::Inline(unescape(data))),
        None => {
            let unescaped = unescape(uri.trim_start_matches("file://"));
            let found = loader
                .assets
                .find(&crate::import::text::name(&unescaped), None)
                .or_else(|| loader.assets.find(uri, None));
            found.map(Resource::File).ok_or_else(|| "not found".to_owned())
        }
    }
}
