//! Linking the marked edges into curves.
//!
//! An edge runs between two corners of the sample grid, and four edges meet at each corner. A curve
//! follows them from corner to corner. Where it has a choice, it goes on as straight as it can.

use glam::{IVec2, Vec2};

use super::edges::{Edge, EdgeKind, EdgeMap};

pub(super) struct Curve {
    /// The midpoints of its edges, in samples. A closed curve ends with its first point.
    pub points: Vec<Vec2>,
    pub kind: EdgeKind,
}

/// Returns every curve, and erases the marks as it follows them.
pub(super) fn trace_curves(map: &mut EdgeMap) -> Vec<Curve> {
    let mut curves = Vec::new();
    let marked = std::mem::take(&mut map.marked);
    for &edge in marked.iter().flatten() {
        let kind = map.kind(edge);
        if kind == EdgeKind::None {
            continue;
        }
        map.erase(edge);
        // The first edge may lie in the middle of its curve, so follow it both ways.
        let start = edge.sample;
        let end = start + IVec2::AXES[1 - edge.axis];
        let mut points = vec![start.as_vec2().midpoint(end.as_vec2())];
        let last_corner = follow(map, kind, end, &mut points);
        if last_corner == start {
            points.push(points[0]);
        } else {
            points.reverse();
            follow(map, kind, start, &mut points);
        }
        curves.push(Curve { points, kind });
    }
    map.marked = marked;
    curves
}

/// Extends `points` from `corner` along edges of one kind. Returns the corner at which it stops.
fn follow(map: &mut EdgeMap, kind: EdgeKind, mut corner: IVec2, points: &mut Vec<Vec2>) -> IVec2 {
    /// The curve's heading is measured over this many of its last points.
    const HEADING_POINTS: usize = 5;
    loop {
        let heading = corner.as_vec2() - points[points.len().saturating_sub(HEADING_POINTS)];
        let mut next = straightest_edge(map, kind, corner, heading);
        if next.is_none() && kind != EdgeKind::Silhouette {
            next = edge_beyond_gap(map, kind, corner, heading);
        }
        let Some((from, direction)) = next else { return corner };
        map.erase(edge_from(from, direction));
        points.push(from.as_vec2() + direction.as_vec2() / 2.0);
        corner = from + direction;
    }
}

const DIRECTIONS: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// The edge that leaves a corner in one of the four directions.
fn edge_from(corner: IVec2, direction: IVec2) -> Edge {
    Edge { sample: corner.min(corner + direction), axis: usize::from(direction.x != 0) }
}

/// The marked edge at `corner` that turns least from `heading`, as that corner and a direction.
fn straightest_edge(map: &EdgeMap, kind: EdgeKind, corner: IVec2, heading: Vec2) -> Option<(IVec2, IVec2)> {
    let marked = DIRECTIONS.into_iter().filter(|&direction| map.kind(edge_from(corner, direction)) == kind);
    let straightness = |direction: &IVec2| direction.as_vec2().dot(heading);
    let direction = marked.max_by(|a, b| straightness(a).total_cmp(&straightness(b)))?;
    Some((corner, direction))
}

/// A faint line is marked only here and there. This looks for its continuation a little way ahead.
fn edge_beyond_gap(map: &EdgeMap, kind: EdgeKind, corner: IVec2, heading: Vec2) -> Option<(IVec2, IVec2)> {
    const MAX_GAP: i32 = 2;
    /// The cosine of the widest angle by which the gap may turn from the heading.
    const MIN_COSINE: f32 = 0.6;
    let heading = heading.normalize_or_zero();
    let mut best = None;
    let mut best_score = 0.0;
    for y in -MAX_GAP..=MAX_GAP {
        for x in -MAX_GAP..=MAX_GAP {
            let gap = IVec2::new(x, y);
            let length = gap.as_vec2().length();
            let cosine = gap.as_vec2().dot(heading) / length;
            // The comparisons are false for the corner itself, whose cosine is NaN.
            if cosine > MIN_COSINE
                && cosine / length > best_score
                && let Some((from, direction)) = straightest_edge(map, kind, corner + gap, heading)
                && direction.as_vec2().dot(heading) > 0.0
            {
                best = Some((from, direction));
                best_score = cosine / length;
            }
        }
    }
    best
}
