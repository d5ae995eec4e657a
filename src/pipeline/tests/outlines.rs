//! Outlines, against the geometry that they should show.

use glam::{DAffine3, DVec2, DVec3, Vec2, Vec3};

use crate::scene::shapes::{cube, quad, sphere, surface};
use crate::testing::*;
use crate::*;

const SIZE: (usize, usize) = (80, 46);

fn outline(scene: &Scene, camera: &Camera, lines: Lines) -> Frame {
    render(scene, camera, &Settings { draw: Draw::Outline, lines, ..Settings::default() }, SIZE).0
}

/// The centres of the pixels that are at least half covered.
fn inked(frame: &Frame) -> Vec<DVec2> {
    let pixels = (0..SIZE.1).flat_map(|y| (0..SIZE.0).map(move |x| (x, y)));
    pixels
        .filter(|&(x, y)| frame.coverage(x, y) >= 128)
        .map(|(x, y)| DVec2::new(x as f64, y as f64) + 0.5)
        .collect()
}

fn project(camera: &Camera, point: DVec3) -> DVec2 {
    let in_view = camera.basis().transpose() * (point - camera.eye);
    let pixels_per_unit = SIZE.1 as f64 / 2.0 / camera.projection.half_height(-in_view.z);
    DVec2::new(SIZE.0 as f64, SIZE.1 as f64) / 2.0
        + in_view.truncate() * DVec2::new(1.0, -1.0) * pixels_per_unit
}

/// Points along the segment between two points of the world, on the screen.
fn segment(camera: &Camera, from: DVec3, to: DVec3) -> Vec<DVec2> {
    (0..=200).map(|step| project(camera, from.lerp(to, f64::from(step) / 200.0))).collect()
}

/// Asserts that all the ink lies on the expected curves, and that all of the curves are inked.
#[track_caller]
fn assert_draws(frame: &Frame, expected: &[DVec2]) {
    let ink = inked(frame);
    let farthest = |from: &[DVec2], to: &[DVec2]| {
        from.iter().map(|a| to.iter().map(|b| a.distance(*b)).fold(f64::MAX, f64::min)).fold(0.0, f64::max)
    };
    let [stray, gap] = [farthest(&ink, expected), farthest(expected, &ink)];
    assert!(stray < 1.25 && gap < 1.75, "stray ink {stray}, gap {gap}\n{}", digits(frame));
}

#[test]
fn a_sphere_gives_a_circle_however_fine_its_mesh() {
    let camera = Camera::looking_at(DVec3::new(1.0, 2.0, 2.0), DVec3::ZERO);
    // From a distance d, a unit sphere fills a cone whose slope is 1 / √(d² − 1).
    let radius = SIZE.1 as f64 / 2.0 / 8f64.sqrt() / camera.projection.half_height(1.0);
    let center = project(&camera, DVec3::ZERO);
    let circle: Vec<DVec2> = (0..360)
        .map(|degrees| center + DVec2::from(libm::sincos(f64::from(degrees).to_radians())) * radius)
        .collect();
    for (segments, lines) in
        [(32, Lines::Bresenham), (32, Lines::Wu), (256, Lines::Bresenham), (256, Lines::Wu)]
    {
        assert_draws(&outline(&white(sphere(segments)), &camera, lines), &circle);
    }
}

#[test]
fn a_cube_gives_its_nine_visible_edges() {
    let scene = white(cube());
    let half = scene.bounds().max.x;
    for eye in [[3.2, 2.9, 4.3], [-4.0, 3.0, 3.5], [2.8, -4.0, -3.9]].map(|eye| DVec3::from(eye) * half) {
        for projection in [Projection::default(), Projection::Orthographic { height: 4.0 * half }] {
            let camera = Camera { projection, ..Camera::looking_at(eye, DVec3::ZERO) };
            // The three edges at the corner that is farthest from the eye are hidden.
            let hidden_corner = -eye.signum() * half;
            let mut edges = Vec::new();
            for corner in scene.instances[0].mesh.bvh.bounds().corners().map(|corner| corner.as_dvec3()) {
                for axis in (0..3).filter(|&axis| corner[axis] < 0.0) {
                    let other = corner + DVec3::AXES[axis] * 2.0 * half;
                    if corner != hidden_corner && other != hidden_corner {
                        edges.push(segment(&camera, corner, other));
                    }
                }
            }
            assert_eq!(edges.len(), 9);
            for lines in [Lines::Bresenham, Lines::Wu] {
                assert_draws(&outline(&scene, &camera, lines), &edges.concat());
            }
        }
    }
}

#[test]
fn an_open_border_shows_in_front_of_another_surface_even_if_it_is_transparent() {
    let camera = Camera::looking_at(DVec3::new(0.5, 0.3, 4.0), DVec3::ZERO);
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[x, y]| DVec3::new(x, y, 0.0));
    let border: Vec<DVec2> =
        (0..4).flat_map(|k| segment(&camera, corners[k], corners[(k + 1) % 4])).collect();
    for alpha in [Alpha::Opaque, Alpha::Blend] {
        // The wall reaches beyond the picture, so it has no outline of its own.
        let mut scene = white(quad(Vec3::new(-20.0, -20.0, -1.0), Vec3::X * 40.0, Vec3::Y * 40.0));
        let sheet = quad(Vec3::new(-1.0, -1.0, 0.0), Vec3::X * 2.0, Vec3::Y * 2.0);
        scene.add(sheet, DAffine3::IDENTITY, Material { alpha, ..Material::default() });
        assert_draws(&outline(&scene, &camera, Lines::Wu), &border);
    }
}

#[test]
fn roughness_that_is_finer_than_a_pixel_is_left_out() {
    let camera = Camera::looking_at(DVec3::Z * 3.0, DVec3::ZERO);
    // Neighbouring triangles are tilted against each other by up to 90°.
    let rough = surface(300, 300, |uv: Vec2| {
        let noise =
            crate::scene::weld::hash64(u64::from(uv.x.to_bits()) << 32 | u64::from(uv.y.to_bits())) % 100;
        (uv * 2.0 - 1.0).extend(noise as f32 * 6e-5)
    });
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[x, y]| DVec3::new(x, y, 0.0));
    let border: Vec<DVec2> =
        (0..4).flat_map(|k| segment(&camera, corners[k], corners[(k + 1) % 4])).collect();
    assert_draws(&outline(&white(rough), &camera, Lines::Wu), &border);
}

#[test]
fn bresenham_lights_whole_pixels_and_wu_shades_them() {
    let scene = builtin("knot");
    let camera = Camera::framing(&scene, 80.0 / 46.0);
    let partly_covered = |lines: Lines| {
        let frame = outline(&scene, &camera, lines);
        frame.pixels.iter().filter(|pixel| (1..255).contains(&pixel[3])).count()
    };
    assert_eq!(partly_covered(Lines::Bresenham), 0);
    assert!(partly_covered(Lines::Wu) > 300);
}

#[test]
fn threads_and_earlier_frames_change_nothing() {
    let scene = builtin("rocket");
    let camera = Camera::framing(&scene, 80.0 / 46.0);
    let settings = Settings { draw: Draw::Outline, ..Settings::default() };
    let mut renderer = Renderer::with_threads(3);
    for (size, turn) in [((120, 70), 1.0), ((33, 200), 2.0), ((1, 1), 0.0), (SIZE, 3.0)] {
        renderer.render(&scene, &camera.turned(turn), &settings, &mut Frame::new(size.0, size.1));
    }
    let mut frame = Frame::new(SIZE.0, SIZE.1);
    renderer.render(&scene, &camera, &settings, &mut frame);
    assert!(frame == outline(&scene, &camera, Lines::Wu));
}

#[test]
fn no_kind_of_antialiasing_changes_an_outline() {
    let scene = Model::builtin("cube").unwrap().scene;
    let camera = Camera::framing(&scene, 1.0);
    let expected = outline(&scene, &camera, Lines::Wu).to_text();
    for &(antialias, name) in Antialias::ALL {
        let settings = Settings { draw: Draw::Outline, lines: Lines::Wu, antialias, ..Settings::default() };
        let mut renderer = Renderer::new();
        let mut frame = Frame::new(SIZE.0, SIZE.1);
        renderer.render(&scene, &camera, &settings, &mut frame);
        assert_eq!(frame.to_text(), expected, "{name}");
    }
}
