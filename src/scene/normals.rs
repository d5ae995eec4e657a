//! Normals for triangles that come without them.
//!
//! A corner's normal is the weighted mean of the faces around its point that it is smooth with:
//! those of its smoothing group or, where the file has no groups, those within the crease angle.

use std::iter::repeat_n;

use glam::Vec3;
use rayon::prelude::*;

use super::cluster::PackedNormal;
use super::{Attribute, BY_ANGLE, FLAT, Geometry, Topology};
use crate::memory::collect_large;

/// Faces that meet at more than 40° keep a sharp edge, so a 45° chamfer stays one.
const COS_CREASE: f32 = 0.766;
/// The cosine of half that angle.
const COS_HALF_CREASE: f32 = 0.94;
/// Around the tip of a cone with a million faces, comparing each with each would never end.
const MOST_NEIGHBOURS: usize = 64;

/// The geometry's own normals and, for triangles, generated ones where it lacks them. `points`
/// numbers the positions so that equal ones are one point.
pub(super) fn complete(geometry: &Geometry, points: &[u32]) -> Attribute<PackedNormal> {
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

/// A normal for every corner.
fn generate(geometry: &Geometry, points: &[u32]) -> Attribute<Vec3> {
    let faces = Faces { geometry };
    let point_of = |corner: usize| points[geometry.indices[corner] as usize] as usize;

    // Most points are smooth all round, and one mean serves all their corners.
    let mut means = collect_large(repeat_n(Vec3::ZERO, points.len()));
    let mut groups = vec![BY_ANGLE; if geometry.smoothing.is_empty() { 0 } else { points.len() }];
    for face in 0..geometry.len() {
        let normal = faces.area_normal(face);
        for point in (3 * face..3 * face + 3).map(point_of) {
            means[point] += normal;
            groups.get_mut(point).into_iter().for_each(|group| *group = faces.group(face));
        }
    }
    means.iter_mut().for_each(|mean| *mean = direction(*mean));

    let creases_of = |face: usize| {
        let (normal, group) = (direction(faces.area_normal(face)), faces.group(face));
        let (means, groups) = (&means, &groups);
        (3 * face..3 * face + 3).map(point_of).filter(move |&point| match group {
            _ if groups.get(point).is_some_and(|&other| other != group) => true,
            BY_ANGLE => normal.dot(means[point]) < COS_HALF_CREASE && normal != Vec3::ZERO,
            _ => group == FLAT,
        })
    };
    let mut creased = vec![false; points.len()];
    (0..geometry.len()).for_each(|face| creases_of(face).for_each(|point| creased[point] = true));
    if !creased.contains(&true) {
        return Attribute::per_vertex(collect_large(points.iter().map(|&point| means[point as usize])));
    }

    let corners = 0..geometry.indices.len();
    let mut indices: Vec<u32> = corners.clone().map(|c| point_of(c) as u32).collect();
    let on_creases = corners.filter(|&corner| creased[point_of(corner)]);
    let mut on_creases: Vec<(u32, u32)> = on_creases.map(|c| (indices[c], c as u32)).collect();
    on_creases.sort_unstable();
    let mut around = Vec::new();
    for at_point in on_creases.chunk_by(|a, b| a.0 == b.0) {
        around.clear();
        around.extend(at_point.iter().map(|&(_, corner)| faces.wedge(corner as usize)));
        for (wedge, &(_, corner)) in around.iter().zip(at_point) {
            let normal = wedge.smoothed(&around);
            if means.last() != Some(&normal) {
                means.push(normal);
            }
            indices[corner as usize] = means.len() as u32 - 1;
        }
    }
    Attribute { values: means, indices }
}

/// The unit vector along `v`, or zero. Squaring in single precision would lose small triangles.
#[inline]
pub(super) fn direction(v: Vec3) -> Vec3 {
    v.try_normalize().unwrap_or_else(|| v.as_dvec3().normalize_or_zero().as_vec3())
}

struct Faces<'a> {
    geometry: &'a Geometry,
}

impl Faces<'_> {
    /// The face's normal, as long as twice its area.
    #[inline(always)]
    fn area_normal(&self, face: usize) -> Vec3 {
        let [a, b, c] = self.geometry.triangle(face);
        (b - a).cross(c - a)
    }

    #[inline]
    fn group(&self, face: usize) -> u32 {
        self.geometry.smoothing.get(face).copied().unwrap_or(BY_ANGLE)
    }

    fn wedge(&self, corner: usize) -> Wedge {
        let (face, k) = (corner / 3, corner % 3);
        let triangle = self.geometry.triangle(face);
        let [next, last] = [1, 2].map(|step| direction(triangle[(k + step) % 3] - triangle[k]));
        let area_normal = self.area_normal(face);
        Wedge {
            normal: direction(area_normal),
            // The angle makes a quad count the same whichever way it was cut.
            weighted: area_normal * libm::acosf(next.dot(last).clamp(-1.0, 1.0)),
            group: self.group(face),
        }
    }
}

/// The part of one face that touches a point.
struct Wedge {
    normal: Vec3,
    weighted: Vec3,
    group: u32,
}

impl Wedge {
    fn is_smooth_with(&self, other: &Self) -> bool {
        match self.group {
            FLAT => false,
            BY_ANGLE => other.group == BY_ANGLE && self.normal.dot(other.normal) >= COS_CREASE,
            group => other.group == group,
        }
    }

    fn smoothed(&self, around: &[Self]) -> Vec3 {
        let neighbours = around.iter().step_by(around.len().div_ceil(MOST_NEIGHBOURS));
        let smooth = neighbours.filter(|other| self.is_smooth_with(other));
        match direction(smooth.map(|other| other.weighted).sum()) {
            Vec3::ZERO => self.normal,
            mean => mean,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Topology;

    /// The normals on either side of a ridge along z whose faces turn by `degrees`.
    fn ridge(degrees: f32, smoothing: &[u32]) -> [Vec3; 2] {
        let (drop, run) = libm::sincosf(degrees.to_radians() / 2.0);
        let eaves = [Vec3::new(run, -drop, 0.0), Vec3::new(-run, -drop, 0.0)];
        let positions = vec![Vec3::ZERO, Vec3::Z, eaves[0], eaves[1]];
        let mut geometry = Geometry::new(Topology::Triangles, positions, vec![0, 1, 2, 0, 3, 1]);
        geometry.smoothing = smoothing.to_vec();
        let normals = generate(&geometry, &[0, 1, 2, 3]);
        [0, 3].map(|corner| normals.at(corner, 0).unwrap())
    }

    fn turn([a, b]: [Vec3; 2]) -> f32 {
        libm::atan2f(a.cross(b).length(), a.dot(b)).to_degrees().round()
    }

    #[test]
    fn the_crease_angle_decides_without_groups() {
        assert!(ridge(30.0, &[])[0].abs_diff_eq(Vec3::Y, 1e-6));
        assert_eq!(turn(ridge(30.0, &[])), 0.0);
        assert_eq!(turn(ridge(45.0, &[])), 45.0);
    }

    #[test]
    fn smoothing_groups_overrule_the_angle() {
        assert_eq!(turn(ridge(90.0, &[1, 1])), 0.0);
        assert_eq!(turn(ridge(10.0, &[1, 2])), 10.0);
        assert_eq!(turn(ridge(10.0, &[FLAT, FLAT])), 10.0);
    }
}
