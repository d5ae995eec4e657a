//! Alpha, the scissor, texture addressing, and the pictures of what the pipeline knows.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};
use insta::assert_snapshot;

use crate::color::Srgb;
use crate::scene::shapes::quad;
use crate::testing::*;
use crate::*;

fn sheet(z: f32) -> Geometry {
    quad(Vec3::Z * z, Vec3::X * 8.0, Vec3::Y * 2.0)
}

fn tinted(color: Vec4, alpha: Alpha) -> Material {
    Material { color, alpha, ..Material::default() }
}

fn row(scene: &Scene, settings: &Settings) -> Vec<Vec3> {
    let (frame, _) = render(scene, &pixel_camera(8, 2), settings, (8, 2));
    (0..8).map(|x| Srgb::tables().decode(frame.pixel(x, 0))).collect()
}

#[test]
fn blending_is_the_over_operator_from_back_to_front_in_any_order() {
    let (near, middle, far) =
        (Vec4::new(1.0, 0.0, 0.0, 0.5), Vec4::new(0.0, 1.0, 0.0, 0.25), Vec4::new(0.0, 0.0, 0.8, 1.0));
    let hidden = (sheet(-1.0), tinted(Vec4::ONE, Alpha::Blend));
    let mut parts = [
        (sheet(2.0), tinted(near, Alpha::Blend)),
        (sheet(1.0), tinted(middle, Alpha::Blend)),
        (sheet(0.0), tinted(far, Alpha::Opaque)),
        hidden,
    ];
    for _ in 0..4 {
        parts.rotate_left(1);
        for &(antialias, _) in Antialias::ALL.iter().filter(|(mode, _)| *mode != Antialias::Taa) {
            let colors = row(&scene_of(parts.clone()), &Settings { antialias, ..plain() });
            assert!(
                colors.iter().all(|color| color.abs_diff_eq(Vec3::new(0.5, 0.125, 0.3), 0.005)),
                "{colors:?}"
            );
        }
    }
}

#[test]
fn additive_surfaces_add_to_each_other_and_to_the_background() {
    let glow = |z| (sheet(z), tinted(Vec4::new(0.4, 0.2, 0.0, 0.5), Alpha::Add));
    let settings = Settings { background: Background::Flat([0, 0, 255]), ..plain() };
    assert!(
        row(&scene_of([glow(0.0), glow(1.0)]), &settings)[3].abs_diff_eq(Vec3::new(0.4, 0.2, 1.0), 0.005)
    );
}

#[test]
fn a_line_behind_glass_is_tinted_and_one_in_front_is_not() {
    let line = |x: f32, z: f32| {
        (geometry(Topology::Lines, &[[x, 1.5, z], [x + 3.9, 1.5, z]]), Material::colored(Vec3::X))
    };
    let colors = row(
        &scene_of([
            line(0.0, -3.0),
            line(4.0, 3.0),
            (sheet(0.0), tinted(Vec4::new(0.0, 1.0, 0.0, 0.5), Alpha::Blend)),
        ]),
        &plain(),
    );
    assert!(colors[1].abs_diff_eq(Vec3::new(0.5, 0.5, 0.0), 0.005) && colors[6] == Vec3::X, "{colors:?}");
}

#[test]
fn the_alpha_test_cuts_holes_in_colour_and_in_depth() {
    let fading = sheet(1.0).with_colors([0.0, 1.0, 0.0, 1.0].map(|alpha| Vec4::ONE.with_w(alpha)).to_vec());
    let scene = scene_of([
        (fading, Material { alpha_cutoff: 0.25, ..tinted(Vec4::ONE, Alpha::Test) }),
        (sheet(0.0), tinted(Vec4::W, Alpha::Opaque)),
    ]);
    let (mut renderer, mut frame) = (Renderer::new(), Frame::new(8, 2));
    renderer.render(&scene, &pixel_camera(8, 2), &plain(), &mut frame);
    assert_eq!(digits(&frame), "00999999\n00999999\n");
    assert_eq!(
        renderer.distances()[1..3].iter().map(|distance| distance.round()).collect::<Vec<_>>(),
        [10.0, 9.0]
    );
}

#[test]
fn the_scissor_leaves_the_picture_inside_it_and_nothing_outside() {
    for flags in ["", "--draw wire --aa none", "--draw overlay --aa msaa4", "--alpha blend"] {
        let [whole, cut] = ["", "--scissor 11,7,16,9"]
            .map(|scissor| demo("knot", &format!("{flags} {scissor}"), (40, 30)).0);
        for (x, y) in (0..1200).map(|index| (index % 40, index / 40)) {
            let is_inside = (11..27).contains(&x) && (7..16).contains(&y);
            assert!(
                if is_inside { cut.pixel(x, y) == whole.pixel(x, y) } else { cut.coverage(x, y) == 0 },
                "{flags} at {x}, {y}"
            );
        }
    }
}

fn with_texture(texture: Texture, color: f32) -> Scene {
    let uv_transform = Affine2::from_scale_angle_translation(Vec2::splat(4.0), 0.0, Vec2::NEG_ONE);
    scene_of([(
        sheet(0.0),
        Material { texture: Some(Arc::new(texture)), uv_transform, ..Material::colored(Vec3::splat(color)) },
    )])
}

#[test]
fn the_wrap_modes() {
    let scene = with_texture(Texture::from_fn(2, 1, |x, _| [255 * x as u8; 4]), 1.0);
    let bits = |wrap| {
        row(&scene, &Settings { wrap: Some(wrap), filter: Filter::Nearest, ..plain() })
            .iter()
            .map(|c| c.x.to_string())
            .collect::<String>()
    };
    assert_eq!([Wrap::Repeat, Wrap::Clamp, Wrap::Mirror].map(bits), ["01010101", "00011111", "10011001"]);
}

#[test]
fn only_float_texels_hold_more_than_white() {
    let scene = with_texture(Texture::from_linear_fn(1, 1, |_, _| Vec4::splat(5.0)), 0.1);
    let red = |texels| row(&scene, &Settings { texels, ..plain() })[0].x;
    assert!((red(None) - 0.5).abs() < 0.005 && (red(Some(Texels::Bytes)) - 0.1).abs() < 0.002);
}

#[test]
fn affine_interpolation_is_wrong_only_under_perspective() {
    let difference = |flags: &str| {
        worst_difference(
            &demo("board", flags, (40, 30)).0,
            &demo("board", &format!("{flags} --affine"), (40, 30)).0,
        )
    };
    assert!(difference("") > 100 && difference("--ortho 3") == 0);
}

#[test]
fn each_view_shows_its_quantity() {
    let center = |name, flags: &str| demo(name, &format!("--aa none {flags}"), (41, 31)).0.pixel(20, 15);
    let head_on = "--eye 0.3,0.1,5 --target 0.3,0.1,0";
    assert_eq!(
        center("cube", &format!("{head_on} --show normals")),
        center("cube", &format!("{head_on} --show g-normal"))
    );
    assert!(matches!(center("cube", &format!("{head_on} --show normals")), [127..=128, 127..=128, 255]));
    assert_eq!(center("cube", &format!("{head_on} --show depth")), [255; 3]);
    assert_eq!(
        center("cube", &format!("{head_on} --show g-diffuse")),
        center("cube", &format!("{head_on} --shade unlit"))
    );
    assert_eq!(center("cube", &format!("{head_on} --show overdraw --cull none")), [0x1e, 0x8f, 0xc4]);
    // 128 texels over 2 units, seen at 31 pixels to 3.875 units, are 8 to a pixel: level 3.
    let from_above = "--eye 0.5,5,0 --target 0.5,0,0 --ortho 3.875";
    assert!(matches!(center("board", &format!("{from_above} --show mip")), [0xe7..=0xe9, 0xe2..=0xe4, _]));
    assert!(matches!(center("board", &format!("{from_above} --show uvs")), [190..=192, 127..=128, _]));
    let picture = |show: &str| {
        format!(
            "{show}\n{}",
            digits(&demo("rocket", &format!("--aa none --show {show} --bvh-level 1"), (30, 20)).0)
        )
    };
    assert_snapshot!(["bvh", "clusters", "g-position", "g-specular"].map(picture).concat());
}
