//! The panel that describes the model and lists all the warnings.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::viewer::Viewer;
use crate::app::widgets::{Anchor, Panel, Theme, wrapped};
use crate::import::rounded;
use crate::pipeline::setup::gizmos::grid_spacing;
use crate::terminal::Canvas;

/// Draws the panel, and returns how far it is scrolled.
pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, scroll: u16, theme: Theme) -> u16 {
    let loaded = &viewer.loaded;
    let mut rows = loaded.info().rows();
    if viewer.options.settings.grid {
        let spacing = grid_spacing(loaded.model.scene.loose_bounds().size().max_element());
        rows.push(("grid", format!("each square is {} wide", rounded(spacing, spacing))));
    }
    let mut lines = Vec::new();
    for (label, value) in rows {
        lines.push(Line::from(vec![Span::styled(format!("{label:<10}"), theme.faint), Span::raw(value)]));
    }
    for warning in viewer.warnings() {
        lines.extend(wrapped(warning, Panel::text_width(area).min(60), theme.warning));
    }
    let title = loaded.source.name();
    Panel { title: &title, hint: "Press I to close", lines, anchor: Anchor::TopLeft }
        .draw(canvas, area, scroll, theme)
}
