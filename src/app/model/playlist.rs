//! The list of models that the user can page through.

use super::Source;

#[derive(Clone, Debug, Default)]
pub(crate) struct Playlist {
    pub sources: Vec<Source>,
    /// The model that the user has asked for. It may not have been loaded yet.
    pub index: usize,
    pub state: LoadState,
}

impl Playlist {
    /// All the built-in scenes, with `current` selected.
    pub fn tour_from(current: &Source) -> Self {
        let sources = Source::tour();
        let index = sources.iter().position(|source| source == current).unwrap_or(0);
        Self { sources, index, state: LoadState::Idle }
    }

    pub fn is_tour(&self) -> bool {
        self.sources.len() > 1 && self.sources == Source::tour()
    }

    pub fn current(&self) -> Option<&Source> {
        self.sources.get(self.index)
    }
}

/// How far the loading of the current model has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum LoadState {
    /// Nothing is being loaded.
    #[default]
    Idle,
    /// The event loop has yet to start the load.
    Requested,
    /// The load is running. Its progress is given once it has taken long enough to be worth showing.
    Loading(Option<LoadProgress>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LoadProgress {
    /// What the importer is doing.
    pub activity: &'static str,
    /// How much is done, from 0 to 1.
    pub fraction: f64,
}
