//! Interpolation, textures and light.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use insta::assert_snapshot;

use crate::color::Srgb;
use crate::testing::*;
use crate::*;

fn quad(corners: [[f32; 3]; 4]) -> Geometry {
    Geometry::new(Topology::Triangles, corners.map(Vec3::from).to_vec(), vec![0, 1, 2, 0, 2, 3])
}

/// A square of `side` pixels that shows `texture` `repeats` times across.
fn textured(side: f32, repeats: f32, texture: Texture) -> Scene {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let square = quad(corners.map(|[x, y]| [x * side, y * side, 0.0]));
    let material = Material { texture: Some(Arc::new(texture)), ..Material::colored(Vec3::ONE) };
    scene_of([(square.with_uvs(corners.map(|uv| Vec2::from(uv) * repeats).to_vec()), material)])
}

#[test]
fn attributes_are_perspective_correct_even_through_the_near_plane() {
    // The red of this floor is its distance over 10, plus 0.2, and it starts behind the eye.
    let floor = quad([[-30.0, -1.0, 2.0], [30.0, -1.0, 2.0], [30.0, -1.0, -8.0], [-30.0, -1.0, -8.0]]);
    let scene = white(floor.with_colors(vec![Vec4::W, Vec4::W, Vec4::ONE, Vec4::ONE]));
    let camera = Camera {
        projection: Projection::Perspective { fov: 90.0 },
        ..Camera::looking_at(DVec3::ZERO, DVec3::NEG_Z)
    };
    let (frame, _) = render(&scene, &camera, &plain(), (32, 32));
    for row in 18..32 {
        let distance = 16.0 / (row as f32 + 0.5 - 16.0);
        let red = Srgb::tables().decode(frame.pixel(9, row)).x;
        assert!((red - (distance / 10.0 + 0.2)).abs() < 0.01, "row {row}: {red}");
    }
}

#[test]
fn a_texture_stands_upright_and_repeats() {
    let top_left_lit =
        Texture::from_fn(2, 2, |x, y| if (x, y) == (0, 0) { [255; 4] } else { [0, 0, 0, 255] });
    let settings = Settings { filter: Filter::Nearest, ..plain() };
    assert_snapshot!(digits(&render(&textured(4.0, 2.0, top_left_lit), &pixel_camera(4, 4), &settings, (4, 4)).0), @r"
    9090
    0000
    9090
    0000
    ");
}

#[test]
fn bilinear_filtering_blends_in_linear_light() {
    let black_white = Texture::from_fn(2, 1, |x, _| [255 * x as u8, 0, 0, 255]);
    let (frame, _) = render(
        &textured(4.0, 1.0, black_white),
        &pixel_camera(4, 4),
        &Settings { filter: Filter::Bilinear, ..plain() },
        (4, 4),
    );
    // A quarter and three quarters of the light.
    assert_eq!([0, 1, 2, 3].map(|x| frame.pixel(x, 0)[0]), [137, 137, 225, 225]);
}

#[test]
fn mipmaps_turn_a_fine_checkerboard_into_its_mean() {
    let checks = || Texture::from_fn(64, 64, |x, y| [255 * ((x + y) % 2) as u8, 0, 0, 255]);
    let reds = |filter| {
        let (frame, _) = render(
            &textured(7.0, 1.0, checks()),
            &pixel_camera(7, 7),
            &Settings { filter, ..plain() },
            (7, 7),
        );
        frame.pixels.iter().map(|pixel| pixel[0]).collect::<Vec<u8>>()
    };
    assert!(reds(Filter::Trilinear).iter().all(|&red| red == 188));
    assert!(reds(Filter::Nearest).contains(&0) && reds(Filter::Nearest).contains(&255));
}

#[test]
fn the_main_light_follows_the_cosine_law() {
    let wall = quad([[-9.0, -9.0, 0.0], [9.0, -9.0, 0.0], [9.0, 9.0, 0.0], [-9.0, 9.0, 0.0]]);
    let scene = scene_of([(wall, Material { specular: Vec3::ZERO, ..Material::colored(Vec3::splat(0.5)) })]);
    // Raising the light leaves the other lights, and their share, as they are.
    let red = |up: f32| {
        let settings = Settings { shade: Shade::Phong, light: Vec2::new(0.0, up), ..plain() };
        Srgb::tables().decode(render(&scene, &pixel_camera(1, 1), &settings, (1, 1)).0.pixel(0, 0)).x
    };
    let share = (red(60.0) - red(90.0)) / (red(0.0) - red(90.0));
    assert!((share - 0.5).abs() < 0.01, "{share}");
}

#[test]
fn the_shading_modes_on_an_octahedron_with_round_normals() {
    let corners = vec![Vec3::X, Vec3::Y, Vec3::NEG_X, Vec3::NEG_Y, Vec3::Z];
    let faces = Geometry::new(Topology::Triangles, corners.clone(), vec![0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4]);
    let material = Material { specular: Vec3::splat(0.6), ..Material::colored(Vec3::splat(0.35)) };
    let scene = scene_of([(faces.with_normals(corners), material)]);
    let camera = Camera::looking_at(DVec3::Z * 2.45, DVec3::ZERO);
    let picture = |&(shade, name): &(Shade, &str)| {
        format!("{name}\n{}", digits(&render(&scene, &camera, &Settings { shade, ..plain() }, (14, 14)).0))
    };
    assert_snapshot!(Shade::ALL.iter().map(picture).collect::<String>());
}

#[test]
fn a_face_is_lit_alike_whichever_way_it_is_wound_and_its_normals_point() {
    let color = |order: [usize; 3], sign: f32| {
        let corners = [[-9.0, -9.0, 0.0], [30.0, -9.0, 0.0], [-9.0, 30.0, 0.0]];
        let face = geometry(Topology::Triangles, &order.map(|corner| corners[corner]));
        let scene = white(face.with_normals(vec![Vec3::new(-0.3, 0.2, 1.0) * sign; 3]));
        render(&scene, &pixel_camera(4, 4), &Settings { shade: Shade::Phong, ..plain() }, (4, 4))
            .0
            .pixel(1, 1)
    };
    let lit = color([0, 1, 2], 1.0);
    assert!(lit[0] > 200);
    assert_eq!([color([0, 1, 2], -1.0), color([0, 2, 1], 1.0), color([0, 2, 1], -1.0)], [lit; 3]);
}
