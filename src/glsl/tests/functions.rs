//! Compares the built-in functions with `f64` results, within the precision that GLSL ES 3.00 requires
//! in section 4.5.1.

use std::f64::consts::PI;

use libm::*;

use super::*;

/// The largest error that is allowed, given the argument and the exact result.
type Tolerance = fn(f64, f64) -> f64;

fn ulps(count: f64, of: f64) -> f64 {
    count * f64::from((of as f32).abs().next_up() - (of as f32).abs())
}

fn check(expression: &str, [from, to]: [f64; 2], exact: fn(f64) -> f64, tolerance: Tolerance) {
    let body =
        format!("float a = mix({from:?}, {to:?}, float(x) / 1999.0); color = vec4(a, {expression}, 0, 0);");
    for color in row("", &body, 2000) {
        let argument = f64::from(color.x);
        let result = f64::from(color.y);
        let exact = exact(argument);
        assert!(
            (result - exact).abs() <= tolerance(argument, exact),
            "{expression} of {argument}: {result}, not {exact}"
        );
    }
}

#[test]
fn exponentials() {
    let logarithm: Tolerance =
        |a, exact| if (0.5..2.0).contains(&a) { exp2(-21.0) } else { ulps(3.0, exact) };
    check("exp(a)", [-80.0, 80.0], exp, |a, exact| ulps(3.0 + 2.0 * a.abs(), exact));
    check("exp2(a)", [-120.0, 120.0], exp2, |a, exact| ulps(3.0 + 2.0 * a.abs(), exact));
    for range in [[1e-6, 3.0], [1.0, 1e12]] {
        check("log(a)", range, log, logarithm);
        check("log2(a)", range, log2, logarithm);
        check("inversesqrt(a)", range, |a| a.sqrt().recip(), |_, exact| ulps(2.0, exact));
        check("sqrt(a)", range, f64::sqrt, |_, exact| ulps(2.5, exact));
        check("3.0 / a", range, |a| 3.0 / a, |_, exact| ulps(2.5, exact));
    }
    // `pow` inherits the errors of exp2(y · log2(x)).
    check(
        "pow(a, 2.5)",
        [1e-3, 100.0],
        |a| pow(a, 2.5),
        |_, exact| ulps(6.0 + 8.0 * log2(exact).abs(), exact),
    );
}

/// The specification sets no precision for these functions. The bounds here are much tighter than
/// Vulkan's.
#[test]
fn angles() {
    let absolute: Tolerance = |_, _| 2e-6;
    let relative: Tolerance = |_, exact| 1e-6 + 2e-5 * exact.abs();
    check("sin(a)", [-100.0, 100.0], sin, absolute);
    check("cos(a)", [-100.0, 100.0], cos, absolute);
    check("tan(a)", [-1.5, 1.5], tan, relative);
    check("asin(a)", [-1.0, 1.0], asin, relative);
    check("acos(a)", [-1.0, 1.0], acos, relative);
    check("atan(a)", [-50.0, 50.0], atan, absolute);
    check("atan(sin(a), cos(a))", [-3.1, 3.1], |a| a, relative);
    check("sinh(a)", [-9.0, 9.0], sinh, relative);
    check("cosh(a)", [-9.0, 9.0], cosh, relative);
    check("tanh(a)", [-200.0, 200.0], tanh, relative);
    check("asinh(a)", [-9.0, 9.0], asinh, relative);
    check("acosh(a)", [1.0, 9.0], acosh, relative);
    check("atanh(a)", [-0.99, 0.99], atanh, relative);
    check("radians(a)", [-720.0, 720.0], |a| a * PI / 180.0, relative);
    check("degrees(a)", [-9.0, 9.0], |a| a / PI * 180.0, relative);
}

#[test]
fn common_and_geometric() {
    let exact: Tolerance = |_, _| 0.0;
    let close: Tolerance = |_, exact| 2e-6 * (1.0 + exact.abs());
    let range = [-7.3, 7.3];
    check("floor(a)", range, f64::floor, exact);
    check("ceil(a)", range, f64::ceil, exact);
    check("trunc(a)", range, f64::trunc, exact);
    check("roundEven(a)", range, f64::round_ties_even, exact);
    check("sign(a) * abs(a)", range, |a| a, exact);
    check(
        "clamp(a, -1.0, 2.0) * step(-3.0, a)",
        range,
        |a| if a < -3.0 { 0.0 } else { a.clamp(-1.0, 2.0) },
        exact,
    );
    check("uintBitsToFloat(floatBitsToUint(a) ^ 0x80000000u)", range, |a| -a, exact);
    check("fract(a)", range, |a| a.rem_euclid(1.0), close);
    check("mod(a, 2.0)", range, |a| a.rem_euclid(2.0), close);
    check("smoothstep(0.0, 4.0, a)", [0.0, 4.0], |a| a * a * (6.0 - a) / 32.0, close);
    check("distance(vec3(a, 3, 1), vec3(0, 1, 0))", range, |a| (a * a + 5.0).sqrt(), close);
    check("normalize(vec2(a, 2)).x", range, |a| a / hypot(a, 2.0), close);
    check("cross(vec3(a, 1, 2), vec3(3, 4, 5)).y", range, |a| 6.0 - 5.0 * a, close);
    check("reflect(vec2(a, -1), vec2(0.6, 0.8)).x", range, |a| a - 1.2 * (0.6 * a - 0.8), close);
    check(
        "refract(vec2(sin(a), -cos(a)), vec2(0, 1), 0.5).y",
        [-1.5, 1.5],
        |a| -cos(asin(sin(a) / 2.0)),
        close,
    );
    check("faceforward(2.0, a, 1.0)", range, |a| -2.0 * a.signum(), exact);
    check("determinant(mat3(a, 1, 0, 2, 3, 1, 0, 1, 1))", range, |a| 2.0 * a - 2.0, close);
    check("inverse(mat4(1, 0, 0, 0, 0, 2, 0, 0, 0, 0, 4, 0, 0, a, 0, 1))[3].y", range, |a| -a / 2.0, close);
    check("transpose(outerProduct(vec2(a, 1), vec3(2, 3, 4)))[0].z", range, |a| 4.0 * a, exact);
    check("unpackHalf2x16(packHalf2x16(vec2(1, a))).y", range, |a| a, |a, _| a.abs() / 2048.0);
    check("unpackSnorm2x16(packSnorm2x16(vec2(a, 0))).x", [-1.0, 1.0], |a| a, |_, _| 0.51 / 32767.0);
    check("unpackUnorm2x16(packUnorm2x16(vec2(0, a))).y", [0.0, 1.0], |a| a, |_, _| 0.51 / 65535.0);
}

#[test]
fn textures_of_every_shape() {
    // Six squares of 2 × 2 in a row. Red is the square's number, and green the row.
    let strip = Target::from_fn(12, 2, Texels::Floats, |x, y| Vec4::new((x / 2) as f32, y as f32, 0.0, 1.0));
    let read = |kind: &str, expression: &str| {
        let mut shader =
            compile(&format!("uniform highp {kind} s; void main() {{ color = vec4({expression}); }}"))
                .unwrap();
        shader.bind("s", &strip).unwrap();
        paint(&shader, 1, 1).pixel(0, 0).truncate().truncate().to_array()
    };
    assert_eq!(read("sampler2D", "texture(s, vec2(0.5))"), [2.5, 0.5]);
    assert_eq!(read("sampler2D", "textureProj(s, vec3(1, 1, 2))"), [2.5, 0.5]);
    assert_eq!(read("sampler2D", "texelFetchOffset(s, ivec2(7, 0), 0, ivec2(1, 1))"), [4.0, 1.0]);
    assert_eq!(read("sampler2D", "textureSize(s, 1), 0, 0"), [6.0, 1.0]);
    assert_eq!(read("samplerCube", "texture(s, vec3(0, -1, 0))"), [3.0, 0.5]);
    assert_eq!(read("sampler2DArray", "texture(s, vec3(0.5, 0.75, 4.2))"), [4.0, 1.0]);
    assert_eq!(read("sampler3D", "textureLod(s, vec3(0.5), 0.0)"), [2.5, 0.5]);
    assert_eq!(read("sampler2DShadow", "texture(s, vec3(1.0 / 6.0, 0.5, 0.5))"), [0.5, 0.5]);
}
