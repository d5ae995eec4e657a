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
/// The pause before an unanswered marker is repeated. It grows by this much with each of the first few.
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
    /// Whether the terminal answers markers, or `None` if that has not shown yet.
    answers_markers: Option<bool>,
    /// Whether the round trip has been measured on a link that was known to be empty. The first
    /// measurement may include a queue, which would then be kept up for good.
    is_calibrated: bool,
    /// When the last marker that could calibrate the round trip was sent.
    calibration_sent: Option<Instant>,
    /// Whether a marker has been sent while another was unanswered. Frames then wait until all markers are
    /// accounted for, or else one lost reply would leave each marker matched to the reply to the next.
    is_resynchronizing: bool,
    /// How many markers in quick succession have found the count to be wrong, and when the last one did.
    failures: u32,
    last_failure: Instant,
    last_reply: Option<Instant>,
    last_frame: Transfer,
    /// When the frame that was last acknowledged had been sent.
    last_acknowledged: Instant,
    last_marker: Option<Instant>,
    /// How many markers have been sent since the link last made progress.
    retries: u32,
    /// Until this time, a reply may belong to a marker that has been written off. It measures nothing,
    /// and no new marker is sent that it could be taken for.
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
            answers_markers: None,
            is_calibrated: false,
            calibration_sent: None,
            is_resynchronizing: false,
            failures: 0,
            last_failure: now,
            last_reply: None,
            last_frame: Transfer { sent: now, bytes: 0, is_marker: false },
            last_acknowledged: now,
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
        self.is_resynchronizing &= rate.is_none();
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
        let ignores_markers = self.answers_markers == Some(false);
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

    fn has_marker_on_its_way(&self) -> bool {
        self.unanswered.iter().any(|transfer| transfer.is_marker)
    }

    /// Whether the acknowledgement of a frame should have arrived by now.
    fn is_overdue(&self, now: Instant) -> bool {
        let Some(round_trip) = self.estimate.round_trip() else { return false };
        let grace_period = (round_trip / 4).max(Duration::from_millis(40));
        let oldest_frame = self.expected_replies().find(|(transfer, _)| !transfer.is_marker);
        self.is_measuring() && oldest_frame.is_some_and(|(_, expected)| now > expected + grace_period)
    }

    /// Whether the frames on their way have to arrive before anything else is sent.
    fn waits_for_empty_link(&self, now: Instant) -> bool {
        // Until it is measured, the rate of a close link is only a bold guess.
        let is_guessing = self.is_close() && self.estimate.rate().is_none();
        let wants_calibration =
            !self.is_calibrated && self.answers_markers == Some(true) && self.wants_marker(now);
        let has_frames = self.unanswered.iter().any(|transfer| transfer.bytes > 0);
        self.is_measuring() && has_frames && (is_guessing || wants_calibration)
    }

    /// When the link will have room for another frame.
    ///
    /// Returns `None` while a reply is overdue. The link has then stalled or slowed down, and a frame
    /// that was sent now would be out of date when it arrived.
    pub fn next_send_time(&self, now: Instant) -> Option<Instant> {
        if self.is_overdue(now) || self.is_resynchronizing || self.waits_for_empty_link(now) {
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
        let is_time = match self.last_marker {
            Some(last) => self.last_frame.sent >= last && now >= last + MARKER_INTERVAL,
            None => self.last_frame.bytes > 0,
        };
        self.is_measuring() && self.has_replied() && is_time && !self.has_marker_on_its_way()
    }

    /// Returns whether to send a marker now, and if so, records that it is sent.
    pub fn poll_marker(&mut self, now: Instant) -> bool {
        if self.expected_replies().next().is_some_and(|(_, expected)| now >= expected + REPLY_TIMEOUT) {
            self.unanswered.clear();
            self.is_resynchronizing = false;
        }
        let may_retry = self.last_marker.is_none_or(|last| now >= last + MARKER_RETRY * self.retries.min(4));
        let is_due = match self.next_send_time(now) {
            None => may_retry && (self.is_resynchronizing || self.is_overdue(now)),
            Some(_) if self.estimate.round_trip().is_none() => may_retry,
            Some(link_empty) => self.wants_marker(now) && now >= link_empty,
        };
        if !is_due || !self.is_measuring() || now < self.ambiguous_until {
            return false;
        }
        self.is_resynchronizing |= self.answers_markers == Some(true) && self.has_marker_on_its_way();
        if self.unanswered.is_empty() && self.estimate.round_trip().is_some() {
            self.calibration_sent = Some(now);
        }
        self.unanswered.push_back(Transfer { sent: now, bytes: 0, is_marker: true });
        self.last_marker = Some(now);
        self.retries += 1;
        true
    }

    /// Handles the reply to a marker. Everything that was sent before the marker has arrived, so any
    /// acknowledgements that are still missing from that time have been lost.
    pub fn on_marker_reply(&mut self, now: Instant) {
        self.answers_markers = Some(true);
        let Some(position) = self.unanswered.iter().position(|transfer| transfer.is_marker) else { return };
        let marker = self.unanswered[position];
        self.unanswered.drain(..=position);
        self.last_reply = Some(now);
        if position > 0 || self.has_miscounted {
            self.discard_measurements(now);
            if self.failures > 3 {
                return self.start_over(now);
            }
        }
        // If more markers are on their way, this may be the reply to one of those. The time is then only an
        // upper limit of the round trip, which is harmless once a shorter one is known.
        let round_trip = now.saturating_duration_since(marker.sent);
        let is_certain = !self.has_marker_on_its_way();
        // After many attempts, even an upper limit is better than nothing.
        let is_useful = is_certain || self.estimate.round_trip().is_some() || self.retries > 4;
        if now >= self.ambiguous_until && is_useful {
            self.estimate.add_round_trip(round_trip);
            self.is_calibrated |= is_certain && self.calibration_sent == Some(marker.sent);
        }
        // A doubled reply follows its original at once.
        self.ambiguous_until = self.ambiguous_until.max(now + Duration::from_millis(5));
        while let Some(copy) = self.unanswered.pop_front_if(|next| next.is_marker) {
            let longest_time = round_trip.min(2 * self.estimate.round_trip().unwrap_or(MARKER_INTERVAL));
            self.ambiguous_until = now.max(copy.sent + longest_time) + MARKER_RETRY / 3;
        }
        self.is_resynchronizing &= self.has_marker_on_its_way();
        if self.estimate.round_trip().is_some() {
            self.retries = u32::from(self.is_resynchronizing);
        } else {
            // Frames would get in the way of the next attempt.
            self.is_resynchronizing = true;
            self.last_marker = None;
        }
        self.confirmed = self.estimate.clone();
    }

    fn discard_measurements(&mut self, now: Instant) {
        self.estimate = self.confirmed.clone();
        self.has_miscounted = false;
        self.is_calibrated = false;
        self.calibration_sent = None;
        let is_recurring = now < self.last_failure + MARKER_INTERVAL * 2 / 3;
        self.failures = if is_recurring { self.failures + 1 } else { 1 };
        self.last_failure = now;
    }

    /// The last resort, if the markers themselves are out of step: sends nothing until the replies have died
    /// down, and then measures the round trip again.
    fn start_over(&mut self, now: Instant) {
        self.unanswered.clear();
        self.estimate.forget_round_trips();
        self.confirmed = self.estimate.clone();
        self.is_resynchronizing = true;
        self.ambiguous_until = now + MARKER_INTERVAL;
        self.failures = 0;
        self.retries = 0;
    }

    /// Handles the acknowledgement of the oldest frame.
    pub fn on_acknowledgement(&mut self, now: Instant) {
        // A terminal that has never answered a marker may not know that query.
        while self.answers_markers != Some(true)
            && self.unanswered.pop_front_if(|next| next.is_marker).is_some()
        {
            self.answers_markers = Some(false);
        }
        let Some(transfer) = self.unanswered.pop_front_if(|transfer| !transfer.is_marker) else {
            self.has_miscounted = true;
            return;
        };
        let previous_reply = self.last_reply.replace(now).unwrap_or(self.started);
        let elapsed = now.saturating_duration_since(transfer.sent);
        let round_trip = self.estimate.round_trip();
        // No reply can come back faster than the true round trip. So either the estimate is too long or the
        // reply is a doubled one, and a marker will tell which.
        if self.answers_markers == Some(true) && round_trip.is_some_and(|known| elapsed < known.mul_f64(0.9))
        {
            self.is_calibrated = false;
            self.last_marker = None;
            return;
        }
        if self.answers_markers != Some(true) && round_trip.is_none_or(|known| elapsed < known) {
            self.estimate.add_round_trip(elapsed);
        }
        // The timing of a small frame is mostly noise, except on a link so slow that all frames are small.
        let is_large_enough = transfer.bytes >= 1024.min(self.budget(f64::MAX) / 2);
        // Replies that were held up on their way back arrive in a bunch. Neither the long wait for the first
        // nor the short ones for the others say anything about the rate.
        let sending_interval = transfer.sent.saturating_duration_since(self.last_acknowledged);
        let is_bunched = now.saturating_duration_since(previous_reply) < sending_interval / 4;
        self.last_acknowledged = transfer.sent;
        if is_bunched {
            self.estimate.forget_last_transfer();
        } else if is_large_enough && let Some(round_trip) = round_trip {
            let transfer_start = (transfer.sent + round_trip).max(previous_reply);
            // If the round trip is overestimated, a frame seems to take no time, so the rate may only grow in steps.
            let shortest_time = self.transfer_time(transfer.bytes) / 3;
            let time = now.saturating_duration_since(transfer_start).max(shortest_time);
            self.estimate.add_transfer(transfer.bytes, time);
        }
    }
}
