//! How keys and the mouse change the viewer.
//!
//! [`keymap`] says which [`Action`] a key stands for, and [`actions`] carries it out. Before that, the
//! [`palette`], a lecture, an open panel or the pixel inspector may claim the key for itself.

pub(crate) mod actions;
pub(crate) mod keymap;
mod lecture;
pub(crate) mod mouse;
mod overlay;
pub(crate) mod palette;

use std::time::Instant;

use crossterm::event::{Event, KeyCode, KeyEvent};
use glam::IVec2;

use super::viewer::Viewer;
use actions::Action;

/// Applies one event from the terminal to the viewer.
pub(crate) fn handle(viewer: &mut Viewer, event: &Event) {
    match event {
        Event::Key(key) => handle_key(viewer, *key),
        Event::Mouse(event) => mouse::handle(viewer, *event, Instant::now()),
        _ => {}
    }
    viewer.fit_camera();
}

fn handle_key(viewer: &mut Viewer, key: KeyEvent) {
    viewer.clear_messages();
    viewer.drag_position = None;
    viewer.shows_warning = false;

    if palette::handle_key(viewer, key) || overlay::turn_help_page(viewer, key) {
        return;
    }
    // A key with Control, such as Ctrl-C, means the same everywhere.
    if !keymap::has_control(key) {
        let is_claimed = lecture::handle_key(viewer, key)
            || overlay::handle_key(viewer, key)
            || move_inspector(viewer, key);
        if is_claimed {
            return;
        }
    }
    if let Some(action) = keymap::action(key) {
        actions::perform(viewer, action);
    }
}

/// While the inspector is on, the arrow keys choose its pixel, and `hjkl` still turn the model.
/// Returns whether the key was used.
fn move_inspector(viewer: &mut Viewer, key: KeyEvent) -> bool {
    if let Some(pixel) = viewer.options.inspect
        && let Some(Action::Orbit(right, up)) = keymap::action(key)
        && !matches!(key.code, KeyCode::Char(_))
    {
        let offset = IVec2::new(right.into(), (-up).into());
        viewer.options.inspect = Some(viewer.instruments.inspector.moved(pixel, offset));
        viewer.instruments.selection = 0;
        return true;
    }
    false
}
