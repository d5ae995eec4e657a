//! Bresenham's line: the nearest sample at each step, by integer addition alone.
//!
//! Step along the axis on which the line is longer, the major axis. At each step the only
//! question is whether to step along the minor axis too, and the sign of one number, the decision
//! variable, answers it (Bresenham, "Algorithm for computer control of a digital plotter", 1965).

use glam::IVec2;

/// One sample of the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub at: IVec2,
    /// How far the ideal line passes beyond the midpoint between the two candidates for the next
    /// sample, times twice the major length. If it is positive, the next step is diagonal.
    pub decision: i32,
}

/// The samples from `from` to `to`, both included, in any of the eight directions.
pub(crate) fn line(from: IVec2, to: IVec2) -> impl Iterator<Item = Step> {
    let length = (to - from).abs();
    let diagonal = (to - from).signum();
    let (major, minor, straight) = if length.x >= length.y {
        (length.x, length.y, diagonal.with_y(0))
    } else {
        (length.y, length.x, diagonal.with_x(0))
    };

    let mut at = from;
    let mut decision = 2 * minor - major;
    (0..=major).map(move |_| {
        let step = Step { at, decision };
        if decision > 0 {
            at += diagonal;
            decision += 2 * (minor - major);
        } else {
            at += straight;
            decision += 2 * minor;
        }
        step
    })
}
