//! Everything that flags and keys can set.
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

pub(crate) use instruments::{Moment, Phase, Stride};
pub(crate) use setting::{Group, Kind, Setting};
pub(crate) use shaders::{Buffer, Example, Shaders};
pub(crate) use table::SETTINGS;

use crate::cells::{Colors, Glyphs};
use crate::choice::choice;
use crate::pipeline::Settings;
use crate::scene::{Bounds, Camera, Projection, Scene, Up};

choice! {
    /// Light text on dark, or dark on light.
    pub(crate) enum Palette {
        #[default]
        Dark = "dark",
        Light = "light",
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options {
    pub settings: Settings,
    pub lens: Lens,
    pub texture: Option<PathBuf>,
    pub shaders: Shaders,
    /// The values that `--uniform` gives, by name.
    pub uniforms: Vec<(String, Vec<f64>)>,
    /// The buffer that is shown in place of the picture.
    pub buffer: Option<Buffer>,
    /// The location of the shader's output that is shown.
    pub draw_buffer: Option<u8>,
    pub glyphs: Option<Glyphs>,
    pub colors: Option<Colors>,
    pub lossless: bool,
    pub stats: bool,
    pub palette: Palette,
    /// Each pixel is shown this many times as large.
    pub magnify: Option<u16>,
    /// How many moving lights to add.
    pub lights: Option<u32>,
    pub clip: Option<String>,
    pub play: bool,
    /// The observer's eye and target, or no numbers to have them chosen.
    pub observe: Option<Vec<f64>>,
    pub versus: Option<String>,
    pub step: Option<Moment>,
    pub stride: Stride,
    pub inspect: Option<glam::UVec2>,
    /// The step of a lesson to start at, from 1.
    pub page: Option<u16>,
    /// The distance to the scene, from which keys take their first near plane, far plane or fog.
    pub reach: f64,
    /// In degrees a second.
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

/// What the user has said of the camera. The rest is chosen to frame the scene.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lens {
    pub eye: Option<DVec3>,
    pub target: Option<DVec3>,
    pub up: Option<Up>,
    pub fov: Option<f64>,
    pub is_orthographic: bool,
    pub height: Option<f64>,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

impl Lens {
    /// The camera for a picture `aspect` times as wide as high. `outline` is the scene's.
    pub fn camera(&self, scene: &Scene, outline: &[DVec3], aspect: f64) -> Camera {
        let target = self.target.unwrap_or_else(|| Bounds::around(outline.iter().copied()).center());
        let mut camera = Camera::looking_at(self.eye.unwrap_or(target), target);
        camera.up = self.up.unwrap_or(if self.eye.is_some() { Up::Y } else { scene.up });
        camera.projection = Projection::Perspective { fov: self.fov.unwrap_or(Camera::FOV) };
        (camera.near, camera.far) = (self.near, self.far);
        if self.eye.is_none() {
            camera.back_away(outline, aspect, Camera::YAW, Camera::PITCH);
        } else if camera.eye == target {
            // An eye in the very middle of the scene looks ahead.
            let size = Bounds::around(outline.iter().copied()).size().length();
            camera.target -= camera.up.direction(0.0, 0.0) * if size > 0.0 { size / 4.0 } else { 1.0 };
        }
        if self.is_orthographic {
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

    /// Moves the main light to the right and up, by degrees.
    pub fn move_light(&mut self, by: DVec2) {
        let light = self.settings.light + by.as_vec2();
        self.settings.light =
            glam::Vec2::new((light.x + 180.0).rem_euclid(360.0) - 180.0, light.y.clamp(-90.0, 90.0));
    }

    /// Faults that no single flag has.
    pub fn check(&self) -> Result<(), &'static str> {
        let lens = &self.lens;
        if lens.near.zip(lens.far).is_some_and(|(near, far)| near >= far) {
            Err("--near must be less than --far")
        } else if !lens.is_orthographic && lens.near.is_some_and(|near| near <= 0.0) {
            Err("--near must be greater than 0, unless the view is orthographic")
        } else if lens.eye.is_some() && lens.eye == lens.target {
            Err("--eye and --target must differ")
        } else {
            Ok(())
        }
    }
}
