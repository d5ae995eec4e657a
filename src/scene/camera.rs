//! The camera: where the scene is seen from, and how the camera is placed to frame a scene.
//!
//! View space is right-handed, with x to the right, y up, and the camera looking along −z
//! (Akenine-Möller, Haines and Hoffman, "Real-Time Rendering", chapter "Transforms").
//!
//! Framing follows from the side planes of the view frustum. Take a point p along the axes of view
//! space, but relative to the target. With the eye at a distance d from the target, the point is at
//! depth d − p.z, so it is inside the frustum if
//!
//! ```text
//! d ≥ p.z + max(|p.x| / (aspect · tan(fov / 2)), |p.y| / tan(fov / 2))
//! ```
//!
//! The largest such bound over all the points is the distance that just shows all of them.

use glam::{DMat3, DVec2, DVec3};

use super::{Bounds, Scene};
use crate::choice::choice;

choice! {
    /// The axis that points up.
    pub enum Up {
        /// The y axis points up, as is usual in OBJ and glTF files.
        #[default]
        Y = "y",
        /// The z axis points up, as is usual in CAD and 3D printing.
        Z = "z",
    }
}

impl Up {
    /// The rotation from coordinates with y up and z towards the viewer into world coordinates.
    pub(crate) fn frame(self) -> DMat3 {
        match self {
            Self::Y => DMat3::IDENTITY,
            Self::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        }
    }

    /// The unit vector that is turned `yaw` radians to the right of the front and raised by `pitch`
    /// radians.
    pub(crate) fn direction(self, yaw: f64, pitch: f64) -> DVec3 {
        let (sin_yaw, cos_yaw) = libm::sincos(yaw);
        let (sin_pitch, cos_pitch) = libm::sincos(pitch);
        self.frame() * DVec3::new(sin_yaw * cos_pitch, sin_pitch, cos_yaw * cos_pitch)
    }

    /// The yaw and pitch of a direction. This is the inverse of [`Self::direction`].
    pub(crate) fn angles(self, direction: DVec3) -> (f64, f64) {
        let d = self.frame().transpose() * direction;
        (libm::atan2(d.x, d.z), libm::atan2(d.y, libm::hypot(d.x, d.z)))
    }
}

/// How the scene is projected onto the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// A perspective projection, in which distant objects look smaller.
    Perspective {
        /// The vertical field of view, in degrees.
        fov: f64,
    },
    /// A parallel projection, in which an object's size does not depend on its distance.
    Orthographic {
        /// The height of the view, in world units.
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
///
/// ```
/// use rastty::glam::DVec3;
/// use rastty::{Camera, Projection, Up};
///
/// // Look at the origin from the front, as in a technical drawing.
/// let mut camera = Camera::looking_at(DVec3::new(0.0, -10.0, 0.0), DVec3::ZERO);
/// camera.up = Up::Z;
/// camera.projection = Projection::Orthographic { height: 4.0 };
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The position of the camera.
    pub eye: DVec3,
    /// The point that the camera looks at.
    pub target: DVec3,
    /// The axis that points up in the picture.
    pub up: Up,
    /// Whether the projection is perspective or orthographic.
    pub projection: Projection,
    /// The distance to the near clipping plane. If it is `None`, or is not positive under perspective,
    /// it is chosen to suit the scene.
    pub near: Option<f64>,
    /// The distance to the far clipping plane. If it is `None` or infinite, it is chosen so that nothing
    /// is too far away to be drawn.
    pub far: Option<f64>,
}

impl Camera {
    pub(crate) const FOV: f64 = 45.0;
    /// The default view is from a little to the right and above, so that three sides of a box are
    /// visible.
    pub(crate) const YAW: f64 = 30f64.to_radians();
    pub(crate) const PITCH: f64 = 18f64.to_radians();

    /// A perspective camera at `eye` that looks at `target`, with y up.
    pub fn looking_at(eye: DVec3, target: DVec3) -> Self {
        Self { eye, target, up: Up::Y, projection: Projection::default(), near: None, far: None }
    }

    /// A camera that shows all of `scene`. `aspect` is the picture's width divided by its height.
    pub fn framing(scene: &Scene, aspect: f64) -> Self {
        let outline = scene.hull_points();
        let target = Bounds::around(outline.iter().copied()).center();
        let mut camera = Self::looking_at(target, target);
        camera.up = scene.up;
        camera.fit_distance(&outline, aspect, Self::YAW, Self::PITCH);
        camera
    }

    /// This camera, moved so that it shows all of `scene` from the same direction.
    pub(crate) fn fitted_to(mut self, scene: &Scene, aspect: f64) -> Self {
        let outline = scene.hull_points();
        let (yaw, pitch) = self.up.angles(self.eye - self.target);
        self.target = Bounds::around(outline.iter().copied()).center();
        self.fit_distance(&outline, aspect, yaw, pitch);
        if let Projection::Orthographic { height } = &mut self.projection {
            *height = 2.0 * Projection::default().half_height(self.eye.distance(self.target));
        }
        self
    }

    /// Puts the eye in the direction `yaw`, `pitch` from the target, just far enough away that
    /// `points` stay in the picture during a full turn about the up axis. The formula is at the top
    /// of this file.
    pub(crate) fn fit_distance(&mut self, points: &[DVec3], aspect: f64, yaw: f64, pitch: f64) {
        const MARGIN: f64 = 1.06;
        /// The full turn is sampled at this many angles.
        const YAW_STEPS: u32 = 12;
        let projection = match self.projection {
            Projection::Orthographic { .. } => Projection::default(),
            perspective => perspective,
        };
        let slope = DVec2::new(aspect, 1.0) * projection.half_height(1.0) / MARGIN;
        let mut distance: f64 = 0.0;
        for step in 0..YAW_STEPS {
            let turned = yaw + std::f64::consts::TAU * f64::from(step) / f64::from(YAW_STEPS);
            let to_view = basis(self.up.direction(turned, pitch), self.up).transpose();
            for p in points.iter().map(|&p| to_view * (p - self.target)) {
                distance = distance.max(p.z + (p.truncate().abs() / slope).max_element());
            }
        }
        // The scene is empty or a single point, so any distance will do that rounding does not
        // swallow.
        if distance == 0.0 {
            distance = 1f64.max(self.target.length() * 1e-6);
        }
        self.eye = self.target + self.up.direction(yaw, pitch) * distance;
    }

    /// The camera's right, up and backward directions, as columns.
    pub(crate) fn basis(&self) -> DMat3 {
        basis(self.eye - self.target, self.up)
    }

    /// Returns this camera with its eye rotated about the vertical axis through the target.
    pub fn turned(mut self, radians: f64) -> Self {
        let (sin, cos) = libm::sincos(radians);
        let about_y = DMat3::from_cols(DVec3::new(cos, 0.0, -sin), DVec3::Y, DVec3::new(sin, 0.0, cos));
        let frame = self.up.frame();
        self.eye = self.target + frame * about_y * frame.transpose() * (self.eye - self.target);
        self
    }
}

/// The orthonormal basis of a look-at matrix: right, up and backward, as columns.
fn basis(backward: DVec3, up: Up) -> DMat3 {
    let frame = up.frame();
    let backward = backward.normalize_or(frame.z_axis);
    // The cross product is zero when the camera looks straight up or down. Any horizontal direction
    // can then serve as right.
    let right = frame.y_axis.cross(backward).normalize_or(frame.x_axis);
    DMat3::from_cols(right, backward.cross(right), backward)
}
