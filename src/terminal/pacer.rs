//! Sends frames no faster than the link can deliver them.
//!
//! A write to an SSH session succeeds at once, but the bytes go into a queue that can hold seconds of
//! output. To keep that queue short, each frame is followed by a query. The terminal reads its input in
//! order, so its reply acknowledges the frame.
//!
//! Suppose that a frame is sent at time `s`, and that the previous frame is acknowledged at time `p`.
//! Then this frame is acknowledged at
//!
//! ```text
//! max(s + round trip, p) + bytes / rate
//! ```
//!
//! Once the round trip is known, the acknowledgements measure the rate. The same formula then predicts
//! when the link will be free for the next frame.
//!
//! All acknowledgements look alike, so after a lost or a doubled one, each would be matched to the wrong
//! frame. A *marker* prevents that. It is a different query, which is sent once a second and whenever an
//! acknowledgement is overdue. Its reply measures the round trip, and shows that everything before it has
//! arrived. If the acknowledgements since the last marker do not add up, their measurements are discarded.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::estimate::Estimate;

/// One megabit a second, in bytes a second, which is the unit of all rates here.
pub(crate) const MEGABIT: f64 = 125_000.0;
/// The rate that is assumed for a terminal on the same machine or network, until it is measured.
pub(super) const LOCAL_RATE: f64 = 50.0 * MEGABIT;
/// A terminal that has not answered at all within this time is taken to be one that never does.
const FIRST_REPLY_TIMEOUT: Duration = Duration::from_secs(2);
/// A reply that is this late is given up.
pub(super) const REPLY_TIMEOUT: Duration = Duration::from_secs(10);
/// While frames are being sent, a marker is sent at this interval.
const MARKER_INTERVAL: Duration = Duration::from_secs(1);
/// The pause before an unanswered marker is repeated. It grows by this much with each repetition.
const MARKER_RETRY: Duration = Duration::from_millis(300);
/// The share of the link's rate that frames may use. The remainder lets a queue drain.
const UTILIZATION: f64 = 0.94;

/// Something that has been sent, and whose reply has not arrived yet.
#[derive(Clone, Copy, Debug)]
struct Transfer {
    sent: Instant,
    /// The size of the frame, or 0 for a query on its own.
    bytes: usize,
    is_marker: bool,
}

/// Decides when the next frame may be sent, and how large it may be.
///
/// It does no I/O and never reads the clock, so tests can run it in simulated time.
pub(super) struct Pacer {
    started: Instant,
    /// The rate that is assumed until one has been measured.
    cautious_rate: f64,
    /// While this is set, no queries are sent, and frames go out at this rate.
    fixed_rate: Option<f64>,
    /// Oldest first.
    unanswered: VecDeque<Transfer>,
    estimate: Estimate,
    /// The estimate as it was at the last marker's reply.
    confirmed: Estimate,
    /// Whether an acknowledgement has arrived, since the last marker's reply, that belonged to no frame.
    has_miscounted: bool,
    answers_markers: bool,
    last_reply: Option<Instant>,
    last_frame: Transfer,
    last_marker: Option<Instant>,
    /// How many markers have been sent since the link last made progress.
    retries: u32,
    /// Until this time, a reply may belong to a marker that has been written off, so it measures nothing.
    ambiguous_until: Instant,
}

impl Pacer {
    pub fn new(now: Instant, cautious_rate: f64) -> Self {
        Self {
            started: now,
            cautious_rate,
            fixed_rate: None,
            unanswered: VecDeque::new(),
            estimate: Estimate::default(),
            confirmed: Estimate::default(),
            has_miscounted: false,
            answers_markers: false,
            last_reply: None,
            last_frame: Transfer { sent: now, bytes: 0, is_marker: false },
            last_marker: None,
            retries: 0,
            ambiguous_until: now,
        }
    }

    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    pub fn last_frame_bytes(&self) -> usize {
        self.last_frame.bytes
    }

    /// Stops measuring and sends at `rate`, or with `None`, goes back to measuring.
    pub fn set_fixed_rate(&mut self, rate: Option<f64>) {
        if self.fixed_rate.is_some() && rate.is_none() {
            self.unanswered.clear();
            self.last_marker = None;
            self.retries = 0;
        }
        self.fixed_rate = rate;
    }

    pub fn is_measuring(&self) -> bool {
        self.fixed_rate.is_none()
    }

    /// Whether replies come so quickly that they must be from the same machine or network.
    pub fn is_close(&self) -> bool {
        self.estimate.round_trip().is_some_and(|time| time < Duration::from_millis(10))
    }

    fn rate(&self) -> f64 {
        let guess = if self.is_close() { LOCAL_RATE } else { self.cautious_rate };
        self.fixed_rate.or(self.estimate.rate()).unwrap_or(guess)
    }

    fn transfer_time(&self, bytes: usize) -> Duration {
        Duration::from_secs_f64(bytes as f64 / self.rate())
    }

    /// How many bytes one frame may take.
    ///
    /// On a slow link it looks best to give up some frames and some accuracy, rather than much of either.
    /// So the frame rate follows the square root of the link's rate: the aim is 27 frames a second at
    /// 1 Mbit/s, and half as many at 0.25 Mbit/s.
    pub fn budget(&self, max_fps: f64) -> usize {
        let fps = (27.0 * (self.rate() / MEGABIT).sqrt()).max(2.0).min(max_fps);
        ((self.rate() * UTILIZATION / fps) as usize).max(256)
    }

    /// Whether the terminal has ever answered a query.
    pub fn has_replied(&self) -> bool {
        self.last_reply.is_some()
    }

    /// Whether the terminal is taken to be one that never answers.
    pub fn is_silent(&self, now: Instant) -> bool {
        !self.has_replied() && now >= self.started + FIRST_REPLY_TIMEOUT
    }

    /// Whether some queries are unanswered, and the terminal may still answer them.
    pub fn awaits_replies(&self, now: Instant) -> bool {
        let ignores_markers = self.has_replied() && !self.answers_markers;
        let is_awaited = |(transfer, expected): (&Transfer, Instant)| {
            !(transfer.is_marker && ignores_markers) && now < expected + REPLY_TIMEOUT
        };
        !self.is_silent(now) && self.expected_replies().any(is_awaited)
    }

    /// How long it is worth waiting for the outstanding replies before the program leaves the terminal.
    pub fn drain_timeout(&self, now: Instant) -> Duration {
        let mut timeout = FIRST_REPLY_TIMEOUT / 2;
        if self.has_replied()
            && let Some((_, last)) = self.expected_replies().last()
        {
            timeout += last.saturating_duration_since(now) * 2;
        }
        timeout.min(3 * FIRST_REPLY_TIMEOUT)
    }

    /// When each outstanding reply should arrive, by the formula at the top of this file.
    fn expected_replies(&self) -> impl Iterator<Item = (&Transfer, Instant)> {
        let round_trip = self.estimate.round_trip().unwrap_or_default();
        let mut previous = self.last_reply.unwrap_or(self.started);
        self.unanswered.iter().map(move |transfer| {
            previous = (transfer.sent + round_trip).max(previous) + self.transfer_time(transfer.bytes);
            (transfer, previous)
        })
    }

    /// Whether the acknowledgement of a frame should have arrived by now.
    fn is_overdue(&self, now: Instant) -> bool {
        let Some(round_trip) = self.estimate.round_trip() else { return false };
        let grace_period = (round_trip / 4).max(Duration::from_millis(40));
        let oldest_frame = self.expected_replies().find(|(transfer, _)| !transfer.is_marker);
        self.is_measuring() && oldest_frame.is_some_and(|(_, expected)| now > expected + grace_period)
    }

    /// When the link will have room for another frame.
    ///
    /// Returns `None` while a reply is overdue. The link has then stalled or slowed down, and a frame
    /// that was sent now would be out of date when it arrived.
    pub fn next_send_time(&self, now: Instant) -> Option<Instant> {
        if self.is_overdue(now) {
            return None;
        }
        let mut time = self.last_frame.sent + self.transfer_time(self.last_frame.bytes).div_f64(UTILIZATION);
        // The queue will be empty one round trip before the last reply arrives.
        if let Some(round_trip) = self.estimate.round_trip()
            && let Some((_, last_reply)) = self.expected_replies().last()
            && let Some(queue_empty) = last_reply.checked_sub(round_trip)
        {
            time = time.max(queue_empty);
        }
        Some(time)
    }

    /// Records that a frame is being sent. Returns whether to ask for its acknowledgement, which measures
    /// nothing until the round trip is known.
    pub fn send_frame(&mut self, now: Instant, bytes: usize) -> bool {
        self.last_frame = Transfer { sent: now, bytes, is_marker: false };
        let is_acknowledged = self.is_measuring() && self.estimate.round_trip().is_some();
        if is_acknowledged {
            self.unanswered.push_back(self.last_frame);
            self.retries = 0;
        }
        is_acknowledged
    }

    /// Records that an acknowledgement has been asked for without a frame.
    pub fn send_query(&mut self, now: Instant) {
        self.unanswered.push_back(Transfer { sent: now, bytes: 0, is_marker: false });
    }

    /// Whether the next frame should wait until the link is empty, so that a marker can go first.
    pub fn wants_marker(&self, now: Instant) -> bool {
        let is_sending_frames = self.last_frame.bytes > 0 && now < self.last_frame.sent + MARKER_INTERVAL;
        let is_time = self.last_marker.is_none_or(|last| now >= last + MARKER_INTERVAL);
        self.is_measuring() && self.has_replied() && is_sending_frames && is_time
    }

    /// Returns whether to send a marker now, and if so, records that it is sent.
    pub fn poll_marker(&mut self, now: Instant) -> bool {
        if self.expected_replies().next().is_some_and(|(_, expected)| now >= expected + REPLY_TIMEOUT) {
            self.unanswered.clear();
        }
        let may_retry = self.last_marker.is_none_or(|last| now >= last + MARKER_RETRY * self.retries);
        let is_due = match self.next_send_time(now) {
            None => may_retry,
            Some(_) if self.estimate.round_trip().is_none() => may_retry && now >= self.ambiguous_until,
            Some(link_empty) => self.wants_marker(now) && now >= link_empty,
        };
        if !is_due || !self.is_measuring() {
            return false;
        }
        self.unanswered.push_back(Transfer { sent: now, bytes: 0, is_marker: true });
        self.last_marker = Some(now);
        self.retries += 1;
        true
    }

    /// Handles the reply to a marker. Everything that was sent before the marker has arrived, so any
    /// acknowledgements that are still missing from that time have been lost.
    pub fn on_marker_reply(&mut self, now: Instant) {
        self.answers_markers = true;
        let Some(position) = self.unanswered.iter().position(|transfer| transfer.is_marker) else { return };
        let marker = self.unanswered[position];
        self.unanswered.drain(..=position);
        self.last_reply = Some(now);
        if position > 0 || self.has_miscounted {
            self.estimate = self.confirmed.clone();
            self.has_miscounted = false;
        }
        // If the marker was repeated, this may be the reply to any of its copies. The time since the first
        // is then only an upper limit of the round trip, which is harmless once a shorter one is known.
        let round_trip = now.saturating_duration_since(marker.sent);
        let was_repeated = self.unanswered.front().is_some_and(|next| next.is_marker);
        if now >= self.ambiguous_until && (!was_repeated || self.estimate.round_trip().is_some()) {
            self.estimate.add_round_trip(round_trip);
        }
        while let Some(copy) = self.unanswered.pop_front_if(|next| next.is_marker) {
            self.ambiguous_until = copy.sent + round_trip + MARKER_RETRY;
        }
        if self.estimate.round_trip().is_some() {
            self.retries = 0;
        }
        self.confirmed = self.estimate.clone();
    }

    /// Handles the acknowledgement of the oldest frame.
    pub fn on_acknowledgement(&mut self, now: Instant) {
        // A terminal that has never answered a marker may not know that query.
        if !self.answers_markers {
            while self.unanswered.pop_front_if(|transfer| transfer.is_marker).is_some() {}
        }
        let Some(transfer) = self.unanswered.pop_front_if(|transfer| !transfer.is_marker) else {
            self.has_miscounted = true;
            return;
        };
        let previous_reply = self.last_reply.replace(now).unwrap_or(self.started);
        let elapsed = now.saturating_duration_since(transfer.sent);
        let round_trip = self.estimate.round_trip();
        // No reply can come back faster than the true round trip, so a faster one corrects the estimate.
        if round_trip.is_none_or(|known| elapsed < known) {
            self.estimate.add_round_trip(elapsed);
        }
        // The timing of a small frame is mostly noise, except on a link so slow that all frames are small.
        let is_large_enough = transfer.bytes >= 1024.min(self.budget(f64::MAX) / 2);
        if is_large_enough && let Some(round_trip) = round_trip {
            let transfer_start = (transfer.sent + round_trip).max(previous_reply);
            self.estimate.add_transfer(transfer.bytes, now.saturating_duration_since(transfer_start));
        }
    }
}
