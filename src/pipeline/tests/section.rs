//! The section plane and its cut face, against the areas that geometry gives; and single-sided materials.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3, Vec3};

use crate::pipeline::base::Section;
use crate::pipeline::setup::CUT_FACE_COLOR;
use crate::scene::shapes::{cube, quad, sphere};
use crate::testing::*;
use crate::*;

/// The view is 4 units high, with 25 pixels to a unit.
const SIDE: usize = 100;
const PIXELS_PER_AREA: f64 = 625.0;

fn camera() -> Camera {
    Camera {
        projection: Projection::Orthographic { height: 4.0 },
        ..Camera::looking_at(DVec3::Z * 9.0, DVec3::ZERO)
    }
}

fn cut_at(z: f64) -> Settings {
    Settings {
        section: Some(Section { axis: 2, position: Some(z), removes_negative_side: false }),
        ..plain()
    }
}

/// The area of the cut face, and of everything else that is seen.
fn areas(scene: &Scene, settings: &Settings) -> [f64; 2] {
    let (frame, _) = render(scene, &camera(), settings, (SIDE, SIDE));
    let covered = frame.pixels.iter().filter(|pixel| pixel[3] > 0);
    let is_cut = |pixel: &&[u8; 4]| pixel[0] > pixel[2].saturating_add(60);
    let cut = covered.clone().filter(is_cut).count();
    [cut, covered.count() - cut].map(|pixels| pixels as f64 / PIXELS_PER_AREA)
}

#[track_caller]
fn assert_areas(found: [f64; 2], expected: [f64; 2]) {
    assert!((0..2).all(|k| (found[k] - expected[k]).abs() < 0.05), "{found:?} is not {expected:?}");
}

fn reversed(mut geometry: Geometry) -> Geometry {
    geometry.indices.reverse();
    geometry
}

#[test]
fn a_sphere_is_cut_in_a_disc() {
    const {
        assert!(CUT_FACE_COLOR >> 16 > (CUT_FACE_COLOR & 0xff) + 100, "`areas` knows the cut face by its red")
    };
    let scene = white(sphere(96));
    assert_areas(areas(&scene, &cut_at(0.6)), [PI * 0.64, PI * 0.36]);
    assert_areas(areas(&scene, &cut_at(0.0)), [PI, 0.0]);
    assert_areas(areas(&scene, &cut_at(-0.8)), [PI * 0.36, 0.0]);
    assert_areas(areas(&scene, &cut_at(-1.5)), [0.0, 0.0]);
    assert_areas(areas(&scene, &cut_at(1.5)), [0.0, PI]);
}

#[test]
fn a_cavity_stays_open_and_overlapping_or_mirrored_solids_are_filled() {
    let mut hollow = white(sphere(96));
    hollow.add(reversed(sphere(96)), DAffine3::from_scale(DVec3::splat(0.5)), Material::colored(Vec3::ONE));
    assert_areas(areas(&hollow, &cut_at(0.0)), [PI * 0.75, PI * 0.25]);

    let mut nested = white(sphere(96));
    nested.add(sphere(96), DAffine3::from_scale(DVec3::new(-1.5, 0.5, 0.5)), Material::colored(Vec3::ONE));
    let [cut, other] = areas(&nested, &cut_at(0.0));
    assert!(cut > PI + 0.3 && other < 0.02, "{cut} {other}");
}

#[test]
fn a_cut_exactly_through_a_face_is_clean() {
    let scene = white(cube());
    let half = scene.bounds().max.z;
    assert_areas(areas(&scene, &cut_at(half)), [4.0 * half * half, 0.0]);
    assert_areas(areas(&scene, &cut_at(-half)), [0.0, 0.0]);
}

#[test]
fn a_small_hole_is_bridged_but_a_sheet_and_a_room_stay_open() {
    let mut holed = sphere(96);
    let positions = holed.positions.clone();
    let is_kept = |triangle: &&[u32]| triangle.iter().all(|&index| positions[index as usize].y > -0.98);
    holed = Geometry::new(
        Topology::Triangles,
        positions.clone(),
        holed.indices.chunks(3).filter(is_kept).flatten().copied().collect(),
    );
    assert!((areas(&white(holed), &cut_at(0.0))[0] - PI).abs() < 0.06);

    let slanted = quad(Vec3::new(-1.0, -1.0, -1.0), Vec3::new(2.0, 0.0, 2.0), Vec3::Y * 2.0);
    assert_areas(areas(&white(slanted), &cut_at(0.0)), [0.0, 2.0]);
    assert_areas(areas(&white(reversed(sphere(96))), &cut_at(0.0)), [0.0, PI]);
}

#[test]
fn lines_and_points_are_cut_too() {
    let line = geometry(Topology::Lines, &[[-1.0, 0.02, -1.0], [1.0, 0.02, 3.0]]);
    let length = areas(&white(line), &Settings { lines: Lines::Bresenham, ..cut_at(0.0) })[1] * 25.0;
    assert!((length - 0.5).abs() < 0.06, "{length}");

    let points = geometry(Topology::Points, &[[0.0, 0.0, -1.0], [1.0, 0.0, 1.0], [0.0, 1.0, 2.0]]);
    assert_eq!(
        areas(&white(points), &Settings { point_size: Some(1), ..cut_at(0.0) })[1],
        1.0 / PIXELS_PER_AREA
    );
}

#[test]
fn auto_culling_hides_the_back_of_each_single_sided_material() {
    let single = Material { is_single_sided: true, ..Material::colored(Vec3::ONE) };
    let double = Material { is_double_sided: true, ..Material::colored(Vec3::ONE) };
    // Two triangles that face +z, of areas 0.5 and 2, in one mesh.
    let corners = [
        [-1.5, 0.0, 0.0],
        [-0.5, 0.0, 0.0],
        [-1.5, 1.0, 0.0],
        [-0.3, -1.0, 0.0],
        [1.7, -1.0, 0.0],
        [-0.3, 1.0, 0.0],
    ];
    let mut pair = geometry(Topology::Triangles, &corners);
    pair.materials = vec![0, 1];
    let facing = DAffine3::IDENTITY;
    let turned_away = DAffine3::from_scale(DVec3::new(-1.0, 1.0, -1.0));
    let mirrored = DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    let mirrored_away = DAffine3::from_scale(DVec3::new(1.0, 1.0, -1.0));
    for (second, area_from_behind) in [(double, 2.0), (single.clone(), 0.0)] {
        for (transform, area) in [
            (facing, 2.5),
            (mirrored, 2.5),
            (turned_away, area_from_behind),
            (mirrored_away, area_from_behind),
        ] {
            let mut scene = Scene::default();
            scene.add(pair.clone(), transform, single.clone());
            scene.materials.push(second.clone());
            for (cull, area) in [(Cull::Auto, area), (Cull::None, 2.5)] {
                let found = areas(&scene, &Settings { cull, ..plain() })[1];
                assert!((found - area).abs() < 0.12, "{found} is not {area}");
            }
        }
    }
}
