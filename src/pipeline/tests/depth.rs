//! Depth formats, the painter's algorithm and polygon offset.

use glam::{DVec3, Vec3};

use crate::scene::shapes::quad;
use crate::testing::*;
use crate::*;

/// The distance that the z-buffer holds for a wall.
fn stored(distance: f64, depth_format: DepthFormat, projection: Projection) -> f64 {
    let mut scene = white(quad(Vec3::new(-1e4, -1e4, 0.0), Vec3::X * 3e4, Vec3::Y * 3e4));
    scene.instances[0].transform.translation.z = -distance;
    let camera = Camera {
        near: Some(0.1),
        far: Some(1000.0),
        projection,
        ..Camera::looking_at(DVec3::ZERO, DVec3::NEG_Z)
    };
    let mut renderer = Renderer::new();
    renderer.render(&scene, &camera, &Settings { depth_format, ..plain() }, &mut Frame::new(1, 1));
    renderer.distances()[0].into()
}

/// Moves a wall through twenty `expected` steps, and measures the least step that it makes.
fn resolution(distance: f64, expected: f64, format: DepthFormat, projection: Projection) -> f64 {
    let mut values: Vec<f64> = (0..80)
        .map(|step| stored(distance + expected * f64::from(step - 40) / 4.0, format, projection))
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min)
}

#[test]
fn resolution_follows_the_formula_for_each_format() {
    let perspective =
        |distance: f64, bits: f64| distance * distance * (1000.0 - 0.1) / (1000.0 * 0.1 * libm::exp2(bits));
    let cases = [
        (DepthFormat::Fixed16, 5.0, perspective(5.0, 16.0)),
        (DepthFormat::Fixed16, 50.0, perspective(50.0, 16.0)),
        (DepthFormat::Fixed24, 50.0, perspective(50.0, 24.0)),
        (DepthFormat::Fixed24, 500.0, perspective(500.0, 24.0)),
        // Just below 1 a float has steps of 2⁻²⁴.
        (DepthFormat::Float, 500.0, perspective(500.0, 24.0)),
    ];
    for (format, distance, expected) in cases {
        let measured = resolution(distance, expected, format, Projection::default());
        assert!(
            (measured / expected - 1.0).abs() < 0.2,
            "{format:?} at {distance}: {measured}, not {expected}"
        );
    }
    let (even, orthographic) = (999.9 / 65535.0, Projection::Orthographic { height: 2.0 });
    for distance in [5.0, 500.0] {
        assert!((resolution(distance, even, DepthFormat::Fixed16, orthographic) / even - 1.0).abs() < 0.01);
        // Reversed, the step is a few parts in 2²⁴ of the distance itself.
        let step = distance / libm::exp2(24.0);
        assert!(resolution(distance, step, DepthFormat::Reversed, Projection::default()) <= 2.0 * step);
    }
}

fn yellow_pixels(name: &'static str, flags: &str) -> usize {
    let (frame, _) = demo(name, &format!("--shade unlit --aa none {flags}"), (120, 50));
    frame.pixels.iter().filter(|pixel| pixel[0] > 200).count()
}

#[test]
fn z_fighting_appears_and_each_remedy_ends_it() {
    let whole = yellow_pixels("billboards", "");
    assert!(yellow_pixels("billboards", "--depth 16") < whole * 2 / 3);
    assert!(yellow_pixels("billboards", "--depth float --near 0.00001") < whole * 9 / 10);
    for remedy in ["--depth 24", "--depth 16 --near 5", "--near 0.00001"] {
        assert_eq!(yellow_pixels("billboards", remedy), whole, "{remedy}");
    }
    let whole = yellow_pixels("decal", "--polygon-offset 100");
    for &(_, format) in DepthFormat::ALL {
        assert!(yellow_pixels("decal", &format!("--depth {format}")) < whole * 9 / 10);
        assert_eq!(yellow_pixels("decal", &format!("--depth {format} --polygon-offset 1")), whole);
    }
}

#[test]
fn the_painter_is_right_for_separate_things_and_wrong_for_crossing_and_cyclic_ones() {
    let differs = |name, flags: &str| {
        demo(name, flags, (120, 50)).0 != demo(name, &format!("{flags} --painter"), (120, 50)).0
    };
    assert!(!differs("billboards", "--eye -1,2,8") && !differs("cube", ""));
    assert!(differs("crossing", "--scissor 0,0,60,50") && differs("crossing", "--scissor 64,0,56,50"));
}

#[test]
fn fog_leaves_half_at_its_distance_and_a_sixteenth_at_twice_that() {
    let wall = white(quad(Vec3::splat(-9.0).with_z(0.0), Vec3::X * 20.0, Vec3::Y * 20.0));
    let red = |fog: f64| {
        render(&wall, &pixel_camera(1, 1), &Settings { fog: Some(fog), ..plain() }, (1, 1)).0.pixel(0, 0)[0]
    };
    assert!(red(10.0).abs_diff(188) <= 1 && red(5.0).abs_diff(71) <= 1);
}
