//! The help overlay.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::keys::{BINDINGS, GESTURES};
use super::panel::{Anchor, Panel, Theme};
use crate::options::SETTINGS;
use crate::terminal::Canvas;

/// Returns how far the help is scrolled.
pub(super) fn draw(canvas: &mut Canvas, area: Rect, scroll: u16, theme: Theme) -> u16 {
    const COLUMN: usize = 25;
    let bindings = BINDINGS.iter().map(|binding| (binding.keys.to_owned(), binding.help));
    let settings = SETTINGS
        .iter()
        .filter(|setting| setting.key.is_some())
        .map(|setting| (setting.keys(), setting.label));
    let entries: Vec<(String, &str)> = bindings.chain(settings).collect();
    let columns = (usize::from(area.width.saturating_sub(4)) / COLUMN).clamp(1, 3);
    let mut lines = vec![Line::default(); entries.len().div_ceil(columns)];
    for column in entries.chunks(lines.len()) {
        let keys_width = column.iter().map(|entry| entry.0.chars().count()).max().unwrap_or(0);
        let help_width =
            column.iter().map(|entry| entry.1.len()).max().unwrap_or(0) + usize::from(columns > 1);
        for (line, (keys, help)) in lines.iter_mut().zip(column) {
            line.extend([
                Span::styled(format!("{keys:>keys_width$} "), theme.accent),
                Span::raw(format!("{help:<help_width$}")),
            ]);
        }
    }

    Panel {
        title: "Keys",
        hint: if columns == 3 { GESTURES } else { "? closes" },
        lines,
        anchor: Anchor::Center,
    }
    .draw(canvas, area, scroll, theme)
}
