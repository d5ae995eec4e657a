//! The panel beside the picture that shows one detail of it, magnified, with each choice of algorithm.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::viewer::comparison::{Comparison, DETAIL_WIDTH};
use crate::app::widgets::{Anchor, Panel, Theme};
use crate::cells::palette;
use crate::terminal::Canvas;

pub(super) fn draw(comparison: &Comparison, canvas: &mut Canvas, area: Rect, anchor: Anchor, theme: Theme) {
    // Each variant gets a label and an equal share of the rows. A row of half blocks is two pixels high.
    let rows_each =
        (usize::from(area.height).saturating_sub(2) / comparison.variants.len()).saturating_sub(1);
    let detail_height = comparison.variants[0].pixels.len() / DETAIL_WIDTH;
    let zoom = (2 * rows_each / detail_height).min(usize::from(area.width) / 4 / DETAIL_WIDTH);
    if zoom < 2 {
        return;
    }
    let width = DETAIL_WIDTH * zoom;
    let mut lines = Vec::new();
    for variant in &comparison.variants {
        let style = if variant.is_current { theme.accent.reversed() } else { theme.faint };
        lines.push(Line::styled(format!("{:^width$}", variant.label), style));
        let color = |x: usize, y: usize| {
            palette::nearest(variant.pixels[y / zoom * DETAIL_WIDTH + x / zoom], theme.colors)
        };
        for row in 0..detail_height * zoom / 2 {
            let cell =
                |x: usize| Span::styled("▀", theme.text.fg(color(x, 2 * row)).bg(color(x, 2 * row + 1)));
            lines.push((0..width).map(cell).collect());
        }
    }
    Panel { title: "Close-up", hint: "", lines, anchor }.draw(canvas, area, 0, theme);
}
