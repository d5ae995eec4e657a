//! Decides how many frames `render` draws and at what times, and shows a progress bar meanwhile.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::app::LoadedModel;
use crate::app::shaders::UserShaders;
use crate::options::Options;

pub(super) struct Timeline {
    pub frames: u32,
    pub fps: f64,
    /// The time of the first frame, or `None` to draw the scene in its rest pose.
    start: Option<f64>,
    /// How fast the model spins, in degrees per second.
    pub spin: f64,
}

impl Timeline {
    pub fn new(options: &Options, loaded: &LoadedModel, shaders: &UserShaders, is_recording: bool) -> Self {
        if is_recording { Self::recording(options, loaded, shaders) } else { Self::still(options, shaders) }
    }

    /// Plans a still picture, which is the last frame of its timeline.
    fn still(options: &Options, shaders: &UserShaders) -> Self {
        let fps = options.fps();
        let spin = options.spin.unwrap_or(0.0);
        match (options.frames, options.time) {
            (Some(frames), time) => Self { frames, fps, start: Some(time.unwrap_or(0.0)), spin },
            // A shader that reads its previous frame has to run from time 0 to reach the right state.
            (None, Some(time)) if shaders.has_feedback() && time > 0.0 => {
                let steps = frames_in(time, fps);
                Self { frames: steps + 1, fps, start: Some(time - f64::from(steps) / fps), spin }
            }
            (None, time) => Self { frames: 1, fps, start: time, spin },
        }
    }

    /// Plans a recording. Without `--frames`, it lasts for one turn at the speed of `--spin`, or else
    /// for one animation clip, or else for four seconds.
    fn recording(options: &Options, loaded: &LoadedModel, shaders: &UserShaders) -> Self {
        const DEFAULT_SECONDS: f64 = 4.0;
        let fps = options.fps();
        let turn_seconds = options.spin.filter(|&spin| spin != 0.0).map(|spin| 360.0 / spin.abs());
        let clips = loaded.model.scene.clips();
        let clip_seconds = loaded.clip_index(options).map(|index| clips[index].duration());
        let seconds = turn_seconds.or(clip_seconds).unwrap_or(DEFAULT_SECONDS);
        let frames = options.frames.unwrap_or_else(|| frames_in(seconds, fps));
        // If nothing else moves, the model makes exactly one turn, so that the recording loops.
        let is_static = !loaded.is_timed(options) && !shaders.is_timed();
        let default_spin = if is_static { 360.0 * fps / f64::from(frames) } else { 0.0 };
        let spin = options.spin.unwrap_or(default_spin);
        Self { frames, fps, start: Some(options.time.unwrap_or(0.0)), spin }
    }

    /// Returns the time of a frame in seconds. Frames count from 0.
    pub fn time(&self, frame: u32) -> Option<f64> {
        self.start.map(|start| start + f64::from(frame) / self.fps)
    }
}

fn frames_in(seconds: f64, fps: f64) -> u32 {
    ((seconds * fps).round() as u32).clamp(1, 100_000)
}

/// A progress bar on standard error. It appears only if that is a terminal and the job takes a while.
pub(super) struct Progress {
    next_update: Instant,
    is_shown: bool,
}

impl Progress {
    const INTERVAL: Duration = Duration::from_millis(250);

    pub fn start() -> Self {
        Self { next_update: Instant::now() + Self::INTERVAL, is_shown: false }
    }

    pub fn show(&mut self, done: u32, total: u32) {
        if Instant::now() > self.next_update && done < total && io::stderr().is_terminal() {
            self.next_update = Instant::now() + Self::INTERVAL;
            self.is_shown = true;
            let bar = "#".repeat((u64::from(done) * 30 / u64::from(total)) as usize);
            let _ = write!(io::stderr(), "\r[{bar:<30}] frame {done} of {total}");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            // Erase the line.
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}
