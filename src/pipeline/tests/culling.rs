//! Culling, and that neither it nor threads nor SIMD instructions ever change the picture.

use std::sync::{Arc, LazyLock};

use glam::{DAffine3, DVec3};
use insta::assert_snapshot;
use proptest::prelude::*;

use crate::pipeline::FrameInput;
use crate::pipeline::setup::Observer;
use crate::simd::available_levels;
use crate::testing::*;
use crate::*;

/// Models in rows, some of them mirrored, stretched or in the very same place.
static CROWD: LazyLock<Scene> = LazyLock::new(|| {
    let models = ["knot", "rocket", "planet", "cube"].map(builtin);
    let mut crowd = Scene::default();
    for index in 0..40 {
        let (model, place) = (&models[index % 4], index % 35);
        let stretch = DVec3::new(if index % 3 == 0 { -1.0 } else { 1.0 }, 1.0 + (index % 2) as f64, 1.0);
        let position = DVec3::new((place % 5) as f64 - 2.0, 0.0, (place / 5) as f64 - 3.0) * 3.0;
        crowd.instances.push(Instance {
            mesh: Arc::clone(&model.instances[0].mesh),
            transform: DAffine3::from_translation(position) * DAffine3::from_scale(stretch),
            first_material: crowd.materials.len(),
        });
        crowd.materials.extend(model.materials.clone());
    }
    crowd
});

fn any_of<T: Choice + std::fmt::Debug>() -> impl Strategy<Value = T> {
    prop::sample::select(T::ALL).prop_map(|(value, _)| value)
}

proptest! {
    #![proptest_config(cases(20))]

    #[test]
    fn the_picture_is_the_same_whatever_the_threads_lanes_and_culling(
        eye in [-12f64..12.0, -2.0..5.0, -12.0..12.0],
        is_orthographic in prop::bool::weighted(0.2),
        (draw, cull, shade) in (prop_oneof![Just(Draw::Fill), any_of()], any_of(), any_of()),
        (antialias, lines, filter) in (any_of(), any_of(), any_of()),
        (depth_format, alpha, light_kind) in (any_of(), prop::option::weighted(0.3, any_of()), any_of()),
        [shadows, deferred, painter, ground] in [0.3; 4].map(prop::bool::weighted),
    ) {
        let mut camera = Camera::looking_at(eye.into(), DVec3::new(0.3, 0.1, 0.2));
        if is_orthographic {
            camera.projection = Projection::Orthographic { height: 7.0 };
        }
        let settings = Settings { draw, cull, shade, antialias, lines, filter, ..Settings::default() };
        let settings = Settings { depth_format, alpha, light_kind, shadows, deferred, painter, ground, ..settings };
        let picture = |renderer: &mut Renderer, settings: &Settings| {
            let mut frame = Frame::new(61, 37);
            let stats = renderer.render(&CROWD, &camera, settings, &mut frame);
            assert!(ground || stats.triangles_in() == CROWD.count(Topology::Triangles));
            ((frame.pixels, renderer.distances()), stats.fates)
        };
        let mut reused = Renderer::with_threads(1);
        let expected = picture(&mut reused, &settings);
        for (threads, level) in (2..).zip(available_levels()) {
            let mut renderer = Renderer::with_threads(threads);
            renderer.pipeline.setup.simd_level = level;
            prop_assert!(picture(&mut renderer, &settings) == expected, "{} threads, {:?}", threads, level);
        }
        for (frustum_cull, occlusion_cull) in [(false, true), (true, false), (false, false)] {
            let settings = Settings { frustum_cull, occlusion_cull, ..settings.clone() };
            prop_assert!(picture(&mut reused, &settings).0 == expected.0, "{:?}", settings);
        }
    }
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn the_quick_ways_to_fill_and_shade_agree_with_the_general_ones(
        eye in [-9f64..9.0, -2.0..5.0, -9.0..9.0],
        size in (1..150usize, 1..90usize),
        is_orthographic in prop::bool::weighted(0.2),
        antialias in prop::sample::select(&[Antialias::None, Antialias::Ssaa4, Antialias::Ssaa16]),
    ) {
        let mut camera = Camera { near: Some(0.5), ..Camera::looking_at(eye.into(), DVec3::new(0.3, 0.1, 0.2)) };
        if is_orthographic {
            camera.projection = Projection::Orthographic { height: 7.0 };
        }
        let quick = Settings { antialias, cull: Cull::None, ..Settings::default() };
        // Fog this thin changes no colour, and an observer that stops nothing changes no depth.
        let (general, observer) = (Settings { fog: Some(1e30), ..quick.clone() }, Observer::new(None, Default::default()));
        let inputs = [FrameInput::new(&CROWD, &camera, &quick), FrameInput { observer: Some(&observer), ..FrameInput::new(&CROWD, &camera, &general) }];
        let [quick, general] = inputs.map(|input| {
            let (mut renderer, mut frame) = (Renderer::new(), Frame::new(size.0, size.1));
            let stats = renderer.render_input(input, &mut frame);
            (frame, (renderer.distances(), stats.fates, stats.fragments, stats.shader_runs))
        });
        prop_assert!(quick.1 == general.1);
        prop_assert!(worst_difference(&quick.0, &general.0) <= 1);
    }
}

#[test]
fn each_kind_of_culling_is_counted_and_can_be_switched_off() {
    let camera = Camera::looking_at(DVec3::new(3.2, 0.5, 12.0), DVec3::new(3.0, 0.0, 0.0));
    let variants = [
        ("all", Settings { cull: Cull::Back, ..plain() }),
        ("no frustum", Settings { cull: Cull::Back, frustum_cull: false, ..plain() }),
        ("no occlusion", Settings { cull: Cull::Back, occlusion_cull: false, ..plain() }),
        ("no faces", Settings { cull: Cull::None, ..plain() }),
    ];
    let stats = variants.clone().map(|(_, settings)| render(&CROWD, &camera, &settings, (64, 48)).1);
    for (off, fate) in [(1, Fate::OutsideFrustum), (2, Fate::Occluded), (3, Fate::BackFacing)] {
        assert!(stats[0].triangles(fate) > 0 && stats[off].triangles(fate) == 0, "{fate:?}");
    }
    let head = format!("{:16}{}\n", "", variants.map(|(name, _)| format!("{name:>14}")).concat());
    let row = |&(fate, name): &(Fate, &str)| {
        format!("{name:16}{}\n", stats.each_ref().map(|s| format!("{:14}", s.triangles(fate))).concat())
    };
    assert_snapshot!(head + &Fate::ALL.iter().map(row).collect::<String>());
}

#[test]
fn a_cube_seen_from_a_corner_shows_half_its_triangles() {
    let camera = Camera::looking_at(DVec3::splat(4.0), DVec3::ZERO);
    let (frame, stats) = render(&builtin("cube"), &camera, &plain(), (32, 32));
    assert_eq!([Fate::Drawn, Fate::BackFacing].map(|fate| stats.triangles(fate)), [6, 6]);
    assert_eq!(
        frame,
        render(&builtin("cube"), &camera, &Settings { cull: Cull::None, ..plain() }, (32, 32)).0
    );
}

#[test]
fn counter_clockwise_is_the_front_and_auto_leaves_no_hole() {
    let facing_us = [[0.0, 0.0, 0.0], [8.0, 0.0, 0.0], [0.0, 8.0, 0.0]];
    let facing_away = [facing_us[0], facing_us[2], facing_us[1]];
    let shows = |corners: [[f32; 3]; 3], cull| {
        let scene = white(geometry(Topology::Triangles, &corners));
        render(&scene, &pixel_camera(2, 2), &Settings { cull, ..plain() }, (2, 2)).0.coverage(0, 0) > 0
    };
    let modes = [Cull::Auto, Cull::Back, Cull::Front, Cull::None];
    assert_eq!(modes.map(|cull| shows(facing_us, cull)), [true, true, false, true]);
    assert_eq!(modes.map(|cull| shows(facing_away, cull)), [true, false, true, true]);
}

#[test]
fn a_mirrored_solid_keeps_its_outside() {
    let mut scene = builtin("cube");
    scene.instances[0].transform = DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    let mut renderer = Renderer::new();
    renderer.render(
        &scene,
        &Camera::looking_at(DVec3::Z * 5.0, DVec3::ZERO),
        &plain(),
        &mut Frame::new(1, 1),
    );
    assert!((renderer.distances()[0] - 4.0).abs() < 1e-4);
}

#[test]
fn a_mesh_dense_enough_to_be_culled_by_several_threads_gives_the_same_picture_and_counts() {
    let scene = white(crate::scene::shapes::sphere(600));
    let camera = Camera::looking_at(DVec3::new(0.5, 1.0, 3.0), DVec3::ZERO);
    let picture = |threads: usize, occlusion_cull: bool| {
        let settings = Settings { cull: Cull::None, occlusion_cull, ..Settings::default() };
        let mut frame = Frame::new(60, 40);
        let stats = Renderer::with_threads(threads).render(&scene, &camera, &settings, &mut frame);
        assert_eq!(stats.triangles_in(), scene.count(Topology::Triangles));
        (frame.pixels, stats.fates)
    };
    assert!(scene.count(Topology::Triangles) > 300_000);
    assert!(picture(1, true) == picture(4, true));
    assert!(picture(1, true).0 == picture(4, false).0);
}
