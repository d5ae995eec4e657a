//! A ratatui widget that shows a 3D scene. It renders a frame and converts the pixels to cells.

mod controller;
mod state;
mod tolerance;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

use glam::Vec3;
use ratatui::buffer::{Buffer, CellWidth};
use ratatui::layout::{Position, Rect};
use ratatui::widgets::{StatefulWidget, Widget};

use crate::cells::{Cell, CellStyle, Colors, Glyphs};
use crate::pipeline::{Settings, Stats, Surface};
use crate::scene::{Camera, Scene};
pub use controller::OrbitController;
pub use state::{Projected, SceneViewState};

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
    shading: Shading<'a>,
    is_transparent: bool,
    tolerance: u8,
}

/// What computes the colours.
#[derive(Clone, Copy)]
enum Shading<'a> {
    BuiltIn,
    Closure(&'a (dyn Fn(&Surface) -> Vec3 + Sync)),
    #[cfg(feature = "glsl")]
    Glsl(&'a crate::Shader),
}

// Without these, the closure would keep every `SceneView` out of `catch_unwind`.
impl UnwindSafe for Shading<'_> {}
impl RefUnwindSafe for Shading<'_> {}

impl fmt::Debug for Shading<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BuiltIn => formatter.write_str("BuiltIn"),
            Self::Closure(_) => formatter.write_str("Closure"),
            #[cfg(feature = "glsl")]
            Self::Glsl(shader) => shader.fmt(formatter),
        }
    }
}

impl<'a> SceneView<'a> {
    /// Creates a view of `scene` that uses half blocks, 24-bit colour and the default [`Settings`].
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            settings: Settings::default(),
            style: CellStyle::default(),
            shading: Shading::BuiltIn,
            is_transparent: false,
            tolerance: 0,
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

    /// Sets whether the widgets underneath show through wherever the scene does not cover them.
    ///
    /// Smooth edges and transparent surfaces are blended with the background colour of the cell
    /// underneath. If that colour depends on the terminal's theme, as `Color::Reset` and `Color::Blue` do,
    /// they are blended with [`Settings::background`], so set that to a light colour for a light theme.
    ///
    /// ```
    /// # use ratatui::{buffer::Buffer, layout::Rect, widgets::Widget};
    /// # let scene = rastty::Model::builtin("cube").unwrap().scene;
    /// # let area = Rect::new(0, 0, 40, 12);
    /// # let mut buffer = Buffer::empty(area);
    /// "Underneath".render(area, &mut buffer);
    /// rastty::SceneView::new(&scene).transparent(true).render(area, &mut buffer);
    /// assert_eq!(buffer[(0, 0)].symbol(), "U");
    /// ```
    pub fn transparent(self, is_transparent: bool) -> Self {
        Self { is_transparent, ..self }
    }

    /// Lets a moving picture be inexact, so that ratatui has less to send over a slow link such as SSH.
    ///
    /// A cell keeps its colours as long as no channel is off by more than `tolerance`, out of 255. The
    /// default is 0, which is always exact. 16 is hard to notice in motion, and 48 is coarse. The picture
    /// becomes exact again a few draws after it has stopped changing, so keep drawing while
    /// [`SceneViewState::needs_redraw`] is true. Without a [`SceneViewState`], this has no effect.
    #[doc(alias = "ssh", alias = "bandwidth")]
    pub fn tolerance(self, tolerance: u8) -> Self {
        Self { tolerance, ..self }
    }

    /// Colours the scene with a closure, in place of the lighting or a GLSL shader. It is called for each
    /// visible sample, and returns its colour in linear light.
    ///
    /// ```
    /// # use ratatui::{buffer::Buffer, layout::Rect, widgets::Widget};
    /// # let scene = rastty::Model::builtin("cube").unwrap().scene;
    /// # let area = Rect::new(0, 0, 40, 12);
    /// # let mut buffer = Buffer::empty(area);
    /// let normal_as_color = |surface: &rastty::Surface| surface.normal * 0.5 + 0.5;
    /// rastty::SceneView::new(&scene).shader_fn(&normal_as_color).render(area, &mut buffer);
    /// ```
    #[doc(alias = "closure")]
    pub fn shader_fn(self, shade: &'a (dyn Fn(&Surface) -> Vec3 + Sync)) -> Self {
        Self { shading: Shading::Closure(shade), ..self }
    }

    /// Draws the scene with a GLSL shader.
    ///
    /// If a loop in the shader runs for too long and has to be stopped, the widget shows the error
    /// instead of the picture.
    #[cfg(feature = "glsl")]
    pub fn shader(self, shader: &'a crate::Shader) -> Self {
        Self { shading: Shading::Glsl(shader), ..self }
    }

    fn draw(&self, camera: &Camera, state: &mut SceneViewState) -> Result<Stats, String> {
        let SceneViewState { renderer, frame, .. } = state;
        let Self { scene, settings, .. } = self;
        match self.shading {
            Shading::BuiltIn => Ok(renderer.render(scene, camera, settings, frame)),
            Shading::Closure(shade) => Ok(renderer.render_by(shade, scene, camera, settings, frame)),
            #[cfg(feature = "glsl")]
            Shading::Glsl(shader) => renderer
                .render_with(shader, scene, camera, settings, frame)
                .map_err(|error| error.to_string()),
        }
    }

    /// Converts the frame to cells, and writes them into `area`.
    fn paint(&self, area: Rect, buffer: &mut Buffer, state: &mut SceneViewState) {
        let cell_at = |position: Position| -> Option<Cell> {
            let (column, row) = (usize::from(position.x - area.x), usize::from(position.y - area.y));
            if self.is_transparent {
                self.style.cell_over(&buffer[position], &state.frame, self.settings.background, column, row)
            } else {
                Some(self.style.cell(&state.frame, column, row))
            }
        };
        let shown = state.history.update(area, area.positions().map(cell_at), self.tolerance);
        for (position, cell) in area.positions().zip(shown) {
            let Some(cell) = cell else { continue };
            cell.write_to(&mut buffer[position]);
            // A wide character to the left, such as `模`, would hide this cell.
            if self.is_transparent && position.x > buffer.area.x {
                let left = &mut buffer[(position.x - 1, position.y)];
                if left.cell_width() > 1 {
                    left.set_char(' ');
                }
            }
        }
    }
}

impl StatefulWidget for SceneView<'_> {
    type State = SceneViewState;

    fn render(self, area: Rect, buffer: &mut Buffer, state: &mut SceneViewState) {
        let area = area.intersection(buffer.area);
        if area.is_empty() {
            state.history.clear();
            return;
        }
        self.style.fit(&mut state.frame, area.as_size());
        let camera = state.orbit.fit(self.scene, area, state.frame.aspect());
        match self.draw(&camera, state) {
            Ok(stats) => {
                state.stats = stats;
                self.paint(area, buffer, state);
            }
            Err(error) => {
                state.history.clear();
                ratatui::text::Text::raw(error).render(area, buffer);
            }
        }
    }
}

/// Draws a single picture with the whole scene in view. To draw repeatedly, use [`StatefulWidget`]
/// with a [`SceneViewState`], which keeps the camera and reuses the renderer's buffers.
impl Widget for SceneView<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        StatefulWidget::render(self.tolerance(0), area, buffer, &mut SceneViewState::default());
    }
}
