//! GLSL ES 1.00 and 3.00: from source to a program that runs over many lanes.
//!
//! | Step | Files | Result |
//! |---|---|---|
//! | Preprocess | `token`, `preprocess`, `macros`, `condition` | tokens |
//! | Parse and check | `parse`, `check`, `types`, `signatures` | a typed `tree` |
//! | Lower and optimise | `lower`, `ir` | scalar SSA with masks |
//! | Link | `link`, `run::kernel` | a kernel for each set of outputs |
//! | Run | `run` | 64 invocations at a time |
//!
//! `compile` takes a program through the first four.
//!
//! A stage is only a list of inputs and outputs to all but `link` and the prelude in `keywords`,
//! so a compute, geometry or tessellation stage would add to those two.

mod check;
mod compile;
mod condition;
mod diagnostic;
pub(crate) mod dialect;
mod hazard;
mod ir;
mod keywords;
mod limits;
mod link;
mod lower;
mod macros;
mod parse;
pub(crate) mod portability;
mod preprocess;
mod profile;
pub(crate) mod run;
mod signatures;
#[cfg(test)]
mod tests;
mod token;
pub(crate) mod tree;
pub(crate) mod types;

pub(crate) use compile::Program;
pub(crate) use diagnostic::{Fault, Span};
pub use diagnostic::{ShaderError, ShaderSource};
pub use dialect::Dialect;
pub(crate) use hazard::Hazard;
pub(crate) use limits::DRAW_BUFFERS;
pub(crate) use link::{Linked, Port};
pub(crate) use preprocess::EXTENSIONS;
pub use profile::Profile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Vertex,
    Fragment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    Es100,
    Es300,
}

/// How a program is compiled, beyond what its source says.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tuning {
    /// `mediump` and `lowp` are rounded to 16 bits, as on a phone.
    pub has_half_floats: bool,
    /// Each invocation reports the first undefined behaviour that it meets.
    pub finds_hazards: bool,
    pub keeps_branches: bool,
    /// For each of [`EXTENSIONS`], whether the device lacks it.
    pub lacks: [bool; EXTENSIONS.len()],
    pub lacks_highp: bool,
    pub lacks_es300: bool,
    /// For a report on portability: `highp` and extensions are noted and not refused, and a
    /// fragment shader needs no vertex shader to match it.
    pub is_checking: bool,
}

/// The rules by which one shader is read.
struct Language {
    version: Version,
    /// three.js and Shadertoy take the words of both versions, and need no precision.
    is_lenient: bool,
    has_highp: bool,
    is_checking: bool,
    lacks: [bool; EXTENSIONS.len()],
}

impl Language {
    fn extensions(&self) -> impl Iterator<Item = &'static str> {
        EXTENSIONS
            .into_iter()
            .zip(self.lacks)
            .filter(|(_, lacks)| !lacks && self.version == Version::Es100)
            .map(|(name, _)| name)
    }
}

/// The sources of a program, and how to read them. Either stage may be left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Glsl {
    /// Without it, vertices go through the camera as usual.
    pub vertex: Option<ShaderSource>,
    /// Without it, surfaces are lit as usual.
    pub fragment: Option<ShaderSource>,
    /// Shadertoy's Common tab, which comes before the fragment shader.
    pub common: Option<ShaderSource>,
    /// What the shaders may take for granted.
    pub dialect: Dialect,
    /// Compute as the least of these devices would, with 16-bit `mediump` and small textures.
    pub profile: Option<Profile>,
    /// The extensions that the device lacks, by name. `highp` counts as one.
    pub missing_extensions: Vec<String>,
    /// Pixels that meet undefined behaviour turn magenta.
    pub marks_hazards: bool,
}

impl Glsl {
    /// A fragment shader, which messages call `name`.
    pub fn fragment(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { fragment: Some(ShaderSource::new(name, text)), ..Self::default() }
    }

    /// The same with a vertex shader.
    pub fn with_vertex(self, name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { vertex: Some(ShaderSource::new(name, text)), ..self }
    }

    pub(crate) fn tuning(&self) -> Tuning {
        let lacks = |name: &str| self.missing_extensions.iter().any(|missing| missing == name);
        Tuning {
            has_half_floats: self.profile.is_some(),
            finds_hazards: self.marks_hazards,
            lacks: EXTENSIONS.map(lacks),
            lacks_highp: lacks("highp"),
            lacks_es300: self.profile == Some(Profile::WebGl1),
            ..Tuning::default()
        }
    }
}
