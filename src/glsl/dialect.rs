//! The dialects of GLSL. three.js and Shadertoy add declarations to a shader before they compile it,
//! and this module adds the same ones. It also generates a vertex shader for a program that has none.

use super::ast::{Storage, TranslationUnit};
use super::diagnostic::{CompileResult, fail};
use super::types::Type;
use super::{ShaderStage, Version};
use crate::choice::choice;

choice! {
    /// The environment that a shader was written for, which decides what it can use without declaring
    /// it.
    pub enum Dialect {
        /// Chooses `Shadertoy` if the shader has a `mainImage` function. Otherwise it chooses `Es` if
        /// the shader compiles that way, and `Three` if it does not.
        #[default]
        Auto = "auto",
        /// GLSL ES exactly as specified. Only the `gl_` names are predeclared, and a shader without a
        /// `#version` line is in version 1.00.
        Es = "es",
        /// A three.js `ShaderMaterial`. Its standard attributes and matrices are predeclared.
        Three = "three",
        /// A Shadertoy shader. It starts at `mainImage`, and Shadertoy's uniforms and channels are
        /// predeclared.
        Shadertoy = "shadertoy",
    }
}

impl Dialect {
    /// The declarations that are compiled in front of the shader.
    pub(super) fn prelude(self, stage: ShaderStage, version: Version) -> String {
        const THREE: &str = "uniform mat4 modelMatrix, viewMatrix, modelViewMatrix, projectionMatrix;
            uniform mat3 normalMatrix; uniform vec3 cameraPosition; uniform bool isOrthographic;";
        const SHADERTOY: &str =
            "uniform vec3 iResolution, iChannelResolution[4]; uniform int iFrame; uniform vec4 iMouse, iDate;
            uniform float iTime, iGlobalTime, iTimeDelta, iFrameRate, iSampleRate, iChannelTime[4];
            uniform sampler2D iChannel0, iChannel1, iChannel2, iChannel3;";
        match (self, stage) {
            (Self::Auto | Self::Es, _) => String::new(),
            (Self::Shadertoy, ShaderStage::Fragment) => SHADERTOY.to_owned(),
            (_, ShaderStage::Fragment) => THREE.to_owned(),
            (_, ShaderStage::Vertex) => {
                let input = if version == Version::Es300 { "in" } else { "attribute" };
                format!("{THREE} {input} vec3 position, normal, color; {input} vec2 uv;")
            }
        }
    }
}

/// The `main` function that is appended to a Shadertoy shader.
pub(super) const SHADERTOY_MAIN: &str =
    "void main() { gl_FragColor = vec4(0.0, 0.0, 0.0, 1.0); mainImage(gl_FragColor, gl_FragCoord.xy); }";

/// Normalises a name by removing its prefix and underscores and making it lower case. For example,
/// `a_Position` and `vPosition` both become `position`.
pub(crate) fn normalize_name(name: &str) -> String {
    let prefixes = ["a_", "v_", "u_", "in_", "i_"].into_iter().find_map(|prefix| name.strip_prefix(prefix));
    let camel = name.strip_prefix(['a', 'v', 'u']).filter(|rest| rest.starts_with(char::is_uppercase));
    prefixes.or(camel).unwrap_or(name).replace('_', "").to_lowercase()
}

/// Generates the source of a vertex shader that writes the varyings that `fragment` reads. Each varying
/// is recognised by its name. An unknown name is an error unless `allows_unknown` is set.
pub(super) fn vertex_shader_for(fragment: &TranslationUnit, allows_unknown: bool) -> CompileResult<String> {
    let (head, input, output) = match fragment.version {
        Version::Es100 => ("", "attribute", "varying"),
        Version::Es300 => ("#version 300 es\n", "in", "out"),
    };
    let mut declarations = String::new();
    let mut body = String::new();
    for (_, varying) in fragment.interface(Storage::In) {
        if varying.is_predeclared || varying.first_use.is_none() {
            continue;
        }
        let value = match normalize_name(&varying.name).trim_start_matches("frag") {
            "uv" | "texcoord" | "texcoords" | "texturecoord" | "st" => "vec4(own_uv, 0.0, 1.0)",
            "color" | "colour" => "own_color",
            "normal" => "vec4(normalize(own_normalMatrix * own_normal), 0.0)",
            "worldnormal" => "vec4(normalize((own_modelMatrix * vec4(own_normal, 0.0)).xyz), 0.0)",
            "position" | "pos" => "own_position",
            "worldposition" | "worldpos" => "own_modelMatrix * own_position",
            "viewposition" => "-(own_modelViewMatrix * own_position)",
            _ => "",
        };
        let is_known = !value.is_empty() && matches!(varying.ty, Type::Basic(_, 1, _));
        if !is_known && !allows_unknown {
            fail!(
                varying.span,
                "the input `{}` gets no value, because there is no vertex shader; add one that writes it, \
                 or use a varying that rastty provides, such as `vUv`, `vNormal`, `vColor`, `vPosition` \
                 or `vWorldPosition`",
                varying.name
            );
        }
        let qualifier = if varying.qualifiers.is_flat {
            "flat"
        } else if varying.qualifiers.is_invariant {
            "invariant"
        } else {
            ""
        };
        let length =
            if let Type::Array(_, length) = varying.ty { format!("[{length}]") } else { String::new() };
        declarations += &format!("{qualifier} {output} {} {}{length};", varying.ty.element(), varying.name);
        if is_known {
            body += &format!("{} = {}({value});", varying.name, varying.ty);
        }
    }
    Ok(format!(
        "{head}{input} vec4 own_position, own_color; {input} vec3 own_normal; {input} vec2 own_uv;
        uniform mat4 own_modelMatrix, own_modelViewMatrix; uniform mat3 own_normalMatrix;
        {declarations} void main() {{ {body} }}"
    ))
}

/// The prefix of the names in a generated vertex shader, which keeps them apart from the user's names.
pub(crate) const GENERATED_PREFIX: &str = "own_";
