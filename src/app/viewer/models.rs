//! Moving through the playlist, and taking in models and shaders that have been loaded.

use anyhow::Result;

use super::Viewer;
use crate::app::model::{LoadState, LoadedModel, Playlist, Source};

impl Viewer {
    /// Requests the model that is `offset` places further on in the playlist. From a built-in scene that
    /// is shown by itself, this starts a tour of them all.
    pub fn switch_model(&mut self, offset: isize) {
        if let [only @ Source::Builtin(_)] = &self.playlist.sources[..]
            && !self.loaded.is_screen_quad(&self.options)
        {
            self.playlist = Playlist::tour_from(only);
        }
        let count = self.playlist.sources.len() as isize;
        if count < 2 {
            self.hint =
                Some("This is the only model. Press Ctrl-P and type scene for the built-in ones.".to_owned());
            return;
        }
        self.request_model((self.playlist.index as isize + offset).rem_euclid(count) as usize);
    }

    /// Shows a built-in scene. If the playlist lacks it, it is added after the current model.
    pub fn open_scene(&mut self, name: &'static str) {
        self.leave_lecture();
        let source = Source::Builtin(name);
        let sources = &mut self.playlist.sources;
        let index = sources.iter().position(|known| *known == source).unwrap_or_else(|| {
            let index = sources.len().min(self.playlist.index + 1);
            sources.insert(index, source);
            index
        });
        self.request_model(index);
    }

    fn request_model(&mut self, index: usize) {
        self.playlist.index = index;
        self.playlist.state = LoadState::Requested;
        // The next model is unlikely to have an animation clip or a camera of the same name.
        self.options.clip = None;
        self.options.camera.from_file = None;
        if self.playlist.current() == Some(&Source::Stdin)
            && let Some(model) = self.piped_model.take()
        {
            self.finish_loading(Ok(model));
        }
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
        let loaded = match result {
            Ok(loaded) => loaded,
            Err(_) if is_reload => return,
            Err(_) => LoadedModel::empty(source),
        };
        let previous = std::mem::replace(&mut self.loaded, loaded);
        if previous.source != self.loaded.source {
            self.forget_model(previous);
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

    /// Drops the options and the measurements that made sense only for the previous model.
    fn forget_model(&mut self, previous: LoadedModel) {
        let has_shaders = self.options.shaders.are_given();
        let [old_flags, new_flags] =
            [&previous, &self.loaded].map(|model| model.source.viewer_flags(has_shaders));
        // This cannot fail, because a test checks the flags of every built-in scene.
        let _ = self.options.swap_scene_flags(old_flags, new_flags);
        if let Some(section) = &mut self.options.settings.section {
            section.position = None;
        }
        if let Some(ruler) = &mut self.instruments.ruler {
            *ruler = Default::default();
        }
        if self.playlist.is_tour()
            && let Source::Builtin(name) = self.loaded.source
        {
            self.hint = Some(format!("{}.", Source::builtin_summary(name)));
            // A scene that places its own camera is made to be seen from there.
            self.is_spinning =
                self.options.spin.is_some_and(|speed| speed != 0.0) && self.options.camera.eye.is_none();
        }
        self.sync_with_options();
        if previous.source == Source::Stdin {
            self.piped_model = Some(previous);
        }
    }

    /// Reads the shader files again.
    pub fn reload_shaders(&mut self) {
        for viewport in &mut self.viewports {
            viewport.shaders.reload(&self.options);
            viewport.invalidate();
        }
        self.offscreen = Default::default();
        let has_compiled = self.shaders().error.is_none();
        self.notice = has_compiled.then(|| "Reloaded the shaders".to_owned());
        self.shows_warning = true;
    }
}
