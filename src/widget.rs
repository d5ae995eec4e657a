//! A ratatui widget that shows a 3D scene. It renders a frame and converts the pixels to cells.

mod controller;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::{StatefulWidget, Widget};

use crate::cells::{CellStyle, Colors, Glyphs};
use crate::pipeline::{Frame, Renderer, Settings, Stats};
use crate::scene::{Camera, Scene};
pub use controller::OrbitController;

/// A ratatui widget that draws a [`Scene`].
///
/// Create a new `SceneView` for each frame, and keep one [`SceneViewState`] between frames. To let the
/// user move the camera, pass input events to [`SceneViewState::orbit`].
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

/// The state that a [`SceneView`] keeps between frames: its camera and the renderer's buffers.
#[derive(Default)]
#[non_exhaustive]
pub struct SceneViewState {
    /// Controls the camera. Pass the app's input events to [`OrbitController::handle`].
    pub orbit: OrbitController,
    /// The triangle counts and stage times of the last frame.
    pub stats: Stats,
    renderer: Renderer,
    frame: Frame,
}

impl SceneViewState {
    /// Returns the pixels of the last frame that was drawn.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }
}

impl<'a> SceneView<'a> {
    /// Creates a view of `scene` that uses half blocks, 24-bit colour and the default [`Settings`].
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            settings: Settings::default(),
            style: CellStyle::default(),
            #[cfg(feature = "glsl")]
            shader: None,
        }
    }

    /// Sets how the scene is rendered, for example its shading and anti-aliasing.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Sets the characters that show the pixels.
    ///
    /// A ratatui buffer cannot hold images, so [`Glyphs::Kitty`], [`Glyphs::Sixel`] and
    /// [`Glyphs::Iterm`] are replaced by [`Glyphs::Half`].
    pub fn glyphs(mut self, glyphs: Glyphs) -> Self {
        self.style.glyphs = if glyphs.is_image() { Glyphs::Half } else { glyphs };
        self
    }

    /// Sets how many colours to use. The widget does not detect what the terminal supports.
    pub fn colors(mut self, colors: Colors) -> Self {
        self.style.colors = colors;
        self
    }

    /// Draws the scene with a GLSL shader.
    ///
    /// If a loop in the shader runs for too long and has to be stopped, the widget shows the error
    /// instead of the picture.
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

/// Draws a single picture with the whole scene in view. To draw repeatedly, use [`StatefulWidget`]
/// with a [`SceneViewState`], which keeps the camera and reuses the renderer's buffers.
impl Widget for SceneView<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        StatefulWidget::render(self, area, buffer, &mut SceneViewState::default());
    }
}
