//! The state of the viewer.
//!
//! This file defines [`Viewer`]. Its methods are grouped by topic in the files of `viewer/`.

mod camera;
mod command_line;
pub(crate) mod layout;
mod lecture;
mod models;
mod playback;
mod settings;

use std::time::Duration;

use ratatui::layout::{Position, Size};

use super::instruments::Instruments;
use super::lecture::Lecture;
use super::model::{LoadedModel, Playlist};
use super::shaders::UserShaders;
use super::viewport::{MAIN, RenderContext, Viewport};
use crate::cells::CellStyle;
use crate::options::{CameraOptions, Options};
use crate::orbit::Orbit;
use crate::terminal::{Capabilities, Link};
pub(crate) use settings::menu_settings;

/// A panel that receives the arrow keys while it is open. Only one is open at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Overlay {
    Help { scroll: u16 },
    Info { scroll: u16 },
    Menu { row: usize },
    Uniforms { row: usize },
}

/// How well frames are reaching the terminal. The statistics panel shows this.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct OutputStats {
    pub link: Link,
    /// The error in colour, from 0 to 255, that was accepted in order to send fewer bytes.
    pub tolerance: u8,
    /// The measured frame rate, while the picture is moving.
    pub fps: Option<f64>,
}

/// Everything that decides what is on the screen.
pub(crate) struct Viewer {
    // What is shown.
    pub options: Options,
    pub loaded: LoadedModel,
    pub playlist: Playlist,
    pub instruments: Instruments,
    pub lecture: Option<Lecture>,
    /// The main picture, and a second one that some instruments use.
    pub viewports: [Viewport; 2],

    // The camera.
    pub orbit: Orbit,
    pub is_spinning: bool,
    /// Where the mouse was last seen with a button held down.
    pub drag_position: Option<Position>,
    /// The camera options and the aspect ratio that the camera was last fitted to.
    fitted_to: Option<(CameraOptions, f64)>,

    // Panels and messages.
    pub overlay: Option<Overlay>,
    /// A message that replaces the model's name in the status line until the next key.
    pub notice: Option<String>,
    /// Why the requested model could not be loaded.
    pub load_error: Option<String>,
    /// Whether the first warning is on the screen. Any key closes it.
    pub shows_warning: bool,

    // The terminal.
    size: Size,
    pub capabilities: Capabilities,
    pub output_stats: OutputStats,
    /// An image protocol such as sixel renders at 1/`downscale` of the full width and height. It is
    /// more than 1 when the CPU or the link cannot keep up with a moving picture.
    pub downscale: u16,
    /// If set, this is shown in place of every measured time, which makes screens reproducible.
    pub time_override: Option<Duration>,

    // Requests to the event loop.
    pub has_quit: bool,
    pub wants_screenshot: bool,
    /// The command lines to print when the viewer exits.
    pub saved_commands: Vec<String>,
}

impl Viewer {
    /// The speed of the spin in degrees per second, unless `--spin` gives another.
    pub const DEFAULT_SPIN: f64 = 24.0;

    pub fn new(loaded: LoadedModel, options: Options, capabilities: Capabilities, size: Size) -> Self {
        let orbit = Orbit::new(loaded.camera(&options, 1.0));
        let mut viewer = Self {
            options,
            loaded,
            playlist: Playlist::default(),
            instruments: Instruments::default(),
            lecture: None,
            viewports: Default::default(),
            orbit,
            is_spinning: false,
            drag_position: None,
            fitted_to: None,
            overlay: None,
            notice: None,
            load_error: None,
            shows_warning: true,
            size,
            capabilities,
            output_stats: OutputStats::default(),
            downscale: 1,
            time_override: None,
            has_quit: false,
            wants_screenshot: false,
            saved_commands: Vec::new(),
        };
        viewer.resize(size);
        viewer.restart_with(viewer.options.clone());
        viewer
    }

    /// Replaces the options, and resets the camera, the viewports and the instruments.
    pub fn restart_with(&mut self, options: Options) {
        self.is_spinning = options.spin.is_some_and(|speed| speed != 0.0);
        self.options = options;
        self.instruments = Instruments::default();
        self.viewports = Default::default();
        self.sync_with_options();
        self.reset_camera();
    }

    /// The glyphs and colours that pictures are drawn with.
    pub fn style(&self) -> CellStyle {
        self.capabilities.style(self.options.glyphs, self.options.colors)
    }

    /// The user's shaders, as the main picture runs them.
    pub fn shaders(&self) -> &UserShaders {
        &self.viewports[MAIN].shaders
    }

    /// The warnings about the shaders, followed by those about the model.
    pub fn warnings(&self) -> Vec<&String> {
        self.shaders().warnings.iter().chain(&self.loaded.model.warnings).collect()
    }

    /// Poses the model, and lends out the parts of the state that rendering needs.
    pub fn prepare_to_render(&mut self) -> (RenderContext<'_>, &mut Instruments) {
        self.loaded.pose(&self.options);
        let style = self.style();
        let downscale = if style.glyphs.is_image() { self.downscale } else { 1 };
        let context = RenderContext {
            loaded: &self.loaded,
            options: &self.options,
            camera: self.orbit.camera(),
            style,
            magnification: self.options.magnify.unwrap_or(1) * downscale,
            time_override: self.time_override,
            viewports: &mut self.viewports,
        };
        (context, &mut self.instruments)
    }
}
