//! What a diagram draws on. It offers lines, boxes, labels and text, in the diagram's own coordinates.

use glam::{IVec2, Vec2, Vec3};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::app::widgets::Theme;
use crate::color::hex;
use crate::options::Options;
use crate::pipeline::Frame;

/// The colours of a diagram, in linear light.
#[derive(Clone, Copy)]
pub(super) struct DiagramColors {
    pub background: Vec3,
    /// For empty pixels and guide lines.
    pub faint: Vec3,
    /// For axes, and for shapes that are no longer of interest.
    pub dim: Vec3,
    pub foreground: Vec3,
    /// Blue.
    pub primary: Vec3,
    /// Orange.
    pub highlight: Vec3,
}

impl DiagramColors {
    pub fn new(theme: Theme) -> Self {
        let colors = if theme.is_light {
            [0xeeeeee, 0xd0d4dc, 0x8890a0, 0x000000, 0x5a9cff, 0xe07800]
        } else {
            [0x1c1c1c, 0x353b48, 0x7c8498, 0xffffff, 0x3f8cff, 0xffb238]
        };
        let [background, faint, dim, foreground, primary, highlight] = colors.map(hex);
        Self { background, faint, dim, foreground, primary, highlight }
    }
}

/// Text that is centred on a point of the drawing.
pub(super) struct Label {
    pub position: Vec2,
    pub text: String,
    pub style: Style,
}

pub(super) struct Drawing<'a> {
    /// The current positions of the draggable points.
    pub points: &'a [Vec2],
    pub options: &'a Options,
    pub colors: DiagramColors,
    pub theme: Theme,
    /// The step that the lecturer has reached. It may be beyond the last one.
    pub wanted_step: usize,
    /// The number of the frame's pixels in one unit of the diagram.
    pub scale: Vec2,

    // The results of drawing.
    pub frame: Frame,
    pub labels: Vec<Label>,
    /// The text beside the drawing.
    pub text: Vec<Line<'static>>,
    pub last_step: usize,
    /// Large pixels have a gap on their right and below, so their centres appear shifted by half of
    /// that gap. Lines and labels are shifted by the same amount.
    pub shift: Vec2,
}

impl Drawing<'_> {
    /// Declares that the diagram's steps run from 0 to `last_step`, and returns the one to show.
    pub fn current_step(&mut self, last_step: usize) -> usize {
        self.last_step = last_step;
        self.wanted_step.min(last_step)
    }

    pub fn line(&mut self, from: Vec2, to: Vec2, color: Vec3) {
        self.frame.draw_line((from - self.shift) * self.scale, (to - self.shift) * self.scale, color);
    }

    pub fn polygon(&mut self, corners: &[Vec2], color: Vec3) {
        for (index, &corner) in corners.iter().enumerate() {
            self.line(corner, corners[(index + 1) % corners.len()], color);
        }
    }

    /// Outlines a box. Its corners are moved to the centres of pixels, so that its sides are sharp.
    pub fn rectangle(&mut self, min: Vec2, max: Vec2, color: Vec3) {
        let last_center = Vec2::new(self.frame.width() as f32, self.frame.height() as f32) - 0.5;
        let snapped = |corner: Vec2| ((corner * self.scale).floor() + 0.5).min(last_center) / self.scale;
        let min = snapped(min);
        let max = snapped(max);
        self.polygon(&[min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)], color);
    }

    /// Fills a box. However small it is, it covers at least one pixel.
    pub fn fill(&mut self, min: Vec2, max: Vec2, color: Vec3) {
        let from = (min * self.scale).round().as_ivec2();
        let to = (max * self.scale).round().as_ivec2().max(from + 1);
        for y in from.y..to.y {
            for x in from.x..to.x {
                self.frame.blend_pixel(IVec2::new(x, y), color, 1.0);
            }
        }
    }

    /// Draws a unit square as one large pixel. If there is room, a gap separates it from the next.
    pub fn pixel(&mut self, position: IVec2, color: Vec3) {
        let gap = if self.scale.min_element() >= 3.0 { self.scale.recip() } else { Vec2::ZERO };
        self.shift = gap / 2.0;
        self.fill(position.as_vec2(), position.as_vec2() + 1.0 - gap, color);
    }

    /// Draws a grid of empty large pixels.
    pub fn empty_pixels(&mut self, size: Vec2) {
        for y in 0..size.y as i32 {
            for x in 0..size.x as i32 {
                self.pixel(IVec2::new(x, y), self.colors.faint);
            }
        }
    }

    pub fn label(&mut self, position: Vec2, text: impl Into<String>) {
        self.labels.push(Label { position, text: text.into(), style: self.theme.text.bold() });
    }

    /// Adds a heading to the text beside the drawing.
    pub fn heading(&mut self, text: impl Into<String>) {
        self.text.push(Line::styled(text.into(), self.theme.accent));
    }

    /// Adds a line to the text beside the drawing.
    pub fn text_line(&mut self, text: impl Into<String>) {
        self.text.push(Line::from(text.into()));
    }

    /// Adds a table to the text. It shows the last `max_rows` rows, and marks the very last.
    pub fn table(&mut self, header: &str, rows: &[String], max_rows: usize) {
        self.text.push(Line::styled(format!("  {header}"), self.theme.faint));
        for (index, row) in rows.iter().enumerate().skip(rows.len().saturating_sub(max_rows)) {
            if index + 1 == rows.len() {
                self.text.push(Line::styled(format!("› {row}"), self.theme.accent));
            } else {
                self.text.push(Line::styled(format!("  {row}"), self.theme.text));
            }
        }
    }
}
