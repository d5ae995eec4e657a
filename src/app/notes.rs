//! Messages over the picture: progress, errors and warnings, and the facts about a model.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::Viewer;
use super::panel::{Anchor, Panel, Theme, wrapped};
use super::playlist::Status;
use crate::import::rounded;
use crate::pipeline::props::grid_spacing;
use crate::terminal::Canvas;

pub(super) fn draw_messages(viewer: &Viewer, canvas: &mut Canvas, area: Rect, theme: Theme) {
    let width = usize::from(area.width.saturating_sub(4)).min(116);
    let warnings: Vec<&String> =
        viewer.effect().warnings.iter().chain(&viewer.subject.model.warnings).collect();
    let panel = if let (Status::Loading(Some((phase, share))), Some(source)) =
        (&viewer.playlist.status, viewer.playlist.current())
    {
        let (length, done) = (width.min(40), (share * width.min(40) as f64) as usize);
        let bar = vec![
            Span::styled("█".repeat(done), theme.accent),
            Span::styled("░".repeat(length - done), theme.faint),
        ];
        let lines = vec![
            Line::from(source.name()),
            Line::from(bar),
            Line::styled(format!("{:.0}%  {phase}", share * 100.0), theme.faint),
        ];
        Panel { title: "Loading", hint: "Esc cancels", lines, anchor: Anchor::Center }
    } else if let Some(error) = &viewer.error {
        let is_stale = !viewer.subject.model.scene.instances.is_empty();
        let hint = if is_stale { "this is the last good picture" } else { "" };
        Panel { title: "Error", hint, lines: wrapped(error, width, theme.warning), anchor: Anchor::Bottom }
    } else if let Some(error) = viewer.viewports.iter().find_map(|viewport| viewport.effect.error.as_ref()) {
        // The lines after the first quote the source, whose columns must stay as they are.
        let text = format!("{error:#}");
        let (message, excerpt) = text.split_once('\n').unwrap_or((&text, ""));
        let mut lines = wrapped(message, width, theme.warning);
        lines.extend(excerpt.lines().map(|line| Line::from(line.to_owned())));
        Panel { title: "Shader error", hint: "save the file to try again", lines, anchor: Anchor::Bottom }
    } else if let Some(warning) = warnings.first().filter(|_| viewer.shows_warning) {
        let hint = if warnings.len() > 1 { "I lists all warnings" } else { "any key closes" };
        Panel {
            title: "Warning",
            hint,
            lines: wrapped(warning, width, theme.warning),
            anchor: Anchor::Bottom,
        }
    } else {
        return;
    };
    panel.draw(canvas, area, 0, theme);
}

/// Returns how far it is scrolled.
pub(super) fn draw_facts(viewer: &Viewer, canvas: &mut Canvas, area: Rect, scroll: u16, theme: Theme) -> u16 {
    let (subject, mut rows) = (&viewer.subject, viewer.subject.facts().rows());
    if viewer.options.settings.grid {
        let spacing = grid_spacing(subject.model.scene.extent().size().max_element());
        rows.push(("grid", format!("{} a square", rounded(spacing, spacing))));
    }
    let row = |(label, value): (&str, String)| {
        Line::from(vec![Span::styled(format!("{label:<10}"), theme.faint), Span::raw(value)])
    };
    let mut lines: Vec<Line> = rows.into_iter().map(row).collect();
    let width = usize::from(area.width.saturating_sub(4)).min(60);
    lines.extend(
        viewer
            .effect()
            .warnings
            .iter()
            .chain(&subject.model.warnings)
            .flat_map(|warning| wrapped(warning, width, theme.warning)),
    );
    Panel { title: &subject.source.name(), hint: "I closes", lines, anchor: Anchor::TopLeft }
        .draw(canvas, area, scroll, theme)
}
