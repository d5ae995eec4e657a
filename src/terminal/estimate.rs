//! Estimates a link's round-trip time and rate from single measurements.

use std::collections::VecDeque;
use std::time::Duration;

#[derive(Clone, Default)]
pub(super) struct Estimate {
    /// The recent round trips, newest first.
    round_trips: VecDeque<Duration>,
    /// Exponentially weighted sums, in which old frames count less.
    bytes: f64,
    seconds: f64,
}

impl Estimate {
    pub fn add_round_trip(&mut self, time: Duration) {
        const KEPT: usize = 16;
        self.round_trips.push_front(time);
        self.round_trips.truncate(KEPT);
    }

    /// Records that the link took `time` to carry `bytes`.
    pub fn add_transfer(&mut self, bytes: usize, time: Duration) {
        const DECAY: f64 = 0.8;
        // The history counts for half a second at most, so one long stall cannot outweigh later frames.
        let weight = DECAY.min(0.5 / self.seconds);
        self.bytes = self.bytes * weight + bytes as f64;
        self.seconds = self.seconds * weight + time.as_secs_f64().max(1e-4);
    }

    /// Queueing can only make a round trip longer, so the shortest one is the best estimate.
    pub fn round_trip(&self) -> Option<Duration> {
        self.round_trips.iter().min().copied()
    }

    /// The rate in bytes a second.
    pub fn rate(&self) -> Option<f64> {
        (self.bytes > 0.0).then(|| self.bytes / self.seconds)
    }
}
