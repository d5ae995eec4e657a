//! The magnifier, which shows the pixels around the inspected one, and that pixel's samples beside them.

use glam::IVec2;
use ratatui::text::{Line, Span};

use crate::app::widgets::Theme;
use crate::cells::{Colors, palette};
use crate::color::{Rgb, luma};
use crate::pipeline::Frame;
use crate::pipeline::setup::observer::FragmentRecord;

/// How many pixels are shown to the left and to the right of the inspected one.
const RADIUS_X: i32 = 4;

pub(super) struct Magnifier<'a> {
    pub frame: &'a Frame,
    pub pixel: IVec2,
    /// The fragments at the samples of `pixel`.
    pub fragments: &'a [&'a FragmentRecord],
    pub selected_sample: Option<IVec2>,
    /// A pixel has this many samples in each direction.
    pub scale: i32,
    /// How many pixels are shown above and below the inspected one.
    pub radius_y: i32,
}

impl Magnifier<'_> {
    pub fn lines(&self, theme: Theme) -> Vec<Line<'static>> {
        let last_pixel = IVec2::new(self.frame.width() as i32, self.frame.height() as i32) - 1;
        let row_count = (2 * self.radius_y + 1).max(self.scale);
        let mut lines = Vec::new();
        for row in 0..row_count {
            let mut line = Line::default();
            for column in -RADIUS_X..=RADIUS_X {
                let offset = IVec2::new(column, row - self.radius_y);
                let neighbor = (self.pixel + offset).clamp(IVec2::ZERO, last_pixel);
                let color = self.frame.pixel(neighbor.x as usize, neighbor.y as usize);
                line.push_span(square(color, offset == IVec2::ZERO, theme));
            }
            let label = if row == 0 { self.label() } else { String::new() };
            line.push_span(Span::styled(format!("{label:<14}"), theme.faint));
            if row < self.scale {
                for column in 0..self.scale {
                    let sample = self.pixel * self.scale + IVec2::new(column, row);
                    line.push_span(square(
                        self.sample_color(sample),
                        self.selected_sample == Some(sample),
                        theme,
                    ));
                }
            }
            lines.push(line);
        }
        lines
    }

    fn label(&self) -> String {
        let noun = if self.scale == 1 { "sample" } else { "samples" };
        format!("  {:>2} {noun}:", self.scale * self.scale)
    }

    fn sample_color(&self, sample: IVec2) -> Rgb {
        let visible = self.fragments.iter().rfind(|fragment| fragment.sample == sample && fragment.is_shown);
        visible.map_or(self.frame.background, |fragment| fragment.color)
    }
}

/// Two cells of one colour, which together look square.
fn square(color: Rgb, is_marked: bool, theme: Theme) -> Span<'static> {
    let nearest = palette::nearest(color, theme.colors);
    if is_marked {
        let contrast = if luma(color) > 128 { [0; 3] } else { [255; 3] };
        Span::styled("[]", theme.text.bg(nearest).fg(palette::nearest(contrast, theme.colors)))
    } else if theme.colors == Colors::None {
        Span::raw(["  ", "::", "++", "##"][usize::from(luma(color) / 64)])
    } else {
        Span::styled("██", theme.text.bg(nearest).fg(nearest))
    }
}
