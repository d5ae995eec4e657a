//! The settings for lights and shadows.

use glam::DVec2;

use crate::options::Group::Light;
use crate::options::{Kind, Setting, values};
use crate::scene::LightKind;

pub(super) const LIGHT: Setting = Setting::new(
    "light",
    Kind::Value("RIGHT,UP"),
    |options, text| {
        let degrees = DVec2::from(values::numbers(text)?);
        options.settings.light = degrees.map(|angle| angle % 360.0).as_vec2();
        Ok(())
    },
    |options| Some(format!("{},{}", options.settings.light.x, options.settings.light.y)),
)
.help(
    Light,
    "Place the main light, in degrees to the right of the camera and above it. For example, `0,0` lights \
     the model from the camera, and `90,0` lights it from the right.",
);

pub(super) const LIGHT_KIND: Setting = enumerated!("light-kind", LightKind, settings.light_kind)
    .help(Light, "Make the main light a directional light, a point light or a spotlight.")
    .values(&[
        ("directional", "Parallel rays, like sunlight"),
        ("point", "Shines from one point in all directions"),
        ("spot", "Shines from one point within a cone"),
    ])
    .menu("Kind of light")
    .key('e')
    .status_if(|options| options.settings.light_kind != LightKind::default())
    .needs("The light has no effect on an unlit surface.");

pub(super) const LIGHTS: Setting =
    optional_number!("lights", "N", lights, |text| values::within(text, 0..=4096))
        .help(Light, "Add up to 4096 coloured lights that move around the scene.")
        .menu("Moving lights")
        .when_unset("off")
        .key('E')
        .step(|options, by| {
            let count = values::next_of(&[0, 4, 32, 256], options.lights.unwrap_or(0), by);
            options.lights = (count > 0).then_some(count);
            options.play |= count > 0;
        })
        .status_if(|options| options.lights.is_some())
        .needs("The lights have no effect on an unlit surface.");

pub(super) const DEFERRED: Setting = status_switch!("deferred", settings.deferred = true)
    .help(
        Light,
        "Use deferred shading: fill a G-buffer first, then apply each light to it. This applies only to \
         `--shade phong`, and gives the same picture.",
    )
    .menu("Deferred shading")
    .key('D')
    .hint_if(|_| true, "The picture is the same. Press E for many lights, and i to compare the work.");

pub(super) const SHADOWS: Setting = status_switch!("shadows", settings.shadows = true)
    .help(Light, "Draw shadows, using a shadow map. Only the main light casts shadows.")
    .menu("Shadows")
    .key('S')
    .needs("No shadow falls on anything in view. Press U for a ground to catch one.");

pub(super) const GROUND: Setting = switch!("ground", settings.ground = true)
    .help(Light, "Draw a ground plane under the model for shadows to fall on.")
    .menu("Ground")
    .key('U')
    .needs("The ground shows under filled surfaces, when the camera is above it.");
