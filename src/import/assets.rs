//! Finds the files that a model names.
//!
//! A name was written on another machine, so it may have backslashes, that machine's absolute
//! path, the wrong case, or a legacy code page.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::error::io_cause;
use super::limits;

/// Where a model's other files are.
pub(super) enum Assets {
    Folder(PathBuf),
    /// Names and contents.
    Embedded(&'static [(&'static str, &'static [u8])]),
}

impl Assets {
    pub fn beside(model: &Path) -> Self {
        Self::Folder(model.parent().unwrap_or(Path::new("")).to_owned())
    }

    /// The regular file that `name` most likely means. `named_in` is the file that gave the name,
    /// if that is not the model itself.
    pub fn find(&self, name: &str, named_in: Option<&Path>) -> Option<PathBuf> {
        let name = name.trim().trim_matches(['"', '\'']);
        let model_folder = match self {
            Self::Folder(folder) => folder.as_path(),
            Self::Embedded(files) => return files.iter().any(|file| file.0 == name).then(|| name.into()),
        };
        let folders = [named_in.and_then(Path::parent), Some(model_folder)];
        let found = spellings(name)
            .find_map(|name| folders.iter().flatten().find_map(|folder| search(folder, &name)));
        // Two ways to one file must count as one file.
        found.map(|path| path.canonicalize().unwrap_or(path))
    }

    /// The contents of a file that [`Self::find`] returned.
    pub fn read(&self, path: &Path) -> Result<Cow<'static, [u8]>, String> {
        if let Self::Embedded(files) = self {
            let file = files.iter().find(|file| Path::new(file.0) == path);
            return file.map(|file| file.1.into()).ok_or_else(|| "no such file".to_owned());
        }
        let read = || {
            let file = File::open(path)?;
            // Files in /proc look regular but may never end. They claim to be empty.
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

/// `name`, also without escapes before its spaces, and what its bytes would mean in other code pages than the one it was read with.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    let (bytes, _, is_unicode) = WINDOWS_1252.encode(name);
    let pages = [GBK, SHIFT_JIS, WINDOWS_1251, EUC_KR, BIG5, WINDOWS_1250];
    let pages = pages.into_iter().filter(move |_| !is_unicode && !name.is_ascii());
    let others = pages.filter_map(move |page| {
        page.decode_without_bom_handling_and_without_replacement(&bytes).map(Cow::into_owned)
    });
    let unescaped = name.contains("\\ ").then(|| name.replace("\\ ", " "));
    std::iter::once(name.to_owned()).chain(unescaped).chain(others)
}

/// Tries the whole path, then ever shorter ends of it, then the usual folders for textures.
fn search(folder: &Path, name: &str) -> Option<PathBuf> {
    const DEEPEST: usize = 16;
    // A path to a network share is never followed: opening it would contact that host.
    let is_share = name.bytes().take(2).filter(|byte| b"/\\".contains(byte)).count() == 2;
    if !is_share && folder.join(name).is_file() {
        return Some(folder.join(name));
    }
    let parts: Vec<&str> =
        name.split(['/', '\\']).filter(|part| !part.is_empty() && !part.contains(':')).collect();
    let file = *parts.last()?;
    let ends = (parts.len().saturating_sub(DEEPEST)..parts.len()).map(|start| parts[start..].to_vec());
    let usual = ["textures", "texture", "tex", "maps", "images"].map(|subfolder| vec![subfolder, file]);
    let mut candidates = ends.chain(usual).chain([vec!["..", "textures", file]]);
    candidates.find_map(|parts| {
        let path = parts.iter().try_fold(folder.to_owned(), |folder, part| entry(&folder, part))?;
        path.is_file().then_some(path)
    })
}

/// The entry of `folder` called `name`, in any case.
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
