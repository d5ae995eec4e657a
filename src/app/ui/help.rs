//! The help overlay, which lists every key.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::input::keymap::{BINDINGS, MOUSE_HELP};
use crate::app::widgets::{Anchor, Panel, Theme};
use crate::options::SETTINGS;
use crate::terminal::Canvas;

const COLUMN_WIDTH: usize = 25;
const MAX_COLUMNS: usize = 3;

struct Entry {
    keys: String,
    description: &'static str,
}

/// The keys of the key map, followed by the keys that change a setting.
fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();
    for binding in BINDINGS {
        entries.push(Entry { keys: binding.keys.to_owned(), description: binding.help });
    }
    for setting in SETTINGS.iter().filter(|setting| setting.key.is_some()) {
        entries.push(Entry { keys: setting.keys(), description: setting.label });
    }
    entries
}

/// Draws the help in as many columns as fit, and returns how far it is scrolled.
pub(super) fn draw(canvas: &mut Canvas, area: Rect, scroll: u16, theme: Theme) -> u16 {
    let entries = entries();
    let columns = (Panel::text_width(area) / COLUMN_WIDTH).clamp(1, MAX_COLUMNS);
    let gap = usize::from(columns > 1);
    let mut lines = vec![Line::default(); entries.len().div_ceil(columns)];
    for column in entries.chunks(lines.len()) {
        let keys_width = column.iter().map(|entry| entry.keys.chars().count()).max().unwrap_or(0);
        let text_width = column.iter().map(|entry| entry.description.len()).max().unwrap_or(0) + gap;
        for (line, entry) in lines.iter_mut().zip(column) {
            line.push_span(Span::styled(format!("{:>keys_width$} ", entry.keys), theme.accent));
            line.push_span(format!("{:<text_width$}", entry.description));
        }
    }
    let hint = if columns == MAX_COLUMNS { MOUSE_HELP } else { "? closes" };
    Panel { title: "Keys", hint, lines, anchor: Anchor::Center }.draw(canvas, area, scroll, theme)
}
