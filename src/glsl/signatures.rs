//! The signatures of the built-in functions, written as tables of patterns.
//!
//! Each line lists some function names and, after the colon, their overloads, separated by `|`. An
//! overload is the return type followed by the parameter types. For example, `step: F float F` means
//! `genType step(float, genType)`. These placeholders stand for several types:
//!
//! | Placeholder | Meaning |
//! |---|---|
//! | `F`, `I`, `U`, `B` | A float, int, uint or bool with 1 to 4 components, the same number throughout an overload |
//! | `VF`, `VI`, `VU`, `VB` | The same, but only vectors |
//! | `M`, `T`, `C`, `R` | Any matrix, and the types of its transpose, its columns and its rows |
//! | `Q` | A square matrix |
//! | `gvec4`, `gsampler2D`, … | The type with no prefix, with `i` or with `u` in place of the `g` |
//! | `&F` | An output parameter |

use std::collections::HashMap;
use std::sync::LazyLock;

use super::types::Type;

/// The versions of the language in which a function is available.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Availability {
    Always,
    Es300,
    /// Only in GLSL ES 1.00.
    Es100 {
        is_vertex_only: bool,
    },
    /// In GLSL ES 1.00 through an extension. Some such functions are a standard part of 3.00.
    Extension {
        extension: &'static str,
        is_in_300: bool,
    },
}

const ALWAYS: &str = "
radians degrees sin cos tan asin acos atan exp log exp2 log2 sqrt inversesqrt abs sign floor ceil fract normalize: F F
atan pow mod min max step reflect: F F F
mod min max: F F float
clamp mix smoothstep faceforward: F F F F
clamp: F F float float
mix refract: F F F float
step: F float F
smoothstep: F float float F
length: float F
distance dot: float F F
cross: vec3 vec3 vec3
matrixCompMult: M M M
lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual: VB VF VF | VB VI VI | VB VU VU
equal notEqual: VB VB VB
any all: bool VB
not: VB VB";

const ES_300: &str = "
sinh cosh tanh asinh acosh atanh trunc round roundEven: F F
abs sign: I I
min max: I I I | I I int | U U U | U U uint
clamp: I I I I | I I int int | U U U U | U U uint uint
mix: F F F B
modf: F F &F
isnan isinf: B F
floatBitsToInt: I F
floatBitsToUint: U F
intBitsToFloat: F I
uintBitsToFloat: F U
packSnorm2x16 packUnorm2x16 packHalf2x16: uint vec2
unpackSnorm2x16 unpackUnorm2x16 unpackHalf2x16: vec2 uint
outerProduct: M C R
transpose: T M
determinant: float Q
inverse: Q Q
textureSize: ivec2 gsampler2D int | ivec3 gsampler3D int | ivec2 gsamplerCube int | ivec3 gsampler2DArray int
textureSize: ivec2 sampler2DShadow int | ivec2 samplerCubeShadow int | ivec3 sampler2DArrayShadow int
texture: gvec4 gsampler2D vec2 | gvec4 gsampler3D vec3 | gvec4 gsamplerCube vec3 | gvec4 gsampler2DArray vec3
texture: float sampler2DShadow vec3 | float samplerCubeShadow vec4 | float sampler2DArrayShadow vec4
texture textureLod: gvec4 gsampler2D vec2 float | gvec4 gsampler3D vec3 float | gvec4 gsamplerCube vec3 float
texture textureLod: gvec4 gsampler2DArray vec3 float | float sampler2DShadow vec3 float
texture: float samplerCubeShadow vec4 float
textureProj: gvec4 gsampler2D vec3 | gvec4 gsampler2D vec4 | gvec4 gsampler3D vec4 | float sampler2DShadow vec4
textureProj textureProjLod: gvec4 gsampler2D vec3 float | gvec4 gsampler2D vec4 float | gvec4 gsampler3D vec4 float | float sampler2DShadow vec4 float
textureOffset: gvec4 gsampler2D vec2 ivec2 | gvec4 gsampler3D vec3 ivec3 | gvec4 gsampler2DArray vec3 ivec2 | float sampler2DShadow vec3 ivec2
textureOffset: gvec4 gsampler2D vec2 ivec2 float | gvec4 gsampler3D vec3 ivec3 float | gvec4 gsampler2DArray vec3 ivec2 float | float sampler2DShadow vec3 ivec2 float
textureProjOffset: gvec4 gsampler2D vec3 ivec2 | gvec4 gsampler2D vec4 ivec2 | gvec4 gsampler3D vec4 ivec3 | float sampler2DShadow vec4 ivec2
textureProjOffset: gvec4 gsampler2D vec3 ivec2 float | gvec4 gsampler2D vec4 ivec2 float | gvec4 gsampler3D vec4 ivec3 float | float sampler2DShadow vec4 ivec2 float
textureLodOffset: gvec4 gsampler2D vec2 float ivec2 | gvec4 gsampler3D vec3 float ivec3 | gvec4 gsampler2DArray vec3 float ivec2 | float sampler2DShadow vec3 float ivec2
textureProjLodOffset: gvec4 gsampler2D vec3 float ivec2 | gvec4 gsampler2D vec4 float ivec2 | gvec4 gsampler3D vec4 float ivec3 | float sampler2DShadow vec4 float ivec2
texelFetch: gvec4 gsampler2D ivec2 int | gvec4 gsampler3D ivec3 int | gvec4 gsampler2DArray ivec3 int
texelFetchOffset: gvec4 gsampler2D ivec2 int ivec2 | gvec4 gsampler3D ivec3 int ivec3 | gvec4 gsampler2DArray ivec3 int ivec2
textureGrad: gvec4 gsampler2D vec2 vec2 vec2 | gvec4 gsampler3D vec3 vec3 vec3 | gvec4 gsamplerCube vec3 vec3 vec3 | gvec4 gsampler2DArray vec3 vec2 vec2
textureGrad: float sampler2DShadow vec3 vec2 vec2 | float samplerCubeShadow vec4 vec3 vec3 | float sampler2DArrayShadow vec4 vec2 vec2
textureGradOffset: gvec4 gsampler2D vec2 vec2 vec2 ivec2 | gvec4 gsampler3D vec3 vec3 vec3 ivec3 | gvec4 gsampler2DArray vec3 vec2 vec2 ivec2
textureGradOffset: float sampler2DShadow vec3 vec2 vec2 ivec2 | float sampler2DArrayShadow vec4 vec2 vec2 ivec2
textureProjGrad: gvec4 gsampler2D vec3 vec2 vec2 | gvec4 gsampler2D vec4 vec2 vec2 | gvec4 gsampler3D vec4 vec3 vec3 | float sampler2DShadow vec4 vec2 vec2
textureProjGradOffset: gvec4 gsampler2D vec3 vec2 vec2 ivec2 | gvec4 gsampler2D vec4 vec2 vec2 ivec2 | gvec4 gsampler3D vec4 vec3 vec3 ivec3
textureProjGradOffset: float sampler2DShadow vec4 vec2 vec2 ivec2";

const ES_100: &str = "
texture2D: vec4 sampler2D vec2 | vec4 sampler2D vec2 float
texture2DProj: vec4 sampler2D vec3 | vec4 sampler2D vec4 | vec4 sampler2D vec3 float | vec4 sampler2D vec4 float
textureCube: vec4 samplerCube vec3 | vec4 samplerCube vec3 float";

const ES_100_VERTEX: &str = "
texture2DLod: vec4 sampler2D vec2 float
texture2DProjLod: vec4 sampler2D vec3 float | vec4 sampler2D vec4 float
textureCubeLod: vec4 samplerCube vec3 float";

const TEXTURE_LOD: &str = "
texture2DLodEXT: vec4 sampler2D vec2 float
texture2DProjLodEXT: vec4 sampler2D vec3 float | vec4 sampler2D vec4 float
textureCubeLodEXT: vec4 samplerCube vec3 float
texture2DGradEXT: vec4 sampler2D vec2 vec2 vec2
texture2DProjGradEXT: vec4 sampler2D vec3 vec2 vec2 | vec4 sampler2D vec4 vec2 vec2
textureCubeGradEXT: vec4 samplerCube vec3 vec3 vec3";

#[derive(Debug)]
pub(super) struct Signature {
    pub name: &'static str,
    pub availability: Availability,
    pub result: Type,
    pub parameters: Vec<Type>,
    /// Whether the last parameter is an output.
    pub has_output: bool,
}

/// The patterns of each function's overloads, by the function's name.
static PATTERNS: LazyLock<HashMap<&'static str, Vec<(Availability, &'static str)>>> = LazyLock::new(|| {
    let tables = [
        (Availability::Always, ALWAYS),
        (Availability::Es300, ES_300),
        (Availability::Es100 { is_vertex_only: false }, ES_100),
        (Availability::Es100 { is_vertex_only: true }, ES_100_VERTEX),
        (
            Availability::Extension { extension: "GL_OES_standard_derivatives", is_in_300: true },
            "dFdx dFdy fwidth: F F",
        ),
        (Availability::Extension { extension: "GL_EXT_shader_texture_lod", is_in_300: false }, TEXTURE_LOD),
    ];
    let mut patterns = HashMap::<_, Vec<_>>::new();
    for (availability, table) in tables {
        for (names, overloads) in table.lines().filter_map(|line| line.split_once(": ")) {
            for name in names.split(' ') {
                patterns
                    .entry(name)
                    .or_default()
                    .extend(overloads.split(" | ").map(|overload| (availability, overload)));
            }
        }
    }
    patterns
});

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    PATTERNS.keys().copied()
}

/// Expands the patterns of a built-in function into all its overloads. The list may contain duplicates.
pub(super) fn overloads(name: &str) -> Vec<Signature> {
    let Some((&name, patterns)) = PATTERNS.get_key_value(name) else { return Vec::new() };
    let mut signatures = Vec::new();
    for &(availability, pattern) in patterns {
        let most_rows = if pattern.contains('M') { 4 } else { 2 };
        for rows in 2..=most_rows {
            for size in 1..=4 {
                let words = pattern.split(' ').map(|word| word.trim_start_matches('&'));
                let types: Option<Vec<Type>> = words.map(|word| instantiate(word, size, rows)).collect();
                let Some(mut parameters) = types else { continue };
                let result = parameters.remove(0);
                signatures.push(Signature {
                    name,
                    availability,
                    result,
                    parameters,
                    has_output: pattern.contains('&'),
                });
            }
        }
    }
    signatures
}

/// The type that one word of a pattern stands for, if there is one. `size` is the number of components
/// or columns, or for a `g` type the number of the prefix, counted from 1.
fn instantiate(word: &str, size: usize, rows: usize) -> Option<Type> {
    use super::types::Scalar::{Bool, Float, Int, Uint};
    let generic = |letter: u8| {
        b"FIUB"
            .iter()
            .position(|&known| known == letter)
            .map(|index| Type::Basic([Float, Int, Uint, Bool][index], 1, size))
    };
    match word.as_bytes() {
        [b'V' | b'M' | b'T' | b'C' | b'R' | b'Q', ..] if size == 1 => None,
        b"M" => Some(Type::Basic(Float, size, rows)),
        b"T" => Some(Type::Basic(Float, rows, size)),
        b"C" => Some(Type::Basic(Float, 1, rows)),
        b"R" => Some(Type::Basic(Float, 1, size)),
        b"Q" => Some(Type::Basic(Float, size, size)),
        &[letter] | &[b'V', letter] => generic(letter),
        [b'g', ..] => Type::named(&format!("{}{}", ["", "i", "u"].get(size - 1)?, &word[1..])),
        _ => Type::named(word),
    }
}
