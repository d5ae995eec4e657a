//! The built-in functions' signatures.
//!
//! Each line has names, then after the colon the result and the parameters. `F`, `I`, `U` and `B`
//! are a float, int, uint or bool with 1 to 4 components, the same number throughout the line, and
//! `V` in front leaves out 1. `M` is any matrix, `T` its transpose, `C` its column, `R` its row and
//! `Q` a square one. `g` stands for no prefix, `i` and `u`. `&` marks an output.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::types::Type;

/// Which shaders have a function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Since {
    Always,
    Es300,
    /// Only 1.00, and there in vertex shaders only if the flag is set.
    Es100(bool),
    /// In 1.00 by this extension, and in 3.00 as well if the flag is set.
    Extension(&'static str, bool),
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
    pub since: Since,
    pub result: Type,
    pub parameters: Vec<Type>,
    /// The last parameter is an output.
    pub has_output: bool,
}

/// The overloads of each name, as patterns.
static PATTERNS: LazyLock<HashMap<&'static str, Vec<(Since, &'static str)>>> = LazyLock::new(|| {
    let tables = [
        (Since::Always, ALWAYS),
        (Since::Es300, ES_300),
        (Since::Es100(false), ES_100),
        (Since::Es100(true), ES_100_VERTEX),
        (Since::Extension("GL_OES_standard_derivatives", true), "dFdx dFdy fwidth: F F"),
        (Since::Extension("GL_EXT_shader_texture_lod", false), TEXTURE_LOD),
    ];
    let mut patterns = HashMap::<_, Vec<_>>::new();
    for (since, table) in tables {
        for (names, overloads) in table.lines().filter_map(|line| line.split_once(": ")) {
            names.split(' ').for_each(|name| {
                patterns
                    .entry(name)
                    .or_default()
                    .extend(overloads.split(" | ").map(|overload| (since, overload)))
            });
        }
    }
    patterns
});

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    PATTERNS.keys().copied()
}

/// Every overload of a built-in function. Some come more than once.
pub(super) fn overloads(name: &str) -> Vec<Signature> {
    let Some((&name, patterns)) = PATTERNS.get_key_value(name) else { return Vec::new() };
    let instances = |&(since, pattern): &(Since, &'static str)| {
        let rows = if pattern.contains('M') { 2..=4 } else { 2..=2 };
        rows.flat_map(move |rows| {
            (1..=4).filter_map(move |size| {
                let mut types = pattern
                    .split(' ')
                    .map(|word| instantiate(word.trim_start_matches('&'), size, rows))
                    .collect::<Option<Vec<Type>>>()?;
                Some(Signature {
                    name,
                    since,
                    result: types.remove(0),
                    parameters: types,
                    has_output: pattern.contains('&'),
                })
            })
        })
    };
    patterns.iter().flat_map(instances).collect()
}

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
