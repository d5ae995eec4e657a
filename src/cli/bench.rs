//! `rastty bench`: frame times while the eye makes one turn about the target.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use anyhow::Result;
use ratatui::layout::Size;
use serde_json::{Map, Value, json};

use super::render::frame_for;
use super::{Invocation, compile, load, print};
use crate::app::Source;
use crate::choice::Choice;
use crate::pipeline::{Fate, Renderer, Shot, Stage, Stats};
use crate::printable::grouped;

pub(super) fn run(invocation: &Invocation) -> Result<()> {
    let options = &invocation.options;
    let mut frame = frame_for(options, Size::new(200, 100))?;
    let start = Instant::now();
    let subject = load(invocation.sources.first().unwrap_or(&Source::WELCOME), invocation)?;
    let load_ms = milliseconds(start.elapsed());

    let (camera, count) = (subject.camera(options, frame.aspect()), options.frames.unwrap_or(100));
    let (mut renderer, mut effect) = (Renderer::new(), compile(options)?);
    let mut draw = |index: u32| {
        let (camera, start) = (camera.turned(TAU * f64::from(index) / f64::from(count)), Instant::now());
        let shot = Shot { has_changed: true, ..Shot::new(&subject.model.scene, &camera, &options.settings) };
        let stats = effect.draw(
            &mut renderer,
            (shot, subject.is_screen(options)),
            options,
            &mut frame,
            Renderer::shoot,
        );
        (start.elapsed(), stats)
    };
    // The first frame also allocates the buffers.
    draw(0);
    let frames: Vec<(Duration, Stats)> = (0..count).map(draw).collect();

    effect.error.map_or(Ok(()), Err)?;
    let render_ms = milliseconds(median(frames.iter().map(|frame| frame.0)));
    let stage_ms = |stage: Stage| milliseconds(median(frames.iter().map(|frame| frame.1.time(stage))));
    let triangles = |fate: Fate| median(frames.iter().map(|frame| frame.1.triangles(fate)));
    if invocation.json {
        let stages: Map<String, Value> =
            Stage::ALL.iter().map(|&(stage, name)| (name.into(), stage_ms(stage).into())).collect();
        let fates: Map<String, Value> =
            Fate::ALL.iter().map(|&(fate, name)| (name.into(), triangles(fate).into())).collect();
        let report = json!({ "render_ms": render_ms, "load_ms": load_ms, "frames": count, "stage_ms": stages, "triangles": fates });
        return print(format!("{report:#}\n"));
    }
    let mut report = format!(
        "{}, {}x{} pixels, medians of {count} frames\n",
        subject.source.name(),
        frame.width(),
        frame.height()
    );
    report += &format!("{:<18}{load_ms:>10.3} ms\n{:<18}{render_ms:>10.3} ms\n", "load", "frame");
    report.extend(
        Stage::ALL.iter().map(|&(stage, name)| format!("  {name:<16}{:>10.3} ms\n", stage_ms(stage))),
    );
    report += &format!("{:<18}{:>10}\n", "triangles", grouped(frames[0].1.triangles_in()));
    report.extend(
        Fate::ALL.iter().map(|&(fate, name)| format!("  {name:<16}{:>10}\n", grouped(triangles(fate)))),
    );
    print(report)
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// Of at least one value.
fn median<T: Ord + Copy>(values: impl Iterator<Item = T>) -> T {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    values[values.len() / 2]
}
