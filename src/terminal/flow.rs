//! Flow control: chooses the queries that measure the link, or a fixed rate where none can.
//!
//! The pacer needs replies from the far end of the link. A multiplexer such as tmux or GNU screen answers
//! queries itself, at once, however slow the link beyond it is. Only tmux can be asked to pass them on.

use std::time::{Duration, Instant};

use super::Capabilities;
use super::pacer::{LOCAL_RATE, MEGABIT, Pacer};
use super::probe::{PRIMARY_ATTRIBUTES, Reply};
use super::tmux::{self, Tmux};

/// Asks for a device status report (DSR).
const STATUS: &[u8] = b"\x1b[5n";
/// The share of the last measured rate that is used while the link cannot be measured. The rest is left
/// for the user's other panes.
const UNMEASURED_SHARE: f64 = 0.6;
/// How often tmux is asked who is looking at the pane.
const CHECK_INTERVAL: Duration = Duration::from_millis(400);
/// After this long without a frame, other programs may have the replies that come through tmux.
const IDLE_TIME: Duration = Duration::from_secs(2);
/// No query goes through tmux for this long after its prefix key, so that no reply disturbs the command.
const PAUSE_AFTER_PREFIX: Duration = Duration::from_secs(2);

/// What is known of the link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link {
    /// The rate in bytes a second. It is `None` until the terminal has acknowledged a frame.
    pub rate: Option<f64>,
    /// The shortest of the recent round trips.
    pub round_trip: Option<Duration>,
    /// The size of the last frame.
    pub frame_bytes: usize,
    pub caution: Option<Caution>,
}

/// A low rate that is used because the link cannot be measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Caution {
    pub rate: f64,
    pub reason: &'static str,
}

impl std::fmt::Display for Caution {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "Sending at {} Mbit/s: {}", self.rate / MEGABIT, self.reason)
    }
}

pub(crate) struct FlowControl {
    pub(super) pacer: Pacer,
    /// The tmux in which the program runs, if it can be given commands.
    pub(super) tmux: Option<Tmux>,
    cautious_rate: f64,
    caution: Option<Caution>,
    last_frame: Instant,
    last_check: Instant,
    paused_until: Instant,
}

impl FlowControl {
    pub(super) fn new(now: Instant, capabilities: &Capabilities) -> Self {
        let chosen = capabilities.environment.get("RASTTY_MBIT").parse::<f64>().ok();
        let cautious_rate =
            chosen.filter(|megabits| (0.001..=1e6).contains(megabits)).unwrap_or(0.5) * MEGABIT;
        Self {
            pacer: Pacer::new(now, cautious_rate),
            tmux: None,
            cautious_rate,
            caution: None,
            last_frame: now,
            last_check: now,
            paused_until: now,
        }
    }

    pub fn link(&self) -> Link {
        let estimate = self.pacer.estimate();
        Link {
            rate: estimate.rate(),
            round_trip: estimate.round_trip(),
            frame_bytes: self.pacer.last_frame_bytes(),
            caution: self.caution,
        }
    }

    /// How many bytes the next frame may take.
    pub fn budget(&self, max_fps: f64) -> usize {
        self.pacer.budget(max_fps)
    }

    /// When to start on a frame that takes `preparation` to draw, so that it is ready as the link gets
    /// room for it. Returns `None` while the link is stalled.
    pub fn next_frame_time(&self, now: Instant, preparation: Duration) -> Option<Instant> {
        let link_empty = self.pacer.next_send_time(now)?;
        if self.pacer.wants_marker(now) { Some(link_empty) } else { link_empty.checked_sub(preparation) }
    }

    /// Records that `frame` is about to be sent, and appends the query that will acknowledge it.
    pub fn send_frame(&mut self, now: Instant, frame: &mut Vec<u8>) {
        self.last_frame = now;
        if self.pacer.send_frame(now, frame.len()) {
            frame.extend_from_slice(self.acknowledgement_query());
        }
    }

    pub(super) fn acknowledgement_query(&self) -> &'static [u8] {
        if self.tmux.is_some() { tmux::ACKNOWLEDGEMENT_QUERY } else { PRIMARY_ATTRIBUTES }
    }

    /// Whether [`Self::poll`] has something to do even though no frame is being sent.
    pub fn is_busy(&self, now: Instant) -> bool {
        let is_unsettled = self.pacer.is_measuring() && !self.pacer.has_replied() && self.caution.is_none();
        is_unsettled
            || self.pacer.awaits_replies(now)
            || self.tmux.as_ref().is_some_and(|tmux| tmux.view.has_replies)
    }

    /// Decides whether the link can be measured, and returns a marker if it is time to send one.
    pub(super) fn poll(&mut self, now: Instant, capabilities: &Capabilities) -> Option<&'static [u8]> {
        self.choose_rate(now, capabilities);
        let is_stalled = self.pacer.next_send_time(now).is_none();
        let is_active = is_stalled || now < self.last_frame + IDLE_TIME;
        if let Some(tmux) = &mut self.tmux
            && now >= self.last_check + CHECK_INTERVAL
        {
            self.last_check = now;
            let expects_replies = self.pacer.is_measuring() || self.pacer.awaits_replies(now);
            let reply_delay = tmux::reply_delay(self.pacer.estimate().round_trip());
            tmux.check(tmux::Request { wants_replies: is_active, expects_replies, reply_delay });
        }
        let marker = if self.tmux.is_some() { tmux::MARKER_QUERY } else { STATUS };
        self.pacer.poll_marker(now).then_some(marker)
    }

    fn choose_rate(&mut self, now: Instant, capabilities: &Capabilities) {
        let mut fixed_rate = None;
        let mut reason = None;
        if let Some(tmux) = &self.tmux {
            let view = &tmux.view;
            let is_remote = capabilities.is_remote();
            if is_remote
                && self.pacer.is_close()
                && view.client.as_ref().is_some_and(|client| client.is_nested)
            {
                reason = Some("tmux inside another multiplexer hides the link");
            } else if !view.may_query || now < self.paused_until {
                match self.pacer.estimate().rate() {
                    Some(rate) => fixed_rate = Some(rate * UNMEASURED_SHARE),
                    None if !is_remote => fixed_rate = Some(LOCAL_RATE),
                    None => {
                        fixed_rate = Some(self.cautious_rate);
                        reason = view.obstacle;
                    }
                }
            }
        } else if cfg!(not(unix)) {
            fixed_rate = Some(LOCAL_RATE);
            reason = capabilities.is_remote().then_some("replies cannot be read on this system");
        } else {
            reason = capabilities.hidden_link(self.pacer.is_close());
        }
        self.pacer.set_fixed_rate(if reason.is_some() { Some(self.cautious_rate) } else { fixed_rate });
        if self.pacer.is_measuring() && self.pacer.is_silent(now) {
            reason = Some("the terminal does not answer queries");
        }
        self.caution = reason.map(|reason| Caution { rate: self.cautious_rate, reason });
    }

    pub(super) fn on_reply(&mut self, reply: &Reply, now: Instant) {
        match (reply, self.tmux.is_some()) {
            (Reply::Attributes { .. }, false) | (Reply::ForwardedPosition, true) => {
                self.pacer.on_acknowledgement(now);
            }
            (Reply::Status, false) | (Reply::ForwardedStatus, true) => self.pacer.on_marker_reply(now),
            (Reply::TmuxPrefix, true) => self.paused_until = now + PAUSE_AFTER_PREFIX,
            _ => {}
        }
    }

    /// Takes in tmux's newest report. Other clients are behind other links, so those are measured afresh.
    pub(super) fn on_tmux_view(&mut self, view: tmux::View, now: Instant) {
        let Some(tmux) = &mut self.tmux else { return };
        if view.has_new_link(&tmux.view)
            || view.may_query && !self.pacer.has_replied() && !tmux.view.may_query
        {
            self.pacer = Pacer::new(now, self.cautious_rate);
        }
        tmux.view = view;
    }
}
