//! Joining the segments of a cross-section into closed loops.
//!
//! In a watertight mesh, each segment ends exactly where another begins. Real models have holes, cracks
//! and triangles that face the wrong way, so a chain may also follow a segment backwards, bridge a small
//! gap to another chain, or be closed across a gap that is small beside its own length.

use std::collections::HashMap;

use glam::DVec2;

/// The start and the end of a segment. The scene is about 1 wide in these coordinates.
pub(super) type Segment = [DVec2; 2];

/// The widest crack that is bridged between two chains.
const MAX_CRACK: f64 = 0.01;
/// Bridging compares every pair of chains, so it is not tried for more than this many.
const MAX_BRIDGED_CHAINS: usize = 1000;
/// A chain is closed if the gap between its ends is less than this share of its length. A wider gap
/// means a sheet, such as a terrain, which has no inside to fill.
const MAX_GAP_SHARE: f64 = 0.2;

pub(super) struct Loop {
    pub points: Vec<DVec2>,
    /// It is positive if the loop runs counter-clockwise.
    pub area: f64,
    min: DVec2,
    max: DVec2,
}

impl Loop {
    fn new(points: Vec<DVec2>) -> Self {
        Self {
            // The shoelace formula.
            area: sides(&points).map(|(a, b)| a.perp_dot(b) / 2.0).sum(),
            min: points.iter().fold(DVec2::MAX, |min, &point| min.min(point)),
            max: points.iter().fold(DVec2::MIN, |max, &point| max.max(point)),
            points,
        }
    }

    /// Whether `other` lies within this loop. A ray from a point inside crosses an odd number of sides.
    pub fn contains(&self, other: &Self) -> bool {
        if other.min.cmplt(self.min).any() || other.max.cmpgt(self.max).any() {
            return false;
        }
        let point = other.points[0];
        let is_crossed = |&(a, b): &(DVec2, DVec2)| {
            (a.y > point.y) != (b.y > point.y) && a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y) > point.x
        };
        sides(&self.points).filter(is_crossed).count() % 2 == 1
    }
}

fn sides(points: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    points.iter().copied().zip(points.iter().copied().cycle().skip(1))
}

pub(super) fn join(segments: &[Segment]) -> Vec<Loop> {
    let (mut chains, mut open): (Vec<_>, Vec<_>) =
        chains(segments).into_iter().partition(|chain| gap(chain) == 0.0);
    let may_bridge = open.len() <= MAX_BRIDGED_CHAINS;
    while let Some(mut chain) = open.pop() {
        while may_bridge && bridge(&mut chain, &mut open) {}
        let length: f64 = chain.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
        if gap(&chain) < MAX_GAP_SHARE * length {
            chain.push(chain[0]);
            chains.push(chain);
        }
    }
    // A closed chain repeats its first point, and a loop does not.
    chains.into_iter().map(|chain| Loop::new(chain[1..].to_vec())).collect()
}

fn gap(chain: &[DVec2]) -> f64 {
    chain[0].distance(chain[chain.len() - 1])
}

/// Joins `chain` to one of the `others` that begins near its end, or that ends near its start. Returns
/// whether there was one.
fn bridge(chain: &mut Vec<DVec2>, others: &mut Vec<Vec<DVec2>>) -> bool {
    let distance = |first: &[DVec2], second: &[DVec2]| first[first.len() - 1].distance(second[0]);
    let crack = |other: &[DVec2]| distance(chain, other).min(distance(other, chain));
    let nearest = (0..others.len()).min_by(|&a, &b| crack(&others[a]).total_cmp(&crack(&others[b])));
    let Some(index) = nearest.filter(|&index| crack(&others[index]) < MAX_CRACK.min(gap(chain))) else {
        return false;
    };
    let mut other = others.swap_remove(index);
    if distance(&other, chain) < distance(chain, &other) {
        std::mem::swap(chain, &mut other);
    }
    chain.extend(other);
    true
}

/// Links the segments that share an end point. Each chain runs the way that most of its segments do.
fn chains(segments: &[Segment]) -> Vec<Vec<DVec2>> {
    // Adding zero turns −0 into +0, whose bits differ.
    let key = |point: DVec2| (point + 0.0).to_array().map(f64::to_bits);
    let mut touching: HashMap<[u64; 2], Vec<usize>> = HashMap::new();
    for (index, segment) in segments.iter().enumerate() {
        for &end in segment {
            touching.entry(key(end)).or_default().push(index);
        }
    }

    let mut is_used = vec![false; segments.len()];
    let mut chains = Vec::new();
    for first in 0..segments.len() {
        if is_used[first] {
            continue;
        }
        is_used[first] = true;
        let mut chain = segments[first].to_vec();
        // The number of segments that run the way of the first, less those that run against it.
        let mut agreement = 1;
        // Extend the chain at its end, reverse it, and do the same again.
        for leading_end in [0, 1] {
            while gap(&chain) > 0.0 {
                let tip = chain[chain.len() - 1];
                let unused = touching[&key(tip)].iter().filter(|&&index| !is_used[index]);
                // Where two solids touch, prefer the segment that runs the right way.
                let Some(&index) = unused.max_by_key(|&&index| segments[index][leading_end] == tip) else {
                    break;
                };
                is_used[index] = true;
                let [from, to] = segments[index];
                agreement += if segments[index][leading_end] == tip { 1 } else { -1 };
                chain.push(if from == tip { to } else { from });
            }
            chain.reverse();
        }
        if agreement < 0 {
            chain.reverse();
        }
        chains.push(chain);
    }
    chains
}
