//! Xiaolin Wu's line: two samples at each step, which share the line's brightness.
//!
//! Where Bresenham picks the nearer of the two samples that straddle the line, Wu lights both,
//! each by how near it is. The weights add up to one, so the line is equally bright all along and
//! its centre of brightness is exactly on the ideal line (Wu, "An efficient antialiasing
//! technique", 1991).

use glam::{IVec2, Vec2, Vec2Swizzles};

/// The two samples that straddle the line at one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pair {
    pub at: [IVec2; 2],
    pub weights: [f32; 2],
}

/// The pairs from `from` to `to`. The ends need not be whole; sample `n` lies at `n + 0.5`.
pub(crate) fn line(from: Vec2, to: Vec2) -> impl Iterator<Item = Pair> {
    // A steep line is a shallow one with x and y swapped.
    let steep = (to.y - from.y).abs() > (to.x - from.x).abs();
    let (from, to) = if steep { (from.yx(), to.yx()) } else { (from, to) };
    let (from, to) = if from.x <= to.x { (from, to) } else { (to, from) };
    let slope = if to.x > from.x { (to.y - from.y) / (to.x - from.x) } else { 0.0 };

    (from.x.floor() as i32..=to.x.floor() as i32).map(move |x| {
        let y = from.y + slope * (x as f32 + 0.5 - from.x) - 0.5;
        let row = y.floor() as i32;
        let fraction = y - y.floor();
        let at = [IVec2::new(x, row), IVec2::new(x, row + 1)];
        Pair {
            at: if steep { at.map(|sample| sample.yx()) } else { at },
            weights: [1.0 - fraction, fraction],
        }
    })
}
