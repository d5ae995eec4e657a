//! Works out what a terminal can do, from environment variables and from its replies to the queries in
//! `probe`. Each conclusion comes with its reason, which `rastty doctor` prints.

mod glyphs;

use crossterm::terminal;
use ratatui::layout::Size;

use super::probe::{self, Progress, Reply};
use super::{Environment, tmux};
use crate::cells::{CellStyle, Colors};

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
    /// The terminal in which tmux runs, if the program is in tmux and tmux has told.
    pub tmux_client: Option<tmux::Client>,
    pub(super) progress: Progress,
    pub(super) reported_name: Option<String>,
    /// The secondary device attributes.
    model: Option<[u16; 3]>,
    pub synchronized_updates: Option<bool>,
    /// The size of a cell as computed from the window's size in pixels, if the operating system knows that.
    cell_size_by_window: Option<Size>,
    /// The size of a cell as the terminal reported it.
    cell_size_by_reply: Option<Size>,
    /// Whether a 24-bit colour that was set could be read back unchanged.
    keeps_rgb: Option<bool>,
    /// Whether the terminal reported the terminfo capability `RGB` or `Tc`.
    declares_rgb: bool,
    has_sixel: bool,
    has_kitty: bool,
}

impl Capabilities {
    pub fn new(environment: Environment) -> Self {
        Self { environment, ..Self::default() }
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
            Reply::Name(name) => self.reported_name = Some(name.clone()),
            Reply::CellSize(size) => self.cell_size_by_reply = Some(*size),
            Reply::SynchronizedUpdates(known) => self.synchronized_updates = Some(*known),
            Reply::KittyGraphics => self.has_kitty = true,
            Reply::Model(model) => self.model = Some(*model),
            Reply::Status | Reply::ForwardedStatus | Reply::ForwardedPosition | Reply::TmuxPrefix => {}
        }
    }

    /// Whether queries have been sent whose replies may still change the conclusions.
    pub fn is_being_probed(&self) -> bool {
        matches!(self.progress, Progress::FirstRound | Progress::SecondRound)
    }

    /// The name of the program that answers the queries, if its replies reveal it.
    pub fn name(&self) -> Option<&str> {
        // mosh poses as a DEC VT220, but leaves `TERM` at a name of xterm's.
        let is_from_dec = self.environment.names_dec_terminal();
        self.reported_name.as_deref().or(self.model.filter(|_| !is_from_dec).and_then(probe::name_of_model))
    }

    /// Looks for one of `programs` in the terminal's name. If that is unknown, the environment variables
    /// that name a terminal are searched instead.
    pub(super) fn is_one_of<'a>(&self, programs: &[&'a str]) -> Option<&'a str> {
        let variables = ["TERM", "TERM_PROGRAM", "LC_TERMINAL"].map(|name| self.environment.get(name));
        find_name(self.name().unwrap_or(&variables.join(" ")), programs)
    }

    /// The program, such as tmux, that stands between this one and the real terminal.
    pub fn multiplexer(&self) -> Option<&'static str> {
        let environment = &self.environment;
        match self.name() {
            _ if self.tmux_client.is_some() => Some("tmux"),
            Some(name) => find_name(name, &["tmux", "GNU screen", "Zellij", "mosh"]),
            None if environment.has("ZELLIJ") => Some("Zellij"),
            None if environment.in_tmux() => Some("tmux"),
            None => environment.in_screen().then_some("GNU screen"),
        }
    }

    pub fn in_tmux(&self) -> bool {
        self.multiplexer() == Some("tmux")
    }

    /// Whether the user is connected by SSH.
    pub fn is_remote(&self) -> bool {
        self.tmux_client.as_ref().map_or(self.environment.is_remote(), |client| client.is_remote)
    }

    /// Says why the replies do not measure the link to a remote user, if they do not. A multiplexer whose
    /// replies are slow is on the user's side of the link, and hides nothing.
    pub(super) fn hidden_link(&self, replies_are_quick: bool) -> Option<&'static str> {
        let is_on_this_machine =
            replies_are_quick || self.environment.has("STY") || self.environment.has("ZELLIJ");
        match self.multiplexer()? {
            "mosh" => Some("mosh hides the link"),
            _ if !self.is_remote() || !is_on_this_machine => None,
            "tmux" => Some("a tmux on another machine hides the link"),
            "Zellij" => Some("Zellij hides the link"),
            _ => Some("GNU screen hides the link"),
        }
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
            "PuTTY",
            "mosh",
            "Windows Terminal",
            "xterm.js",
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
        } else if self.tmux_client.as_ref().is_some_and(|client| client.has_rgb == Some(false)) {
            // tmux would round 24-bit colours without dithering, which looks worse than our own 256.
            finding(Colors::Ansi256, "tmux has no RGB feature set for the outer terminal")
        } else if self.multiplexer() == Some("GNU screen")
            && (environment.has("STY") || self.name().is_some())
        {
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
        } else if environment.names_dec_terminal() || term.ends_with("-mono") {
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
}

/// The first of `programs` that occurs in `name`, whatever its case.
fn find_name<'a>(name: &str, programs: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    programs.iter().copied().find(|program| name.contains(&program.to_lowercase()))
}
