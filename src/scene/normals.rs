//! Computes vertex normals for triangles that have none.
//!
//! Smooth shading needs a normal at each corner, and the usual choice is an average of the normals
//! of the faces that meet there (Gouraud, "Continuous shading of curved surfaces", 1971):
//!
//! ```text
//! n = normalize(Σ wᵢ nᵢ)
//! ```
//!
//! A hard edge, or crease, must not be smoothed over. So the sum includes only the faces in the
//! same smoothing group or, if the file has no groups, the faces within the crease angle.
//!
//! Away from creases, the weight wᵢ is the face's area. On a crease it is the area times the face's
//! angle at the corner, so that a quad counts the same whichever way it was triangulated. Weighting
//! by angle is from Thürmer and Wüthrich, "Computing vertex normals from polygonal facets", 1998.
//!
//! A *point* in this file is a welded vertex: all the vertices at one position are one point.

use std::iter::repeat_n;

use glam::Vec3;
use rayon::prelude::*;

use super::cluster::PackedNormal;
use super::{Attribute, BY_ANGLE, FLAT, Geometry, Topology};
use crate::memory::collect_large;

/// The cosine of the crease angle. Faces whose normals differ by more than 40° keep a hard edge
/// between them, so a 45° chamfer stays sharp.
const COS_CREASE: f32 = 0.766;
/// The cosine of half that angle.
const COS_HALF_CREASE: f32 = 0.94;
/// The most faces that are averaged at one corner. Comparing every pair of faces would take far too
/// long at the tip of a cone with a million of them.
const MAX_NEIGHBOURS: usize = 64;

/// Returns the geometry's own normals, with generated ones for any triangle corners that lack them.
/// `points` gives the point of each vertex.
pub(super) fn fill_in(geometry: &Geometry, points: &[u32]) -> Attribute<PackedNormal> {
    let pack = |values: &[Vec3]| -> Vec<PackedNormal> {
        values.par_iter().map(|normal| PackedNormal::new(normal.normalize_or_zero())).collect()
    };
    let given =
        Attribute { values: pack(&geometry.normals.values), indices: geometry.normals.indices.clone() };
    let corners = || geometry.indices.iter().copied().enumerate();
    let given_at = |(corner, vertex): (usize, u32)| {
        given.at(corner, vertex).filter(|&normal| normal != PackedNormal::default())
    };
    if geometry.topology != Topology::Triangles || corners().all(|corner| given_at(corner).is_some()) {
        return given;
    }
    let generated = generate(geometry, points);
    let generated = Attribute { values: pack(&generated.values), indices: generated.indices };
    if given.values.is_empty() {
        return generated;
    }
    let either =
        |corner: (usize, u32)| given_at(corner).or(generated.at(corner.0, corner.1)).unwrap_or_default();
    Attribute {
        values: corners().map(either).collect(),
        indices: (0..geometry.indices.len() as u32).collect(),
    }
}

/// Generates a normal for every corner.
fn generate(geometry: &Geometry, points: &[u32]) -> Attribute<Vec3> {
    let faces = Faces { geometry };
    let point_of = |corner: usize| points[geometry.indices[corner] as usize] as usize;

    // 1. Average all the faces around each point. Most points are not on a crease, so this one
    //    normal serves all their corners.
    let mut means = collect_large(repeat_n(Vec3::ZERO, points.len()));
    let mut groups = vec![BY_ANGLE; if geometry.smoothing.is_empty() { 0 } else { points.len() }];
    for face in 0..geometry.len() {
        let normal = faces.area_normal(face);
        for point in (3 * face..3 * face + 3).map(point_of) {
            means[point] += normal;
            if let Some(group) = groups.get_mut(point) {
                *group = faces.group(face);
            }
        }
    }
    for mean in &mut means {
        *mean = normalize_or_zero(*mean);
    }

    // 2. Find the points that may be on a crease. If every face is within half the crease angle of
    //    the mean, no two of them can differ by more than the whole angle.
    let mut creased = vec![false; points.len()];
    for face in 0..geometry.len() {
        let normal = normalize_or_zero(faces.area_normal(face));
        let group = faces.group(face);
        for point in (3 * face..3 * face + 3).map(point_of) {
            let is_crease = if groups.get(point).is_some_and(|&other| other != group) {
                true
            } else if group == BY_ANGLE {
                normal.dot(means[point]) < COS_HALF_CREASE && normal != Vec3::ZERO
            } else {
                group == FLAT
            };
            if is_crease {
                creased[point] = true;
            }
        }
    }
    if !creased.contains(&true) {
        return Attribute::per_vertex(collect_large(points.iter().map(|&point| means[point as usize])));
    }

    // 3. Give each corner on a crease a normal of its own. Sorting the (point, corner) pairs brings
    //    together the corners around each point.
    let corners = 0..geometry.indices.len();
    let mut indices: Vec<u32> = corners.clone().map(|c| point_of(c) as u32).collect();
    let on_creases = corners.filter(|&corner| creased[point_of(corner)]);
    let mut on_creases: Vec<(u32, u32)> = on_creases.map(|c| (indices[c], c as u32)).collect();
    on_creases.sort_unstable();
    let mut around = Vec::new();
    for at_point in on_creases.chunk_by(|a, b| a.0 == b.0) {
        around.clear();
        around.extend(at_point.iter().map(|&(_, corner)| faces.face_corner(corner as usize)));
        for (face_corner, &(_, corner)) in around.iter().zip(at_point) {
            let normal = face_corner.smoothed_normal(&around);
            if means.last() != Some(&normal) {
                means.push(normal);
            }
            indices[corner as usize] = means.len() as u32 - 1;
        }
    }
    Attribute { values: means, indices }
}

/// The unit vector along `v`, or zero. It falls back on double precision, because the squared
/// length of a tiny triangle's normal underflows in single precision.
#[inline]
pub(super) fn normalize_or_zero(v: Vec3) -> Vec3 {
    v.try_normalize().unwrap_or_else(|| v.as_dvec3().normalize_or_zero().as_vec3())
}

struct Faces<'a> {
    geometry: &'a Geometry,
}

impl Faces<'_> {
    /// The face normal, with a length of twice the face's area.
    #[inline(always)]
    fn area_normal(&self, face: usize) -> Vec3 {
        let [a, b, c] = self.geometry.triangle(face);
        (b - a).cross(c - a)
    }

    #[inline]
    fn group(&self, face: usize) -> u32 {
        self.geometry.smoothing.get(face).copied().unwrap_or(BY_ANGLE)
    }

    fn face_corner(&self, corner: usize) -> FaceCorner {
        let face = corner / 3;
        let k = corner % 3;
        let triangle = self.geometry.triangle(face);
        let [next, previous] = [1, 2].map(|step| normalize_or_zero(triangle[(k + step) % 3] - triangle[k]));
        let angle = libm::acosf(next.dot(previous).clamp(-1.0, 1.0));
        let area_normal = self.area_normal(face);
        FaceCorner {
            normal: normalize_or_zero(area_normal),
            weighted_normal: area_normal * angle,
            group: self.group(face),
        }
    }
}

/// What one corner of a face contributes to the normals at its point.
struct FaceCorner {
    normal: Vec3,
    /// The normal, scaled by the face's area and by the angle at this corner.
    weighted_normal: Vec3,
    group: u32,
}

impl FaceCorner {
    fn is_smooth_with(&self, other: &Self) -> bool {
        match self.group {
            FLAT => false,
            BY_ANGLE => other.group == BY_ANGLE && self.normal.dot(other.normal) >= COS_CREASE,
            group => other.group == group,
        }
    }

    /// The weighted mean over those of the corners `around` the point that are smooth with this
    /// one.
    fn smoothed_normal(&self, around: &[Self]) -> Vec3 {
        let neighbours = around.iter().step_by(around.len().div_ceil(MAX_NEIGHBOURS));
        let smooth = neighbours.filter(|other| self.is_smooth_with(other));
        match normalize_or_zero(smooth.map(|other| other.weighted_normal).sum()) {
            Vec3::ZERO => self.normal,
            mean => mean,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Topology;

    /// The normals on the two sides of a ridge along z, whose face normals differ by `degrees`.
    fn ridge(degrees: f32, smoothing: &[u32]) -> [Vec3; 2] {
        let (drop, run) = libm::sincosf(degrees.to_radians() / 2.0);
        let eaves = [Vec3::new(run, -drop, 0.0), Vec3::new(-run, -drop, 0.0)];
        let positions = vec![Vec3::ZERO, Vec3::Z, eaves[0], eaves[1]];
        let mut geometry = Geometry::new(Topology::Triangles, positions, vec![0, 1, 2, 0, 3, 1]);
        geometry.smoothing = smoothing.to_vec();
        let normals = generate(&geometry, &[0, 1, 2, 3]);
        [0, 3].map(|corner| normals.at(corner, 0).unwrap())
    }

    fn angle_between([a, b]: [Vec3; 2]) -> f32 {
        libm::atan2f(a.cross(b).length(), a.dot(b)).to_degrees().round()
    }

    #[test]
    fn the_crease_angle_decides_without_groups() {
        assert!(ridge(30.0, &[])[0].abs_diff_eq(Vec3::Y, 1e-6));
        assert_eq!(angle_between(ridge(30.0, &[])), 0.0);
        assert_eq!(angle_between(ridge(45.0, &[])), 45.0);
    }

    #[test]
    fn smoothing_groups_overrule_the_angle() {
        assert_eq!(angle_between(ridge(90.0, &[1, 1])), 0.0);
        assert_eq!(angle_between(ridge(10.0, &[1, 2])), 10.0);
        assert_eq!(angle_between(ridge(10.0, &[FLAT, FLAT])), 10.0);
    }
}
