//! The interactive viewer.
//!
//! # From an event to a screen
//!
//! 1. The event loop in [`mod@run`] receives a key or a mouse event from the terminal.
//! 2. [`input::handle`] looks up what the event means, and changes the [`Viewer`], which holds all
//!    of the state.
//! 3. When the next frame is due, [`Viewer::advance`] moves the animations forward in time.
//! 4. [`ui::draw`] renders the model through a [`viewport`] and draws the text around it. The result
//!    is a canvas, which is a grid of cells in memory.
//! 5. The event loop sends the terminal those cells that have changed.
//!
//! Only steps 1 and 5 need a terminal, so a test can type keys and compare whole screens.
//!
//! # The modules, in reading order
//!
//! Each module uses only the modules above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | [`model`] | Finds and loads the model, and poses it for a point in time |
//! | [`shaders`] | Compiles the user's GLSL shaders and runs their passes |
//! | [`viewport`] | Renders one picture and copies it to the canvas |
//! | [`widgets`] | The theme, the panel and other parts that text is drawn with |
//! | [`instruments`] | Tools that look inside the pipeline, such as the pixel inspector |
//! | [`lecture`] | The lessons and their diagrams |
//! | [`viewer`] | The state of the viewer, and the operations that change it |
//! | [`input`] | Turns keys and mouse events into those operations |
//! | [`ui`] | Draws the state: the picture, the status line and the panels |
//! | [`mod@run`] | The event loop, which connects all of this to a terminal |

mod input;
mod instruments;
mod lecture;
mod model;
mod run;
pub(crate) mod shaders;
mod ui;
mod viewer;
mod viewport;
mod widgets;

#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

pub(crate) use lecture::LESSONS;
pub(crate) use model::{LoadedModel, Source};
pub(crate) use run::{ExitReason, StartMode, run};
pub(crate) use viewer::Viewer;
pub(crate) use viewport::settings_for;
