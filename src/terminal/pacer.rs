//! Flow control: sends frames no faster than the link can deliver them.
//!
//! A write to an SSH session succeeds at once, but the bytes go into a queue that can hold seconds of
//! output. To keep that queue short, each frame is followed by a query (`CSI c`, primary device
//! attributes). The terminal reads its input in order, so its reply acknowledges the frame.
//!
//! Suppose that a frame is sent at time `s`, and that the previous frame is acknowledged at time `p`.
//! Then this frame is acknowledged at
//!
//! ```text
//! max(s + round trip, p) + bytes / rate
//! ```
//!
//! A ping, which is a query without a frame, measures the round trip. Once that is known, the replies to
//! frames measure the rate. The same formula then predicts when the link will be free for the next frame.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Asks for the primary device attributes (DA1). Practically every terminal answers this query.
pub(crate) const QUERY: &[u8] = b"\x1b[c";
/// Asks for a device status report (DSR). Its reply differs from the reply to [`QUERY`], so it marks a
/// known place in the stream even after other replies have been lost.
const MARKER: &[u8] = b"\x1b[5n";

/// The rate, in bytes a second, that is assumed for a terminal that has not answered: 0.5 Mbit/s.
const CAUTIOUS_RATE: f64 = 62_500.0;
/// The rate that is assumed for a terminal on the same machine or network, until it is measured.
const LOCAL_RATE: f64 = 100.0 * CAUTIOUS_RATE;
/// A terminal that has not answered at all within this time gets no further queries.
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);
/// While frames are being sent, the round trip is measured again at this interval.
const PING_INTERVAL: Duration = Duration::from_secs(1);
/// The share of the link's rate that frames may use. The remainder lets a queue drain.
const UTILIZATION: f64 = 0.92;

/// What has been measured of the link so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link {
    /// The rate in bytes a second. It is `None` until the terminal has acknowledged a frame.
    pub rate: Option<f64>,
    /// The shortest of the recent round trips.
    pub round_trip: Option<Duration>,
    /// The size of the last frame.
    pub frame_bytes: usize,
}

/// A frame or a ping that has been sent. A ping counts as zero bytes.
#[derive(Clone, Copy, Debug)]
struct Transfer {
    sent: Instant,
    bytes: usize,
}

/// Estimates the rate of the link by an exponentially weighted average, in which old frames count less.
#[derive(Clone, Copy, Default)]
struct Throughput {
    bytes: f64,
    seconds: f64,
}

impl Throughput {
    fn add(&mut self, bytes: usize, time: Duration) {
        const DECAY: f64 = 0.8;
        // The history counts for half a second at most, so one long stall cannot outweigh later frames.
        let weight = DECAY.min(0.5 / self.seconds);
        self.bytes = self.bytes * weight + bytes as f64;
        self.seconds = self.seconds * weight + time.as_secs_f64().max(1e-4);
    }

    fn rate(&self) -> Option<f64> {
        (self.bytes > 0.0).then(|| self.bytes / self.seconds)
    }
}

/// Decides when the next frame may be sent, and how large it may be.
///
/// It does no I/O and never reads the clock, so tests can run it in simulated time.
pub(crate) struct Pacer {
    started: Instant,
    assumed_rate: f64,
    /// The transfers whose replies have not arrived yet, oldest first.
    unacknowledged: VecDeque<Transfer>,
    round_trips: VecDeque<Duration>,
    throughput: Throughput,
    last_reply: Option<Instant>,
    last_ping: Instant,
    last_frame: Transfer,
    /// The times at which the unanswered markers were sent.
    markers: VecDeque<Instant>,
}

impl Pacer {
    /// Set `is_local` if replies cannot be read but output is known not to queue, as in a Windows console.
    pub fn new(now: Instant, is_local: bool) -> Self {
        Self {
            started: now,
            assumed_rate: if is_local { LOCAL_RATE } else { CAUTIOUS_RATE },
            unacknowledged: VecDeque::new(),
            round_trips: VecDeque::new(),
            throughput: Throughput::default(),
            last_reply: None,
            last_ping: now,
            last_frame: Transfer { sent: now, bytes: 0 },
            markers: VecDeque::new(),
        }
    }

    pub fn link(&self) -> Link {
        Link {
            rate: self.throughput.rate(),
            round_trip: self.round_trip(),
            frame_bytes: self.last_frame.bytes,
        }
    }

    /// Queueing can only make a round trip longer, so the shortest one is the best estimate.
    fn round_trip(&self) -> Option<Duration> {
        self.round_trips.iter().min().copied()
    }

    /// The measured rate in bytes a second, or a guess if there is no measurement yet.
    fn rate(&self) -> f64 {
        // A reply within a few milliseconds shows that the terminal is close by.
        let is_close = self.round_trip().is_some_and(|time| time < Duration::from_millis(10));
        self.throughput.rate().unwrap_or(if is_close { LOCAL_RATE } else { self.assumed_rate })
    }

    fn transfer_time(&self, bytes: usize) -> Duration {
        Duration::from_secs_f64(bytes as f64 / self.rate())
    }

    /// How many bytes one frame may take.
    ///
    /// On a slow link it looks best to give up some frames and some accuracy, rather than much of either.
    /// So the frame rate follows the square root of the link's rate: the aim is 20 frames a second at
    /// 1 Mbit/s, and 10 at 0.25 Mbit/s.
    pub fn budget(&self, max_fps: f64) -> usize {
        let megabits_per_second = self.rate() / 125_000.0;
        let fps = (20.0 * megabits_per_second.sqrt()).max(2.0).min(max_fps);
        ((self.rate() * UTILIZATION / fps) as usize).max(256)
    }

    /// Whether some queries are unanswered, and the terminal may still answer them.
    pub fn awaits_replies(&self, now: Instant) -> bool {
        let has_open_queries = !self.unacknowledged.is_empty() || !self.markers.is_empty();
        has_open_queries && !self.is_silent(now)
    }

    /// How long it is worth waiting for the outstanding replies before the program leaves the terminal.
    pub fn drain_timeout(&self, now: Instant) -> Duration {
        let mut timeout = REPLY_TIMEOUT / 2;
        if self.has_replied()
            && let Some(last) = self.expected_replies().last()
        {
            timeout += last.saturating_duration_since(now) * 2;
        }
        timeout.min(3 * REPLY_TIMEOUT)
    }

    /// Whether the terminal has ever answered a query.
    pub fn has_replied(&self) -> bool {
        self.last_reply.is_some()
    }

    /// Whether the terminal is taken to be one that never answers.
    fn is_silent(&self, now: Instant) -> bool {
        !self.has_replied() && now >= self.started + REPLY_TIMEOUT
    }

    /// When each outstanding reply should arrive, by the formula at the top of this file.
    fn expected_replies(&self) -> impl Iterator<Item = Instant> {
        let round_trip = self.round_trip().unwrap_or_default();
        let last_reply = self.last_reply.unwrap_or(self.started);
        self.unacknowledged.iter().scan(last_reply, move |previous, transfer| {
            *previous = (transfer.sent + round_trip).max(*previous) + self.transfer_time(transfer.bytes);
            Some(*previous)
        })
    }

    /// When the link will have room for another frame.
    ///
    /// Returns `None` while a reply is overdue. The link has then stalled or slowed down, and a frame
    /// that was sent now would be out of date when it arrived.
    pub fn next_send_time(&self, now: Instant) -> Option<Instant> {
        let by_rate = self.last_frame.sent + self.transfer_time(self.last_frame.bytes).div_f64(UTILIZATION);
        let Some(round_trip) = self.round_trip() else {
            return Some(by_rate);
        };
        let grace_period = (round_trip / 4).max(Duration::from_millis(40));
        if self.expected_replies().next().is_some_and(|expected| now > expected + grace_period) {
            return None;
        }
        // The queue will be empty one round trip before the last reply arrives.
        let queue_empty = self.expected_replies().last().and_then(|last| last.checked_sub(round_trip));
        Some(queue_empty.map_or(by_rate, |queue_empty| queue_empty.max(by_rate)))
    }

    /// Records that `frame` is about to be sent, and appends the query that will acknowledge it.
    pub fn send_frame(&mut self, now: Instant, frame: &mut Vec<u8>) {
        self.last_frame = Transfer { sent: now, bytes: frame.len() };
        if cfg!(unix) && !self.is_silent(now) {
            frame.extend_from_slice(QUERY);
            self.unacknowledged.push_back(self.last_frame);
        }
    }

    /// Records that a query has been sent without a frame.
    pub fn send_ping(&mut self, now: Instant) {
        self.last_ping = now;
        self.unacknowledged.push_back(Transfer { sent: now, bytes: 0 });
    }

    /// Whether to measure the round trip again before the next frame. It changes when the route does.
    pub fn wants_ping(&self, now: Instant) -> bool {
        let is_sending_frames = now < self.last_frame.sent + PING_INTERVAL;
        self.has_replied() && is_sending_frames && now >= self.last_ping + PING_INTERVAL
    }

    /// Call this while a reply is overdue. It returns a marker to send if it is time for one. The pause
    /// between markers grows with each one that is unanswered.
    pub fn marker(&mut self, now: Instant) -> Option<&'static [u8]> {
        let waiting_since = self.markers.back().copied().or(self.expected_replies().next())?;
        let pause = PING_INTERVAL * (1 + self.markers.len() as u32);
        if now < waiting_since + pause {
            return None;
        }
        self.markers.push_back(now);
        Some(MARKER)
    }

    /// Handles the reply to a marker. Everything that was sent before the marker has arrived, so any
    /// replies that are still missing from that time have been lost.
    pub fn on_marker_reply(&mut self) {
        if let Some(sent) = self.markers.pop_front() {
            self.unacknowledged.retain(|transfer| transfer.sent > sent);
        }
    }

    /// Handles the reply to [`QUERY`], which acknowledges the oldest transfer.
    pub fn on_reply(&mut self, now: Instant) {
        const ROUND_TRIPS_KEPT: usize = 16;
        let Some(transfer) = self.unacknowledged.pop_front() else { return };
        let previous_reply = self.last_reply.replace(now).unwrap_or(self.started);
        let elapsed = now.saturating_duration_since(transfer.sent);
        let round_trip = self.round_trip();
        // No reply can come back faster than the true round trip, so a faster one corrects the estimate.
        if transfer.bytes == 0 || round_trip.is_none_or(|known| elapsed < known) {
            self.round_trips.push_front(elapsed);
            self.round_trips.truncate(ROUND_TRIPS_KEPT);
        }
        // The timing of a small frame is mostly noise, except on a link so slow that all frames are small.
        let is_large_enough = transfer.bytes >= 1024.min(self.budget(f64::MAX) / 2);
        if is_large_enough && let Some(round_trip) = round_trip {
            let transfer_start = (transfer.sent + round_trip).max(previous_reply);
            self.throughput.add(transfer.bytes, now.saturating_duration_since(transfer_start));
        }
    }
}
