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
//! A stage is only a list of inputs and outputs to all but `link` and the prelude in `keywords`,
//! so a compute, geometry or tessellation stage would add to those two.

mod check;
mod condition;
mod diagnostic;
pub(crate) mod dialect;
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
mod token;
pub(crate) mod tree;
pub(crate) mod types;

pub(crate) use diagnostic::{Fault, Span};
pub use diagnostic::{ShaderError, ShaderSource};
pub use dialect::Dialect;
pub(crate) use limits::DRAW_BUFFERS;
pub(crate) use link::{Linked, Port};
pub(crate) use preprocess::EXTENSIONS;
pub use profile::Profile;

use crate::choice::{Choice, choice};
use diagnostic::{Checked, fail, require};
use tree::Unit;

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

choice! {
    /// Undefined behaviour, on which GPUs differ.
    pub(crate) enum Hazard {
        #[default]
        Power = "pow of a negative number",
        Root = "sqrt of a negative number",
        InverseRoot = "inversesqrt of zero or less",
        Logarithm = "log of zero or less",
        Arc = "asin or acos beyond 1",
        Direction = "normalize of a zero vector",
        Edges = "smoothstep with reversed edges",
        NotANumber = "the output is NaN",
    }
}

impl Hazard {
    fn of_function(name: &str) -> Option<Self> {
        Some(match name {
            "pow" => Self::Power,
            "sqrt" => Self::Root,
            "inversesqrt" => Self::InverseRoot,
            "log" | "log2" => Self::Logarithm,
            "asin" | "acos" => Self::Arc,
            "normalize" => Self::Direction,
            "smoothstep" => Self::Edges,
            _ => return None,
        })
    }

    /// This and its line as one number, which is never 0.
    pub fn code(self, span: Span) -> u32 {
        span.line << 8 | u32::from(span.file & 15) << 4 | (self as u32 + 1)
    }

    pub fn from_code(code: u32) -> Option<(Self, Span)> {
        Some((
            Self::ALL.get((code as usize & 15).checked_sub(1)?)?.0,
            Span { file: (code >> 4 & 15) as u16, line: code >> 8, column: 1 },
        ))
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

/// A compiled and linked program.
#[derive(Debug)]
pub(crate) struct Program {
    /// The vertex, the fragment and the common source, by the numbers in a [`Span`].
    pub files: [ShaderSource; 3],
    pub has_vertex_shader: bool,
    pub has_fragment_shader: bool,
    /// What `auto` came to.
    pub dialect: Dialect,
    pub linked: Linked,
}

impl Program {
    pub fn compile(sources: &Glsl, tuning: Tuning) -> Result<Self, ShaderError> {
        Self::compile_and(sources, tuning, |program, _| program)
    }

    /// Also lets `look` see the two trees.
    pub fn compile_and<T: Send>(
        sources: &Glsl,
        tuning: Tuning,
        look: impl FnOnce(Self, &[Unit; 2]) -> T + Send,
    ) -> Result<T, ShaderError> {
        // The limits on nesting are set for a stack of this size, most of which is never touched.
        const STACK: usize = 256 << 20;
        let tidy = |source: &Option<ShaderSource>| {
            let ShaderSource { name, text } = source.clone().unwrap_or_default();
            ShaderSource { name, text: text.replace("\r\n", "\n").replace('\r', "\n") }
        };
        let files = [&sources.vertex, &sources.fragment, &sources.common].map(tidy);
        let work = || {
            let (dialect, units) = read_in_best_dialect(sources, &files, tuning)?;
            let (has_vertex_shader, has_fragment_shader) =
                (sources.vertex.is_some(), sources.fragment.is_some());
            Ok(look(
                Self {
                    files: files.clone(),
                    has_vertex_shader,
                    has_fragment_shader,
                    dialect,
                    linked: link::link(&units, tuning)?,
                },
                &units,
            ))
        };
        let outcome = std::thread::scope(|scope| {
            match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
                Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(error) => Err(Fault {
                    span: Span::default(),
                    message: format!("cannot start the compiler: {error}"),
                }),
            }
        });
        outcome.map_err(|fault| ShaderError::new(fault, &files))
    }

    pub fn error(&self, fault: Fault) -> ShaderError {
        ShaderError::new(fault, &self.files)
    }
}

fn read_in_best_dialect(
    sources: &Glsl,
    files: &[ShaderSource; 3],
    tuning: Tuning,
) -> Checked<(Dialect, [Unit; 2])> {
    let read = |dialect: Dialect| read_both(sources, files, dialect, tuning).map(|units| (dialect, units));
    let mentions = |file: u16, word: &str| {
        Ok(token::tokens(&files[usize::from(file)].text, file)?.iter().any(|token| token.is(word)))
    };
    match sources.dialect {
        Dialect::Auto if mentions(1, "mainImage")? && !mentions(1, "main")? => read(Dialect::Shadertoy),
        Dialect::Auto if mentions(1, "mainImage")? => read(Dialect::Es).or_else(|_| read(Dialect::Shadertoy)),
        // A device that lacks an extension must not get it back through another dialect.
        Dialect::Auto
            if (tuning.lacks.contains(&true) || tuning.lacks_highp && !tuning.is_checking)
                && !mentions(0, "projectionMatrix")? =>
        {
            read(Dialect::Es)
        }
        // If both fail, the one that got further has the error that the author needs to see.
        Dialect::Auto => read(Dialect::Es).or_else(|strict| {
            read(Dialect::Three).map_err(|lenient| if lenient.span > strict.span { lenient } else { strict })
        }),
        dialect => read(dialect),
    }
}

fn read_both(
    sources: &Glsl,
    files: &[ShaderSource; 3],
    dialect: Dialect,
    tuning: Tuning,
) -> Checked<[Unit; 2]> {
    let vertex = sources
        .vertex
        .as_ref()
        .map(|_| read(&[(0, &files[0].text)], Stage::Vertex, dialect, tuning))
        .transpose()?;
    let head = if vertex.as_ref().is_some_and(|unit| unit.version == Version::Es300) {
        "#version 300 es\n"
    } else {
        ""
    };
    let fragment = match sources.fragment {
        Some(_) => read(&[(2, &files[2].text), (1, &files[1].text)], Stage::Fragment, dialect, tuning)?,
        None => read(&[(1, &format!("{head}void main() {{}}"))], Stage::Fragment, dialect, tuning)?,
    };
    let for_own_code = Tuning { lacks_es300: false, ..tuning };
    let vertex = vertex.map_or_else(
        || {
            read(
                &[(0, &dialect::vertex_shader_for(&fragment, tuning.is_checking)?)],
                Stage::Vertex,
                dialect,
                for_own_code,
            )
        },
        Ok,
    )?;
    Ok([vertex, fragment])
}

/// Reads one stage from its texts, of which the last is the main one.
fn read(texts: &[(u16, &str)], stage: Stage, dialect: Dialect, tuning: Tuning) -> Checked<Unit> {
    let (file, text) = texts[texts.len() - 1];
    let start = Span { file, line: 1, column: 1 };
    require!(
        texts.iter().all(|(_, text)| text.len() <= limits::SOURCE_BYTES),
        start,
        "the shader is larger than {} MiB",
        limits::SOURCE_BYTES >> 20
    );
    let tokens = texts.iter().map(|&(file, text)| token::tokens(text, file)).collect::<Checked<Vec<_>>>()?;
    let (own, is_lenient) = (&tokens[tokens.len() - 1], dialect != Dialect::Es);
    let declared = preprocess::declared_version(own)?;
    require!(
        is_lenient || declared != Some(Version::Es300) || own[0].span.line == 1,
        own[0].span,
        "`#version 300 es` must be on the very first line"
    );
    require!(
        !tuning.lacks_es300 || declared != Some(Version::Es300),
        own[0].span,
        "WebGL 1 has only GLSL ES 1.00"
    );
    let version = if is_lenient { Version::Es300 } else { declared.unwrap_or(Version::Es100) };
    let language = Language {
        version,
        is_lenient,
        has_highp: !tuning.lacks_highp || version == Version::Es300,
        is_checking: tuning.is_checking,
        lacks: tuning.lacks,
    };

    let mut preprocessor = preprocess::Preprocessor::new(&language)?;
    tokens.iter().try_for_each(|tokens| preprocessor.run(tokens))?;
    let (mut code, enabled) = (preprocessor.tokens, preprocessor.extensions);
    if dialect == Dialect::Shadertoy && stage == Stage::Fragment && !code.iter().any(|token| token.is("main"))
    {
        let span = code.iter().find(|token| token.is("mainImage")).map_or(start, |token| token.span);
        code.extend(
            token::tokens(dialect::SHADERTOY_MAIN, file)?
                .into_iter()
                .map(|token| token::Token { span, ..token }),
        );
    }
    let has_draw_buffers =
        tuning.is_checking || enabled.iter().any(|(name, _)| *name == "GL_EXT_draw_buffers");
    let prelude = language.prelude(stage, has_draw_buffers) + &dialect.prelude(stage);
    let mut parser = parse::Parser::new(&language, stage, file, enabled);
    parser.read(token::tokens(&prelude, file)?, start)?;
    parser.read(code, Span { line: text.lines().count() as u32, ..start })?;
    for output in parser
        .unit
        .variables
        .iter_mut()
        .filter(|variable| variable.is_global && variable.qualifiers.storage == tree::Storage::Out)
    {
        output.qualifiers.is_invariant |= preprocessor.is_all_invariant;
    }
    check::check_whole(&parser.unit, start)?;
    if let Some(span) = parser
        .unit
        .highp_at
        .filter(|_| stage == Stage::Fragment && !language.has_highp && !tuning.is_checking)
    {
        fail!(
            span,
            "this device has no `highp` in fragment shaders; test `#ifdef GL_FRAGMENT_PRECISION_HIGH`"
        );
    }
    Ok(parser.unit)
}
