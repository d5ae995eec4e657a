//! Turns crossterm's key and mouse events into movements of the widget's camera.

use std::f64::consts::PI;
use std::time::Duration;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use glam::{DVec2, DVec3};
use ratatui::layout::{Position, Rect};

use crate::orbit::{ORBIT_STEP, Orbit, PAN_STEP, ZOOM_STEP};
use crate::scene::{Camera, Instance, Scene};

/// Orbits, pans and zooms a camera in response to keys and the mouse.
///
/// | Input | Action |
/// |---|---|
/// | Arrow keys, `hjkl`, or dragging with the left button | Orbit |
/// | Any of those with Shift, or dragging with the right button | Pan |
/// | `+`, `-`, or the mouse wheel | Zoom |
/// | `r` or Home | Reset the camera |
///
/// The default controller places the camera so that the scene is fully in view, as soon as the scene has
/// anything in it. After that it stays where it is while the scene changes, until you call
/// [`Self::reframe`]. Use [`Self::new`] to choose the camera yourself.
///
/// ```
/// use rastty::crossterm::event::{Event, KeyCode};
/// use rastty::{Camera, OrbitController, SceneViewState, glam::DVec3};
///
/// let mut state = SceneViewState::default();
/// state.orbit = OrbitController::new(Camera::looking_at(DVec3::Z * 5.0, DVec3::ZERO));
/// assert!(state.orbit.handle(&Event::Key(KeyCode::Char('+').into())));
/// assert!(state.orbit.camera().eye.z < 5.0);
/// ```
#[derive(Clone, Debug)]
pub struct OrbitController {
    orbit: Orbit,
    /// The camera that a reset returns to.
    home: Camera,
    /// The camera that the app chose, if it did.
    custom_camera: Option<Camera>,
    framing: Framing,
    /// Where the view was last drawn, or `None` before the first frame.
    viewport: Option<Viewport>,
    /// The last position of the mouse while a button is held down.
    drag: Option<Position>,
}

/// Whether the camera has been fitted to the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Framing {
    /// The camera stays where the app put it.
    Off,
    /// The next frame that has anything in it fits the camera to the scene.
    Requested,
    /// The scene has no size, and the camera is fitted to it when it gets one.
    Waiting,
    Done,
}

#[derive(Clone, Copy, Debug)]
struct Viewport {
    area: Rect,
    /// The picture's width divided by its height.
    aspect: f64,
}

impl Default for OrbitController {
    fn default() -> Self {
        let placeholder = Camera::looking_at(DVec3::Z, DVec3::ZERO);
        Self { custom_camera: None, framing: Framing::Requested, ..Self::new(placeholder) }
    }
}

impl OrbitController {
    /// Creates a controller that starts at `camera`, and returns to it when the user resets the view.
    pub fn new(camera: Camera) -> Self {
        Self {
            orbit: Orbit::new(camera),
            home: camera,
            custom_camera: Some(camera),
            framing: Framing::Off,
            viewport: None,
            drag: None,
        }
    }

    /// Returns the current camera.
    pub fn camera(&self) -> Camera {
        self.orbit.camera()
    }

    /// Orbits the camera so that the model appears to turn about its up axis, as on a turntable.
    pub fn spin(&mut self, radians: f64) {
        if radians.is_finite() {
            self.orbit.spin(-radians);
        }
    }

    /// Brings the whole scene into view at the next draw, for example after you have replaced the model.
    ///
    /// The camera keeps its direction and its projection, and loses its zoom and pan.
    #[doc(alias = "fit")]
    pub fn reframe(&mut self) {
        self.framing = Framing::Requested;
    }

    /// Moves the camera in response to an event, and returns whether the event was used.
    ///
    /// Clicks and scrolling are used only inside the area where the view was last drawn. A drag that
    /// starts there can continue outside it.
    pub fn handle(&mut self, event: &Event) -> bool {
        let is_used = match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.handle_key(key),
            Event::Mouse(mouse) => self.handle_mouse(mouse),
            _ => false,
        };
        // Finish the motion at once. An app that redraws only after events would never show the end
        // of a smooth one.
        self.orbit.advance(Duration::MAX);
        is_used
    }

    /// Records where the view is being drawn, and returns the camera to draw it with.
    pub(super) fn fit(&mut self, scene: &Scene, area: Rect, aspect: f64) -> Camera {
        let previous = self.viewport.replace(Viewport { area, aspect });
        let is_resized = previous.is_some_and(|previous| previous.aspect != aspect);
        // A scene that is empty or a single point gives no scale, so it is framed again once it has one.
        let has_size = || scene.loose_bounds().size() != DVec3::ZERO;
        match self.framing {
            Framing::Requested if scene.instances.iter().any(Instance::is_drawable) => {
                self.move_to(self.home_for(scene, aspect));
                self.framing = if has_size() { Framing::Done } else { Framing::Waiting };
            }
            Framing::Waiting if has_size() => {
                // If the same scene comes back after an empty frame, the user's view of it is kept.
                let home = self.home_for(scene, aspect);
                if home != self.home {
                    self.move_to(home);
                }
                self.framing = Framing::Done;
            }
            Framing::Done if !has_size() => self.framing = Framing::Waiting,
            // After a resize, fit the scene again but keep the user's angle and zoom.
            Framing::Done if is_resized => {
                self.home = self.home_for(scene, aspect);
                self.orbit.set_home(self.home);
            }
            _ => {}
        }
        self.camera()
    }

    /// The camera that shows all of `scene`.
    fn home_for(&self, scene: &Scene, aspect: f64) -> Camera {
        match self.custom_camera {
            Some(camera) => camera.fitted_to(scene, aspect),
            None => Camera::framing(scene, aspect),
        }
    }

    /// Starts again from a new home, turned by as much as the camera is turned from the old one.
    fn move_to(&mut self, home: Camera) {
        let angles = |camera: Camera| DVec2::from(camera.up.angles(camera.eye - camera.target));
        let turned_by = angles(self.camera()) - angles(Orbit::new(self.home).camera());
        self.home = home;
        self.orbit = Orbit::new(home);
        self.orbit.turn(turned_by);
        self.orbit.advance(Duration::MAX);
    }

    fn handle_key(&mut self, key: &KeyEvent) -> bool {
        if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
            return false;
        }
        let (code, is_shifted) = match key.code {
            KeyCode::Char(letter @ ('H' | 'J' | 'K' | 'L')) => {
                (KeyCode::Char(letter.to_ascii_lowercase()), true)
            }
            code => (code, key.modifiers.contains(KeyModifiers::SHIFT)),
        };
        // The model should follow the arrow, so the camera moves in the opposite direction.
        let mut move_model = |direction: DVec2| {
            if is_shifted {
                self.orbit.pan((direction * -PAN_STEP).extend(0.0));
            } else {
                self.orbit.turn(direction * -ORBIT_STEP);
            }
        };
        match code {
            KeyCode::Left | KeyCode::Char('h') => move_model(DVec2::NEG_X),
            KeyCode::Right | KeyCode::Char('l') => move_model(DVec2::X),
            KeyCode::Up | KeyCode::Char('k') => move_model(DVec2::Y),
            KeyCode::Down | KeyCode::Char('j') => move_model(DVec2::NEG_Y),
            KeyCode::Char('+' | '=') => self.orbit.zoom(ZOOM_STEP),
            KeyCode::Char('-') => self.orbit.zoom(-ZOOM_STEP),
            KeyCode::Home | KeyCode::Char('r') => self.orbit.reset(),
            _ => return false,
        }
        true
    }

    fn handle_mouse(&mut self, mouse: &MouseEvent) -> bool {
        let Some(Viewport { area, aspect }) = self.viewport else { return false };
        let at = Position::new(mouse.column, mouse.row);
        match (mouse.kind, self.drag) {
            (MouseEventKind::Up(_), Some(_)) => self.drag = None,
            (MouseEventKind::Drag(button), Some(from)) => {
                self.drag = Some(at);
                // Measure the movement to the right and up, in units of the picture's height.
                let cells =
                    DVec2::new(f64::from(at.x) - f64::from(from.x), f64::from(from.y) - f64::from(at.y));
                let cell_size = DVec2::new(aspect / f64::from(area.width), f64::from(area.height).recip());
                let moved = cells * cell_size;
                if button == MouseButton::Left && !mouse.modifiers.contains(KeyModifiers::SHIFT) {
                    self.orbit.turn(moved * -PI);
                } else {
                    self.orbit.pan(-moved.extend(0.0));
                }
            }
            _ if !area.contains(at) => return false,
            (MouseEventKind::Down(_), _) => self.drag = Some(at),
            (MouseEventKind::ScrollUp, _) => self.orbit.zoom(ZOOM_STEP / 2.0),
            (MouseEventKind::ScrollDown, _) => self.orbit.zoom(-ZOOM_STEP / 2.0),
            _ => return false,
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_and_the_mouse_within_the_view_move_the_camera() {
        let mut controller = OrbitController::new(Camera::looking_at(DVec3::Z * 2.0, DVec3::ZERO));
        controller.fit(&Scene::default(), Rect::new(10, 0, 20, 10), 1.0);
        let mouse =
            |kind, column| Event::Mouse(MouseEvent { kind, column, row: 5, modifiers: KeyModifiers::NONE });
        assert!(!controller.handle(&mouse(MouseEventKind::ScrollUp, 9)));
        assert!(!controller.handle(&Event::Key(KeyCode::Char('q').into())));
        // Dragging right by half the view's height makes a quarter turn. Four zoom steps halve the distance.
        assert!(controller.handle(&mouse(MouseEventKind::Down(MouseButton::Left), 25)));
        assert!(controller.handle(&mouse(MouseEventKind::Drag(MouseButton::Left), 35)));
        for _ in 0..4 {
            assert!(controller.handle(&Event::Key(KeyCode::Char('+').into())));
        }
        assert!(controller.camera().eye.abs_diff_eq(DVec3::NEG_X, 1e-9));
    }
}
