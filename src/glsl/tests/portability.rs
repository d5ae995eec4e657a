//! Tests each rule of `rastty check` at its limit and just beyond it, and tests running under a
//! profile.

use super::*;
use crate::glsl::portability::{Severity, check};

/// The rules that a shader breaks. Each `N` in its code is replaced with `count`.
fn broken(profile: Profile, code: &str, count: usize, severity: Severity) -> Vec<&'static str> {
    let head = if profile == Profile::WebGl2 { "#version 300 es\n" } else { "" };
    let source = Some(ShaderSource::new("", head.to_owned() + &code.replace('N', &count.to_string())));
    let (vertex, fragment) = if code.contains("gl_Position") { (source, None) } else { (None, source) };
    let findings = check(&Glsl { vertex, fragment, profile: Some(profile), ..Glsl::default() }).findings;
    findings.into_iter().filter(|finding| finding.severity == severity).map(|finding| finding.rule).collect()
}

#[track_caller]
fn assert_limit(profile: Profile, rule: &str, most: usize, code: &str) {
    assert_eq!(broken(profile, code, most, Severity::Error), [""; 0], "{code}");
    assert_eq!(broken(profile, code, most + 1, Severity::Error), [rule], "{code}");
}

#[test]
fn limits() {
    use Profile::{WebGl1, WebGl2};
    let fragment = |globals: &str, value: &str| {
        format!("precision mediump float; {globals}; void main() {{ gl_FragColor = vec4({value}); }}")
    };
    let modern = |globals: &str, value: &str| {
        fragment(&format!("out vec4 c; {globals}"), value).replace("gl_FragColor", "c")
    };
    let vertex =
        |globals: &str, value: &str| format!("{globals}; void main() {{ gl_Position = vec4({value}); }}");
    assert_limit(WebGl1, "fragment uniform vectors", 16, &fragment("uniform float a[N]", "a[0]"));
    assert_limit(WebGl2, "fragment uniform vectors", 224, &modern("uniform float a[N]", "a[0]"));
    assert_limit(WebGl1, "vertex uniform vectors", 32, &vertex("uniform mat4 a[N]", "a[0][0]"));
    assert_limit(WebGl2, "vertex uniform vectors", 128, &vertex("uniform mat2 a[N]", "a[0]"));
    assert_limit(WebGl1, "varying vectors", 8, &fragment("varying vec2 a[N]", "a[0].x"));
    assert_limit(WebGl2, "varying vectors", 15, &modern("in vec2 a[N]", "a[0].x"));
    assert_limit(
        WebGl1,
        "fragment texture units",
        8,
        &fragment("uniform sampler2D s[N]", "texture2D(s[0], vec2(0))"),
    );
    assert_limit(
        WebGl2,
        "fragment texture units",
        16,
        &modern("uniform sampler2D s[N]", "texture(s[0], vec2(0))"),
    );
    assert_limit(
        WebGl2,
        "vertex texture units",
        16,
        &vertex("uniform sampler2D s[N]", "texture(s[0], vec2(0))"),
    );
    assert_limit(
        WebGl1,
        "vertex texture units",
        0,
        "uniform sampler2D s; void main() {\n#if N\ngl_Position = texture2D(s, vec2(0));\n#endif\n}",
    );
    assert_limit(
        WebGl1,
        "vertex attributes",
        0,
        "attribute mat4 a, b; attribute float c; void main() { gl_Position = a[0] + b[0]\n#if N\n+ c\n#endif\n; }",
    );
    assert_limit(
        WebGl2,
        "vertex attributes",
        0,
        "in mat4 a, b, c, d; in float e; void main() { gl_Position = (a + b + c + d)[0]\n#if N\n+ e\n#endif\n; }",
    );
    assert_limit(
        WebGl2,
        "draw buffers",
        3,
        "layout(location = N) out lowp vec4 c; void main() { c = vec4(1); }",
    );
    assert_limit(
        WebGl1,
        "draw buffers",
        3,
        "#extension GL_EXT_draw_buffers : enable\nvoid main() { gl_FragData[N] = vec4(1); }",
    );
    // Floats fill the column that vec3s leave, and pairs lie side by side.
    assert_limit(
        WebGl1,
        "fragment uniform vectors",
        16,
        &fragment("uniform vec3 a[16]; uniform float b[N]", "a[0], b[0]"),
    );
    assert_limit(
        WebGl1,
        "fragment uniform vectors",
        12,
        &fragment("uniform mat4 m; uniform vec2 a[12], b[N]", "m[0].x, a[0], b[0].x"),
    );
}

#[test]
fn texture_units_of_both_stages_add_up() {
    let vertex = "uniform sampler2D v; void main() { gl_Position = texture2D(v, vec2(0)); }";
    let is_broken = |count: usize| {
        let fragment = format!(
            "uniform sampler2D s[{count}]; void main() {{ gl_FragColor = texture2D(s[0], vec2(0)); }}"
        );
        check(&Glsl::fragment("", fragment).with_vertex("", vertex))
            .findings
            .iter()
            .any(|finding| finding.rule == "combined texture units")
    };
    assert_eq!([is_broken(7), is_broken(8)], [false, true]);
}

#[test]
fn the_rules_of_webgl1() {
    let rules = |head: &str, body: &str, severity: Severity| {
        let code = format!(
            "{head}\nprecision mediump float; uniform int n; uniform float a[4]; void f(out int i) {{ i = 0; }} void main() {{ float c = 0.0; {body} gl_FragColor = vec4(c); }}"
        );
        broken(Profile::WebGl1, &code, 0, severity)
    };
    for (head, body, expected) in [
        ("", "for (int i = 0; i < 4; i++) { if (i == n) break; c += a[3 - i]; }", &[][..]),
        ("", "for (float t = 1.0; t > 0.0; t -= 0.25) c += t;", &[]),
        ("", "while (c < 1.0) c++;", &["loop"]),
        ("", "for (int i = n; i < 4; i++) c++;", &["loop"]),
        ("", "for (int i = 0; i < n; i++) c++;", &["loop"]),
        ("", "for (int i = 1; i < 4; i *= 2) c++;", &["loop"]),
        ("", "for (int i = 0; i < 4; i++) i++;", &["loop"]),
        ("", "for (int i = 0; i < 4; i++) f(i);", &["loop"]),
        ("", "c = a[n];", &["index"]),
        ("", "highp float h;", &["highp"]),
        ("", "c = dFdx(c);", &["missing #extension"]),
        ("#extension GL_OES_standard_derivatives : enable", "c = dFdx(c);", &[]),
    ] {
        assert_eq!(rules(head, body, Severity::Error), expected, "{body}");
    }
    assert_eq!(rules("#extension GL_EXT_frag_depth : enable", "", Severity::Warning), ["optional extension"]);
    assert_eq!(rules("", "", Severity::Warning), [""; 0]);
    assert_eq!(
        broken(
            Profile::WebGl1,
            "uniform int n; uniform vec4 a[4]; void main() { gl_Position = a[n]; }",
            0,
            Severity::Error
        ),
        [""; 0]
    );
    assert_eq!(broken(Profile::WebGl1, "#version 300 es\nvoid main() {}", 0, Severity::Error), ["version"]);
    let guarded = "#ifdef GL_FRAGMENT_PRECISION_HIGH\nprecision highp float;\n#endif\nvoid main() {}";
    assert!(check(&Glsl::fragment("", guarded)).findings.is_empty());
    let attribute = |layout: &str| {
        broken(
            Profile::WebGl2,
            &format!("{layout} in vec4 p; void main() {{ gl_Position = p; }}"),
            0,
            Severity::Note,
        )
    };
    assert_eq!([attribute(""), attribute("layout(location = 0)")], [vec!["attribute locations"], vec![]]);
}

#[test]
fn a_profile_rounds_mediump_and_restricts_textures() {
    let code = "uniform mediump float m; uniform highp float h; uniform highp sampler2D tex; uniform vec2 texResolution;
        void main() { gl_FragColor = vec4(m + 1.0 - m, h + 1.0 - h, texResolution.x, texture2D(tex, vec2(0.5)).x); }";
    let on = |profile: Option<Profile>| {
        let mut shader = Shader::new(&Glsl { profile, ..Glsl::fragment("", code) }).unwrap();
        for name in ["m", "h"] {
            shader.set(name, &[2048.0]).unwrap();
        }
        shader
            .bind("tex", &Target::from_fn(256, 1, Texels::Floats, |x, _| Vec4::splat((x / 128) as f32)))
            .unwrap();
        paint(&shader, 1, 1).pixel(0, 0).to_array()
    };
    // 2049 is the first whole number that 16 bits cannot hold.
    assert_eq!([on(None), on(Some(Profile::WebGl1))], [[1.0, 1.0, 256.0, 0.5], [0.0, 1.0, 64.0, 1.0]]);
}

#[test]
fn an_extension_can_be_taken_away() {
    let code = "#extension GL_EXT_frag_depth : require\nprecision highp float; void main() {}";
    let compiles = |missing: &str| {
        Shader::new(&Glsl { missing_extensions: vec![missing.to_owned()], ..Glsl::fragment("", code) })
            .is_ok()
    };
    assert_eq!(["GL_EXT_draw_buffers", "GL_EXT_frag_depth", "highp"].map(compiles), [true, false, false]);
}

#[test]
fn hazards_are_marked_only_where_they_are_met() {
    for call in [
        "pow(a, 2.0)",
        "sqrt(a)",
        "log(a)",
        "asin(a - 1.0)",
        "acos(a - 1.0)",
        "normalize(vec2(a + 0.5)).x",
        "smoothstep(0.0, a, 0.1)",
        "(a + 0.5) / (a + 0.5)",
    ] {
        let code = format!(
            "void main() {{ float a = 0.5 - mod(floor(gl_FragCoord.x), 2.0); if (gl_FragCoord.x < 2.0) gl_FragColor.g = {call}; }}"
        );
        let target =
            paint(&Shader::new(&Glsl { marks_hazards: true, ..Glsl::fragment("", code) }).unwrap(), 4, 1);
        assert_eq!(
            target.pixels().iter().map(|color| color.x).collect::<Vec<_>>(),
            [0.0, 1.0, 0.0, 0.0],
            "{call}"
        );
    }
}

#[test]
fn on_webgl1_the_other_dialects_have_only_its_language() {
    let toy = |value: &str| format!("void mainImage(out vec4 c, vec2 p) {{ c = vec4({value}); }}");
    let errors = |code: &str| broken(Profile::WebGl1, code, 0, Severity::Error);
    assert_eq!(errors(&toy("texture(iChannel0, fwidth(p))")), [""; 0]);
    assert_eq!(broken(Profile::WebGl1, &toy("fwidth(p.x)"), 0, Severity::Warning), ["optional extension"]);
    assert_eq!(errors("void main() { gl_Position = projectionMatrix * vec4(position, 1.0); }"), [""; 0]);
    for code in [
        toy("int(p.x) >> 1"),
        toy("uint(p.x)"),
        "void main() { gl_Position = inverse(projectionMatrix)[0]; }".into(),
    ] {
        assert_eq!(errors(&code), ["compile"], "{code}");
    }
}
