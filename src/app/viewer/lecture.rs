//! Starting a lecture, and setting the viewer up for each step of a lesson.

use anyhow::{Error, Result};

use super::Viewer;
use crate::app::lecture::{DiagramState, Lecture};
use crate::app::model::{LoadedModel, Source};
use crate::options::Options;

impl Viewer {
    /// Starts a lecture at the given lesson, or at the menu of lessons.
    pub fn start_lecture(&mut self, lesson: Option<usize>) {
        self.lecture = Some(Lecture::new(lesson, self.options.clone()));
        self.enter_step();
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
