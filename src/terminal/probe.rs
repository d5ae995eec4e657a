//! The queries that ask a terminal what it can do, and the parsing of their replies.
//!
//! A terminal should ignore a query that it does not know, but many only manage that for plain control
//! sequences. PuTTY and macOS Terminal print parts of the others, and tmux and GNU screen mistake them for
//! a title or an image. So the first round asks who the terminal is, and the second goes only to those
//! that are known to take it.
//!
//! | Round | Query | Name | What it asks |
//! |---|---|---|---|
//! | 1 | `CSI > 0 q` | XTVERSION | What is the terminal called? |
//! | 1 | `CSI > c` | DA2 | What are its model and version? |
//! | 1 | `CSI 16 t` | XTWINOPS | How many pixels does a cell have? |
//! | 1 | `CSI c` | DA1 | Which features, such as sixel, does the terminal have? |
//! | 2 | `CSI ? 2026 $ p` | DECRQM | Are synchronized updates supported? |
//! | 2 | `DCS $ q m` | DECRQSS | Which colours are currently set? |
//! | 2 | `DCS + q` | XTGETTCAP | Does the terminal have this terminfo capability? |
//! | 2 | `APC G` with `a=q` | | Is kitty's graphics protocol supported? |
//!
//! Each round ends with a query that is sure to be answered, DA1 for the first and DA2 for the second.
//! Once that reply is in, no other needs to be waited for.

use ratatui::layout::Size;

use super::Capabilities;
use crate::cells::{Colors, Glyphs};

/// Asks for the primary device attributes (DA1). Practically every terminal answers this query.
pub(super) const PRIMARY_ATTRIBUTES: &[u8] = b"\x1b[c";
const SECONDARY_ATTRIBUTES: &[u8] = b"\x1b[>c";

/// How far the questioning of a terminal has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Progress {
    /// The terminal has not been asked, or has not answered in time.
    #[default]
    Unknown,
    FirstRound,
    SecondRound,
    Finished,
}

/// The terminal's reply to one query.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix input carries replies"))]
pub(crate) enum Reply {
    /// The primary device attributes. This reply also acknowledges whatever was sent before the query.
    Attributes {
        has_sixel: bool,
    },
    /// The three numbers of the secondary device attributes.
    Model([u16; 3]),
    /// The status report that the pacer uses as a marker.
    Status,
    /// The status report of the terminal in which tmux runs.
    ForwardedStatus,
    /// The cursor position of the terminal in which tmux runs. It acknowledges a frame.
    ForwardedPosition,
    /// The user has pressed tmux's prefix key.
    TmuxPrefix,
    /// Whether the terminal kept a 24-bit colour as it was given.
    KeepsRgb(bool),
    /// The terminal has the terminfo capability `RGB` or `Tc`, either of which means 24-bit colour.
    DeclaresRgb,
    Name(String),
    CellSize(Size),
    SynchronizedUpdates(bool),
    KittyGraphics,
}

/// The reply of a terminal that supports kitty graphics. It repeats the image number of the query.
#[cfg(unix)]
pub(super) const KITTY_REPLY: &[u8] = b"_Gi=31;OK";

/// Returns the queries that are safe in any terminal.
pub(super) fn first_round(capabilities: &mut Capabilities) -> Vec<u8> {
    capabilities.progress = Progress::FirstRound;
    // Older versions of the Linux console print the end of a sequence that begins with `CSI >`.
    if capabilities.environment.get("TERM") == "linux" {
        return PRIMARY_ATTRIBUTES.to_vec();
    }
    [b"\x1b[>0q", SECONDARY_ATTRIBUTES, b"\x1b[16t", PRIMARY_ATTRIBUTES].concat()
}

/// Records a reply. If it ends the first round, this returns the queries of the second, which also reset
/// the current colours.
pub(super) fn on_reply(capabilities: &mut Capabilities, reply: &Reply) -> Option<Vec<u8>> {
    capabilities.record_reply(reply);
    match (capabilities.progress, reply) {
        (Progress::FirstRound | Progress::Unknown, Reply::Attributes { .. }) => {
            let queries = second_round(capabilities);
            capabilities.progress =
                if queries.is_some() { Progress::SecondRound } else { Progress::Finished };
            return queries;
        }
        (Progress::SecondRound, Reply::Model(_)) => capabilities.progress = Progress::Finished,
        _ => {}
    }
    None
}

fn second_round(capabilities: &Capabilities) -> Option<Vec<u8>> {
    let is_one_of =
        |programs: &[&str]| capabilities.name().is_some() && capabilities.is_one_of(programs).is_some();
    // Every terminal that is new enough to report its name has a complete parser.
    let takes_strings = (capabilities.reported_name.is_some() || is_one_of(&["XTerm"]))
        && capabilities.multiplexer().is_none();
    if !takes_strings && !is_one_of(&["tmux", "Zellij", "VTE", "Windows Terminal"]) {
        return None;
    }
    let mut out = b"\x1b[?2026$p".to_vec();
    if takes_strings && matches!(capabilities.colors().value, Colors::Ansi256 | Colors::Ansi16) {
        // Set the 24-bit colour (1, 2, 3), and ask which colour is set.
        out.extend_from_slice(b"\x1b[48;2;1;2;3m\x1bP$qm\x1b\\");
        // Ask for the capabilities `RGB` and `Tc`. Their names are written in hexadecimal.
        out.extend_from_slice(b"\x1bP+q524742\x1b\\\x1bP+q5463\x1b\\");
    }
    if takes_strings && !capabilities.supports(Glyphs::Kitty).value {
        out.extend_from_slice(b"\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\");
    }
    out.extend_from_slice(b"\x1b[0m");
    out.extend_from_slice(SECONDARY_ATTRIBUTES);
    Some(out)
}

/// Recognises a terminal that reports no name by its secondary device attributes.
pub(super) fn name_of_model(model: [u16; 3]) -> Option<&'static str> {
    Some(match model {
        [0, 136, 0] => "PuTTY",
        [61 | 65, 5300..=u16::MAX, 1] | [1, 3600..5300, 0] => "VTE",
        [1, 10, 0] => "mosh",
        [0 | 1, 115, 0] => "Konsole",
        [0, 10, 1] => "Windows Terminal",
        [0, 276, 0] => "xterm.js",
        [1, 95, 0] => "macOS Terminal",
        [41, 280..=u16::MAX, 0] => "XTerm",
        // These three give the code of their initial.
        [77, ..] => "mintty",
        [83, ..] => "GNU screen",
        [84, ..] => "tmux",
        _ => return None,
    })
}

/// Interprets a control sequence (CSI) as a reply. Returns `None` if it is something else, such as a key.
#[cfg(unix)]
pub(super) fn csi_reply(intermediates: &[u8], numbers: &[u16], action: char) -> Option<Reply> {
    match (intermediates, numbers, action) {
        // The first number is the terminal's model, and the others are its features. Feature 4 is sixel.
        (b"?", _, 'c') => {
            Some(Reply::Attributes { has_sixel: numbers.iter().skip(1).any(|&feature| feature == 4) })
        }
        (b">", &[model, version, options], 'c') => Some(Reply::Model([model, version, options])),
        (b">", _, 'c') => Some(Reply::Model([0; 3])),
        (b"", [0], 'n') => Some(Reply::Status),
        (b"", &[6, height, width], 't') => Some(Reply::CellSize(Size::new(width, height))),
        (b"?$", &[2026, state], 'y') => Some(Reply::SynchronizedUpdates(matches!(state, 1..=3))),
        _ => None,
    }
}

/// Interprets a device control string (DCS) as a reply. Returns `None` if it tells nothing of use.
#[cfg(unix)]
pub(super) fn dcs_reply(intermediates: &[u8], is_valid: bool, action: char, text: &str) -> Option<Reply> {
    match (intermediates, action) {
        (b">", '|') => Some(Reply::Name(crate::printable::printable(text))),
        (b"$", 'r') if text.ends_with('m') => {
            Some(Reply::KeepsRgb(text.contains(":1:2:3") || text.contains("2;1;2;3")))
        }
        // xterm answers for `RGB` even when it has no 24-bit colour. The value is then "-1", or 2d31 in
        // hexadecimal.
        (b"+", 'r') if is_valid && !text.to_ascii_lowercase().ends_with("=2d31") => Some(Reply::DeclaresRgb),
        _ => None,
    }
}
