//! Targets, and passes that read them.

use super::*;

#[test]
fn a_second_pass_reads_the_first_and_adds() {
    let mut target =
        paint(&compile("void main() { color = vec4(floor(gl_FragCoord.xy), 0, 0); }").unwrap(), 4, 20);
    let mut mirror = compile("uniform sampler2D s; void main() { color = 10.0 * texelFetch(s, ivec2(3, 19) - ivec2(gl_FragCoord), 0); }").unwrap();
    mirror.bind("s", &target).unwrap();
    let mut pass = Pass::over_screen(&mirror);
    pass.blend = Blend::Add;
    Renderer::new().run(&pass, &mut [&mut target]).unwrap();
    for (x, y) in (0..80).map(|index| (index % 4, index / 4)) {
        assert_eq!(
            target.pixel(x, y),
            Vec4::new((x + 10 * (3 - x)) as f32, (y + 10 * (19 - y)) as f32, 0.0, 0.0)
        );
    }
}

#[test]
fn several_targets_in_both_versions() {
    for code in [
        "#version 300 es\nlayout(location = 1) out lowp vec4 b; layout(location = 0) out lowp vec4 a; void main() { a = vec4(-3, 0.3, 2, 1); b = a; }",
        "#extension GL_EXT_draw_buffers : require\nvoid main() { gl_FragData[1] = gl_FragData[0] = vec4(-3, 0.3, 2, 1); }",
    ] {
        let (mut floats, mut bytes) = (Target::new(2, 2, Texels::Floats), Target::new(2, 2, Texels::Bytes));
        let shader = Shader::new(&Glsl::fragment("", code)).unwrap();
        Renderer::new().run(&Pass::over_screen(&shader), &mut [&mut floats, &mut bytes]).unwrap();
        assert_eq!(
            (floats.pixel(1, 1), bytes.pixel(1, 1)),
            (Vec4::new(-3.0, 0.3, 2.0, 1.0), Vec4::new(0.0, 77.0 / 255.0, 1.0, 1.0))
        );
    }
}

#[test]
fn mismatched_attachments_are_refused() {
    let shader = compile("void main() { color = vec4(1); }").unwrap();
    let [mut a, mut b, mut wide] = [2, 2, 3].map(|width| Target::new(width, 2, Texels::Bytes));
    let run = |targets: &mut [&mut Target]| Renderer::new().run(&Pass::over_screen(&shader), targets);
    assert_eq!(run(&mut []), Err(PassError::Count(0)));
    assert_eq!(run(&mut [&mut a, &mut b]), Err(PassError::NoOutput(1)));
    assert_eq!(run(&mut [&mut a, &mut wide]), Err(PassError::Size { index: 1, size: (3, 2), first: (2, 2) }));
}

#[test]
fn uniforms_are_set_whole_or_in_parts() {
    let mut shader = compile("struct L { vec2 p; bool on; }; uniform L l[2]; uniform mat2 m; void main() { color = vec4(l[1].p, l[0].on, m[1].x); }").unwrap();
    for (name, numbers) in
        [("l[0]", &[0.0, 0.0, 1.0][..]), ("l[1].p", &[5.0, 6.0]), ("m", &[1.0, 2.0, 3.0, 4.0])]
    {
        shader.set(name, numbers).unwrap();
    }
    assert_eq!(paint(&shader, 1, 1).pixel(0, 0), Vec4::new(5.0, 6.0, 1.0, 3.0));
    assert!(matches!(shader.set("m", &[1.0]), Err(UniformError::Count { expected: 4, given: 1, .. })));
    assert!(matches!(shader.set("n", &[1.0]), Err(UniformError::Unknown(_))));
}
