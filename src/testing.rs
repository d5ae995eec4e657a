//! What the tests of several modules share.

#[cfg(feature = "glsl")]
pub(crate) mod shaders;

use glam::{DAffine3, DVec3, Vec3};
use proptest::test_runner::{Config, RngSeed};

use crate::*;

/// Seeded, so that a failure can be repeated.
pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}

pub fn builtin(name: &str) -> Scene {
    Model::builtin(name).unwrap().scene
}

/// Primitives that share no vertices.
pub fn geometry(topology: Topology, corners: &[[f32; 3]]) -> Geometry {
    Geometry::new(
        topology,
        corners.iter().map(|&p| Vec3::from(p)).collect(),
        (0..corners.len() as u32).collect(),
    )
}

pub fn scene_of(parts: impl IntoIterator<Item = (Geometry, Material)>) -> Scene {
    let mut scene = Scene::default();
    for (geometry, material) in parts {
        scene.add(Mesh::new(geometry), DAffine3::IDENTITY, material);
    }
    scene
}

pub fn white(geometry: Geometry) -> Scene {
    scene_of([(geometry, Material::colored(Vec3::ONE))])
}

/// Unlit, without anti-aliasing, on black.
pub fn plain() -> Settings {
    Settings {
        shade: Shade::Unlit,
        antialias: Antialias::None,
        background: Background::Flat([0; 3]),
        ..Settings::default()
    }
}

/// Looks down −z from z = 10, with one unit to a pixel and the origin at the bottom left.
pub fn pixel_camera(width: usize, height: usize) -> Camera {
    let middle = DVec3::new(width as f64, height as f64, 0.0) / 2.0;
    let projection = Projection::Orthographic { height: height as f64 };
    Camera { projection, ..Camera::looking_at(middle.with_z(10.0), middle) }
}

pub fn render(
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    (width, height): (usize, usize),
) -> (Frame, Stats) {
    let mut frame = Frame::new(width, height);
    let stats = Renderer::new().render(scene, camera, settings, &mut frame);
    (frame, stats)
}

pub fn grid(width: usize, height: usize, cell: impl Fn(usize, usize) -> char) -> String {
    (0..height).map(|y| (0..width).map(|x| cell(x, y)).chain(['\n']).collect::<String>()).collect()
}

/// Brightness from 0 to 9, with a dot for the background.
pub fn digits(frame: &Frame) -> String {
    frame.to_text()
}

/// A built-in scene with its own flags and `flags`, drawn as `rastty render` would.
pub fn demo(name: &'static str, flags: &str, size: (usize, usize)) -> (Frame, Stats) {
    let (source, mut options) = (app::Source::Builtin(name), options::Options::default());
    options.apply(&format!("{} {flags}", source.flags())).unwrap();
    let loaded = app::LoadedModel::load(&source, &options, &Default::default()).unwrap();
    render(
        &loaded.model.scene,
        &loaded.camera(&options, size.0 as f64 / size.1 as f64),
        &options.settings,
        size,
    )
}

/// The greatest difference in any channel.
pub fn worst_difference(a: &Frame, b: &Frame) -> u8 {
    a.to_rgb().into_iter().zip(b.to_rgb()).map(|(a, b)| a.abs_diff(b)).max().unwrap()
}
