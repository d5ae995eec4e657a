//! The help. Its first page has the few keys that matter most, and the others list every key by group.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::input::keymap::{ESSENTIAL_KEYS, KeyRow, MOUSE_HELP, key_rows};
use crate::app::widgets::{Anchor, Panel, Theme};
use crate::choice::Choice;
use crate::options::Group;
use crate::terminal::Canvas;

const COLUMN_WIDTH: usize = 38;
const MAX_COLUMNS: usize = 4;

const LECTURE_KEYS: [(&str, &str); 10] = [
    ("PageDown", "Go to the next step (also n)"),
    ("PageUp", "Go to the previous step (also N)"),
    ("←↓↑→", "Turn the model, or move a point of a diagram"),
    ("Enter", "Choose the next point of a diagram"),
    (", .", "Step back and forward through an algorithm"),
    ("P", "Play or pause it"),
    ("r", "Start this step again"),
    ("*", "Switch between the dark and the light theme"),
    ("Esc", "Go to the menu of lessons"),
    ("q", "Quit"),
];

type Lines = Vec<Line<'static>>;

/// Draws a page of the help, and returns its number. A page beyond the last gives the last.
pub(super) fn draw(canvas: &mut Canvas, area: Rect, page: usize, is_lecture: bool, theme: Theme) -> usize {
    let height = usize::from(area.height).saturating_sub(2).max(2);
    let (first_title, first_keys) = if is_lecture {
        ("Keys in a lesson", &LECTURE_KEYS[..])
    } else {
        ("The keys to start with", &ESSENTIAL_KEYS[..])
    };
    let first_rows = key_lines(&rows_of(first_keys), theme);
    let mut pages: Vec<Lines> = first_rows.chunks(height).map(<[Line]>::to_vec).collect();
    let first_pages = pages.len();
    pages.extend(group_pages(Panel::text_width(area), height, theme));

    let page = page.min(pages.len() - 1);
    let title = if page < first_pages { first_title } else { "All the keys" };
    let keys = if page == 0 { "→ all keys" } else { "← → turn the page" };
    let hint = format!("Page {} of {}   {keys}   Esc closes", page + 1, pages.len());
    Panel { title, hint: &hint, lines: pages.swap_remove(page), anchor: Anchor::Center }
        .draw(canvas, area, 0, theme);
    page
}

fn rows_of(keys: &[(&str, &'static str)]) -> Vec<KeyRow> {
    keys.iter().map(|&(keys, label)| KeyRow { keys: keys.to_owned(), label }).collect()
}

/// A line for each row, with the keys lined up on the right.
fn key_lines(rows: &[KeyRow], theme: Theme) -> Lines {
    let keys_width = rows.iter().map(|row| row.keys.chars().count()).max().unwrap_or(0).max(7);
    let line = |row: &KeyRow| {
        Line::from(vec![
            Span::styled(format!("{:>keys_width$}  ", row.keys), theme.accent),
            Span::raw(row.label),
        ])
    };
    rows.iter().map(line).collect()
}

/// Flows the groups into columns of `height` lines, and puts as many columns on a page as fit.
fn group_pages(width: usize, height: usize, theme: Theme) -> Vec<Lines> {
    let mut groups: Vec<(&str, Vec<KeyRow>)> =
        Group::ALL.iter().map(|&(group, name)| (name, key_rows(group))).collect();
    groups.insert(2, ("Mouse", rows_of(&MOUSE_HELP)));

    let mut columns: Vec<Lines> = Vec::new();
    for (name, rows) in groups.iter().filter(|(_, rows)| !rows.is_empty()) {
        // A group is split only if it is longer than a whole column.
        for rows in key_lines(rows, theme).chunks(height - 1) {
            match columns.last_mut() {
                Some(column) if column.len() + rows.len() + 2 <= height => column.push(Line::default()),
                _ => columns.push(Vec::new()),
            }
            if let Some(column) = columns.last_mut() {
                column.push(Line::styled(*name, theme.warning.bold()));
                column.extend_from_slice(rows);
            }
        }
    }
    columns.chunks((width / COLUMN_WIDTH).clamp(1, MAX_COLUMNS)).map(side_by_side).collect()
}

fn side_by_side(columns: &[Lines]) -> Lines {
    let mut lines = vec![Line::default(); columns.iter().map(Vec::len).max().unwrap_or(0)];
    for (index, column) in columns.iter().enumerate() {
        for (line, part) in lines.iter_mut().zip(column) {
            line.push_span(" ".repeat((index * COLUMN_WIDTH).saturating_sub(line.width())));
            line.extend(part.spans.iter().map(|span| span.clone().style(part.style.patch(span.style))));
        }
    }
    lines
}
