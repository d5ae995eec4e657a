//! Shading by a Rust closure, and by GLSL: `cargo run --example custom_shader`.

mod support;

use rastty::{Camera, Frame, Glsl, Model, Renderer, Settings, Shader, Surface};

fn main() -> anyhow::Result<()> {
    let (scene, mut renderer) = (Model::builtin("knot").expect("it is built in").scene, Renderer::new());
    let (camera, settings) = (Camera::framing(&scene, 1.0), Settings::default());
    let (mut left, mut right) = (Frame::new(38, 38), Frame::new(38, 38));

    let normals = |surface: &Surface| surface.normal * 0.5 + 0.5;
    renderer.render_by(normals, &scene, &camera, &settings, &mut left);

    let mut toon = Shader::new(&Glsl::fragment("toon.frag", include_str!("shaders/toon.frag")))?;
    toon.set("tint", &[0.4, 0.8, 1.0])?;
    toon.set("steps", &[3.0])?;
    renderer.render_with(&toon, &scene, &camera, &settings, &mut right)?;

    support::print(&[&left, &right]);
    Ok(())
}
