//! Line clipping, the two line algorithms, and the draw modes.

use glam::{DVec3, DVec4, IVec2, Vec2, Vec3};
use insta::assert_snapshot;
use proptest::prelude::*;

use crate::pipeline::lines::clip::{cohen_sutherland, liang_barsky};
use crate::pipeline::lines::{bresenham, wu};
use crate::pipeline::setup::ClipVolume;
use crate::testing::*;
use crate::*;

const CUBE: ClipVolume = ClipVolume { sides: Vec2::ONE, near_z: -1.0, far_z: 1.0 };

fn clip_point() -> impl Strategy<Value = DVec4> {
    [-3f64..3.0, -3.0..3.0, -3.0..3.0, -1.0..3.0].prop_map(DVec4::from)
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn the_two_clippers_agree_and_keep_just_what_is_inside(from in clip_point(), to in clip_point(), t in 0f64..1.0) {
        let kept = liang_barsky(from, to, &CUBE, |_| {});
        match (kept, cohen_sutherland(from, to, &CUBE, |_| {})) {
            (Some(a), Some(b)) => prop_assert!((a[0] - b[0]).abs() + (a[1] - b[1]).abs() < 1e-12, "{:?} {:?}", a, b),
            (a, b) => prop_assert_eq!(a, b),
        }
        let point = from.lerp(to, t);
        let is_inside = point.truncate().abs().max_element() <= point.w;
        prop_assert_eq!(kept.is_some_and(|[enter, leave]| (enter..=leave).contains(&t)), is_inside);
    }

    #[test]
    fn wu_weights_sum_to_one_and_centre_on_the_line(from in (-40f32..40.0, -40f32..40.0), to in (-40f32..40.0, -40f32..40.0)) {
        let (from, to) = (Vec2::from(from), Vec2::from(to));
        for wu::Pair { at, weights } in wu::line(from, to) {
            prop_assert!((weights[0] + weights[1] - 1.0).abs() < 1e-6 && weights.iter().all(|w| *w >= 0.0));
            let center = at[0].as_vec2() * weights[0] + at[1].as_vec2() * weights[1] + 0.5;
            prop_assert!((center - from).perp_dot((to - from).normalize()).abs() < 1e-3);
        }
    }
}

#[test]
fn bresenham_stays_within_half_a_pixel_in_every_octant() {
    let from = IVec2::new(3, -2);
    for run in (-20..=20).flat_map(|x| (-20..=20).map(move |y| IVec2::new(x, y))) {
        let points: Vec<IVec2> = bresenham::line(from, from + run).map(|step| step.at).collect();
        let major = run.abs().max_element();
        assert_eq!((points[0], points[major as usize], points.len()), (from, from + run, major as usize + 1));
        assert!(points.windows(2).all(|pair| (pair[1] - pair[0]).abs().max_element() == 1));
        // The cross product is the major length times the error along the minor axis.
        assert!(points.iter().all(|point| 2 * (point - from).perp_dot(run).abs() <= major), "{run}");
    }
}

#[test]
fn one_line_by_each_algorithm() {
    let line = white(geometry(Topology::Lines, &[[0.5, 0.5, 0.0], [12.5, 3.5, 0.0]]));
    let picture = |lines| {
        let frame = render(&line, &pixel_camera(13, 4), &Settings { lines, ..plain() }, (13, 4)).0;
        grid(13, 4, |x, y| ['.', '¼', '½', '¾', '#'][(usize::from(frame.coverage(x, y)) + 32) / 64])
    };
    assert_snapshot!(picture(Lines::Bresenham), @r"
    ...........##
    .......####..
    ...####......
    ###..........
    ");
    assert_snapshot!(picture(Lines::Wu), @r"
    .........¼½¾#
    .....¼½¾#¾½¼.
    .¼½¾#¾½¼.....
    #¾½¼.........
    ");
}

#[test]
fn a_line_goes_behind_a_surface() {
    let wall = geometry(Topology::Triangles, &[[-20.0, -20.0, 0.0], [40.0, -20.0, 0.0], [0.0, 40.0, 0.0]]);
    let line = geometry(Topology::Lines, &[[0.0, 1.5, 5.0], [10.0, 1.5, -5.0]]);
    let scene = scene_of([(wall, Material::colored(Vec3::ZERO)), (line, Material::colored(Vec3::ONE))]);
    for &(lines, _) in Lines::ALL {
        let frame = render(&scene, &pixel_camera(10, 3), &Settings { lines, ..plain() }, (10, 3)).0;
        assert_eq!(digits(&frame), "0000000000\n9999900000\n0000000000\n");
    }
}

#[test]
fn draw_modes_show_the_quads_of_a_cube_and_not_their_diagonals() {
    let camera = Camera::looking_at(DVec3::new(2.6, 2.0, 4.2), DVec3::NEG_Y * 0.15);
    let picture = |&(draw, name): &(Draw, &str)| {
        let settings = Settings { draw, lines: Lines::Bresenham, ..plain() };
        format!("{name}\n{}", digits(&render(&builtin("cube"), &camera, &settings, (26, 24)).0))
    };
    assert_snapshot!(Draw::ALL.iter().map(picture).collect::<String>());
}

#[test]
fn both_clippers_draw_the_same_wires_from_inside_a_model() {
    let camera = Camera::looking_at(DVec3::new(0.1, 0.2, 0.3), DVec3::X);
    let [a, b] = [LineClipper::LiangBarsky, LineClipper::CohenSutherland].map(|line_clipper| {
        render(&builtin("knot"), &camera, &Settings { draw: Draw::Wire, line_clipper, ..plain() }, (80, 50))
    });
    assert!(a.1.triangles(Fate::Clipped) > 0 && a.0 == b.0);
}
