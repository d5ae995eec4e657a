//! The parts that the panels, the instruments and the lessons draw their text with.

mod panel;
mod theme;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::cells::palette;
use crate::printable::with_commas;
pub(crate) use panel::{Anchor, Panel};
pub(crate) use theme::Theme;

/// Breaks `text` into lines of at most `width` columns, between words where possible.
pub(crate) fn wrapped(text: &str, width: usize, style: Style) -> Vec<Line<'static>> {
    let lines = textwrap::wrap(text, width.max(1));
    lines.into_iter().map(|line| Line::styled(line.into_owned(), style)).collect()
}

/// Cuts `text` to at most `width` characters, and marks the cut with an ellipsis.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        return text.to_owned();
    }
    text.chars().take(width.saturating_sub(1)).chain(['…']).collect()
}

/// A number with its noun, such as "1 triangle" or "4,224 triangles".
pub(crate) fn counted(number: u64, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", with_commas(number))
}

/// A patch of the colour `0xRRGGBB`, for a legend.
pub(crate) fn swatch(rgb: u32, theme: Theme) -> Span<'static> {
    let [_, r, g, b] = rgb.to_be_bytes();
    Span::styled("██", theme.text.fg(palette::nearest([r, g, b], theme.colors)))
}

/// Divides `area` into a picture and a caption of `rows` rows below it. The picture keeps at least
/// half of the height.
pub(crate) fn split_off_caption(area: Rect, rows: u16) -> (Rect, Rect) {
    let rows = rows.min(area.height / 2);
    let picture = Rect { height: area.height - rows, ..area };
    let caption = Rect { y: area.bottom() - rows, height: rows, ..area };
    (picture, caption)
}
