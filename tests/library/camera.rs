//! How the camera is placed, and numbers that must not blank the picture.

use rastty::crossterm::event::{Event, KeyCode};

use super::*;

fn cube_at(x: f64) -> Scene {
    scene_of(Geometry::cube(), DAffine3::from_translation(DVec3::X * x))
}

fn press(state: &mut SceneViewState, key: KeyCode) {
    assert!(state.orbit.handle(&Event::Key(key.into())));
}

#[test]
fn a_scene_that_arrives_late_is_framed_like_one_that_was_there_at_once() {
    let scene = cube_at(500.0);
    let expected = draw(SceneView::new(&scene), &mut SceneViewState::default());
    let no_points = scene_of(Geometry::points([]), DAffine3::IDENTITY);
    let one_point = scene_of(Geometry::points([Vec3::ONE]), DAffine3::IDENTITY);
    let empty = Scene::default();
    for earlier in [&[&empty][..], &[&no_points], &[&one_point], &[&cube_at(0.0), &empty]] {
        let mut state = SceneViewState::default();
        for scene in earlier {
            draw(SceneView::new(scene), &mut state);
        }
        assert_eq!(draw(SceneView::new(&scene), &mut state), expected);
    }
}

#[test]
fn an_empty_frame_keeps_the_users_zoom() {
    let scene = cube_at(0.0);
    let mut state = SceneViewState::default();
    draw(SceneView::new(&scene), &mut state);
    press(&mut state, KeyCode::Char('+'));
    let zoomed = draw(SceneView::new(&scene), &mut state);
    draw(SceneView::new(&Scene::default()), &mut state);
    assert_eq!(draw(SceneView::new(&scene), &mut state), zoomed);
}

#[test]
fn a_spin_before_the_first_draw_counts() {
    let scene = cube_at(0.0);
    let mut state = SceneViewState::default();
    state.orbit.spin(0.7);
    state.orbit.spin(f64::NAN);
    draw(SceneView::new(&scene), &mut state);
    assert!(state.orbit.camera().eye.abs_diff_eq(Camera::framing(&scene, 1.0).turned(-0.7).eye, 1e-9));
}

#[test]
fn reframing_keeps_the_direction_and_shows_every_corner() {
    let transform = DAffine3::from_translation(DVec3::X * 900.0) * DAffine3::from_scale(DVec3::splat(70.0));
    let distant = scene_of(Geometry::cube(), transform);
    for mut state in [SceneViewState::default(), from_above()] {
        draw(SceneView::new(&cube_at(0.0)), &mut state);
        press(&mut state, KeyCode::Left);
        press(&mut state, KeyCode::Char('+'));
        draw(SceneView::new(&distant), &mut state);
        assert_eq!(state.stats.shader_runs, 0);

        let direction = |camera: Camera| (camera.eye - camera.target).normalize();
        let before = direction(state.orbit.camera());
        state.orbit.reframe();
        draw(SceneView::new(&distant), &mut state);
        assert!(direction(state.orbit.camera()).abs_diff_eq(before, 1e-9));
        assert_eq!(state.frame().coverage(10, 10), 255);
        for corner in distant.instances[0].mesh.positions() {
            assert!(state.project(transform.transform_point3(corner.into())).is_some());
        }
    }
}

#[test]
fn planes_at_infinity_clip_nothing() {
    let scene = cube_at(0.0);
    for projection in [Projection::default(), Projection::Orthographic { height: 4.0 }] {
        let mut camera = Camera::framing(&scene, 1.0);
        camera.projection = projection;
        let expected = render(&scene, &camera, &Settings::default());
        assert_eq!(expected.coverage(12, 12), 255);
        for far in [f64::INFINITY, f64::MAX, f64::NAN] {
            for near in [None, Some(0.0), Some(f64::NEG_INFINITY)] {
                camera.near = near;
                camera.far = Some(far);
                assert_eq!(render(&scene, &camera, &Settings::default()), expected, "{camera:?}");
            }
        }
    }
}

#[test]
fn an_instance_without_a_finite_transform_is_left_out() {
    let clean = cube_at(0.0);
    let camera = Camera::framing(&clean, 1.0);
    let transforms = [
        DAffine3::NAN,
        DAffine3::from_translation(DVec3::new(f64::NAN, 0.0, 0.0)),
        DAffine3::from_translation(DVec3::new(0.0, 0.0, f64::NEG_INFINITY)),
        DAffine3::from_scale(DVec3::new(1.0, f64::INFINITY, 1.0)),
    ];
    let mut elaborate = Settings::default();
    elaborate.shadows = true;
    elaborate.ground = true;
    elaborate.grid = true;
    elaborate.draw = Draw::Overlay;
    for settings in [Settings::default(), elaborate] {
        let expected = render(&clean, &camera, &settings);
        for transform in transforms {
            let mut scene = scene_of(Geometry::sphere(), transform);
            scene.add(Geometry::cube(), DAffine3::IDENTITY, Material::colored(Vec3::ONE));
            scene.add(Geometry::line_strip([Vec3::ZERO, Vec3::ONE]), transform, Material::default());
            scene.add(Geometry::points([Vec3::ONE]), transform, Material::default());
            assert_eq!(scene.bounds(), clean.bounds());
            assert_eq!(Camera::framing(&scene, 1.0), camera);
            assert!(render(&scene, &camera, &settings) == expected, "{transform}");
        }
    }
}
