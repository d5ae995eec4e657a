//! The viewer.
//!
//! [`Viewer`] is its whole state. Events change it and `draw` shows it, and neither needs a
//! terminal. Only [`run`] has one.

mod controls;
mod facts;
mod help;
mod keys;
mod menu;
mod panel;
mod run;
mod stats_panel;
mod status;
mod subject;
mod viewer;

#[cfg(test)]
mod tests;

pub(crate) use facts::Facts;
pub(crate) use run::{Ending, run};
pub(crate) use subject::{Source, Subject};
pub(crate) use viewer::{Viewer, settings_for};
