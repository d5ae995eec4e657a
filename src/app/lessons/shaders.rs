//! Shaders.

use glam::{IVec2, Vec2};

use crate::glsl::run::{Machine, Surroundings, WIDTH};
use crate::glsl::{Glsl, Program, Tuning};
use crate::simd::Level;
use super::{Lesson, STEP, Step};
use crate::app::class::sketch::{Diagram, Sketch};

pub(super) const LESSON: Lesson = Lesson {
    name: "shaders",
    title: "Shaders",
    steps: &[
        Step {
            shows: "triangle --shader least",
            text: "Two small programs drew this. The vertex shader says `gl_Position = projection \
                   * modelView * position`, once for each corner. The fragment shader says \
                   `gl_FragColor = orange`, once for each sample.",
            question: "How can the corners have different colours?",
            keys: "arrows: turn",
            ..STEP
        },
        Step {
            shows: "triangle --shader colors --aa none --inspect middle",
            text: "Each vertex has an attribute, color, and hands it on as a varying, vColor. The \
                   rasterizer blends that by the weights, and the fragment shader sees only the \
                   blend.",
            question: "What if all vertices need the same number?",
            keys: "arrows: pick a pixel",
            ..STEP
        },
        Step {
            shows: "triangle --shader colors --uniform scale=0.5,1 --cull back",
            text: "That is a uniform. This vertex shader multiplies each position by the uniform \
                   scale, here 0.5 across and 1 up. Back faces are culled.",
            question: "What will happen when scale.x goes below zero?",
            keys: "V: uniforms, then arrows",
            ..STEP
        },
        Step {
            shows: "triangle --shader colors --uniform scale=-0.5,1 --cull back --versus --cull=none",
            text: "It vanishes, as on the right. A mirror turns counter-clockwise into clockwise, \
                   and the winding is judged after the vertex shader. On the left, culling is \
                   off.",
            question: "Can a fragment shader make a triangle vanish too?",
            keys: "V: uniforms; c: culling",
            ..STEP
        },
        Step {
            shows: "globe --shader holes",
            text: "Sample by sample: `discard` leaves no colour and no depth. So the depth cannot \
                   be written before the shader has run, and that makes it costly.",
            question: "A GPU runs many fragments in lockstep. What does it do at an `if`?",
            keys: "V: uniforms; space: spin",
            ..STEP
        },
        Step {
            shows: "triangle --play",
            diagram: Some(&LANES),
            text: "It runs both sides, and a mask says which lanes keep the result. A side is \
                   skipped only if no lane takes it. These are the masks of 64 real lanes: the \
                   work costs the same whether one is lit or all.",
            keys: ". ,: step; arrows: move the point",
            ..STEP
        },
    ],
};

const SIDE: usize = 8;
const LANES: Diagram = Diagram { size: Vec2::splat(SIDE as f32), points: &[[2.5, 2.5]], snap: 1.0, text_width: 36, draw: lanes };

const CODE: &str = "precision highp float; varying vec2 vUv;
void main() { float d = length(vUv), c = 0.0;
if (d < 3.0) c = sin(d);
else
  while (d > 3.0) d -= 1.0;
gl_FragColor = vec4(c + d); }";

/// Each test of a branch as a tile of fragments meets it: its line, and the lanes that take it.
fn trace(center: Vec2) -> Option<Vec<(u32, u64)>> {
    let program = Program::compile(&Glsl::fragment("", CODE), Tuning { keeps_branches: true, ..Tuning::default() }).ok()?;
    let (kernel, mut machine) = (program.linked.colors[0].as_ref()?, Machine::default());
    let surroundings = Surroundings { lanes: Level::new(), samplers: &[], deadline: None };
    machine.prepare(kernel, &[], surroundings);
    for &(input, register) in &kernel.inputs {
        machine.registers[register].0 = std::array::from_fn(|lane| (place(lane).as_vec2() + 0.5 - center)[input].to_bits());
    }
    machine.trace = Some(Vec::new());
    machine.run(kernel, surroundings).ok()?;
    Some(machine.trace?.into_iter().map(|(span, mask)| (span.line, mask)).collect())
}

fn place(lane: usize) -> IVec2 {
    IVec2::new((lane % SIDE) as i32, (lane / SIDE) as i32)
}

fn lanes(sketch: &mut Sketch) {
    let mut tests = trace(sketch.points[0]).unwrap_or_default();
    // A loop tests twice in each round: who is still in it, and who goes on. The second tells more.
    let mut tests_of_loop = 0;
    tests.retain(|&(line, mask)| {
        tests_of_loop += usize::from(line == 5);
        line != 5 || tests_of_loop % 2 == 0 && mask != 0
    });
    let shown = tests.len().min(sketch.steps(tests.len().saturating_sub(1)) + 1);
    sketch.empty_pixels(LANES.size);
    let mask = tests[..shown].last().map_or(0, |test| test.1);
    (0..WIDTH).filter(|lane| mask >> lane & 1 != 0).for_each(|lane| sketch.pixel(place(lane), sketch.inks.first));
    sketch.heading("d = distance from the point");
    CODE.lines().skip(2).take(3).for_each(|line| sketch.say(line));
    let row = |(index, &(line, mask)): (usize, &(u32, u64))| {
        let part = if line == 5 { "while" } else if index == 0 { "if" } else { "else" };
        format!("{part:<6}{:>6}{:>6}", mask.count_ones(), mask.count_zeros())
    };
    sketch.table("part    busy  idle", &tests[..shown].iter().enumerate().map(row).collect::<Vec<_>>(), 8);
}
