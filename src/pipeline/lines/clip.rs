//! Two ways to cut a line to the view.
//!
//! Both work in clip space, on the line `from + t · (to − from)`, and return the range of `t`
//! that lies inside. Attributes at the new ends follow from `t`.

use glam::DVec4;

use crate::pipeline::setup::ClipVolume;

/// One step of a clipper, for the lessons. The pipeline ignores it, and it compiles to nothing.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the lessons read it"))]
pub(crate) enum Trace {
    Plane {
        plane: usize,
        p: f64,
        q: f64,
        t: [f64; 2],
    },
    /// `moved` names the end that has just been put on a plane, and that plane.
    Outcodes {
        outcodes: [u8; 2],
        t: [f64; 2],
        moved: Option<(usize, usize)>,
    },
}

/// Liang and Barsky, "A new concept and method for line clipping", 1984.
///
/// Being inside a plane is an inequality `t · p ≤ q`, where `q` is how far inside the line starts
/// and `p` is how fast it heads out. So each plane raises the least `t` or lowers the greatest.
pub(crate) fn liang_barsky(
    from: DVec4,
    to: DVec4,
    volume: &ClipVolume,
    mut trace: impl FnMut(Trace),
) -> Option<[f64; 2]> {
    let mut enter = 0.0_f64;
    let mut leave = 1.0_f64;
    for (plane, (q, q_at_end)) in volume.distances(from).into_iter().zip(volume.distances(to)).enumerate() {
        let p = q - q_at_end;
        if p < 0.0 {
            enter = enter.max(q / p);
        } else if p > 0.0 {
            leave = leave.min(q / p);
        } else if q < 0.0 {
            // Parallel to the plane, and outside it.
            leave = f64::NEG_INFINITY;
        }
        trace(Trace::Plane { plane, p, q, t: [enter, leave] });
    }
    (enter <= leave).then_some([enter, leave])
}

/// Cohen and Sutherland's algorithm, 1967.
///
/// Each end gets an outcode, with a bit for each plane that it is outside of. If both are zero, the
/// line is inside. If they share a bit, it is outside. Otherwise move an end onto one of its planes and
/// try again.
pub(crate) fn cohen_sutherland(
    from: DVec4,
    to: DVec4,
    volume: &ClipVolume,
    mut trace: impl FnMut(Trace),
) -> Option<[f64; 2]> {
    let mut t = [0.0, 1.0];
    let mut outcodes = [volume.outcode(from), volume.outcode(to)];
    // An end that was moved onto a plane is on it, whatever rounding says.
    let mut settled = 0;
    trace(Trace::Outcodes { outcodes, t, moved: None });
    while outcodes != [0, 0] {
        if outcodes[0] & outcodes[1] != 0 {
            return None;
        }
        let end = usize::from(outcodes[0] == 0);
        let plane = outcodes[end].trailing_zeros() as usize;
        let [a, b] = [from, to].map(|point| volume.distances(point)[plane]);
        t[end] = a / (a - b);
        settled |= 1 << plane;
        outcodes[end] = volume.outcode(from + (to - from) * t[end]) & !settled;
        trace(Trace::Outcodes { outcodes, t, moved: Some((end, plane)) });
    }
    (t[0] <= t[1]).then_some(t)
}
