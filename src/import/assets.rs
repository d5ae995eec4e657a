//! Finds the files that a model refers to: material libraries, textures and buffers.
//!
//! The names were written on the author's machine. They may contain backslashes or an absolute path
//! that exists only there, differ in case from the real file, or use a legacy code page.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::error::io_cause;
use super::limits;

/// The cause that is reported when [`Assets::find`] finds nothing.
pub(super) const NOT_FOUND: &str = "not found in or near the model's folder";

/// Where to look for the files that a model refers to.
pub(super) enum Assets {
    Folder(PathBuf),
    /// Files that are compiled into the program, as pairs of name and contents.
    Embedded(&'static [(&'static str, &'static [u8])]),
}

impl Assets {
    pub fn beside(model: &Path) -> Self {
        Self::Folder(model.parent().unwrap_or(Path::new("")).to_owned())
    }

    /// Finds the regular file that `name` most likely refers to. `named_in` is the file that
    /// contains the name, if that is not the model itself. Its folder is searched first.
    pub fn find(&self, name: &str, named_in: Option<&Path>) -> Option<PathBuf> {
        let name = name.trim().trim_matches(['"', '\'']);
        let model_folder = match self {
            Self::Folder(folder) => folder.as_path(),
            Self::Embedded(files) => return files.iter().any(|file| file.0 == name).then(|| name.into()),
        };
        let folders = [named_in.and_then(Path::parent), Some(model_folder)];
        for spelling in spellings(name) {
            for folder in folders.iter().flatten() {
                if let Some(path) = search(folder, &spelling) {
                    // Use the canonical path, so that a file with two names is loaded only once.
                    return Some(path.canonicalize().unwrap_or(path));
                }
            }
        }
        None
    }

    /// The contents of a file that [`Self::find`] returned.
    pub fn read(&self, path: &Path) -> Result<Cow<'static, [u8]>, String> {
        if let Self::Embedded(files) = self {
            let file = files.iter().find(|file| Path::new(file.0) == path);
            return file.map(|file| file.1.into()).ok_or_else(|| NOT_FOUND.to_owned());
        }
        let read = || {
            let file = File::open(path)?;
            // Read no more than the stated size. Some files in /proc look like regular files and
            // never end, but they all state a size of zero.
            let size = file.metadata()?.len();
            if size > limits::FILE_BYTES {
                return Err(std::io::ErrorKind::FileTooLarge.into());
            }
            let mut bytes = Vec::new();
            file.take(size).read_to_end(&mut bytes)?;
            Ok(bytes.into())
        };
        read().map_err(|error| io_cause(&error))
    }
}

/// The spellings to try for a name: the name itself, then the name with `\ ` replaced by a space,
/// then what its bytes would mean in other common code pages.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    let (bytes, _, is_unicode) = WINDOWS_1252.encode(name);
    let code_pages = [GBK, SHIFT_JIS, WINDOWS_1251, EUC_KR, BIG5, WINDOWS_1250];
    let code_pages = code_pages.into_iter().filter(move |_| !is_unicode && !name.is_ascii());
    let others = code_pages.filter_map(move |page| {
        page.decode_without_bom_handling_and_without_replacement(&bytes).map(Cow::into_owned)
    });
    let unescaped = name.contains("\\ ").then(|| name.replace("\\ ", " "));
    std::iter::once(name.to_owned()).chain(unescaped).chain(others)
}

/// Looks for `name` in `folder`. For `C:\art\wood.png`, it tries the whole path, then
/// `art/wood.png`, then `wood.png`, and then the usual texture folders such as `textures/wood.png`.
fn search(folder: &Path, name: &str) -> Option<PathBuf> {
    const MAX_DEPTH: usize = 16;
    // Never open a path to a network share, because that would contact the host.
    let is_network_path = name.bytes().take(2).filter(|byte| b"/\\".contains(byte)).count() == 2;
    if !is_network_path && folder.join(name).is_file() {
        return Some(folder.join(name));
    }
    let parts: Vec<&str> =
        name.split(['/', '\\']).filter(|part| !part.is_empty() && !part.contains(':')).collect();
    let file = *parts.last()?;
    let suffixes = (parts.len().saturating_sub(MAX_DEPTH)..parts.len()).map(|start| parts[start..].to_vec());
    let texture_folders =
        ["textures", "texture", "tex", "maps", "images"].map(|subfolder| vec![subfolder, file]);
    let mut candidates = suffixes.chain(texture_folders).chain([vec!["..", "textures", file]]);
    candidates.find_map(|parts| {
        let path = parts.iter().try_fold(folder.to_owned(), |folder, part| entry(&folder, part))?;
        path.is_file().then_some(path)
    })
}

/// The entry of `folder` that is called `name`, ignoring case if there is no exact match.
fn entry(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let wanted = name.to_lowercase();
    let names = folder.join(".").read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let matching = names.filter(|name| super::text::name(name.as_encoded_bytes()).to_lowercase() == wanted);
    matching.min().map(|name| folder.join(name))
}
