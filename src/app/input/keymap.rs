//! The key map: every command, with its keys and the words that the help and the palette show for it.
//!
//! The keys that change a setting are not listed here. They are part of [`SETTINGS`].

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::actions::Action;
use crate::options::{Group, SETTINGS};

/// Some related commands, which share one line of the help.
pub(crate) struct Binding {
    pub group: Group,
    /// The keys as the help writes them.
    pub keys: &'static str,
    pub label: &'static str,
    /// One sentence that explains the commands.
    pub summary: &'static str,
    pub commands: &'static [Command],
}

/// An action, with its name in the palette and its keys.
pub(crate) struct Command {
    pub name: &'static str,
    pub action: Action,
    keys: &'static [Key],
}

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Char(char),
    Plain(KeyCode),
    Shift(KeyCode),
    Control(char),
}

const fn command(name: &'static str, action: Action, keys: &'static [Key]) -> Command {
    Command { name, action, keys }
}

impl Command {
    /// The first of its keys, as it is written on the screen.
    pub fn key_name(&self) -> String {
        match self.keys.first() {
            Some(Char(' ')) => "Space".to_owned(),
            Some(Char(character)) => character.to_string(),
            Some(Plain(code) | Shift(code)) => code.to_string(),
            Some(Control(character)) => format!("Ctrl-{}", character.to_ascii_uppercase()),
            None => String::new(),
        }
    }
}

use Action::*;
use Key::{Char, Control, Plain, Shift};
use KeyCode::{Down, Enter, Esc, F, Home, Left, PageDown, PageUp, Right, Tab, Up};

#[rustfmt::skip]
pub(crate) const BINDINGS: &[Binding] = &[
    Binding {
        group: Group::Viewer, keys: "Ctrl-P", label: "Search for anything",
        summary: "Find a setting, an action, a scene or a lesson by its name",
        commands: &[command("Search", TogglePalette, &[Control('p')])],
    },
    Binding {
        group: Group::Viewer, keys: "Tab", label: "All settings",
        summary: "List the settings with their values, and change them with the arrows",
        commands: &[command("Settings panel", ToggleMenu, &[Plain(Tab)])],
    },
    Binding {
        group: Group::Viewer, keys: "n N", label: "Next, previous model",
        summary: "Go through the files that you named, or through the built-in scenes",
        commands: &[
            command("Next model or scene", SwitchModel(1), &[Char('n'), Plain(PageDown)]),
            command("Previous model or scene", SwitchModel(-1), &[Char('N'), Plain(PageUp)]),
        ],
    },
    Binding {
        group: Group::Viewer, keys: "Enter", label: "Lessons, or next entry",
        summary: "In a built-in scene, Enter opens the lessons; in an instrument, it shows more",
        commands: &[command("Lessons", OpenLessons, &[]), command("Next entry of an instrument", SelectNext, &[Plain(Enter)])],
    },
    Binding {
        group: Group::Viewer, keys: "y", label: "Print this view on exit",
        summary: "When you quit, print the command line that brings back this view",
        commands: &[command("Print this view's command", SaveCommand, &[Char('y')])],
    },
    Binding {
        group: Group::Viewer, keys: "R", label: "Save a screenshot",
        summary: "Write the picture to a PNG file in the current folder",
        commands: &[command("Save a screenshot", Screenshot, &[Char('R')])],
    },
    Binding {
        group: Group::Viewer, keys: "Esc", label: "Close a panel or a tool",
        summary: "Close the panel that is open, or else switch the instruments and debug views off",
        commands: &[command("Close panels and instruments", Close, &[Plain(Esc)])],
    },
    Binding {
        group: Group::Viewer, keys: "?", label: "Help",
        summary: "List the keys",
        commands: &[command("Help", ShowHelp, &[Char('?'), Plain(F(1))])],
    },
    Binding {
        group: Group::Viewer, keys: "q", label: "Quit",
        summary: "Leave the viewer",
        commands: &[command("Quit", Quit, &[Char('q'), Char('Q'), Control('c'), Control('\\')])],
    },
    Binding {
        group: Group::Camera, keys: "←↓↑→", label: "Orbit (also h j k l)",
        summary: "Turn the model, as the arrow keys or a drag with the mouse do",
        commands: &[
            command("Orbit left", Orbit(-1, 0), &[Char('h'), Plain(Left)]),
            command("Orbit down", Orbit(0, -1), &[Char('j'), Plain(Down)]),
            command("Orbit up", Orbit(0, 1), &[Char('k'), Plain(Up)]),
            command("Orbit right", Orbit(1, 0), &[Char('l'), Plain(Right)]),
        ],
    },
    Binding {
        group: Group::Camera, keys: "H J K L", label: "Pan (also Shift-arrows)",
        summary: "Slide the model across the screen, as a drag with the right button does",
        commands: &[
            command("Pan left", Pan(-1, 0), &[Char('H'), Shift(Left)]),
            command("Pan down", Pan(0, -1), &[Char('J'), Shift(Down)]),
            command("Pan up", Pan(0, 1), &[Char('K'), Shift(Up)]),
            command("Pan right", Pan(1, 0), &[Char('L'), Shift(Right)]),
        ],
    },
    Binding {
        group: Group::Camera, keys: "+ -", label: "Zoom in, out",
        summary: "Move towards the point that the camera orbits, or away from it",
        commands: &[
            command("Zoom in", Zoom(1), &[Char('+'), Char('=')]),
            command("Zoom out", Zoom(-1), &[Char('-'), Char('_')]),
        ],
    },
    Binding {
        group: Group::Camera, keys: "f b", label: "Fly forward, back",
        summary: "Move the camera together with the point that it orbits",
        commands: &[command("Fly forward", Fly(1), &[Char('f')]), command("Fly back", Fly(-1), &[Char('b')])],
    },
    Binding {
        group: Group::Camera, keys: "1 to 6", label: "Front, side and top views",
        summary: "Look straight along one of the model's axes",
        commands: &[
            command("Front view", StandardView(0, 0), &[Char('1')]),
            command("Right view", StandardView(1, 0), &[Char('2')]),
            command("Top view", StandardView(0, 1), &[Char('3')]),
            command("Back view", StandardView(2, 0), &[Char('4')]),
            command("Left view", StandardView(-1, 0), &[Char('5')]),
            command("Bottom view", StandardView(0, -1), &[Char('6')]),
        ],
    },
    Binding {
        group: Group::Camera, keys: "r", label: "Reset the view",
        summary: "Put the camera back where it started",
        commands: &[command("Reset the view", ResetView, &[Char('r'), Char('0'), Plain(Home)])],
    },
    Binding {
        group: Group::Camera, keys: "Space", label: "Start or stop the spin",
        summary: "Let the model turn by itself",
        commands: &[command("Spin", ToggleSpin, &[Char(' ')])],
    },
    Binding {
        group: Group::Camera, keys: "$", label: "Next camera of the file",
        summary: "Look through the cameras that a glTF file defines, one after the other",
        commands: &[command("Next camera of the file", NextCamera, &[Char('$')])],
    },
    Binding {
        group: Group::Picture, keys: "s", label: "SSAA: off, 4 or 16 samples",
        summary: "Step through supersampling, the anti-aliasing that averages several samples",
        commands: &[command("Supersampling (SSAA)", CycleSupersampling, &[Char('s')])],
    },
    Binding {
        group: Group::Measuring, keys: "I", label: "Size, counts and warnings",
        summary: "Show the model's size in the file's units, its area, its volume and any warnings",
        commands: &[command("Model information", ToggleInfo, &[Char('I')])],
    },
    Binding {
        group: Group::Measuring, keys: "&", label: "Measure between two clicks",
        summary: "Click two points of the model to see the distance between them",
        commands: &[command("Measure with the ruler", ToggleRuler, &[Char('&')])],
    },
    Binding {
        group: Group::Measuring, keys: "^", label: "Flip the section plane",
        summary: "Keep the other side of the section plane",
        commands: &[command("Flip the section plane", FlipSection, &[Char('^')])],
    },
    Binding {
        group: Group::Light, keys: "[ ] { }", label: "Move the light",
        summary: "Move the main light by 15 degrees, as a drag with Ctrl held down does",
        commands: &[
            command("Move the light left", MoveLight(-1, 0), &[Char('[')]),
            command("Move the light right", MoveLight(1, 0), &[Char(']')]),
            command("Move the light down", MoveLight(0, -1), &[Char('{')]),
            command("Move the light up", MoveLight(0, 1), &[Char('}')]),
        ],
    },
    Binding {
        group: Group::Time, keys: ", .", label: "Step back, forward",
        summary: "Move the section plane, or step through an animation, a diagram or the stepper",
        commands: &[
            command("Step back", Scrub(-1), &[Char(',')]),
            command("Step forward", Scrub(1), &[Char('.')]),
        ],
    },
    Binding {
        group: Group::Time, keys: "A", label: "Next animation clip",
        summary: "Play the model's next animation from its start",
        commands: &[command("Next animation clip", NextClip, &[Char('A')])],
    },
    Binding {
        group: Group::Shaders, keys: "V", label: "Adjust the uniforms",
        summary: "List the shader's uniforms, and change them with the arrows",
        commands: &[command("Uniforms panel", ToggleUniforms, &[Char('V')])],
    },
];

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
    for command in BINDINGS.iter().flat_map(|binding| binding.commands) {
        keys.extend(command.keys.iter().map(|&key| (key, command.action)));
    }
    for setting in SETTINGS {
        if let Some(character) = setting.key {
            keys.push((Char(character), ChangeSetting(setting, 1)));
        }
        if let Some(character) = setting.back_key {
            keys.push((Char(character), ChangeSetting(setting, -1)));
        }
    }
    keys
}

/// A line of the help or of the manual: some keys and what they do.
#[derive(Clone)]
pub(crate) struct KeyRow {
    pub keys: String,
    pub label: &'static str,
}

/// The keys of one group. Those that change a setting come first, except in the camera's group.
pub(crate) fn key_rows(group: Group) -> Vec<KeyRow> {
    let settings = SETTINGS.iter().filter(|setting| setting.group == group && setting.key.is_some());
    let settings = settings.map(|setting| KeyRow { keys: setting.keys(), label: setting.label });
    let bindings = BINDINGS.iter().filter(|binding| binding.group == group);
    let bindings = bindings.map(|binding| KeyRow { keys: binding.keys.to_owned(), label: binding.label });
    if group == Group::Camera {
        bindings.chain(settings).collect()
    } else {
        settings.chain(bindings).collect()
    }
}

/// The keys that a newcomer needs, for the first page of the help and for the README.
pub(crate) const ESSENTIAL_KEYS: [(&str, &str); 12] = [
    ("←↓↑→", "Turn the model, or drag it with the mouse"),
    ("+ -", "Zoom in and out, or use the wheel"),
    ("Space", "Start or stop the spin"),
    ("r", "Reset the view"),
    ("w", "Draw surfaces, outlines, a wireframe or points"),
    ("x", "Draw lines with Bresenham's algorithm or with Wu's"),
    ("s", "Smooth the edges with SSAA: off, 4 or 16 samples"),
    ("n", "Go to the next model or built-in scene"),
    ("I", "Show the model's size and counts"),
    ("Tab", "List all the settings"),
    ("Ctrl-P", "Search the settings, actions, scenes and lessons"),
    ("q", "Quit"),
];

/// What the mouse does.
pub(crate) const MOUSE_HELP: [(&str, &str); 5] = [
    ("Drag", "Orbit"),
    ("Right drag", "Pan"),
    ("Ctrl-drag", "Move the light"),
    ("Wheel", "Zoom"),
    ("Double-click", "Orbit about that point"),
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Choice;

    #[test]
    fn no_key_has_two_meanings() {
        let keys: Vec<Key> = all_keys().into_iter().map(|(key, _)| key).collect();
        for (index, key) in keys.iter().enumerate() {
            assert!(!keys[..index].contains(key), "key number {index} is bound twice");
        }
    }

    #[test]
    fn the_essential_keys_are_all_bound() {
        let rows: Vec<KeyRow> = Group::ALL.iter().flat_map(|&(group, _)| key_rows(group)).collect();
        for (keys, _) in ESSENTIAL_KEYS {
            assert!(
                rows.iter().any(|row| row.keys == keys || row.keys.split(' ').next() == Some(keys)),
                "{keys}"
            );
        }
    }
}
