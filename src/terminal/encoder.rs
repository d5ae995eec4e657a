//! Turns the difference between two screens into bytes.
//!
//! The encoder keeps a model of what the terminal shows. A cell is sent only if it is further than
//! a tolerance from that model, so errors cannot pile up, however long a slow change goes on.

use ratatui::layout::Rect;

use super::Canvas;
use super::pen::{COVERED, Cell, Pen, write_number};

/// Column and row, from 0.
type Position = (usize, usize);

/// The bytes for one update, and what they would do to the terminal.
#[derive(Default)]
pub(super) struct Plan {
    pub bytes: Vec<u8>,
    writes: Vec<(usize, Cell)>,
    pen: Pen,
    cursor: Option<Position>,
}

#[derive(Default)]
pub(super) struct Encoder {
    width: usize,
    shown: Vec<Cell>,
    wanted: Vec<Cell>,
    /// What was wanted a frame earlier.
    earlier: Vec<Cell>,
    pen: Pen,
    cursor: Option<Position>,
}

impl Encoder {
    /// Takes the next screen. After a change of size, nothing is known of what is shown.
    pub fn want(&mut self, canvas: &Canvas) {
        let width = usize::from(canvas.area().width).max(1);
        std::mem::swap(&mut self.wanted, &mut self.earlier);
        self.wanted.clear();
        for (row, is_picture) in canvas.buffer.content.chunks(width).zip(canvas.is_picture.chunks(width)) {
            Cell::extend_row(&mut self.wanted, row, is_picture);
        }
        if (width, self.wanted.len()) != (self.width, self.shown.len()) {
            *self = Self {
                width,
                shown: vec![Cell::UNKNOWN; self.wanted.len()],
                earlier: vec![Cell::UNKNOWN; self.wanted.len()],
                wanted: std::mem::take(&mut self.wanted),
                pen: self.pen,
                cursor: None,
            };
        }
    }

    /// Notes that an image was drawn over the text in `area`, and has moved the cursor.
    pub fn forget_text(&mut self, area: Rect) {
        for position in area.positions() {
            let cell = &mut self.shown[usize::from(position.y) * self.width + usize::from(position.x)];
            if !cell.is_picture {
                *cell = Cell::UNKNOWN;
            }
        }
        self.cursor = None;
    }

    pub fn is_exact(&self) -> bool {
        self.shown.iter().zip(&self.wanted).all(|(shown, wanted)| shown.distance(wanted) == 0)
    }

    /// Whether some cell of a picture is not as it should be.
    pub fn picture_is_stale(&self) -> bool {
        self.shown
            .iter()
            .zip(&self.wanted)
            .any(|(shown, wanted)| wanted.is_picture && shown.distance(wanted) > 0)
    }

    /// Plans an update that leaves every cell within `tolerance`. Returns false, with the plan
    /// made so far, as soon as it exceeds `limit` bytes.
    pub fn plan(&self, tolerance: u8, limit: usize, plan: &mut Plan) -> bool {
        plan.bytes.clear();
        plan.writes.clear();
        (plan.pen, plan.cursor) = (self.pen, self.cursor);
        for (index, (wanted, shown)) in self.wanted.iter().zip(&self.shown).enumerate() {
            if wanted == shown {
                continue;
            }
            // Errors hide in motion. Where nothing moves, they would show as a trail.
            let tolerance =
                if *wanted == self.earlier[index] { tolerance.min(3).max(tolerance / 4) } else { tolerance };
            if shown.distance(wanted) <= tolerance {
                continue;
            }
            if wanted.glyph == COVERED {
                plan.writes.push((index, *wanted));
                continue;
            }
            if plan.bytes.len() > limit {
                return false;
            }
            let (column, row) = (index % self.width, index / self.width);
            self.move_to((column, row), plan);
            // Writing closer than is needed lets the cell stand for more frames.
            plan.writes.push((index, plan.pen.write(wanted, tolerance - tolerance / 3, &mut plan.bytes)));
            // Terminals disagree on the width of rare characters, and on the cursor at the margin.
            let is_narrow = wanted.is_picture || matches!(wanted.glyph, ..'\u{300}' | '─'..='▟');
            plan.cursor = (is_narrow && column + 1 < self.width).then_some((column + 1, row));
        }
        true
    }

    /// Appends a plan's bytes to `out`, and takes them as shown.
    pub fn commit(&mut self, plan: &Plan, out: &mut Vec<u8>) {
        out.extend_from_slice(&plan.bytes);
        (self.pen, self.cursor) = (plan.pen, plan.cursor);
        for &(index, cell) in &plan.writes {
            self.shown[index] = cell;
        }
    }

    /// Moves the cursor in the fewest bytes.
    fn move_to(&self, to: Position, plan: &mut Plan) {
        let digits = |number: usize| number.checked_ilog10().unwrap_or(0) as usize + 1;
        let step_cost = |count: usize| [0, 3].get(count).copied().unwrap_or(3 + digits(count));
        let step = |count: usize, direction: u8, out: &mut Vec<u8>| {
            if count > 0 {
                out.extend_from_slice(b"\x1b[");
                if count > 1 {
                    write_number(count, out);
                }
                out.push(direction);
            }
        };
        let (out, absolute_cost) = (&mut plan.bytes, 4 + digits(to.0 + 1) + digits(to.1 + 1));
        match plan.cursor {
            Some(at) if at == to => {}
            Some((column, row)) if row == to.1 && column < to.0 => {
                // Writing a blank again is cheaper than stepping over it.
                let gap = &self.shown[row * self.width..][column..to.0];
                let is_free = |cell: &Cell| {
                    cell.glyph == ' ' && cell.background == plan.pen.background && cell.modifier.is_empty()
                };
                if gap.len() < step_cost(gap.len()) && plan.pen.modifier.is_empty() && gap.iter().all(is_free)
                {
                    out.extend(gap.iter().map(|_| b' '));
                } else {
                    step(gap.len(), b'C', out);
                }
            }
            Some((_, row)) if row + 1 == to.1 && to.0 == 0 => out.extend_from_slice(b"\r\n"),
            Some((column, row))
                if row + 1 == to.1 && 1 + step_cost(column.abs_diff(to.0)) < absolute_cost =>
            {
                out.push(b'\n');
                step(column.abs_diff(to.0), if column < to.0 { b'C' } else { b'D' }, out);
            }
            _ => write_position(to, out),
        }
    }
}

pub(super) fn write_position((column, row): Position, out: &mut Vec<u8>) {
    out.extend_from_slice(b"\x1b[");
    write_number(row + 1, out);
    out.push(b';');
    write_number(column + 1, out);
    out.push(b'H');
}

/// A canvas as lines of text with exact colours, to be printed wherever the cursor is.
pub(crate) fn lines_of(canvas: &Canvas) -> Vec<u8> {
    let (mut encoder, mut pen, mut out) = (Encoder::default(), Pen::default(), Vec::new());
    encoder.want(canvas);
    for row in encoder.wanted.chunks(encoder.width) {
        for cell in row.iter().filter(|cell| cell.glyph != COVERED) {
            pen.write(cell, 0, &mut out);
        }
        pen.set(Pen::default(), &mut out);
        out.push(b'\n');
    }
    out
}
