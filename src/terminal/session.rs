//! Takes control of the terminal, and restores it afterwards.
//!
//! A session puts the terminal into raw mode, in which keys arrive one at a time and are not echoed. A
//! full-screen session also sets the modes in `modes`. Dropping the session undoes all this, even in a
//! panic.
//!
//! Input, signals and output each have their own thread, and all three report to one queue of messages.
//! So a write that blocks on a slow link never delays a key press.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyModifiers};
use crossterm::terminal;

#[cfg(unix)]
use super::pacer::REPLY_TIMEOUT;
use super::probe::{self, Progress, Reply};
use super::tmux::{self, Tmux};
use super::{Capabilities, Environment, FlowControl, modes, system};

/// An event that the program has to react to.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has signals and replies"))]
pub(crate) enum Message {
    /// A key was pressed, or the mouse was used.
    Event(Event),
    /// Text was pasted. It is dropped, so that it cannot act as keys.
    Paste,
    Reply(Reply),
    /// A query has reset the terminal's current colours.
    ColorsReset,
    /// tmux has reported on our pane. The program gets this only if other clients show the pane than before.
    Tmux(Box<tmux::View>),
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
    pub flow: FlowControl,
    /// These bytes are sent just before the terminal is restored.
    pub cleanup_bytes: Vec<u8>,
    incoming: Receiver<Incoming>,
    sender: Sender<Incoming>,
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
    /// Whether the next `Resumed` message is the result of [`Self::stop`], and so needs no reaction.
    stopped_itself: bool,
    /// The messages of any panics. They are printed after the terminal has been restored.
    panics: Arc<Mutex<String>>,
}

impl Session {
    /// Takes control of the terminal and sends the queries about its capabilities. Unless `is_full_screen`
    /// is set, only the input is taken over, and the screen stays as it is.
    pub fn open(environment: Environment, is_full_screen: bool) -> io::Result<Self> {
        let (sender, incoming) = channel();
        let capabilities = Capabilities::new(environment);
        let mut session = Self {
            flow: FlowControl::new(Instant::now(), &capabilities),
            capabilities,
            cleanup_bytes: Vec::new(),
            incoming,
            sender: sender.clone(),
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
        session.poll(Instant::now());
        if cfg!(unix) {
            let queries = probe::first_round(&mut session.capabilities);
            session.write(queries);
            if session.flow.tmux.is_none() {
                session.flow.pacer.send_query(Instant::now());
            }
        }
        Ok(session)
    }

    /// Passes bytes to the output thread, which writes them in one piece. This never blocks.
    pub fn write(&mut self, bytes: Vec<u8>) {
        if self.is_acquired && self.output.send(bytes).is_ok() {
            self.pending_writes += 1;
        }
    }

    pub fn is_writing(&self) -> bool {
        self.pending_writes > 0
    }

    /// Keeps the measurement of the link going. Call it before each frame, and now and then while
    /// [`FlowControl::is_busy`]. Returns whether it sent a marker.
    pub fn poll(&mut self, now: Instant) -> bool {
        if self.capabilities.progress == Progress::FirstRound && self.flow.pacer.is_silent(now) {
            self.capabilities.progress = Progress::Unknown;
        }
        let Some(marker) = self.flow.poll(now, &self.capabilities) else { return false };
        self.write(marker.to_vec());
        true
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
        while !self.is_disconnected && self.awaits_replies(Instant::now()) && Instant::now() < deadline {
            self.receive(Some(deadline));
        }
    }

    fn awaits_replies(&self, now: Instant) -> bool {
        let pacer = &self.flow.pacer;
        pacer.awaits_replies(now) || self.capabilities.is_being_probed() && !pacer.is_silent(now)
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
    /// the wait is long while a reply is expected. That does not hold up the key: the reply begins with an
    /// escape byte of its own, which settles the matter.
    fn escape_deadline(&self) -> Option<Instant> {
        #[cfg(unix)]
        if self.parser.is_waiting() {
            // tmux puts split sequences together itself, and the replies that it forwards have no escape.
            let may_be_reply = self.flow.tmux.is_none() && self.awaits_replies(self.last_input);
            let wait = if self.parser.is_in_paste() || may_be_reply && self.flow.pacer.has_replied() {
                REPLY_TIMEOUT
            } else {
                Duration::from_millis(if may_be_reply { 1000 } else { 50 })
            };
            return Some(self.last_input + wait);
        }
        None
    }

    /// Lets the session react to a message, and then queues it for the program.
    fn dispatch(&mut self, message: Message, time: Instant) {
        match &message {
            Message::Reply(reply) => {
                self.flow.on_reply(reply, time);
                if let Some(queries) = probe::on_reply(&mut self.capabilities, reply) {
                    self.write(queries);
                    self.messages.push_back(Message::ColorsReset);
                    // Nothing is written after the terminal has been released, so no reply will come.
                    if !self.is_acquired {
                        self.capabilities.progress = Progress::Finished;
                    }
                }
            }
            Message::Tmux(view) => {
                let Some(tmux) = &mut self.flow.tmux else { return };
                tmux.is_checking = false;
                let has_same_clients = tmux.view.client_ids == view.client_ids;
                let is_news = self.learn_tmux_client(view) || !has_same_clients;
                self.flow.on_tmux_view(view.as_ref().clone(), time);
                if !is_news {
                    return;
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

    /// Returns whether the terminal in which tmux runs has changed. While none shows the pane, the last one
    /// is remembered.
    fn learn_tmux_client(&mut self, view: &tmux::View) -> bool {
        let has_changed = view.client.is_some() && view.client != self.capabilities.tmux_client;
        if has_changed {
            self.capabilities.tmux_client.clone_from(&view.client);
        }
        has_changed
    }

    /// Restores the terminal, stops the process until the shell continues it, and takes the terminal again.
    pub fn suspend(&mut self, whole_job: bool) -> io::Result<()> {
        self.release();
        self.stop(whole_job);
        self.acquire()
    }

    fn stop(&mut self, whole_job: bool) {
        self.stopped_itself = true;
        system::stop(whole_job);
    }

    /// Takes the terminal again after SIGSTOP, which a program cannot catch. The shell has reset the
    /// terminal in the meantime, but crossterm still believes that raw mode is on.
    pub fn reacquire(&mut self) -> io::Result<()> {
        if self.wait_for_foreground()? {
            terminal::disable_raw_mode()?;
            self.acquire()?;
        }
        Ok(())
    }

    /// Stays stopped while the job is in the background. Returns false if it is told to end there.
    ///
    /// `kill %1` sends a stopped job the signal to end, and then continues it in the background. If the job
    /// touched the terminal's modes at that point, the system would stop it again before it could end.
    fn wait_for_foreground(&mut self) -> io::Result<bool> {
        const SIGNAL_DELAY: Duration = Duration::from_millis(200);
        let mut has_stopped = false;
        while system::is_in_background() {
            let deadline = Instant::now() + SIGNAL_DELAY;
            while self.receive(Some(deadline)) {}
            if self.messages.iter().any(|message| matches!(message, Message::Terminate(_) | Message::Hangup))
            {
                return Ok(false);
            }
            if has_stopped && self.stopped_itself {
                return Err(io::Error::other(
                    "the program is in the background, and no shell can bring it back",
                ));
            }
            if system::is_in_background() {
                self.stop(false);
                has_stopped = true;
            }
        }
        Ok(true)
    }

    fn acquire(&mut self) -> io::Result<()> {
        if !self.wait_for_foreground()? {
            return Ok(());
        }
        terminal::enable_raw_mode()?;
        self.is_acquired = true;
        if self.is_full_screen {
            let mut out = Vec::new();
            modes::enter(&mut out)?;
            self.write(out);
        }
        if self.flow.tmux.is_none()
            && let Some(tmux) = Tmux::connect(&self.capabilities.environment, self.sender.clone())
        {
            self.learn_tmux_client(&tmux.view);
            self.flow = FlowControl::new(Instant::now(), &self.capabilities);
            self.flow.tmux = Some(tmux);
        }
        Ok(())
    }

    fn release(&mut self) {
        if !self.is_acquired {
            return;
        }
        // A background job may write to the terminal, but the input and the modes belong to the shell.
        let has_input = !system::is_in_background();
        if self.is_full_screen {
            // Errors are ignored here, because nothing could be done about them.
            let mut out = self.cleanup_bytes.clone();
            let _ = modes::leave(&mut out);
            // Replies and mouse reports that are still on their way would appear in the shell as if they had
            // been typed. Once one final query has been answered, all of them have arrived. In tmux it has to
            // come first, because tmux drops it while it redraws the screen.
            if has_input && self.flow.pacer.has_replied() && self.flow.pacer.is_measuring() {
                let place = if self.flow.tmux.is_some() { 0 } else { out.len() };
                out.splice(place..place, self.flow.acknowledgement_query().iter().copied());
                self.flow.pacer.send_query(Instant::now());
            }
            self.write(out);
        }
        self.is_acquired = false;
        if has_input {
            self.await_replies(self.flow.pacer.drain_timeout(Instant::now()));
        }
        let deadline = Instant::now() + Duration::from_millis(500);
        while self.is_writing() && !self.is_disconnected && self.receive(Some(deadline)) {}
        self.flow.tmux = None;
        if has_input {
            let _ = terminal::disable_raw_mode();
        }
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
