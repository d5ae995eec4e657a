//! Deferred shading in GLSL: `cargo run --example deferred`.
//!
//! One pass fills three targets at once. Then each light adds a pass of its own, which reads them.

mod support;

use rastty::{Blend, Camera, Glsl, Model, Pass, Renderer, Shader, Target, Texels};

const LIGHT: &str = "uniform sampler2D albedos, normals, positions;
    uniform vec3 place, color;
    varying vec2 vUv;
    void main() {
        vec3 toLight = normalize(place - texture2D(positions, vUv).xyz);
        float light = max(dot(texture2D(normals, vUv).xyz, toLight), 0.0);
        gl_FragColor = vec4(texture2D(albedos, vUv).rgb * color * light, 1.0);
    }";

fn main() -> anyhow::Result<()> {
    let (scene, mut renderer) = (Model::builtin("knot").expect("it is built in").scene, Renderer::new());
    let camera = Camera::framing(&scene, 1.0);
    let [mut albedos, mut normals, mut positions, mut picture] =
        [(); 4].map(|()| Target::new(38, 38, Texels::Floats));

    let geometry = Shader::new(&Glsl::fragment("targets.frag", include_str!("shaders/targets.frag")))?;
    renderer.run(
        &Pass::of_scene(&geometry, &scene, &camera),
        &mut [&mut albedos, &mut normals, &mut positions],
    )?;

    let mut light = Shader::new(&Glsl::fragment("light", LIGHT))?;
    for (name, target) in [("albedos", &albedos), ("normals", &normals), ("positions", &positions)] {
        light.bind(name, target)?;
    }
    for (place, color) in
        [([-9.0, 6.0, 0.0], [0.9, 0.6, 0.4]), ([9.0, 0.0, -4.0], [0.2, 0.5, 1.0]), ([0.0; 3], [0.2; 3])]
    {
        light.set("place", &place)?;
        light.set("color", &color)?;
        let mut pass = Pass::over_screen(&light);
        pass.blend = Blend::Add;
        renderer.run(&pass, &mut [&mut picture])?;
    }
    support::print(&[&albedos.to_frame(), &normals.to_frame()]);
    support::print(&[&picture.to_frame()]);
    Ok(())
}
