//! The statistics panel: what the last frame counted, how long it took, and the state of the link.

use std::time::Duration;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::app::viewer::layout::STATS_WIDTH;
use crate::app::viewer::{OutputStats, Viewer};
use crate::app::viewport::MAIN;
use crate::app::widgets::{Anchor, Panel, Theme};
use crate::choice::Choice;
use crate::pipeline::{Fate, Stage};
use crate::printable::with_commas;
use crate::terminal::{Canvas, MEGABIT};

const LINK_ROWS: usize = 3;

pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, theme: Theme) {
    let stats = &viewer.viewports[MAIN].stats;
    let mut lines = count_rows(viewer, theme);

    let mut frame_time = milliseconds(viewer, stats.total_time());
    if let Some(fps) = viewer.output_stats.fps {
        frame_time = format!("{fps:.0} fps, {frame_time}");
    }
    lines.push(row("frame", &frame_time, theme.text));

    // The times of the stages are left out where they do not fit, such as in a lesson.
    let stages = stage_rows(viewer, theme);
    let remarks = remark_rows(viewer, theme);
    let remarks_height =
        if viewer.lecture.is_none() && !remarks.is_empty() { LINK_ROWS + remarks.len() } else { 0 };
    if lines.len() + stages.len() + remarks_height + 2 <= usize::from(area.height) {
        lines.extend(stages);
    }
    if viewer.lecture.is_none() {
        lines.extend(link_rows(viewer.output_stats, theme));
        lines.extend(remarks);
    }
    Panel { title: "Statistics", hint: "", lines, anchor: Anchor::TopRight }.draw(canvas, area, 0, theme);
}

fn count_rows(viewer: &Viewer, theme: Theme) -> Vec<Line<'static>> {
    let stats = &viewer.viewports[MAIN].stats;
    let mut lines = vec![row("triangles in", &with_commas(stats.triangles_in()), theme.text)];
    for &(fate, name) in Fate::ALL {
        if !matches!(fate, Fate::Drawn | Fate::Clipped) {
            lines.push(detail_row(name, &with_commas(stats.triangles(fate)), theme));
        }
    }
    lines.push(row("triangles out", &with_commas(stats.triangles_out()), theme.text));
    lines.push(detail_row("of them clipped", &with_commas(stats.triangles(Fate::Clipped)), theme));
    lines.push(row("samples", &with_commas(stats.samples), theme.text));
    lines.push(row("shader runs", &with_commas(stats.shader_runs), theme.text));
    if !viewer.loaded.model.scene.lights.is_empty() {
        lines.push(row("light runs", &with_commas(stats.light_runs), theme.text));
    }
    lines
}

fn stage_rows(viewer: &Viewer, theme: Theme) -> Vec<Line<'static>> {
    let stats = &viewer.viewports[MAIN].stats;
    let mut lines = Vec::new();
    for &(stage, name) in Stage::ALL {
        let is_in_use = match stage {
            Stage::Shadow => viewer.options.settings.shadows,
            Stage::Lines => stats.strokes > 0,
            _ => true,
        };
        if is_in_use {
            lines.push(detail_row(name, &milliseconds(viewer, stats.time(stage)), theme));
        }
    }
    lines
}

/// Says why the link is not measured, and why the chosen glyphs are not used.
fn remark_rows(viewer: &Viewer, theme: Theme) -> Vec<Line<'static>> {
    let caution = viewer.output_stats.link.caution.map(|caution| caution.to_string());
    let fallback = viewer.capabilities.fallback_remark(viewer.options.glyphs);
    let mut lines = Vec::new();
    for remark in caution.iter().chain(&fallback) {
        for line in textwrap::wrap(remark, usize::from(STATS_WIDTH - Panel::MARGIN)) {
            lines.push(Line::styled(line.into_owned(), theme.warning));
        }
    }
    lines
}

fn link_rows(output: OutputStats, theme: Theme) -> [Line<'static>; LINK_ROWS] {
    let link = output.link;
    let bandwidth = match link.rate {
        _ if link.caution.is_some() => "unknown".to_owned(),
        Some(bytes_per_second) => {
            let megabits = bytes_per_second / MEGABIT;
            let decimals = if megabits < 10.0 { 2 } else { 0 };
            format!("{megabits:.decimals$} Mbit/s")
        }
        None => "no reply".to_owned(),
    };
    let round_trip = match link.round_trip {
        Some(_) if link.caution.is_some() => "unknown".to_owned(),
        Some(time) => format!("{} ms", time.as_millis()),
        None => "no reply".to_owned(),
    };
    let mut frame_size = format!("{:.1} kB", output.link.frame_bytes as f64 / 1e3);
    if output.tolerance > 0 {
        frame_size = format!("within {}, {frame_size}", output.tolerance);
    }
    [
        row("link", &bandwidth, theme.text),
        detail_row("round trip", &round_trip, theme),
        detail_row("frame", &frame_size, theme),
    ]
}

fn milliseconds(viewer: &Viewer, measured: Duration) -> String {
    let time = viewer.time_override.unwrap_or(measured);
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}

/// A row with its label on the left and its value on the right.
fn row(label: &str, value: &str, style: Style) -> Line<'static> {
    let width = usize::from(STATS_WIDTH - Panel::MARGIN) - label.len();
    Line::styled(format!("{label}{value:>width$}"), style)
}

/// An indented row that gives a part of the figure above it.
fn detail_row(label: &str, value: &str, theme: Theme) -> Line<'static> {
    row(&format!(" {label}"), value, theme.faint)
}
