//! The lights that a scene can contain: directional lights, point lights and spotlights.

use glam::{DVec3, Vec3};

use crate::choice::choice;

choice! {
    /// The type of a light source.
    pub enum LightKind {
        /// A distant light, like the sun, whose direction and strength are the same everywhere.
        #[default]
        Directional = "directional",
        /// A light that shines from one point in all directions.
        Point = "point",
        /// A light that shines from one point within a cone.
        Spot = "spot",
    }
}

/// A light in the world. Its colour is in linear light, and may exceed 1.
///
/// ```
/// use rastty::glam::{DVec3, Vec3};
///
/// let mut scene = rastty::Model::builtin("knot").unwrap().scene;
/// let warm_white = Vec3::new(1.0, 0.8, 0.6);
/// scene.lights.push(rastty::Light::directional(DVec3::NEG_Y, warm_white));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// The type of the light.
    pub kind: LightKind,
    /// The light's colour multiplied by its intensity.
    pub color: Vec3,
    /// The position of a point light or spotlight.
    pub position: DVec3,
    /// The direction in which a directional light or spotlight shines.
    pub direction: DVec3,
    /// The distance at which a point light or spotlight has faded to nothing.
    pub range: f64,
    /// The angle between a spotlight's axis and the edge of its cone, in degrees.
    pub angle: f64,
}

impl Light {
    /// A light from far away that shines in `direction`.
    pub fn directional(direction: DVec3, color: Vec3) -> Self {
        Self { kind: LightKind::Directional, ..Self::spot(DVec3::ZERO, direction, 0.0, 0.0, color) }
    }

    /// A light that shines in all directions and fades to nothing at the distance `range`.
    pub fn point(position: DVec3, range: f64, color: Vec3) -> Self {
        Self { kind: LightKind::Point, ..Self::spot(position, DVec3::ZERO, range, 0.0, color) }
    }

    /// A light that shines within `angle` degrees of `direction` and fades to nothing at the
    /// distance `range`.
    pub fn spot(position: DVec3, direction: DVec3, range: f64, angle: f64, color: Vec3) -> Self {
        Self { kind: LightKind::Spot, color, position, direction, range, angle }
    }
}
