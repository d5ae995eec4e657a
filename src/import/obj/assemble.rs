//! Joins the chunks of an OBJ file into triangles, lines and points.

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::chunk::Chunk;
use super::materials::Style;
use super::vertices::VertexData;
use crate::import::colors;
use crate::import::polygon::Triangulator;
use crate::memory::large_vec;
use crate::scene::{Attribute, Geometry, Topology};

const TOPOLOGIES: [Topology; 3] = [Topology::Points, Topology::Lines, Topology::Triangles];

/// One chunk's primitives of one topology.
#[derive(Default)]
struct Primitives {
    /// As [`Chunk::corners`].
    corners: [Vec<u32>; 3],
    materials: Vec<u16>,
    diagonals: Vec<u8>,
    smoothing: Vec<u32>,
}

pub(super) fn geometries(mut chunks: Vec<Chunk>, styles: &[Vec<(usize, Style)>]) -> Vec<Geometry> {
    let mut vertices = join_vertices(&mut chunks);
    if !chunks.iter().any(|chunk| chunk.names_elements) {
        return vec![point_cloud(vertices)];
    }
    let has_styles = styles.iter().flatten().any(|(_, style)| *style != Style::INITIAL);
    let split = |(chunk, styles): (Chunk, &Vec<(usize, Style)>)| {
        split_chunk(&chunk, styles, has_styles, &vertices.positions)
    };
    let mut parts: Vec<[Primitives; 3]> = chunks.into_par_iter().zip(styles).map(split).collect();

    let present: Vec<usize> =
        (0..3).filter(|&kind| parts.iter().any(|part| !part[kind].corners[0].is_empty())).collect();
    let geometry = |&kind: &usize| {
        let parts = &mut parts;
        let is_last = Some(&kind) == present.last();
        let vertices = if is_last { std::mem::take(&mut vertices) } else { vertices.clone() };
        Geometry {
            topology: TOPOLOGIES[kind],
            positions: vertices.positions,
            indices: join(parts, |part| &mut part[kind].corners[0]),
            uvs: Attribute { values: vertices.uvs, indices: join(parts, |part| &mut part[kind].corners[1]) },
            normals: match join(parts, |part| &mut part[kind].corners[2]) {
                // Lines and points are lit only if they have normals of their own.
                indices if indices.iter().all(|&index| index == crate::scene::MISSING) => {
                    Attribute::default()
                }
                indices => Attribute { values: vertices.normals, indices },
            },
            colors: vertices.colors,
            materials: join(parts, |part| &mut part[kind].materials),
            diagonals: join(parts, |part| &mut part[kind].diagonals),
            smoothing: join(parts, |part| &mut part[kind].smoothing),
        }
    };
    present.iter().map(geometry).collect()
}

/// Moves one list out of each part into a single list, freeing each as it goes.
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
        colors: colors::linear(join(chunks, |chunk| &mut chunk.vertices.colors)),
    }
}

/// Scanners write vertices and nothing else.
fn point_cloud(vertices: VertexData) -> Geometry {
    let count = vertices.positions.len();
    let normals = if vertices.normals.len() == count { vertices.normals } else { Vec::new() };
    let points = Geometry::new(Topology::Points, vertices.positions, (0..count as u32).collect());
    points.with_normals(normals).with_colors(vertices.colors)
}

/// A chunk's primitives, in the order of [`TOPOLOGIES`].
fn split_chunk(
    chunk: &Chunk,
    mut styles: &[(usize, Style)],
    has_styles: bool,
    positions: &[Vec3],
) -> [Primitives; 3] {
    let (mut split, mut triangulator) = (<[Primitives; 3]>::default(), Triangulator::default());
    let mut first = 0;
    for (index, element) in chunk.elements.iter().enumerate() {
        while styles.get(1).is_some_and(|&(start, _)| start <= index) {
            styles = &styles[1..];
        }
        let (style, count) = (styles[0].1, element.corners as usize);
        let primitives = &mut split[element.topology.corners() - 1];
        let mut add = |corners: &[usize], diagonals: u8| {
            for (to, from) in
                primitives.corners.iter_mut().zip(&chunk.corners).filter(|(_, from)| !from.is_empty())
            {
                to.extend(corners.iter().map(|corner| from[first + corner]));
            }
            primitives.diagonals.push(diagonals);
            if has_styles {
                primitives.materials.push(style.material);
                primitives.smoothing.push(style.smoothing);
            }
        };
        match element.topology {
            Topology::Points => (0..count).for_each(|corner| add(&[corner], 0)),
            Topology::Lines => (1..count).for_each(|corner| add(&[corner - 1, corner], 0)),
            Topology::Triangles => {
                for triangle in triangulator.cut(&chunk.corners[0][first..first + count], positions) {
                    add(&triangle.corners, triangle.diagonals);
                }
            }
        }
        first += count;
    }
    split
}
