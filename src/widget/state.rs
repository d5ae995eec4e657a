//! What the widget keeps between frames, and what an app can ask about the last one.

use glam::{DVec3, IVec2, Vec2};
use ratatui::layout::Position;

use super::OrbitController;
use super::tolerance::History;
use crate::pipeline::{Frame, Hit, Renderer, Stats};
use crate::scene::Scene;

/// The state that a [`SceneView`](super::SceneView) keeps between frames: its camera and the renderer's
/// buffers. It also answers questions about the last frame that was drawn.
///
/// ```
/// use rastty::{Model, SceneView, SceneViewState};
/// use ratatui::{Terminal, backend::TestBackend};
///
/// let scene = Model::builtin("cube").unwrap().scene;
/// let mut state = SceneViewState::default();
/// let mut terminal = Terminal::new(TestBackend::new(40, 12))?;
/// terminal.draw(|frame| frame.render_stateful_widget(SceneView::new(&scene), frame.area(), &mut state))?;
///
/// // From a cell to a point of the scene, and back.
/// let hit = state.pick(&scene, (20, 6)).unwrap();
/// let projected = state.project(hit.position).unwrap();
/// assert_eq!(projected.position, (20, 6).into());
/// assert!(!projected.is_hidden);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
#[non_exhaustive]
pub struct SceneViewState {
    /// Controls the camera. Pass the app's input events to [`OrbitController::handle`].
    pub orbit: OrbitController,
    /// The triangle counts and stage times of the last frame.
    pub stats: Stats,
    pub(super) renderer: Renderer,
    pub(super) frame: Frame,
    pub(super) history: History,
}

/// Where [`SceneViewState::project`] has found a point of the world on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Projected {
    /// The cell that shows the point. It is counted from the corner of the terminal, not of the widget.
    pub position: Position,
    /// Whether an opaque surface lies in front of the point. A surface does not hide a point that lies on
    /// it, and lines, points and transparent surfaces hide nothing.
    pub is_hidden: bool,
    /// The point's distance along the view axis. Draw distant labels first, so that near ones cover them.
    pub distance: f64,
}

impl SceneViewState {
    /// Returns the pixels of the last frame that was drawn.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// Returns what the last frame shows in a cell, or `None` if that is the background or the cell lies
    /// outside the widget. `scene` must be the scene that was drawn.
    ///
    /// `position` is counted from the corner of the terminal, like the column and row of a mouse event.
    /// A cell holds several pixels. If it shows a point or a line, that is picked, and otherwise the
    /// surface nearest to the cell's centre is. Transparent surfaces can be picked, but the grid and the
    /// ground of the [`Settings`](crate::Settings) cannot. In an outline drawing, a surface is picked on
    /// its lines and between them.
    #[doc(alias = "hit_test", alias = "raycast")]
    pub fn pick(&self, scene: &Scene, position: impl Into<Position>) -> Option<Hit> {
        let area = self.history.area();
        let position = position.into();
        if !area.contains(position) {
            return None;
        }
        let cell = IVec2::new((position.x - area.x).into(), (position.y - area.y).into());
        let cells = IVec2::new(area.width.into(), area.height.into());
        let hit = self.renderer.pick(scene, cell, cells, 0);
        // An outline runs along the border of its surface, so part of it lies just outside.
        if hit.is_none() && self.frame.is_line_drawing && self.has_ink(cell, cells) {
            return self.renderer.pick(scene, cell, cells, 2);
        }
        hit
    }

    /// Whether anything was drawn in `cell`, if the frame is divided into a grid of `cells`.
    fn has_ink(&self, cell: IVec2, cells: IVec2) -> bool {
        let across = self.frame.width() / cells.x as usize;
        let down = self.frame.height() / cells.y as usize;
        let (left, top) = (cell.x as usize * across, cell.y as usize * down);
        (top..top + down).any(|y| (left..left + across).any(|x| self.frame.coverage(x, y) > 0))
    }

    /// Returns the cell in which the last frame shows a point of the world, or `None` if the point is out
    /// of view. To place a label, call this after you have rendered the widget, within the same draw:
    ///
    /// ```
    /// # use rastty::{Model, SceneView, SceneViewState, glam::DVec3};
    /// # use ratatui::{Terminal, backend::TestBackend, style::Style};
    /// # let scene = Model::builtin("cube").unwrap().scene;
    /// # let mut state = SceneViewState::default();
    /// # let mut terminal = Terminal::new(TestBackend::new(40, 12))?;
    /// terminal.draw(|frame| {
    ///     frame.render_stateful_widget(SceneView::new(&scene), frame.area(), &mut state);
    ///     if let Some(corner) = state.project(scene.bounds().max)
    ///         && !corner.is_hidden
    ///     {
    ///         frame.buffer_mut().set_string(corner.position.x, corner.position.y, "corner", Style::new());
    ///     }
    /// })?;
    /// # assert!(terminal.backend().to_string().contains("corner"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "label")]
    pub fn project(&self, point: DVec3) -> Option<Projected> {
        let area = self.history.area();
        let found = self.renderer.project(point)?;
        let cell = found.fraction * Vec2::new(area.width.into(), area.height.into());
        let position = Position::new(area.x + cell.x as u16, area.y + cell.y as u16);
        let projected = Projected { position, is_hidden: found.is_hidden, distance: found.distance };
        area.contains(position).then_some(projected)
    }

    /// Whether the screen still differs from the exact picture because of
    /// [`SceneView::tolerance`](super::SceneView::tolerance).
    ///
    /// An app that draws only after events should draw again soon while this is true. An app that draws at
    /// a steady rate need not ask.
    ///
    /// ```no_run
    /// # use std::time::Duration;
    /// # use rastty::{SceneView, crossterm::event};
    /// # let scene = rastty::Scene::default();
    /// # let mut state = rastty::SceneViewState::default();
    /// # let mut terminal = ratatui::Terminal::new(ratatui::backend::TestBackend::new(40, 12))?;
    /// loop {
    ///     let view = SceneView::new(&scene).tolerance(16);
    ///     terminal.draw(|frame| frame.render_stateful_widget(view, frame.area(), &mut state))?;
    ///     if !state.needs_redraw() || event::poll(Duration::from_millis(50))? {
    ///         state.orbit.handle(&event::read()?);
    ///     }
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn needs_redraw(&self) -> bool {
        !self.history.is_exact()
    }
}
