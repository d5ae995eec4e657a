//! The keys that an open panel uses to scroll, to choose a row and to change its value.

use crossterm::event::{KeyCode, KeyEvent};

use super::actions::{self, Action};
use super::keymap;
use crate::app::viewer::{Overlay, Viewer, menu_settings};

/// Returns whether an overlay used the key.
pub(super) fn handle_key(viewer: &mut Viewer, key: KeyEvent) -> bool {
    let Some(overlay) = viewer.overlay else { return false };
    // The keys that otherwise orbit serve as arrows here. In the menu, Enter acts as the right arrow.
    let action = match (overlay, key.code) {
        (Overlay::Menu { .. }, KeyCode::Enter) => Some(Action::Orbit(1, 0)),
        _ => keymap::action(key),
    };
    match (overlay, action) {
        (Overlay::Menu { row }, Some(Action::Orbit(right, up))) => {
            let settings = menu_settings();
            let row = moved_row(row, up, settings.len());
            viewer.overlay = Some(Overlay::Menu { row });
            if right != 0 {
                viewer.change_setting(settings[row], right.into());
            }
        }
        (Overlay::Uniforms { row }, Some(Action::Orbit(right, up))) => {
            let row_count = viewer.shaders().user_uniforms().iter().map(|uniform| uniform.values.len()).sum();
            let row = moved_row(row, up, row_count);
            viewer.overlay = Some(Overlay::Uniforms { row });
            if right != 0 {
                viewer.change_uniform(row, right.into());
            }
        }
        (Overlay::Info { scroll }, Some(Action::Orbit(0, up))) => {
            viewer.overlay = Some(Overlay::Info { scroll: scrolled(scroll, up) });
        }
        (Overlay::Help { .. }, None | Some(Action::ShowHelp | Action::Close)) => viewer.overlay = None,
        // Any other key closes the help, and then does what the help said it would.
        (Overlay::Help { .. }, Some(action)) => {
            viewer.overlay = None;
            actions::perform(viewer, action);
        }
        _ => return false,
    }
    true
}

/// Returns whether the key turned a page of the help.
pub(super) fn turn_help_page(viewer: &mut Viewer, key: KeyEvent) -> bool {
    let Some(Overlay::Help { page }) = &mut viewer.overlay else { return false };
    match key.code {
        KeyCode::Right | KeyCode::Down | KeyCode::PageDown | KeyCode::Char('j') => *page += 1,
        KeyCode::Left | KeyCode::Up | KeyCode::PageUp | KeyCode::Char('k') => *page = page.saturating_sub(1),
        _ => return false,
    }
    true
}

/// The row above (`up` is 1) or below (`up` is -1). The last row is followed by the first.
fn moved_row(row: usize, up: i8, row_count: usize) -> usize {
    (row as isize - isize::from(up)).rem_euclid(row_count.max(1) as isize) as usize
}

fn scrolled(scroll: u16, up: i8) -> u16 {
    scroll.saturating_add_signed(-i16::from(up))
}
