//! Kinds of light, deferred shading and shadows.

use glam::{DVec3, Vec2, Vec3};

use crate::color::Srgb;
use crate::scene::shapes::quad;
use crate::testing::*;
use crate::*;

fn matt() -> Material {
    Material { specular: Vec3::ZERO, ..Material::colored(Vec3::splat(0.5)) }
}

fn wall() -> (Geometry, Material) {
    (quad(Vec3::new(0.0, -16.0, 0.0), Vec3::X * 32.0, Vec3::Y * 33.0), matt())
}

fn reds(scene: &Scene, settings: Settings) -> Vec<f32> {
    let (frame, _) =
        render(scene, &pixel_camera(32, 1), &Settings { shade: Shade::Phong, ..settings }, (32, 1));
    (0..32).map(|x| Srgb::tables().decode(frame.pixel(x, 0)).x).collect()
}

/// What `light` adds along a wall.
fn added_by(light: Light) -> Vec<f32> {
    let lit_by =
        |color| reds(&Scene { lights: vec![Light { color, ..light }], ..scene_of([wall()]) }, plain());
    lit_by(light.color).into_iter().zip(lit_by(Vec3::ZERO)).map(|(lit, dark)| lit - dark).collect()
}

#[test]
fn each_kind_of_light_falls_off_as_described() {
    assert!((added_by(Light::directional(DVec3::new(0.0, 0.6, -0.8), Vec3::ONE))[9] - 0.4).abs() < 0.005);

    let above = DVec3::new(0.5, 0.5, 4.0);
    let point = added_by(Light::point(above, 10.0, Vec3::ONE));
    // Three along and four up is five away: a cosine of 0.8, and (1 − 0.25)² of the light.
    assert!((point[3] - 0.5 * 0.8 * 0.5625).abs() < 0.005 && point[8] > 0.0 && point[10] == 0.0, "{point:?}");

    let spot = added_by(Light::spot(above, DVec3::NEG_Z, 10.0, 40.0, Vec3::ONE));
    assert!(spot[..3] == point[..3] && spot[3] > 0.0 && spot[4] == 0.0, "{spot:?}");
}

#[test]
fn deferred_equals_forward_for_far_fewer_light_runs() {
    let variants = [
        "",
        "--aa msaa4 --time 3",
        "--shadows --light-kind spot",
        "--ortho 14 --aa none",
        "--eye 1,0.5,2 --fov 100 --draw overlay",
    ];
    for flags in variants {
        let (source, mut options) =
            (crate::app::Source::Builtin("lights"), crate::options::Options::default());
        options.apply(&format!("{} {flags}", source.flags())).unwrap();
        let loaded = crate::app::LoadedModel::load(&source, &options, &Default::default()).unwrap();
        let [deferred, forward] = [true, false].map(|deferred| {
            let settings = Settings { deferred, ..options.settings.clone() };
            render(&loaded.model.scene, &loaded.camera(&options, 2.0), &settings, (96, 48))
        });
        assert_eq!(loaded.model.scene.lights.len(), 256);
        assert!(worst_difference(&deferred.0, &forward.0) <= 1, "{flags}");
        assert!(flags.contains("overlay") || 5 * deferred.1.light_runs < forward.1.light_runs, "{flags}");
    }
}

#[test]
fn a_shadow_falls_where_the_light_is_blocked_and_nowhere_else() {
    // Lit from 45° to the left, a bar from 4 to 8 and 6 in front shades the wall from 10 to 14.
    let bar = (quad(Vec3::new(4.0, -9.0, 6.0), Vec3::X * 4.0, Vec3::Y * 18.0), matt());
    let scene = scene_of([wall(), bar]);
    for deferred in [false, true] {
        let [lit, shadowed] = [false, true].map(|shadows| {
            reds(&scene, Settings { shadows, deferred, light: Vec2::new(-45.0, 0.0), ..plain() })
        });
        let share = |x: usize| shadowed[x] / lit[x];
        assert!(
            (0..9).chain(15..32).all(|x| share(x) == 1.0) && (10..13).all(|x| share(x) < 0.3),
            "{shadowed:?}"
        );
    }
}

#[test]
fn the_ground_catches_the_shadow_and_is_gone_from_below() {
    let covered =
        |flags: &str| demo("cube", flags, (60, 40)).0.pixels.iter().filter(|pixel| pixel[3] > 0).count();
    assert!(covered("--ground") > covered("") && covered("--ground --eye 3,-3,5") == covered("--eye 3,-3,5"));
    assert!(
        worst_difference(
            &demo("cube", "--ground", (60, 40)).0,
            &demo("cube", "--ground --shadows", (60, 40)).0
        ) > 30
    );
}
