//! Edge detection in the depth buffer.
//!
//! An edge here is the boundary between two neighbouring samples, a and b. It is marked in three cases:
//!
//! - **Silhouette.** One sample is covered and the other shows the background.
//! - **Depth jump.** One surface passes in front of another, or ends in an open border. On a smooth
//!   surface, the step in depth from a to b lies between the steps on either side of it. At a jump, it
//!   lies far outside that range.
//! - **Crease.** The normal turns sharply. The normals are estimated from the depths, which averages
//!   away any roughness that is finer than a sample.

use glam::{IVec2, Vec2, Vec3};
use rayon::prelude::*;

use crate::pipeline::base::{EMPTY_DEPTH, NO_TRIANGLE};
use crate::pipeline::raster::bins::union;
use crate::pipeline::setup::View;
use crate::pipeline::visibility::VisibilityBuffer;

/// A jump in depth has to be longer than this many samples are high.
const MIN_JUMP: f32 = 1.5;
/// A crease is marked if the normal turns by 28° from one sample to the next. The limit is a cosine.
const SHARP_CREASE: f32 = 0.883;
/// A rounded crease is marked where the normal turns fastest, if it turns by 50° over three samples.
const ROUNDED_CREASE: f32 = 0.643;

/// The kinds of edge, from the least important to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EdgeKind {
    #[default]
    None,
    Crease,
    DepthJump,
    Silhouette,
}

/// The boundary between a sample and its neighbour to the left (axis 0) or above (axis 1).
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub sample: IVec2,
    pub axis: usize,
}

#[derive(Default)]
pub(super) struct EdgeMap {
    size: IVec2,
    /// For each sample, the kind of its left edge and of its top edge.
    kinds: Vec<[EdgeKind; 2]>,
    /// For each band, the edges that were marked.
    pub marked: Vec<Vec<Edge>>,
    /// The unit normal in view space at each covered sample.
    normals: Vec<Vec3>,
}

impl EdgeMap {
    pub fn detect(&mut self, view: &View, visibility: &VisibilityBuffer) {
        let grid = view.grid;
        self.size = grid.size().as_ivec2();
        // Tracing has erased every mark of the previous frame.
        self.kinds.resize(grid.len(), [EdgeKind::None; 2]);
        self.normals.resize(grid.len(), Vec3::ZERO);
        self.marked.resize_with(grid.bands(), Vec::new);
        let depths = Depths::new(view, &visibility.depths);
        let ids = &visibility.triangle_ids[..];
        let band_len = grid.width * grid.band_rows();
        let columns_of = |band: usize| &visibility.opaque_bins[band].columns;

        self.normals.par_chunks_mut(band_len).enumerate().for_each(|(band, normals)| {
            for (row, normals) in (band * grid.band_rows()..).zip(normals.chunks_mut(grid.width)) {
                // A triangle is flat, so a normal from well inside it holds for the rest of its span.
                let mut measured_triangle = NO_TRIANGLE;
                let mut normal = Vec3::ZERO;
                for column in columns_of(band).clone() {
                    let index = row * grid.width + column;
                    if ids[index] != measured_triangle && ids[index] != NO_TRIANGLE {
                        normal = depths.normal(IVec2::new(column as i32, row as i32));
                        let is_inside = is_inside_one_triangle(ids, index, grid.width);
                        measured_triangle = if is_inside { ids[index] } else { NO_TRIANGLE };
                    }
                    normals[column] = normal;
                }
            }
        });

        let normals = &self.normals;
        let bands = self.kinds.par_chunks_mut(band_len).zip(&mut self.marked).enumerate();
        bands.for_each(|(band, (kinds, marked))| {
            marked.clear();
            // The edges below and to the right of the last covered sample belong to its neighbours.
            let columns = union(columns_of(band), columns_of(band.saturating_sub(1)));
            for (row, kinds) in (band * grid.band_rows()..).zip(kinds.chunks_mut(grid.width)) {
                for (column, kinds) in kinds.iter_mut().enumerate().take(columns.end + 1).skip(columns.start)
                {
                    if is_inside_one_triangle(ids, row * grid.width + column, grid.width) {
                        continue;
                    }
                    for (axis, kind) in kinds.iter_mut().enumerate() {
                        let edge = Edge { sample: IVec2::new(column as i32, row as i32), axis };
                        *kind = classify(&depths, normals, edge);
                        if *kind != EdgeKind::None {
                            marked.push(edge);
                        }
                    }
                }
            }
        });
    }

    /// The kind of an edge. One that lies outside the grid has none.
    pub fn kind(&self, edge: Edge) -> EdgeKind {
        let is_inside = edge.sample.cmpge(IVec2::ZERO).all() && edge.sample.cmplt(self.size).all();
        if is_inside { self.kinds[self.index(edge)][edge.axis] } else { EdgeKind::None }
    }

    pub fn erase(&mut self, edge: Edge) {
        let index = self.index(edge);
        self.kinds[index][edge.axis] = EdgeKind::None;
    }

    fn index(&self, edge: Edge) -> usize {
        (edge.sample.y * self.size.x + edge.sample.x) as usize
    }
}

/// Whether a sample shows the same triangle as all those that [`classify`] would compare it with, or
/// whether they all show the background. There can be no edge then, which saves most of the work.
#[inline]
fn is_inside_one_triangle(ids: &[u32], index: usize, width: usize) -> bool {
    if index < 2 * width + 2 || index + width >= ids.len() {
        return false;
    }
    let neighbors = [index - 2, index - 1, index + 1, index - 2 * width, index - width, index + width];
    neighbors.iter().all(|&neighbor| ids[neighbor] == ids[index])
}

#[inline]
fn classify(depths: &Depths, normals: &[Vec3], edge: Edge) -> EdgeKind {
    // Four samples in a line: the edge lies between a and b.
    let step = IVec2::AXES[edge.axis];
    let b = edge.sample;
    let a = b - step;
    let [depth_a, depth_b] = [depths.at(a), depths.at(b)];
    if depth_a == EMPTY_DEPTH && depth_b == EMPTY_DEPTH {
        return EdgeKind::None;
    }
    if depth_a == EMPTY_DEPTH || depth_b == EMPTY_DEPTH {
        // The model does not end where the picture does.
        let is_in_picture = depths.view.scissor.contains(a, b + 1);
        return if is_in_picture { EdgeKind::Silhouette } else { EdgeKind::None };
    }
    let [before, after] = [a - step, b + step];
    let [depth_before, depth_after] = [depths.at(before), depths.at(after)];
    if depth_before == EMPTY_DEPTH || depth_after == EMPTY_DEPTH {
        // A silhouette is only one sample away, and it stands for this edge too.
        return EdgeKind::None;
    }

    let across = depth_b - depth_a;
    let step_before = depth_a - depth_before;
    let step_after = depth_after - depth_b;
    let excess = (across - step_before.max(step_after)).max(step_before.min(step_after) - across);
    if excess > depths.min_jump(depth_a.min(depth_b)) {
        return EdgeKind::DepthJump;
    }

    let normal = |sample: IVec2| normals[depths.view.grid.index(sample)];
    let cosine = normal(a).dot(normal(b));
    let turns_fastest_here = cosine < normal(before).dot(normal(a)) && cosine <= normal(b).dot(normal(after));
    let turns_enough = cosine < SHARP_CREASE || normal(before).dot(normal(after)) < ROUNDED_CREASE;
    if turns_fastest_here && turns_enough { EdgeKind::Crease } else { EdgeKind::None }
}

/// The depth buffer, and what is needed to measure it in view space.
struct Depths<'a> {
    view: &'a View,
    values: &'a [f32],
    /// The depth of a point infinitely far away under perspective.
    at_infinity: f32,
    /// The width and height of a sample in view space. Under perspective, this is at a distance of 1.
    sample_size: Vec2,
    /// How much the depth changes for each unit of distance, in an orthographic view.
    per_distance: f32,
}

impl<'a> Depths<'a> {
    fn new(view: &'a View, values: &'a [f32]) -> Self {
        let projection = view.projection.as_mat4();
        let magnification = Vec2::new(projection.x_axis.x, projection.y_axis.y);
        Self {
            view,
            values,
            at_infinity: -projection.z_axis.z,
            sample_size: 2.0 / (magnification * view.grid.size()),
            per_distance: -projection.z_axis.z,
        }
    }

    /// Beyond the grid, everything counts as empty.
    #[inline]
    fn at(&self, sample: IVec2) -> f32 {
        let grid = self.view.grid;
        let is_inside = (sample.x as usize) < grid.width && (sample.y as usize) < grid.height;
        if is_inside { self.values[grid.index(sample)] } else { EMPTY_DEPTH }
    }

    /// The smallest difference from this depth that counts as a jump.
    #[inline]
    fn min_jump(&self, depth: f32) -> f32 {
        let rate = if self.view.is_perspective { self.at_infinity - depth } else { self.per_distance };
        MIN_JUMP * self.sample_size.y * rate + 2.0 * self.view.format.step(depth)
    }

    /// The change in depth from one sample to the next along `step`. It is taken from the side on which
    /// the depths lie more nearly on a straight line, so it is exact right up to a crease.
    #[inline]
    fn slope(&self, sample: IVec2, depth: f32, step: IVec2) -> f32 {
        let one_side = |step: IVec2| {
            let near = self.at(sample + step);
            let slope = near - depth;
            let bend = (self.at(sample + 2 * step) - near - slope).abs();
            // A side that runs into the background is a last resort.
            (
                slope,
                if bend.is_finite() {
                    bend
                } else if slope.is_finite() {
                    f32::MAX
                } else {
                    f32::INFINITY
                },
            )
        };
        let (forward, forward_bend) = one_side(step);
        let (backward, backward_bend) = one_side(-step);
        let slope = if forward_bend <= backward_bend { forward } else { -backward };
        if slope.is_finite() { slope } else { 0.0 }
    }

    /// The unit normal of the surface at a sample. It is the cross product of the surface's two
    /// tangents, worked out for each kind of projection.
    #[inline]
    fn normal(&self, sample: IVec2) -> Vec3 {
        let depth = self.at(sample);
        if depth == EMPTY_DEPTH {
            return Vec3::ZERO;
        }
        let slope = Vec2::new(self.slope(sample, depth, IVec2::X), self.slope(sample, depth, IVec2::Y));
        let z = if self.view.is_perspective {
            let from_center = sample.as_vec2() + 0.5 - self.view.grid.size() / 2.0;
            self.at_infinity - depth + slope.dot(from_center)
        } else {
            self.per_distance
        };
        ((slope / self.sample_size).extend(z) / (z.abs() + f32::MIN_POSITIVE)).normalize_or_zero()
    }
}
