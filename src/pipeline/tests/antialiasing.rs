//! Anti-aliasing and texture filtering, against pictures with 256 samples for each pixel.

use glam::{DVec3, Vec3};

use crate::color::Srgb;
use crate::pipeline::{FrameInput, Sequence};
use crate::testing::*;
use crate::*;

const SIZE: (usize, usize) = (48, 32);

/// The root of the mean squared error, in linear light. `fine` is 16 times as wide and as high.
fn error(frame: &Frame, fine: &Frame) -> f32 {
    let light = |frame: &Frame, x: usize, y: usize| Srgb::tables().decode(frame.pixel(x, y));
    let squared = (0..frame.pixels.len()).map(|index| {
        let (x, y) = (index % frame.width(), index / frame.width());
        let mean =
            (0..256).map(|sample| light(fine, 16 * x + sample % 16, 16 * y + sample / 16)).sum::<Vec3>()
                / 256.0;
        light(frame, x, y).distance_squared(mean)
    });
    (squared.sum::<f32>() / frame.pixels.len() as f32).sqrt()
}

fn errors<const N: usize>(name: &'static str, common: &str, variants: [&str; N]) -> [f32; N] {
    let common = format!("--shade unlit --background 000000 --aa none {common}");
    let fine = demo(name, &format!("{common} --filter bilinear"), (16 * SIZE.0, 16 * SIZE.1)).0;
    variants.map(|flags| error(&demo(name, &format!("{common} {flags}"), SIZE).0, &fine))
}

#[test]
fn every_mode_lowers_the_error_at_edges() {
    let modes = ["", "--aa ssaa4", "--aa ssaa16", "--aa msaa4", "--aa fxaa", "--aa taa"];
    for name in ["crossing", "cube", "triangle"] {
        let all @ [none, ssaa4, ssaa16, msaa4, fxaa, taa] = errors(name, "", modes);
        assert!(ssaa4 < 0.6 * none && msaa4 < 0.6 * none && fxaa < 0.85 * none, "{name}: {all:?}");
        assert!(ssaa16 < 0.6 * ssaa4 && taa < 0.6 * ssaa4, "{name}: {all:?}");
    }
}

#[test]
fn multisampling_has_the_coverage_of_supersampling_for_a_third_of_the_shading() {
    let [(multi, multi_stats), (sup, super_stats)] =
        ["--aa msaa4", "--aa ssaa4"].map(|flags| demo("cube", flags, (96, 64)));
    assert!(
        multi.pixels.iter().zip(&sup.pixels).all(|(a, b)| a[3] == b[3])
            && worst_difference(&multi, &sup) <= 2
    );
    assert!(
        multi_stats.samples == super_stats.samples && 3 * multi_stats.shader_runs < super_stats.shader_runs
    );
}

#[test]
fn anisotropic_filtering_beats_trilinear_on_an_oblique_floor() {
    // The horizon, an edge, is out of the picture.
    let variants = [
        "--filter nearest",
        "",
        "--filter aniso --anisotropy 1",
        "--filter aniso --anisotropy 2",
        "--filter aniso",
    ];
    let all @ [nearest, trilinear, one, two, sixteen] =
        errors("bricks", "--target 0,0,-2 --fov 14", variants);
    assert!(one == trilinear && two < one && sixteen < 0.8 * trilinear && trilinear < nearest, "{all:?}");
}

#[test]
fn taa_follows_motion_without_ghosts_and_settles_on_the_still_picture() {
    let (scene, mut renderer, mut frame) = (builtin("cube"), Renderer::new(), Frame::new(SIZE.0, SIZE.1));
    let settings = Settings { antialias: Antialias::Taa, ..plain() };
    let camera_at = |step: u8| {
        let side = DVec3::X * f64::from(step) * 0.083;
        Camera::looking_at(DVec3::new(2.0, 2.0, 6.0) + side, side)
    };
    let camera = camera_at(19);
    for step in 0..20 {
        let camera = camera_at(step);
        let input = FrameInput { sequence: Sequence::Changed, ..FrameInput::new(&scene, &camera, &settings) };
        renderer.render_input(input, &mut frame);
    }
    let fine = render(&scene, &camera, &plain(), (16 * SIZE.0, 16 * SIZE.1)).0;
    assert!(error(&frame, &fine) < error(&render(&scene, &camera, &plain(), SIZE).0, &fine));

    let mut frames = 0;
    while !renderer.is_converged(&settings) {
        let input =
            FrameInput { sequence: Sequence::Unchanged, ..FrameInput::new(&scene, &camera, &settings) };
        renderer.render_input(input, &mut frame);
        frames += 1;
    }
    assert!(frames == 16 && frame == render(&scene, &camera, &settings, SIZE).0);
}
