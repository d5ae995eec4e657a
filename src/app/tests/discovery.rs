//! Tests of a newcomer's first minute: the tour, the help, the palette, and keys that show their effect.

use super::*;
use crate::app::LESSONS;
use crate::app::input::keymap::key_rows;
use crate::app::input::palette::search;
use crate::options::{Group, SETTINGS};
use crate::{Antialias, Choice, Draw, Lines};

/// The viewer as `rastty` without arguments starts it, but standing still.
fn tour(size: (u16, u16)) -> Viewer {
    let mut viewer = viewer("knot", size);
    viewer.playlist = Playlist::tour_from(&Source::WELCOME);
    viewer.fit_camera();
    viewer
}

fn status_line(viewer: &mut Viewer) -> String {
    screen(viewer).lines().last().unwrap().to_owned()
}

#[test]
fn the_first_minute() {
    for (size, flags) in [((80, 24), "--theme dark"), ((160, 45), "--theme light")] {
        let mut viewer = tour(size);
        viewer.options.apply(flags).unwrap();
        let mut screens = screen(&mut viewer);
        for keys in ["x", "w", "n", "?→"] {
            press(&mut viewer, keys);
            screens += &screen(&mut viewer);
        }
        assert_snapshot!(format!("first_minute_{}x{}", size.0, size.1), screens);
    }
}

#[test]
fn outlines_in_braille() {
    assert_snapshot!(after("rocket --glyphs braille", "w"));
}

#[test]
fn x_turns_on_lines_and_s_brings_back_the_surfaces() {
    let mut viewer = viewer("knot --colors true", (80, 24));
    let mut state_after = |keys: &str| {
        screen(&mut viewer);
        press(&mut viewer, keys);
        let close_ups = viewer.comparison.as_ref().map_or(Vec::new(), |comparison| {
            comparison.variants.iter().map(|variant| variant.pixels.clone()).collect()
        });
        assert!(close_ups.windows(2).all(|pair| pair[0] != pair[1]));
        assert_eq!(screen(&mut viewer).contains("Close-up"), !close_ups.is_empty());
        let settings = &viewer.options.settings;
        (settings.draw, settings.lines, settings.antialias, close_ups.len())
    };
    assert_eq!(state_after("x"), (Draw::Outline, Lines::Bresenham, Antialias::Ssaa4, 2));
    assert_eq!(state_after("x"), (Draw::Outline, Lines::Wu, Antialias::Ssaa4, 2));
    assert_eq!(state_after("s"), (Draw::Fill, Lines::Wu, Antialias::Ssaa16, 3));
    assert_eq!(state_after("ww"), (Draw::Wire, Lines::Wu, Antialias::Ssaa16, 0));
    // The knot's wireframe is too dense to show either algorithm.
    assert_eq!(state_after("x").0, Draw::Outline);
}

#[test]
fn x_suspends_antialiasing_in_a_legible_wireframe() {
    let mut viewer = viewer("cube --draw wire", (80, 24));
    screen(&mut viewer);
    press(&mut viewer, "x");
    assert_eq!(
        (viewer.options.settings.draw, viewer.options.settings.antialias),
        (Draw::Wire, Antialias::None)
    );
    press(&mut viewer, "wwww");
    assert_eq!(
        (viewer.options.settings.draw, viewer.options.settings.antialias),
        (Draw::Fill, Antialias::Ssaa4)
    );
}

#[test]
fn a_dense_wireframe_says_so_until_it_is_zoomed_in() {
    for mode in ["wire", "hidden-line", "overlay", "points"] {
        for (model, is_dense) in [("knot", true), ("cube", false)] {
            let mut viewer = viewer(model, (80, 24));
            viewer.options.apply(&format!("--draw {mode}")).unwrap();
            assert_eq!(status_line(&mut viewer).contains("Too dense"), is_dense, "{model} {mode}");
        }
    }
    let mut viewer = viewer("globe --draw hidden-line", (80, 24));
    assert!(status_line(&mut viewer).contains("Too dense"));
    press(&mut viewer, &"+".repeat(9));
    assert!(!status_line(&mut viewer).contains("Too dense"));
}

#[test]
fn every_key_of_a_setting_changes_the_picture_or_says_why_not() {
    for model in ["knot --colors true", "cube --colors true --draw outline"] {
        for key in SETTINGS.iter().flat_map(|setting| [setting.key, setting.back_key]).flatten() {
            let mut viewer = viewer(model, (48, 16));
            let picture = |viewer: &mut Viewer| {
                let mut canvas = Canvas::default();
                ui::draw(viewer, &mut canvas);
                canvas.buffer.content[..48 * 15].to_vec()
            };
            let before = picture(&mut viewer);
            press(&mut viewer, &key.to_string());
            let has_hint = viewer.hint.take().is_some();
            assert!(has_hint || picture(&mut viewer) != before, "`{key}` does nothing on {model}");
        }
    }
}

#[test]
fn a_hint_appears_only_where_the_setting_has_no_effect() {
    for (model, key, has_effect) in
        [("knot", "t", false), ("bricks", "t", true), ("knot", "Z", false), ("decal", "Z", true)]
    {
        let mut viewer = viewer(model, (80, 24));
        press(&mut viewer, key);
        assert_eq!(viewer.hint.is_none(), has_effect, "{model} {key}");
    }
}

#[test]
fn the_pages_of_the_help_have_every_key() {
    for size in [(80, 24), (160, 45), (50, 14)] {
        let mut viewer = viewer("cube", size);
        press(&mut viewer, "?");
        let mut pages = String::new();
        for _ in 0..14 {
            press(&mut viewer, "→");
            pages += &screen(&mut viewer);
        }
        for row in Group::ALL.iter().flat_map(|&(group, _)| key_rows(group)) {
            assert!(pages.contains(&format!("{}  {}", row.keys, row.label)), "{} at {size:?}", row.label);
        }
    }
}

#[test]
fn the_palette() {
    assert_snapshot!(after("cube", "⌃shadx⌫"));
}

#[test]
fn the_palette_puts_the_obvious_match_first() {
    for (query, name) in [
        ("shadow", "Shadows"),
        ("wire", "Draw mode: wire"),
        ("fxaa", "Anti-aliasing: fxaa"),
        ("ssaa", "Supersampling (SSAA)"),
        ("antialias", "Anti-aliasing"),
        ("rocket", "Scene: rocket"),
        ("lesson clip", "Lesson: clipping"),
        ("measure", "Measure with the ruler"),
        ("top", "Top view"),
        ("Z", "Polygon offset"),
        ("backg", "--background"),
    ] {
        assert_eq!(search(query, &Options::default())[0].name, name, "{query}");
    }
    assert!(search("", &Options::default()).iter().all(|entry| !entry.summary.is_empty()));
}

#[test]
fn the_palette_applies_settings_values_and_flags() {
    let mut viewer = viewer("cube", (80, 24));
    press(&mut viewer, "⌃shadow\n⌃fxaa\n⌃backg\n102030\n⌃quit\x1b");
    let mut expected = Options::default();
    expected.apply("--colors none --shadows --aa fxaa --background 102030").unwrap();
    assert_eq!(viewer.options.flags_differing_from(&expected), []);
    assert!(!viewer.has_quit);
    press(&mut viewer, "⌃--fov 500\n");
    assert!(screen(&mut viewer).contains("--fov: expected"));
    press(&mut viewer, "⌃--threads 3\n");
    assert!(screen(&mut viewer).contains("only on the command line"));
}

#[test]
fn n_tours_every_scene_with_its_own_flags_and_keeps_the_users() {
    let mut viewer = viewer("knot --grid", (40, 14));
    for name in Source::builtin_names().skip(1).chain(["knot"]) {
        press(&mut viewer, "n");
        // A scene that plays has moved on by a second.
        viewer.options.time = None;
        let source = Source::Builtin(name);
        let mut expected = Options::default();
        expected.apply(&format!("{} --grid --colors none", source.viewer_flags(false))).unwrap();
        assert_eq!(
            (&viewer.loaded.source, viewer.options.flags_differing_from(&expected)),
            (&source, Vec::new())
        );
    }
}

#[test]
fn scenes_with_a_camera_of_their_own_are_not_cropped() {
    for (name, size) in
        [("crossing", (80, 24)), ("billboards", (80, 24)), ("board", (80, 24)), ("board", (40, 30))]
    {
        let mut viewer = viewer(name, size);
        screen(&mut viewer);
        let frame = &viewer.viewports[MAIN].frame;
        let sides = (0..frame.height()).flat_map(|y| [(0, y), (frame.width() - 1, y)]);
        let mut border = sides.chain((0..frame.width()).flat_map(|x| [(x, 0), (x, frame.height() - 1)]));
        assert!(border.all(|(x, y)| frame.coverage(x, y) < 128), "{name}");
    }
}

#[test]
fn the_lessons_open_from_the_viewer_and_give_the_model_back() {
    let mut viewer = tour((80, 24));
    press(&mut viewer, "→+w\x1b");
    let before = screen(&mut viewer);
    press(&mut viewer, "\n");
    assert!(screen(&mut viewer).contains(LESSONS[0].title));
    press(&mut viewer, "\n⇟?\x1b⌃lesson depth\n");
    assert!(screen(&mut viewer).contains("step 1 of"));
    press(&mut viewer, "\x1b\x1b");
    assert_eq!(screen(&mut viewer), before);
}

#[test]
fn a_debug_view_names_the_way_out() {
    let mut viewer = viewer("knot", (80, 24));
    press(&mut viewer, "8");
    assert!(screen(&mut viewer).contains("Press Esc"));
    press(&mut viewer, "\x1b");
    assert_eq!(viewer.options.settings.show, crate::Show::default());
}

#[test]
fn one_panel_gives_way_to_another() {
    assert_eq!(after("cube", "I\t"), after("cube", "\t"));
}

#[test]
fn a_crowded_status_line_keeps_what_is_unusual() {
    assert!(status_line(&mut viewer("knot --draw wire --shade flat", (76, 24))).contains("wire"));
    assert!(status_line(&mut viewer("cube --section z=100", (80, 24))).contains("misses the model"));
}

#[test]
fn the_words_in_hints_find_what_they_promise() {
    let first = |query| input::palette::search(query, &Options::default()).remove(0).name;
    assert!(first("scene").starts_with("Scene: "));
    assert!(first("ruler").contains("ruler"));
}
