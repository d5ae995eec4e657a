//! The command palette's panel: a search box, and two lines for each entry that it has found.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::input::palette::{Entry, search};
use crate::app::viewer::Viewer;
use crate::app::widgets::{Anchor, Panel, Theme, shortened};
use crate::terminal::Canvas;

const MAX_WIDTH: usize = 86;
const MAX_ENTRIES: usize = 10;
const KEY_WIDTH: usize = 7;
const DETAIL_WIDTH: usize = 18;

pub(super) fn draw(viewer: &Viewer, canvas: &mut Canvas, area: Rect, selected: usize, theme: Theme) {
    let width = Panel::text_width(area).min(MAX_WIDTH);
    let query = &viewer.palette_query;
    let found = search(query, &viewer.effective_options());

    let mut prompt = Line::from(vec![Span::styled("› ", theme.accent), Span::raw(query.clone())]);
    prompt.push_span(Span::styled(" ", theme.text.reversed()));
    if query.is_empty() {
        prompt.push_span(Span::styled("Type a few letters, such as shadow, rocket or lesson", theme.faint));
    }
    let mut lines = vec![prompt, Line::styled("─".repeat(width), theme.faint)];
    if found.is_empty() {
        lines.push(Line::from("No setting, action, scene or lesson matches that."));
    }
    // The border, the search box and the rule under it take four rows.
    let room = (usize::from(area.height).saturating_sub(4) / 2).clamp(1, MAX_ENTRIES);
    let first = (selected + 1).saturating_sub(room);
    for (row, entry) in found.iter().enumerate().skip(first).take(room) {
        lines.extend(entry_lines(entry, row == selected, width, theme));
    }

    let position =
        if found.len() > room { format!("  {} of {}", selected + 1, found.len()) } else { String::new() };
    let hint = format!("↑↓ choose  Enter applies  Esc closes{position}");
    Panel { title: "Search", hint: &hint, lines, anchor: Anchor::Top }.draw(canvas, area, 0, theme);
}

fn entry_lines(entry: &Entry, is_selected: bool, width: usize, theme: Theme) -> [Line<'static>; 2] {
    let name_width = width.saturating_sub(KEY_WIDTH + DETAIL_WIDTH).max(width / 2);
    let name = format!(
        "{:<name_width$}{:>DETAIL_WIDTH$}",
        shortened(&entry.name, name_width),
        shortened(&entry.detail, DETAIL_WIDTH)
    );
    let (name_style, key_style) = if is_selected {
        (theme.accent.reversed(), theme.accent.reversed())
    } else {
        (theme.text, theme.accent)
    };
    [
        Line::from(vec![
            Span::styled(name, name_style),
            Span::styled(format!("{:>KEY_WIDTH$}", entry.key), key_style),
        ]),
        Line::styled(shortened(&format!("  {}", entry.summary), width), theme.faint),
    ]
}
