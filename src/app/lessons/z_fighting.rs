//! Z-fighting: when depths are too close.

use glam::{DVec3, Vec2};

use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "z-fighting",
    title: "Z-fighting: when depths are too close",
    steps: &[
        Step {
            shows: "decal --aa none",
            text: "This poster lies in the very plane of its wall. Their depths differ only by \
                   rounding, so each wins some pixels, and the pattern changes with every move. \
                   That is the first cause.",
            question: "How can the poster win without being moved?",
            keys: "arrows: turn",
            ..STEP
        },
        Step {
            shows: "decal --fov 52 --aa none --polygon-offset 1 --versus --polygon-offset=0",
            text: "By separating them in the z-buffer alone. Polygon offset pushes the wall back \
                   by a little more than rounding can undo.",
            question: "Are two surfaces safe if they really are apart?",
            keys: "arrows: turn; Z: offset",
            ..STEP
        },
        Step {
            shows: "billboards --depth 16 --aa none",
            text: "Not far from the eye. Each poster is 0.15 in front of its board, at distances \
                   of 10, 20, 40 and 80. Only the nearest is whole. That is the second cause.",
            question: "The gap is the same. Why does distance matter?",
            keys: "d: depth format",
            ..STEP
        },
        Step {
            shows: "triangle --near 1 --far 100 --depth 16",
            diagram: Some(&PLOT),
            text: "Perspective stores 1/distance, so half of all depth values are used up by \
                   twice the near distance. An orthographic camera spreads them evenly.",
            question: "Which plane is worth moving, the near or the far?",
            keys: "( ): near; < >: far",
        },
        Step {
            shows: "billboards --depth 16 --aa none --near 5 --far 100 --fov 40 --versus --near=0.02",
            text: "The near plane. Bringing the far plane in to 100 hardly helps, on the left. \
                   Pushing the near plane out to 5 makes every step 250 times finer.",
            question: "And if the near plane has to stay close?",
            keys: "( ): near; < >: far",
            ..STEP
        },
        Step {
            shows: "billboards --depth 24 --aa none --fov 40 --versus --depth=16",
            text: "Spend more bits: 24 are 256 times finer than 16. Better still is a float with \
                   the far plane at 0, \"reversed\", which is as precise at a mile as at an inch.",
            question: "What did games do when they had neither?",
            keys: "d: depth format; ( ): near",
            ..STEP
        },
        Step {
            shows: "billboards --depth 16 --aa none --fog 13",
            text: "They hid the distance in fog. The fighting goes on, but nobody can see it.",
            keys: "%: fog",
            ..STEP
        },
    ],
};
use crate::pipeline::view::{Grid, View};
use crate::{Camera, DepthFormat, Projection, Scene, Settings};

const SIZE: Vec2 = Vec2::new(10.0, 7.6);
const PLOT: Diagram = Diagram { size: SIZE, points: &[], snap: 0.1, text_width: 32, draw: plot };

/// Stored depth against distance, through the pipeline's own projection matrices.
fn plot(sketch: &mut Sketch) {
    let (lens, format) = (&sketch.options.lens, DepthFormat::Fixed16);
    let (near, far) = (lens.near.unwrap_or(1.0), lens.far.unwrap_or(100.0));
    let [perspective, orthographic] = [Projection::default(), Projection::Orthographic { height: 1.0 }].map(|projection| {
        let camera = Camera { near: Some(near), far: Some(far), projection, ..Camera::looking_at(DVec3::ZERO, DVec3::NEG_Z) };
        let settings = Settings { depth_format: format, ..Settings::default() };
        View::new(&Scene::default(), &camera, &settings, Grid::new(1, 1, 1), 1.0, Default::default())
    });
    let depth = |view: &View, distance: f64| view.projection.project_point3(DVec3::NEG_Z * distance).z as f32;
    let place = |distance: f64, depth: f32| Vec2::new(0.6 + 9.2 * (distance / far) as f32, 6.8 - 6.2 * depth);
    sketch.polygon(&[place(0.0, 1.0), place(0.0, 0.0), place(far, 0.0), place(0.0, 0.0)], sketch.inks.dim);
    for (view, color) in [(&orthographic, sketch.inks.first), (&perspective, sketch.inks.second)] {
        let point = |step: u8| {
            let distance = near * libm::pow(far / near, f64::from(step) / 24.0);
            place(distance, depth(view, distance))
        };
        (0..24).for_each(|step| sketch.line(point(step), point(step + 1), color));
    }
    let labels = [(0.2, 0.6, "1"), (0.2, 6.8, "0"), (3.6, 1.6, "perspective"), (6.9, 4.6, "orthographic"), (5.0, 7.4, "distance"), (2.4, 0.1, "stored depth")];
    labels.into_iter().for_each(|(x, y, text)| sketch.label(Vec2::new(x, y), text));
    sketch.label(Vec2::new(9.4, 7.4), far.to_string());

    sketch.heading(format!("near {near}, far {far}, 16 bits"));
    let row = |distance: f64| {
        let stored = format.store(depth(&perspective, distance));
        let step = perspective.distance(stored) - perspective.distance(stored - format.step(stored));
        format!("{distance:>8} {stored:8.4} {step:>10.5}")
    };
    let distances = [near, 2.0 * near, far / 10.0, far / 2.0, far];
    let rows: Vec<String> = (0..5).filter(|&k| k == 0 || distances[k] > distances[..k].iter().copied().fold(0.0, f64::max) && distances[k] <= far).map(|k| row(distances[k])).collect();
    sketch.table("distance   stored   one step", &rows, 5);
}
