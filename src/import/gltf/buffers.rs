//! Loads the binary data of a glTF file, which may be in the GLB container, in a data URI, or in
//! separate files. It also keeps count of how much data the file unpacks to.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::item;
#[cfg(feature = "meshopt")]
use super::meshopt::decode as decode_meshopt;
use super::schema::{BufferView, Document, Meshopt};
use crate::import::assets::NOT_FOUND;
use crate::import::loader::Loader;
use crate::import::{LoadError, LoadErrorKind, limits};
use crate::printable::excerpt;

pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    /// Each buffer's data, or the reason why it could not be read. That is reported only if the
    /// buffer is used.
    contents: Vec<Result<Rc<Cow<'a, [u8]>>, String>>,
    /// How many more numbers may be decoded. Without this limit, a small file could use up all
    /// memory by referring to the same data again and again.
    budget: Cell<usize>,
    /// The contents of each buffer view that is compressed, once it has been used.
    decompressed: Vec<OnceCell<Result<Vec<u8>, String>>>,
    /// How many bytes the compressed data has asked to unpack to so far, and how many it may.
    unpacked_bytes: Cell<usize>,
    unpacked_limit: usize,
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
        Self {
            document,
            contents,
            budget: Cell::new(limits::gltf_numbers(size)),
            decompressed: vec![OnceCell::new(); document.buffer_views.len()],
            unpacked_bytes: Cell::new(0),
            unpacked_limit: limits::gltf_unpacked_bytes(size),
        }
    }

    /// Whether the file of some buffer could not be read.
    pub fn lacks_a_file(&self) -> bool {
        let mut buffers = self.document.buffers.iter().zip(&self.contents);
        buffers.any(|(buffer, contents)| buffer.uri.is_some() && contents.is_err())
    }

    /// The bytes of a buffer view, and its stride.
    pub fn view(&self, index: usize) -> Result<(&[u8], usize), String> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        if let Some(meshopt) = &view.extensions.meshopt
            && !self.has_fallback(view)
        {
            let bytes = self.decompressed[index].get_or_init(|| self.decompress(index, meshopt));
            return Ok((bytes.as_ref()?, view.byte_stride));
        }
        Ok((self.slice(index, view.buffer, view.byte_offset, view.byte_length)?, view.byte_stride))
    }

    /// The part of a buffer that the buffer view `view` refers to.
    fn slice(&self, view: usize, buffer: usize, offset: usize, length: usize) -> Result<&[u8], String> {
        let buffer = item(&self.contents, buffer, "buffer")?.as_ref()?;
        let bytes = buffer.get(offset..).and_then(|rest| rest.get(..length));
        bytes.ok_or_else(|| format!("buffer view {view} runs past the end of its buffer"))
    }

    /// Whether a compressed buffer view comes with an uncompressed copy.
    fn has_fallback(&self, view: &BufferView) -> bool {
        let buffer = self.document.buffers.get(view.buffer);
        buffer.is_some_and(|buffer| buffer.uri.is_some()) && self.contents[view.buffer].is_ok()
    }

    fn decompress(&self, view: usize, json: &Meshopt) -> Result<Vec<u8>, String> {
        let source = self.slice(view, json.buffer, json.byte_offset, json.byte_length)?;
        self.reserve_unpacked(json.count.saturating_mul(json.byte_stride))?;
        decode_meshopt(json, source)
            .map_err(|cause| format!("buffer view {view} cannot be decompressed: {cause}"))
    }

    /// Call this before unpacking compressed data to `bytes` bytes. It fails if that would exceed
    /// the limit.
    pub fn reserve_unpacked(&self, bytes: usize) -> Result<(), String> {
        if bytes > self.unpacked_bytes_left() {
            return Err(self.exceed_unpacked_limit());
        }
        self.unpacked_bytes.update(|unpacked| unpacked + bytes);
        self.budget.update(|numbers| {
            numbers.saturating_add(bytes.saturating_mul(limits::NUMBERS_PER_UNPACKED_BYTE))
        });
        Ok(())
    }

    pub fn unpacked_bytes_left(&self) -> usize {
        self.unpacked_limit.saturating_sub(self.unpacked_bytes.get())
    }

    /// Records that the compressed data unpacks to too much, and returns a description of that.
    pub fn exceed_unpacked_limit(&self) -> String {
        self.unpacked_bytes.set(self.unpacked_limit + 1);
        let limit = self.unpacked_limit >> 20;
        format!("the compressed data unpacks to more than {limit} MiB (the limit for its size)")
    }

    /// Refuses the file if its compressed data has exceeded the limit.
    pub fn check_unpacked_size(&self, loader: &Loader) -> Result<(), LoadError> {
        if self.unpacked_bytes.get() <= self.unpacked_limit {
            return Ok(());
        }
        Err(loader.error(LoadErrorKind::TooLarge, self.exceed_unpacked_limit()))
    }

    /// Subtracts `numbers` from the budget, or fails if too little of it is left.
    pub fn charge(&self, numbers: usize) -> Result<(), String> {
        let left = self.budget.get().checked_sub(numbers);
        self.budget.set(left.ok_or("the file describes far more data than it contains")?);
        Ok(())
    }
}

#[cfg(not(feature = "meshopt"))]
fn decode_meshopt(_: &Meshopt, _: &[u8]) -> Result<Vec<u8>, String> {
    Err(crate::import::missing_feature("meshopt data", "meshopt"))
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
