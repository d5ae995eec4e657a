//! The queries that ask a terminal what it can do, and the parsing of their replies.
//!
//! | Query | Name | What it asks |
//! |---|---|---|
//! | `CSI 16 t` | XTWINOPS | How many pixels does a cell have? |
//! | `CSI ? 2026 $ p` | DECRQM | Are synchronized updates supported? |
//! | `CSI > 0 q` | XTVERSION | What is the terminal called? |
//! | `DCS $ q m` | DECRQSS | Which colours are currently set? |
//! | `DCS + q` | XTGETTCAP | Does the terminal have this terminfo capability? |
//! | `APC G` with `a=q` | | Is kitty's graphics protocol supported? |
//! | `CSI c` | DA1 | Which features, such as sixel, does the terminal have? |

use ratatui::layout::Size;

use super::Environment;
use super::pacer::QUERY;

/// The terminal's reply to one query.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix input carries replies"))]
pub(crate) enum Reply {
    /// The primary device attributes. This reply also acknowledges whatever was sent before the query.
    Attributes {
        has_sixel: bool,
    },
    /// The status report that the pacer uses as a marker.
    Status,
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

/// All the queries, as one string of bytes. A terminal ignores a query that it does not know, but nearly
/// every terminal answers the last one. So once that reply is in, no other needs to be waited for.
pub(super) fn queries(environment: &Environment) -> Vec<u8> {
    // Ask for the cell size, and about synchronized updates.
    let mut out = b"\x1b[16t\x1b[?2026$p".to_vec();
    // GNU screen and the Linux console would print the following queries as text.
    if !environment.in_screen() && environment.get("TERM") != "linux" {
        // Ask for the name.
        out.extend_from_slice(b"\x1b[>0q");
        // Set the 24-bit colour (1, 2, 3), ask which colour is set, and reset it.
        out.extend_from_slice(b"\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[0m");
        // Ask for the capabilities `RGB` and `Tc`. Their names are written in hexadecimal.
        out.extend_from_slice(b"\x1bP+q524742\x1b\\\x1bP+q5463\x1b\\");
        // Ask about kitty graphics, except in tmux, which would mistake the query for a new title.
        if !environment.in_tmux() {
            out.extend_from_slice(b"\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\");
        }
    }
    // Erase the line, in case the terminal has printed part of a query.
    out.extend_from_slice(b"\r\x1b[K");
    out.extend_from_slice(QUERY);
    out
}

/// Interprets a control sequence (CSI) as a reply. Returns `None` if it is something else, such as a key.
#[cfg(unix)]
pub(super) fn csi_reply(intermediates: &[u8], numbers: &[u16], action: char) -> Option<Reply> {
    match (intermediates, numbers, action) {
        // The first number is the terminal's model, and the others are its features. Feature 4 is sixel.
        (b"?", _, 'c') => {
            Some(Reply::Attributes { has_sixel: numbers.iter().skip(1).any(|&feature| feature == 4) })
        }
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
