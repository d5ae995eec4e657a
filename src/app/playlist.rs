//! The models of one sitting, and how the viewer goes from one to the next.

use anyhow::Result;

use super::{LoadedModel, Source, Viewer};
use crate::orbit::Orbit;

#[derive(Clone, Debug, Default)]
pub(crate) struct Playlist {
    pub sources: Vec<Source>,
    /// The model that is wanted. It may not have arrived yet.
    pub index: usize,
    pub status: Status,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Status {
    #[default]
    Shown,
    /// Somebody must start loading it.
    Requested,
    /// What is being done and the share that is done, once it has taken long enough to mention.
    Loading(Option<(&'static str, f64)>),
}

impl Playlist {
    pub fn current(&self) -> Option<&Source> {
        self.sources.get(self.index)
    }
}

impl Viewer {
    pub(super) fn skip_models(&mut self, by: isize) {
        let Playlist { sources, index, status } = &mut self.playlist;
        if sources.len() < 2 {
            self.notice = Some("There is only this model".to_owned());
            return;
        }
        *index = (*index as isize + by).rem_euclid(sources.len() as isize) as usize;
        // What is said of one model's clips does not hold for the next.
        (*status, self.options.clip) = (Status::Requested, None);
    }

    pub(super) fn cancel_loading(&mut self) {
        let Playlist { sources, index, status } = &mut self.playlist;
        *status = Status::Shown;
        self.notice = Some("Cancelled".to_owned());
        match sources.iter().position(|source| *source == self.subject.source) {
            Some(shown) if !self.subject.model.scene.instances.is_empty() => *index = shown,
            _ => self.has_quit = sources.len() == 1,
        }
    }

    /// Takes the outcome of a load. A reload keeps the camera, and a broken one the picture too.
    pub fn receive(&mut self, outcome: Result<LoadedModel>) {
        let Some(source) = self.playlist.current().cloned() else { return };
        let is_reload = source == self.subject.source && !self.subject.model.scene.instances.is_empty();
        self.playlist.status = Status::Shown;
        self.error = outcome.as_ref().err().map(|error| format!("{error:#}"));
        match outcome {
            Ok(subject) => self.subject = subject,
            Err(_) if is_reload => return,
            Err(_) => self.subject = LoadedModel::new(source, Default::default()),
        }
        self.notice = if is_reload { Some(format!("Reloaded {}", self.subject.source.name())) } else { None };
        (self.shows_warning, self.instruments.spectator) = (true, None);
        self.viewports.iter_mut().for_each(|viewport| viewport.last_shot = None);
        if !is_reload {
            self.start_framing();
        }
    }

    /// Points the camera at a new subject.
    pub(super) fn start_framing(&mut self) {
        self.orbit = Orbit::new(self.subject.camera(&self.options, 1.0));
        self.framed_for = None;
        self.reframe();
        self.turn_for(self.options.time.unwrap_or(0.0));
    }
}
