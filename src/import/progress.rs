//! Tracks the progress of a load, so that another thread can show it or cancel the load.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, Debug)]
pub(super) enum Phase {
    Reading,
    Parsing,
    Decoding,
    Building,
}

/// Each phase's name, and the fractions of a typical load that are complete at its start and at its
/// end.
#[cfg(feature = "cli")]
const PHASES: [(&str, f64, f64); 4] = [
    ("reading", 0.0, 0.1),
    ("parsing", 0.1, 0.55),
    ("decoding textures", 0.3, 0.55),
    ("building the BVH", 0.55, 1.0),
];

#[derive(Debug, Default)]
pub(crate) struct Progress {
    phase: AtomicU8,
    done: AtomicU64,
    total: AtomicU64,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// The name of the current phase, and the fraction of the whole load that is complete.
    #[cfg(feature = "cli")]
    pub fn state(&self) -> (&'static str, f64) {
        let (name, from, to) = PHASES[usize::from(self.phase.load(Relaxed))];
        let fraction = self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64;
        (name, from + (to - from) * fraction.min(1.0))
    }

    #[cfg(feature = "cli")]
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
