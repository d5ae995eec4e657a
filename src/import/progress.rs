//! How far a load has come, for another thread to show or to cancel.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, Debug)]
pub(super) enum Phase {
    Reading,
    Parsing,
    Building,
}

/// Each phase's name, and the share of a typical load that lies before and after it.
const PHASES: [(&str, f64, f64); 3] =
    [("reading", 0.0, 0.1), ("parsing", 0.1, 0.55), ("building the BVH", 0.55, 1.0)];

#[derive(Debug, Default)]
pub(crate) struct Progress {
    phase: AtomicU8,
    done: AtomicU64,
    total: AtomicU64,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// The name of the present phase, and the share of the whole that is done.
    pub fn state(&self) -> (&'static str, f64) {
        let (name, from, to) = PHASES[usize::from(self.phase.load(Relaxed))];
        let share = self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64;
        (name, from + (to - from) * share.min(1.0))
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    pub(super) fn begin(&self, phase: Phase, total: usize) {
        self.done.store(0, Relaxed);
        self.total.store(total as u64, Relaxed);
        self.phase.store(phase as u8, Relaxed);
    }

    pub(super) fn add(&self, done: usize) {
        self.done.fetch_add(done as u64, Relaxed);
    }
}
