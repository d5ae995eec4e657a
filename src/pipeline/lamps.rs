//! The lights of one frame, in view space.

use glam::{DVec3, Vec2, Vec3};

use super::triangle::SampleRect;
use super::view::{Context, View};
use crate::scene::{Light, LightKind, Up};

/// The half-angle of the main light as a spot, and its distance and range in radii of the scene.
const MAIN_SPOT: f64 = 17.0;
pub(crate) const MAIN_DISTANCE: f64 = 2.0;
const MAIN_RANGE: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lamp {
    pub kind: LightKind,
    pub color: Vec3,
    pub position: Vec3,
    /// The unit vector against the direction of shining.
    pub backwards: Vec3,
    pub range: f32,
    /// The cosine of a spot's half-angle.
    pub cone: f32,
}

impl Lamp {
    fn new(light: &Light, view: &View) -> Self {
        Self {
            kind: light.kind,
            color: light.color,
            position: view.world_to_view.transform_point3(light.position).as_vec3(),
            backwards: -view.world_to_view.transform_vector3(light.direction).normalize_or_zero().as_vec3(),
            range: (light.range / view.unit) as f32,
            cone: libm::cos(light.angle.to_radians()).min(0.999_999) as f32,
        }
    }

    /// The samples that the light can reach: the outline of the box around its range.
    pub fn reach(&self, view: &View) -> SampleRect {
        let (center, range) = (self.position.as_dvec3(), f64::from(self.range));
        let distances = [(-center.z - range).max(view.near), -center.z + range];
        if self.kind == LightKind::Directional {
            return view.scissor;
        } else if distances[1] < view.near {
            return SampleRect::default();
        }
        let corners = distances
            .map(|distance| [-range, range].map(|side| view.to_screen((center + side).with_z(-distance))));
        let (least, most) =
            corners.as_flattened().iter().fold((Vec2::MAX, Vec2::MIN), |(a, b), &p| (a.min(p), b.max(p)));
        // Multisampling shades up to half a pixel away from the sample.
        SampleRect::between((least - 2.0).as_ivec2(), (most + 3.0).as_ivec2(), view.scissor)
    }
}

/// A portrait studio's three lights, which travel with the camera so that the side in view is
/// always lit, and then the scene's own.
#[derive(Default)]
pub(crate) struct Rig {
    /// The main light comes first. Only it casts shadows.
    pub lamps: Vec<Lamp>,
    /// Ambient light on faces that point down, and up.
    pub ground: Vec3,
    pub sky: Vec3,
    pub is_perspective: bool,
}

impl Rig {
    pub fn arrange(&mut self, context: Context) {
        let Context { settings, view, scene, .. } = context;
        // Among lights of the scene's own, the studio's only keep it from being black.
        let strength = if scene.lights.is_empty() { 1.0 } else { 0.05 };
        // A white model must stay darker than a white background.
        let strength = strength * if settings.background.is_light() { 0.7 } else { 1.0 };
        let distant = |degrees: Vec2, color: Vec3| Lamp {
            kind: LightKind::Directional,
            color: color * strength,
            position: Vec3::ZERO,
            backwards: towards(degrees).as_vec3(),
            range: 0.0,
            cone: 0.0,
        };
        // A warm key models the shape, a cool fill keeps the far side readable, and a rim light
        // from behind parts the model from the background.
        let key = distant(settings.light, Vec3::new(1.0, 0.95, 0.86));
        let key = match settings.light_kind {
            LightKind::Directional => key,
            kind => {
                let (direction, radius) = (view.towards_light(settings.light), view.scene_radius);
                let position = view.scene_center + direction * radius * MAIN_DISTANCE;
                let light =
                    Light::spot(position, -direction, MAIN_RANGE * radius, MAIN_SPOT, key.color * 1.4);
                Lamp { kind, ..Lamp::new(&light, view) }
            }
        };
        let fill = distant(Vec2::new(settings.light.x + 105.0, -8.0), Vec3::new(0.10, 0.125, 0.18));
        let rim = distant(Vec2::new(settings.light.x + 180.0, 22.0), Vec3::new(0.30, 0.38, 0.52));
        self.lamps.clear();
        self.lamps.extend([key, fill, rim]);
        self.lamps.extend(scene.lights.iter().map(|light| Lamp::new(light, view)));
        (self.ground, self.sky) =
            (Vec3::new(0.045, 0.038, 0.036) * strength, Vec3::new(0.085, 0.095, 0.125) * strength);
        self.is_perspective = view.is_perspective;
    }
}

/// The unit vector, in view space, that lies these degrees to the right of the camera and above it.
pub(crate) fn towards(degrees: Vec2) -> DVec3 {
    Up::Y.direction(f64::from(degrees.x).to_radians(), f64::from(degrees.y).to_radians())
}
