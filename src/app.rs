//! The viewer.
//!
//! [`Viewer`] is its whole state. Events change it and `draw` shows it, and neither needs a
//! terminal. Only [`run()`] has one.

mod class;
mod controls;
pub(crate) mod demos;
pub(crate) mod effect;
mod help;
mod instruments;
mod keys;
mod knobs;
mod lessons;
mod loading;
mod menu;
mod notes;
mod panel;
mod playlist;
mod recipe;
mod run;
mod source;
mod stage;
mod stats_panel;
mod status;
mod subject;
mod viewer;
mod viewport;

#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

pub(crate) use lessons::LESSONS;
pub(crate) use run::{Ending, StartMode, run};
pub(crate) use source::Source;
pub(crate) use subject::LoadedModel;
pub(crate) use viewer::Viewer;
pub(crate) use viewport::settings_for;
