//! The programmable stages: a user's own code in place of the built-in transform and lighting.
//!
//! | File | Job |
//! |---|---|
//! | [`closure`] | Lets a Rust closure compute the colours |
//! | `shader` | The public `Shader`: a compiled GLSL program with the values of its uniforms |
//! | `inputs` | Recognises built-in uniforms and attributes by their names |
//! | `binding` | Ties a shader to the values of one frame |
//! | `vertex` | Runs the vertex shader, on 64 vertices at a time |
//! | `fragment`, `varyings`, `quads` | Run the fragment shader, on 64 fragments at a time |
//! | `target`, `pass` | Draw into textures |
//!
//! Clipping, rasterization, the depth test, lines and anti-aliasing work just as they do without a
//! shader. The compiler and the interpreter are in `src/glsl/`.

#[cfg(feature = "glsl")]
mod binding;
mod closure;
#[cfg(feature = "glsl")]
mod fragment;
#[cfg(feature = "glsl")]
mod inputs;
#[cfg(feature = "glsl")]
mod pass;
#[cfg(feature = "glsl")]
mod quads;
#[cfg(feature = "glsl")]
mod shader;
#[cfg(feature = "glsl")]
mod target;
#[cfg(test)]
mod tests;
#[cfg(feature = "glsl")]
mod varyings;
#[cfg(feature = "glsl")]
mod vertex;

pub use closure::Surface;
#[cfg(feature = "cli")]
pub(crate) use pass::screen_quad;
#[cfg(feature = "glsl")]
pub(super) use {
    binding::{Binding, TextureCache},
    pass::draw_into_targets,
};
#[cfg(feature = "glsl")]
pub use {
    pass::{Blend, Pass, PassError},
    shader::{Shader, UniformError},
    target::Target,
};
