//! Instruments that look inside the pipeline, on any model.

pub(super) mod inspector;
pub(super) mod spectator;
pub(super) mod split;
pub(super) mod stepper;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::Viewer;
use super::panel::Theme;
use crate::cells::palette;
use crate::options::Options;
use crate::pipeline::Show;
use crate::pipeline::show::HEAT;

/// What the instruments remember between frames. Whether each is on is among the options.
#[derive(Default)]
pub(super) struct Instruments {
    pub spectator: Option<spectator::Spectator>,
    /// The options of the left half of a split screen.
    pub pinned: Option<Options>,
    pub tape: stepper::Tape,
    pub inspector: inspector::Inspector,
    /// Which of an instrument's entries Enter has picked.
    pub choice: usize,
    /// The part of a step that slow play has come to.
    pub play_debt: f64,
}

/// `area` without its last `rows` rows, and those rows.
pub(super) fn split_off_bottom(area: Rect, rows: u16) -> (Rect, Rect) {
    let rows = rows.min(area.height / 2);
    (Rect { height: area.height - rows, ..area }, Rect { y: area.bottom() - rows, height: rows, ..area })
}

/// A patch of a colour, for a legend.
pub(super) fn swatch(rgb: u32, theme: Theme) -> Span<'static> {
    let [_, r, g, b] = rgb.to_be_bytes();
    Span::styled("██", theme.text.fg(palette::nearest([r, g, b], theme.colors)))
}

/// The key to a picture whose colours stand for numbers.
pub(super) fn legend(viewer: &Viewer, theme: Theme) -> Option<Line<'static>> {
    let (title, first) = match viewer.options.settings.show {
        Show::Overdraw => ("triangles filled", 1),
        Show::Mip => ("mipmap level", 0),
        _ => return None,
    };
    let entries = HEAT
        .into_iter()
        .zip(first..)
        .flat_map(|(color, number)| [Span::raw(format!("  {number} ")), swatch(color, theme)]);
    Some(Line::from_iter([Span::raw(format!(" {title}"))].into_iter().chain(entries)).style(theme.text))
}
