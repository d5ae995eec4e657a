//! What the environment variables say about the terminal.

use std::collections::HashMap;

use crate::printable::printable;

/// The environment variables, as text that is safe to print.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Environment(pub HashMap<String, String>);

impl Environment {
    pub fn of_process() -> Self {
        let text = |value: std::ffi::OsString| printable(&value.to_string_lossy());
        Self(std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect())
    }

    /// The value of a variable, or an empty string if it is not set.
    pub fn get(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        !self.get(name).is_empty()
    }

    pub fn in_tmux(&self) -> bool {
        self.has("TMUX") || self.get("TERM").starts_with("tmux")
    }

    pub fn in_screen(&self) -> bool {
        self.get("TERM").starts_with("screen") && !self.in_tmux()
    }

    pub fn names_dec_terminal(&self) -> bool {
        let term = self.get("TERM");
        term.starts_with("vt") && !term.starts_with("vte")
    }

    pub fn is_dumb(&self) -> bool {
        self.get("TERM") == "dumb"
    }

    pub fn is_remote(&self) -> bool {
        self.has("SSH_CONNECTION") || self.has("SSH_TTY")
    }
}
