//! Physically based materials, and normal maps.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::color::Srgb;
use crate::scene::material::{DataTexture, Map, Mapping, Maps, NormalMap};
use crate::scene::shapes::{quad, sphere};
use crate::simd::available_levels;
use crate::testing::*;
use crate::*;

const GOLD: Vec3 = Vec3::new(1.0, 0.71, 0.29);

fn physical(color: Vec3, metallic: f32, roughness: f32) -> Material {
    Material {
        metallic_roughness: Some(MetallicRoughness::new(metallic, roughness)),
        ..Material::colored(color)
    }
}

fn lit() -> Settings {
    Settings { shade: Shade::Phong, ..plain() }
}

/// A square around the pixel of `pixel_camera(1, 1)`. `uv_of` gives the coordinates of its corners.
fn wall(uv_of: impl Fn(Vec2) -> Vec2) -> Geometry {
    let wall = quad(Vec3::new(-1.0, -1.0, 0.0), Vec3::X * 3.0, Vec3::Y * 3.0);
    let uvs = wall.positions.iter().map(|position| uv_of(position.truncate())).collect();
    wall.with_uvs(uvs)
}

fn color_of(scene: &Scene, settings: &Settings) -> Vec3 {
    Srgb::tables().decode(render(scene, &pixel_camera(1, 1), settings, (1, 1)).0.pixel(0, 0))
}

fn picture(scene: &Scene, settings: &Settings) -> Frame {
    render(scene, &Camera::looking_at(DVec3::new(0.5, 1.0, 4.0), DVec3::ZERO), settings, (32, 32)).0
}

#[test]
fn a_lamp_adds_the_light_that_the_brdf_predicts() {
    // With n = l = v and roughness 1, D = 1 / π and V = 1 / 4. So a metal reflects a quarter of its
    // base colour, and a dielectric 0.96 of its base colour plus 0.04 / 4.
    for (metallic, expected) in [(1.0, 0.5 / 4.0), (0.0, 0.96 * 0.5 + 0.01)] {
        let red_under = |color: Vec3| {
            let scene = scene_of([(wall(|uv| uv), physical(Vec3::splat(0.5), metallic, 1.0))]);
            color_of(&Scene { lights: vec![Light::directional(DVec3::NEG_Z, color)], ..scene }, &lit()).x
        };
        assert!((red_under(Vec3::ONE) - red_under(Vec3::ZERO) - expected).abs() < 0.005, "{metallic}");
    }
}

#[test]
fn a_metal_keeps_its_colour_from_every_side() {
    for roughness in [0.0, 0.3, 1.0] {
        let frame = picture(&scene_of([(sphere(24), physical(GOLD, 1.0, roughness))]), &lit());
        let covered = || frame.pixels.iter().filter(|pixel| pixel[3] > 0);
        let golden = covered().filter(|&&[r, g, b, _]| r > 90 && r > g && g > b).count();
        assert!(covered().count() > 200 && golden * 100 >= covered().count() * 95, "{roughness}");
    }
}

#[test]
fn a_matt_surface_that_faces_the_camera_shows_its_base_colour() {
    let base = Vec3::new(0.6, 0.3, 0.1);
    let shown = color_of(&scene_of([(wall(|uv| uv), physical(base, 0.0, 1.0))]), &lit());
    assert!((shown / base - 1.0).abs().max_element() < 0.2, "{shown}");
}

#[test]
fn the_fast_the_general_and_the_deferred_shader_agree() {
    for (metallic, roughness) in [(1.0, 0.1), (0.0, 0.4), (0.5, 1.0)] {
        let material = Material { emissive: Vec3::Z * 0.1, ..physical(GOLD, metallic, roughness) };
        // The backdrop puts both lighting models into the same SIMD blocks.
        let backdrop = || (wall(|uv| uv), Material::default());
        let scene = scene_of([(sphere(12), material.clone()), backdrop()]);
        // Vertex colours rule out the fast shader.
        let whites = vec![Vec4::ONE; sphere(12).positions.len()];
        let colored = scene_of([(sphere(12).with_colors(whites), material), backdrop()]);
        assert!(worst_difference(&picture(&scene, &lit()), &picture(&colored, &lit())) <= 1);

        let lamp = Light::point(DVec3::new(1.0, 1.0, 2.0), 4.0, Vec3::ONE);
        let with_lamp = Scene { lights: vec![lamp], ..scene.clone() };
        for scene in [scene, with_lamp] {
            let [forward, deferred] =
                [false, true].map(|deferred| picture(&scene, &Settings { deferred, shadows: true, ..lit() }));
            assert!(worst_difference(&forward, &deferred) <= 1);
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let scene = scene_of([(sphere(12), physical(GOLD, 0.7, 0.25))]);
    let camera = Camera::framing(&scene, 1.0);
    for settings in [lit(), Settings { shade: Shade::Gouraud, ..lit() }, Settings { deferred: true, ..lit() }]
    {
        let (expected, _) = render(&scene, &camera, &settings, (32, 32));
        for (threads, level) in (1..).zip(available_levels()) {
            let mut renderer = Renderer::with_threads(threads);
            renderer.pipeline.setup.simd_level = level;
            let mut frame = Frame::new(32, 32);
            renderer.render(&scene, &camera, &settings, &mut frame);
            assert!(frame.pixels == expected.pixels, "{level:?}");
        }
    }
}

#[test]
fn the_shading_modes_agree_on_a_flat_wall() {
    let scene = scene_of([(wall(|uv| uv), physical(GOLD, 0.5, 0.5))]);
    let [flat, gouraud, phong] = [Shade::Flat, Shade::Gouraud, Shade::Phong]
        .map(|shade| color_of(&scene, &Settings { shade, ..plain() }));
    assert!(flat.abs_diff_eq(phong, 0.01) && gouraud.abs_diff_eq(phong, 0.01), "{flat} {gouraud} {phong}");
}

#[test]
fn a_normal_map_tilts_the_normal_along_the_texture_axes() {
    // These bytes stand for (0.6, 0.2, 0.77).
    let image = Arc::new(DataTexture::new(&Texture::from_fn(1, 1, |_, _| [204, 153, 226, 255])));
    let normal = Some(NormalMap { map: Map { image, mapping: Mapping::default() }, scale: 1.0 });
    let maps = Maps { normal, ..Maps::default() }.shared();
    type Layout = fn(Vec2) -> Vec2;
    let cases: [(Layout, Vec2); 4] = [
        (|uv| uv, Vec2::new(0.6, 0.2)),
        (|uv| Vec2::new(-uv.x, 5.0 * uv.y), Vec2::new(-0.6, 0.2)),
        (|uv| Vec2::new(uv.y, -uv.x), Vec2::new(-0.2, 0.6)),
        (|_| Vec2::ZERO, Vec2::ZERO),
    ];
    for material in [Material::colored(GOLD * 0.5), physical(GOLD * 0.5, 0.3, 0.5)] {
        for (uv_of, tilt) in cases {
            let mapped = scene_of([(wall(uv_of), Material { maps: maps.clone(), ..material.clone() })]);
            let normals = vec![tilt.extend((1.0 - tilt.length_squared()).sqrt()); 4];
            let tilted = scene_of([(wall(uv_of).with_normals(normals), material.clone())]);
            for deferred in [false, true] {
                let settings = Settings { deferred, ..lit() };
                assert!(
                    color_of(&mapped, &settings).abs_diff_eq(color_of(&tilted, &settings), 0.01),
                    "{tilt}"
                );
            }
            // From behind, the normal is the opposite one. The camera's x and z are also opposite.
            let behind = Camera::looking_at(DVec3::new(0.5, 0.5, -9.0), DVec3::new(0.5, 0.5, 0.0));
            let settings = Settings { show: Show::Normals, ..lit() };
            let [mapped, tilted] = [mapped, tilted].map(|scene| render(&scene, &behind, &settings, (1, 1)).0);
            assert!(worst_difference(&mapped, &tilted) <= 1, "{tilt}");
        }
    }
}
