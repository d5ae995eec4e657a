//! A compiler and an interpreter for GLSL ES 1.00 and 3.00, the shading languages of WebGL 1 and 2.
//!
//! A shader goes through these phases, which are also a good order in which to read the code. `compile`
//! drives phases 1 to 6.
//!
//! | Phase | Modules | Result |
//! |---|---|---|
//! | 1. Lexical analysis | `lexer` | A list of tokens |
//! | 2. Preprocessing | `preprocess` | Tokens, with directives applied and macros expanded |
//! | 3. Parsing and type checking | `parse`, `check` | A typed abstract syntax tree (`ast`, `types`) |
//! | 4. Linking | `link` | A slot for each uniform, attribute and varying |
//! | 5. Lowering and optimisation | `lower`, `ir` | Scalar code in static single assignment (SSA) form |
//! | 6. Code generation | `run::kernel`, `run::registers` | Instructions for a register machine |
//! | 7. Execution | `run` | The outputs of 64 invocations at a time |
//!
//! An *invocation* is one run of a shader, for one vertex or one fragment. Like a GPU, the interpreter
//! runs many invocations in lockstep with SIMD (single instruction, multiple data) instructions, and
//! each invocation occupies one *lane*. When lanes disagree about an `if`, both sides are run, and an
//! *execution mask* records which lanes each side applies to.
//!
//! The other modules support these phases. `keywords` and `signatures` list what the language defines,
//! `dialect` adds what three.js and Shadertoy define, `diagnostic` formats errors, and `limits` bounds
//! the work that a shader can cause. `portability`, `profile` and `hazard` find code that would behave
//! differently on another device.
//!
//! Most of the compiler sees a shader stage only as a list of inputs and outputs. A compute, geometry
//! or tessellation stage would mainly add to `link` and to the prelude in `keywords`.

pub(crate) mod ast;
mod check;
mod compile;
mod diagnostic;
pub(crate) mod dialect;
mod hazard;
mod ir;
mod keywords;
mod lexer;
mod limits;
mod link;
mod lower;
mod parse;
#[cfg(feature = "cli")]
pub(crate) mod portability;
mod preprocess;
mod profile;
pub(crate) mod run;
mod signatures;
#[cfg(test)]
mod tests;
pub(crate) mod types;

pub(crate) use compile::Program;
pub(crate) use diagnostic::{Diagnostic, Span};
pub use diagnostic::{ShaderError, ShaderSource};
pub use dialect::Dialect;
pub(crate) use hazard::Hazard;
pub(crate) use limits::DRAW_BUFFERS;
pub(crate) use link::{InterfaceVariable, LinkedProgram};
pub(crate) use preprocess::EXTENSIONS;
pub use profile::Profile;

/// The programmable stage of the pipeline that a shader is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShaderStage {
    Vertex,
    Fragment,
}

/// A version of GLSL ES.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    Es100,
    Es300,
}

/// The compiler's options: everything that affects compilation apart from the source.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CompileOptions {
    /// Round `mediump` and `lowp` floats to 16 bits, as a phone's GPU does.
    pub has_half_floats: bool,
    /// Make each invocation report the first undefined behaviour that it meets.
    pub finds_hazards: bool,
    /// Test the mask of every branch, however short it is, so that a trace shows them all.
    pub keeps_branches: bool,
    /// For each of [`EXTENSIONS`], whether the device lacks it.
    pub lacks_extension: [bool; EXTENSIONS.len()],
    /// The device has no `highp` in GLSL ES 1.00 fragment shaders.
    pub lacks_highp: bool,
    /// The device supports only GLSL ES 1.00.
    pub lacks_es300: bool,
    /// Compile for a portability report. Uses of `highp` and of extensions are recorded instead of
    /// being rejected, and a fragment shader may read varyings that no vertex shader writes.
    pub is_portability_check: bool,
}

/// The variant of the language in which one shader is parsed.
struct Language {
    version: Version,
    /// Accept the keywords of both versions and require no default precision, as three.js and Shadertoy
    /// do.
    is_lenient: bool,
    has_highp: bool,
    is_portability_check: bool,
    lacks_extension: [bool; EXTENSIONS.len()],
}

impl Language {
    /// The extensions that the shader is able to enable.
    fn extensions(&self) -> impl Iterator<Item = &'static str> {
        EXTENSIONS
            .into_iter()
            .zip(self.lacks_extension)
            .filter(|(_, is_missing)| !is_missing && self.version == Version::Es100)
            .map(|(name, _)| name)
    }
}

/// The source code of a shader program, and the options for compiling it.
///
/// Either of the two shaders may be left out.
///
/// ```
/// use rastty::{Glsl, Shader};
///
/// let glsl = Glsl::fragment("typo.frag", "void main() { gl_FragColor = vec4(red); }");
/// let error = Shader::new(&glsl).unwrap_err();
/// assert_eq!((error.line, error.column), (1, 35));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Glsl {
    /// The vertex shader. Without one, vertices are transformed by the camera as usual.
    pub vertex: Option<ShaderSource>,
    /// The fragment shader. Without one, surfaces get the built-in lighting.
    pub fragment: Option<ShaderSource>,
    /// Code that is compiled in front of the fragment shader, like Shadertoy's Common tab.
    pub common: Option<ShaderSource>,
    /// The dialect, which decides what the shaders can use without declaring it.
    pub dialect: Dialect,
    /// Imitates the weakest device that the profile allows, with 16-bit `mediump` floats and small
    /// textures.
    pub profile: Option<Profile>,
    /// The names of extensions to treat as unsupported, such as `GL_EXT_frag_depth`. The name `highp`
    /// removes high precision from GLSL ES 1.00 fragment shaders.
    pub missing_extensions: Vec<String>,
    /// Turns a pixel magenta if its shader meets undefined behaviour, such as `sqrt(-1.0)`.
    pub marks_hazards: bool,
}

impl Glsl {
    /// Creates a program that has only a fragment shader. Error messages refer to it as `name`.
    pub fn fragment(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { fragment: Some(ShaderSource::new(name, text)), ..Self::default() }
    }

    /// Adds a vertex shader. Error messages refer to it as `name`.
    pub fn with_vertex(self, name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { vertex: Some(ShaderSource::new(name, text)), ..self }
    }

    pub(crate) fn compile_options(&self) -> CompileOptions {
        let is_missing = |name: &str| self.missing_extensions.iter().any(|missing| missing == name);
        CompileOptions {
            has_half_floats: self.profile.is_some(),
            finds_hazards: self.marks_hazards,
            lacks_extension: EXTENSIONS.map(is_missing),
            lacks_highp: is_missing("highp"),
            lacks_es300: self.profile == Some(Profile::WebGl1),
            ..CompileOptions::default()
        }
    }
}
