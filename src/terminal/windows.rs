//! The parts of a session that are specific to Windows.
//!
//! Input is read through crossterm. That does not deliver the replies to queries, so none are sent.

use std::io;
use std::sync::mpsc::Sender;

use crossterm::event::{self, Event};

use super::session::{Incoming, Message};

/// Starts the thread that turns input into messages.
pub(super) fn listen(sender: &Sender<Incoming>) -> io::Result<()> {
    #[cfg(windows)]
    if !crossterm::ansi_support::supports_ansi() {
        return Err(io::Error::other("this console does not understand escape sequences"));
    }
    let to_session = sender.clone();
    std::thread::spawn(move || {
        loop {
            let message = match event::read() {
                // Windows reports the release of a key as well as the press.
                Ok(Event::Key(key)) if key.is_release() => continue,
                Ok(Event::Resize(..)) => Message::Resized,
                Ok(event) => Message::Event(event),
                Err(_) => return to_session.send(Incoming::Message(Message::Hangup)),
            };
            to_session.send(Incoming::Message(message))?;
        }
    });
    Ok(())
}

/// Windows has no job control.
pub(super) fn stop(_whole_job: bool) {}

pub(super) fn output() -> Box<dyn io::Write> {
    Box::new(io::stdout())
}

pub(super) fn is_in_background() -> bool {
    false
}

/// A Windows console is never a pane of tmux.
pub(super) fn is_output(_path: &str) -> bool {
    false
}
