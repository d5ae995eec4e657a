//! Tests that type keys into the viewer and compare whole screens. They need no terminal.

mod discovery;
mod instruments;
mod lessons;
mod measuring;
mod shaders;

use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use insta::assert_snapshot;
use proptest::prelude::*;
use ratatui::layout::Size;

use super::model::{LoadState, Playlist};
use super::viewport::{MAIN, SECONDARY};
use super::{LoadedModel, Source, Viewer, input, ui};
use crate::options::Options;
use crate::terminal::{Canvas, Capabilities, Environment};
use crate::testing::{cases, grid};
use crate::{Colors, Glyphs};

/// A viewer without colours. `model` is the name of a built-in scene, followed by any flags.
pub(super) fn viewer(model: &'static str, size: (u16, u16)) -> Viewer {
    let (model, flags) = model.split_once(' ').unwrap_or((model, ""));
    let mut options = Options { colors: Some(Colors::None), ..Options::default() };
    options.apply(&format!("{} {flags}", Source::Builtin(model).flags())).unwrap();
    let loaded = LoadedModel::load(&Source::Builtin(model), &options, &Default::default()).unwrap();
    let mut viewer = Viewer::new(loaded, options, Capabilities::default(), size.into());
    viewer.playlist = Playlist { sources: vec![Source::Builtin(model)], ..Playlist::default() };
    // Real times differ from run to run, and their lengths would shift the text around them.
    viewer.time_override = Some(Duration::ZERO);
    viewer
}

/// Types `keys`, and lets one second pass after each. An arrow such as `←` stands for that arrow key,
/// and `⌃` for Ctrl-P.
pub(super) fn press(viewer: &mut Viewer, keys: &str) {
    for key in keys.chars() {
        let code = match key {
            '←' => KeyCode::Left,
            '→' => KeyCode::Right,
            '↑' => KeyCode::Up,
            '↓' => KeyCode::Down,
            '\t' => KeyCode::Tab,
            '\n' => KeyCode::Enter,
            '\x1b' => KeyCode::Esc,
            '⇟' => KeyCode::PageDown,
            '⇞' => KeyCode::PageUp,
            '⌫' => KeyCode::Backspace,
            '⌃' => KeyCode::Char('p'),
            _ => KeyCode::Char(key),
        };
        let modifiers = if key == '⌃' { KeyModifiers::CONTROL } else { KeyModifiers::NONE };
        input::handle(viewer, &Event::Key(KeyEvent::new(code, modifiers)));
        // The event loop would do this in the background.
        if viewer.playlist.state == LoadState::Requested {
            let source = viewer.playlist.current().unwrap();
            viewer.finish_loading(LoadedModel::load(source, &viewer.options, &Default::default()));
        }
        viewer.advance(Duration::from_secs(1));
    }
}

pub(super) fn text_of(canvas: &Canvas) -> String {
    let Size { width, height } = canvas.area().as_size();
    grid(width.into(), height.into(), |x, y| {
        canvas.buffer[(x as u16, y as u16)].symbol().chars().next().unwrap()
    })
}

pub(super) fn screen(viewer: &mut Viewer) -> String {
    let mut canvas = Canvas::default();
    ui::draw(viewer, &mut canvas);
    text_of(&canvas)
}

/// The screen after typing `keys`.
fn after(model: &'static str, keys: &str) -> String {
    let mut viewer = viewer(model, (80, 24));
    press(&mut viewer, keys);
    screen(&mut viewer)
}

#[test]
fn the_first_screen() {
    assert_snapshot!(after("knot", ""));
}

#[test]
fn turned_zoomed_and_panned() {
    assert_snapshot!(after("rocket", "→→↓++HH"));
}

#[test]
fn hidden_lines_in_braille() {
    assert_snapshot!(after("cube", "wwwxgggg?\x1b"));
}

#[test]
fn the_help() {
    assert_snapshot!(after("cube", "?"));
}

#[test]
fn the_menu_changes_a_setting() {
    assert_snapshot!(after("cube", "\t↓↓←"));
}

#[test]
fn the_statistics() {
    assert_snapshot!(after("knot", "i"));
}

#[test]
fn the_statistics_and_the_split_screen_show_the_measured_time() {
    for (model, decimals) in [("knot --stats", 2), ("knot --versus --aa=none", 1)] {
        let mut viewer = viewer(model, (120, 30));
        viewer.time_override = None;
        let shown = screen(&mut viewer);
        let milliseconds = viewer.viewports[MAIN].stats.total_time().as_secs_f64() * 1e3;
        assert!(shown.contains(&format!(" {milliseconds:.decimals$} ms")), "{shown}");
    }
}

#[test]
fn reset_and_whole_cycles_come_back_to_the_start() {
    for keys in ["←↑+fL3r", "hl", "wwwwww\x1b", "mmmm\x1b", "pp\x1b", "??", "\t\t"] {
        assert_eq!(after("rocket", keys), after("rocket", ""), "{keys}");
    }
}

#[test]
fn s_steps_through_supersampling() {
    let mut viewer = viewer("cube", (80, 24));
    let names = [(); 3].map(|()| {
        press(&mut viewer, "s");
        crate::Choice::name(viewer.options.settings.antialias)
    });
    assert_eq!(names, ["ssaa16", "none", "ssaa4"]);
}

#[test]
fn standard_views_look_along_the_axes() {
    let directions = [[0, 0, 1], [1, 0, 0], [0, 1, 0], [0, 0, -1], [-1, 0, 0], [0, -1, 0]];
    let mut viewer = viewer("cube", (80, 24));
    for (key, direction) in ["1", "2", "3", "4", "5", "6"].into_iter().zip(directions) {
        press(&mut viewer, key);
        let camera = viewer.orbit.camera();
        assert!((camera.eye - camera.target).normalize().abs_diff_eq(direction.map(f64::from).into(), 1e-3));
    }
}

#[test]
fn motion_is_eased_and_comes_to_rest() {
    let mut viewer = viewer("cube", (80, 24));
    input::handle(&mut viewer, &Event::Key(KeyCode::Left.into()));
    let mut steps = Vec::new();
    while viewer.is_moving() {
        let before = viewer.orbit.camera().eye;
        viewer.advance(Duration::from_millis(33));
        steps.push(before.distance(viewer.orbit.camera().eye));
    }
    assert!((5..15).contains(&steps.len()) && steps[0] > steps[1] && steps[1] > steps[2], "{steps:?}");
}

#[test]
fn a_drag_takes_the_model_along_with_the_pointer() {
    let drag = |button, modifiers| {
        let mut viewer = viewer("cube", (80, 25));
        press(&mut viewer, "1");
        for (kind, column) in [(MouseEventKind::Down(button), 20), (MouseEventKind::Drag(button), 44)] {
            input::handle(&mut viewer, &Event::Mouse(MouseEvent { kind, column, row: 9, modifiers }));
        }
        viewer.advance(Duration::from_secs(1));
        (viewer.orbit.camera(), viewer.options.settings.light.x)
    };
    // 24 columns are half the picture's height.
    let (turned, _) = drag(MouseButton::Left, KeyModifiers::NONE);
    assert!(turned.eye.normalize().abs_diff_eq(glam::DVec3::NEG_X, 1e-6));
    let (panned, _) = drag(MouseButton::Right, KeyModifiers::NONE);
    assert!((panned.target.x + panned.projection.half_height(panned.eye.z)).abs() < 1e-6);
    assert_eq!(drag(MouseButton::Left, KeyModifiers::CONTROL).1, 45.0);
}

#[test]
fn g_offers_only_what_the_terminal_has() {
    let mut viewer = viewer("cube", (80, 24));
    press(&mut viewer, "ggggg");
    assert_eq!(viewer.style().glyphs, Glyphs::Half);
}

#[test]
fn without_utf8_every_screen_is_ascii() {
    let mut viewer = viewer("cube", (80, 24));
    viewer.capabilities = Capabilities::new(Environment([("LANG".into(), "C".into())].into()));
    for keys in ["i", "?", "\t", "\t]", "g"] {
        press(&mut viewer, keys);
        assert!(screen(&mut viewer).is_ascii());
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn any_keys_at_any_size_fill_the_screen(keys in "[ -~←→↑↓\t\n⌃\x1b]{0,30}", width in 1u16..70, height in 1u16..26) {
        let mut viewer = viewer("cube", (80, 24));
        viewer.resize(Size::new(width, height));
        for key in keys.chars() {
            press(&mut viewer, &key.to_string());
            prop_assert_eq!(screen(&mut viewer).chars().count(), usize::from((width + 1) * height));
        }
    }
}
