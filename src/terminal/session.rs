//! Takes control of the terminal, and restores it afterwards.
//!
//! A session puts the terminal into raw mode, in which keys arrive one at a time and are not echoed. A
//! full-screen session also switches to the alternate screen (`CSI ? 1049 h`), hides the cursor, turns
//! off line wrapping and asks for mouse reports. Dropping the session undoes all this, even in a panic.
//!
//! Input, signals and output each have their own thread, and all three report to one queue of messages.
//! So a write that blocks on a slow link never delays a key press.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyModifiers};
use crossterm::terminal::{
    self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{cursor, queue, style};

use super::pacer::QUERY;
use super::probe::{self, Reply};
#[cfg(unix)]
use super::unix as system;
#[cfg(not(unix))]
use super::windows as system;
use super::{Capabilities, Environment, Pacer};

/// An event that the program has to react to.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has signals and replies"))]
pub(crate) enum Message {
    /// A key was pressed, or the mouse was used.
    Event(Event),
    Reply(Reply),
    Resized,
    /// The program should stop for now. Ctrl-Z stops its whole job, and a signal only this process.
    Suspend {
        whole_job: bool,
    },
    /// The program was stopped without warning, and is running again.
    Resumed,
    /// The signal with this number asked the program to end.
    Terminate(i32),
    /// The terminal has been closed, or the connection to it has dropped.
    Hangup,
    /// A write has finished.
    Written,
    /// Another thread has panicked.
    Panicked,
}

/// What the threads put into the queue. Input comes with the time at which it was read, because the pacer
/// needs to know exactly when a reply arrived.
pub(super) enum Incoming {
    #[cfg(unix)]
    Bytes(Vec<u8>, Instant),
    Message(Message),
}

/// The program's connection to its terminal.
pub(crate) struct Session {
    pub capabilities: Capabilities,
    pub pacer: Pacer,
    /// These bytes are sent just before the terminal is restored.
    pub cleanup_bytes: Vec<u8>,
    incoming: Receiver<Incoming>,
    output: Sender<Vec<u8>>,
    pending_writes: usize,
    messages: VecDeque<Message>,
    #[cfg(unix)]
    parser: super::input::InputParser,
    #[cfg(unix)]
    last_input: Instant,
    is_full_screen: bool,
    is_acquired: bool,
    is_disconnected: bool,
    /// Whether the next `Resumed` message is the result of [`Self::suspend`], and so needs no reaction.
    stopped_itself: bool,
    /// The messages of any panics. They are printed after the terminal has been restored.
    panics: Arc<Mutex<String>>,
}

impl Session {
    /// Takes control of the terminal and sends the queries about its capabilities. Unless `is_full_screen`
    /// is set, only the input is taken over, and the screen stays as it is.
    pub fn open(environment: Environment, is_full_screen: bool) -> io::Result<Self> {
        let (sender, incoming) = channel();
        let is_local = cfg!(not(unix)) && !environment.is_remote();
        let mut capabilities = Capabilities::new(environment);
        capabilities.ask_tmux();
        let mut session = Self {
            capabilities,
            pacer: Pacer::new(Instant::now(), is_local),
            cleanup_bytes: Vec::new(),
            incoming,
            output: spawn_writer(sender.clone()),
            pending_writes: 0,
            messages: VecDeque::new(),
            #[cfg(unix)]
            parser: Default::default(),
            #[cfg(unix)]
            last_input: Instant::now(),
            is_full_screen,
            is_acquired: false,
            is_disconnected: false,
            stopped_itself: false,
            panics: capture_panics(sender.clone()),
        };
        system::listen(&sender)?;
        session.acquire()?;
        session.capabilities.measure_window();
        if cfg!(unix) {
            session.write(probe::queries(&session.capabilities.environment));
            session.pacer.send_ping(Instant::now());
        }
        Ok(session)
    }

    /// Whether the process runs in the foreground. The system stops a background job that uses raw mode.
    pub fn is_in_foreground() -> bool {
        system::is_in_foreground()
    }

    /// Passes bytes to the output thread, which writes them in one piece. This never blocks.
    pub fn write(&mut self, bytes: Vec<u8>) {
        if self.output.send(bytes).is_ok() {
            self.pending_writes += 1;
        }
    }

    pub fn is_writing(&self) -> bool {
        self.pending_writes > 0
    }

    /// Sends a query on its own, to measure the round trip.
    pub fn ping(&mut self) {
        self.write(QUERY.to_vec());
        self.pacer.send_ping(Instant::now());
    }

    /// Waits for the next message. Returns `None` if the deadline passes first.
    pub fn next(&mut self, deadline: Option<Instant>) -> Option<Message> {
        while self.messages.is_empty() && self.receive(deadline) {}
        self.messages.pop_front()
    }

    /// Waits until every query has been answered, but no longer than `timeout`. Messages that arrive in the
    /// meantime are kept for [`Self::next`].
    pub fn await_replies(&mut self, timeout: Duration) {
        let deadline = Instant::now() + timeout;
        while !self.is_disconnected && self.pacer.awaits_replies(Instant::now()) && Instant::now() < deadline
        {
            self.receive(Some(deadline));
        }
    }

    /// Waits for one item from the threads and handles it. Returns false if the deadline passes first.
    fn receive(&mut self, deadline: Option<Instant>) -> bool {
        let wake = [deadline, self.escape_deadline()].into_iter().flatten().min();
        let incoming = match wake {
            Some(wake) => self.incoming.recv_timeout(wake.saturating_duration_since(Instant::now())).ok(),
            None => self.incoming.recv().ok(),
        };
        let (messages, time) = match incoming {
            Some(Incoming::Message(message)) => (vec![message], Instant::now()),
            #[cfg(unix)]
            Some(Incoming::Bytes(bytes, time)) => {
                self.last_input = time;
                (self.parser.feed(&bytes), time)
            }
            #[cfg(unix)]
            None if wake != deadline => (self.parser.time_out(), Instant::now()),
            None => return false,
        };
        for message in messages {
            self.dispatch(message, time);
        }
        true
    }

    /// When to give up waiting for the rest of an escape sequence.
    ///
    /// An escape byte may be the Escape key, or the start of a reply that the network has split in two. So
    /// the wait is longer while a reply is expected.
    fn escape_deadline(&self) -> Option<Instant> {
        #[cfg(unix)]
        if self.parser.is_waiting() {
            let may_be_reply = self.pacer.awaits_replies(self.last_input);
            return Some(self.last_input + Duration::from_millis(if may_be_reply { 400 } else { 50 }));
        }
        None
    }

    /// Lets the session react to a message, and then queues it for the program.
    fn dispatch(&mut self, message: Message, time: Instant) {
        match &message {
            Message::Reply(reply) => {
                self.capabilities.record_reply(reply);
                match reply {
                    Reply::Attributes { .. } => self.pacer.on_reply(time),
                    Reply::Status => self.pacer.on_marker_reply(),
                    _ => {}
                }
            }
            Message::Event(Event::Key(key))
                if (key.code, key.modifiers) == (KeyCode::Char('z'), KeyModifiers::CONTROL) =>
            {
                // In raw mode the terminal does not turn Ctrl-Z into a signal.
                self.messages.push_back(Message::Suspend { whole_job: true });
                return;
            }
            Message::Resumed if self.stopped_itself => {
                self.stopped_itself = false;
                return;
            }
            Message::Written => self.pending_writes -= 1,
            Message::Hangup => self.is_disconnected = true,
            _ => {}
        }
        self.messages.push_back(message);
    }

    /// Restores the terminal, stops the process until the shell continues it, and takes the terminal again.
    pub fn suspend(&mut self, whole_job: bool) -> io::Result<()> {
        self.release();
        self.stopped_itself = true;
        system::stop(whole_job);
        self.acquire()
    }

    /// Takes the terminal again after SIGSTOP, which a program cannot catch. The shell has reset the
    /// terminal in the meantime, but crossterm still believes that raw mode is on.
    pub fn reacquire(&mut self) -> io::Result<()> {
        terminal::disable_raw_mode()?;
        self.acquire()
    }

    fn acquire(&mut self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        self.is_acquired = true;
        if self.is_full_screen {
            let mut out = Vec::new();
            queue!(out, EnterAlternateScreen, cursor::Hide, DisableLineWrap)?;
            capture_mouse(true, &mut out)?;
            self.write(out);
        }
        Ok(())
    }

    fn release(&mut self) {
        if !self.is_acquired {
            return;
        }
        self.is_acquired = false;
        if self.is_full_screen {
            // Errors are ignored here, because nothing could be done about them.
            let mut out = self.cleanup_bytes.clone();
            let _ = capture_mouse(false, &mut out);
            let _ = queue!(
                out,
                style::SetAttribute(style::Attribute::Reset),
                EnableLineWrap,
                cursor::Show,
                LeaveAlternateScreen
            );
            self.write(out);
        }
        // Replies and mouse reports that are still on their way would appear in the shell as if they had been
        // typed. Once one final query has been answered, all of them have arrived.
        if self.pacer.has_replied() && self.is_full_screen {
            self.ping();
        }
        self.await_replies(self.pacer.drain_timeout(Instant::now()));
        let deadline = Instant::now() + Duration::from_millis(500);
        while self.is_writing() && !self.is_disconnected && self.receive(Some(deadline)) {}
        let _ = terminal::disable_raw_mode();
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.release();
        if !std::thread::panicking() {
            drop(std::panic::take_hook());
        }
        let panics = self.panics.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = io::stderr().write_all(panics.as_bytes());
    }
}

/// Turns mouse reports on or off. Mode 1000 reports clicks, 1002 reports drags, and 1006 selects the SGR
/// format for the reports.
///
/// crossterm's command also asks for every movement of the pointer, which wastes a slow link. So it is
/// used only on Windows, where the console needs it.
fn capture_mouse(wanted: bool, out: &mut Vec<u8>) -> io::Result<()> {
    match (cfg!(windows), wanted) {
        (true, true) => queue!(out, crossterm::event::EnableMouseCapture),
        (true, false) => queue!(out, crossterm::event::DisableMouseCapture),
        (false, true) => out.write_all(b"\x1b[?1000h\x1b[?1002h\x1b[?1006h"),
        (false, false) => out.write_all(b"\x1b[?1006l\x1b[?1002l\x1b[?1000l"),
    }
}

/// Starts the output thread, and returns the channel that feeds it. The thread reports each finished write.
fn spawn_writer(to_session: Sender<Incoming>) -> Sender<Vec<u8>> {
    let (sender, frames) = channel::<Vec<u8>>();
    std::thread::spawn(move || {
        let mut terminal = system::output();
        for bytes in frames {
            let written = terminal.write_all(&bytes).and_then(|()| terminal.flush());
            let message = if written.is_ok() { Message::Written } else { Message::Hangup };
            if to_session.send(Incoming::Message(message)).is_err() {
                break;
            }
        }
    });
    sender
}

/// Collects the messages of panics instead of printing them. On the alternate screen they would vanish as
/// soon as the terminal was restored.
fn capture_panics(to_session: Sender<Incoming>) -> Arc<Mutex<String>> {
    let panics = Arc::new(Mutex::new(String::new()));
    let kept = Arc::clone(&panics);
    crate::import::set_panic_hook(Box::new(move |panic| {
        let trace = std::backtrace::Backtrace::capture();
        let report = format!("rastty: this is a bug: {panic}\n{trace}\n").replace("disabled backtrace\n", "");
        kept.lock().unwrap_or_else(PoisonError::into_inner).push_str(&report);
        let _ = to_session.send(Incoming::Message(Message::Panicked));
    }));
    panics
}
