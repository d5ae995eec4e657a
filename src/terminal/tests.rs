//! Tests that need no terminal.

mod detection;
mod encoding;
#[cfg(unix)]
mod input;
#[cfg(unix)]
mod pacing;
mod tmux;
