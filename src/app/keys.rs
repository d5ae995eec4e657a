//! The key map. The keys that change a setting are in the table of settings.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::options::{SETTINGS, Setting};

/// What a key does.
#[derive(Clone, Copy)]
pub(super) enum Action {
    /// Right and up.
    Orbit(i8, i8),
    Pan(i8, i8),
    MoveLight(i8, i8),
    Zoom(i8),
    Fly(i8),
    /// Yaw and pitch, in quarter turns.
    View(i8, i8),
    Reset,
    Spin,
    Supersample,
    Recipe,
    Screenshot,
    Pick,
    SkipModels(i8),
    NextClip,
    Scrub(i8),
    Info,
    Knobs,
    Change(&'static Setting, i32),
    Menu,
    Help,
    Close,
    Quit,
}

/// Keys that belong on one line of the help.
pub(super) struct Binding {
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
    Close, Fly, Help, Info, Knobs, Menu, MoveLight, NextClip, Orbit, Pan, Pick, Quit, Recipe, Reset,
    Screenshot, Scrub, SkipModels, Spin, Supersample, View, Zoom,
};
use Key::{Char, Control, Plain, Shift};
use KeyCode::{Down, Left, Right, Up};

#[rustfmt::skip]
pub(super) const BINDINGS: &[Binding] = &[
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
        (Char('1'), View(0, 0)), (Char('2'), View(1, 0)), (Char('3'), View(0, 1)),
        (Char('4'), View(2, 0)), (Char('5'), View(-1, 0)), (Char('6'), View(0, -1)),
    ] },
    Binding { keys: "r", help: "Reset the view", actions: &[(Char('r'), Reset), (Char('0'), Reset), (Plain(KeyCode::Home), Reset)] },
    Binding { keys: "space", help: "Spin", actions: &[(Char(' '), Spin)] },
    Binding { keys: "[]{}", help: "Move the light", actions: &[
        (Char('['), MoveLight(-1, 0)), (Char(']'), MoveLight(1, 0)), (Char('{'), MoveLight(0, -1)), (Char('}'), MoveLight(0, 1)),
    ] },
    Binding { keys: "s", help: "SSAA off, 4, 16", actions: &[(Char('s'), Supersample)] },
    Binding { keys: "n N", help: "Next, last file", actions: &[
        (Char('n'), SkipModels(1)), (Char('N'), SkipModels(-1)), (Plain(KeyCode::PageDown), SkipModels(1)), (Plain(KeyCode::PageUp), SkipModels(-1)),
    ] },
    Binding { keys: ", .", help: "Step back, on", actions: &[(Char(','), Scrub(-1)), (Char('.'), Scrub(1))] },
    Binding { keys: "A", help: "Next clip", actions: &[(Char('A'), NextClip)] },
    Binding { keys: "I", help: "Facts and warnings", actions: &[(Char('I'), Info)] },
    Binding { keys: "V", help: "Shader's uniforms", actions: &[(Char('V'), Knobs)] },
    Binding { keys: "y", help: "Print view on exit", actions: &[(Char('y'), Recipe), (Plain(KeyCode::Enter), Pick)] },
    Binding { keys: "R", help: "Save a screenshot", actions: &[(Char('R'), Screenshot)] },
    Binding { keys: "Tab", help: "All settings", actions: &[(Plain(KeyCode::Tab), Menu)] },
    Binding { keys: "? q", help: "This help, quit", actions: &[
        (Char('?'), Help), (Plain(KeyCode::F(1)), Help), (Plain(KeyCode::Esc), Close),
        (Char('q'), Quit), (Char('Q'), Quit), (Control('c'), Quit), (Control('\\'), Quit),
    ] },
];

/// What the mouse does, for the help.
pub(super) const GESTURES: &str = "Drag orbits, right-drag pans, wheel zooms, Ctrl-drag moves the light";

pub(super) fn action(event: KeyEvent) -> Option<Action> {
    // Windows reports AltGr, which many layouts need for brackets, as Control and Alt.
    let is_control = event.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) == KeyModifiers::CONTROL;
    let key = match event.code {
        KeyCode::Char(character) if is_control => Control(character),
        KeyCode::Char(character) => Char(character),
        code if event.modifiers.contains(KeyModifiers::SHIFT) => Shift(code),
        code => Plain(code),
    };
    let bound = BINDINGS.iter().flat_map(|binding| binding.actions).find(|(known, _)| *known == key);
    let change = |setting: &'static Setting| {
        let by = [(setting.key, 1), (setting.back_key, -1)]
            .into_iter()
            .find(|(known, _)| known.map(Char) == Some(key))?
            .1;
        Some(Action::Change(setting, by))
    };
    bound.map(|(_, action)| *action).or_else(|| SETTINGS.iter().find_map(change))
}

#[cfg(test)]
#[test]
fn no_key_has_two_meanings() {
    let bound = BINDINGS.iter().flat_map(|binding| binding.actions).map(|(key, _)| *key);
    let keys: Vec<Key> = bound
        .chain(SETTINGS.iter().flat_map(|setting| [setting.key, setting.back_key]).flatten().map(Char))
        .collect();
    for (index, key) in keys.iter().enumerate() {
        assert!(!keys[..index].contains(key), "key number {index} is taken");
    }
}
