//! Scanline fill: which samples does a triangle cover?
//!
//! Cut the triangle in two at the height of its middle corner. In each half, walk down the left
//! and the right edge a row at a time, and take the samples between them.
//!
//! A sample that lies exactly on an edge must go to just one of the two triangles that share it.
//! The top-left rule gives it to the triangle whose top or left edge that is. Here the rule is
//! nothing but half-open ranges: rows from the top up to, not including, the bottom, and columns
//! from the left up to, not including, the right.
//!
//! Corners are in fixed point and all arithmetic is on integers, so "exactly on an edge" has an
//! exact answer, and both triangles get the same one.
//!
//! A triangle that fits in 4 × 4 samples does not come here, and at terminal size that is most
//! triangles of a real model. Its samples are found more cheaply by the edge functions in
//! `geometry/edge_function_simd.rs`, with the same integers and the same rule.

use std::ops::Range;

use glam::IVec2;

use crate::pipeline::base::edge_function;
use crate::pipeline::base::grid::{HALF, SUBPIXELS, first_sample};

/// Calls `span` with each row in `rows` that the triangle crosses, and those of `columns` that it covers.
#[inline(always)]
pub(crate) fn scan(
    corners: [IVec2; 3],
    rows: Range<i32>,
    columns: Range<i32>,
    mut span: impl FnMut(i32, Range<i32>),
) {
    let [top, middle, bottom] = sorted_by_height(corners);
    let bends_right = edge_function(top, middle, bottom) > 0;
    for (from, to) in [(top, middle), (middle, bottom)] {
        let half = first_sample(from.y).max(rows.start)..first_sample(to.y).min(rows.end);
        if half.is_empty() {
            continue;
        }
        let long = Edge::new(top, bottom, half.start);
        let short = Edge::new(from, to, half.start);
        let (mut left, mut right) = if bends_right { (long, short) } else { (short, long) };
        for row in half {
            let covered =
                left.column.max(columns.start.into()) as i32..right.column.min(columns.end.into()) as i32;
            if !covered.is_empty() {
                span(row, covered);
            }
            left.step_down();
            right.step_down();
        }
    }
}

#[inline]
pub(crate) fn sorted_by_height([a, b, c]: [IVec2; 3]) -> [IVec2; 3] {
    let ordered = |p: IVec2, q: IVec2| if p.y <= q.y { (p, q) } else { (q, p) };
    let (a, b) = ordered(a, b);
    let (b, c) = ordered(b, c);
    let (a, b) = ordered(a, b);
    [a, b, c]
}

/// An edge's place in the current row: a whole column and a fraction, `remainder / divisor`.
/// Carrying the fraction as an integer means that no error builds up from row to row.
struct Edge {
    /// The first column at or to the right of the edge.
    column: i64,
    remainder: i64,
    divisor: i64,
    column_step: i64,
    remainder_step: i64,
}

impl Edge {
    /// The edge from `top` down to `bottom`, where it crosses `row`.
    #[inline]
    fn new(top: IVec2, bottom: IVec2, row: i32) -> Self {
        let dx = i64::from(bottom.x - top.x);
        let dy = i64::from(bottom.y - top.y);
        let descent = i64::from(row * SUBPIXELS + HALF - top.y);
        // column = ⌈(x − HALF) / SUBPIXELS⌉ with x = top.x + descent · dx / dy, as one fraction.
        let divisor = dy * i64::from(SUBPIXELS);
        let dividend = i64::from(top.x - HALF) * dy + descent * dx + divisor - 1;
        Self {
            column: dividend.div_euclid(divisor),
            remainder: dividend.rem_euclid(divisor),
            divisor,
            column_step: dx.div_euclid(dy),
            remainder_step: dx.rem_euclid(dy) * i64::from(SUBPIXELS),
        }
    }

    #[inline]
    fn step_down(&mut self) {
        self.remainder += self.remainder_step;
        let carry = i64::from(self.remainder >= self.divisor);
        self.remainder -= carry * self.divisor;
        self.column += self.column_step + carry;
    }
}
