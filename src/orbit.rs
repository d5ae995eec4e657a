//! An orbit camera for the viewer and the widget. Input changes the pose that the camera is heading
//! for, and the camera then moves there smoothly.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::time::Duration;

use glam::{DVec2, DVec3};

use crate::scene::{Camera, Projection};

/// How far one key press orbits, in radians.
pub(crate) const ORBIT_STEP: f64 = PI / 18.0;
/// How far one key press pans, as a fraction of the picture's height.
pub(crate) const PAN_STEP: f64 = 0.08;
/// How far one key press zooms. A step of 1 would double the magnification.
pub(crate) const ZOOM_STEP: f64 = 0.25;

/// The point that the camera looks at, and the direction and distance from which it looks.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Pose {
    target: DVec3,
    yaw: f64,
    pitch: f64,
    /// The base-2 logarithm of the magnification.
    zoom: f64,
}

/// A camera that circles its target.
#[derive(Clone, Debug)]
pub(crate) struct Orbit {
    /// The camera that [`Self::reset`] returns to. It also gives the projection and the distance at zoom 0.
    home: Camera,
    current: Pose,
    /// The pose that `current` is moving towards.
    goal: Pose,
}

/// The pitch stops just short of straight up or down, where the yaw would be undefined.
const MAX_PITCH: f64 = FRAC_PI_2 - 1e-4;

impl Orbit {
    pub fn new(home: Camera) -> Self {
        let pose = Self::pose_of(&home);
        Self { home, current: pose, goal: pose }
    }

    fn pose_of(camera: &Camera) -> Pose {
        let (yaw, pitch) = camera.up.angles(camera.eye - camera.target);
        Pose { target: camera.target, yaw, pitch: pitch.clamp(-MAX_PITCH, MAX_PITCH), zoom: 0.0 }
    }

    /// Changes the projection, the distance, and where [`Self::reset`] goes, but keeps the current pose.
    pub fn set_home(&mut self, home: Camera) {
        self.home = home;
    }

    pub fn camera(&self) -> Camera {
        let Pose { target, yaw, pitch, zoom } = self.current;
        let mut camera = self.home;
        let shrink = libm::exp2(-zoom);
        let mut distance = self.home.eye.distance(self.home.target);
        match &mut camera.projection {
            Projection::Perspective { .. } => distance *= shrink,
            Projection::Orthographic { height } => *height *= shrink,
        }
        camera.eye = target + camera.up.direction(yaw, pitch) * distance;
        camera.target = target;
        camera
    }

    /// Orbits the eye to the right and up by the given angles, in radians.
    pub fn turn(&mut self, by: DVec2) {
        self.goal.yaw += by.x;
        self.goal.pitch = (self.goal.pitch + by.y).clamp(-MAX_PITCH, MAX_PITCH);
    }

    /// Orbits the eye to the right immediately, without smoothing.
    pub fn spin(&mut self, radians: f64) {
        self.current.yaw += radians;
        self.goal.yaw += radians;
    }

    /// Orbits to the given yaw and pitch, turning in whichever direction is shorter.
    pub fn look_from(&mut self, yaw: f64, pitch: f64) {
        self.goal.yaw = self.current.yaw + (yaw - self.current.yaw + PI).rem_euclid(TAU) - PI;
        self.goal.pitch = pitch.clamp(-MAX_PITCH, MAX_PITCH);
    }

    /// Pans: moves the eye and the target together to the right, up and backwards. The unit is the
    /// height of the picture.
    pub fn pan(&mut self, by: DVec3) {
        self.goal.target += self.camera().basis() * by * self.picture_height();
    }

    /// Magnifies by two to the power of `doublings`.
    pub fn zoom(&mut self, doublings: f64) {
        self.goal.zoom = (self.goal.zoom + doublings).clamp(-8.0, 16.0);
    }

    /// Makes `point` the target. It slides to the middle of the picture and keeps its size.
    #[cfg(feature = "cli")]
    pub fn focus_on(&mut self, point: DVec3) {
        let camera = self.camera();
        let distance = (camera.eye - point).dot(camera.basis().z_axis);
        self.goal = Pose { target: point, ..self.current };
        if matches!(camera.projection, Projection::Perspective { .. }) && distance > 0.0 {
            self.zoom(libm::log2(camera.eye.distance(camera.target) / distance));
        }
    }

    /// Looks at the home camera's target again, and keeps the direction and the zoom.
    #[cfg(feature = "cli")]
    pub fn recenter(&mut self) {
        self.goal.target = self.home.target;
    }

    pub fn reset(&mut self) {
        let home = Self::pose_of(&self.home);
        self.goal = home;
        self.look_from(home.yaw, home.pitch);
    }

    /// Returns the height of the visible area at the target's distance, in the scene's units.
    fn picture_height(&self) -> f64 {
        let camera = self.camera();
        2.0 * camera.projection.half_height(camera.eye.distance(camera.target))
    }

    #[cfg(feature = "cli")]
    pub fn is_moving(&self) -> bool {
        self.current != self.goal
    }

    /// Moves the camera towards its goal. The remaining distance halves in a fixed time, so the motion
    /// looks the same at any frame rate.
    pub fn advance(&mut self, elapsed: Duration) {
        const HALF_LIFE_SECONDS: f64 = 0.04;
        const CLOSE_ENOUGH: f64 = 1.5e-3;
        let fraction = 1.0 - libm::exp2(-elapsed.as_secs_f64() / HALF_LIFE_SECONDS);
        let start = self.current;
        let goal = self.goal;
        let lerp = |from: f64, to: f64| from + (to - from) * fraction;
        self.current = Pose {
            target: start.target + (goal.target - start.target) * fraction,
            yaw: lerp(start.yaw, goal.yaw),
            pitch: lerp(start.pitch, goal.pitch),
            zoom: lerp(start.zoom, goal.zoom),
        };
        // Halving alone would never arrive, so jump to the goal once the rest is too small to see.
        let pan = start.target.distance(goal.target) / self.picture_height();
        let gaps = [goal.yaw - start.yaw, goal.pitch - start.pitch, goal.zoom - start.zoom, pan];
        let has_visible_gap = gaps.iter().any(|gap| gap.abs() * (1.0 - fraction) > CLOSE_ENOUGH);
        if !has_visible_gap {
            self.current = goal;
        }
    }
}
