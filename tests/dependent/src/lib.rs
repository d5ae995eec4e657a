//! Uses rastty as another crate does under `cargo test`: unoptimised, and on threads with small stacks.
//!
//! rastty's own tests cannot show a stack overflow there, because its profile optimises them.

#![cfg(test)]

use rastty::glam::{DAffine3, DVec3, Vec3, Vec4};
use rastty::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;
use ratatui::widgets::Widget;

/// Runs `test` with the 2 MiB of stack that a test's thread has. It takes a pool to keep the renderer
/// from moving to its own threads, whose stacks are larger.
fn on_small_stack(test: impl FnOnce() + Send) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(2 << 20).build().unwrap();
    pool.install(test);
}

fn arithmetic_shader() -> Shader {
    let fragment = "uniform float one;
        void main() {
            float sum = 0.0;
            for (int i = 0; i < 4; i++) sum += exp2(log2(one)) / 4.0;
            float x = gl_FragCoord.x;
            gl_FragColor = vec4(0.0, sum * (sin(x) * sin(x) + cos(x) * cos(x)), 0.0, 1.0);
        }";
    let vertex = "attribute vec3 position; uniform mat4 mvp;
        void main() { gl_Position = mvp * vec4(position * 0.9, 1.0); }";
    let fragment = format!("precision highp float; {fragment}");
    let mut shader = Shader::new(&Glsl::fragment("a.frag", fragment).with_vertex("a.vert", vertex)).unwrap();
    shader.set("one", &[1.0]).unwrap();
    shader
}

#[test]
fn the_widget_runs_a_shader_with_arithmetic() {
    let draw = || {
        let scene = Model::builtin("cube").unwrap().scene;
        let mut buffer = Buffer::empty(Rect::new(0, 0, 16, 8));
        SceneView::new(&scene).shader(&arithmetic_shader()).render(buffer.area, &mut buffer);
        assert_eq!(buffer[(8, 4)].bg, Color::Rgb(0, 255, 0));
    };
    draw();
    on_small_stack(draw);
}

#[test]
fn a_pass_reads_a_texture() {
    on_small_stack(|| {
        let code = "uniform sampler2D image; varying vec2 vUv;
            void main() { gl_FragColor = texture2D(image, vUv) * 2.0; }";
        let mut shader = Shader::new(&Glsl::fragment("double.frag", code)).unwrap();
        let mut target = Target::from_fn(2, 2, Texels::Floats, |_, _| Vec4::ONE);
        shader.bind("image", &target).unwrap();
        Renderer::new().run(&Pass::over_screen(&shader), &mut [&mut target]).unwrap();
        assert_eq!(target.pixel(1, 1), Vec4::splat(2.0));
    });
}

#[test]
fn every_stage_of_the_pipeline_fits_on_the_stack() {
    let changes: [fn(&mut Settings); 7] = [
        |_| {},
        |settings| settings.deferred = true,
        |settings| settings.shadows = true,
        |settings| settings.draw = Draw::Overlay,
        |settings| settings.alpha = Some(Alpha::Blend),
        |settings| settings.antialias = Antialias::Msaa4,
        |settings| settings.light_kind = LightKind::Spot,
    ];
    on_small_stack(|| {
        // The deepest calls go from the shader for plain surfaces to the general one, so the scene has both.
        let mut scene = Model::builtin("planet").unwrap().scene;
        scene.add(Geometry::cone(), DAffine3::from_translation(DVec3::X), Material::default());
        let camera = Camera::framing(&scene, 1.0);
        let mut frame = Frame::new(48, 48);
        for change in changes {
            let mut settings = Settings::default();
            change(&mut settings);
            assert!(Renderer::new().render(&scene, &camera, &settings, &mut frame).shader_runs > 0);
        }
        let stats = Renderer::new().render_by(|_| Vec3::X, &scene, &camera, &Settings::default(), &mut frame);
        assert!(stats.shader_runs > 0);
    });
}
