//! A 3D view for any ratatui app.

mod controller;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::{StatefulWidget, Widget};

use crate::cells::{CellStyle, Colors, Glyphs};
use crate::pipeline::{Frame, Renderer, Settings, Stats};
use crate::scene::{Camera, Scene};
pub use controller::OrbitController;

/// Draws a scene into cells.
///
/// ```
/// use ratatui::{Terminal, backend::TestBackend};
/// use rastty::{Model, SceneView, SceneViewState};
///
/// let scene = Model::builtin("knot").unwrap().scene;
/// let mut state = SceneViewState::default();
/// let mut terminal = Terminal::new(TestBackend::new(40, 12))?;
/// terminal.draw(|frame| frame.render_stateful_widget(SceneView::new(&scene), frame.area(), &mut state))?;
/// # let event = rastty::crossterm::event::Event::FocusGained;
/// state.orbit.handle(&event);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SceneView<'a> {
    scene: &'a Scene,
    settings: Settings,
    style: CellStyle,
    #[cfg(feature = "glsl")]
    shader: Option<&'a crate::Shader>,
}

/// What a [`SceneView`] keeps between frames.
#[derive(Default)]
#[non_exhaustive]
pub struct SceneViewState {
    /// The camera. Hand it the app's events.
    pub orbit: OrbitController,
    /// What the last frame took.
    pub stats: Stats,
    renderer: Renderer,
    frame: Frame,
}

impl SceneViewState {
    /// The pixels of the last frame.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }
}

impl<'a> SceneView<'a> {
    /// In half blocks and truecolor, with the default settings.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            settings: Settings::default(),
            style: CellStyle::default(),
            #[cfg(feature = "glsl")]
            shader: None,
        }
    }

    /// How the pipeline draws.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The characters. A buffer cannot hold true pixels, so those become half blocks.
    pub fn glyphs(mut self, glyphs: Glyphs) -> Self {
        self.style.glyphs = if glyphs.is_image() { Glyphs::Half } else { glyphs };
        self
    }

    /// The colours that the terminal has.
    pub fn colors(mut self, colors: Colors) -> Self {
        self.style.colors = colors;
        self
    }

    /// Draws through a GLSL shader. If a loop of it has to be stopped, the error is shown instead.
    #[cfg(feature = "glsl")]
    pub fn shader(self, shader: &'a crate::Shader) -> Self {
        Self { shader: Some(shader), ..self }
    }

    fn draw(&self, camera: &Camera, state: &mut SceneViewState) -> Result<Stats, String> {
        let SceneViewState { renderer, frame, .. } = state;
        #[cfg(feature = "glsl")]
        if let Some(shader) = self.shader {
            return renderer
                .render_with(shader, self.scene, camera, &self.settings, frame)
                .map_err(|error| error.to_string());
        }
        Ok(renderer.render(self.scene, camera, &self.settings, frame))
    }
}

impl StatefulWidget for SceneView<'_> {
    type State = SceneViewState;

    fn render(self, area: Rect, buffer: &mut Buffer, state: &mut SceneViewState) {
        let area = area.intersection(buffer.area);
        if area.is_empty() {
            return;
        }
        self.style.fit(&mut state.frame, area.as_size());
        let camera = state.orbit.fit(self.scene, area, state.frame.aspect());
        match self.draw(&camera, state) {
            Ok(stats) => {
                state.stats = stats;
                self.style.paint(&state.frame, area, buffer);
            }
            Err(error) => ratatui::text::Text::raw(error).render(area, buffer),
        }
    }
}

/// A still picture, framed by default. Keep a [`SceneViewState`] to draw more than once.
impl Widget for SceneView<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        StatefulWidget::render(self, area, buffer, &mut SceneViewState::default());
    }
}
