//! Loading models in the background, and again when their files change.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, anyhow};

use super::{LoadedModel, Source};
use crate::import::Progress;
use crate::options::Options;

/// A load that is under way. Dropping it calls it off.
pub(crate) struct Job {
    pub progress: Arc<Progress>,
    pub started: Instant,
    outcome: Receiver<Result<LoadedModel>>,
}

impl Job {
    pub fn start(source: Source, options: Options) -> Self {
        let (progress, (sender, outcome)) = (Arc::new(Progress::default()), channel());
        let (watched, threads) = (Arc::clone(&progress), rayon::current_num_threads());
        std::thread::spawn(move || {
            // In the shared pool, a frame could get stuck behind the load's long tasks.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            let load = || LoadedModel::load(&source, &options, &watched);
            sender.send(pool.map_err(anyhow::Error::from).and_then(|pool| pool.install(load))).is_ok()
        });
        Self { progress, started: Instant::now(), outcome }
    }

    /// The outcome, if it comes within `patience`.
    pub fn wait(&self, patience: Duration) -> Option<Result<LoadedModel>> {
        match self.outcome.recv_timeout(patience) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(anyhow!("loading failed"))),
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

type Stamp = Option<(Option<SystemTime>, u64)>;

/// Notices changes to files by looking at them. Unlike the system's notifications, that also works
/// on network drives, and for editors that replace a file.
#[derive(Default)]
pub(super) struct Watch {
    /// Each file, as it was when it was read and at the last look.
    files: Vec<(PathBuf, Stamp, Stamp)>,
}

fn stamp(path: &PathBuf) -> Stamp {
    // A pipe cannot be read twice.
    let metadata = std::fs::metadata(path).ok().filter(std::fs::Metadata::is_file)?;
    Some((metadata.modified().ok(), metadata.len()))
}

impl Watch {
    pub const INTERVAL: Duration = Duration::from_millis(100);

    /// Watches more files, as they are now.
    pub fn add(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        for path in paths {
            if !self.files.iter().any(|file| file.0 == path) {
                let now = stamp(&path);
                self.files.push((path, now, now));
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Whether a file has changed, and has then stayed the same since the last look: a file that
    /// is still being written is not worth reading.
    pub fn has_changed(&mut self) -> bool {
        let mut is_steady = true;
        for (path, _, seen) in &mut self.files {
            let now = stamp(path);
            is_steady &= std::mem::replace(seen, now) == now;
        }
        let has_changed = is_steady && self.files.iter().any(|(_, read, seen)| read != seen);
        if has_changed {
            self.files.iter_mut().for_each(|(_, read, seen)| *read = *seen);
        }
        has_changed
    }
}
