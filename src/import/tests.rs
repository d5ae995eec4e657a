//! Tests that load small files of each format. The expected values follow from their geometry.

mod damage;
mod gltf;
mod obj;
mod off;
mod ply;
mod stl;
mod text;
mod three_mf;
mod unsupported;

use glam::DVec3;

use crate::import::ModelInfo;
use crate::testing::{plain, render};
use crate::*;

pub(super) const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

const RED: Rgb = [255, 0, 0];
const GREEN: Rgb = [0, 255, 0];
const BLUE: Rgb = [0, 0, 255];
/// The colour of the default material.
const CLAY: Rgb = [0xe8, 0xdd, 0xcc];

#[track_caller]
fn load(name: &str, bytes: impl Into<Vec<u8>>) -> Model {
    Model::from_bytes(name, bytes).unwrap()
}

#[track_caller]
fn error(name: &str, bytes: impl Into<Vec<u8>>) -> String {
    Model::from_bytes(name, bytes).unwrap_err().to_string()
}

/// The numbers of triangles, lines and points, and the area rounded to six decimals.
fn summary(model: &Model) -> (u64, u64, u64, f64) {
    let count = |topology| model.scene.count(topology);
    (
        count(Topology::Triangles),
        count(Topology::Lines),
        count(Topology::Points),
        (ModelInfo::of(model).area * 1e6).round() / 1e6,
    )
}

/// The unlit colour at a point, seen from +z.
fn color_at(model: &Model, x: f64, y: f64) -> Rgb {
    let projection = Projection::Orthographic { height: 1e-3 };
    let camera = Camera { projection, ..Camera::looking_at(DVec3::new(x, y, 9.0), DVec3::new(x, y, 0.0)) };
    render(&model.scene, &camera, &Settings { filter: Filter::Nearest, ..plain() }, (1, 1)).0.pixel(0, 0)
}

/// Writes `files` into a temporary folder and opens the first of them.
#[track_caller]
fn open(files: &[(&str, &[u8])]) -> Model {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    Model::open(folder.path().join(files[0].0)).unwrap()
}

/// A PNG with red at the bottom left, green to its right, and blue and white above them.
fn four_colors() -> Vec<u8> {
    let mut frame = Frame::new(2, 2);
    frame.pixels = vec![[0, 0, 255, 255], [255; 4], [255, 0, 0, 255], [0, 255, 0, 255]];
    crate::terminal::graphics::png(&frame)
}

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}
