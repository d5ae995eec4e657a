//! The keywords and reserved words of each version, and the built-in variables that it declares.

use super::types::{SamplerShape, Type};
use super::{Language, ShaderStage, Version, limits};

/// The words that cannot be used as names, apart from the names of types.
const RESERVED_IN_BOTH: &str = "attribute const uniform varying break continue do for while if else in out inout true false lowp mediump highp \
    precision invariant discard return struct switch default flat asm class union enum typedef template this goto inline noinline \
    volatile public static extern external interface long short double half fixed unsigned superp input output hvec2 hvec3 hvec4 dvec2 \
    dvec3 dvec4 fvec2 fvec3 fvec4 sampler1D sampler3D sampler1DShadow sampler2DShadow sampler2DRect sampler3DRect sampler2DRectShadow \
    sizeof cast namespace using";
const RESERVED_IN_100: &str = "packed";
const RESERVED_IN_300: &str = "layout centroid smooth case coherent restrict readonly writeonly resource atomic_uint noperspective patch sample \
    subroutine common partition active filter image1D image2D image3D imageCube iimage1D iimage2D iimage3D iimageCube uimage1D uimage2D \
    uimage3D uimageCube image1DArray image2DArray iimage1DArray iimage2DArray uimage1DArray uimage2DArray imageBuffer iimageBuffer \
    uimageBuffer sampler1DArray sampler1DArrayShadow isampler1D isampler1DArray usampler1D usampler1DArray isampler2DRect usampler2DRect \
    samplerBuffer isamplerBuffer usamplerBuffer sampler2DMS isampler2DMS usampler2DMS sampler2DMSArray isampler2DMSArray usampler2DMSArray";

impl Language {
    /// The built-in type that `word` names, if this version of the language has that type.
    pub(super) fn type_named(&self, word: &str) -> Option<Type> {
        Type::named(word).filter(|ty| match ty {
            _ if self.version == Version::Es300 => true,
            Type::Sampler(sampler) => {
                !sampler.is_shadow
                    && word.starts_with('s')
                    && matches!(sampler.shape, SamplerShape::Texture2D | SamplerShape::Cube)
            }
            // 1.00 has neither unsigned integers nor matrices such as `mat2x3`.
            _ => !word.starts_with('u') && !word.contains('x'),
        })
    }

    pub(super) fn is_keyword(&self, word: &str) -> bool {
        // The lenient dialects also compile older code, which may use words that 3.00 reserves as
        // names.
        let in_this_version = if self.version == Version::Es100 {
            RESERVED_IN_100
        } else if self.is_lenient {
            "layout centroid smooth case"
        } else {
            RESERVED_IN_300
        };
        self.type_named(word).is_some()
            || [RESERVED_IN_BOTH, in_this_version]
                .iter()
                .any(|list| list.split(' ').any(|keyword| keyword == word))
    }

    /// GLSL source that declares the built-in variables and the default precisions. It is parsed in
    /// front of every shader.
    pub(super) fn prelude(&self, stage: ShaderStage, has_draw_buffers: bool) -> String {
        let is_es300 = self.version == Version::Es300;
        let buffers = if is_es300 || has_draw_buffers { limits::DRAW_BUFFERS } else { 1 };
        let mut text = "precision lowp sampler2D; precision lowp samplerCube;
            struct gl_DepthRangeParameters { highp float near; highp float far; highp float diff; };
            uniform gl_DepthRangeParameters gl_DepthRange;
            const mediump int gl_MaxVertexAttribs = 16, gl_MaxVertexUniformVectors = 1024, gl_MaxFragmentUniformVectors = 1024,
                gl_MaxVertexTextureImageUnits = 16, gl_MaxCombinedTextureImageUnits = 32, gl_MaxTextureImageUnits = 16;"
            .to_owned();
        text += &format!("const mediump int gl_MaxDrawBuffers = {buffers};");
        let parts = [
            (!is_es300 || self.is_lenient, "const mediump int gl_MaxVaryingVectors = 16;"),
            (
                is_es300,
                "const mediump int gl_MaxVertexOutputVectors = 16, gl_MaxFragmentInputVectors = 16,
                gl_MinProgramTexelOffset = -8, gl_MaxProgramTexelOffset = 7;",
            ),
            (
                stage == ShaderStage::Vertex,
                "precision highp float; precision highp int; out vec4 gl_Position; out float gl_PointSize;",
            ),
            (stage == ShaderStage::Vertex && is_es300, "in int gl_VertexID, gl_InstanceID;"),
            (
                stage == ShaderStage::Fragment,
                "precision mediump int; in bool gl_FrontFacing; in mediump vec2 gl_PointCoord;",
            ),
            (
                stage == ShaderStage::Fragment,
                if is_es300 { "in highp vec4 gl_FragCoord;" } else { "in mediump vec4 gl_FragCoord;" },
            ),
            (stage == ShaderStage::Fragment && is_es300, "out highp float gl_FragDepth;"),
            (
                stage == ShaderStage::Fragment && (!is_es300 || self.is_lenient),
                "out highp vec4 gl_FragColor, gl_FragData[gl_MaxDrawBuffers]; out highp float gl_FragDepthEXT;",
            ),
            (self.is_lenient, "precision highp float; precision highp int;"),
        ];
        for (applies, declarations) in parts {
            if applies {
                text += declarations;
            }
        }
        text
    }
}
