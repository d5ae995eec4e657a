//! Shaders from source to pixels.

mod functions;
mod language;
mod portability;

use glam::Vec4;

use crate::*;

const HEAD: &str = "#version 300 es\nprecision highp float; precision highp int; out vec4 color;\n";

fn compile(code: &str) -> Result<Shader, ShaderError> {
    Shader::new(&Glsl::fragment("test.frag", format!("{HEAD}{code}")))
}

fn paint(shader: &Shader, width: usize, height: usize) -> Target {
    let mut target = Target::new(width, height, Texels::Floats);
    Renderer::new().run(&Pass::over_screen(shader), &mut [&mut target]).unwrap();
    target
}

/// The colours of a row of pixels, in each of which `x` is its column.
fn row(globals: &str, body: &str, width: usize) -> Vec<Vec4> {
    let code = format!("{globals}\nvoid main() {{ int x = int(gl_FragCoord.x); {body} }}");
    paint(&compile(&code).unwrap_or_else(|error| panic!("{error}")), width, 1).pixels().to_vec()
}

fn reds(globals: &str, body: &str, width: usize) -> Vec<f32> {
    row(globals, body, width).iter().map(|color| color.x).collect()
}
