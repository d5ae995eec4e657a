//! The face that the section plane exposes when it cuts through a solid.
//!
//! A mesh is only a skin, so clipping it would leave a hollow shell. To make it look solid, we intersect
//! its triangles with the plane, join the resulting segments into [`loops`], and triangulate the area
//! that the loops enclose. The result is drawn like any other mesh.

mod loops;

use earcut::Earcut;
use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

use crate::color::hex;
use crate::scene::{Geometry, Instance, Material, Mesh, Scene, Topology};
use loops::{Loop, Segment};

pub(crate) const CUT_FACE_COLOR: u32 = 0xf0703c;

/// Adds the cut face of `scene` to `gizmos`. `plane` is positive on the side that is kept.
pub(super) fn add_cut_face(gizmos: &mut Scene, scene: &Scene, plane: DVec4) {
    // The face is built in coordinates of its own, in which it lies at z = 0 and looks along +z.
    let outwards = -plane.truncate();
    let across = outwards.any_orthonormal_vector();
    let center = scene.loose_bounds().center();
    let origin = center + outwards * plane.dot(center.extend(1.0));
    let size = scene.loose_bounds().size().max_element().max(f64::MIN_POSITIVE);
    let axes = DMat3::from_cols(across, outwards.cross(across), outwards);
    let face_to_world = DAffine3::from_mat3_translation(axes * size, origin);
    let world_to_face = DAffine3::from_mat3(axes.transpose() / size) * DAffine3::from_translation(-origin);

    let mut segments = Vec::new();
    for instance in &scene.instances {
        if instance.mesh.topology() == Topology::Triangles && !instance.mesh.is_empty() {
            intersect(instance, world_to_face, &mut segments);
        }
    }
    let geometry = triangulate(&loops::join(&segments));
    if !geometry.indices.is_empty() {
        // The face glows a little, so that it keeps its colour wherever the light stands.
        let color = hex(CUT_FACE_COLOR);
        let material =
            Material { emissive: color * 0.45, specular: glam::Vec3::ZERO, ..Material::colored(color * 0.6) };
        gizmos.add(Mesh::new(geometry), face_to_world, material);
    }
}

/// Appends a segment for each triangle that crosses z = 0. Seen from +z, the solid lies to its left.
fn intersect(instance: &Instance, world_to_face: DAffine3, segments: &mut Vec<Segment>) {
    let to_face = world_to_face * instance.transform;
    let z_row = DMat4::from(to_face).row(2);
    let is_mirrored = to_face.matrix3.determinant() < 0.0;
    let mesh = &instance.mesh;
    let mut nodes = vec![0];
    while let Some(index) = nodes.pop() {
        // The BVH leads quickly to the few clusters that the plane passes through.
        let node = &mesh.bvh.nodes[index as usize];
        let distance = z_row.dot(node.bounds.center().as_dvec3().extend(1.0));
        let radius = z_row.truncate().abs().dot(node.bounds.half_size().as_dvec3());
        if distance.abs() > radius * 1.001 + 1e-6 {
            continue;
        }
        if let Some(children) = node.children {
            nodes.extend(children);
            continue;
        }
        let cluster = &mesh.clusters[node.first_leaf as usize];
        let points: Vec<DVec3> =
            cluster.positions().map(|p| to_face.transform_point3(p.as_dvec3())).collect();
        for triangle in 0..cluster.len() {
            if let Some([from, to]) = crossing(cluster.vertices(triangle).map(|vertex| points[vertex])) {
                segments.push(if is_mirrored { [to, from] } else { [from, to] });
            }
        }
    }
}

/// Where a triangle crosses z = 0: from the edge that goes down through it to the edge that comes up.
fn crossing(triangle: [DVec3; 3]) -> Option<Segment> {
    // Measuring from the lower end gives two triangles that share an edge exactly the same point.
    let on_plane = |below: DVec3, above: DVec3| below.lerp(above, below.z / (below.z - above.z)).truncate();
    let mut down = None;
    let mut up = None;
    for (a, b) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (triangle[a], triangle[b])) {
        if a.z > 0.0 && b.z <= 0.0 {
            down = Some(on_plane(b, a));
        } else if a.z <= 0.0 && b.z > 0.0 {
            up = Some(on_plane(a, b));
        }
    }
    Some([down?, up?]).filter(|[from, to]| from != to && from.is_finite() && to.is_finite())
}

/// Fills each counter-clockwise loop, leaving out the clockwise loops within it, which are holes. A
/// clockwise loop that lies in no other is the inside of a room, and stays open.
fn triangulate(loops: &[Loop]) -> Geometry {
    let mut outers: Vec<(&Loop, Vec<&Loop>)> =
        loops.iter().filter(|outer| outer.area > 0.0).map(|outer| (outer, Vec::new())).collect();
    outers.sort_by(|a, b| a.0.area.total_cmp(&b.0.area));
    for hole in loops.iter().filter(|hole| hole.area < 0.0) {
        if let Some((_, holes)) = outers.iter_mut().find(|(outer, _)| outer.contains(hole)) {
            holes.push(hole);
        }
    }

    let mut points: Vec<DVec2> = Vec::new();
    let mut indices = Vec::new();
    // For each point, the index of the next one around its loop.
    let mut next = Vec::new();
    let mut earcut = Earcut::new();
    let mut triangles: Vec<u32> = Vec::new();
    for (outer, holes) in outers {
        let first = points.len();
        let mut loop_starts = Vec::new();
        for ring in [outer].into_iter().chain(holes) {
            let start = points.len();
            loop_starts.push((start - first) as u32);
            points.extend(&ring.points);
            next.extend((start + 1..points.len()).chain([start]).map(|index| index as u32));
        }
        earcut.earcut(points[first..].iter().map(DVec2::to_array), &loop_starts[1..], &mut triangles);
        indices.extend(triangles.iter().map(|index| index + first as u32));
    }

    // Only the loops themselves are edges in a wireframe.
    let is_diagonal = |a: u32, b: u32| u8::from(next[a as usize] != b && next[b as usize] != a);
    let diagonals =
        |&[a, b, c]: &[u32; 3]| is_diagonal(a, b) | is_diagonal(b, c) << 1 | is_diagonal(c, a) << 2;
    let diagonals = indices.as_chunks().0.iter().map(diagonals).collect();
    let positions = points.iter().map(|point| point.as_vec2().extend(0.0)).collect();
    let mut face = Geometry::new(Topology::Triangles, positions, indices);
    face.diagonals = diagonals;
    face.with_normals(vec![glam::Vec3::Z; points.len()])
}
