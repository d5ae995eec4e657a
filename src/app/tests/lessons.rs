//! Tests that take a snapshot of every step of every lesson, and check the numbers in the diagrams
//! against worked examples.

use super::*;
use crate::app::LESSONS;

/// A viewer at a step of a lesson, after the step has played to its end. `page` counts from 1.
fn at(lesson: &str, page: usize, size: (u16, u16)) -> Viewer {
    let mut viewer = viewer("triangle", size);
    viewer.options = Options { colors: Some(Colors::None), page: Some(page as u16), ..Options::default() };
    viewer.start_lecture(LESSONS.iter().position(|known| known.name == lesson));
    screen(&mut viewer);
    for _ in 0..20 {
        viewer.advance(Duration::from_secs(1));
    }
    viewer
}

/// The text of the screen, with each run of white space reduced to one space.
fn words(viewer: &mut Viewer) -> String {
    screen(viewer).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_shows(viewer: &mut Viewer, expected: &[&str]) {
    let shown = words(viewer);
    for text in expected {
        assert!(shown.contains(text), "no `{text}` in\n{}", screen(viewer));
    }
}

#[test]
fn every_step() {
    for lesson in LESSONS {
        let mut screens = String::new();
        for (page, step) in (1..).zip(lesson.steps) {
            let mut viewer = at(lesson.name, page, (80, 24));
            assert_eq!(
                (&viewer.load_error, step.question.is_empty()),
                (&None, page == lesson.steps.len()),
                "{} {page}",
                lesson.name
            );
            assert_shows(
                &mut viewer,
                &[step.question, step.text.rsplit(' ').next().unwrap(), step.keys.split(':').next().unwrap()],
            );
            if step.arguments.contains("--versus") {
                let [left, right] = [SECONDARY, MAIN].map(|side| &viewer.viewports[side].frame);
                let agree = step.text.contains("they agree")
                    || ["deferred", "msaa4"].iter().any(|same| step.arguments.contains(same));
                assert!(
                    agree || left.to_rgb() != right.to_rgb(),
                    "{} {page}: the halves are alike",
                    lesson.name
                );
                assert!(!words(&mut viewer).contains("Change a setting"));
            }
            screens += &screen(&mut viewer);
        }
        assert_snapshot!(lesson.name, screens);
    }
}

#[test]
fn a_clicker_alone_goes_through_everything_and_back() {
    let mut viewer = at("", 1, (80, 24));
    assert_snapshot!(screen(&mut viewer));
    let steps: usize = LESSONS.iter().map(|lesson| lesson.steps.len()).sum();
    press(&mut viewer, &"⇟".repeat(steps));
    let last = LESSONS.last().unwrap();
    assert_eq!(
        viewer.lecture.as_ref().unwrap().resume_command(),
        format!("rastty lesson {} --page {}", last.name, last.steps.len())
    );
    press(&mut viewer, &"⇞".repeat(steps - 1));
    assert_shows(&mut viewer, &["lesson 1 of", "step 1 of"]);
}

#[test]
fn bresenham_by_hand() {
    // dx = 11 and dy = 4: D starts at 8 − 11, and then gains 8 or loses 14.
    assert_shows(
        &mut at("bresenham", 3, (80, 24)),
        &[
            "0 6 -3 straight",
            "1 6 5 diagonal",
            "2 5 -9 straight",
            "3 5 -1 straight",
            "4 5 7 diagonal",
            "11 2 -3 done",
        ],
    );
}

#[test]
fn line_clipping_by_hand() {
    // The line runs from (−2, −1.5) to (2, 0.75).
    assert_shows(
        &mut at("clipping", 3, (80, 24)),
        &["start 0101 0010", "A to left 0000 0010", "B to right 0000 0000", "Keep t from 0.25 to 0.75"],
    );
    let rows = [
        "left -4.00 -1.00 0.25 in",
        "right 4.00 3.00 0.75 out",
        "bottom -2.25 -0.50 0.22 in",
        "top 2.25 2.50 1.11 out",
    ];
    assert_shows(&mut at("clipping", 4, (80, 24)), &rows);

    // Dragging B to the left of the square puts both ends beyond one side.
    let mut viewer = at("clipping", 5, (80, 24));
    assert_shows(&mut viewer, &["side tests 16", "divisions 2", "divisions 4"]);
    screen(&mut viewer);
    for (kind, column) in
        [(MouseEventKind::Down(MouseButton::Left), 40), (MouseEventKind::Drag(MouseButton::Left), 3)]
    {
        input::handle(
            &mut viewer,
            &Event::Mouse(MouseEvent { kind, column, row: 5, modifiers: KeyModifiers::NONE }),
        );
    }
    assert_shows(&mut viewer, &["divisions 0", "Nothing is left"]);
}

#[test]
fn fill_and_weights_by_hand() {
    // A 5 × 5 square has 10 pixels on either side of its diagonal, and 5 on it.
    assert_shows(&mut at("scanline", 4, (80, 24)), &["1, ABC 10", "2, ABD 15", "both 0"]);
    // At y = 2.5 the edges are at x = 2.56 and 7.83.
    assert_shows(&mut at("scanline", 3, (80, 24)), &["2 3 7 5"]);
    assert_shows(&mut at("antialiasing", 2, (80, 24)), &["1 0.30 + 0.70 = 1", "5 0.50 + 0.50 = 1"]);
    assert_shows(&mut at("antialiasing", 3, (80, 24)), &["16/16", "0/16"]);
}

#[test]
fn depth_and_trees_by_hand() {
    // At a distance of 10 the depth is 100 · (10 − 1) / (10 · 99),
    // and one step is 10² · 99 / (100 · 65535).
    assert_shows(&mut at("z-fighting", 4, (80, 24)), &["10 0.9091 0.00151", "2 0.5050"]);
    // A binary tree with ten leaves has nineteen nodes.
    assert_shows(&mut at("bvh", 3, (80, 24)), &["nodes 19", "duplicates 0", "duplicates 4"]);
}

proptest! {
    #![proptest_config(cases(80))]

    #[test]
    fn no_keys_strand_the_lecturer_and_r_resets_the_step(
        lesson in 0..LESSONS.len(), page in 1usize..8, keys in "[ -MO-mo-pr-~←→↑↓\t\n]{0,12}", size in (1u16..90, 1u16..30),
    ) {
        let mut viewer = at(LESSONS[lesson].name, page, size);
        press(&mut viewer, "r");
        let fresh = screen(&mut viewer);
        // A reset keeps the glyphs, the colours and the theme, so their keys are left out.
        for key in keys.chars().filter(|key| !"gG*Q".contains(*key)) {
            press(&mut viewer, &key.to_string());
            screen(&mut viewer);
        }
        (viewer.options.glyphs, viewer.options.colors) = (None, Some(Colors::None));
        press(&mut viewer, "r");
        prop_assert_eq!(screen(&mut viewer), fresh);
    }
}
