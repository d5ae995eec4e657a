//! `rastty bench` measures frame times while the camera circles its target once.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use anyhow::Result;
use ratatui::layout::Size;
use serde_json::{Map, Value, json};

use super::render::frame_for;
use super::{Invocation, compile, load, print};
use crate::app::Source;
use crate::choice::Choice;
use crate::pipeline::{Fate, FrameInput, Renderer, Sequence, Stage, Stats};
use crate::printable::with_commas;

const DEFAULT_PIXELS: Size = Size::new(200, 100);
const DEFAULT_FRAMES: u32 = 100;

pub(super) fn run(invocation: &Invocation) -> Result<()> {
    let options = &invocation.options;
    let mut frame = frame_for(options, DEFAULT_PIXELS)?;
    let start = Instant::now();
    let loaded = load(invocation.sources.first().unwrap_or(&Source::WELCOME), invocation)?;
    let load_time = start.elapsed();

    let camera = loaded.camera(options, frame.aspect());
    let count = options.frames.unwrap_or(DEFAULT_FRAMES);
    let mut renderer = Renderer::new();
    let mut shaders = compile(options)?;
    let mut draw = |index: u32| {
        let camera = camera.turned(TAU * f64::from(index) / f64::from(count));
        let start = Instant::now();
        let input = FrameInput::new(&loaded.model.scene, &camera, &options.settings);
        let input = FrameInput { sequence: Sequence::Changed, ..input };
        let stats = shaders.draw(&mut renderer, input, loaded.is_screen_quad(options), options, &mut frame);
        TimedFrame { time: start.elapsed(), stats }
    };
    // The first frame is not counted, because it also allocates the buffers.
    draw(0);
    let measurements = Measurements { load_time, frames: (0..count).map(draw).collect() };
    if let Some(error) = shaders.error {
        return Err(error);
    }

    if invocation.json {
        return print(format!("{:#}\n", measurements.as_json()));
    }
    let name = loaded.source.name();
    let heading = format!("{name}, {}x{} pixels, medians of {count} frames\n", frame.width(), frame.height());
    print(heading + &measurements.as_text())
}

struct TimedFrame {
    time: Duration,
    stats: Stats,
}

/// The results of a run. It has at least one frame.
struct Measurements {
    load_time: Duration,
    frames: Vec<TimedFrame>,
}

impl Measurements {
    fn median<T: Ord + Copy>(&self, quantity: impl Fn(&TimedFrame) -> T) -> T {
        let mut values: Vec<T> = self.frames.iter().map(quantity).collect();
        values.sort_unstable();
        values[values.len() / 2]
    }

    fn frame_ms(&self) -> f64 {
        milliseconds(self.median(|frame| frame.time))
    }

    fn stage_ms(&self, stage: Stage) -> f64 {
        milliseconds(self.median(|frame| frame.stats.time(stage)))
    }

    fn triangles(&self, fate: Fate) -> u64 {
        self.median(|frame| frame.stats.triangles(fate))
    }

    fn as_json(&self) -> Value {
        let stages: Map<String, Value> =
            Stage::ALL.iter().map(|&(stage, name)| (name.into(), self.stage_ms(stage).into())).collect();
        let fates: Map<String, Value> =
            Fate::ALL.iter().map(|&(fate, name)| (name.into(), self.triangles(fate).into())).collect();
        json!({
            "render_ms": self.frame_ms(),
            "load_ms": milliseconds(self.load_time),
            "frames": self.frames.len(),
            "stage_ms": stages,
            "triangles": fates,
        })
    }

    fn as_text(&self) -> String {
        let mut text = format!("{:<18}{:>10.3} ms\n", "load", milliseconds(self.load_time));
        text += &format!("{:<18}{:>10.3} ms\n", "frame", self.frame_ms());
        for &(stage, name) in Stage::ALL {
            text += &format!("  {name:<16}{:>10.3} ms\n", self.stage_ms(stage));
        }
        text += &format!("{:<18}{:>10}\n", "triangles", with_commas(self.frames[0].stats.triangles_in()));
        for &(fate, name) in Fate::ALL {
            text += &format!("  {name:<16}{:>10}\n", with_commas(self.triangles(fate)));
        }
        text
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
