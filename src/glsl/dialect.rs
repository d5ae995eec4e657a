//! The dialects: what three.js and Shadertoy put around a shader, and the stage that is left out.

use super::diagnostic::{Checked, fail};
use super::tree::{Storage, Unit};
use super::types::Type;
use super::{Stage, Version};
use crate::choice::choice;

choice! {
    /// What a shader may take for granted.
    pub enum Dialect {
        /// Shadertoy if it has a `mainImage`. Otherwise plain ES if that compiles, or else three.js.
        #[default]
        Auto = "auto",
        /// The specification exactly: nothing is predeclared, and 1.00 is meant without a `#version`.
        Es = "es",
        /// A three.js `ShaderMaterial`: its attributes and matrices need no declaration.
        Three = "three",
        /// Shadertoy's `mainImage`, with its uniforms and channels.
        Shadertoy = "shadertoy",
    }
}

impl Dialect {
    /// Declarations that come before the author's.
    pub(super) fn prelude(self, stage: Stage, version: Version) -> String {
        const THREE: &str = "uniform mat4 modelMatrix, viewMatrix, modelViewMatrix, projectionMatrix;
            uniform mat3 normalMatrix; uniform vec3 cameraPosition; uniform bool isOrthographic;";
        const SHADERTOY: &str =
            "uniform vec3 iResolution, iChannelResolution[4]; uniform int iFrame; uniform vec4 iMouse, iDate;
            uniform float iTime, iGlobalTime, iTimeDelta, iFrameRate, iSampleRate, iChannelTime[4];
            uniform sampler2D iChannel0, iChannel1, iChannel2, iChannel3;";
        match (self, stage) {
            (Self::Auto | Self::Es, _) => String::new(),
            (Self::Shadertoy, Stage::Fragment) => SHADERTOY.to_owned(),
            (_, Stage::Fragment) => THREE.to_owned(),
            (_, Stage::Vertex) => {
                let input = if version == Version::Es300 { "in" } else { "attribute" };
                format!("{THREE} {input} vec3 position, normal, color; {input} vec2 uv;")
            }
        }
    }
}

/// Follows a Shadertoy shader.
pub(super) const SHADERTOY_MAIN: &str =
    "void main() { gl_FragColor = vec4(0.0, 0.0, 0.0, 1.0); mainImage(gl_FragColor, gl_FragCoord.xy); }";

/// A name without its prefix, underscores and capitals: `a_Position` and `vPosition` are `position`.
pub(crate) fn stem(name: &str) -> String {
    let prefixes = ["a_", "v_", "u_", "in_", "i_"].into_iter().find_map(|prefix| name.strip_prefix(prefix));
    let camel = name.strip_prefix(['a', 'v', 'u']).filter(|rest| rest.starts_with(char::is_uppercase));
    prefixes.or(camel).unwrap_or(name).replace('_', "").to_lowercase()
}

/// A vertex shader for a fragment shader that has none. It feeds the varyings by their names.
pub(super) fn vertex_shader_for(fragment: &Unit, may_leave_unfed: bool) -> Checked<String> {
    let (head, input, output) = match fragment.version {
        Version::Es100 => ("", "attribute", "varying"),
        Version::Es300 => ("#version 300 es\n", "in", "out"),
    };
    let (mut declarations, mut body) = (String::new(), String::new());
    for (_, varying) in fragment
        .interface(Storage::In)
        .filter(|(_, varying)| !varying.is_predeclared && varying.used_at.is_some())
    {
        let value = match stem(&varying.name).trim_start_matches("frag") {
            "uv" | "texcoord" | "texcoords" | "texturecoord" | "st" => "vec4(own_uv, 0.0, 1.0)",
            "color" | "colour" => "own_color",
            "normal" => "vec4(normalize(own_normalMatrix * own_normal), 0.0)",
            "worldnormal" => "vec4(normalize((own_modelMatrix * vec4(own_normal, 0.0)).xyz), 0.0)",
            "position" | "pos" => "own_position",
            "worldposition" | "worldpos" => "own_modelMatrix * own_position",
            "viewposition" => "-(own_modelViewMatrix * own_position)",
            _ => "",
        };
        let is_fed = !value.is_empty() && matches!(varying.ty, Type::Basic(_, 1, _));
        if !is_fed && !may_leave_unfed {
            fail!(
                varying.span,
                "nothing gives `{}` a value; add a vertex shader, or use one of vUv, vNormal, vColor, vPosition and vWorldPosition",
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
        body.extend(is_fed.then(|| format!("{} = {}({value});", varying.name, varying.ty)));
    }
    Ok(format!(
        "{head}{input} vec4 own_position, own_color; {input} vec3 own_normal; {input} vec2 own_uv;
        uniform mat4 own_modelMatrix, own_modelViewMatrix; uniform mat3 own_normalMatrix;
        {declarations} void main() {{ {body} }}"
    ))
}

/// The prefix of that shader's own names, which keeps them apart from the author's.
pub(crate) const OWN: &str = "own_";
