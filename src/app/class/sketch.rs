//! Diagrams: a flat drawing with points that can be dragged, and a column of text beside it.

use glam::{Vec2, Vec3};
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Text};

use crate::app::panel::Theme;
use crate::cells::{CellStyle, Glyphs};
use crate::color::hex;
use crate::options::Options;
use crate::pipeline::Frame;
use crate::terminal::Canvas;

/// The definition of a diagram. Its coordinates run right and down from 0 to `size`.
pub(crate) struct Diagram {
    pub size: Vec2,
    /// Where its handles start, and the steps in which they move.
    pub points: &'static [[f32; 2]],
    pub snap: f32,
    /// The columns of its text.
    pub text_width: u16,
    pub draw: fn(&mut Sketch),
}

/// A diagram as the lecturer has left it.
pub(in crate::app) struct Figure {
    diagram: &'static Diagram,
    points: Vec<Vec2>,
    held: usize,
    /// How many of its steps are shown, and how many it has.
    pub count: usize,
    pub steps: usize,
    /// The cell of the origin, and the cells to one unit.
    layout: (Vec2, Vec2),
}

/// The colours of a diagram, as linear light.
#[derive(Clone, Copy)]
pub(crate) struct Inks {
    /// Empty pixels, and what is of no interest any more.
    pub faint: Vec3,
    pub dim: Vec3,
    pub pen: Vec3,
    pub first: Vec3,
    pub second: Vec3,
}

/// What a diagram draws with.
pub(crate) struct Sketch<'a> {
    pub points: &'a [Vec2],
    pub options: &'a Options,
    pub inks: Inks,
    pub frame: Frame,
    count: usize,
    steps: usize,
    /// Pixels to one unit.
    scale: Vec2,
    /// Half the gap between big pixels. Their middles seem that far up and to the left.
    inset: Vec2,
    theme: Theme,
    labels: Vec<(Vec2, String, Style)>,
    text: Vec<Line<'static>>,
}

impl Sketch<'_> {
    /// Says how many steps the diagram has, and returns how many of them to show.
    pub fn steps(&mut self, steps: usize) -> usize {
        self.steps = steps;
        self.count.min(steps)
    }

    pub fn line(&mut self, from: Vec2, to: Vec2, color: Vec3) {
        self.frame.draw_line((from - self.inset) * self.scale, (to - self.inset) * self.scale, color);
    }

    pub fn polygon(&mut self, corners: &[Vec2], color: Vec3) {
        (0..corners.len()).for_each(|k| self.line(corners[k], corners[(k + 1) % corners.len()], color));
    }

    /// The outline of a box, on whole pixels so that it is crisp.
    pub fn rectangle(&mut self, min: Vec2, max: Vec2, color: Vec3) {
        let last = Vec2::new(self.frame.width() as f32, self.frame.height() as f32) - 0.5;
        let [a, b] = [min, max].map(|corner| ((corner * self.scale).floor() + 0.5).min(last) / self.scale);
        self.polygon(&[a, Vec2::new(b.x, a.y), b, Vec2::new(a.x, b.y)], color);
    }

    pub fn fill(&mut self, min: Vec2, max: Vec2, color: Vec3) {
        let [from, to] = [min, max].map(|corner| (corner * self.scale).round().as_ivec2());
        for (x, y) in
            (from.y..to.y.max(from.y + 1)).flat_map(|y| (from.x..to.x.max(from.x + 1)).map(move |x| (x, y)))
        {
            self.frame.mix_in(glam::IVec2::new(x, y), color, 1.0);
        }
    }

    /// One unit square as a big pixel, with a gap to its neighbours.
    pub fn pixel(&mut self, at: glam::IVec2, color: Vec3) {
        let gap = if self.scale.min_element() >= 3.0 { self.scale.recip() } else { Vec2::ZERO };
        self.inset = gap / 2.0;
        self.fill(at.as_vec2(), at.as_vec2() + 1.0 - gap, color);
    }

    /// Every unit square as an empty pixel.
    pub fn empty_pixels(&mut self, size: Vec2) {
        let (size, faint) = (size.as_ivec2(), self.inks.faint);
        (0..size.x * size.y)
            .for_each(|index| self.pixel(glam::IVec2::new(index % size.x, index / size.x), faint));
    }

    /// Text centred on a point.
    pub fn label(&mut self, at: Vec2, text: impl Into<String>) {
        self.labels.push((at, text.into(), self.theme.text.bold()));
    }

    pub fn heading(&mut self, text: impl Into<String>) {
        self.text.push(Line::styled(text.into(), self.theme.accent));
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.text.push(Line::from(text.into()));
    }

    /// The last rows of a table, the very last marked.
    pub fn table(&mut self, head: &str, rows: &[String], most: usize) {
        self.text.push(Line::styled(format!("  {head}"), self.theme.faint));
        for (index, row) in rows.iter().enumerate().skip(rows.len().saturating_sub(most)) {
            let is_last = index + 1 == rows.len();
            self.text.push(Line::styled(
                format!("{} {row}", if is_last { '›' } else { ' ' }),
                if is_last { self.theme.accent } else { self.theme.text },
            ));
        }
    }
}

impl Figure {
    pub fn new(diagram: &'static Diagram, is_playing: bool) -> Self {
        let points = diagram.points.iter().map(|&point| point.into()).collect();
        Self {
            diagram,
            points,
            held: 0,
            count: if is_playing { 0 } else { usize::MAX },
            steps: usize::MAX,
            layout: (Vec2::ZERO, Vec2::ONE),
        }
    }

    pub fn hold_next(&mut self) {
        self.held = (self.held + 1) % self.points.len().max(1);
    }

    pub fn nudge(&mut self, direction: Vec2) {
        self.move_to(
            self.points.get(self.held).map_or(Vec2::ZERO, |point| point + direction * self.diagram.snap),
        );
    }

    /// Moves the held point to a cell, or with `grabs` the nearest point.
    pub fn drag(&mut self, cell: Position, grabs: bool) {
        let at = (Vec2::new(cell.x.into(), cell.y.into()) + 0.5 - self.layout.0) / self.layout.1;
        let nearest = (0..self.points.len())
            .min_by(|&a, &b| self.points[a].distance(at).total_cmp(&self.points[b].distance(at)));
        self.held = nearest.filter(|_| grabs).unwrap_or(self.held);
        self.move_to(at);
    }

    /// Points keep to the steps of `snap` from where they started, within the diagram.
    fn move_to(&mut self, wanted: Vec2) {
        if let Some(point) = self.points.get_mut(self.held) {
            let snap = self.diagram.snap;
            let steps = ((wanted - *point) / snap)
                .round()
                .clamp((-*point / snap).ceil(), ((self.diagram.size - 1e-3 - *point) / snap).floor());
            *point += steps * snap;
        }
    }

    pub fn step(&mut self, by: isize) {
        self.count = self.count.min(self.steps).saturating_add_signed(by).min(self.steps);
    }

    pub(super) fn draw(
        &mut self,
        canvas: &mut Canvas,
        stage: Rect,
        style: CellStyle,
        options: &Options,
        theme: Theme,
    ) {
        let (size, text_width) = (self.diagram.size, self.diagram.text_width.min(stage.width / 2));
        let style = if style.glyphs.is_image() { CellStyle { glyphs: Glyphs::Half, ..style } } else { style };
        // A unit is twice as many columns as rows, and a whole number of them if it is a pixel.
        let columns = (f32::from(stage.width - text_width).max(3.0) - 2.0) / size.x;
        let columns = columns.min(2.0 * f32::from(stage.height) / size.y);
        let cells = Vec2::new(1.0, 0.5)
            * if columns >= 1.0 && self.diagram.snap >= 0.5 { columns.floor() } else { columns };
        let (width, height) =
            ((size.x * cells.x).ceil() as u16, ((size.y * cells.y).ceil() as u16).min(stage.height));
        let (left, top) = (
            stage.x + stage.width.saturating_sub(width + text_width) / 2,
            stage.y + (stage.height - height) / 2,
        );
        let area = Rect::new(left, top, width, height).intersection(stage);
        self.layout = (Vec2::new(left.into(), top.into()), cells);

        let inks = match theme.is_light {
            false => [0x1c1c1c, 0x353b48, 0x7c8498, 0xffffff, 0x3f8cff, 0xffb238],
            true => [0xeeeeee, 0xd0d4dc, 0x8890a0, 0x000000, 0x5a9cff, 0xe07800],
        };
        let [paper, faint, dim, pen, first, second] = inks.map(hex);
        let (across, down) = style.pixels_per_cell();
        let (scale, mut frame) = (cells * Vec2::new(across as f32, down as f32), Frame::default());
        style.fit(&mut frame, area.as_size());
        frame.clear(paper);
        let (inks, labels, text) = (Inks { faint, dim, pen, first, second }, Vec::new(), Vec::new());
        let mut sketch = Sketch {
            points: &self.points,
            options,
            inks,
            frame,
            count: self.count,
            steps: 0,
            scale,
            inset: Vec2::ZERO,
            theme,
            labels,
            text,
        };
        (self.diagram.draw)(&mut sketch);
        self.steps = sketch.steps;
        canvas.picture(area, &sketch.frame, style);

        // With many points, letters would hide what they stand for.
        let handles = self
            .points
            .iter()
            .zip('A'..)
            .enumerate()
            .filter(|(index, _)| self.points.len() <= 4 || *index == self.held);
        let handles = handles.map(|(index, (&at, name))| {
            (at, name.to_string(), if index == self.held { theme.accent.reversed() } else { theme.accent })
        });
        for (at, text, style) in sketch.labels.into_iter().chain(handles) {
            let (cell, width) =
                (self.layout.0 + (at - sketch.inset).max(Vec2::ZERO) * cells, text.chars().count() as u16);
            let label = Rect::new((cell.x - f32::from(width - 1) / 2.0) as u16, cell.y as u16, width, 1);
            canvas.text(label.intersection(stage), Line::styled(text, style));
        }
        let beside = Rect::new(
            area.right() + 1,
            top.min(stage.bottom().saturating_sub(sketch.text.len() as u16)).max(stage.y),
            text_width,
            stage.height,
        );
        canvas.text(beside.intersection(stage), Text::from(sketch.text).style(theme.text));
    }
}
