//! Drawing a lecture: the title above the picture, the text below it, and the menu of lessons.

use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::Block;

use super::Lecture;
use super::lessons::{LESSONS, Step};
use crate::app::widgets::{Anchor, Panel, Theme, wrapped};
use crate::cells::{CellStyle, Colors};
use crate::options::Options;
use crate::terminal::Canvas;

/// Longer lines than this are hard to read.
const MAX_TEXT_WIDTH: u16 = 110;

impl Lecture {
    /// The part of `area` that is left for the picture or the diagram. Room is kept for the longest
    /// text of the lesson, so that the picture has the same size in every step.
    pub fn content_area(&self, area: Rect) -> Rect {
        // Only the number of lines matters here, so any theme will do.
        let theme = Theme::new(Colors::None, Default::default());
        let steps = self.current_lesson().steps.iter();
        let longest_text = steps.map(|step| step_text(step, area, theme).len()).max().unwrap_or(0);
        let title_rows = u16::from(area.height >= 4);
        let text_rows = (longest_text as u16).min(area.height / 2);
        Rect { y: area.y + title_rows, height: area.height - title_rows - text_rows, ..area }
    }

    /// Draws the menu, or the step's title, text and diagram. A 3D scene is left to the caller.
    pub fn draw(
        &mut self,
        canvas: &mut Canvas,
        area: Rect,
        style: CellStyle,
        options: &Options,
        theme: Theme,
    ) {
        if self.is_at_menu {
            self.draw_menu(canvas, area, theme);
            return;
        }
        let content = self.content_area(area);
        let above = Rect { height: content.y - area.y, ..area };
        let below = Rect { y: content.bottom(), height: area.bottom() - content.bottom(), ..area };
        canvas.draw_text(above, self.title_line(area.width, theme));
        let text = Text::from(step_text(self.current_step(), area, theme));
        canvas.draw_text(below.inner(Margin::new(1, 0)), text.style(theme.text));
        if let Some(diagram) = &mut self.diagram {
            diagram.draw(canvas, content, style, options, theme);
        }
    }

    fn title_line(&self, width: u16, theme: Theme) -> Line<'static> {
        let lesson = self.current_lesson();
        let title = Span::styled(format!(" {}", lesson.title), theme.accent);
        let progress = format!(
            "lesson {} of {}, step {} of {} ",
            self.lesson_index + 1,
            LESSONS.len(),
            self.step_index + 1,
            lesson.steps.len()
        );
        let gap = " ".repeat(usize::from(width).saturating_sub(title.width() + progress.len()).max(1));
        Line::from(vec![title, Span::raw(gap), Span::styled(progress, theme.faint)]).style(theme.text)
    }

    fn draw_menu(&self, canvas: &mut Canvas, area: Rect, theme: Theme) {
        canvas.draw_text(area, Block::new().style(theme.text));
        let mut lines = Vec::new();
        for (index, lesson) in LESSONS.iter().enumerate() {
            let is_selected = index == self.lesson_index;
            let marker = if is_selected { '›' } else { ' ' };
            let style = if is_selected { theme.accent.reversed() } else { theme.text };
            let row = format!("{marker} {:>2}  {:<14}{:<50}", index + 1, lesson.name, lesson.title);
            lines.push(Line::styled(row, style));
        }
        // Keep the selected row and the row after it inside the border.
        let scroll = (self.lesson_index as u16 + 4).saturating_sub(area.height);
        let hint = "PageDown and PageUp step through all the lessons";
        Panel { title: "Lessons", hint, lines, anchor: Anchor::Center }.draw(canvas, area, scroll, theme);
    }
}

/// The text and the question of a step, wrapped to fit a screen of the size of `area`.
fn step_text(step: &Step, area: Rect, theme: Theme) -> Vec<Line<'static>> {
    let width = usize::from(area.width.saturating_sub(2).min(MAX_TEXT_WIDTH));
    let mut lines = Vec::new();
    // A tall screen can spare an empty line under the picture.
    if area.height > 30 {
        lines.push(Line::default());
    }
    lines.extend(wrapped(step.text, width, theme.text));
    if !step.question.is_empty() {
        lines.extend(wrapped(&format!("Q: {}", step.question), width, theme.warning.bold()));
    }
    lines
}
