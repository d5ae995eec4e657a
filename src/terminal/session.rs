//! Holding the terminal, and giving it back as it was.
//!
//! Input, signals and output each have a thread, and all report to one queue. A write that blocks
//! therefore never holds up a key.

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

/// Something that happened.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has signals and replies"))]
pub(crate) enum Message {
    Event(Event),
    Reply(Reply),
    Resized,
    Suspend {
        whole_job: bool,
    },
    Resumed,
    /// A signal asked the program to end.
    Terminate(i32),
    /// The terminal is gone.
    Hangup,
    /// A write has finished.
    Written,
    /// Another thread has panicked.
    Panicked,
}

/// What the threads put into the queue.
pub(super) enum Incoming {
    #[cfg(unix)]
    Bytes(Vec<u8>, Instant),
    Message(Message),
}

pub(crate) struct Session {
    pub capabilities: Capabilities,
    pub pacer: Pacer,
    /// Sent before the terminal is given back.
    pub farewell: Vec<u8>,
    incoming: Receiver<Incoming>,
    output: Sender<Vec<u8>>,
    unwritten: usize,
    messages: VecDeque<Message>,
    #[cfg(unix)]
    parser: super::input::InputParser,
    #[cfg(unix)]
    last_input: Instant,
    is_full_screen: bool,
    is_held: bool,
    is_gone: bool,
    stopped_itself: bool,
    /// What panics had to say. It is printed once the terminal can show it.
    panics: Arc<Mutex<String>>,
}

impl Session {
    /// Takes the terminal, with its whole screen or only its input, and asks what it can do.
    pub fn open(environment: Environment, is_full_screen: bool) -> io::Result<Self> {
        let (sender, incoming) = channel();
        let is_local = cfg!(not(unix)) && !environment.is_remote();
        let mut capabilities = Capabilities::new(environment);
        capabilities.ask_tmux();
        let mut session = Self {
            capabilities,
            pacer: Pacer::new(Instant::now(), is_local),
            farewell: Vec::new(),
            incoming,
            output: spawn_writer(sender.clone()),
            unwritten: 0,
            messages: VecDeque::new(),
            #[cfg(unix)]
            parser: Default::default(),
            #[cfg(unix)]
            last_input: Instant::now(),
            is_full_screen,
            is_held: false,
            is_gone: false,
            stopped_itself: false,
            panics: hold_back_panics(sender.clone()),
        };
        system::listen(&sender)?;
        session.hold()?;
        session.capabilities.measure_window();
        if cfg!(unix) {
            session.write(probe::questions(&session.capabilities.environment));
            session.pacer.send_ping(Instant::now());
        }
        Ok(session)
    }

    /// Whether the terminal can be taken without the system stopping the process for it.
    pub fn is_in_foreground() -> bool {
        system::is_in_foreground()
    }

    /// Hands bytes to the writer, which sends them in one piece.
    pub fn write(&mut self, bytes: Vec<u8>) {
        self.unwritten += usize::from(self.output.send(bytes).is_ok());
    }

    pub fn is_writing(&self) -> bool {
        self.unwritten > 0
    }

    /// Measures the round trip.
    pub fn ping(&mut self) {
        self.write(QUERY.to_vec());
        self.pacer.send_ping(Instant::now());
    }

    /// The next message, or `None` at the deadline.
    pub fn next(&mut self, deadline: Option<Instant>) -> Option<Message> {
        while self.messages.is_empty() && self.receive(deadline) {}
        self.messages.pop_front()
    }

    /// Waits until every query is answered, or for `longest`. Other messages stay in the queue.
    pub fn await_replies(&mut self, longest: Duration) {
        let deadline = Instant::now() + longest;
        while !self.is_gone && self.pacer.awaits_replies(Instant::now()) && Instant::now() < deadline {
            self.receive(Some(deadline));
        }
    }

    /// Takes one item from the threads. False at the deadline.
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
        messages.into_iter().for_each(|message| self.note(message, time));
        true
    }

    /// An escape may be the key, or the start of a reply that the network has cut in two.
    fn escape_deadline(&self) -> Option<Instant> {
        #[cfg(unix)]
        if self.parser.is_waiting() {
            let may_be_reply = self.pacer.awaits_replies(self.last_input);
            return Some(self.last_input + Duration::from_millis(if may_be_reply { 400 } else { 50 }));
        }
        None
    }

    fn note(&mut self, message: Message, time: Instant) {
        match &message {
            Message::Reply(reply) => {
                self.capabilities.learn(reply);
                match reply {
                    Reply::Attributes { .. } => self.pacer.hear_reply(time),
                    Reply::Status => self.pacer.hear_marker(),
                    _ => {}
                }
            }
            Message::Event(Event::Key(key))
                if (key.code, key.modifiers) == (KeyCode::Char('z'), KeyModifiers::CONTROL) =>
            {
                return self.messages.push_back(Message::Suspend { whole_job: true });
            }
            Message::Resumed if std::mem::take(&mut self.stopped_itself) => return,
            Message::Written => self.unwritten -= 1,
            Message::Hangup => self.is_gone = true,
            _ => {}
        }
        self.messages.push_back(message);
    }

    /// Gives the terminal back, stops until the job is continued, and takes it again.
    pub fn suspend(&mut self, whole_job: bool) -> io::Result<()> {
        self.release();
        self.stopped_itself = true;
        system::stop(whole_job);
        self.hold()
    }

    /// Takes the terminal again after a stop that could not be caught. The shell has reset it.
    pub fn reclaim(&mut self) -> io::Result<()> {
        terminal::disable_raw_mode()?;
        self.hold()
    }

    fn hold(&mut self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        self.is_held = true;
        if self.is_full_screen {
            let mut out = Vec::new();
            queue!(out, EnterAlternateScreen, cursor::Hide, DisableLineWrap)?;
            capture_mouse(true, &mut out)?;
            self.write(out);
        }
        Ok(())
    }

    fn release(&mut self) {
        if !std::mem::take(&mut self.is_held) {
            return;
        }
        if self.is_full_screen {
            // Errors are of no use here: there is nothing else to try.
            let mut out = self.farewell.clone();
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
        // Replies and mouse reports that are still on their way would land in the shell. Once a
        // last query is answered, there are none.
        if self.pacer.has_heard() && self.is_full_screen {
            self.ping();
        }
        self.await_replies(self.pacer.patience(Instant::now()));
        let deadline = Instant::now() + Duration::from_millis(500);
        while self.is_writing() && !self.is_gone && self.receive(Some(deadline)) {}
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

/// Asks for clicks and drags. crossterm's command also asks for every idle move of the pointer,
/// which wastes a slow link, so it is used only where the console needs it.
fn capture_mouse(wanted: bool, out: &mut Vec<u8>) -> io::Result<()> {
    match (cfg!(windows), wanted) {
        (true, true) => queue!(out, crossterm::event::EnableMouseCapture),
        (true, false) => queue!(out, crossterm::event::DisableMouseCapture),
        (false, true) => out.write_all(b"\x1b[?1000h\x1b[?1002h\x1b[?1006h"),
        (false, false) => out.write_all(b"\x1b[?1006l\x1b[?1002l\x1b[?1000l"),
    }
}

fn spawn_writer(to_session: Sender<Incoming>) -> Sender<Vec<u8>> {
    let (sender, frames) = channel::<Vec<u8>>();
    std::thread::spawn(move || {
        let mut terminal = system::output();
        frames.iter().try_for_each(|bytes| {
            let written = terminal.write_all(&bytes).and_then(|()| terminal.flush());
            to_session.send(Incoming::Message(written.map_or(Message::Hangup, |()| Message::Written)))
        })
    });
    sender
}

/// A panic's message would vanish with the alternate screen, so it is kept for afterwards.
fn hold_back_panics(to_session: Sender<Incoming>) -> Arc<Mutex<String>> {
    let panics = Arc::new(Mutex::new(String::new()));
    let kept = Arc::clone(&panics);
    std::panic::set_hook(Box::new(move |panic| {
        let trace = std::backtrace::Backtrace::capture();
        let report = format!("rastty: this is a bug: {panic}\n{trace}\n").replace("disabled backtrace\n", "");
        kept.lock().unwrap_or_else(PoisonError::into_inner).push_str(&report);
        let _ = to_session.send(Incoming::Message(Message::Panicked));
    }));
    panics
}
