//! The lights of one frame, in view space.

use glam::{DVec3, Vec2, Vec3};

use super::physical::Environment;
use crate::pipeline::base::SampleRect;
use crate::pipeline::setup::{Context, View};
use crate::scene::{Light, LightKind, Up};
use crate::simd::{self, Floats, Vectors, *};

/// The main light's distance from the scene's centre and its range, in radii of the scene.
pub(super) const MAIN_DISTANCE: f64 = 2.0;
const MAIN_RANGE: f64 = 5.0;
/// The half-angle of the main light when it is a spotlight, in degrees.
const MAIN_SPOT_ANGLE: f64 = 17.0;

/// A light in view space.
#[derive(Clone, Copy, Debug)]
pub(super) struct ViewLight {
    pub kind: LightKind,
    pub color: Vec3,
    pub position: Vec3,
    /// The unit vector opposite to the direction in which it shines.
    pub towards_light: Vec3,
    pub range: f32,
    /// The cosine of a spotlight's half-angle.
    pub cone_cosine: f32,
}

impl ViewLight {
    fn new(light: &Light, view: &View) -> Self {
        Self {
            kind: light.kind,
            color: light.color,
            position: view.world_to_view.transform_point3(light.position).as_vec3(),
            towards_light: -view
                .world_to_view
                .transform_vector3(light.direction)
                .normalize_or_zero()
                .as_vec3(),
            range: (light.range / view.unit) as f32,
            cone_cosine: libm::cos(light.angle.to_radians()).min(0.999_999) as f32,
        }
    }

    /// The unit vector from each position to the light, and the share of the light that arrives there.
    #[inline(always)]
    pub fn incidence<S: Simd>(&self, simd: S, position: Vectors<S>) -> (Vectors<S>, Floats<S>) {
        let one = Floats::splat(simd, 1.0);
        let axis = Vectors::splat(simd, self.towards_light);
        let mut to_light = axis;
        let mut attenuation = one;
        if self.kind != LightKind::Directional {
            // The light fades to exactly nothing at its range, so deferred shading can stop there.
            let offset = Vectors::splat(simd, self.position) - position;
            let window = simd::clamp(one - offset.dot(offset) * (self.range * self.range).recip(), 0.0, 1.0);
            to_light = offset.normalize();
            attenuation = window * window;
        }
        if self.kind == LightKind::Spot {
            // The outer fifth of the cone is its soft edge.
            let sharpness = 2.8 / (1.0 - self.cone_cosine);
            attenuation *= simd::clamp((to_light.dot(axis) - self.cone_cosine) * sharpness, 0.0, 1.0);
        }
        (to_light, attenuation)
    }

    /// The samples that the light can reach, found by projecting the box around its range.
    pub fn screen_bounds(&self, view: &View) -> SampleRect {
        if self.kind == LightKind::Directional {
            return view.scissor;
        }
        let center = self.position.as_dvec3();
        let range = f64::from(self.range);
        let nearest = (-center.z - range).max(view.near);
        let farthest = -center.z + range;
        if farthest < view.near {
            return SampleRect::default();
        }
        let mut min = Vec2::MAX;
        let mut max = Vec2::MIN;
        for distance in [nearest, farthest] {
            for side in [-range, range] {
                let corner = view.to_screen((center + side).with_z(-distance));
                min = min.min(corner);
                max = max.max(corner);
            }
        }
        // The margin allows for multisampling, which shades up to half a pixel away from a sample.
        SampleRect::between((min - 2.0).as_ivec2(), (max + 3.0).as_ivec2(), view.scissor)
    }
}

/// Three-point lighting, as in a portrait studio, followed by the scene's own lights. The studio's
/// lights travel with the camera, so the side of the model that is in view is always lit.
#[derive(Default)]
pub(super) struct Lights {
    /// The main light comes first. It is the only one that casts shadows.
    pub all: Vec<ViewLight>,
    /// The ambient light on surfaces that face down, and on those that face up.
    pub ground: Vec3,
    pub sky: Vec3,
    /// What physically based materials see in place of the fill light, the rim light and the ambient light.
    pub environment: Environment,
    is_perspective: bool,
}

impl Lights {
    /// The number of the studio's lights, which come before those of the scene.
    pub const STUDIO_COUNT: usize = 3;

    pub fn of_scene(&self) -> &[ViewLight] {
        &self.all[Self::STUDIO_COUNT..]
    }

    /// The unit vector from each position to the eye.
    #[inline(always)]
    pub fn to_eye<S: Simd>(&self, simd: S, position: Vectors<S>) -> Vectors<S> {
        if self.is_perspective {
            (Vectors::splat(simd, Vec3::ZERO) - position).normalize()
        } else {
            Vectors::splat(simd, Vec3::Z)
        }
    }

    pub fn update(&mut self, context: Context) {
        let Context { settings, view, .. } = context;
        let scene = context.draw_list.scene;
        // If the scene has lights of its own, the studio's only keep it from being black.
        let mut strength = if scene.lights.is_empty() { 1.0 } else { 0.05 };
        if settings.background.is_light() {
            // A white model must stay darker than a white background.
            strength *= 0.7;
        }
        let directional = |degrees: Vec2, color: Vec3| ViewLight {
            kind: LightKind::Directional,
            color: color * strength,
            position: Vec3::ZERO,
            towards_light: direction_in_view(degrees).as_vec3(),
            range: 0.0,
            cone_cosine: 0.0,
        };
        // A warm key light brings out the shape, a cool fill light keeps the far side readable, and a
        // rim light from behind separates the model from the background.
        let mut key = directional(settings.light, Vec3::new(1.0, 0.95, 0.86));
        if settings.light_kind != LightKind::Directional {
            let direction = direction_in_world(settings.light, view);
            let position = view.scene_center + direction * view.scene_radius * MAIN_DISTANCE;
            let range = MAIN_RANGE * view.scene_radius;
            let light = Light::spot(position, -direction, range, MAIN_SPOT_ANGLE, key.color * 1.4);
            key = ViewLight { kind: settings.light_kind, ..ViewLight::new(&light, view) };
        }
        let fill = directional(Vec2::new(settings.light.x + 105.0, -8.0), Vec3::new(0.10, 0.125, 0.18));
        let rim = directional(Vec2::new(settings.light.x + 180.0, 22.0), Vec3::new(0.30, 0.38, 0.52));

        self.all.clear();
        self.all.extend([key, fill, rim]);
        self.all.extend(scene.lights.iter().map(|light| ViewLight::new(light, view)));
        self.ground = Vec3::new(0.045, 0.038, 0.036) * strength;
        self.sky = Vec3::new(0.085, 0.095, 0.125) * strength;
        // The pool of light from a point light or a spotlight shows only in a dim room.
        let dimming = if settings.light_kind == LightKind::Directional { 1.0 } else { 0.5 };
        self.environment = Environment::new(settings.light.x, strength * dimming);
        self.is_perspective = view.is_perspective;
    }
}

/// The unit vector in view space towards a light that stands these degrees to the right of the camera
/// and above it.
pub(super) fn direction_in_view(degrees: Vec2) -> DVec3 {
    Up::Y.direction(f64::from(degrees.x).to_radians(), f64::from(degrees.y).to_radians())
}

/// The same direction in world space.
pub(super) fn direction_in_world(degrees: Vec2, view: &View) -> DVec3 {
    view.world_to_view.matrix3.transpose() * direction_in_view(degrees) * view.unit
}
