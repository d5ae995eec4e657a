//! Starting a lecture, and setting the viewer up for each step of a lesson.

use anyhow::{Error, Result};

use super::Viewer;
use crate::app::lecture::{DiagramState, Lecture};
use crate::app::model::{LoadState, LoadedModel, Playlist, Source};
use crate::options::Options;
use crate::orbit::Orbit;

/// What the viewer was showing when the lessons were opened from it.
pub(super) struct Interrupted {
    loaded: LoadedModel,
    options: Options,
    playlist: Playlist,
    orbit: Orbit,
    is_spinning: bool,
}

impl Viewer {
    /// Starts a lecture at the given lesson, or at the menu of lessons.
    pub fn start_lecture(&mut self, lesson: Option<usize>) {
        self.lecture = Some(Lecture::new(lesson, self.options.clone()));
        self.enter_step();
    }

    /// Opens a lesson, or the menu of lessons, while the viewer runs. The model is kept for later.
    pub fn open_lessons(&mut self, lesson: Option<usize>) {
        let base_options = match &self.lecture {
            Some(lecture) => Options { page: None, ..lecture.base_options.clone() },
            None => self.options_for_the_terminal(),
        };
        if self.lecture.is_none() {
            let mut playlist = std::mem::take(&mut self.playlist);
            if playlist.state != LoadState::Idle {
                playlist.state = LoadState::Requested;
            }
            self.interrupted = Some(Interrupted {
                loaded: std::mem::replace(&mut self.loaded, LoadedModel::empty(Source::WELCOME)),
                options: self.options.clone(),
                playlist,
                orbit: self.orbit.clone(),
                is_spinning: self.is_spinning,
            });
        }
        let mut lecture = Lecture::new(lesson, base_options);
        lecture.can_go_back = self.interrupted.is_some();
        self.lecture = Some(lecture);
        self.enter_step();
    }

    /// Ends the lecture, and goes back to what was on the screen before it.
    pub fn leave_lecture(&mut self) {
        if self.lecture.take().is_none() {
            return;
        }
        let Some(interrupted) = self.interrupted.take() else {
            let mut options = self.options_for_the_terminal();
            // This cannot fail, because a test checks the flags of every built-in scene.
            let _ = options.apply(self.loaded.source.flags());
            self.playlist = Playlist::tour_from(&self.loaded.source);
            self.restart_with(options);
            return;
        };
        self.loaded = interrupted.loaded;
        self.playlist = interrupted.playlist;
        self.restart_with(Options { theme: self.options.theme, ..interrupted.options });
        self.orbit = interrupted.orbit;
        self.is_spinning = interrupted.is_spinning;
    }

    /// The default options, apart from those that suit this terminal and its link.
    fn options_for_the_terminal(&self) -> Options {
        let Options { theme, glyphs, colors, lossless, fps, size, .. } = self.options;
        Options { theme, glyphs, colors, lossless, fps, size, ..Options::default() }
    }

    /// Loads the scene and the options of the current step. The theme, the glyphs and the colours
    /// stay as they are, because the lecturer chose them to suit the projector.
    pub fn enter_step(&mut self) {
        let Some(lecture) = &mut self.lecture else { return };
        let step = lecture.current_step();
        let (scene_name, flags) = step.arguments.split_once(' ').unwrap_or((step.arguments, ""));
        let source = Source::Builtin(scene_name);
        let mut options = Options {
            theme: self.options.theme,
            glyphs: self.options.glyphs,
            colors: self.options.colors,
            ..lecture.base_options.clone()
        };
        match load_with_flags(&source, flags, &mut options) {
            Ok(loaded) => {
                self.loaded = loaded;
                self.load_error = None;
            }
            Err(error) => {
                self.loaded = LoadedModel::empty(source);
                self.load_error = Some(format!("{error:#}"));
            }
        }
        lecture.diagram = step.diagram.map(|diagram| DiagramState::new(diagram, options.play));
        self.overlay = None;
        self.notice = None;
        self.restart_with(options);
    }

    /// The diagram that the current step shows in place of a picture, if it has one.
    pub fn diagram_mut(&mut self) -> Option<&mut DiagramState> {
        self.lecture.as_mut()?.diagram.as_mut()
    }
}

/// Applies the scene's own flags and then `flags` to `options`, and loads the scene.
fn load_with_flags(source: &Source, flags: &str, options: &mut Options) -> Result<LoadedModel> {
    options.apply(source.flags()).map_err(Error::msg)?;
    options.apply(flags).map_err(Error::msg)?;
    LoadedModel::load(source, options, &Default::default())
}
