//! What arrived at the terminal in one run, and the rates and delays that follow from it.

use std::time::Duration;

use crate::simulation::Timing;

/// One frame of the viewer. Its times are measured from the start of the run.
pub struct Frame {
    /// When the viewer wrote the last byte of the frame.
    pub sent: Duration,
    /// When that byte reached the terminal.
    pub arrived: Duration,
    /// The position in [`Recording::bytes`] just after the frame.
    pub end: usize,
}

pub struct Recording {
    pub timing: Timing,
    /// Every byte that arrived, including those of the warm-up.
    pub bytes: Vec<u8>,
    /// Every frame that arrived, including those of the warm-up.
    pub frames: Vec<Frame>,
    /// How many bytes arrived in the measured period.
    pub measured_bytes: usize,
    /// The CPU time that the viewer used in the measured period, if the system reports it.
    pub cpu_time: Option<Duration>,
}

impl Recording {
    pub fn new(timing: Timing) -> Self {
        Self { timing, bytes: Vec::new(), frames: Vec::new(), measured_bytes: 0, cpu_time: None }
    }

    pub fn measured_frames(&self) -> &[Frame] {
        let first = self.frames.partition_point(|frame| frame.arrived < self.timing.warm_up);
        &self.frames[first..]
    }

    pub fn frames_per_second(&self) -> f64 {
        self.measured_frames().len() as f64 / self.timing.measured.as_secs_f64()
    }

    pub fn bytes_per_second(&self) -> f64 {
        self.measured_bytes as f64 / self.timing.measured.as_secs_f64()
    }

    /// The 95th percentile of the time from writing a frame to its arrival.
    pub fn lag(&self) -> Option<Duration> {
        let mut lags: Vec<_> =
            self.measured_frames().iter().map(|frame| frame.arrived - frame.sent).collect();
        lags.sort();
        lags.get(lags.len() * 95 / 100).copied()
    }

    /// The share of one core that the viewer used.
    pub fn cpu_share(&self) -> Option<f64> {
        Some(self.cpu_time?.div_duration_f64(self.timing.measured))
    }
}
