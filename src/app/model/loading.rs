//! Loading a model on a background thread, so that the viewer stays responsive.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use super::{LoadedModel, Source};
use crate::import::Progress;
use crate::options::Options;

/// A load that is running. Dropping the job cancels the load.
pub(crate) struct LoadJob {
    pub progress: Arc<Progress>,
    pub started: Instant,
    receiver: Receiver<Result<LoadedModel>>,
}

impl LoadJob {
    pub fn start(source: Source, options: Options) -> Self {
        let (sender, receiver) = channel();
        let progress = Arc::new(Progress::default());
        let shared_progress = Arc::clone(&progress);
        let threads = rayon::current_num_threads();
        std::thread::spawn(move || {
            // The load gets its own pool. In the shared one, a frame could wait behind its long tasks.
            let result = match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
                Ok(pool) => pool.install(|| LoadedModel::load(&source, &options, &shared_progress)),
                Err(error) => Err(error.into()),
            };
            // Sending fails only if the job was cancelled, and then nobody wants the result.
            let _ = sender.send(result);
        });
        Self { progress, started: Instant::now(), receiver }
    }

    /// The result of the load, if it arrives within `timeout`.
    pub fn wait(&self, timeout: Duration) -> Option<Result<LoadedModel>> {
        match self.receiver.recv_timeout(timeout) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(anyhow!("loading stopped unexpectedly"))),
        }
    }
}

impl Drop for LoadJob {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
