//! Where the scene is seen from.

use glam::{DMat3, DVec2, DVec3};

use super::{Bounds, Scene};
use crate::choice::choice;

choice! {
    /// The axis that points up.
    pub enum Up {
        /// As in OBJ and glTF.
        #[default]
        Y = "y",
        /// As in CAD and 3D printing.
        Z = "z",
    }
}

impl Up {
    /// Takes a frame with y up and z towards the viewer into the world.
    pub(crate) fn frame(self) -> DMat3 {
        match self {
            Self::Y => DMat3::IDENTITY,
            Self::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        }
    }

    /// The unit vector `yaw` radians round from the front, to the right, and `pitch` radians up.
    pub(crate) fn direction(self, yaw: f64, pitch: f64) -> DVec3 {
        let ((sin_yaw, cos_yaw), (sin_pitch, cos_pitch)) = (libm::sincos(yaw), libm::sincos(pitch));
        self.frame() * DVec3::new(sin_yaw * cos_pitch, sin_pitch, cos_yaw * cos_pitch)
    }

    /// The yaw and pitch of a direction.
    pub(crate) fn angles(self, direction: DVec3) -> (f64, f64) {
        let d = self.frame().transpose() * direction;
        (libm::atan2(d.x, d.z), libm::atan2(d.y, libm::hypot(d.x, d.z)))
    }
}

/// How the view is flattened into a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// Far things look smaller.
    Perspective {
        /// The vertical field of view, in degrees.
        fov: f64,
    },
    /// Parallel lines stay parallel.
    Orthographic {
        /// How much of the world fits between the bottom and the top.
        height: f64,
    },
}

impl Projection {
    /// Half the height of the view at `distance` from the eye.
    pub(crate) fn half_height(self, distance: f64) -> f64 {
        match self {
            Self::Perspective { fov } => distance * libm::tan(fov.to_radians() / 2.0),
            Self::Orthographic { height } => height / 2.0,
        }
    }
}

impl Default for Projection {
    fn default() -> Self {
        Self::Perspective { fov: Camera::FOV }
    }
}

/// A camera in the right-handed coordinates of the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it stands.
    pub eye: DVec3,
    /// What it looks at.
    pub target: DVec3,
    /// The axis that points up in the picture.
    pub up: Up,
    /// Perspective or orthographic.
    pub projection: Projection,
    /// Nothing nearer is drawn. By default it follows the scene.
    pub near: Option<f64>,
    /// Nothing farther is drawn. By default it follows the scene.
    pub far: Option<f64>,
}

impl Camera {
    pub(crate) const FOV: f64 = 45.0;
    /// From a little to the right and above, three sides of a box show.
    pub(crate) const YAW: f64 = 30f64.to_radians();
    pub(crate) const PITCH: f64 = 18f64.to_radians();

    /// A perspective camera at `eye` that looks at `target`, with y up.
    pub fn looking_at(eye: DVec3, target: DVec3) -> Self {
        Self { eye, target, up: Up::Y, projection: Projection::default(), near: None, far: None }
    }

    /// A camera that shows all of `scene` in a picture `aspect` times as wide as high.
    pub fn framing(scene: &Scene, aspect: f64) -> Self {
        let outline = scene.outline();
        let target = Bounds::around(outline.iter().copied()).center();
        let mut camera = Self::looking_at(target, target);
        camera.up = scene.up;
        camera.back_away(&outline, aspect, Self::YAW, Self::PITCH);
        camera
    }

    /// Puts the eye at `yaw` and `pitch` from the target, just far enough that `points` stay in
    /// the picture through a whole turn about the up axis.
    pub(crate) fn back_away(&mut self, points: &[DVec3], aspect: f64, yaw: f64, pitch: f64) {
        const MARGIN: f64 = 1.06;
        const STOPS: u32 = 12;
        let lens = match self.projection {
            Projection::Orthographic { .. } => Projection::default(),
            perspective => perspective,
        };
        let slope = DVec2::new(aspect, 1.0) * lens.half_height(1.0) / MARGIN;
        let mut distance: f64 = 0.0;
        for stop in 0..STOPS {
            let turned = yaw + std::f64::consts::TAU * f64::from(stop) / f64::from(STOPS);
            let to_view = basis(self.up.direction(turned, pitch), self.up).transpose();
            for p in points.iter().map(|&p| to_view * (p - self.target)) {
                distance = distance.max(p.z + (p.truncate().abs() / slope).max_element());
            }
        }
        if distance == 0.0 {
            distance = 1f64.max(self.target.length() * 1e-6);
        }
        self.eye = self.target + self.up.direction(yaw, pitch) * distance;
    }

    /// The camera's right, up and backward directions, as columns.
    pub(crate) fn basis(&self) -> DMat3 {
        basis(self.eye - self.target, self.up)
    }

    /// This camera with its eye turned about the target's up axis.
    pub fn turned(mut self, radians: f64) -> Self {
        let (sin, cos) = libm::sincos(radians);
        let about_y = DMat3::from_cols(DVec3::new(cos, 0.0, -sin), DVec3::Y, DVec3::new(sin, 0.0, cos));
        let frame = self.up.frame();
        self.eye = self.target + frame * about_y * frame.transpose() * (self.eye - self.target);
        self
    }
}

fn basis(backward: DVec3, up: Up) -> DMat3 {
    let frame = up.frame();
    let backward = backward.normalize_or(frame.z_axis);
    // Looking straight down or up, any direction could be right.
    let right = frame.y_axis.cross(backward).normalize_or(frame.x_axis);
    DMat3::from_cols(right, backward.cross(right), backward)
}
