//! The questions that are put to a terminal at the start, and its answers.

use ratatui::layout::Size;

use super::Environment;
use super::pacer::QUERY;

/// An answer to one of the questions.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix input carries replies"))]
pub(crate) enum Reply {
    /// Primary device attributes. This also acknowledges whatever was sent before the query.
    Attributes {
        has_sixel: bool,
    },
    /// The status report that the pacer uses as a marker.
    Status,
    /// Whether the terminal kept a 24-bit colour as it was given.
    KeepsRgb(bool),
    /// Its terminfo entry has `RGB` or `Tc`.
    DeclaresRgb,
    Name(String),
    CellSize(Size),
    SynchronizedUpdates(bool),
    KittyGraphics,
}

/// The image number in the kitty query, which comes back in its reply.
#[cfg(unix)]
pub(super) const KITTY_REPLY: &[u8] = b"_Gi=31;OK";

/// All the questions. The last is always answered, so no answer needs to be waited for after it.
pub(super) fn questions(environment: &Environment) -> Vec<u8> {
    // The cell size, and whether synchronized updates are known.
    let mut out = b"\x1b[16t\x1b[?2026$p".to_vec();
    // GNU screen and the Linux console print string sequences that they do not know.
    if !environment.in_screen() && environment.get("TERM") != "linux" {
        // The name; a colour that is set and read back; terminfo's `RGB` and `Tc`, in hexadecimal.
        out.extend_from_slice(
            b"\x1b[>0q\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[0m\x1bP+q524742\x1b\\\x1bP+q5463\x1b\\",
        );
        // tmux would take this one for a title.
        if !environment.in_tmux() {
            out.extend_from_slice(b"\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\");
        }
    }
    // Erase whatever a terminal printed of this all the same.
    out.extend_from_slice(b"\r\x1b[K");
    out.extend_from_slice(QUERY);
    out
}

/// The reply in a control sequence (CSI), if it is one.
#[cfg(unix)]
pub(super) fn control_reply(intermediates: &[u8], numbers: &[u16], action: char) -> Option<Reply> {
    match (intermediates, numbers, action) {
        // The first number is the model, and the rest are its features.
        (b"?", _, 'c') => {
            Some(Reply::Attributes { has_sixel: numbers.iter().skip(1).any(|&feature| feature == 4) })
        }
        (b"", [0], 'n') => Some(Reply::Status),
        (b"", &[6, height, width], 't') => Some(Reply::CellSize(Size::new(width, height))),
        (b"?$", &[2026, state], 'y') => Some(Reply::SynchronizedUpdates(matches!(state, 1..=3))),
        _ => None,
    }
}

/// The reply in a device control string (DCS), if it is one.
#[cfg(unix)]
pub(super) fn string_reply(intermediates: &[u8], is_valid: bool, action: char, text: &str) -> Option<Reply> {
    match (intermediates, action) {
        (b">", '|') => Some(Reply::Name(crate::printable::printable(text))),
        (b"$", 'r') if text.ends_with('m') => {
            Some(Reply::KeepsRgb(text.contains(":1:2:3") || text.contains("2;1;2;3")))
        }
        // xterm knows the name `RGB` even when it has no direct colour, and then gives "-1".
        (b"+", 'r') if is_valid && !text.to_ascii_lowercase().ends_with("=2d31") => Some(Reply::DeclaresRgb),
        _ => None,
    }
}
