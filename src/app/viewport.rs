//! A viewport renders one picture and copies it to an area of the canvas.

use std::time::Duration;

use ratatui::layout::Rect;

use super::model::LoadedModel;
use super::shaders::UserShaders;
use crate::cells::{CellStyle, Colors};
use crate::options::{Options, ThemeName};
use crate::pipeline::setup::observer::{Observations, Observer};
use crate::pipeline::{Background, Frame, FrameInput, Renderer, Sequence, Settings, Stats};
use crate::scene::{Camera, Scene};
use crate::terminal::Canvas;

/// The index of the viewport that holds the ordinary picture.
pub(crate) const MAIN: usize = 0;
/// The index of the viewport that holds the cull view, or the left half of a split screen.
pub(crate) const SECONDARY: usize = 1;

/// Where and how a picture appears on the screen. Together these decide its size in pixels.
#[derive(Clone, Copy)]
pub(crate) struct ViewportGeometry {
    pub area: Rect,
    pub style: CellStyle,
    /// Each rendered pixel is shown this many times as wide and as high.
    pub magnification: u16,
}

/// What a viewport is asked to render.
pub(crate) struct RenderRequest<'a> {
    pub scene: &'a Scene,
    /// Whether the scene is a quad that covers the screen, wherever the camera is.
    pub is_screen_quad: bool,
    pub camera: &'a Camera,
    pub options: &'a Options,
    pub observer: Option<&'a Observer>,
}

#[derive(Default)]
pub(crate) struct Viewport {
    renderer: Renderer,
    pub shaders: UserShaders,
    pub frame: Frame,
    pub stats: Stats,
    /// What the last frame was rendered with. Temporal anti-aliasing (TAA) keeps refining the
    /// picture for as long as these stay the same.
    last_inputs: Option<(Camera, Options)>,
    /// Whether another frame would improve the picture.
    pub is_refining: bool,
    magnification: u16,
    /// A magnified copy of `frame`. It is kept to avoid an allocation in each frame.
    enlarged: Frame,
}

impl Viewport {
    /// Gives the frame the size that `geometry` calls for.
    pub fn resize(&mut self, geometry: ViewportGeometry) {
        geometry.style.fit(&mut self.frame, geometry.area.as_size());
        self.magnification = geometry.magnification;
        if self.magnification > 1 {
            let factor = usize::from(self.magnification);
            let (width, height) = (self.frame.width(), self.frame.height());
            let pixel_aspect = self.frame.aspect() * height as f64 / width.max(1) as f64;
            self.frame.reshape(width.div_ceil(factor), height.div_ceil(factor), pixel_aspect);
        }
    }

    /// Tells the viewport that the next frame will differ, even with the same camera and options.
    pub fn invalidate(&mut self) {
        self.last_inputs = None;
    }

    pub fn render(&mut self, request: RenderRequest, geometry: ViewportGeometry) {
        let RenderRequest { scene, is_screen_quad, camera, options, observer } = request;
        self.resize(geometry);
        let settings = settings_for(options, Some(geometry.style));
        let inputs = Some((*camera, options.clone()));
        let sequence = if inputs == self.last_inputs { Sequence::Unchanged } else { Sequence::Changed };
        self.last_inputs = inputs;

        let input = FrameInput { sequence, observer, ..FrameInput::new(scene, camera, &settings) };
        self.stats = self.shaders.draw(&mut self.renderer, input, is_screen_quad, options, &mut self.frame);
        self.is_refining =
            !self.renderer.is_converged(&settings) && observer.is_none() && self.shaders.error.is_none();
    }

    /// How crowded the lines of the last frame are, from 0 to 1.
    pub fn line_density(&self) -> f32 {
        self.renderer.line_density()
    }

    /// Copies the last frame to the canvas.
    pub fn present(&mut self, canvas: &mut Canvas, area: Rect, style: CellStyle) {
        // An image that is only a little too small is passed on as it is, and stretched later.
        let is_scaled_later = style.glyphs.is_image() && self.magnification < 4;
        if self.magnification == 1 || is_scaled_later || area.is_empty() {
            canvas.draw_picture(area, &self.frame, style);
        } else {
            style.fit(&mut self.enlarged, area.as_size());
            self.enlarged.enlarge(&self.frame, self.magnification.into());
            canvas.draw_picture(area, &self.enlarged, style);
        }
    }
}

/// The parts of the viewer's state that are needed to render the model. An instrument gets this in
/// place of the whole viewer.
pub(crate) struct RenderContext<'a> {
    pub loaded: &'a LoadedModel,
    pub options: &'a Options,
    pub camera: Camera,
    pub style: CellStyle,
    pub magnification: u16,
    /// If set, this is shown in place of every measured time.
    pub time_override: Option<Duration>,
    pub viewports: &'a mut [Viewport; 2],
}

impl RenderContext<'_> {
    pub fn geometry(&self, area: Rect) -> ViewportGeometry {
        ViewportGeometry { area, style: self.style, magnification: self.magnification }
    }

    /// Renders the model into one of the viewports.
    pub fn render(&mut self, viewport: usize, options: &Options, area: Rect, observer: Option<&Observer>) {
        let request = RenderRequest {
            scene: &self.loaded.model.scene,
            is_screen_quad: self.loaded.is_screen_quad(options),
            camera: &self.camera,
            options,
            observer,
        };
        let geometry = self.geometry(area);
        self.viewports[viewport].render(request, geometry);
    }

    /// Renders the model into the main viewport, and returns what `observer` recorded.
    pub fn observe(&mut self, options: &Options, area: Rect, observer: Observer) -> Observations {
        self.render(MAIN, options, area, Some(&observer));
        observer.into_observations()
    }

    /// Copies the last frame of one of the viewports to the canvas.
    pub fn present(&mut self, viewport: usize, canvas: &mut Canvas, area: Rect) {
        self.viewports[viewport].present(canvas, area, self.style);
    }
}

/// The pipeline's settings, with a background that suits the theme and the terminal.
pub(crate) fn settings_for(options: &Options, style: Option<CellStyle>) -> Settings {
    let mut settings = options.settings.clone();
    let colors = match style {
        Some(style) if !style.glyphs.is_image() => style.colors,
        _ => Colors::True,
    };
    // With 256 colours or fewer, a gradient would show as stripes, so the background is flat.
    settings.background = match (settings.background, options.theme, colors) {
        (flat @ Background::Flat(_), ..) => flat,
        (gradient, ThemeName::Dark, Colors::True) => gradient,
        (_, ThemeName::Dark, Colors::Ansi256) => Background::Flat([18; 3]),
        (_, ThemeName::Dark, _) => Background::Flat([0; 3]),
        (_, ThemeName::Light, _) => Background::Flat([255; 3]),
    };
    settings
}
