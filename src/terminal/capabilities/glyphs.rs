//! Works out which glyphs and image protocols a terminal can show, and chooses among them.

use super::{Capabilities, Finding, find_name, finding};
use crate::cells::{CellStyle, Colors, Glyphs};
use crate::choice::Choice;
use crate::terminal::Seams;
use crate::terminal::probe::Progress;

impl Capabilities {
    /// Whether the terminal can show `glyphs`, as far as that can be known. No query tells which
    /// characters a font has, so all Unicode glyphs are assumed to work if UTF-8 does.
    pub fn supports(&self, glyphs: Glyphs) -> Finding<bool> {
        const WITH_ITERM_IMAGES: &[&str] = &["iTerm", "WezTerm", "mintty", "Konsole", "Rio"];
        let by_reply = |is_supported: bool| {
            if is_supported {
                finding(true, "the terminal reports that it supports them")
            } else {
                finding(false, "the terminal did not report support for them")
            }
        };
        match (glyphs, self.multiplexer()) {
            (Glyphs::Ascii, _) => finding(true, "every terminal can show ASCII"),
            _ if !glyphs.is_image() => self.unicode(),
            (_, Some("tmux")) => self.supports_in_tmux(glyphs),
            (Glyphs::Sixel, None | Some("Zellij")) => by_reply(self.has_sixel),
            (_, Some(multiplexer)) => finding(false, format!("{multiplexer} does not pass them on")),
            (Glyphs::Kitty, None) => by_reply(self.has_kitty),
            (_, None) => match self.is_one_of(WITH_ITERM_IMAGES) {
                Some(program) => finding(true, format!("the terminal is {program}")),
                None => finding(false, "this terminal is not known to support them"),
            },
        }
    }

    fn supports_in_tmux(&self, glyphs: Glyphs) -> Finding<bool> {
        let Some(client) = &self.tmux_client else {
            return finding(false, "tmux has not told which terminal it runs in");
        };
        match glyphs {
            Glyphs::Kitty if has_placeholders(&client.name) => {
                finding(true, format!("{} has Unicode placeholders", client.name))
            }
            Glyphs::Kitty => finding(false, "in tmux they need kitty 0.28 or Ghostty"),
            // From version 3.4, tmux can read sixel images and draw them itself.
            Glyphs::Sixel if !self.has_sixel => finding(false, "this tmux cannot draw them"),
            Glyphs::Sixel if client.has_sixel => finding(true, "tmux draws them"),
            Glyphs::Sixel => finding(false, "the terminal in which tmux runs lacks them"),
            _ => finding(false, "tmux cannot keep them inside a pane"),
        }
    }

    /// Says why an image protocol that the user has chosen cannot be used, if it cannot. The user is
    /// believed when nothing is known of the terminal.
    fn objection(&self, glyphs: Glyphs) -> Option<String> {
        let is_unknown = self.progress == Progress::Unknown && self.multiplexer().is_none();
        if !glyphs.is_image()
            || self.is_redirected
            || is_unknown
            || self.environment.has("RASTTY_FORCE_GLYPHS")
        {
            return None;
        }
        let support = self.supports(glyphs);
        (!support.value).then_some(support.reason)
    }

    /// Explains to the user why the glyphs that they chose have been replaced, once that is certain.
    pub fn fallback_remark(&self, chosen: Option<Glyphs>) -> Option<String> {
        let glyphs = chosen.filter(|_| !self.is_being_probed())?;
        Some(format!("No {} pixels: {}", glyphs.name(), self.objection(glyphs)?))
    }

    /// Decides how pictures are shown. The arguments are the user's choices, which override what was
    /// detected. The exception is an image protocol that the terminal lacks.
    pub fn style(&self, glyphs: Option<Glyphs>, colors: Option<Colors>) -> CellStyle {
        let colors = colors.unwrap_or_else(|| self.colors().value);
        // Without colour, half blocks have only two shades, whereas ASCII characters give ten.
        let default_glyphs =
            if colors == Colors::None || !self.unicode().value { Glyphs::Ascii } else { Glyphs::Half };
        let glyphs = glyphs.filter(|&glyphs| self.objection(glyphs).is_none()).unwrap_or(default_glyphs);
        CellStyle { glyphs, colors, cell_size: self.cell_size().value }
    }

    /// Where the half blocks leave seams in this terminal.
    pub fn seams(&self) -> Seams {
        const DRAW_BLOCKS_THEMSELVES: &[&str] = &[
            "kitty",
            "VTE",
            "WezTerm",
            "ghostty",
            "foot",
            "alacritty",
            "iTerm",
            "Konsole",
            "contour",
            "Windows Terminal",
        ];
        let program = match &self.tmux_client {
            Some(client) => find_name(&client.name, DRAW_BLOCKS_THEMSELVES),
            None => self.is_one_of(DRAW_BLOCKS_THEMSELVES),
        };
        if program.is_some() { Seams::NONE } else { Seams::of_font(self.cell_size().value.height) }
    }
}

/// Whether a terminal with a name such as `kitty(0.35.2)` has Unicode placeholders.
fn has_placeholders(name: &str) -> bool {
    match name.strip_prefix("kitty(") {
        Some(version) => {
            let numbers: Vec<u32> =
                version.split(['.', ')']).map_while(|number| number.parse().ok()).collect();
            numbers[..] >= [0, 28][..]
        }
        None => find_name(name, &["ghostty"]).is_some(),
    }
}
