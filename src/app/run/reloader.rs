//! Loading the model that the viewer asks for, and reloading models and shaders when their files change.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::watcher::FileWatcher;
use crate::app::model::{LoadJob, LoadProgress, LoadState, LoadedModel, Source};
use crate::app::viewer::Viewer;
use crate::options::Options;

/// A load that takes longer than this gets a progress bar.
const SHORT_LOAD: Duration = Duration::from_millis(200);
/// How often a running load is checked.
const LOAD_POLL_INTERVAL: Duration = Duration::from_millis(10);
/// How often the files are checked for changes.
const FILE_POLL_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Reloader {
    job: Option<LoadJob>,
    model_files: FileWatcher,
    shader_files: FileWatcher,
    next_file_check: Instant,
}

impl Reloader {
    pub fn new() -> Self {
        Self {
            job: None,
            model_files: FileWatcher::default(),
            shader_files: FileWatcher::default(),
            next_file_check: Instant::now(),
        }
    }

    pub fn is_loading(&self) -> bool {
        self.job.is_some()
    }

    /// Starts to load another model, and watches its file in place of the last model's.
    pub fn start_load(&mut self, source: &Source, options: &Options) {
        self.model_files = FileWatcher::default();
        self.model_files.add(source.path());
        self.job = Some(LoadJob::start(source.clone(), options.clone()));
    }

    pub fn cancel_load(&mut self) {
        self.job = None;
    }

    /// The result of the running load, if it is quick enough to need no progress bar.
    pub fn wait_briefly(&self) -> Option<Result<LoadedModel>> {
        self.job.as_ref()?.wait(SHORT_LOAD)
    }

    /// Hands the result of a load to the viewer. An error is returned only if the viewer has nothing
    /// else to show.
    pub fn finish_load(&mut self, viewer: &mut Viewer, result: Result<LoadedModel>) -> Result<()> {
        let has_nothing_else = viewer.playlist.sources.len() == 1 && viewer.loaded.is_empty();
        match result {
            Err(error) if has_nothing_else => return Err(error),
            result => viewer.finish_loading(result),
        }
        self.model_files.add(viewer.loaded.files(&viewer.options));
        self.job = None;
        Ok(())
    }

    /// Starts, follows and finishes loads. Returns whether the viewer has to be drawn again.
    pub fn poll(&mut self, viewer: &mut Viewer) -> Result<bool> {
        let now = Instant::now();
        let is_check_due = now >= self.next_file_check;
        if is_check_due {
            self.next_file_check = now + FILE_POLL_INTERVAL;
        }

        self.shader_files.add(viewer.shaders().files.iter().cloned());
        let have_shaders_changed = is_check_due && self.shader_files.has_changed();
        if have_shaders_changed {
            viewer.reload_shaders();
        }

        if let Some(source) = viewer.playlist.current() {
            if viewer.playlist.state == LoadState::Requested {
                self.start_load(source, &viewer.options);
                viewer.playlist.state = LoadState::Loading(None);
            } else if is_check_due && self.model_files.has_changed() {
                self.job = Some(LoadJob::start(source.clone(), viewer.options.clone()));
                viewer.playlist.state = LoadState::Loading(None);
            }
        }
        if viewer.playlist.state == LoadState::Idle {
            self.cancel_load();
        }
        let has_load_advanced = self.poll_job(viewer)?;
        Ok(have_shaders_changed || has_load_advanced)
    }

    /// When [`Self::poll`] should be called again, if there is anything to wait for.
    pub fn next_poll(&self) -> Option<Instant> {
        if self.is_loading() {
            Some(Instant::now() + LOAD_POLL_INTERVAL)
        } else if self.model_files.is_empty() && self.shader_files.is_empty() {
            None
        } else {
            Some(self.next_file_check)
        }
    }

    /// Returns whether the load has finished or its progress bar has moved.
    fn poll_job(&mut self, viewer: &mut Viewer) -> Result<bool> {
        let Some(job) = &self.job else { return Ok(false) };
        if let Some(result) = job.wait(Duration::ZERO) {
            self.finish_load(viewer, result)?;
            return Ok(true);
        }
        if job.started.elapsed() < SHORT_LOAD {
            return Ok(false);
        }
        let (activity, fraction) = job.progress.state();
        // The bar moves in steps of 2%, so that it does not cause a frame at every poll.
        let fraction = (fraction * 50.0).floor() / 50.0;
        let state = LoadState::Loading(Some(LoadProgress { activity, fraction }));
        let has_moved = viewer.playlist.state != state;
        viewer.playlist.state = state;
        Ok(has_moved)
    }
}
