//! Lights that belong to a scene.

use glam::{DVec3, Vec3};

use crate::choice::choice;

choice! {
    /// How a light spreads.
    pub enum LightKind {
        /// From far away, the same everywhere.
        #[default]
        Directional = "directional",
        /// From a point, every way.
        Point = "point",
        /// From a point, within a cone.
        Spot = "spot",
    }
}

/// A light in the world. Its colour is in linear light, and may exceed 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// How it spreads.
    pub kind: LightKind,
    /// Its colour and strength.
    pub color: Vec3,
    /// Where a point or spot light is.
    pub position: DVec3,
    /// The way that a directional or spot light shines.
    pub direction: DVec3,
    /// The distance at which a point or spot light has faded to nothing.
    pub range: f64,
    /// The angle from a spot's axis to its edge, in degrees.
    pub angle: f64,
}

impl Light {
    /// A light from far away that shines in `direction`.
    pub fn directional(direction: DVec3, color: Vec3) -> Self {
        Self { kind: LightKind::Directional, ..Self::spot(DVec3::ZERO, direction, 0.0, 0.0, color) }
    }

    /// A light that shines every way, as far as `range`.
    pub fn point(position: DVec3, range: f64, color: Vec3) -> Self {
        Self { kind: LightKind::Point, ..Self::spot(position, DVec3::ZERO, range, 0.0, color) }
    }

    /// A light that shines within `angle` degrees of `direction`, as far as `range`.
    pub fn spot(position: DVec3, direction: DVec3, range: f64, angle: f64, color: Vec3) -> Self {
        Self { kind: LightKind::Spot, color, position, direction, range, angle }
    }
}
