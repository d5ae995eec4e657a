//! Noticing that files have changed.
//!
//! The watcher polls the files. Unlike the operating system's notifications, polling also works on
//! network drives, and with editors that save by replacing the file.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// What is compared to tell whether a file has changed.
#[derive(Clone, Copy, PartialEq)]
struct FileVersion {
    modified: Option<SystemTime>,
    length: u64,
}

impl FileVersion {
    /// Only a regular file has a version. A pipe has none, because it cannot be read twice.
    fn of(path: &Path) -> Option<Self> {
        let metadata = std::fs::metadata(path).ok()?;
        metadata.is_file().then(|| Self { modified: metadata.modified().ok(), length: metadata.len() })
    }
}

struct WatchedFile {
    path: PathBuf,
    /// The version that the viewer has loaded.
    loaded: Option<FileVersion>,
    /// The version that the last poll found.
    last_seen: Option<FileVersion>,
}

#[derive(Default)]
pub(super) struct FileWatcher {
    files: Vec<WatchedFile>,
}

impl FileWatcher {
    /// Starts to watch those of `paths` that are not watched yet.
    pub fn add(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        for path in paths {
            if !self.files.iter().any(|file| file.path == path) {
                let version = FileVersion::of(&path);
                self.files.push(WatchedFile { path, loaded: version, last_seen: version });
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Whether a file has changed. A change is reported only when the files have stayed the same
    /// between two polls, because a file that is still being written is not worth reading.
    pub fn has_changed(&mut self) -> bool {
        let mut is_being_written = false;
        for file in &mut self.files {
            let version = FileVersion::of(&file.path);
            is_being_written |= version != file.last_seen;
            file.last_seen = version;
        }
        if is_being_written {
            return false;
        }
        let mut has_changed = false;
        for file in &mut self.files {
            has_changed |= file.loaded != file.last_seen;
            file.loaded = file.last_seen;
        }
        has_changed
    }
}
