//! Implements deferred shading in GLSL. Run it with `cargo run --example deferred`.
//!
//! A geometry pass fills the three targets of a G-buffer at once. Each light then gets a full-screen
//! pass, which reads the G-buffer and adds that light's contribution to the picture.

mod support;

use rastty::{Blend, Camera, Glsl, Model, Pass, Renderer, Shader, Target, Texels};

const LIGHT: &str = "uniform sampler2D albedos, normals, positions;
    uniform vec3 lightPosition, color;
    varying vec2 vUv;
    void main() {
        vec3 toLight = normalize(lightPosition - texture2D(positions, vUv).xyz);
        float light = max(dot(texture2D(normals, vUv).xyz, toLight), 0.0);
        gl_FragColor = vec4(texture2D(albedos, vUv).rgb * color * light, 1.0);
    }";

fn main() -> anyhow::Result<()> {
    let scene = Model::builtin("knot").expect("it is built in").scene;
    let camera = Camera::framing(&scene, 1.0);
    let mut renderer = Renderer::new();
    let new_target = || Target::new(38, 38, Texels::Floats);
    let mut albedos = new_target();
    let mut normals = new_target();
    let mut positions = new_target();
    let mut picture = new_target();

    let geometry = Shader::new(&Glsl::fragment("targets.frag", include_str!("shaders/targets.frag")))?;
    renderer.run(
        &Pass::of_scene(&geometry, &scene, &camera),
        &mut [&mut albedos, &mut normals, &mut positions],
    )?;

    let mut light = Shader::new(&Glsl::fragment("light", LIGHT))?;
    for (name, target) in [("albedos", &albedos), ("normals", &normals), ("positions", &positions)] {
        light.bind(name, target)?;
    }
    for (position, color) in
        [([-9.0, 6.0, 0.0], [0.9, 0.6, 0.4]), ([9.0, 0.0, -4.0], [0.2, 0.5, 1.0]), ([0.0; 3], [0.2; 3])]
    {
        light.set("lightPosition", &position)?;
        light.set("color", &color)?;
        let mut pass = Pass::over_screen(&light);
        pass.blend = Blend::Add;
        renderer.run(&pass, &mut [&mut picture])?;
    }
    support::print(&[&albedos.to_frame(), &normals.to_frame()]);
    support::print(&[&picture.to_frame()]);
    Ok(())
}
