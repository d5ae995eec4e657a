//! The panel of counts and times.

use std::time::Duration;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::Viewer;
use super::panel::{Anchor, Panel, Theme};
use crate::choice::Choice;
use crate::pipeline::{Fate, Stage};
use crate::printable::grouped;
use crate::terminal::Canvas;

pub(super) const WIDTH: u16 = 32;

pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, theme: Theme) {
    let (stats, delivery) = (&viewer.viewports[0].stats, viewer.delivery);
    let row = |label: &str, value: String, style: Style| {
        Line::styled(format!("{label}{value:>width$}", width = usize::from(WIDTH - 4) - label.len()), style)
    };
    let total = |label: &str, value: String| row(label, value, theme.text);
    let part = |label: &str, value: String| row(&format!(" {label}"), value, theme.faint);
    let milliseconds = |time: Duration| format!("{:.2} ms", time.as_secs_f64() * 1e3);

    let mut lines = vec![total("triangles in", grouped(stats.triangles_in()))];
    let discarded = Fate::ALL.iter().filter(|(fate, _)| !matches!(fate, Fate::Drawn | Fate::Clipped));
    lines.extend(discarded.map(|&(fate, name)| part(name, grouped(stats.triangles(fate)))));
    lines.push(total("triangles out", grouped(stats.triangles_out())));
    lines.push(part("of them clipped", grouped(stats.triangles(Fate::Clipped))));
    lines.push(total("samples", grouped(stats.samples)));
    lines.push(total("shader runs", grouped(stats.shader_runs)));
    if !viewer.subject.model.scene.lights.is_empty() {
        lines.push(total("light runs", grouped(stats.light_runs)));
    }

    let rate = delivery.fps.map(|fps| format!("{fps:.0} fps, ")).unwrap_or_default();
    lines.push(total("frame", rate + &milliseconds(stats.total_time())));
    let is_in_use = |stage: Stage| match stage {
        Stage::Shadow => viewer.options.settings.shadows,
        Stage::Lines => stats.strokes > 0,
        _ => true,
    };
    let stages = Stage::ALL.iter().filter(|(stage, _)| is_in_use(*stage));
    // A low panel, as in a lesson, keeps to the counts.
    if usize::from(area.height) >= lines.len() + 2 + stages.clone().count() {
        lines.extend(stages.map(|&(stage, name)| part(name, milliseconds(stats.time(stage)))));
    }

    let (link, without_link) = (delivery.link, lines.len());
    let unknown = || "no reply".to_owned();
    let megabits = |rate: f64| format!("{:.*} Mbit/s", if rate < 1.25e6 { 2 } else { 0 }, rate / 125e3);
    lines.push(total("link", link.rate.map_or_else(unknown, megabits)));
    lines.push(part(
        "round trip",
        link.round_trip.map_or_else(unknown, |time| format!("{} ms", time.as_millis())),
    ));
    let error =
        if delivery.tolerance > 0 { format!("within {}, ", delivery.tolerance) } else { String::new() };
    lines.push(part("frame", format!("{error}{:.1} kB", link.frame_bytes as f64 / 1e3)));
    if viewer.class.is_some() {
        lines.truncate(without_link);
    }
    Panel { title: "Statistics", hint: "", lines, anchor: Anchor::TopRight }.draw(canvas, area, 0, theme);
}
