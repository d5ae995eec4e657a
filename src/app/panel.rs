//! The look of text around the picture.

use ratatui::layout::{Rect, Size};
use ratatui::style::{Color, Style};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Padding, Paragraph};

use crate::cells::Colors;
use crate::options::Palette;
use crate::terminal::Canvas;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Theme {
    pub text: Style,
    pub faint: Style,
    /// Keys and headings.
    pub accent: Style,
    pub warning: Style,
    pub colors: Colors,
    pub is_light: bool,
}

impl Theme {
    pub fn new(colors: Colors, palette: Palette) -> Self {
        let [paper, text, faint, accent, warning] = match (colors, palette) {
            (Colors::None, _) => [Color::Reset; 5],
            (Colors::Ansi16, Palette::Dark) => [0, 15, 7, 14, 11].map(Color::Indexed),
            (Colors::Ansi16, Palette::Light) => [15, 0, 8, 4, 1].map(Color::Indexed),
            (_, Palette::Dark) => [234, 254, 248, 117, 221].map(Color::Indexed),
            (_, Palette::Light) => [255, 16, 239, 19, 124].map(Color::Indexed),
        };
        let on_paper = |color: Color| Style::new().fg(color).bg(paper);
        Self {
            text: on_paper(text),
            faint: on_paper(faint),
            accent: on_paper(accent).bold(),
            warning: on_paper(warning),
            colors,
            is_light: palette == Palette::Light,
        }
    }
}

/// Where in its area a panel stands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    TopLeft,
    TopRight,
    Center,
    Bottom,
}

/// Lines in a box that is just large enough for them.
pub(super) struct Panel<'a> {
    pub title: &'a str,
    /// Shown in the bottom border.
    pub hint: &'a str,
    pub lines: Vec<Line<'a>>,
    pub anchor: Anchor,
}

impl Panel<'_> {
    /// Draws the panel from line `scroll` on, as far as it can be scrolled, and returns that line.
    pub fn draw(self, canvas: &mut Canvas, within: Rect, scroll: u16, theme: Theme) -> u16 {
        let widest = self
            .lines
            .iter()
            .map(Line::width)
            .chain([self.title.chars().count(), self.hint.chars().count()])
            .max()
            .unwrap_or(0);
        let wanted = Size::new(widest.min(9999) as u16 + 4, self.lines.len().min(9999) as u16 + 2);
        let (width, height) = (wanted.width.min(within.width), wanted.height.min(within.height));
        let (spare_x, spare_y) = (within.width - width, within.height - height);
        let (x, y) = match self.anchor {
            Anchor::TopLeft => (0, 0),
            Anchor::TopRight => (spare_x, 0),
            Anchor::Bottom => (spare_x / 2, spare_y),
            Anchor::Center => (spare_x / 2, spare_y / 2),
        };
        let hidden = wanted.height - height;
        let scroll = scroll.min(hidden);
        let spaced = |text: &str| if text.is_empty() { String::new() } else { format!(" {text} ") };
        let block = Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(theme.faint)
            .padding(Padding::horizontal(1))
            .title(Span::styled(spaced(self.title), theme.accent))
            .title_bottom(Line::from(spaced(self.hint)))
            .title_bottom(Line::from(if scroll < hidden { " ↓ " } else { "" }).right_aligned());
        let paragraph = Paragraph::new(self.lines).style(theme.text).block(block).scroll((scroll, 0));
        canvas.text(Rect::new(within.x + x, within.y + y, width, height), paragraph);
        scroll
    }
}

/// `text` in lines of at most `width` columns, broken between words where that is possible.
pub(super) fn wrapped(text: &str, width: usize, style: Style) -> Vec<Line<'static>> {
    textwrap::wrap(text, width.max(1))
        .into_iter()
        .map(|line| Line::styled(line.into_owned(), style))
        .collect()
}
