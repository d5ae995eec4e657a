//! The key map, which says what action each key stands for.
//!
//! The keys that change a setting are not listed here. They are part of [`SETTINGS`].

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::actions::Action;
use crate::options::SETTINGS;

/// A group of related keys, which share one line of the help.
pub(crate) struct Binding {
    /// The keys as the help writes them.
    pub keys: &'static str,
    pub help: &'static str,
    actions: &'static [(Key, Action)],
}

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Char(char),
    Plain(KeyCode),
    Shift(KeyCode),
    Control(char),
}

use Action::{
    Close, CycleSupersampling, Fly, MoveLight, NextClip, Orbit, Pan, Quit, ResetView, SaveCommand,
    Screenshot, Scrub, SelectNext, ShowHelp, StandardView, SwitchModel, ToggleInfo, ToggleMenu, ToggleSpin,
    ToggleUniforms, Zoom,
};
use Key::{Char, Control, Plain, Shift};
use KeyCode::{Down, Left, Right, Up};

#[rustfmt::skip]
pub(crate) const BINDINGS: &[Binding] = &[
    Binding { keys: "←↓↑→", help: "Orbit (or hjkl)", actions: &[
        (Plain(Left), Orbit(-1, 0)), (Plain(Down), Orbit(0, -1)), (Plain(Up), Orbit(0, 1)), (Plain(Right), Orbit(1, 0)),
        (Char('h'), Orbit(-1, 0)), (Char('j'), Orbit(0, -1)), (Char('k'), Orbit(0, 1)), (Char('l'), Orbit(1, 0)),
    ] },
    Binding { keys: "HJKL", help: "Pan (or Shift)", actions: &[
        (Shift(Left), Pan(-1, 0)), (Shift(Down), Pan(0, -1)), (Shift(Up), Pan(0, 1)), (Shift(Right), Pan(1, 0)),
        (Char('H'), Pan(-1, 0)), (Char('J'), Pan(0, -1)), (Char('K'), Pan(0, 1)), (Char('L'), Pan(1, 0)),
    ] },
    Binding { keys: "+ -", help: "Zoom", actions: &[
        (Char('+'), Zoom(1)), (Char('='), Zoom(1)), (Char('-'), Zoom(-1)), (Char('_'), Zoom(-1)),
    ] },
    Binding { keys: "f b", help: "Fly forward, back", actions: &[(Char('f'), Fly(1)), (Char('b'), Fly(-1))] },
    Binding { keys: "1-6", help: "Standard views", actions: &[
        (Char('1'), StandardView(0, 0)), (Char('2'), StandardView(1, 0)), (Char('3'), StandardView(0, 1)),
        (Char('4'), StandardView(2, 0)), (Char('5'), StandardView(-1, 0)), (Char('6'), StandardView(0, -1)),
    ] },
    Binding { keys: "r", help: "Reset the view", actions: &[(Char('r'), ResetView), (Char('0'), ResetView), (Plain(KeyCode::Home), ResetView)] },
    Binding { keys: "space", help: "Spin", actions: &[(Char(' '), ToggleSpin)] },
    Binding { keys: "[]{}", help: "Move the light", actions: &[
        (Char('['), MoveLight(-1, 0)), (Char(']'), MoveLight(1, 0)), (Char('{'), MoveLight(0, -1)), (Char('}'), MoveLight(0, 1)),
    ] },
    Binding { keys: "s", help: "SSAA off, 4, 16", actions: &[(Char('s'), CycleSupersampling)] },
    Binding { keys: "n N", help: "Next, last file", actions: &[
        (Char('n'), SwitchModel(1)), (Char('N'), SwitchModel(-1)), (Plain(KeyCode::PageDown), SwitchModel(1)), (Plain(KeyCode::PageUp), SwitchModel(-1)),
    ] },
    Binding { keys: ", .", help: "Step back, on", actions: &[(Char(','), Scrub(-1)), (Char('.'), Scrub(1))] },
    Binding { keys: "A", help: "Next clip", actions: &[(Char('A'), NextClip)] },
    Binding { keys: "I", help: "Facts and warnings", actions: &[(Char('I'), ToggleInfo)] },
    Binding { keys: "V", help: "Shader's uniforms", actions: &[(Char('V'), ToggleUniforms)] },
    Binding { keys: "y", help: "Print view on exit", actions: &[(Char('y'), SaveCommand), (Plain(KeyCode::Enter), SelectNext)] },
    Binding { keys: "R", help: "Save a screenshot", actions: &[(Char('R'), Screenshot)] },
    Binding { keys: "Tab", help: "All settings", actions: &[(Plain(KeyCode::Tab), ToggleMenu)] },
    Binding { keys: "? q", help: "This help, quit", actions: &[
        (Char('?'), ShowHelp), (Plain(KeyCode::F(1)), ShowHelp), (Plain(KeyCode::Esc), Close),
        (Char('q'), Quit), (Char('Q'), Quit), (Control('c'), Quit), (Control('\\'), Quit),
    ] },
];

/// The line of the help that describes the mouse.
pub(crate) const MOUSE_HELP: &str = "Drag orbits, right-drag pans, wheel zooms, Ctrl-drag moves the light";

/// Whether Control is held down. Windows reports AltGr, which many keyboard layouts need for
/// brackets, as Control together with Alt, so that combination does not count.
pub(super) fn has_control(event: KeyEvent) -> bool {
    event.modifiers.contains(KeyModifiers::CONTROL) && !event.modifiers.contains(KeyModifiers::ALT)
}

/// The action that a key is bound to, if there is one.
pub(super) fn action(event: KeyEvent) -> Option<Action> {
    let key = match event.code {
        KeyCode::Char(character) if has_control(event) => Control(character),
        KeyCode::Char(character) => Char(character),
        code if event.modifiers.contains(KeyModifiers::SHIFT) => Shift(code),
        code => Plain(code),
    };
    all_keys().into_iter().find(|(bound, _)| *bound == key).map(|(_, action)| action)
}

/// Every key with its action, including the keys of the settings.
fn all_keys() -> Vec<(Key, Action)> {
    let mut keys = Vec::new();
    for binding in BINDINGS {
        keys.extend_from_slice(binding.actions);
    }
    for setting in SETTINGS {
        if let Some(character) = setting.key {
            keys.push((Char(character), Action::ChangeSetting(setting, 1)));
        }
        if let Some(character) = setting.back_key {
            keys.push((Char(character), Action::ChangeSetting(setting, -1)));
        }
    }
    keys
}

#[cfg(test)]
#[test]
fn no_key_has_two_meanings() {
    let keys: Vec<Key> = all_keys().into_iter().map(|(key, _)| key).collect();
    for (index, key) in keys.iter().enumerate() {
        assert!(!keys[..index].contains(key), "key number {index} is bound twice");
    }
}
