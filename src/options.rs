//! The options: everything that the user can set with a flag or a key.
//!
//! Each setting is defined once, in [`table`]. Its flag, key, help line, menu row and status text
//! all come from there.

mod flags;
mod instruments;
mod setting;
mod shaders;
mod table;
mod values;

use std::path::PathBuf;

use glam::{DVec2, DVec3};
use ratatui::layout::Size;

pub(crate) use instruments::{StepPosition, StepSize, StepStage};
pub(crate) use setting::{Group, Hint, Kind, Setting};
pub(crate) use shaders::{Buffer, Example, Shaders};
pub(crate) use table::SETTINGS;
pub(crate) use values::next_round;

use crate::cells::{Colors, Glyphs};
use crate::choice::choice;
use crate::pipeline::Settings;
use crate::scene::{Bounds, Camera, Projection, Scene, Up};

choice! {
    /// The colour theme: light text on a dark background, or dark text on a light one.
    pub(crate) enum ThemeName {
        #[default]
        Dark = "dark",
        Light = "light",
    }
}

/// The current value of every setting. `None` means that the user has not chosen a value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options {
    /// The settings that the pipeline itself reads.
    pub settings: Settings,
    pub camera: CameraOptions,
    pub texture: Option<PathBuf>,
    pub shaders: Shaders,
    /// The values that `--uniform` gives, by name.
    pub uniforms: Vec<(String, Vec<f64>)>,
    /// The buffer to show instead of the final picture.
    pub buffer: Option<Buffer>,
    /// The location of the fragment shader output to show.
    pub draw_buffer: Option<u8>,
    pub glyphs: Option<Glyphs>,
    pub colors: Option<Colors>,
    pub lossless: bool,
    pub stats: bool,
    pub theme: ThemeName,
    /// The factor by which each pixel is enlarged.
    pub magnify: Option<u16>,
    /// How many moving lights to add.
    pub lights: Option<u32>,
    /// The name or the number of the animation clip.
    pub clip: Option<String>,
    pub play: bool,
    /// The eye and the target of the observer's camera, as six numbers, and perhaps its field of view.
    /// If the list is empty, the viewer chooses them.
    pub observe: Option<Vec<f64>>,
    /// The flags that apply to the left half of the split screen.
    pub versus: Option<String>,
    /// Where the stepper has paused the frame.
    pub step: Option<StepPosition>,
    pub step_size: StepSize,
    /// The pixel that the inspector shows. `UVec2::MAX` means the one at the centre.
    pub inspect: Option<glam::UVec2>,
    /// The step of a lesson to start at, counting from 1.
    pub page: Option<u16>,
    /// The distance from the camera to the scene. The keys for the near plane, the far plane and fog
    /// derive their starting values from it.
    pub scene_distance: f64,
    /// The direction from the scene to the camera. The key for the section plane cuts from that side.
    pub towards_eye: DVec3,
    /// Whether there is an animation, a diagram or a stepper for the play key to run.
    pub can_play: bool,
    /// How fast the model spins, in degrees per second.
    pub spin: Option<f64>,
    pub fps: Option<f64>,
    pub time: Option<f64>,
    pub frames: Option<u32>,
    pub threads: Option<u32>,
    pub size: Option<Size>,
    pub pixels: Option<Size>,
    pub output: Option<PathBuf>,
    pub depth_output: Option<PathBuf>,
}

/// The camera settings that the user has given. The others are chosen so that the scene is in view.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CameraOptions {
    /// The name or the number of one of the file's own cameras.
    pub from_file: Option<String>,
    pub eye: Option<DVec3>,
    pub target: Option<DVec3>,
    pub up: Option<Up>,
    pub fov: Option<f64>,
    pub is_orthographic: bool,
    /// The height of an orthographic view, in the scene's units.
    pub height: Option<f64>,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

impl CameraOptions {
    /// One of the file's own cameras, with whatever the user has set in place of its own values.
    pub fn applied_to(&self, mut camera: Camera) -> Camera {
        camera.eye = self.eye.unwrap_or(camera.eye);
        camera.target = self.target.unwrap_or(camera.target);
        camera.up = self.up.unwrap_or(camera.up);
        camera.near = self.near.or(camera.near);
        camera.far = self.far.or(camera.far);
        if let Some(fov) = self.fov {
            camera.projection = Projection::Perspective { fov };
        }
        self.with_projection(camera)
    }

    /// Builds the camera for a picture whose width divided by its height is `aspect`. `outline` is a
    /// set of points that enclose the scene.
    pub fn camera(&self, scene: &Scene, outline: &[DVec3], aspect: f64) -> Camera {
        let target = self.target.unwrap_or_else(|| Bounds::around(outline.iter().copied()).center());
        let mut camera = Camera::looking_at(self.eye.unwrap_or(target), target);
        camera.up = self.up.unwrap_or(if self.eye.is_some() { Up::Y } else { scene.up });
        camera.projection = Projection::Perspective { fov: self.fov.unwrap_or(Camera::FOV) };
        camera.near = self.near;
        camera.far = self.far;
        if self.eye.is_none() {
            camera.fit_distance(outline, aspect, Camera::YAW, Camera::PITCH);
        } else if camera.eye == target {
            // The eye is exactly at the centre of the scene, which gives no direction to look in.
            // Move the target forward instead.
            let size = Bounds::around(outline.iter().copied()).size().length();
            let distance = if size > 0.0 { size / 4.0 } else { 1.0 };
            camera.target -= camera.up.direction(0.0, 0.0) * distance;
        }
        self.with_projection(camera)
    }

    fn with_projection(&self, mut camera: Camera) -> Camera {
        if self.is_orthographic {
            // By default, things at the target's distance stay as large as they are in perspective.
            let at_target = 2.0 * camera.projection.half_height(camera.eye.distance(camera.target));
            camera.projection = Projection::Orthographic { height: self.height.unwrap_or(at_target) };
        }
        camera
    }
}

impl Options {
    pub const FPS: f64 = 30.0;

    pub fn fps(&self) -> f64 {
        self.fps.unwrap_or(Self::FPS)
    }

    /// Moves the main light to the right and up by the given angles, in degrees.
    pub fn move_light(&mut self, by: DVec2) {
        let light = self.settings.light + by.as_vec2();
        let right = (light.x + 180.0).rem_euclid(360.0) - 180.0;
        let up = light.y.clamp(-90.0, 90.0);
        self.settings.light = glam::Vec2::new(right, up);
    }

    /// Whether an instrument takes the place of the ordinary picture.
    pub fn has_instrument(&self) -> bool {
        self.observe.is_some() || self.versus.is_some() || self.step.is_some() || self.inspect.is_some()
    }

    /// Checks for flags that are valid alone but contradict each other.
    pub fn check(&self) -> Result<(), &'static str> {
        let camera = &self.camera;
        if camera.near.zip(camera.far).is_some_and(|(near, far)| near >= far) {
            Err("--near must be less than --far, because only what lies between the two planes is drawn")
        } else if !camera.is_orthographic && camera.near.is_some_and(|near| near <= 0.0) {
            Err("--near must be greater than 0 in a perspective view; only --ortho allows 0 or less")
        } else if camera.eye.is_some() && camera.eye == camera.target {
            Err("--eye and --target must be different points, so that the camera has a direction to look in")
        } else {
            Ok(())
        }
    }
}
