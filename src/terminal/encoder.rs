//! Delta encoding: turns the difference between two screens into cursor movements and cells.
//!
//! The encoder keeps a model of what the terminal really shows. It keeps every cell of that model within a
//! tolerance of the new contents, and `lossy` decides which smaller errors are worth correcting. Because
//! the comparison is with the model and not with the previous frame, small errors cannot add up, however
//! long a slow change goes on.
//!
//! The cursor is moved with `CSI row;column H` (to a position), `CSI n C` (right), `CSI n D` (left), or
//! with line feeds and spaces, whichever is shortest.

use ratatui::layout::Rect;
use ratatui::style::Color;

use super::Canvas;
use super::cell::{Cell, WIDE_CONTINUATION};
use super::lossy::{self, Approximation, LOOKAHEAD};
use super::placeholders::PLACEHOLDER;
use super::seams::Seams;
use super::sgr::{Attributes, write_number};

/// A difference of 4 in 255 cannot be seen in a moving picture.
pub(super) const INVISIBLE_TOLERANCE: u8 = 4;

/// A column and a row, both counted from 0.
type Position = (usize, usize);

/// The bytes of one update, and the effect that they would have on the terminal. Making a plan changes
/// nothing, so several tolerances can be tried before one plan is committed.
#[derive(Default)]
pub(super) struct Plan {
    pub bytes: Vec<u8>,
    /// The index and the new contents of each cell that is written.
    writes: Vec<(usize, Cell)>,
    attributes: Attributes,
    cursor: Option<Position>,
}

impl Plan {
    /// Notes that `cell` has just been written. A space gets the current foreground colour, which cannot be
    /// seen, but which decides whether a block spills into it.
    fn record(&mut self, index: usize, mut cell: Cell) {
        if cell.glyph == ' ' && cell.halves().is_some() {
            cell.foreground = self.attributes.foreground;
        }
        self.writes.push((index, cell));
    }
}

#[derive(Default)]
pub(super) struct Encoder {
    pub seams: Seams,
    width: usize,
    /// What the terminal shows, row by row.
    shown: Vec<Cell>,
    /// What it should show.
    target: Vec<Cell>,
    /// The target of the previous frame, which tells where the picture is moving.
    previous_target: Vec<Cell>,
    attributes: Attributes,
    /// Where the terminal's cursor is, if that is known.
    cursor: Option<Position>,
}

impl Encoder {
    /// Sets what the terminal should show next. If the size has changed, every cell will be sent again.
    pub fn set_target(&mut self, canvas: &Canvas) {
        let width = usize::from(canvas.area().width).max(1);
        std::mem::swap(&mut self.target, &mut self.previous_target);
        self.target.clear();
        for (row, is_picture) in canvas.buffer.content.chunks(width).zip(canvas.is_picture.chunks(width)) {
            Cell::extend_row(&mut self.target, row, is_picture);
        }
        if (width, self.target.len()) != (self.width, self.shown.len()) {
            *self = Self {
                seams: self.seams,
                width,
                shown: vec![Cell::UNKNOWN; self.target.len()],
                previous_target: vec![Cell::UNKNOWN; self.target.len()],
                target: std::mem::take(&mut self.target),
                attributes: self.attributes,
                cursor: None,
            };
        }
    }

    /// Records that something else has reset the terminal's current colours.
    pub fn reset_attributes(&mut self) {
        self.attributes = Attributes::default();
    }

    /// The cells of the target in one row.
    pub fn target_row(&mut self, row: usize) -> &mut [Cell] {
        &mut self.target[row * self.width..][..self.width]
    }

    /// Records that an image has been drawn over the text in `area`, and that it has moved the cursor.
    pub fn invalidate_text(&mut self, area: Rect) {
        for position in area.positions() {
            let cell = &mut self.shown[usize::from(position.y) * self.width + usize::from(position.x)];
            if !cell.is_picture {
                *cell = Cell::UNKNOWN;
            }
        }
        self.cursor = None;
    }

    /// Whether the terminal shows exactly the target.
    pub fn is_exact(&self) -> bool {
        self.shown.iter().zip(&self.target).all(|(shown, target)| shown.distance(target) == 0)
    }

    /// Whether any cell that belongs to a picture differs from its target.
    pub fn picture_is_stale(&self) -> bool {
        self.shown
            .iter()
            .zip(&self.target)
            .any(|(shown, target)| target.is_picture && shown.distance(target) > 0)
    }

    /// Plans an update that brings every cell within `tolerance` of its target.
    ///
    /// Returns false if the plan exceeds `limit` bytes before all cells are done. `plan` then holds a
    /// partial update, which can still be committed.
    pub fn plan(&self, tolerance: u8, limit: usize, plan: &mut Plan) -> bool {
        plan.bytes.clear();
        plan.writes.clear();
        plan.attributes = self.attributes;
        plan.cursor = self.cursor;
        let mut next_has_sliver = false;
        for (index, (target, shown)) in self.target.iter().zip(&self.shown).enumerate() {
            let has_sliver = std::mem::take(&mut next_has_sliver);
            if target == shown && !has_sliver {
                continue;
            }
            if target.glyph == WIDE_CONTINUATION {
                // Writing the wide character to the left also fills this cell.
                plan.writes.push((index, *target));
                continue;
            }
            let tolerance = self.tolerance_at(index, tolerance);
            let visible = if has_sliver { &Cell::UNKNOWN } else { shown };
            let Some(cell) = self.choose(index, visible, tolerance, plan) else { continue };
            if plan.bytes.len() > limit && !has_sliver {
                return false;
            }
            // Replacing a block leaves its slivers in the spaces on either side, so those are drawn again.
            let column = index % self.width;
            let follows_write = plan.writes.last().is_some_and(|&(last, _)| last + 1 == index);
            if column > 0 && !follows_write && self.seams.has_spilled(shown, &self.shown[index - 1]) {
                self.write(index - 1, self.shown[index - 1], false, plan);
            }
            next_has_sliver =
                column + 1 < self.width && self.seams.has_spilled(shown, &self.shown[index + 1]);
            self.write(index, cell, tolerance == 0, plan);
        }
        true
    }

    /// Motion hides errors. Where the picture is still, they would be seen as a trail behind the moving
    /// object, so the tolerance is lower there. That includes the background that has just been uncovered.
    fn tolerance_at(&self, index: usize, tolerance: u8) -> u8 {
        let target = &self.target[index];
        // In a dithered picture, neighbours are often equal by chance.
        let reach = usize::from(matches!(target.background, Color::Rgb(..)));
        let nearby = index.saturating_sub(reach)..(index + reach + 1).min(self.target.len());
        let is_still = self.previous_target[nearby].contains(target);
        if is_still { tolerance.min(3).max(tolerance / 6) } else { tolerance }
    }

    /// Adds a cell to a plan. With `may_swap`, it may get another glyph that looks the same.
    fn write(&self, index: usize, mut cell: Cell, may_swap: bool, plan: &mut Plan) {
        let (column, row) = (index % self.width, index / self.width);
        self.move_to((column, row), plan);
        if may_swap {
            cell = plan.attributes.write_cheapest(&cell, self.seams, &mut plan.bytes);
        } else {
            plan.attributes.write(&cell, &mut plan.bytes);
        }
        plan.record(index, cell);
        // Terminals disagree about the width of rare characters, and about where the cursor is after the
        // last column. In both cases its position counts as unknown.
        let is_narrow = cell.is_picture || matches!(cell.glyph, ..'\u{300}' | '─'..='▟' | PLACEHOLDER);
        plan.cursor = (is_narrow && column + 1 < self.width).then_some((column + 1, row));
    }

    /// Chooses a cell within `tolerance` of the target at `index`. Returns `None` if `shown` is good enough.
    fn choose(&self, index: usize, shown: &Cell, tolerance: u8, plan: &Plan) -> Option<Cell> {
        const TYPICAL_MOVE_BYTES: usize = 4;
        let target = &self.target[index];
        if shown.distance(target) <= tolerance.min(INVISIBLE_TOLERANCE) {
            return None;
        }
        if tolerance == 0 || !target.is_picture {
            return Some(*target);
        }
        let (column, row) = (index % self.width, index / self.width);
        if let Some(halves) = target.halves() {
            let end = (index + 1 + LOOKAHEAD).min((row + 1) * self.width);
            let following = &self.target[index + 1..end];
            let move_bytes = if plan.cursor == Some((column, row)) { 0 } else { TYPICAL_MOVE_BYTES };
            let approximation = Approximation { halves, following, tolerance, seams: self.seams };
            return approximation.choose(shown, plan.attributes, move_bytes);
        }
        // Other glyphs keep their shape, and only their colours are approximated.
        if shown.distance(target) <= tolerance {
            return None;
        }
        // A cell that is written more accurately than necessary stays within the tolerance for more frames.
        let tolerance = tolerance - tolerance / 3;
        let reuse_or_replace = |current: Color, wanted: Color| {
            if lossy::is_similar(current, wanted, tolerance) {
                current
            } else {
                lossy::shortest_form(wanted, tolerance)
            }
        };
        let foreground = reuse_or_replace(plan.attributes.foreground, target.foreground);
        let background = reuse_or_replace(plan.attributes.background, target.background);
        Some(Cell { foreground, background, ..*target })
    }

    /// Appends the bytes of a plan to `out`, and updates the model of the terminal to match.
    pub fn commit(&mut self, plan: &Plan, out: &mut Vec<u8>) {
        out.extend_from_slice(&plan.bytes);
        self.attributes = plan.attributes;
        self.cursor = plan.cursor;
        for &(index, cell) in &plan.writes {
            self.shown[index] = cell;
        }
    }

    /// Moves the cursor to a cell in as few bytes as possible.
    fn move_to(&self, to: Position, plan: &mut Plan) {
        let out = &mut plan.bytes;
        let Some((column, row)) = plan.cursor else {
            return write_position(to, out);
        };
        if (column, row) == to {
            return;
        }
        let (to_column, to_row) = to;
        let columns = column.abs_diff(to_column);
        if to_row == row && to_column > column {
            // Writing one or two spaces again is shorter than a sequence that steps over them.
            let gap = &self.shown[row * self.width..][column..to_column];
            let is_blank = |cell: &Cell| {
                cell.glyph == ' ' && cell.background == plan.attributes.background && cell.modifier.is_empty()
            };
            if columns < step_length(columns)
                && plan.attributes.modifier.is_empty()
                && gap.iter().all(is_blank)
            {
                out.extend(std::iter::repeat_n(b' ', columns));
                for (index, &cell) in (row * self.width + column..).zip(gap) {
                    plan.record(index, cell);
                }
            } else {
                write_step(columns, RIGHT, out);
            }
        } else if to_row == row + 1 && to_column == 0 {
            out.extend_from_slice(b"\r\n");
        } else if to_row == row + 1 && 1 + step_length(columns) < position_length(to) {
            // In raw mode, a line feed moves straight down.
            out.push(b'\n');
            write_step(columns, if to_column > column { RIGHT } else { LEFT }, out);
        } else {
            write_position(to, out);
        }
    }
}

/// The final characters of the sequences that move the cursor along its row.
const RIGHT: u8 = b'C';
const LEFT: u8 = b'D';

fn write_step(columns: usize, direction: u8, out: &mut Vec<u8>) {
    if columns == 0 {
        return;
    }
    out.extend_from_slice(b"\x1b[");
    // A count of 1 is the default, and can be left out.
    if columns > 1 {
        write_number(columns, out);
    }
    out.push(direction);
}

/// How many bytes [`write_step`] writes.
fn step_length(columns: usize) -> usize {
    match columns {
        0 => 0,
        1 => 3,
        _ => 3 + digit_count(columns),
    }
}

/// How many bytes [`write_position`] writes.
fn position_length((column, row): Position) -> usize {
    4 + digit_count(column + 1) + digit_count(row + 1)
}

fn digit_count(number: usize) -> usize {
    number.checked_ilog10().unwrap_or(0) as usize + 1
}

/// Moves the cursor to an absolute position. The terminal counts rows and columns from 1.
pub(super) fn write_position((column, row): Position, out: &mut Vec<u8>) {
    out.extend_from_slice(b"\x1b[");
    write_number(row + 1, out);
    out.push(b';');
    write_number(column + 1, out);
    out.push(b'H');
}

/// Encodes a canvas as lines of text in exact colours. They contain no cursor movements, so they can be
/// printed anywhere or saved to a file.
pub(crate) fn encode_lines(canvas: &Canvas) -> Vec<u8> {
    encode_lines_with(canvas, Seams::default())
}

/// Encodes lines as [`encode_lines`] does, for a terminal whose seams are known.
pub(crate) fn encode_lines_with(canvas: &Canvas, seams: Seams) -> Vec<u8> {
    let mut encoder = Encoder::default();
    let mut attributes = Attributes::default();
    let mut out = Vec::new();
    encoder.set_target(canvas);
    for row in encoder.target.chunks(encoder.width) {
        for cell in row.iter().filter(|cell| cell.glyph != WIDE_CONTINUATION) {
            attributes.write_cheapest(cell, seams, &mut out);
        }
        attributes.set(Attributes::default(), &mut out);
        out.push(b'\n');
    }
    out
}
