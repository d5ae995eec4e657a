//! A panel: lines of text in a box that is just large enough for them.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Padding, Paragraph};

use super::Theme;
use crate::terminal::Canvas;

/// Where a panel is placed within its area.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    TopLeft,
    Top,
    TopRight,
    Center,
    Bottom,
}

pub(crate) struct Panel<'a> {
    pub title: &'a str,
    /// A short text that is shown in the bottom border.
    pub hint: &'a str,
    pub lines: Vec<Line<'a>>,
    pub anchor: Anchor,
}

impl Panel<'_> {
    /// The columns that the border and the padding take up, on both sides together.
    pub const MARGIN: u16 = 4;

    /// The widest text that a panel within `area` can show.
    pub fn text_width(area: Rect) -> usize {
        usize::from(area.width.saturating_sub(Self::MARGIN))
    }

    /// Draws the panel, scrolled down by `scroll` lines. It stops scrolling once the last line is
    /// visible, and returns how far it really scrolled.
    pub fn draw(self, canvas: &mut Canvas, within: Rect, scroll: u16, theme: Theme) -> u16 {
        let widest_line = self.lines.iter().map(Line::width).max().unwrap_or(0);
        let text_width = widest_line.max(self.title.chars().count()).max(self.hint.chars().count());
        // The limit keeps the sizes within a `u16`.
        let full_width = text_width.min(9999) as u16 + Self::MARGIN;
        let full_height = self.lines.len().min(9999) as u16 + 2;
        let width = full_width.min(within.width);
        let height = full_height.min(within.height);
        let (spare_x, spare_y) = (within.width - width, within.height - height);
        let (x, y) = match self.anchor {
            Anchor::TopLeft => (0, 0),
            Anchor::Top => (spare_x / 2, 0),
            Anchor::TopRight => (spare_x, 0),
            Anchor::Bottom => (spare_x / 2, spare_y),
            Anchor::Center => (spare_x / 2, spare_y / 2),
        };

        let hidden_lines = full_height - height;
        let scroll = scroll.min(hidden_lines);
        let more_below = if scroll < hidden_lines { " ↓ " } else { "" };
        let padded = |text: &str| if text.is_empty() { String::new() } else { format!(" {text} ") };
        let block = Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(theme.faint)
            .padding(Padding::horizontal(1))
            .title(Span::styled(padded(self.title), theme.accent))
            .title_bottom(Line::from(padded(self.hint)))
            .title_bottom(Line::from(more_below).right_aligned());
        let paragraph = Paragraph::new(self.lines).style(theme.text).block(block).scroll((scroll, 0));
        canvas.draw_text(Rect::new(within.x + x, within.y + y, width, height), paragraph);
        scroll
    }
}
