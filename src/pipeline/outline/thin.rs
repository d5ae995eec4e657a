//! Thinning out the curves, so that the drawing stays clean at any size.
//!
//! Curves are accepted in order of importance: silhouettes, then depth jumps, then creases, and within
//! each kind from the longest down. Each accepted curve claims a strip around itself. A later curve is
//! kept only if enough of it lies outside all the strips to read as a line of its own.

use std::cmp::Reverse;

use glam::{IVec2, Vec2};

use super::edges::EdgeKind;
use super::trace::Curve;
use crate::pipeline::base::SampleGrid;

/// The lengths here count the points of a curve, which lie half a pixel apart or a little less. This is
/// the shortest silhouette that is drawn.
const MIN_SILHOUETTE: usize = 12;
/// How much of a curve has to lie outside the strips, if 0, 1 or 2 of its ends meet another curve. A
/// short line that closes a shape tells more than one that floats by itself.
const MIN_FREE_JUMP: [usize; 3] = [9, 5, 1];
const MIN_FREE_CREASE: [usize; 3] = [12, 8, 5];
/// How far a strip reaches to each side of its curve, in samples.
const STRIP_RADIUS: i32 = 3;
/// How far the end of a curve is extended to meet another curve, in samples.
const MAX_EXTENSION: i32 = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    #[default]
    Free,
    Strip,
    Curve,
}

#[derive(Default)]
pub(super) struct Thinner {
    grid: SampleGrid,
    claims: Vec<Claim>,
}

impl Thinner {
    pub fn thin(&mut self, mut curves: Vec<Curve>, grid: SampleGrid) -> Vec<Curve> {
        self.grid = grid;
        self.claims.clear();
        self.claims.resize(grid.len(), Claim::Free);
        curves.sort_by_key(|curve| Reverse((curve.kind, curve.points.len())));

        let mut kept: Vec<Curve> = Vec::new();
        for mut curve in curves {
            let is_worth_drawing = match curve.kind {
                // Pinholes and specks are dropped, but a model that is itself a speck stays visible.
                EdgeKind::Silhouette => curve.points.len() >= MIN_SILHOUETTE || kept.is_empty(),
                EdgeKind::DepthJump => self.fit_in(&mut curve.points, MIN_FREE_JUMP),
                _ => self.fit_in(&mut curve.points, MIN_FREE_CREASE),
            };
            if is_worth_drawing {
                self.claim(&curve.points);
                kept.push(curve);
            }
        }
        kept
    }

    /// Connects a curve to the accepted ones, and returns whether it has enough room among them.
    fn fit_in(&self, points: &mut Vec<Vec2>, min_free: [usize; 3]) -> bool {
        let free = points.iter().filter(|&&point| self.claim_at(point) == Claim::Free).count();
        // A curve that runs beside others for most of its way would only thicken them.
        if free < min_free[2] || 4 * free < points.len().saturating_sub(4 * STRIP_RADIUS as usize) {
            return false;
        }
        let meets_at_end = self.extend_to_meet(points);
        points.reverse();
        let meets_at_start = self.extend_to_meet(points);
        free >= min_free[usize::from(meets_at_start) + usize::from(meets_at_end)]
    }

    /// Edge detection is unsure where lines meet, so curves tend to stop just short of each other. This
    /// carries the end of a curve straight on if another lies just ahead, and returns whether one does.
    fn extend_to_meet(&self, points: &mut Vec<Vec2>) -> bool {
        /// The curve's heading is measured over this many of its last points.
        const HEADING_POINTS: usize = 9;
        let end = points[points.len() - 1];
        let heading = (end - points[points.len().saturating_sub(HEADING_POINTS)]).normalize_or_zero();
        for half_samples in 0..=2 * MAX_EXTENSION {
            let ahead = end + heading * (half_samples as f32 / 2.0);
            let sides = [Vec2::ZERO, heading.perp() / 2.0, -heading.perp() / 2.0];
            if sides.iter().any(|&side| self.claim_at(ahead + side) == Claim::Curve) {
                points.push(ahead);
                return true;
            }
        }
        self.claim_at(end) != Claim::Free
    }

    fn claim(&mut self, points: &[Vec2]) {
        for point in points {
            let center = point.as_ivec2();
            // A sample that already holds a curve has its strip too.
            let Some(index) = self.index(center).filter(|&index| self.claims[index] != Claim::Curve) else {
                continue;
            };
            self.claims[index] = Claim::Curve;
            self.claim_disc(center);
        }
    }

    /// The strip around a curve is made of rough discs.
    fn claim_disc(&mut self, center: IVec2) {
        let size = self.grid.size().as_ivec2();
        for y in (center.y - STRIP_RADIUS).max(0)..(center.y + STRIP_RADIUS + 1).min(size.y) {
            let half_width = STRIP_RADIUS.min(STRIP_RADIUS + 1 - (y - center.y).abs());
            let from = y * size.x + (center.x - half_width).max(0);
            let to = y * size.x + (center.x + half_width + 1).min(size.x);
            for claim in &mut self.claims[from as usize..to as usize] {
                *claim = Claim::Strip.max(*claim);
            }
        }
    }

    fn claim_at(&self, point: Vec2) -> Claim {
        self.index(point.as_ivec2()).map_or(Claim::Free, |index| self.claims[index])
    }

    fn index(&self, sample: IVec2) -> Option<usize> {
        let is_inside = (sample.x as usize) < self.grid.width && (sample.y as usize) < self.grid.height;
        is_inside.then(|| self.grid.index(sample))
    }
}
