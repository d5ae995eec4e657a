//! The moments that `render` draws, and its report of how far it is.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::app::LoadedModel;
use crate::app::effect::Effect;
use crate::options::Options;

pub(super) struct Timeline {
    pub frames: u32,
    pub fps: f64,
    /// The time of the first frame, unless the scene is at rest.
    start: Option<f64>,
    /// In degrees a second.
    pub spin: f64,
}

impl Timeline {
    /// Unless flags say otherwise, a recording is one clip, one turn, or four seconds of a shader.
    pub fn new(options: &Options, subject: &LoadedModel, effect: &Effect, is_recording: bool) -> Self {
        const SECONDS: f64 = 4.0;
        let fps = options.fps();
        let frames_in = |seconds: f64| ((seconds * fps).round() as u32).clamp(1, 100_000);
        if !is_recording {
            let (frames, start) = match (options.frames, options.time) {
                // Feedback has to be run from the beginning to get anywhere.
                (None, Some(time)) if effect.has_feedback() && time > 0.0 => {
                    let steps = frames_in(time);
                    (steps + 1, Some(time - f64::from(steps) / fps))
                }
                (frames, time) => (frames.unwrap_or(1), time.or(frames.map(|_| 0.0))),
            };
            return Self { frames, fps, start, spin: options.spin.unwrap_or(0.0) };
        }
        let clip = subject.clip_index(options).map(|index| subject.model.scene.clips()[index].duration());
        let turn = options.spin.filter(|&spin| spin != 0.0).map(|spin| 360.0 / spin.abs());
        let frames = options.frames.unwrap_or_else(|| frames_in(turn.or(clip).unwrap_or(SECONDS)));
        let is_still = !subject.is_timed(options) && !effect.is_timed();
        let spin = options.spin.unwrap_or(if is_still { 360.0 * fps / f64::from(frames) } else { 0.0 });
        Self { frames, fps, start: Some(options.time.unwrap_or(0.0)), spin }
    }

    pub fn time(&self, frame: u32) -> Option<f64> {
        self.start.map(|start| start + f64::from(frame) / self.fps)
    }
}

/// A line on standard error, if that is a terminal and the job takes a while.
pub(super) struct Progress {
    due: Instant,
    is_shown: bool,
}

impl Progress {
    const INTERVAL: Duration = Duration::from_millis(250);

    pub fn start() -> Self {
        Self { due: Instant::now() + Self::INTERVAL, is_shown: false }
    }

    pub fn show(&mut self, done: u32, all: u32) {
        if Instant::now() > self.due && done < all && io::stderr().is_terminal() {
            (self.due, self.is_shown) = (Instant::now() + Self::INTERVAL, true);
            let bar = "#".repeat((u64::from(done) * 30 / u64::from(all)) as usize);
            let _ = write!(io::stderr(), "\r[{bar:<30}] frame {done} of {all}");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}
