//! A camera that is steered by keys and the mouse, and eases towards where it is sent.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::time::Duration;

use glam::{DVec2, DVec3};

use crate::scene::{Camera, Projection};

/// What one key does: in radians, in heights of the picture, and in doublings.
pub(crate) const ORBIT_STEP: f64 = PI / 18.0;
pub(crate) const PAN_STEP: f64 = 0.08;
pub(crate) const ZOOM_STEP: f64 = 0.25;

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
    home: Camera,
    now: Pose,
    goal: Pose,
}

/// Straight up or down, the yaw would be lost.
const STEEPEST: f64 = FRAC_PI_2 - 1e-4;

impl Orbit {
    pub fn new(home: Camera) -> Self {
        let pose = Self::pose_of(&home);
        Self { home, now: pose, goal: pose }
    }

    fn pose_of(camera: &Camera) -> Pose {
        let (yaw, pitch) = camera.up.angles(camera.eye - camera.target);
        Pose { target: camera.target, yaw, pitch: pitch.clamp(-STEEPEST, STEEPEST), zoom: 0.0 }
    }

    /// Changes the lens and the distance, and where [`Self::reset`] goes. The pose stays.
    pub fn set_home(&mut self, home: Camera) {
        self.home = home;
    }

    pub fn camera(&self) -> Camera {
        let Pose { target, yaw, pitch, zoom } = self.now;
        let (mut camera, shrink) = (self.home, libm::exp2(-zoom));
        let mut distance = self.home.eye.distance(self.home.target);
        match &mut camera.projection {
            Projection::Perspective { .. } => distance *= shrink,
            Projection::Orthographic { height } => *height *= shrink,
        }
        (camera.eye, camera.target) = (target + camera.up.direction(yaw, pitch) * distance, target);
        camera
    }

    /// Moves the eye to the right and up, by radians.
    pub fn turn(&mut self, by: DVec2) {
        self.goal.yaw += by.x;
        self.goal.pitch = (self.goal.pitch + by.y).clamp(-STEEPEST, STEEPEST);
    }

    /// Moves the eye to the right at once, without easing.
    pub fn spin(&mut self, radians: f64) {
        self.now.yaw += radians;
        self.goal.yaw += radians;
    }

    /// Goes to a yaw and a pitch the short way round.
    pub fn look_from(&mut self, yaw: f64, pitch: f64) {
        self.goal.yaw = self.now.yaw + (yaw - self.now.yaw + PI).rem_euclid(TAU) - PI;
        self.goal.pitch = pitch.clamp(-STEEPEST, STEEPEST);
    }

    /// Moves the eye and the target to the right, up and backwards, by heights of the picture.
    pub fn slide(&mut self, by: DVec3) {
        self.goal.target += self.camera().basis() * by * self.picture_height();
    }

    /// Magnifies by two to the power of `doublings`.
    pub fn zoom(&mut self, doublings: f64) {
        self.goal.zoom = (self.goal.zoom + doublings).clamp(-8.0, 16.0);
    }

    pub fn reset(&mut self) {
        let home = Self::pose_of(&self.home);
        self.goal = home;
        self.look_from(home.yaw, home.pitch);
    }

    /// The height of the picture at the target, in the scene's units.
    fn picture_height(&self) -> f64 {
        let camera = self.camera();
        2.0 * camera.projection.half_height(camera.eye.distance(camera.target))
    }

    pub fn is_moving(&self) -> bool {
        self.now != self.goal
    }

    /// Covers the same share of the remaining way in equal times, whatever the frame rate.
    pub fn advance(&mut self, elapsed: Duration) {
        const HALF_WAY_SECONDS: f64 = 0.04;
        const CLOSE_ENOUGH: f64 = 1.5e-3;
        let share = 1.0 - libm::exp2(-elapsed.as_secs_f64() / HALF_WAY_SECONDS);
        let (now, goal) = (self.now, self.goal);
        let ease = |from: f64, to: f64| from + (to - from) * share;
        self.now = Pose {
            target: now.target + (goal.target - now.target) * share,
            yaw: ease(now.yaw, goal.yaw),
            pitch: ease(now.pitch, goal.pitch),
            zoom: ease(now.zoom, goal.zoom),
        };
        let slide = now.target.distance(goal.target) / self.picture_height();
        let gaps = [goal.yaw - now.yaw, goal.pitch - now.pitch, goal.zoom - now.zoom, slide];
        if !gaps.iter().any(|gap| gap.abs() * (1.0 - share) > CLOSE_ENOUGH) {
            self.now = goal;
        }
    }
}
