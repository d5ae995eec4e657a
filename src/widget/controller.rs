//! From crossterm's events to a camera.

use std::f64::consts::PI;
use std::time::Duration;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use glam::{DVec2, DVec3};
use ratatui::layout::{Position, Rect};

use crate::orbit::{ORBIT_STEP, Orbit, PAN_STEP, ZOOM_STEP};
use crate::scene::{Camera, Scene};

/// Turns, pans and zooms a camera.
///
/// | Input | Does |
/// |---|---|
/// | arrows, `hjkl`, drag | orbit |
/// | the same with Shift, right drag | pan |
/// | `+`, `-`, wheel | zoom |
/// | `r`, Home | reset |
///
/// By default it frames the scene that it is first drawn with.
#[derive(Clone, Debug)]
pub struct OrbitController {
    orbit: Orbit,
    /// The camera was chosen by the app, and is not to be fitted to the scene.
    is_chosen: bool,
    /// Where the view was last drawn, and how much wider than high it is.
    place: Option<(Rect, f64)>,
    drag: Option<Position>,
}

impl Default for OrbitController {
    fn default() -> Self {
        let orbit = Orbit::new(Camera::looking_at(DVec3::Z, DVec3::ZERO));
        Self { orbit, is_chosen: false, place: None, drag: None }
    }
}

impl OrbitController {
    /// Starts at `camera`, and goes back to it on a reset.
    pub fn new(camera: Camera) -> Self {
        Self { orbit: Orbit::new(camera), is_chosen: true, place: None, drag: None }
    }

    /// The camera as it is now.
    pub fn camera(&self) -> Camera {
        self.orbit.camera()
    }

    /// Turns the model about its up axis, as a turntable would.
    pub fn spin(&mut self, radians: f64) {
        self.orbit.spin(-radians);
    }

    /// Returns whether the event was one of its own. The mouse counts only within the view.
    pub fn handle(&mut self, event: &Event) -> bool {
        let is_taken = match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(mouse) => self.point(mouse),
            _ => false,
        };
        // An app that draws only on events would never see the end of an eased motion.
        self.orbit.advance(Duration::MAX);
        is_taken
    }

    pub(super) fn fit(&mut self, scene: &Scene, area: Rect, aspect: f64) -> Camera {
        match self.place.replace((area, aspect)) {
            None if !self.is_chosen => self.orbit = Orbit::new(Camera::framing(scene, aspect)),
            Some((_, last)) if !self.is_chosen && last != aspect => {
                self.orbit.set_home(Camera::framing(scene, aspect))
            }
            _ => {}
        }
        self.camera()
    }

    fn press(&mut self, key: &KeyEvent) -> bool {
        let (code, is_shifted) = match key.code {
            _ if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) => return false,
            KeyCode::Char(letter @ ('H' | 'J' | 'K' | 'L')) => {
                (KeyCode::Char(letter.to_ascii_lowercase()), true)
            }
            code => (code, key.modifiers.contains(KeyModifiers::SHIFT)),
        };
        let mut push = |by: DVec2| match is_shifted {
            true => self.orbit.slide((by * -PAN_STEP).extend(0.0)),
            false => self.orbit.turn(by * -ORBIT_STEP),
        };
        match code {
            KeyCode::Left | KeyCode::Char('h') => push(DVec2::NEG_X),
            KeyCode::Right | KeyCode::Char('l') => push(DVec2::X),
            KeyCode::Up | KeyCode::Char('k') => push(DVec2::Y),
            KeyCode::Down | KeyCode::Char('j') => push(DVec2::NEG_Y),
            KeyCode::Char('+' | '=') => self.orbit.zoom(ZOOM_STEP),
            KeyCode::Char('-') => self.orbit.zoom(-ZOOM_STEP),
            KeyCode::Home | KeyCode::Char('r') => self.orbit.reset(),
            _ => return false,
        }
        true
    }

    fn point(&mut self, mouse: &MouseEvent) -> bool {
        let (at, Some((area, aspect))) = (Position::new(mouse.column, mouse.row), self.place) else {
            return false;
        };
        match (mouse.kind, self.drag) {
            (MouseEventKind::Up(_), Some(_)) => self.drag = None,
            (MouseEventKind::Drag(button), Some(from)) => {
                self.drag = Some(at);
                let cells =
                    DVec2::new(f64::from(at.x) - f64::from(from.x), f64::from(from.y) - f64::from(at.y));
                let moved =
                    cells * DVec2::new(aspect / f64::from(area.width), f64::from(area.height).recip());
                match button == MouseButton::Left && !mouse.modifiers.contains(KeyModifiers::SHIFT) {
                    true => self.orbit.turn(moved * -PI),
                    false => self.orbit.slide(-moved.extend(0.0)),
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
        // Half the view's height to the right is a quarter turn, and four steps halve the distance.
        assert!(controller.handle(&mouse(MouseEventKind::Down(MouseButton::Left), 25)));
        assert!(controller.handle(&mouse(MouseEventKind::Drag(MouseButton::Left), 35)));
        (0..4).for_each(|_| assert!(controller.handle(&Event::Key(KeyCode::Char('+').into()))));
        assert!(controller.camera().eye.abs_diff_eq(DVec3::NEG_X, 1e-9));
    }
}
