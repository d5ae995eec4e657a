//! Replacing a traced curve, which is a staircase of samples, by a few straight segments.
//!
//! Join the curve's two ends, and find the point that lies farthest from that chord. If it is near
//! enough, the chord will do. Otherwise keep the point, and treat both halves in the same way (Douglas
//! and Peucker, "Algorithms for the reduction of the number of points required to represent a digitized
//! line or its caricature", 1973).

use glam::Vec2;

/// How far a segment may stray from the curve, in samples. It has to be more than the half sample by
/// which a staircase strays from a straight line.
const TOLERANCE: f32 = 0.7;

/// Returns the ends of the segments, in order. There are at least two.
pub(super) fn simplify(points: &[Vec2]) -> Vec<Vec2> {
    let points = smoothed(points);
    let mut corners = vec![points[0]];
    // The ranges that are still to be done, with the leftmost on top.
    let mut ranges = vec![(0, points.len() - 1)];
    while let Some((first, last)) = ranges.pop() {
        let mut farthest = first;
        let mut max_distance = TOLERANCE;
        for index in first + 1..last {
            let distance = distance_to_segment(points[index], points[first], points[last]);
            if distance > max_distance {
                farthest = index;
                max_distance = distance;
            }
        }
        if farthest == first {
            corners.push(points[last]);
        } else {
            ranges.extend([(farthest, last), (first, farthest)]);
        }
    }
    corners
}

/// Averages each point with its neighbours, so that the corners do not jitter as the model turns.
fn smoothed(points: &[Vec2]) -> Vec<Vec2> {
    let mut smoothed = points.to_vec();
    for (point, neighbors) in smoothed[1..].iter_mut().zip(points.windows(3)) {
        *point = (neighbors[0] + 2.0 * neighbors[1] + neighbors[2]) / 4.0;
    }
    smoothed
}

fn distance_to_segment(point: Vec2, from: Vec2, to: Vec2) -> f32 {
    let chord = to - from;
    // The two ends of a closed curve are the same point.
    let t = if chord == Vec2::ZERO { 0.0 } else { (point - from).dot(chord) / chord.length_squared() };
    point.distance(from + chord * t.clamp(0.0, 1.0))
}
