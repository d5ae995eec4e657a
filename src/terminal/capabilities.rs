//! What a terminal can do, from its environment and its replies, with the reason for each finding.

use std::collections::HashMap;
use std::process::{Command, Stdio};
use std::time::Duration;

use crossterm::terminal;
use ratatui::layout::Size;

use super::probe::Reply;
use crate::cells::{CellStyle, Colors, Glyphs};
use crate::printable::printable;

/// The environment variables, as text that is safe to print.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Environment(pub HashMap<String, String>);

impl Environment {
    pub fn of_process() -> Self {
        let text = |value: std::ffi::OsString| printable(&value.to_string_lossy());
        Self(std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect())
    }

    /// Empty if the variable is not set.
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

    pub fn is_dumb(&self) -> bool {
        self.get("TERM") == "dumb"
    }

    pub fn is_remote(&self) -> bool {
        self.has("SSH_CONNECTION") || self.has("SSH_TTY")
    }
}

/// A conclusion, and what it rests on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding<T> {
    pub value: T,
    pub reason: String,
}

fn finding<T>(value: T, reason: impl Into<String>) -> Finding<T> {
    Finding { value, reason: reason.into() }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Capabilities {
    pub environment: Environment,
    /// The output goes to a file or a pipe, so the terminal that will show it is unknown.
    pub is_redirected: bool,
    pub name: Option<String>,
    pub synchronized_updates: Option<bool>,
    /// From the size of the window in pixels, if the system knows it.
    cell_size_by_window: Option<Size>,
    cell_size_by_reply: Option<Size>,
    keeps_rgb: Option<bool>,
    declares_rgb: bool,
    /// Whether tmux says that the terminal outside it has truecolor.
    outer_has_rgb: Option<bool>,
    has_sixel: bool,
    has_kitty: bool,
}

impl Capabilities {
    pub fn new(environment: Environment) -> Self {
        Self { environment, ..Self::default() }
    }

    /// tmux accepts truecolor whatever it runs in, and rounds it without dithering. Only tmux
    /// itself can tell what is outside.
    pub fn ask_tmux(&mut self) {
        if !self.environment.has("TMUX") {
            return;
        }
        let (sender, receiver) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            let mut command = Command::new("tmux");
            sender.send(
                command
                    .args(["display-message", "-p", "#{client_termfeatures}"])
                    .stdin(Stdio::null())
                    .output(),
            )
        });
        if let Ok(Ok(output)) = receiver.recv_timeout(Duration::from_millis(100)) {
            let features = String::from_utf8_lossy(&output.stdout);
            self.outer_has_rgb = (!features.trim().is_empty()).then(|| features.contains("RGB"));
        }
    }

    /// The window's size in cells. Also notes the size of a cell, which changes with the font.
    pub fn measure_window(&mut self) -> Size {
        let window = terminal::window_size().ok().filter(|window| window.columns > 0 && window.rows > 0);
        let cell = window
            .as_ref()
            .map(|window| Size::new(window.width / window.columns, window.height / window.rows));
        self.cell_size_by_window = cell;
        let cells = window.map(|window| (window.columns, window.rows)).or_else(|| terminal::size().ok());
        // A serial line has no size.
        cells.filter(|&(columns, rows)| columns > 0 && rows > 0).unwrap_or((80, 24)).into()
    }

    pub fn learn(&mut self, reply: &Reply) {
        match reply {
            Reply::Attributes { has_sixel } => self.has_sixel = *has_sixel,
            Reply::KeepsRgb(keeps) => self.keeps_rgb = Some(*keeps),
            Reply::DeclaresRgb => self.declares_rgb = true,
            Reply::Name(name) => self.name = Some(name.clone()),
            Reply::CellSize(size) => self.cell_size_by_reply = Some(*size),
            Reply::SynchronizedUpdates(known) => self.synchronized_updates = Some(*known),
            Reply::KittyGraphics => self.has_kitty = true,
            Reply::Status => {}
        }
    }

    /// The first of `programs` that the terminal says it is, or the environment does.
    fn is_one_of<'a>(&self, programs: &[&'a str]) -> Option<&'a str> {
        let variables = ["TERM", "TERM_PROGRAM", "LC_TERMINAL"].map(|name| self.environment.get(name));
        let names = self.name.clone().unwrap_or_else(|| variables.join(" ")).to_lowercase();
        programs.iter().copied().find(|program| names.contains(&program.to_lowercase()))
    }

    pub fn colors(&self) -> Finding<Colors> {
        const WITH_TRUECOLOR: &[&str] = &[
            "kitty",
            "iTerm",
            "WezTerm",
            "ghostty",
            "foot",
            "alacritty",
            "Konsole",
            "VTE",
            "vscode",
            "mintty",
            "contour",
            "tmux",
        ];
        let environment = &self.environment;
        let (term, colorterm) = (environment.get("TERM"), environment.get("COLORTERM"));
        if environment.has("NO_COLOR") {
            finding(Colors::None, "NO_COLOR is set")
        } else if environment.is_dumb() {
            finding(Colors::None, "TERM=dumb")
        } else if self.is_redirected {
            finding(Colors::True, "the output is not a terminal")
        } else if self.outer_has_rgb == Some(false) {
            finding(Colors::Ansi256, "tmux lacks the RGB feature for the terminal outside it")
        } else if environment.in_screen() && environment.has("STY") {
            finding(Colors::Ansi256, "GNU screen does not pass truecolor on")
        } else if matches!(colorterm, "truecolor" | "24bit") {
            finding(Colors::True, format!("COLORTERM={colorterm}"))
        } else if self.keeps_rgb == Some(true) {
            finding(Colors::True, "the terminal read back a 24-bit colour")
        } else if self.declares_rgb {
            finding(Colors::True, "the terminal declares RGB")
        } else if term.ends_with("-direct") {
            finding(Colors::True, format!("TERM={term}"))
        } else if let Some(program) = self.is_one_of(WITH_TRUECOLOR) {
            finding(Colors::True, format!("the terminal is {program}"))
        } else if environment.has("WT_SESSION") || cfg!(windows) && term.is_empty() {
            finding(Colors::True, "a Windows console")
        } else if term.contains("256color") {
            finding(Colors::Ansi256, format!("TERM={term}, and no sign of truecolor"))
        } else if term.starts_with("vt") && !term.starts_with("vte") || term.ends_with("-mono") {
            finding(Colors::None, format!("TERM={term}"))
        } else {
            finding(Colors::Ansi16, format!("TERM={term}, and no sign of more"))
        }
    }

    pub fn unicode(&self) -> Finding<bool> {
        let environment = &self.environment;
        match ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find(|name| environment.has(name)) {
            _ if environment.is_dumb() => finding(false, "TERM=dumb"),
            Some(name) => {
                let locale = environment.get(name);
                finding(locale.to_lowercase().replace('-', "").contains("utf8"), format!("{name}={locale}"))
            }
            None => finding(true, "no locale is set, and nearly every terminal has it"),
        }
    }

    pub fn cell_size(&self) -> Finding<Size> {
        let is_plausible = |size: &Size| {
            (3..=200).contains(&size.width) && (size.width..=4 * size.width).contains(&size.height)
        };
        // The window's size is read again at every resize, which is when the font changes.
        if let Some(size) = self.cell_size_by_window.filter(is_plausible) {
            finding(size, "from the window's size")
        } else if let Some(size) = self.cell_size_by_reply.filter(is_plausible) {
            finding(size, "the terminal said so")
        } else {
            finding(CellStyle::default().cell_size, "assumed")
        }
    }

    /// Whether the terminal can show `glyphs`, as far as can be known: no query tells what a font has.
    pub fn shows(&self, glyphs: Glyphs) -> Finding<bool> {
        let by_reply = |has: bool| {
            finding(has, if has { "the terminal said so" } else { "the terminal did not offer it" })
        };
        match glyphs {
            Glyphs::Ascii => finding(true, "always"),
            Glyphs::Kitty => by_reply(self.has_kitty),
            Glyphs::Sixel => by_reply(self.has_sixel),
            Glyphs::Iterm => match self.is_one_of(&["iTerm", "WezTerm", "mintty", "Konsole"]) {
                Some(program) if !self.environment.in_tmux() => {
                    finding(true, format!("the terminal is {program}"))
                }
                _ => finding(false, "not a terminal known to have it"),
            },
            _ => self.unicode(),
        }
    }

    /// How to show pictures, where the user has not chosen.
    pub fn style(&self, glyphs: Option<Glyphs>, colors: Option<Colors>) -> CellStyle {
        let colors = colors.unwrap_or_else(|| self.colors().value);
        // Without colour, half-blocks have only two shades, and ASCII has ten.
        let usual =
            if colors == Colors::None || !self.unicode().value { Glyphs::Ascii } else { Glyphs::Half };
        CellStyle { glyphs: glyphs.unwrap_or(usual), colors, cell_size: self.cell_size().value }
    }
}
