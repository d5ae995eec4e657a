//! Generates the benchmark's meshes, and writes them in the OBJ, STL and PLY formats.

use std::f32::consts::TAU;
use std::path::Path;

use rastty::glam::{DAffine3, DVec3, Vec3};
use rastty::{Geometry, Light, Material, Mesh, Scene, Topology};

/// An indexed triangle mesh that both renderers can be given.
#[derive(Default)]
pub struct Shape {
    pub positions: Vec<Vec3>,
    pub indices: Vec<u32>,
}

impl Shape {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let mut shape = Self::default();
        for tobj::Model { mesh, .. } in
            tobj::load_obj(path, &tobj::LoadOptions { triangulate: true, ..Default::default() })?.0
        {
            let first = shape.positions.len() as u32;
            shape.indices.extend(mesh.indices.iter().map(|index| first + index));
            shape.positions.extend(mesh.positions.chunks(3).map(Vec3::from_slice));
        }
        Ok(shape)
    }

    /// Adds a grid that wraps around in both directions. `point` maps two angles to a position.
    fn add_torus(&mut self, rings: u32, spokes: u32, point: impl Fn(f32, f32) -> Vec3) {
        let first = self.positions.len() as u32;
        for (ring, spoke) in (0..rings).flat_map(|ring| (0..spokes).map(move |spoke| (ring, spoke))) {
            self.positions.push(point(TAU * ring as f32 / rings as f32, TAU * spoke as f32 / spokes as f32));
            let corners = [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)];
            self.indices.extend(
                corners.map(|(on, round)| first + (ring + on) % rings * spokes + (spoke + round) % spokes),
            );
        }
    }

    pub fn normals(&self) -> Vec<Vec3> {
        let mut normals = vec![Vec3::ZERO; self.positions.len()];
        for (corners, [a, b, c]) in self.indices.chunks(3).zip(self.triangles()) {
            for &vertex in corners {
                normals[vertex as usize] += (b - a).cross(c - a);
            }
        }
        normals.into_iter().map(Vec3::normalize_or_zero).collect()
    }

    fn triangles(&self) -> impl Iterator<Item = [Vec3; 3]> {
        self.indices
            .as_chunks()
            .0
            .iter()
            .map(|corners: &[u32; 3]| corners.map(|vertex| self.positions[vertex as usize]))
    }

    pub fn scene(&self) -> Scene {
        let geometry = Geometry::new(Topology::Triangles, self.positions.clone(), self.indices.clone());
        let mut scene = Scene::default();
        scene.add(Mesh::new(geometry.with_normals(self.normals())), DAffine3::IDENTITY, Material::default());
        scene
    }

    pub fn obj(&self) -> Vec<u8> {
        let vertices = self.positions.iter().map(|p| format!("v {:.6} {:.6} {:.6}\n", p.x, p.y, p.z));
        let faces =
            self.indices.chunks(3).map(|face| format!("f {} {} {}\n", face[0] + 1, face[1] + 1, face[2] + 1));
        vertices.chain(faces).collect::<String>().into_bytes()
    }

    pub fn stl(&self) -> Vec<u8> {
        let mut bytes = [&[0; 80][..], &(self.indices.len() as u32 / 3).to_le_bytes()].concat();
        for corners in self.triangles() {
            bytes.extend([0; 12].into_iter().chain(corners.iter().flat_map(floats)).chain([0; 2]));
        }
        bytes
    }

    pub fn ply(&self) -> Vec<u8> {
        let mut bytes = format!(
            "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n\
             element face {}\nproperty list uchar int vertex_indices\nend_header\n",
            self.positions.len(),
            self.indices.len() / 3
        )
        .into_bytes();
        bytes.extend(self.positions.iter().flat_map(floats));
        bytes.extend(
            self.indices
                .chunks(3)
                .flat_map(|face| [3].into_iter().chain(face.iter().flat_map(|index| index.to_le_bytes()))),
        );
        bytes
    }
}

fn floats(point: &Vec3) -> impl Iterator<Item = u8> {
    point.to_array().into_iter().flat_map(f32::to_le_bytes)
}

pub fn quad() -> Shape {
    let positions = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[x, y]| Vec3::new(x, y, 0.0));
    Shape { positions: positions.into(), indices: vec![0, 1, 2, 0, 2, 3] }
}

/// A grooved tube along the (2, 3) torus knot, of `2 · rings · spokes` triangles.
pub fn knot(rings: u32, spokes: u32) -> Shape {
    let path = |t: f32| {
        let (sin2, cos2) = libm::sincosf(2.0 * t);
        let (sin3, cos3) = libm::sincosf(3.0 * t);
        Vec3::new(cos2 * (2.0 + cos3), sin2 * (2.0 + cos3), sin3)
    };
    let mut shape = Shape::default();
    shape.add_torus(rings, spokes, |t, around| {
        let ahead = (path(t + 0.01) - path(t - 0.01)).normalize();
        let out = ahead.cross(Vec3::Z).normalize();
        let (sin, cos) = libm::sincosf(around);
        path(t) + (out * cos + ahead.cross(out) * sin) * (0.5 + 0.03 * libm::sinf(5.0 * around + 40.0 * t))
    });
    shape
}

/// A thousand hollow towers around a square. From the street, a few hide all the others.
pub fn city() -> Shape {
    let mut shape = Shape::default();
    for block in 0..32 * 32 {
        let foot = Vec3::new((block % 32) as f32 - 15.5, 0.0, (block / 32) as f32 - 15.5) * 4.0;
        let height = 3.0 + (block * 37 % 61) as f32 / 10.0;
        // Each tower is a torus whose two circles are pushed out into rounded squares.
        let square_off = |value: f32| (value * 2.0).clamp(-1.0, 1.0) * 0.9 + value * 0.1;
        let on_square = |angle: f32| [libm::cosf(angle), libm::sinf(angle)].map(square_off);
        if foot.length() > 3.0 {
            shape.add_torus(32, 16, |around, across| {
                let [x, z] = on_square(around);
                let [out, up] = on_square(across);
                foot + Vec3::new(x, 0.0, z) * (1.0 + 0.7 * out) + Vec3::Y * ((up + 1.0) / 2.0 * height - 0.5)
            });
        }
    }
    shape
}

/// A floor under 256 small lights.
pub fn lit_hall() -> Scene {
    let floor = Shape {
        positions: quad().positions.iter().map(|p| Vec3::new(p.x, 0.0, -p.y) * 40.0).collect(),
        ..quad()
    };
    let mut scene = floor.scene();
    let place = |index: u32| DVec3::new(f64::from(index % 16) - 7.5, 0.25, f64::from(index / 16) - 7.5) * 4.0;
    scene.lights = (0..256).map(|index| Light::point(place(index), 4.0, Vec3::ONE)).collect();
    scene
}
