//! A diagram of branch divergence: which SIMD lanes are active in each branch of a fragment shader.

use glam::{IVec2, Vec2};

use super::{Diagram, Drawing};
use crate::glsl::run::{Interpreter, RunContext, WIDTH};
use crate::glsl::{CompileOptions, Glsl, Program};
use crate::simd::Level;

/// The lanes are shown as a square tile of fragments, with this many on each side.
const SIDE: usize = 8;

/// The execution mask of the shader interpreter, at one branch after another.
pub(crate) const LANES: Diagram =
    Diagram { size: Vec2::splat(SIDE as f32), points: &[[2.5, 2.5]], snap: 1.0, text_width: 36, draw };

const CODE: &str = "precision highp float; varying vec2 vUv;
void main() { float d = length(vUv), c = 0.0;
if (d < 3.0) c = sin(d);
else
  while (d > 3.0) d -= 1.0;
gl_FragColor = vec4(c + d); }";

/// The line of `CODE` that holds the loop.
const LOOP_LINE: u32 = 5;

struct Branch {
    line: u32,
    /// One bit for each lane that takes the branch.
    mask: u64,
}

fn draw(drawing: &mut Drawing) {
    let branches = trace_branches(drawing.points[0]).unwrap_or_default();
    let last_shown = drawing.current_step(branches.len().saturating_sub(1));
    let mut mask = 0;
    let mut rows = Vec::new();
    for (index, branch) in branches.iter().enumerate().take(last_shown + 1) {
        let keyword = match (branch.line, index) {
            (LOOP_LINE, _) => "while",
            (_, 0) => "if",
            _ => "else",
        };
        mask = branch.mask;
        rows.push(format!("{keyword:<6}{:>6}{:>6}", mask.count_ones(), mask.count_zeros()));
    }

    drawing.empty_pixels(LANES.size);
    for lane in 0..WIDTH {
        if (mask >> lane) & 1 != 0 {
            drawing.pixel(pixel_of(lane), drawing.colors.primary);
        }
    }
    drawing.heading("d = distance from the point");
    for line in CODE.lines().skip(2).take(3) {
        drawing.text_line(line);
    }
    drawing.table("part    busy  idle", &rows, 8);
}

fn pixel_of(lane: usize) -> IVec2 {
    IVec2::new((lane % SIDE) as i32, (lane / SIDE) as i32)
}

/// Runs `CODE` on the tile, with `vUv` measured from `center`, and lists the branches that it meets.
fn trace_branches(center: Vec2) -> Option<Vec<Branch>> {
    let compile_options = CompileOptions { keeps_branches: true, ..CompileOptions::default() };
    let program = Program::compile(&Glsl::fragment("", CODE), compile_options).ok()?;
    let kernel = program.linked.colors[0].as_ref()?;
    let environment = RunContext { simd_level: Level::new(), samplers: &[], deadline: None };
    let mut interpreter = Interpreter::default();
    interpreter.prepare(kernel, &[], environment);
    for &(component, register) in &kernel.inputs {
        interpreter.registers[register].0 = std::array::from_fn(|lane| {
            let uv = pixel_of(lane).as_vec2() + 0.5 - center;
            uv[component].to_bits()
        });
    }
    interpreter.trace = Some(Vec::new());
    interpreter.run(kernel, environment).ok()?;

    // Each iteration of a loop is traced twice: first with the lanes that are still in the loop, and
    // then with those that pass its condition. Only the second is shown, and only if a lane passes.
    let mut branches = Vec::new();
    let mut loop_entries = 0;
    for (span, mask) in interpreter.trace? {
        if span.line == LOOP_LINE {
            loop_entries += 1;
            if loop_entries % 2 == 1 || mask == 0 {
                continue;
            }
        }
        branches.push(Branch { line: span.line, mask });
    }
    Some(branches)
}
