//! Shades a model in two custom ways: with a Rust closure on the left, and with GLSL on the right.
//!
//! Run it with `cargo run --example custom_shader`.

mod support;

use rastty::{Camera, Frame, Glsl, Model, Renderer, Settings, Shader, Surface};

fn main() -> anyhow::Result<()> {
    let scene = Model::builtin("knot").expect("it is built in").scene;
    let camera = Camera::framing(&scene, 1.0);
    let settings = Settings::default();
    let mut renderer = Renderer::new();

    let mut left = Frame::new(38, 38);
    let normal_as_color = |surface: &Surface| surface.normal * 0.5 + 0.5;
    renderer.render_by(normal_as_color, &scene, &camera, &settings, &mut left);

    let mut right = Frame::new(38, 38);
    let mut toon = Shader::new(&Glsl::fragment("toon.frag", include_str!("shaders/toon.frag")))?;
    toon.set("tint", &[0.4, 0.8, 1.0])?;
    toon.set("steps", &[3.0])?;
    renderer.render_with(&toon, &scene, &camera, &settings, &mut right)?;

    support::print(&[&left, &right]);
    Ok(())
}
