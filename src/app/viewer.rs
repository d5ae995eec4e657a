//! The state of the viewer.
//!
//! This file defines [`Viewer`]. Its methods are grouped by topic in the files of `viewer/`.

mod camera;
mod command_line;
pub(crate) mod comparison;
pub(crate) mod layout;
mod lecture;
mod measuring;
mod models;
mod offscreen;
mod playback;
mod settings;

use std::time::{Duration, Instant};

use ratatui::layout::{Position, Size};

use super::instruments::Instruments;
use super::lecture::Lecture;
use super::model::{LoadedModel, Playlist};
use super::shaders::UserShaders;
use super::viewport::{MAIN, RenderContext, Viewport};
use crate::cells::CellStyle;
use crate::options::{CameraOptions, Options};
use crate::orbit::Orbit;
use crate::pipeline::Antialias;
use crate::terminal::{Capabilities, Link};
use comparison::Comparison;
use lecture::Interrupted;
pub(crate) use settings::menu_settings;

/// A panel that receives the arrow keys while it is open. Only one is open at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Overlay {
    Help { page: usize },
    Info { scroll: u16 },
    Menu { row: usize },
    Palette { row: usize },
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
    /// A viewport for frames that are never shown.
    offscreen: Viewport,
    /// What was on the screen when the lessons were opened from the viewer.
    interrupted: Option<Interrupted>,
    /// A model from standard input cannot be read twice, so it is kept while another is shown.
    piped_model: Option<LoadedModel>,
    /// The anti-aliasing that was switched off so that the line algorithms could be compared.
    suspended_antialias: Option<Antialias>,

    // The camera.
    pub orbit: Orbit,
    pub is_spinning: bool,
    /// Where the mouse was last seen with a button held down.
    pub drag_position: Option<Position>,
    /// Where a button went down, unless the mouse has moved since.
    pub press_position: Option<Position>,
    /// Where and when the last click was, in order to recognise a double click.
    pub last_click: Option<(Position, Instant)>,
    /// The camera options and the aspect ratio that the camera was last fitted to.
    fitted_to: Option<(CameraOptions, f64)>,

    // Panels and messages.
    pub overlay: Option<Overlay>,
    /// A message that replaces the model's name in the status line until the next key.
    pub notice: Option<String>,
    /// A sentence over the bottom of the picture that explains the last key. It lasts until the next.
    pub hint: Option<String>,
    /// A close-up that compares algorithms. It also lasts until the next key.
    pub comparison: Option<Comparison>,
    /// What has been typed into the command palette.
    pub palette_query: String,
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
            offscreen: Viewport::default(),
            interrupted: None,
            piped_model: None,
            suspended_antialias: None,
            orbit,
            is_spinning: false,
            drag_position: None,
            press_position: None,
            last_click: None,
            fitted_to: None,
            overlay: None,
            notice: None,
            hint: None,
            comparison: None,
            palette_query: String::new(),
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
        self.suspended_antialias = None;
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

    /// Whether the last frame's wireframe or points were so dense that they merged into a solid.
    pub fn is_too_dense(&self) -> bool {
        const MAX_DENSITY: f32 = 0.42;
        let has_surfaces = self.viewports[MAIN].stats.triangles_in() > 0;
        let is_scene =
            self.lecture.as_ref().is_none_or(Lecture::shows_scene) && !self.options.has_instrument();
        is_scene
            && has_surfaces
            && self.options.settings.draw.shows_mesh()
            && self.viewports[MAIN].line_density() > MAX_DENSITY
    }

    /// Removes the messages that last only until the user does something else.
    pub fn clear_messages(&mut self) {
        self.notice = None;
        self.hint = None;
        self.comparison = None;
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
