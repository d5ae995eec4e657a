//! Running the viewer on a terminal. This is the only part of the viewer that touches one.
//!
//! This file starts the viewer and collects what is printed afterwards. The rest is in `run/`:
//! [`event_loop`] waits for input, [`presenter`] draws and sends the frames, and [`reloader`] loads
//! files, and loads them again when [`watcher`] sees them change.

mod event_loop;
mod presenter;
mod reloader;
mod watcher;

use std::time::Duration;

use anyhow::{Context, Result};

use super::model::{LoadState, LoadedModel, Playlist, Source};
use super::shaders::files;
use super::viewer::Viewer;
use crate::options::Options;
use crate::terminal::{Environment, Session};
use event_loop::EventLoop;
pub(crate) use event_loop::ExitReason;
use reloader::Reloader;

/// How long to wait for the terminal to describe itself. A local terminal answers within this time.
/// The answers of a remote one are taken in later, when they arrive.
const PROBE_TIME: Duration = Duration::from_millis(25);

/// What the viewer shows when it starts.
pub(crate) enum StartMode {
    Models(Vec<Source>),
    /// The lesson with this index, or else the menu of lessons.
    Lecture(Option<usize>),
}

/// What the caller should report once the terminal has been restored.
pub(crate) struct ExitReport {
    pub ending: ExitReason,
    pub warnings: Vec<String>,
    /// Command lines that bring back the saved views and the last step of a lesson.
    pub commands: Vec<String>,
}

/// Runs the viewer until the user quits or a signal ends it.
pub(crate) fn run(mode: StartMode, options: Options, environment: Environment) -> Result<ExitReport> {
    let sources = match &mode {
        StartMode::Models(sources) => sources.clone(),
        StartMode::Lecture(_) => vec![Source::Builtin("triangle")],
    };
    let mut reloader = Reloader::new();
    reloader.start_load(&sources[0], &options);
    // If the only model fails at once, the error is printed without taking over the terminal.
    let early_result = match reloader.wait_briefly() {
        Some(Err(error)) if sources.len() == 1 => return Err(error),
        result => result,
    };
    // A mistake in a shader can be corrected while the viewer runs, but a wrong file name cannot.
    for path in options.shaders.vertex.iter().chain(&options.shaders.fragment) {
        files::read(path)?;
    }

    let mut session = Session::open(environment, true).context("cannot use the terminal")?;
    session.await_replies(PROBE_TIME);
    let size = session.capabilities.measure_window();
    let placeholder = LoadedModel::empty(sources[0].clone());
    let mut viewer = Viewer::new(placeholder, options, session.capabilities.clone(), size);
    viewer.playlist = Playlist { sources, index: 0, state: LoadState::Loading(None) };
    if let Some(result) = early_result {
        reloader.finish_load(&mut viewer, result)?;
    }
    if let StartMode::Lecture(lesson) = mode {
        reloader.cancel_load();
        viewer.playlist = Playlist::default();
        viewer.start_lecture(lesson);
    }

    let ending = EventLoop::new(session, reloader, &mut viewer).run()?;
    let mut commands = viewer.saved_commands;
    if let Some(lecture) = &viewer.lecture {
        commands.push(lecture.resume_command());
    }
    Ok(ExitReport { ending, commands, warnings: viewer.loaded.model.warnings })
}
