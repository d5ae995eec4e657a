//! Tests of the compiler, which compile a shader, run it and look at the pixels.

mod functions;
mod language;
mod portability;

use glam::Vec4;

use crate::testing::shaders::*;
use crate::*;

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
