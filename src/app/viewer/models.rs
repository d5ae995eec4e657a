//! Moving through the playlist, and taking in models and shaders that have been loaded.

use anyhow::Result;

use super::Viewer;
use crate::app::model::{LoadState, LoadedModel};

impl Viewer {
    /// Requests the model that is `offset` places further on in the playlist.
    pub fn switch_model(&mut self, offset: isize) {
        let playlist = &mut self.playlist;
        let count = playlist.sources.len() as isize;
        if count < 2 {
            self.notice = Some("There is no other model to show".to_owned());
            return;
        }
        playlist.index = (playlist.index as isize + offset).rem_euclid(count) as usize;
        playlist.state = LoadState::Requested;
        // The next model is unlikely to have an animation clip of the same name.
        self.options.clip = None;
    }

    /// Goes back to the model on the screen. If there is nothing else to show, the viewer quits.
    pub fn cancel_loading(&mut self) {
        let playlist = &mut self.playlist;
        playlist.state = LoadState::Idle;
        self.notice = Some("Loading was cancelled".to_owned());
        match playlist.sources.iter().position(|source| *source == self.loaded.source) {
            Some(shown) if !self.loaded.is_empty() => playlist.index = shown,
            _ => self.has_quit = playlist.sources.len() == 1,
        }
    }

    /// Takes the result of a load. Reloading a model keeps the camera where it is, and a reload
    /// that fails keeps the old model too.
    pub fn finish_loading(&mut self, result: Result<LoadedModel>) {
        let Some(source) = self.playlist.current().cloned() else { return };
        let is_reload = source == self.loaded.source && !self.loaded.is_empty();
        self.playlist.state = LoadState::Idle;
        self.load_error = result.as_ref().err().map(|error| format!("{error:#}"));
        match result {
            Ok(loaded) => self.loaded = loaded,
            Err(_) if is_reload => return,
            Err(_) => self.loaded = LoadedModel::empty(source),
        }
        self.shows_warning = true;
        self.instruments.cull_view = None;
        for viewport in &mut self.viewports {
            viewport.invalidate();
        }
        if is_reload {
            self.notice = Some(format!("Reloaded {}", self.loaded.source.name()));
        } else {
            self.notice = None;
            self.reset_camera();
        }
    }

    /// Reads the shader files again.
    pub fn reload_shaders(&mut self) {
        for viewport in &mut self.viewports {
            viewport.shaders.reload(&self.options);
            viewport.invalidate();
        }
        let has_compiled = self.shaders().error.is_none();
        self.notice = has_compiled.then(|| "Reloaded the shaders".to_owned());
        self.shows_warning = true;
    }
}
