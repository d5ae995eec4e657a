//! A lesson's title, text and keys around its picture, and the menu of lessons.

use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::Block;

use super::Class;
use crate::app::Viewer;
use crate::app::lessons::{LESSONS, Step};
use crate::app::panel::{Anchor, Panel, Theme, wrapped};
use crate::cells::Colors;
use crate::terminal::Canvas;

/// Longer lines are hard to follow.
const WIDEST_TEXT: u16 = 110;

fn prose(step: &Step, width: u16, theme: Theme) -> Vec<Line<'static>> {
    let width = usize::from(width.saturating_sub(2).min(WIDEST_TEXT));
    let mut lines = wrapped(step.text, width, theme.text);
    if !step.question.is_empty() {
        lines.extend(wrapped(&format!("Q: {}", step.question), width, theme.warning.bold()));
    }
    lines
}

impl Class {
    /// The picture keeps its size through a lesson, so that steps can be compared.
    pub(in crate::app) fn stage_area(&self, area: Rect) -> Rect {
        let theme = Theme::new(Colors::None, Default::default());
        let longest = LESSONS[self.lesson]
            .steps
            .iter()
            .map(|step| prose(step, area.width, theme).len())
            .max()
            .unwrap_or(0);
        let (title, text) =
            (area.height.min(4) / 4, (longest as u16 + u16::from(area.height > 30)).min(area.height / 2));
        Rect { y: area.y + title, height: area.height - title - text, ..area }
    }

    /// For the status line.
    pub(in crate::app) fn keys(&self) -> Vec<(&'static str, &'static str)> {
        if self.is_at_menu {
            return vec![("↑↓", "choose"), ("Enter", "start"), ("*", "light theme"), ("q", "quit")];
        }
        let own = self.current().keys.split("; ").filter_map(|entry| entry.split_once(": "));
        own.chain([("r", "reset"), ("PgDn", "next"), ("Esc", "menu")]).collect()
    }
}

/// Draws all of a class but a step's 3D picture. Returns whether the stage is taken care of too.
pub(in crate::app) fn draw(
    viewer: &mut Viewer,
    canvas: &mut Canvas,
    [area, stage]: [Rect; 2],
    theme: Theme,
) -> bool {
    let (style, options) = (viewer.style(), &viewer.options);
    let Some(class) = &mut viewer.class else { return false };
    if class.is_at_menu {
        draw_menu(class, canvas, area, theme);
        return true;
    }
    let lesson = &LESSONS[class.lesson];
    let title = Span::styled(format!(" {}", lesson.title), theme.accent);
    let place = format!(
        "lesson {} of {}, step {} of {} ",
        class.lesson + 1,
        LESSONS.len(),
        class.step + 1,
        lesson.steps.len()
    );
    let gap = " ".repeat(usize::from(area.width).saturating_sub(title.width() + place.len()).max(1));
    canvas.text(
        Rect { height: stage.y - area.y, ..area },
        Line::from(vec![title, Span::raw(gap), Span::styled(place, theme.faint)]).style(theme.text),
    );

    let below = Rect { y: stage.bottom(), height: area.bottom() - stage.bottom(), ..area };
    let text = if area.height > 30 {
        [vec![Line::default()], prose(class.current(), area.width, theme)].concat()
    } else {
        prose(class.current(), area.width, theme)
    };
    canvas.text(below.inner(Margin::new(1, 0)), Text::from(text).style(theme.text));
    class.figure.as_mut().map(|figure| figure.draw(canvas, stage, style, options, theme)).is_some()
}

fn draw_menu(class: &Class, canvas: &mut Canvas, area: Rect, theme: Theme) {
    canvas.text(area, Block::new().style(theme.text));
    let line = |(index, lesson): (usize, &crate::app::lessons::Lesson)| {
        let row = format!(
            "{} {:>2}  {:<14}{:<50}",
            if index == class.lesson { '›' } else { ' ' },
            index + 1,
            lesson.name,
            lesson.title
        );
        Line::styled(row, if index == class.lesson { theme.accent.reversed() } else { theme.text })
    };
    let lines = LESSONS.iter().enumerate().map(line).collect();
    let scroll = (class.lesson as u16 + 4).saturating_sub(area.height);
    Panel {
        title: "Lessons",
        hint: "PageDown and PageUp go through them all",
        lines,
        anchor: Anchor::Center,
    }
    .draw(canvas, area, scroll, theme);
}
