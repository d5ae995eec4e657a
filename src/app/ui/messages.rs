//! The messages that appear over the picture: loading progress, errors, warnings and hints.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span, Text};

use crate::app::model::LoadState;
use crate::app::viewer::layout::MENU_WIDTH;
use crate::app::viewer::{Overlay, Viewer};
use crate::app::widgets::{Anchor, Panel, Theme, wrapped};
use crate::terminal::Canvas;

const MAX_TEXT_WIDTH: usize = 116;
const MAX_BAR_WIDTH: usize = 40;

/// Draws the most urgent message, if there is any.
pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, theme: Theme) {
    let width = Panel::text_width(area).min(MAX_TEXT_WIDTH);
    let message = progress(viewer, width, theme)
        .or_else(|| load_error(viewer, width, theme))
        .or_else(|| shader_error(viewer, width, theme))
        .or_else(|| first_warning(viewer, width, theme));
    if let Some(panel) = message {
        panel.draw(canvas, area, 0, theme);
    } else if let Some(hint) = &viewer.hint {
        // The settings panel would cover the start of a line that spans the whole screen.
        let left = viewer
            .overlay
            .filter(|overlay| matches!(overlay, Overlay::Menu { .. }))
            .map_or(0, |_| MENU_WIDTH);
        let left = left.min(area.width / 2 + 2).min(area.width);
        draw_hint(hint, canvas, Rect { x: left, width: area.width - left, ..area }, theme);
    }
}

/// Writes a sentence along the bottom of `area`.
fn draw_hint(hint: &str, canvas: &mut Canvas, area: Rect, theme: Theme) {
    // The light theme's warnings are red, which would make a hint look like an error.
    let style = if theme.is_light { theme.accent } else { theme.warning };
    let mut lines = wrapped(hint, usize::from(area.width).saturating_sub(2), style);
    for line in &mut lines {
        line.spans.insert(0, Span::raw(" "));
    }
    let height = area.height.min(lines.len() as u16);
    canvas.draw_text(Rect { y: area.bottom() - height, height, ..area }, Text::from(lines).style(theme.text));
}

fn progress(viewer: &Viewer, width: usize, theme: Theme) -> Option<Panel<'static>> {
    let LoadState::Loading(Some(progress)) = viewer.playlist.state else { return None };
    let source = viewer.playlist.current()?;
    let bar_width = width.min(MAX_BAR_WIDTH);
    let filled = (progress.fraction * bar_width as f64) as usize;
    let bar = vec![
        Span::styled("█".repeat(filled), theme.accent),
        Span::styled("░".repeat(bar_width - filled), theme.faint),
    ];
    let caption = format!("{:.0}%  {}", progress.fraction * 100.0, progress.activity);
    let lines = vec![Line::from(source.name()), Line::from(bar), Line::styled(caption, theme.faint)];
    Some(Panel { title: "Loading", hint: "Esc cancels", lines, anchor: Anchor::Center })
}

fn load_error(viewer: &Viewer, width: usize, theme: Theme) -> Option<Panel<'static>> {
    let lines = wrapped(viewer.load_error.as_ref()?, width, theme.warning);
    let hint = if viewer.loaded.is_empty() { "" } else { "The last good picture is still shown" };
    Some(Panel { title: "Error", hint, lines, anchor: Anchor::Bottom })
}

fn shader_error(viewer: &Viewer, width: usize, theme: Theme) -> Option<Panel<'static>> {
    let error = viewer.viewports.iter().find_map(|viewport| viewport.shaders.error.as_ref())?;
    let text = format!("{error:#}");
    // The lines after the first quote the source code. Wrapping them would move their columns.
    let (message, excerpt) = text.split_once('\n').unwrap_or((&text, ""));
    let mut lines = wrapped(message, width, theme.warning);
    lines.extend(excerpt.lines().map(|line| Line::from(line.to_owned())));
    Some(Panel { title: "Shader error", hint: "Save the file to try again", lines, anchor: Anchor::Bottom })
}

fn first_warning(viewer: &Viewer, width: usize, theme: Theme) -> Option<Panel<'static>> {
    if !viewer.shows_warning {
        return None;
    }
    let warnings = viewer.warnings();
    let lines = wrapped(warnings.first()?, width, theme.warning);
    let hint = if warnings.len() > 1 { "Press I to see all the warnings" } else { "Press any key to close" };
    Some(Panel { title: "Warning", hint, lines, anchor: Anchor::Bottom })
}
