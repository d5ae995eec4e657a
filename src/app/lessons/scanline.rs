//! Scanline fill.

use glam::{IVec2, Vec2};

use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "scanline",
    title: "Scanline fill",
    steps: &[
        Step {
            diagram: Some(&OUTLINE),
            text: "To fill a triangle row by row we need a left and a right edge in each row. But \
                   a triangle has three edges.",
            question: "Where does the pair of edges change?",
            keys: "arrows: move; Enter: other point",
            ..STEP
        },
        Step {
            diagram: Some(&SPLIT),
            text: "At the middle vertex. A level cut there leaves two halves, each between one \
                   short edge and the long one.",
            question: "Must each row be intersected with the edges anew?",
            keys: "arrows: move; Enter: other point",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&WALK),
            text: "No. From one row to the next an edge moves by the same amount, so one addition \
                   walks it down. The pixels whose centres lie between the two edges are filled.",
            question: "A centre lies exactly on an edge that two triangles share. Whose is it?",
            keys: ", .: row; P: play; arrows: move",
        },
        Step {
            diagram: Some(&SHARED),
            text: "Drawing it twice would show in glass, and not at all would leave a hole. The \
                   top-left rule gives it to the triangle that has the edge on its top or its \
                   left: here 2, right of the diagonal.",
            keys: "arrows: move; Enter: other point",
            ..STEP
        },
    ],
};
use crate::pipeline::scanline::{SUBPIXELS, scan, sorted_by_height};

const SIZE: Vec2 = Vec2::new(12.0, 8.0);
const OUTLINE: Diagram = Diagram { size: SIZE, points: &[[6.0, 0.0], [0.5, 4.0], [11.5, 7.5]], snap: 0.5, text_width: 28, draw: outline };
const SPLIT: Diagram = Diagram { draw: split, ..OUTLINE };
const WALK: Diagram = Diagram { draw: walk, ..OUTLINE };
const SHARED: Diagram = Diagram { points: &[[3.5, 1.5], [8.5, 6.5], [3.5, 6.5], [8.5, 1.5]], draw: shared, ..OUTLINE };

fn corners(sketch: &Sketch, indices: [usize; 3]) -> [IVec2; 3] {
    indices.map(|index| (sketch.points[index] * SUBPIXELS as f32).as_ivec2())
}

/// The pipeline's fill: each row with its columns.
fn spans(corners: [IVec2; 3]) -> Vec<(i32, std::ops::Range<i32>)> {
    let mut spans = Vec::new();
    scan(corners, 0..SIZE.y as i32, 0..SIZE.x as i32, |row, columns| spans.push((row, columns)));
    spans
}

fn outline(sketch: &mut Sketch) {
    sketch.empty_pixels(SIZE);
    sketch.polygon(sketch.points, sketch.inks.pen);
}

fn split(sketch: &mut Sketch) {
    let [top, middle, bottom] = sorted_by_height(corners(sketch, [0, 1, 2])).map(|corner| corner.as_vec2() / SUBPIXELS as f32);
    let opposite = top.lerp(bottom, (middle.y - top.y) / (bottom.y - top.y).max(1e-3));
    outline(sketch);
    sketch.line(middle, opposite, sketch.inks.second);
    sketch.heading("Sorted by height");
    for (name, at) in [("top", top), ("middle", middle), ("bottom", bottom), ("the cut", opposite)] {
        sketch.say(format!("{name:<8} x {:4.1}  y {:3.1}", at.x, at.y));
    }
}

fn walk(sketch: &mut Sketch) {
    let all = spans(corners(sketch, [0, 1, 2]));
    let shown = &all[..sketch.steps(all.len())];
    sketch.empty_pixels(SIZE);
    for (index, (row, columns)) in shown.iter().enumerate() {
        let color = if index + 1 == shown.len() && shown.len() < all.len() { sketch.inks.second } else { sketch.inks.first };
        columns.clone().for_each(|column| sketch.pixel(IVec2::new(column, *row), color));
    }
    sketch.polygon(sketch.points, sketch.inks.pen);
    let rows: Vec<String> = shown.iter().map(|(row, columns)| format!("{row:>3} {:>6} {:>5} {:>7}", columns.start, columns.end - 1, columns.len())).collect();
    sketch.table("row  first  last  pixels", &rows, 12);
}

fn shared(sketch: &mut Sketch) {
    sketch.empty_pixels(SIZE);
    let mut owners = std::collections::BTreeMap::<(i32, i32), Vec<usize>>::new();
    for (number, indices) in [(1, [0, 1, 2]), (2, [0, 1, 3])] {
        for (row, columns) in spans(corners(sketch, indices)) {
            columns.for_each(|column| owners.entry((column, row)).or_default().push(number));
        }
    }
    for (&at, numbers) in &owners {
        sketch.pixel(at.into(), if numbers[0] == 1 { sketch.inks.first } else { sketch.inks.second });
        sketch.label(IVec2::from(at).as_vec2() + 0.3, numbers.iter().map(usize::to_string).collect::<String>());
    }
    let count = |wanted: &[usize]| owners.values().filter(|numbers| *numbers == wanted).count();
    sketch.heading("Pixels that go to");
    for (name, wanted) in [("1, ABC", &[1][..]), ("2, ABD", &[2]), ("both", &[1, 2])] {
        sketch.say(format!("{name:<10}{:>4}", count(wanted)));
    }
}
