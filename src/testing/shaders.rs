//! Compiles and runs the small fragment shaders of the tests.

use crate::{Glsl, Pass, Renderer, Shader, ShaderError, Target, Texels};

pub(crate) const HEAD: &str =
    "#version 300 es\nprecision highp float; precision highp int; out vec4 color;\n";

pub(crate) fn compile(code: &str) -> Result<Shader, ShaderError> {
    Shader::new(&Glsl::fragment("test.frag", format!("{HEAD}{code}")))
}

pub(crate) fn paint(shader: &Shader, width: usize, height: usize) -> Target {
    let mut target = Target::new(width, height, Texels::Floats);
    Renderer::new().run(&Pass::over_screen(shader), &mut [&mut target]).unwrap();
    target
}
