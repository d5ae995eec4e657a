//! Shaders among the other stages.

use glam::{DAffine3, Vec3};

use super::*;
use crate::simd::Level;
use crate::testing::*;

const PLACE: &str = "gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);";

fn draw(
    vertex: &str,
    fragment: &str,
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    size: (usize, usize),
) -> Frame {
    let glsl = Glsl::fragment("f", fragment);
    let shader = Shader::new(&if vertex.is_empty() { glsl } else { glsl.with_vertex("v", vertex) }).unwrap();
    let mut frame = Frame::new(size.0, size.1);
    Renderer::new().render_with(&shader, scene, camera, settings, &mut frame).unwrap();
    frame
}

fn square(side: f32, z: f32) -> Geometry {
    geometry(
        Topology::Triangles,
        &[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0]]
            .map(|[x, y]| [x * side, y * side, z]),
    )
}

#[test]
fn the_usual_vertex_shader_draws_what_the_pipeline_does() {
    let scene = builtin("knot");
    let mut camera = Camera::framing(&scene, 1.0);
    // The near plane cuts the model.
    camera.near = Some(camera.eye.distance(camera.target));
    for mode in [Draw::Fill, Draw::Wire] {
        let settings = Settings { draw: mode, ..plain() };
        let shaded = draw(
            &format!("void main() {{ {PLACE} }}"),
            "void main() { gl_FragColor = vec4(1); }",
            &scene,
            &camera,
            &settings,
            (60, 60),
        );
        let plain = render(&scene, &camera, &settings, (60, 60)).0;
        let differing = shaded.pixels.iter().zip(&plain.pixels).filter(|(a, b)| a[3] != b[3]).count();
        assert!(
            differing <= 2 && plain.pixels.iter().filter(|pixel| pixel[3] > 0).count() > 300,
            "{differing}"
        );
    }
}

#[test]
fn a_vertex_shader_can_bring_in_what_lies_outside_the_view() {
    let mut scene = Scene::default();
    scene.add(
        Mesh::new(square(2.0, 0.0)),
        DAffine3::from_translation([100.0, 0.0, 0.0].into()),
        Material::default(),
    );
    let vertex = "void main() { gl_Position = projectionMatrix * viewMatrix * vec4(position + 1.0, 1.0); }";
    let frame = draw(
        vertex,
        "void main() { gl_FragColor = vec4(1); }",
        &scene,
        &pixel_camera(4, 3),
        &plain(),
        (4, 3),
    );
    assert_eq!(frame.to_text(), ".99.\n.99.\n....\n");
}

#[test]
fn every_byte_is_stored_as_it_is() {
    let fragment = "void main() { gl_FragColor = vec4(floor(gl_FragCoord.x) / 255.0, -1, 2, 0); }";
    let frame = draw("", fragment, &white(square(256.0, 0.0)), &pixel_camera(256, 1), &plain(), (256, 1));
    (0..=255).for_each(|x| assert_eq!(frame.pixel(x.into(), 0), [x, 0, 255]));
}

#[test]
fn discard_and_depth_decide_what_is_seen() {
    let scene = scene_of([0.0, 1.0].map(|z| (square(4.0, z), Material::default())));
    let shown = |test: &str| {
        let fragment = format!(
            "varying vec3 vPosition; void main() {{ bool isNear = vPosition.z > 0.5; float x = gl_FragCoord.x; {test} gl_FragColor = vec4(isNear); }}"
        );
        draw("", &fragment, &scene, &pixel_camera(4, 1), &plain(), (4, 1)).to_text()
    };
    assert_eq!(shown(""), "9999\n");
    assert_eq!(shown("if (x < 1.0 || isNear && x > 3.0) discard;"), ".990\n");
    assert_eq!(shown("gl_FragDepth = isNear ? x / 4.0 : 0.5;"), "9900\n");
}

#[test]
fn points_have_a_size_and_coordinates() {
    let vertex = format!("void main() {{ {PLACE} gl_PointSize = 4.0; }}");
    let fragment = "void main() { if (length(gl_PointCoord - 0.5) > 0.5) discard; gl_FragColor = vec4(gl_PointCoord.y); }";
    let frame = draw(
        &vertex,
        fragment,
        &white(geometry(Topology::Points, &[[3.0, 2.0, 0.0]])),
        &pixel_camera(6, 4),
        &plain(),
        (6, 4),
    );
    assert_eq!(frame.to_text(), "..11..\n.3333.\n.6666.\n..88..\n");
}

#[test]
fn flat_varyings_come_from_the_last_corner_and_mirrors_show_backs() {
    let vertex = "#version 300 es\nin vec4 position; flat out int id; void main() { id = gl_VertexID; gl_Position = position * vec4(-1, 1, 1, 1); }";
    let fragment =
        format!("{HEAD}flat in int id; void main() {{ color = vec4(id, gl_FrontFacing, gl_FragCoord.zw); }}");
    let target = paint(&Shader::new(&Glsl::fragment("", fragment).with_vertex("", vertex)).unwrap(), 4, 4);
    assert_eq!(
        [target.pixel(0, 0), target.pixel(3, 3)],
        [Vec4::new(2.0, 0.0, 0.5, 1.0), Vec4::new(3.0, 0.0, 0.5, 1.0)]
    );
}

#[test]
fn derivatives_are_differences_within_quads_even_at_edges() {
    let shader = compile(
        "void main() { vec2 p = gl_FragCoord.xy; color = vec4(dFdx(p.x * p.x), dFdy(p.y * p.y), 0, 0); }",
    )
    .unwrap();
    let target = paint(&shader, 5, 7);
    // (n + 1.5)² − (n + 0.5)² is 2n + 2, for the even n at which a quad starts.
    let expected = |at: usize| (2 * (at & !1) + 2) as f32;
    (0..35)
        .map(|index| (index % 5, index / 5))
        .for_each(|(x, y)| assert_eq!(target.pixel(x, y), Vec4::new(expected(x), expected(y), 0.0, 0.0)));
}

#[test]
fn threads_and_lanes_change_nothing() {
    let shader =
        Shader::new(&Glsl::fragment("", include_str!("../../../../examples/shaders/sunset.frag"))).unwrap();
    let (mut renderer, mut target) = (Renderer::with_threads(1), Target::new(50, 30, Texels::Floats));
    renderer.pipeline.setup.simd_level = Level::baseline();
    renderer.run(&Pass::over_screen(&shader), &mut [&mut target]).unwrap();
    assert_eq!(target.pixels(), paint(&shader, 50, 30).pixels());
}

#[test]
fn a_closure_sees_the_world() {
    let mut frame = Frame::new(2, 1);
    let shade =
        |surface: &Surface| Vec3::new(surface.position.x.floor(), surface.normal.z, surface.position.z - 3.0);
    Renderer::new().render_by(shade, &white(square(2.0, 3.0)), &pixel_camera(2, 1), &plain(), &mut frame);
    assert_eq!(frame.to_color_text(), "0f0 ff0\n");
}
