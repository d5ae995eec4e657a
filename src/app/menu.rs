//! The menu of every setting that can be changed live.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::panel::{Anchor, Panel, Theme};
use crate::options::{Options, SETTINGS, Setting};
use crate::terminal::Canvas;

pub(super) const WIDTH: u16 = 42;

pub(super) fn rows() -> impl Iterator<Item = &'static Setting> {
    SETTINGS.iter().filter(|setting| !setting.label.is_empty())
}

pub(super) fn draw(options: &Options, canvas: &mut Canvas, area: Rect, selected: usize, theme: Theme) {
    let line = |(index, setting): (usize, &Setting)| {
        let style = if index == selected { theme.text.reversed() } else { theme.text };
        let row = format!(" {:<18}{:<17.17}", setting.label, setting.value_text(options));
        Line::from(vec![
            Span::styled(format!("{} ", setting.key.unwrap_or(' ')), theme.accent),
            Span::styled(row, style),
        ])
    };
    let lines = rows().enumerate().map(line).collect();
    let scroll = (selected as u16 + 5).saturating_sub(area.height).min(selected as u16);
    let hint = "↑↓ choose  ←→ change  Tab closes";
    Panel { title: "Settings", hint, lines, anchor: Anchor::TopLeft }.draw(canvas, area, scroll, theme);
}
