//! The sequences that switch a terminal to a full-screen program, and back.

use std::io::{self, Write};

use crossterm::terminal::{
    Clear, ClearType, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{cursor, queue, style};

/// Switches to the alternate screen (`CSI ? 1049 h`), hides the cursor, turns off line wrapping, and asks
/// for reports of the mouse and of pasted text.
pub(super) fn enter(out: &mut Vec<u8>) -> io::Result<()> {
    queue!(out, EnterAlternateScreen, cursor::Hide, DisableLineWrap)?;
    report_input(true, out)
}

/// Undoes [`enter`]. The picture is erased first, because mosh and GNU screen have no alternate screen,
/// and the shell's prompt would appear in the middle of it.
pub(super) fn leave(out: &mut Vec<u8>) -> io::Result<()> {
    report_input(false, out)?;
    queue!(out, style::SetAttribute(style::Attribute::Reset))?;
    queue!(out, cursor::MoveTo(0, 0), Clear(ClearType::FromCursorDown))?;
    queue!(out, EnableLineWrap, cursor::Show, LeaveAlternateScreen)
}

/// Mode 1000 reports clicks, 1002 reports drags, and 1006 selects the SGR format for the reports. Mode
/// 2004, bracketed paste, marks the start and the end of pasted text.
///
/// crossterm's command also asks for every movement of the pointer, which wastes a slow link. So it is
/// used only on Windows, where the console needs it.
fn report_input(wanted: bool, out: &mut Vec<u8>) -> io::Result<()> {
    match (cfg!(windows), wanted) {
        (true, true) => queue!(out, crossterm::event::EnableMouseCapture),
        (true, false) => queue!(out, crossterm::event::DisableMouseCapture),
        (false, true) => out.write_all(b"\x1b[?1000h\x1b[?1002h\x1b[?1006h\x1b[?2004h"),
        (false, false) => out.write_all(b"\x1b[?2004l\x1b[?1006l\x1b[?1002l\x1b[?1000l"),
    }
}
