//! Tests of control flow under execution masks, the preprocessor, dialects, error messages and limits.

use proptest::prelude::*;

use super::*;
use crate::testing::cases;

#[test]
fn lanes_leave_a_loop_at_different_iterations() {
    let collatz = "int steps(int n) { for (int i = 0; ; i++) { if (n == 1) return i; if (n % 2 == 0) { n /= 2; continue; } n = 3 * n + 1; } return -1; }";
    let expected = |n: u32| {
        std::iter::successors(Some(n), |&n| (n > 1).then(|| if n % 2 == 0 { n / 2 } else { 3 * n + 1 }))
            .count() as f32
            - 1.0
    };
    assert_eq!(
        reds(collatz, "color.r = float(steps(x + 1));", 100),
        (1..=100).map(expected).collect::<Vec<_>>()
    );
}

#[test]
fn loop_variables_can_be_swapped() {
    let body = "float a = 0.0, b = 1.0, c = 5.0;
        for (int i = 0; i < x; i++) { float sum = a + b; c = clamp(a - c * 2.0, -9.0, 9.0); a = b; b = sum; }
        color = vec4(a, b, c, 1.0);";
    let rounds = std::iter::successors(Some(Vec4::new(0.0, 1.0, 5.0, 1.0)), |v| {
        Some(Vec4::new(v.y, v.x + v.y, (v.x - v.z * 2.0).clamp(-9.0, 9.0), 1.0))
    });
    assert_eq!(row("", body, 20), rounds.take(20).collect::<Vec<_>>());
}

#[test]
fn switch_falls_through_and_out_parameters_are_copied_back() {
    let globals = "struct S { float a[2]; }; void add(inout S s, int i, out float old) { old = s.a[i]; s.a[i] += 10.0; }";
    let body = "S s = S(float[](1.0, 2.0)); float old;
        switch (x) { case 0: add(s, 0, old); case 1: add(s, 1, old); break; default: old = 0.5; }
        color.r = s.a[0] + s.a[1] + old;";
    assert_eq!(reds(globals, body, 3), [25.0, 15.0, 3.5]);
}

#[test]
fn variables_start_at_zero_and_indices_stay_in_range() {
    assert_eq!(
        reds("float g;", "float f; for (int i; i < x; i++) { float t; t++; f += t + g; } color.r = f;", 3),
        [0.0, 1.0, 2.0]
    );
    let values =
        reds("", "float a[2] = float[](3.0, 4.0); a[x * 1000 + 2] += 0.0; color.r = a[(x - 1) * 99];", 3);
    assert!(values[1] == 3.0 && values.iter().all(|value| [0.0, 3.0, 4.0].contains(value)));
}

#[test]
fn the_preprocessor_expands_and_chooses() {
    let globals = "#define TWICE(f, v) f(f(v))\n#define HAS defined(TWICE)\n#if HAS && __VERSION__ == 300\n#define UP(v) (v + 1)\n#endif";
    assert_eq!(reds(globals, "color.r = float(TWICE(UP, x));", 2), [2.0, 3.0]);
}

#[test]
fn dialects_are_told_apart() {
    for (code, dialect) in [
        (
            "precision mediump float; uniform vec2 u_resolution; void main() { gl_FragColor = u_resolution.xyxy; }",
            Dialect::Es,
        ),
        ("void main() { gl_FragColor = vec4(3, 2, cameraPosition.xy); }", Dialect::Three),
        ("void mainImage(out vec4 c, vec2 p) { c = iResolution.xyxy; }", Dialect::Shadertoy),
    ] {
        let shader = Shader::new(&Glsl::fragment("", code)).unwrap();
        assert_eq!(
            (shader.program.dialect, &paint(&shader, 3, 2).pixel(0, 0).to_array()[..2]),
            (dialect, &[3.0, 2.0][..])
        );
    }
}

#[test]
fn mistakes_are_explained() {
    let mistakes = [
        "void main() { float a = 1; }",
        "void main() { color = vec3(1.0); }",
        "void main() { color = colour; }",
        "void main() {\n  color.r = 1.0\n}",
        "void main() { color = vec4(1.0).xyzq; }",
        "void main() { color.r = pow(2.0, 3); }",
        "float f() { return f(); } void main() { color.r = f(); }",
        "uniform float u; void main() { u = 1.0; }",
        "in float vHeight; void main() { color.r = vHeight; }",
        "void main() { \x1b[2J }",
        "void main() { color.r = (float) 1; }",
        "void main() { color = { 1.0, 0.0, 0.0, 1.0 }; }",
        "void main() { color.r = 2.0 ^ 3.0; }",
        "void main() { if (color.r = 1.0) discard; }",
        "void main() { Vec3 v; }",
        "void main() { double d; }",
        "void main() { color.r = u_time; }",
        "void main() { color = vec4(1.0, 0.0, 0.0); }",
    ];
    insta::assert_snapshot!(mistakes.map(|code| compile(code).unwrap_err().to_string()).join("\n"));
}

#[test]
fn limits_stop_runaway_shaders() {
    let doubling = |line: fn(usize) -> String| (1..40).map(line).collect::<String>();
    for (code, word) in [
        (format!("void main() {{ color.r = {}1.0{}; }}", "(".repeat(9999), ")".repeat(9999)), "deep"),
        (
            format!(
                "#define A0 1\n{}int a = A39;",
                doubling(|n| format!("#define A{n} A{0} + A{0}\n", n - 1))
            ),
            "macros",
        ),
        (
            format!(
                "void f0() {{ color.r++; }}{} void main() {{ f39(); }}",
                doubling(|n| format!("void f{n}() {{ f{0}(); f{0}(); }}", n - 1))
            ),
            "large",
        ),
    ] {
        let message = compile(&code).unwrap_err().message;
        assert!(message.contains(word), "{message}");
    }
    let endless = compile(
        "void main() {\nfor (int i = 0; i < 3; i++) color.g++;\nwhile (gl_FragCoord.x > 0.0) color.r++; }",
    )
    .unwrap();
    let outcome =
        Renderer::new().run(&Pass::over_screen(&endless), &mut [&mut Target::new(64, 64, Texels::Bytes)]);
    assert!(matches!(outcome, Err(PassError::Shader(ShaderError { line: 5, .. }))), "{outcome:?}");
}

proptest! {
    #![proptest_config(cases(200))]
    #[test]
    fn a_damaged_shader_compiles_or_is_refused_at_a_line_it_has(from in 0..900usize, length in 0..12usize, patch in "[a-z0-9(){};,.=#\\[\\] ]{0,3}") {
        let mut text = include_str!("../../../examples/shaders/focus-scene.frag").to_owned();
        text.replace_range(from..from + length, &patch);
        if let Err(error) = Shader::new(&Glsl::fragment("", &text)) {
            prop_assert!(error.line <= text.lines().count() && !error.message.is_empty());
        }
    }
}
