//! Works out what a terminal can do, from environment variables and from its replies to the queries in
//! `probe`. Each conclusion comes with its reason, which `rastty doctor` prints.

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

    pub fn is_dumb(&self) -> bool {
        self.get("TERM") == "dumb"
    }

    pub fn is_remote(&self) -> bool {
        self.has("SSH_CONNECTION") || self.has("SSH_TTY")
    }
}

/// A conclusion about the terminal, with the reason for it in words for the user.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding<T> {
    pub value: T,
    pub reason: String,
}

fn finding<T>(value: T, reason: impl Into<String>) -> Finding<T> {
    Finding { value, reason: reason.into() }
}

/// The evidence that has been gathered about a terminal. A field is `None` if the terminal has not said.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Capabilities {
    pub environment: Environment,
    /// Whether the output goes to a file or a pipe. The terminal that will show it is then unknown.
    pub is_redirected: bool,
    pub name: Option<String>,
    pub synchronized_updates: Option<bool>,
    /// The size of a cell as computed from the window's size in pixels, if the operating system knows that.
    cell_size_by_window: Option<Size>,
    /// The size of a cell as the terminal reported it.
    cell_size_by_reply: Option<Size>,
    /// Whether a 24-bit colour that was set could be read back unchanged.
    keeps_rgb: Option<bool>,
    /// Whether the terminal reported the terminfo capability `RGB` or `Tc`.
    declares_rgb: bool,
    /// Whether tmux says that the terminal in which it runs has 24-bit colour.
    tmux_client_has_rgb: Option<bool>,
    has_sixel: bool,
    has_kitty: bool,
}

impl Capabilities {
    pub fn new(environment: Environment) -> Self {
        Self { environment, ..Self::default() }
    }

    /// Asks tmux whether the terminal in which it runs has 24-bit colour.
    ///
    /// tmux itself always accepts such colours, so the usual queries cannot tell. If the outer terminal
    /// lacks them, tmux rounds them without dithering, which looks worse than our own 256 colours.
    pub fn ask_tmux(&mut self) {
        if !self.environment.has("TMUX") {
            return;
        }
        let (sender, receiver) = std::sync::mpsc::channel();
        // The command runs on another thread, so that a tmux that hangs cannot hold up the start.
        std::thread::spawn(move || {
            let mut command = Command::new("tmux");
            command.args(["display-message", "-p", "#{client_termfeatures}"]).stdin(Stdio::null());
            sender.send(command.output())
        });
        if let Ok(Ok(output)) = receiver.recv_timeout(Duration::from_millis(100)) {
            let features = String::from_utf8_lossy(&output.stdout);
            self.tmux_client_has_rgb = (!features.trim().is_empty()).then(|| features.contains("RGB"));
        }
    }

    /// Returns the window's size in cells. It also records the size of one cell, which changes with the font.
    pub fn measure_window(&mut self) -> Size {
        let window = terminal::window_size().ok().filter(|window| window.columns > 0 && window.rows > 0);
        let cell = window
            .as_ref()
            .map(|window| Size::new(window.width / window.columns, window.height / window.rows));
        self.cell_size_by_window = cell;
        let cells = window.map(|window| (window.columns, window.rows)).or_else(|| terminal::size().ok());
        // A serial line reports no size, so the traditional one is assumed.
        cells.filter(|&(columns, rows)| columns > 0 && rows > 0).unwrap_or((80, 24)).into()
    }

    pub fn record_reply(&mut self, reply: &Reply) {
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

    /// Looks for one of `programs` in the name that the terminal reported. If it reported none, the
    /// environment variables that name a terminal are searched instead.
    fn is_one_of<'a>(&self, programs: &[&'a str]) -> Option<&'a str> {
        let variables = ["TERM", "TERM_PROGRAM", "LC_TERMINAL"].map(|name| self.environment.get(name));
        let names = self.name.clone().unwrap_or_else(|| variables.join(" ")).to_lowercase();
        programs.iter().copied().find(|program| names.contains(&program.to_lowercase()))
    }

    /// Which colours the terminal has. The first rule that applies decides.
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
        let term = environment.get("TERM");
        let colorterm = environment.get("COLORTERM");
        if environment.has("NO_COLOR") {
            finding(Colors::None, "NO_COLOR is set")
        } else if environment.is_dumb() {
            finding(Colors::None, "TERM=dumb")
        } else if self.is_redirected {
            finding(Colors::True, "the output is not a terminal")
        } else if self.tmux_client_has_rgb == Some(false) {
            finding(Colors::Ansi256, "tmux has no RGB feature set for the outer terminal")
        } else if environment.in_screen() && environment.has("STY") {
            finding(Colors::Ansi256, "GNU screen does not pass on 24-bit colours")
        } else if matches!(colorterm, "truecolor" | "24bit") {
            finding(Colors::True, format!("COLORTERM={colorterm}"))
        } else if self.keeps_rgb == Some(true) {
            finding(Colors::True, "a 24-bit colour was set and read back unchanged")
        } else if self.declares_rgb {
            finding(Colors::True, "the terminal reports that it has 24-bit colour")
        } else if term.ends_with("-direct") {
            finding(Colors::True, format!("TERM={term}"))
        } else if let Some(program) = self.is_one_of(WITH_TRUECOLOR) {
            finding(Colors::True, format!("the terminal is {program}"))
        } else if environment.has("WT_SESSION") || cfg!(windows) && term.is_empty() {
            finding(Colors::True, "Windows consoles have 24-bit colour")
        } else if term.contains("256color") {
            finding(Colors::Ansi256, format!("TERM={term}, and nothing indicates 24-bit colour"))
        } else if term.starts_with("vt") && !term.starts_with("vte") || term.ends_with("-mono") {
            finding(Colors::None, format!("TERM={term}"))
        } else {
            finding(Colors::Ansi16, format!("TERM={term}, and nothing indicates more than 16 colours"))
        }
    }

    /// Whether the terminal understands UTF-8, judging by the locale.
    pub fn unicode(&self) -> Finding<bool> {
        let environment = &self.environment;
        if environment.is_dumb() {
            return finding(false, "TERM=dumb");
        }
        match ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find(|name| environment.has(name)) {
            Some(name) => {
                let locale = environment.get(name);
                let is_utf8 = locale.to_lowercase().replace('-', "").contains("utf8");
                finding(is_utf8, format!("{name}={locale}"))
            }
            None => finding(true, "no locale is set, and nearly all terminals use UTF-8"),
        }
    }

    /// The size of a cell in pixels. Without it, circles would come out as ellipses in some fonts.
    pub fn cell_size(&self) -> Finding<Size> {
        let is_plausible = |size: &Size| {
            (3..=200).contains(&size.width) && (size.width..=4 * size.width).contains(&size.height)
        };
        // The window's size is preferred because it is read again at every resize, and so follows a
        // change of font.
        if let Some(size) = self.cell_size_by_window.filter(is_plausible) {
            finding(size, "it was computed from the window's size in pixels")
        } else if let Some(size) = self.cell_size_by_reply.filter(is_plausible) {
            finding(size, "the terminal reported this size")
        } else {
            finding(CellStyle::default().cell_size, "no usable size was reported, so this one is assumed")
        }
    }

    /// Whether the terminal can show `glyphs`, as far as that can be known. No query tells which
    /// characters a font has, so all Unicode glyphs are assumed to work if UTF-8 does.
    pub fn supports(&self, glyphs: Glyphs) -> Finding<bool> {
        let by_reply = |is_supported: bool| {
            if is_supported {
                finding(true, "the terminal reports that it supports them")
            } else {
                finding(false, "the terminal did not report support for them")
            }
        };
        match glyphs {
            Glyphs::Ascii => finding(true, "every terminal can show ASCII"),
            Glyphs::Kitty => by_reply(self.has_kitty),
            Glyphs::Sixel => by_reply(self.has_sixel),
            Glyphs::Iterm => match self.is_one_of(&["iTerm", "WezTerm", "mintty", "Konsole"]) {
                Some(program) if !self.environment.in_tmux() => {
                    finding(true, format!("the terminal is {program}"))
                }
                _ => finding(false, "this terminal is not known to support them"),
            },
            _ => self.unicode(),
        }
    }

    /// Decides how pictures are shown. The arguments are the user's choices, which override what was
    /// detected.
    pub fn style(&self, glyphs: Option<Glyphs>, colors: Option<Colors>) -> CellStyle {
        let colors = colors.unwrap_or_else(|| self.colors().value);
        // Without colour, half blocks have only two shades, whereas ASCII characters give ten.
        let default_glyphs =
            if colors == Colors::None || !self.unicode().value { Glyphs::Ascii } else { Glyphs::Half };
        CellStyle { glyphs: glyphs.unwrap_or(default_glyphs), colors, cell_size: self.cell_size().value }
    }
}
