//! Fill, clipping and depth.

use glam::{DVec3, DVec4, IVec2, Vec2, Vec3};
use insta::assert_snapshot;
use proptest::prelude::*;

use crate::pipeline::base::edge_function;
use crate::pipeline::geometry::clip::clip_triangle;
use crate::pipeline::raster::scanline::scan;
use crate::pipeline::setup::ClipVolume;
use crate::testing::*;
use crate::*;

/// A grid of `side` × `side` quads over the unit square. Its inner vertices are moved by `jitter`.
fn tiling(side: usize, jitter: &[(f32, f32)], place: impl Fn(Vec2) -> Vec3) -> Scene {
    let position = |index: usize| {
        let (x, y) = (index % (side + 1), index / (side + 1));
        let shift =
            if x % side == 0 || y % side == 0 { Vec2::ZERO } else { jitter[index % jitter.len()].into() };
        place((Vec2::new(x as f32, y as f32) + shift) / side as f32)
    };
    let quad = |index: usize| {
        let (a, up) = ((index / side * (side + 1) + index % side) as u32, side as u32 + 1);
        [a, a + 1, a + up + 1, a, a + up + 1, a + up]
    };
    let positions = (0..(side + 1).pow(2)).map(position).collect();
    white(Geometry::new(Topology::Triangles, positions, (0..side * side).flat_map(quad).collect()))
}

fn jitter() -> impl Strategy<Value = Vec<(f32, f32)>> {
    prop::collection::vec((-0.15f32..0.15, -0.15f32..0.15), 53)
}

/// With every sample covered and as many fragments as samples, none is covered twice.
fn assert_covered_once(scene: &Scene, camera: &Camera, size: (usize, usize)) -> Stats {
    let settings = Settings { cull: Cull::None, occlusion_cull: false, ..plain() };
    let (frame, stats) = render(scene, camera, &settings, size);
    assert!(frame.pixels.iter().all(|pixel| pixel[3] == 255), "a hole:\n{}", digits(&frame));
    assert_eq!(stats.fragments, stats.samples);
    stats
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_tiling_covers_each_sample_once(side in 1usize..70, jitter in jitter()) {
        let scene = tiling(side, &jitter, |p| (p * Vec2::new(40.0, 32.0)).extend(0.0));
        assert_covered_once(&scene, &pixel_camera(40, 32), (40, 32));
    }

    #[test]
    fn so_does_one_whose_corners_lie_on_samples(side in 1usize..12, jitter in jitter()) {
        let scene = tiling(side, &jitter, |p| ((p * 34.0 - 1.0) * 2.0).round().extend(0.0) / 2.0);
        assert_covered_once(&scene, &pixel_camera(32, 32), (32, 32));
    }

    #[test]
    fn so_does_one_of_tiny_triangles_with_edges_through_samples(step in prop::sample::select(vec![0.5f32, 1.0, 1.5])) {
        let scene = tiling(64, &[(0.0, 0.0)], |p| (p * 64.0 * step - 0.5).extend(0.0));
        assert_covered_once(&scene, &pixel_camera(24, 24), (24, 24));
    }

    #[test]
    fn so_does_one_that_is_clipped(side in 1usize..9, jitter in jitter(), slope in -0.8f32..0.8, size in 50f32..5e4) {
        // A tilted wall that reaches behind the eye and far beyond the guard band.
        let scene = tiling(side, &jitter, |p| {
            let p = (p - 0.47) * size;
            p.extend(p.y * slope + p.x * 0.3 - 1.0)
        });
        let camera = Camera { near: Some(0.1), ..Camera::looking_at(DVec3::ZERO, DVec3::NEG_Z) };
        let stats = assert_covered_once(&scene, &camera, (48, 32));
        prop_assert!(side > 2 || stats.triangles(Fate::Clipped) > 0);
    }

    #[test]
    fn from_inside_a_closed_box_there_is_no_hole(eye in [-0.9f64..0.9, -0.9..0.9, -0.9..0.9], yaw in 0f64..6.3, pitch in -1.5f64..1.5) {
        let eye = DVec3::from(eye);
        let camera = Camera::looking_at(eye, eye + Up::Y.direction(yaw, pitch));
        assert_covered_once(&builtin("cube"), &camera, (48, 32));
        // The default must not cull the backs, which are all there is to see.
        let (frame, _) = render(&builtin("cube"), &camera, &plain(), (12, 8));
        prop_assert!(frame.pixels.iter().all(|pixel| pixel[3] == 255));
    }
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn the_scanline_fill_agrees_with_the_edge_functions(corners in [(-6..30, -6..30), (-6..30, -6..30), (-6..30, -6..30)], unit in 127..=128) {
        let [a, b, c] = corners.map(|corner| IVec2::from(corner) * unit);
        let [a, b, c] = if edge_function(a, b, c) < 0 { [a, c, b] } else { [a, b, c] };
        let mut filled = [[false; 12]; 12];
        scan([a, b, c], 0..12, 0..12, |row, columns| columns.for_each(|column| filled[row as usize][column as usize] = true));
        for (x, y) in (0..144).map(|index| (index % 12, index / 12)) {
            let inside = [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| {
                let is_top_left = to.y < from.y || to.y == from.y && to.x > from.x;
                edge_function(from, to, IVec2::new(x, y) * 256 + 128) + i64::from(is_top_left) > 0
            });
            prop_assert_eq!(filled[y as usize][x as usize], inside, "at {}, {}", x, y);
        }
    }
}

#[test]
fn a_shared_edge_goes_to_the_triangle_that_has_it_on_its_top_or_left() {
    // A square whose sides and diagonal all run through samples.
    let [a, b, c, d] = [(1, 1), (6, 1), (6, 6), (1, 6)].map(|corner| IVec2::from(corner) * 256 + 128);
    let mut owners = [['.'; 8]; 8];
    for (name, triangle) in [('A', [a, b, c]), ('b', [a, c, d])] {
        scan(triangle, 0..8, 0..8, |row, columns| {
            columns.for_each(|column| owners[row as usize][column as usize] = name)
        });
    }
    assert_snapshot!(grid(8, 8, |x, y| owners[y][x]), @r"
    ........
    .AAAAA..
    .bAAAA..
    .bbAAA..
    .bbbAA..
    .bbbbA..
    ........
    ........
    ");
}

#[test]
fn cutting_off_a_corner_leaves_a_quad_with_interpolated_weights() {
    let volume = ClipVolume { sides: Vec2::ONE, near_z: -1.0, far_z: 1.0 };
    let triangle = [[0.0, 0.0], [4.0, 0.0], [0.0, 1.0]].map(|[x, y]| DVec4::new(x, y, 0.0, 1.0));
    let polygon = clip_triangle(triangle, &volume, 0b11_1111);
    let corners: Vec<String> = polygon
        .corners()
        .iter()
        .map(|c| format!("at {} weights {}", c.clip.truncate(), c.barycentric))
        .collect();
    assert_snapshot!(corners.join("\n"), @r"
    at [0, 0, 0] weights [1, 0, 0]
    at [1, 0, 0] weights [0.75, 0.25, 0]
    at [1, 0.75, 0] weights [0, 0.25, 0.75]
    at [0, 1, 0] weights [0, 0, 1]
    ");
}

#[test]
fn the_near_and_far_planes_cut_a_slope_where_it_crosses_them() {
    // The distance from the eye is 10 − x.
    let slope = white(geometry(Topology::Triangles, &[[0.0, 0.0, 0.0], [9.0, 0.0, 9.0], [0.0, 6.0, 0.0]]));
    let camera = Camera { near: Some(4.0), far: Some(8.0), ..pixel_camera(9, 6) };
    assert_snapshot!(digits(&render(&slope, &camera, &plain(), (9, 6)).0), @r"
    .........
    .........
    ..99.....
    ..999....
    ..9999...
    ..9999...
    ");
}

#[test]
fn crossing_triangles_each_show_where_they_are_nearer() {
    let slope = |left: f32, right: f32| {
        geometry(Topology::Triangles, &[[0.0, -9.0, left], [12.0, 2.0, right], [0.0, 13.0, left]])
    };
    let scene = scene_of([
        (slope(2.0, -2.0), Material::colored(Vec3::ONE)),
        (slope(-2.0, 2.0), Material::colored(Vec3::ZERO)),
    ]);
    assert_snapshot!(digits(&render(&scene, &pixel_camera(12, 4), &plain(), (12, 4)).0), @r"
    9999990000..
    99999900000.
    99999900000.
    9999990000..
    ");
}

#[test]
fn distances_are_those_of_the_rays_that_hit_a_floor() {
    let floor = white(geometry(
        Topology::Triangles,
        &[[-900.0, -1.0, 50.0], [900.0, -1.0, 50.0], [0.0, -1.0, -900.0]],
    ));
    let camera = Camera {
        projection: Projection::Perspective { fov: 90.0 },
        ..Camera::looking_at(DVec3::ZERO, DVec3::NEG_Z)
    };
    let mut renderer = Renderer::new();
    renderer.render(&floor, &camera, &plain(), &mut Frame::new(16, 16));
    for (row, distances) in renderer.distances().chunks(16).enumerate() {
        let descent = (row as f32 + 0.5 - 8.0) / 8.0;
        let is_right = |&distance: &f32| {
            if descent < 0.0 { distance == f32::INFINITY } else { (distance * descent - 1.0).abs() < 5e-3 }
        };
        assert!(distances.iter().all(is_right), "row {row}: {distances:?}");
    }
}

#[test]
fn supersampling_measures_coverage_in_linear_light() {
    let left_of =
        |x: f32| white(geometry(Topology::Triangles, &[[x, -9.0, 0.0], [x, 9.0, 0.0], [-9.0, 0.0, 0.0]]));
    let pixel = |x: f32, antialias| {
        render(&left_of(x), &pixel_camera(1, 1), &Settings { antialias, ..plain() }, (1, 1)).0.pixels[0]
    };
    assert_eq!(pixel(0.45, Antialias::None), [0; 4]);
    assert_eq!(pixel(0.45, Antialias::Ssaa4), [188, 188, 188, 128]);
    assert_eq!(pixel(0.3, Antialias::Ssaa16), [137, 137, 137, 64]);
}

#[test]
fn supersampled_edges() {
    let triangle =
        white(geometry(Topology::Triangles, &[[0.5, 0.5, 0.0], [15.5, 2.0, 0.0], [5.0, 5.5, 0.0]]));
    let picture = |&(antialias, name): &(Antialias, &str)| {
        format!(
            "{name}\n{}",
            digits(&render(&triangle, &pixel_camera(16, 6), &Settings { antialias, ..plain() }, (16, 6)).0)
        )
    };
    assert_snapshot!(Antialias::ALL.iter().map(picture).collect::<String>());
}

#[test]
fn odd_sizes_and_empty_scenes_are_drawn() {
    for size in [(0, 0), (1, 1), (1, 300), (300, 1), (7, 9)] {
        for scene in [Scene::default(), builtin("rocket"), white(Geometry::default())] {
            let (frame, stats) = render(&scene, &Camera::framing(&scene, 1.0), &Settings::default(), size);
            assert_eq!((frame.pixels.len() as u64 * 4, frame.width()), (stats.samples, size.0));
        }
    }
}
