//! Joins the chunks of an OBJ file into triangles, lines and points.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::chunk::Chunk;
use super::materials::State;
use super::vertices::VertexData;
use crate::import::colors;
use crate::import::polygon::Triangulator;
use crate::memory::large_vec;
use crate::scene::{Attribute, Geometry, MISSING, Topology};

const TOPOLOGIES: [Topology; 3] = [Topology::Points, Topology::Lines, Topology::Triangles];

/// One chunk's primitives of one topology.
#[derive(Default)]
struct Primitives {
    /// The position, texture coordinate and normal indices of each corner, as in
    /// [`Chunk::corners`].
    corners: [Vec<u32>; 3],
    materials: Vec<u16>,
    diagonals: Vec<u8>,
    smoothing: Vec<u32>,
}

/// Returns one geometry for each topology that the file uses. `states` has each chunk's state
/// changes.
pub(super) fn geometries(mut chunks: Vec<Chunk>, states: &[Vec<(usize, State)>]) -> Vec<Geometry> {
    let mut vertices = join_vertices(&mut chunks);
    if !chunks.iter().any(|chunk| chunk.has_elements) {
        return vec![point_cloud(vertices)];
    }
    let has_states = states.iter().flatten().any(|(_, state)| *state != State::INITIAL);
    let split = |(chunk, states): (Chunk, &Vec<(usize, State)>)| {
        split_chunk(&chunk, states, has_states, &vertices.positions)
    };
    let mut parts: Vec<[Primitives; 3]> = chunks.into_par_iter().zip(states).map(split).collect();

    let is_present = |&kind: &usize| parts.iter().any(|part| !part[kind].corners[0].is_empty());
    let present: Vec<usize> = (0..3).filter(is_present).collect();
    let mut geometries = Vec::new();
    for &kind in &present {
        // Each geometry needs the vertices. The last one can take them instead of copying them.
        let is_last = Some(&kind) == present.last();
        let vertices = if is_last { std::mem::take(&mut vertices) } else { vertices.clone() };
        let indices = join(&mut parts, |part| &mut part[kind].corners[0]);
        let uv_indices = join(&mut parts, |part| &mut part[kind].corners[1]);
        let normal_indices = join(&mut parts, |part| &mut part[kind].corners[2]);
        // Lines and points are lit only if they have normals, so drop normals that nothing uses.
        let normals = if normal_indices.iter().all(|&index| index == MISSING) {
            Attribute::default()
        } else {
            Attribute { values: vertices.normals, indices: normal_indices }
        };
        geometries.push(Geometry {
            topology: TOPOLOGIES[kind],
            positions: vertices.positions,
            indices,
            uvs: Attribute { values: vertices.uvs, indices: uv_indices },
            second_uvs: Vec::new(),
            normals,
            colors: vertices.colors,
            materials: join(&mut parts, |part| &mut part[kind].materials),
            diagonals: join(&mut parts, |part| &mut part[kind].diagonals),
            smoothing: join(&mut parts, |part| &mut part[kind].smoothing),
        });
    }
    geometries
}

/// Concatenates one list from each part. Each list is freed once it is copied, which lowers the
/// peak memory use.
fn join<P, T: Copy>(parts: &mut [P], list: impl Fn(&mut P) -> &mut Vec<T>) -> Vec<T> {
    let mut joined = large_vec(parts.iter_mut().map(|part| list(part).len()).sum());
    for part in parts {
        joined.extend(std::mem::take(list(part)));
    }
    joined
}

fn join_vertices(chunks: &mut [Chunk]) -> VertexData {
    if chunks.iter().any(|chunk| !chunk.vertices.colors.is_empty()) {
        for Chunk { vertices, .. } in chunks.iter_mut() {
            vertices.colors.resize(vertices.positions.len(), Vec4::NAN);
        }
    }
    VertexData {
        positions: join(chunks, |chunk| &mut chunk.vertices.positions),
        uvs: join(chunks, |chunk| &mut chunk.vertices.uvs),
        normals: join(chunks, |chunk| &mut chunk.vertices.normals),
        colors: colors::decode_srgb(join(chunks, |chunk| &mut chunk.vertices.colors)),
    }
}

/// Makes a point cloud of a file that has vertices but no elements, as 3D scanners write.
fn point_cloud(vertices: VertexData) -> Geometry {
    let count = vertices.positions.len();
    let normals = if vertices.normals.len() == count { vertices.normals } else { Vec::new() };
    let points = Geometry::new(Topology::Points, vertices.positions, (0..count as u32).collect());
    points.with_normals(normals).with_colors(vertices.colors)
}

/// Splits a chunk's elements into points, line segments and triangles, in the order of
/// [`TOPOLOGIES`].
fn split_chunk(
    chunk: &Chunk,
    mut states: &[(usize, State)],
    has_states: bool,
    positions: &[Vec3],
) -> [Primitives; 3] {
    let mut split = <[Primitives; 3]>::default();
    let mut triangulator = Triangulator::default();
    let mut first = 0;
    for (index, element) in chunk.elements.iter().enumerate() {
        while states.get(1).is_some_and(|&(start, _)| start <= index) {
            states = &states[1..];
        }
        let state = states[0].1;
        let count = element.corners as usize;
        let primitives = &mut split[element.topology.corners() - 1];
        let mut add = |corners: &[usize], diagonals: u8| {
            for (to, from) in primitives.corners.iter_mut().zip(&chunk.corners) {
                if !from.is_empty() {
                    to.extend(corners.iter().map(|corner| from[first + corner]));
                }
            }
            primitives.diagonals.push(diagonals);
            if has_states {
                primitives.materials.push(state.material);
                primitives.smoothing.push(state.smoothing);
            }
        };
        match element.topology {
            Topology::Points => {
                for corner in 0..count {
                    add(&[corner], 0);
                }
            }
            Topology::Lines => {
                for corner in 1..count {
                    add(&[corner - 1, corner], 0);
                }
            }
            Topology::Triangles => {
                for triangle in triangulator.triangulate(&chunk.corners[0][first..first + count], positions) {
                    add(&triangle.corners, triangle.diagonals);
                }
            }
        }
        first += count;
    }
    split
}
