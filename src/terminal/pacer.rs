//! Pacing: sending frames no faster than they arrive.
//!
//! A write to an SSH session succeeds at once, into a queue that holds seconds of output. So each
//! frame is followed by a query, and the terminal's reply says that the frame has arrived. A frame
//! that is sent at `s`, when the one before is acknowledged at `p`, is acknowledged at
//!
//! ```text
//! max(s + round trip, p) + bytes / rate
//! ```
//!
//! Bare queries measure the round trip, frames then give the rate, and the same formula tells
//! when the link will be free for the next frame.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Primary device attributes, the one query that every terminal answers.
pub(crate) const QUERY: &[u8] = b"\x1b[c";
/// A status report. Its reply differs, so it marks a known place in the stream if replies get lost.
const MARKER: &[u8] = b"\x1b[5n";

/// Bytes a second for a terminal that has not answered: half a megabit.
const CAUTIOUS_RATE: f64 = 62_500.0;
/// A terminal that has said nothing for this long is asked no more.
const SILENCE: Duration = Duration::from_secs(2);
/// The round trip is measured again this often while frames flow.
const PING_INTERVAL: Duration = Duration::from_secs(1);
/// The share of the link that is used. The rest lets a queue drain.
const LOAD: f64 = 0.92;

/// What is known of the link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link {
    /// In bytes a second. `None` until the terminal has acknowledged a frame.
    pub rate: Option<f64>,
    pub round_trip: Option<Duration>,
    pub frame_bytes: usize,
}

/// Bytes whose reply is awaited; none for a bare query.
#[derive(Clone, Copy, Debug)]
struct Flight {
    sent: Instant,
    bytes: usize,
}

pub(crate) struct Pacer {
    started: Instant,
    assumed_rate: f64,
    flights: VecDeque<Flight>,
    round_trips: VecDeque<Duration>,
    /// Bytes and the seconds that they took, with older frames counting ever less.
    carried: (f64, f64),
    last_reply: Option<Instant>,
    last_ping: Instant,
    last_frame: Flight,
    /// When each marker that is on its way was sent.
    markers: VecDeque<Instant>,
}

impl Pacer {
    /// `is_local` says that output cannot queue, for terminals whose replies cannot be read.
    pub fn new(now: Instant, is_local: bool) -> Self {
        Self {
            started: now,
            assumed_rate: if is_local { 100.0 * CAUTIOUS_RATE } else { CAUTIOUS_RATE },
            flights: VecDeque::new(),
            round_trips: VecDeque::new(),
            carried: (0.0, 0.0),
            last_reply: None,
            last_ping: now,
            last_frame: Flight { sent: now, bytes: 0 },
            markers: VecDeque::new(),
        }
    }

    pub fn link(&self) -> Link {
        let (bytes, seconds) = self.carried;
        Link {
            rate: (bytes > 0.0).then(|| bytes / seconds),
            round_trip: self.round_trips.iter().min().copied(),
            frame_bytes: self.last_frame.bytes,
        }
    }

    fn rate(&self) -> f64 {
        // Before the first frame, a reply within milliseconds shows that the terminal is close by.
        let is_close = self.link().round_trip.is_some_and(|time| time < Duration::from_millis(10));
        self.link().rate.unwrap_or(if is_close { 100.0 * CAUTIOUS_RATE } else { self.assumed_rate })
    }

    fn transfer_time(&self, bytes: usize) -> Duration {
        Duration::from_secs_f64(bytes as f64 / self.rate())
    }

    /// The bytes that a frame may take. A slow link gives up some frames and some exactness, since
    /// giving up only one of them looks worse: 20 frames a second at a megabit, 10 at a quarter.
    pub fn budget(&self, most_fps: f64) -> usize {
        let fps = (20.0 * (self.rate() / 125_000.0).sqrt()).max(2.0).min(most_fps);
        ((self.rate() * LOAD / fps) as usize).max(256)
    }

    /// Whether replies are awaited from a terminal that may still give them.
    pub fn awaits_replies(&self, now: Instant) -> bool {
        !(self.flights.is_empty() && self.markers.is_empty() || self.is_mute(now))
    }

    /// How long the replies that are awaited are worth waiting for.
    pub fn patience(&self, now: Instant) -> Duration {
        let expected = self.expected_replies().last().filter(|_| self.has_heard());
        let wait = expected.map_or(SILENCE / 2, |last| last.saturating_duration_since(now) * 2 + SILENCE / 2);
        wait.min(3 * SILENCE)
    }

    pub fn has_heard(&self) -> bool {
        self.last_reply.is_some()
    }

    fn is_mute(&self, now: Instant) -> bool {
        !self.has_heard() && now >= self.started + SILENCE
    }

    /// When each flight should be acknowledged.
    fn expected_replies(&self) -> impl Iterator<Item = Instant> {
        let round_trip = self.link().round_trip.unwrap_or_default();
        self.flights.iter().scan(self.last_reply.unwrap_or(self.started), move |previous, flight| {
            *previous = (flight.sent + round_trip).max(*previous) + self.transfer_time(flight.bytes);
            Some(*previous)
        })
    }

    /// When the link has room for another frame. `None` while a reply is overdue: the link has
    /// stalled or slowed, and whatever is sent now would only be stale when it arrives.
    pub fn next_slot(&self, now: Instant) -> Option<Instant> {
        let rested = self.last_frame.sent + self.transfer_time(self.last_frame.bytes).div_f64(LOAD);
        let Some(round_trip) = self.link().round_trip else {
            return Some(rested);
        };
        let patience = (round_trip / 4).max(Duration::from_millis(40));
        if self.expected_replies().next().is_some_and(|expected| now > expected + patience) {
            return None;
        }
        let free = self.expected_replies().last().and_then(|last| last.checked_sub(round_trip));
        Some(free.map_or(rested, |free| free.max(rested)))
    }

    /// Notes a frame, and adds the query that will acknowledge it.
    pub fn send_frame(&mut self, now: Instant, frame: &mut Vec<u8>) {
        self.last_frame = Flight { sent: now, bytes: frame.len() };
        if cfg!(unix) && !self.is_mute(now) {
            frame.extend_from_slice(QUERY);
            self.flights.push_back(self.last_frame);
        }
    }

    /// Notes a query that goes without a frame.
    pub fn send_ping(&mut self, now: Instant) {
        self.last_ping = now;
        self.flights.push_back(Flight { sent: now, bytes: 0 });
    }

    /// Whether to measure the round trip before the next frame. A route can change.
    pub fn wants_ping(&self, now: Instant) -> bool {
        let frames_flow = now < self.last_frame.sent + PING_INTERVAL;
        self.has_heard() && frames_flow && now >= self.last_ping + PING_INTERVAL
    }

    /// While a reply is overdue: the marker to send, if it is time for one.
    pub fn marker(&mut self, now: Instant) -> Option<&'static [u8]> {
        let latest = self.markers.back().copied().or(self.expected_replies().next())?;
        (now >= latest + PING_INTERVAL * (1 + self.markers.len() as u32)).then(|| {
            self.markers.push_back(now);
            MARKER
        })
    }

    /// Everything before the marker has arrived, and replies that are still missing are lost.
    pub fn hear_marker(&mut self) {
        if let Some(sent) = self.markers.pop_front() {
            self.flights.retain(|flight| flight.sent > sent);
        }
    }

    pub fn hear_reply(&mut self, now: Instant) {
        const PINGS_KEPT: usize = 16;
        const MEMORY: f64 = 0.8;
        let Some(flight) = self.flights.pop_front() else { return };
        let previous = self.last_reply.replace(now).unwrap_or(self.started);
        let elapsed = now.saturating_duration_since(flight.sent);
        let round_trip = self.link().round_trip;
        // No frame comes back faster than the round trip, so one that seems to corrects it.
        if flight.bytes == 0 || round_trip.is_none_or(|known| elapsed < known) {
            self.round_trips.push_front(elapsed);
            self.round_trips.truncate(PINGS_KEPT);
        }
        // The time of a small frame is mostly noise, unless the link is so slow that it is not.
        let is_telling = flight.bytes >= 1024.min(self.budget(f64::MAX) / 2);
        if let Some(round_trip) = round_trip.filter(|_| is_telling) {
            let taken = now.saturating_duration_since((flight.sent + round_trip).max(previous));
            let (bytes, seconds) = self.carried;
            // One long stall must not outweigh the frames after it.
            let kept = MEMORY.min(0.5 / seconds);
            self.carried =
                (bytes * kept + flight.bytes as f64, seconds * kept + taken.as_secs_f64().max(1e-4));
        }
    }
}
