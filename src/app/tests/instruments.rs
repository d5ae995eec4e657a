//! Tests of the instruments on ordinary models.

use super::*;
use crate::app::model::demos::DEMOS;

/// Types `keys` and draws after each one, as the event loop does. Returns the last screen too.
fn watch(model: &'static str, size: (u16, u16), keys: &str) -> (Viewer, String) {
    let mut viewer = viewer(model, size);
    let mut shown = screen(&mut viewer);
    for key in keys.chars() {
        press(&mut viewer, &key.to_string());
        shown = screen(&mut viewer);
    }
    (viewer, shown)
}

#[test]
fn the_observer_counts_what_the_frozen_camera_does_wherever_it_flies() {
    let legend = |keys| watch("park", (80, 24), keys).1.lines().skip(21).take(2).collect::<String>();
    assert_eq!(legend("o"), legend("o←←↑+"));
    assert!(legend("o") != legend("o..") && legend("oO").contains("occluded 0"));
    assert_snapshot!(watch("park", (80, 24), "o\n\n\n").1);
}

#[test]
fn the_split_screen_pins_the_left_side() {
    assert_snapshot!(watch("cube", (80, 24), "|sm").1);
}

#[test]
fn the_stepper_ends_with_the_real_frame_and_goes_back_the_way_it_came() {
    let picture =
        |keys: &str| watch("rocket --aa none", (60, 20), keys).1.lines().take(17).collect::<String>();
    let whole = watch("rocket --aa none --step resolve", (60, 20), "").1.lines().take(17).collect::<String>();
    assert_eq!(picture(";...."), whole);
    for step_size in [":", "::", ":::"] {
        assert_eq!(picture(&format!(";{step_size}.......,,")), picture(&format!(";{step_size}.....")));
    }
}

#[test]
fn the_stepper_stops_the_real_fill_at_any_fragment() {
    for filled in [0, 1, 17, 200] {
        let mut viewer = viewer("triangle --step fill --step-by pixel", (60, 20));
        viewer.options.step.as_mut().unwrap().filled = filled;
        screen(&mut viewer);
        assert_eq!(viewer.viewports[MAIN].stats.shader_runs, filled);
    }
}

#[test]
fn the_inspector_lists_every_fragment_with_numbers_from_the_geometry() {
    // The faces of the cube are 4 and 6 away, and a fov of 90° makes NDC x/distance.
    let flags = "cube --eye 0.5,0.2,5 --target 0.5,0.2,0 --fov 90 --cull none --aa none --glyphs half --inspect middle";
    let (_, shown) = watch(flags, (86, 41), "");
    let words = shown.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in [
        "4.000",
        "shown",
        "6.000",
        "failed",
        "model 1.000 1.000 1.000",
        "view 0.500 0.800 -4.000",
        "NDC 0.250 0.200",
        "screen 25.000 32.000",
    ] {
        assert!(words.contains(expected), "{expected}:\n{shown}");
    }
    assert_snapshot!(watch("crossing", (80, 24), "/→→→→→→→→→→→→→→→→→→→→→→\n").1);
}

#[test]
fn watching_changes_no_pixel() {
    let [plain, watched] = [None, Some(Default::default())].map(|observer| {
        let mut viewer = viewer("glass", (60, 20));
        let area = viewer.picture_area();
        let (mut context, _) = viewer.prepare_to_render();
        context.render(MAIN, context.options, area, observer.as_ref());
        viewer.viewports[MAIN].frame.clone()
    });
    assert_eq!(plain, watched);
}

#[test]
fn the_printed_command_reproduces_the_view() {
    for (model, keys) in [
        ("rocket", "←↑+wwp]"),
        ("cube", "wwx"),
        ("lights", "DP."),
        ("crossing", "z|zs"),
        ("park", "o←"),
        ("cube", ";::...."),
        ("ball", "/←"),
    ] {
        let (mut viewer, _) = watch(model, (80, 24), keys);
        let command = viewer.command_line();
        let mut again = super::viewer(model, (80, 24));
        let mut options = again.options.clone();
        // Skip the program and the model. The value of `--versus` is quoted, so it is set separately.
        let mut flags = command.splitn(3, ' ').nth(2).unwrap().to_owned();
        let mut versus = None;
        if let Some((before, rest)) = flags.split_once("--versus '") {
            let (value, after) = rest.split_once('\'').unwrap();
            versus = Some(value.to_owned());
            flags = before.to_owned() + after;
        }
        options.apply(&flags).unwrap();
        again.restart_with(Options { versus, ..options });
        viewer.clear_messages();
        let a = screen(&mut viewer);
        let b = screen(&mut again);
        // The status line is left out, because the command gives numbers for what it calls "auto".
        let above_status = a.lines().zip(b.lines()).take(23).flat_map(|(a, b)| a.chars().zip(b.chars()));
        assert!(above_status.filter(|(a, b)| a != b).count() < 12, "{command}\n{a}{b}");
    }
}

#[test]
fn every_built_in_scene_has_valid_flags_and_fills_some_of_the_picture() {
    for demo in DEMOS {
        let (frame, _) = crate::testing::demo(demo.name, "", (40, 20));
        assert!(frame.pixels.iter().filter(|pixel| pixel[3] > 0).count() > 40, "{}", demo.name);
    }
}
