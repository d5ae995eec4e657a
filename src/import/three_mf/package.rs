//! Unpacks the parts of a 3MF file, which is a ZIP archive.

use std::collections::HashMap;
use std::io::Cursor;

use percent_encoding::percent_decode_str;
use zip::ZipArchive;

use super::xml::Document;
use crate::import::format::unpacked_limit;
use crate::import::loader::Loader;
use crate::import::progress::Phase;
use crate::import::{LoadError, LoadErrorKind};
use crate::printable::{excerpt, with_commas};

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The archive's entries, by the [`normalize`]d forms of their names.
    entries: HashMap<String, Entry>,
    /// How many bytes may be unpacked in all, and how many have been.
    limit: u64,
    unpacked: u64,
}

struct Entry {
    index: usize,
    /// The name as the archive spells it, for messages.
    name: String,
}

/// Reduces the spellings of a part's name to one. References differ from the archive's own names in
/// their leading slash, and may differ in case and in percent-encoding.
pub(super) fn normalize(name: &str) -> String {
    let name = percent_decode_str(name.trim()).decode_utf8_lossy().replace('\\', "/").to_lowercase();
    name.trim_start_matches("./").trim_start_matches('/').to_owned()
}

impl<'a> Package<'a> {
    pub fn open(loader: &Loader, bytes: &'a [u8]) -> Result<Self, LoadError> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
            let cause = format!("the ZIP archive cannot be opened, and may be truncated ({error})");
            loader.error(LoadErrorKind::Malformed, cause)
        })?;
        let mut entries = HashMap::new();
        for (index, name) in archive.file_names_raw().enumerate() {
            let name = String::from_utf8_lossy(name).into_owned();
            entries.insert(normalize(&name), Entry { index, name });
        }
        Ok(Self { archive, entries, limit: unpacked_limit(bytes), unpacked: 0 })
    }

    /// The name of the root model part. The package's relationships should give it. If they do not, it
    /// is the model part with the shortest name, which is usually `3D/3dmodel.model`.
    pub fn root(&mut self, loader: &Loader) -> Result<String, LoadError> {
        if let Some(document) = self.document(loader, "_rels/.rels")? {
            for element in document.elements().map_while(Result::ok) {
                let is_model = element.text("Type").is_some_and(|kind| kind.ends_with("/3dmodel"));
                let target = normalize(&element.text("Target").unwrap_or_default());
                if is_model && self.entries.contains_key(&target) {
                    return Ok(target);
                }
            }
        }
        let models = self.entries.keys().filter(|name| name.ends_with(".model"));
        models.min_by_key(|name| (name.len(), *name)).cloned().ok_or_else(|| {
            let cause = "the archive has no model, which a 3MF file usually keeps in `3D/3dmodel.model`";
            loader.error(LoadErrorKind::Malformed, cause)
        })
    }

    pub fn has_gcode(&self) -> bool {
        self.entries.keys().any(|name| name.ends_with(".gcode"))
    }

    /// Unpacks a part that holds text. Returns `None` if there is no such part.
    pub fn document(&mut self, loader: &Loader, name: &str) -> Result<Option<Document>, LoadError> {
        let bytes = self.read(loader, name)?;
        Ok(bytes.map(|bytes| Document::new(&self.entries[name].name, bytes)))
    }

    /// Unpacks the part with this normalised name. Returns `None` if there is no such part.
    pub fn read(&mut self, loader: &Loader, name: &str) -> Result<Option<Vec<u8>>, LoadError> {
        let Some(entry) = self.entries.get(name) else { return Ok(None) };
        let name = excerpt(entry.name.as_bytes());
        let damaged =
            |cause: &str| loader.error(LoadErrorKind::Malformed, format!("cannot unpack `{name}`: {cause}"));
        let file = self.archive.by_index(entry.index).map_err(|error| damaged(&error.to_string()))?;

        let size = file.size();
        if size > self.limit - self.unpacked {
            let cause = format!(
                "`{name}` unpacks to {} bytes, but the limit for an archive of this size is {} MiB in all",
                with_commas(size),
                self.limit >> 20
            );
            return Err(loader.error(LoadErrorKind::TooLarge, cause));
        }
        self.unpacked += size;
        // The `zip` crate stops with an error if the data turns out to be larger than `size`.
        let bytes = match loader.read_all(file, size) {
            Ok(bytes) => bytes,
            Err(error) if error.kind == LoadErrorKind::Cancelled => return Err(error),
            Err(error) => return Err(damaged(&error.cause)),
        };
        loader.progress.begin(Phase::Parsing, bytes.len());
        Ok(Some(bytes))
    }
}
