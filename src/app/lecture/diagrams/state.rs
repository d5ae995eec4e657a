//! A diagram on the screen: where its points have been moved, and which of its steps is shown.

use glam::Vec2;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Text};

use super::Diagram;
use super::drawing::{DiagramColors, Drawing, Label};
use crate::app::widgets::Theme;
use crate::cells::{CellStyle, Glyphs};
use crate::options::Options;
use crate::pipeline::Frame;
use crate::terminal::Canvas;

pub(crate) struct DiagramState {
    diagram: &'static Diagram,
    points: Vec<Vec2>,
    /// The point that the arrow keys and the mouse move.
    selected: usize,
    step: usize,
    /// This depends on the points, so it is known only once the diagram has been drawn.
    last_step: usize,
    /// The cell at which the diagram's origin was last drawn.
    origin: Vec2,
    cells_per_unit: Vec2,
}

impl DiagramState {
    /// A diagram that plays starts at its first step. Any other starts complete.
    pub fn new(diagram: &'static Diagram, is_playing: bool) -> Self {
        Self {
            diagram,
            points: diagram.points.iter().map(|&point| point.into()).collect(),
            selected: 0,
            step: if is_playing { 0 } else { usize::MAX },
            last_step: usize::MAX,
            origin: Vec2::ZERO,
            cells_per_unit: Vec2::ONE,
        }
    }

    pub fn step(&mut self, is_forward: bool) {
        let shown = self.step.min(self.last_step);
        self.step =
            if is_forward { shown.saturating_add(1).min(self.last_step) } else { shown.saturating_sub(1) };
    }

    pub fn is_finished(&self) -> bool {
        self.step >= self.last_step
    }

    pub fn rewind(&mut self) {
        self.step = 0;
    }

    pub fn select_next_point(&mut self) {
        self.selected = (self.selected + 1) % self.points.len().max(1);
    }

    /// Moves the selected point by the smallest distance that it can move.
    pub fn nudge(&mut self, direction: Vec2) {
        if let Some(&point) = self.points.get(self.selected) {
            self.move_selected_to(point + direction * self.diagram.snap);
        }
    }

    /// Selects the point that is nearest to a cell, and moves it there.
    pub fn grab(&mut self, cell: Position) {
        let target = self.position_of(cell);
        let distance = |index: usize| self.points[index].distance(target);
        if let Some(nearest) = (0..self.points.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))) {
            self.selected = nearest;
        }
        self.move_selected_to(target);
    }

    /// Moves the selected point to a cell.
    pub fn drag(&mut self, cell: Position) {
        self.move_selected_to(self.position_of(cell));
    }

    /// The centre of a cell, in the diagram's coordinates.
    fn position_of(&self, cell: Position) -> Vec2 {
        (Vec2::new(cell.x.into(), cell.y.into()) + 0.5 - self.origin) / self.cells_per_unit
    }

    /// The point moves by whole multiples of the snap distance, and stays inside the diagram.
    fn move_selected_to(&mut self, target: Vec2) {
        let Some(point) = self.points.get_mut(self.selected) else { return };
        let snap = self.diagram.snap;
        let min_steps = (-*point / snap).ceil();
        let max_steps = ((self.diagram.size - 1e-3 - *point) / snap).floor();
        let steps = ((target - *point) / snap).round().clamp(min_steps, max_steps);
        *point += steps * snap;
    }

    /// Draws the diagram and its text in the middle of `within`.
    pub fn draw(
        &mut self,
        canvas: &mut Canvas,
        within: Rect,
        mut style: CellStyle,
        options: &Options,
        theme: Theme,
    ) {
        // Labels are written between the pixels, so the drawing has to be made of cells too.
        if style.glyphs.is_image() {
            style.glyphs = Glyphs::Half;
        }
        let text_width = self.diagram.text_width.min(within.width / 2);
        let area = self.lay_out(within, text_width);

        let colors = DiagramColors::new(theme);
        let mut frame = Frame::default();
        style.fit(&mut frame, area.as_size());
        frame.clear(colors.background);
        let (pixels_across, pixels_down) = style.pixels_per_cell();
        let mut drawing = Drawing {
            points: &self.points,
            options,
            colors,
            theme,
            wanted_step: self.step,
            scale: self.cells_per_unit * Vec2::new(pixels_across as f32, pixels_down as f32),
            frame,
            labels: Vec::new(),
            text: Vec::new(),
            last_step: 0,
            shift: Vec2::ZERO,
        };
        (self.diagram.draw)(&mut drawing);
        self.last_step = drawing.last_step;
        canvas.draw_picture(area, &drawing.frame, style);

        for label in drawing.labels.into_iter().chain(self.point_labels(theme)) {
            let center = self.origin + (label.position - drawing.shift).max(Vec2::ZERO) * self.cells_per_unit;
            let width = label.text.chars().count() as u16;
            let left = center.x - f32::from(width - 1) / 2.0;
            let label_area = Rect::new(left as u16, center.y as u16, width, 1);
            canvas.draw_text(label_area.intersection(within), Line::styled(label.text, label.style));
        }

        // The text starts level with the drawing, or higher up if it would not fit otherwise.
        let lowest_top = within.bottom().saturating_sub(drawing.text.len() as u16);
        let top = (self.origin.y as u16).min(lowest_top).max(within.y);
        let text_area = Rect::new(area.right() + 1, top, text_width, within.height);
        canvas.draw_text(text_area.intersection(within), Text::from(drawing.text).style(theme.text));
    }

    /// Makes the drawing as large as fits beside its text, and returns its area.
    fn lay_out(&mut self, within: Rect, text_width: u16) -> Rect {
        let size = self.diagram.size;
        // A cell is twice as high as it is wide, so a unit spans twice as many columns as rows.
        let free_columns = f32::from(within.width - text_width).max(3.0) - 2.0;
        let mut columns_per_unit = (free_columns / size.x).min(2.0 * f32::from(within.height) / size.y);
        // Large pixels would be uneven unless each spans a whole number of columns.
        let has_large_pixels = self.diagram.snap >= 0.5;
        if has_large_pixels && columns_per_unit >= 1.0 {
            columns_per_unit = columns_per_unit.floor();
        }
        self.cells_per_unit = Vec2::new(1.0, 0.5) * columns_per_unit;

        let cells = (size * self.cells_per_unit).ceil();
        let width = cells.x as u16;
        let height = (cells.y as u16).min(within.height);
        let left = within.x + within.width.saturating_sub(width + text_width) / 2;
        let top = within.y + (within.height - height) / 2;
        self.origin = Vec2::new(left.into(), top.into());
        Rect::new(left, top, width, height).intersection(within)
    }

    /// A letter for each point. Many letters would hide the drawing, so if there are more than four
    /// points, only the selected one gets its letter.
    fn point_labels(&self, theme: Theme) -> Vec<Label> {
        let mut labels = Vec::new();
        for (index, (&position, letter)) in self.points.iter().zip('A'..).enumerate() {
            let is_selected = index == self.selected;
            if is_selected || self.points.len() <= 4 {
                let style = if is_selected { theme.accent.reversed() } else { theme.accent };
                labels.push(Label { position, text: letter.to_string(), style });
            }
        }
        labels
    }
}
