//! Anti-aliasing.

use glam::{IVec2, Vec2};

use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "antialiasing",
    title: "Anti-aliasing",
    steps: &[
        Step {
            shows: "cube --eye 2.3,2.6,3.6 --target 0,-0.15,0 --draw hidden-line --aa none --shade unlit --versus --lines=bresenham --spin 10",
            text: "Bresenham's line jumps from row to row, because a pixel is either on or off. \
                   Xiaolin Wu's line, on the right, seems to pass between the rows.",
            question: "How can a line lie between two pixels?",
            keys: "space: spin; M: big pixels",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&WU),
            text: "By lighting both. Each gets a weight for how near it is, and the two weights \
                   add up to one. So the line is equally bright all along, and centred where it \
                   should be.",
            question: "That works for lines. How do we smooth the edge of a triangle?",
            keys: ", .: step; arrows: move; Enter: other point",
        },
        Step {
            diagram: Some(&GRID),
            text: "Take several samples in each pixel, here 4 × 4, and count how many the \
                   triangle covers. Their mean is the pixel, on the right. This is supersampling, \
                   SSAA.",
            question: "What does that cost?",
            keys: "arrows: move; Enter: other point",
            ..STEP
        },
        Step {
            shows: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa ssaa16 --versus --aa=none",
            text: "Sixteen times the samples and sixteen times the shading. But most of those \
                   colours are wasted, since inside a triangle they are all much the same.",
            question: "Can we keep the samples and save the shading?",
            keys: "s: samples; arrows: turn",
            ..STEP
        },
        Step {
            shows: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa msaa4 --versus --aa=ssaa4",
            text: "MSAA tests coverage and depth at every sample, but shades once for each pixel \
                   and triangle. The edges are the same, for about a third of the shading.",
            question: "Could one sample for each pixel be enough?",
            keys: "arrows: turn",
            ..STEP
        },
        Step {
            shows: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa fxaa --versus --aa=none",
            text: "FXAA looks for stair steps in the finished picture and blends across them. It \
                   is cheap, but it only guesses: what fell between the samples stays lost.",
            question: "Where else could more samples come from, at no cost?",
            keys: "arrows: turn",
            ..STEP
        },
        Step {
            shows: "cube --magnify 2 --eye 2.3,2.6,3.3 --target 0,-0.15,0 --aa taa --versus --aa=ssaa16",
            text: "From earlier frames. TAA moves its one sample a little each frame and averages \
                   over time. At rest it matches sixteen samples, and in motion it blurs a \
                   little.",
            keys: "arrows: turn; space: spin",
            ..STEP
        },
    ],
};
use crate::pipeline::scanline::{SUBPIXELS, scan};
use crate::pipeline::wu;

const SIZE: Vec2 = Vec2::new(12.0, 8.0);
const WU: Diagram = Diagram { size: SIZE, points: &[[0.5, 5.5], [10.5, 2.5]], snap: 0.5, text_width: 28, draw: weights };

/// Three pixels by three, of 4 × 4 samples, and the same pixels again.
const GRID: Diagram = Diagram { size: Vec2::new(26.0, 12.0), points: &[[0.0, 0.5], [11.5, 5.0], [2.0, 11.5]], snap: 0.5, text_width: 0, draw: grid };

fn weights(sketch: &mut Sketch) {
    let all: Vec<wu::Pair> = wu::line(sketch.points[0], sketch.points[1]).collect();
    let (shown, inks) = (&all[..=sketch.steps(all.len() - 1)], sketch.inks);
    sketch.empty_pixels(SIZE);
    for (at, weight) in shown.iter().flat_map(|pair| pair.at.into_iter().zip(pair.weights)) {
        sketch.pixel(at, inks.faint.lerp(inks.second, weight));
    }
    let row = |(step, pair): (usize, &wu::Pair)| format!("{step:>4}  {:.2} + {:.2} = {:.0}", pair.weights[0], pair.weights[1], pair.weights[0] + pair.weights[1]);
    sketch.table("step  weights", &shown.iter().enumerate().map(row).collect::<Vec<_>>(), 13);
}

fn grid(sketch: &mut Sketch) {
    let (inks, mut counts) = (sketch.inks, [[0u8; 3]; 3]);
    let corners = [0, 1, 2].map(|k| (sketch.points[k] * SUBPIXELS as f32).as_ivec2());
    // Alternate pixels are tinted, so that it shows which samples belong together.
    let tint = |at: IVec2| if (at / 4).element_sum() % 2 == 0 { inks.faint } else { inks.faint.lerp(inks.dim, 0.3) };
    (0..144).map(|index| IVec2::new(index % 12, index / 12)).for_each(|at| sketch.pixel(at, tint(at)));
    scan(corners, 0..12, 0..12, |row, columns| {
        for column in columns {
            sketch.pixel(IVec2::new(column, row), inks.second);
            counts[row as usize / 4][column as usize / 4] += 1;
        }
    });
    for (x, y) in (0..9).map(|index| (index % 3, index / 3)) {
        let corner = Vec2::new(14.0 + 4.0 * x as f32, 4.0 * y as f32);
        sketch.fill(corner, corner + 3.8, inks.faint.lerp(inks.second, f32::from(counts[y][x]) / 16.0));
        sketch.label(corner + 1.9, format!("{}/16", counts[y][x]));
    }
}
