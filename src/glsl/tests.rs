//! Tests of the compiler, which compile a shader, run it and look at the pixels.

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

/// Runs a fragment shader over a row of pixels and returns their colours. In `body`, `x` is the pixel's
/// column.
fn row(globals: &str, body: &str, width: usize) -> Vec<Vec4> {
    let code = format!("{globals}\nvoid main() {{ int x = int(gl_FragCoord.x); {body} }}");
    paint(&compile(&code).unwrap_or_else(|error| panic!("{error}")), width, 1).pixels().to_vec()
}

/// Like [`row`], but returns only the red channel.
fn reds(globals: &str, body: &str, width: usize) -> Vec<f32> {
    row(globals, body, width).iter().map(|color| color.x).collect()
}
