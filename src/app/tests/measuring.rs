//! Tests of the tools for checking a part: the section plane, the ruler and the double click.

use std::time::Instant;

use glam::DVec3;

use super::*;

/// The built-in cube from the front. A row is 1/6 of a unit high, and a column 1/12 wide.
fn cube_from_the_front() -> Viewer {
    let viewer = viewer("cube --eye 0,0,9 --target 0,0,0 --ortho 4", (80, 25));
    assert_eq!(viewer.loaded.model.scene.bounds().max, DVec3::ONE);
    viewer
}

fn click(viewer: &mut Viewer, (column, row): (u16, u16), time: Instant) {
    for kind in [MouseEventKind::Down(MouseButton::Left), MouseEventKind::Up(MouseButton::Left)] {
        input::mouse::handle(viewer, MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }, time);
    }
    viewer.advance(Duration::from_secs(1));
}

#[test]
fn the_section_plane_on_the_screen() {
    assert_snapshot!(after("knot", "\\.."));
}

#[test]
fn keys_move_the_section_to_round_numbers_and_the_command_line_repeats_it() {
    let mut viewer = cube_from_the_front();
    for (keys, flag) in [
        ("\\", "--section z"),
        ("...", "--section z=0.15"),
        (",^", "--section -z=0.1"),
        ("\\", "--section x"),
    ] {
        press(&mut viewer, keys);
        assert!((viewer.command_line() + " ").contains(&format!("{flag} ")), "{}", viewer.command_line());
    }
    press(&mut viewer, &".".repeat(30));
    assert!(viewer.command_line().contains("--section x=1 "));
    press(&mut viewer, "\\\\");
    assert_eq!(viewer.options.settings.section, None);
}

#[test]
fn the_ruler_snaps_to_corners_and_measures_between_other_points_too() {
    let mut viewer = cube_from_the_front();
    let now = Instant::now();
    press(&mut viewer, "&");
    click(&mut viewer, (29, 6), now);
    click(&mut viewer, (50, 17), now);
    // The diagonal of a face is 2√2.
    assert!(screen(&mut viewer).contains("Distance 2.828   along x 2, y 2, z 0"));
    assert_snapshot!(screen(&mut viewer));

    click(&mut viewer, (34, 12), now);
    click(&mut viewer, (3, 3), now);
    assert!(screen(&mut viewer).contains("no part of the model"));
    click(&mut viewer, (46, 12), now);
    assert!(screen(&mut viewer).contains("Distance 1   along x 1, y 0, z 0"));
}

#[test]
fn a_double_click_orbits_about_the_point_and_two_slow_clicks_do_not() {
    let mut viewer = cube_from_the_front();
    let start = Instant::now();
    click(&mut viewer, (46, 9), start);
    click(&mut viewer, (46, 9), start + Duration::from_secs(1));
    assert_eq!(viewer.orbit.camera().target, DVec3::ZERO);
    click(&mut viewer, (46, 9), start + Duration::from_millis(1200));
    let expected = DVec3::new(6.5 / 12.0, 2.5 / 6.0, 1.0);
    assert!(viewer.orbit.camera().target.abs_diff_eq(expected, 0.02), "{}", viewer.orbit.camera().target);
    press(&mut viewer, "r");
    assert_eq!(viewer.orbit.camera().target, DVec3::ZERO);
}
