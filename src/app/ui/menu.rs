//! The menu of all the settings that can be changed while the viewer runs.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::viewer::menu_settings;
use crate::app::widgets::{Anchor, Panel, Theme};
use crate::options::Options;
use crate::terminal::Canvas;

pub(super) fn draw(options: &Options, canvas: &mut Canvas, area: Rect, selected: usize, theme: Theme) {
    let mut lines = Vec::new();
    for (row, setting) in menu_settings().into_iter().enumerate() {
        let key = format!("{} ", setting.key.unwrap_or(' '));
        let text = format!(" {:<18}{:<17.17}", setting.label, setting.value_text(options));
        let style = if row == selected { theme.text.reversed() } else { theme.text };
        lines.push(Line::from(vec![Span::styled(key, theme.accent), Span::styled(text, style)]));
    }
    // Keep the selected row and the two rows after it inside the border.
    let scroll = (selected as u16 + 5).saturating_sub(area.height).min(selected as u16);
    let hint = "↑↓ choose  ←→ change  Tab closes";
    Panel { title: "Settings", hint, lines, anchor: Anchor::TopLeft }.draw(canvas, area, scroll, theme);
}
