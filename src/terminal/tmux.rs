//! Reaches through tmux to the terminal in which it runs.
//!
//! tmux passes a sequence on unchanged if it is wrapped in `DCS tmux;` and the pane's option
//! `allow-passthrough` is on. The terminal's reply then looks to tmux like typing: it would go to whichever
//! pane is active by then, and would be taken for the command after the prefix key. So [`commands`] binds
//! the two replies as keys, and the binding delivers them to our pane.
//!
//! Queries are sent only while [`View`] finds that exactly one client is looking at the pane, and that the
//! pane is its active one. tmux is asked on a thread of its own, so that it never holds up a frame.

mod commands;
mod view;

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use super::Environment;
use super::session::{Incoming, Message};
use commands::Cleanup;
#[cfg(unix)]
pub(super) use commands::forwarded_reply;
pub(crate) use view::{Client, View};

/// Asks the outer terminal for its status.
pub(super) const MARKER_QUERY: &[u8] = b"\x1bPtmux;\x1b\x1b[5n\x1b\\";
/// Moves the outer terminal's cursor to the top left and asks where it is, so the reply is always the same.
///
/// tmux holds text back, and would let the query overtake the frame. Resetting the scrolling region
/// (`CSI r`) makes it send the text first. That moves the cursor, so `ESC 7` and `ESC 8` save and restore it.
pub(super) const ACKNOWLEDGEMENT_QUERY: &[u8] = b"\x1b7\x1b[r\x1b8\x1bPtmux;\x1b\x1b[H\x1b\x1b[6n\x1b\\";

/// A tmux that takes longer than this to obey is taken to hang.
const TIMEOUT: Duration = Duration::from_secs(2);

/// Wraps a sequence so that tmux passes it on. Every escape character in it is doubled.
pub(super) fn wrap(sequence: &str) -> String {
    format!("\x1bPtmux;{}\x1b\\", sequence.replace('\x1b', "\x1b\x1b"))
}

/// What the program needs from tmux at the moment.
#[derive(Clone, Copy)]
pub(super) struct Request {
    /// Whether there are frames, and so a reason to measure the link.
    pub wants_replies: bool,
    /// Whether replies may still be on their way.
    pub expects_replies: bool,
    /// How long a reply can be on its way.
    pub reply_delay: Duration,
}

/// The round trip plus the time that a frame can wait to be sent. It is rounded, so that it seldom changes.
pub(super) fn reply_delay(round_trip: Option<Duration>) -> Duration {
    const STEP: Duration = Duration::from_millis(50);
    let steps = round_trip.map_or(4.0, |round_trip| round_trip.div_duration_f32(STEP) * 1.5);
    STEP * (steps.min(20.0) as u32 + 3)
}

/// The connection to tmux. Dropping it puts tmux back as it was.
pub(super) struct Tmux {
    pub view: View,
    pub is_checking: bool,
    requests: Option<Sender<Request>>,
    /// The thread sends its first view here, and closes the channel when it has cleaned up.
    progress: Receiver<View>,
}

impl Tmux {
    /// Returns `None` unless the output goes straight to a pane of a tmux that obeys commands.
    pub fn connect(environment: &Environment, to_session: Sender<Incoming>) -> Option<Self> {
        let pane = pane(environment)?;
        let (requests, pending) = channel();
        let (report, progress) = channel();
        std::thread::spawn(move || {
            let view = View::ask(&pane)?;
            let _cleanup = Cleanup::allow_passthrough(&pane, &view)?;
            let first =
                Request { wants_replies: true, expects_replies: false, reply_delay: reply_delay(None) };
            let mut view = serve(first, &pane, view);
            let mut bound_delay = first.reply_delay;
            report.send(view.clone()).ok()?;
            for request in pending {
                view = match View::ask(&pane) {
                    Some(newest) => serve(request, &pane, newest),
                    None => View { may_query: false, has_replies: false, ..view },
                };
                if view.may_query && request.reply_delay != bound_delay {
                    bound_delay = request.reply_delay;
                    commands::claim_replies(&pane, &view, bound_delay);
                }
                to_session.send(Incoming::Message(Message::Tmux(Box::new(view.clone())))).ok()?;
            }
            Some(())
        });
        let view = progress.recv_timeout(TIMEOUT).ok()?;
        Some(Self { view, is_checking: false, requests: Some(requests), progress })
    }

    /// Asks for a new view, which will arrive as a message.
    pub fn check(&mut self, request: Request) {
        if !self.is_checking
            && let Some(requests) = &self.requests
        {
            self.is_checking = requests.send(request).is_ok();
        }
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        self.requests = None;
        let _ = self.progress.recv_timeout(TIMEOUT);
    }
}

/// Claims the replies for our pane, or gives them up, and returns what the view is then.
fn serve(request: Request, pane: &str, mut view: View) -> View {
    let should_query = request.wants_replies && view.obstacle.is_none();
    if should_query && !view.has_replies {
        commands::claim_replies(pane, &view, request.reply_delay);
        view = View::ask(pane).unwrap_or(view);
        if !view.has_replies {
            view.obstacle.get_or_insert("tmux does not pass on the terminal's replies");
        }
    } else if !should_query && view.has_replies && !request.expects_replies {
        commands::release_replies(pane);
        view.has_replies = false;
    }
    view.may_query = should_query && view.has_replies;
    view
}

/// The identifier of our pane, such as `%3`.
fn pane(environment: &Environment) -> Option<String> {
    let pane = environment.get("TMUX_PANE");
    let is_valid = pane.strip_prefix('%').is_some_and(|number| number.parse::<u32>().is_ok());
    (is_valid && environment.has("TMUX")).then(|| pane.to_owned())
}

/// Runs `task` with our pane on another thread, so that a tmux that hangs cannot stop the program.
fn with_timeout<T: Send + 'static>(environment: &Environment, task: fn(&str) -> Option<T>) -> Option<T> {
    let pane = pane(environment)?;
    let (sender, receiver) = channel();
    std::thread::spawn(move || sender.send(task(&pane)).is_ok());
    receiver.recv_timeout(TIMEOUT).ok()?
}

/// Asks tmux about the terminal in which it runs, without changing anything.
pub(crate) fn client(environment: &Environment) -> Option<Client> {
    with_timeout(environment, |pane| View::ask(pane)?.client)
}

/// Lets images through to the outer terminal for as long as it is kept.
pub(crate) struct Passthrough {
    _cleanup: Cleanup,
}

impl Passthrough {
    /// tmux redraws the screen after an option changes, and drops images until it has. It also reads a
    /// pane's output a little after it is written. This is enough time for either.
    const SETTLING_TIME: Duration = Duration::from_millis(100);

    pub fn allow(environment: &Environment) -> Option<Self> {
        let cleanup = with_timeout(environment, |pane| Cleanup::allow_passthrough(pane, &View::ask(pane)?))?;
        std::thread::sleep(Self::SETTLING_TIME);
        Some(Self { _cleanup: cleanup })
    }
}

impl Drop for Passthrough {
    fn drop(&mut self) {
        std::thread::sleep(Self::SETTLING_TIME);
    }
}
