//! The keys that have a meaning of their own during a lecture.

use crossterm::event::{KeyCode, KeyEvent};
use glam::Vec2;

use crate::app::viewer::Viewer;

/// Returns whether the lecture used the key.
pub(super) fn handle_key(viewer: &mut Viewer, key: KeyEvent) -> bool {
    let Some(lecture) = &mut viewer.lecture else { return false };
    let has_overlay = viewer.overlay.is_some();
    if lecture.is_at_menu && !has_overlay {
        match key.code {
            KeyCode::Enter | KeyCode::PageDown | KeyCode::Right | KeyCode::Char(' ' | 'n') => {
                lecture.is_at_menu = false;
                viewer.enter_step();
            }
            KeyCode::Down | KeyCode::Char('j') => lecture.select_lesson(1),
            KeyCode::Up | KeyCode::PageUp | KeyCode::Char('k') => lecture.select_lesson(-1),
            KeyCode::Esc if lecture.can_go_back => viewer.leave_lecture(),
            // Quit, help and the theme work as usual. The menu ignores every other key.
            KeyCode::Char('q' | '?' | '*') => return false,
            _ => {}
        }
        return true;
    }
    match key.code {
        KeyCode::PageDown | KeyCode::Char('n') => {
            lecture.next_step();
            viewer.enter_step();
        }
        KeyCode::PageUp | KeyCode::Char('N') => {
            lecture.previous_step();
            viewer.enter_step();
        }
        KeyCode::Char('r') | KeyCode::Home => viewer.enter_step(),
        _ if has_overlay => return false,
        KeyCode::Esc => lecture.is_at_menu = true,
        code => return handle_diagram_key(viewer, code),
    }
    true
}

/// Returns whether a diagram used the key. Its y axis points down.
fn handle_diagram_key(viewer: &mut Viewer, code: KeyCode) -> bool {
    let Some(diagram) = viewer.diagram_mut() else { return false };
    match code {
        KeyCode::Enter => diagram.select_next_point(),
        KeyCode::Left | KeyCode::Char('h') => diagram.nudge(Vec2::NEG_X),
        KeyCode::Right | KeyCode::Char('l') => diagram.nudge(Vec2::X),
        KeyCode::Up | KeyCode::Char('k') => diagram.nudge(Vec2::NEG_Y),
        KeyCode::Down | KeyCode::Char('j') => diagram.nudge(Vec2::Y),
        _ => return false,
    }
    true
}
