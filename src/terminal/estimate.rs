//! Estimates a link's round-trip time and rate from single measurements.

use std::collections::VecDeque;
use std::time::Duration;

#[derive(Clone, Default)]
pub(super) struct Estimate {
    /// The recent round trips, newest first.
    round_trips: VecDeque<Duration>,
    sums: Sums,
    /// The sums without the last transfer.
    previous_sums: Sums,
}

/// Exponentially weighted sums over the transfers, in which old ones count less.
#[derive(Clone, Copy, Default)]
struct Sums {
    bytes: f64,
    seconds: f64,
}

impl Estimate {
    pub fn add_round_trip(&mut self, time: Duration) {
        // Only a few are kept, so that a measurement that is too short is soon forgotten.
        const KEPT: usize = 4;
        self.round_trips.push_front(time);
        self.round_trips.truncate(KEPT);
    }

    /// Records that the link took `time` to carry `bytes`.
    pub fn add_transfer(&mut self, bytes: usize, time: Duration) {
        const DECAY: f64 = 0.8;
        // The history counts for half a second at most, so one long stall cannot outweigh later frames.
        let weight = DECAY.min(0.5 / self.sums.seconds);
        self.previous_sums = self.sums;
        self.sums.bytes = self.sums.bytes * weight + bytes as f64;
        self.sums.seconds = self.sums.seconds * weight + time.as_secs_f64().max(1e-4);
    }

    pub fn forget_round_trips(&mut self) {
        self.round_trips.clear();
    }

    pub fn forget_last_transfer(&mut self) {
        self.sums = self.previous_sums;
    }

    /// Queueing can only make a round trip longer, so the shortest one is the best estimate.
    pub fn round_trip(&self) -> Option<Duration> {
        self.round_trips.iter().min().copied()
    }

    /// The rate in bytes a second.
    pub fn rate(&self) -> Option<f64> {
        (self.sums.bytes > 0.0).then(|| self.sums.bytes / self.sums.seconds)
    }
}
