//! The settings panel, which lists by group all the settings that can be changed while the viewer runs.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::viewer::layout::MENU_WIDTH;
use crate::app::viewer::menu_settings;
use crate::app::widgets::{Anchor, Panel, Theme, shortened, wrapped};
use crate::choice::Choice;
use crate::options::Options;
use crate::terminal::Canvas;

const WIDTH: usize = (MENU_WIDTH - Panel::MARGIN) as usize;
const LABEL_WIDTH: usize = 20;
/// The rows under the list that explain the selected setting.
const SUMMARY_ROWS: usize = 3;

pub(super) fn draw(options: &Options, canvas: &mut Canvas, area: Rect, selected: usize, theme: Theme) {
    let settings = menu_settings();
    let mut list = Vec::new();
    let mut selected_line = 0;
    for (row, setting) in settings.iter().enumerate() {
        if row == 0 || settings[row - 1].group != setting.group {
            list.push(Line::styled(setting.group.name(), theme.warning.bold()));
        }
        if row == selected {
            selected_line = list.len();
        }
        let key = format!("{:>3} ", setting.keys());
        let value_width = WIDTH - key.len() - LABEL_WIDTH;
        let value = shortened(&setting.value_text(options), value_width);
        let text = format!("{:<LABEL_WIDTH$}{value:<value_width$}", setting.label);
        let style = if row == selected { theme.text.reversed() } else { theme.text };
        list.push(Line::from(vec![Span::styled(key, theme.accent), Span::styled(text, style)]));
    }

    // The list scrolls to keep the selected row and the two rows after it in view.
    let room = usize::from(area.height).saturating_sub(SUMMARY_ROWS + 3).clamp(1, list.len());
    let first = (selected_line + 3).saturating_sub(room).min(selected_line).min(list.len() - room);
    let mut lines = list[first..first + room].to_vec();
    lines.push(Line::styled("─".repeat(WIDTH), theme.faint));
    lines.extend(wrapped(&format!("{}.", settings[selected].summary()), WIDTH, theme.faint));
    lines.resize(room + 1 + SUMMARY_ROWS, Line::default());

    let title = format!("Settings, {} of {}", selected + 1, settings.len());
    let hint = "↑↓ choose  ←→ change  Tab closes";
    Panel { title: &title, hint, lines, anchor: Anchor::TopLeft }.draw(canvas, area, 0, theme);
}
