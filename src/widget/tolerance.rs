//! Trades exactness for fewer bytes, by choosing the cells that go into ratatui's buffer.
//!
//! ratatui sends a cell only if it differs from the previous frame, and sends its two colours only
//! if they differ from those of the cell that was sent last. The colours take up to 36 bytes and the glyph
//! takes 3, so there are two ways to save:
//!
//! - A cell that is close to what the screen shows is left as it is.
//! - A cell that has to be sent takes the colours of the last one, if they are close.
//!
//! The comparison is with the screen and not with the previous frame, so small errors cannot add up.

use ratatui::layout::Rect;
use ratatui::style::Color;

use crate::cells::{Cell, known_rgb};

/// Something counts as still once it has been the same in this many more draws. Many apps draw more often
/// than their data changes, and refining the picture in every such gap would undo the saving.
const STILL_DRAWS: u8 = 3;

/// What the widget has drawn, and what it would have drawn without a tolerance.
#[derive(Default)]
pub(super) struct History {
    area: Rect,
    cells: Vec<CellHistory>,
}

/// A cell is `None` where the widget is transparent.
#[derive(Clone, Copy, Default)]
struct CellHistory {
    exact: Option<Cell>,
    shown: Option<Cell>,
    /// For how many draws `exact` has stayed the same.
    unchanged_draws: u8,
}

impl History {
    /// Where the last picture was drawn. It is empty if there is none.
    pub fn area(&self) -> Rect {
        self.area
    }

    pub fn is_exact(&self) -> bool {
        self.cells.iter().all(|cell| cell.shown == cell.exact)
    }

    pub fn clear(&mut self) {
        self.area = Rect::ZERO;
        self.cells.clear();
    }

    /// Takes the exact cells of a new picture, row by row, and returns the ones to show.
    pub fn update(
        &mut self,
        area: Rect,
        picture: impl Iterator<Item = Option<Cell>>,
        tolerance: u8,
    ) -> Vec<Option<Cell>> {
        if area != self.area {
            self.area = area;
            self.cells = vec![CellHistory::default(); area.area() as usize];
        }
        for (cell, exact) in self.cells.iter_mut().zip(picture) {
            cell.unchanged_draws =
                if exact == cell.exact { cell.unchanged_draws.saturating_add(1) } else { 0 };
            cell.exact = exact;
        }
        let is_at_rest = self.cells.iter().all(|cell| cell.unchanged_draws >= STILL_DRAWS);
        let tolerance = if is_at_rest { 0 } else { tolerance };

        let mut last_sent = None;
        for cell in &mut self.cells {
            // Motion hides errors. Where the picture is still, they would be seen as a trail behind the
            // moving object.
            let is_still = cell.unchanged_draws >= STILL_DRAWS;
            let chosen = cell.choose(if is_still { tolerance / 4 } else { tolerance }, last_sent);
            if chosen != cell.shown {
                cell.shown = chosen;
                last_sent = chosen;
            }
        }
        self.cells.iter().map(|cell| cell.shown).collect()
    }
}

impl CellHistory {
    /// The cell that costs the fewest bytes, among those within `tolerance` of the exact one.
    fn choose(&self, tolerance: u8, last_sent: Option<Cell>) -> Option<Cell> {
        let exact = self.exact?;
        if tolerance == 0 {
            return Some(exact);
        }
        if self.shown.is_some_and(|shown| distance(shown, exact) <= tolerance) {
            return self.shown;
        }
        let Some(last_sent) = last_sent else { return Some(exact) };
        // A cell that starts out closer than it has to be stays within the tolerance for more frames.
        let in_same_colors = Cell { glyph: exact.glyph, ..last_sent };
        let is_close = distance(in_same_colors, exact) <= tolerance - tolerance / 3;
        Some(if is_close { in_same_colors } else { exact })
    }
}

/// The largest difference, from 0 to 255, in any colour channel at any point of the two cells.
fn distance(a: Cell, b: Cell) -> u8 {
    if a.glyph == b.glyph {
        return color_distance(a.foreground, b.foreground).max(color_distance(a.background, b.background));
    }
    // `Color::Reset` is one colour as a foreground and another as a background.
    if a.background == Color::Reset {
        return u8::MAX;
    }
    // The glyphs differ, so either colour of one cell may lie where either colour of the other does.
    let mut largest = 0;
    for color in [a.foreground, a.background] {
        for other in [b.foreground, b.background] {
            largest = largest.max(color_distance(color, other));
        }
    }
    largest
}

fn color_distance(a: Color, b: Color) -> u8 {
    match (known_rgb(a), known_rgb(b)) {
        (Some(a), Some(b)) => a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2])),
        _ if a == b => 0,
        _ => u8::MAX,
    }
}
