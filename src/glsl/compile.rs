//! The way through the compiler, and the choice of dialect.

use super::diagnostic::{Checked, fail, require};
use super::tree::{self, Unit};
use super::{
    Dialect, Fault, Glsl, Language, Linked, ShaderError, ShaderSource, Span, Stage, Tuning, Version,
};
use super::{check, dialect, limits, link, parse, preprocess, token};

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
    if !mentions(1, "main")? && !mentions(1, "mainImage")? {
        let misspelt = token::tokens(&files[1].text, 1)?
            .into_iter()
            .find(|token| token.text.eq_ignore_ascii_case("mainImage"));
        if let Some(token) = misspelt {
            fail!(token.span, "did you mean `mainImage`? Capitals matter");
        }
    }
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
    let for_own_code = Tuning { lacks_es300: fragment.version == Version::Es100, ..tuning };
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
        !tuning.lacks_es300 || tuning.is_checking && !is_lenient || declared != Some(Version::Es300),
        own[0].span,
        "WebGL 1 has only GLSL ES 1.00"
    );
    let version =
        if is_lenient && !tuning.lacks_es300 { Version::Es300 } else { declared.unwrap_or(Version::Es100) };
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
        let count = |brace: &str| code.iter().filter(|token| token.is(brace)).count();
        require!(
            count("{") <= count("}"),
            Span { line: text.lines().count() as u32, ..start },
            "the file ends before every `{{` has its `}}`"
        );
        code.extend(
            token::tokens(dialect::SHADERTOY_MAIN, file)?
                .into_iter()
                .map(|token| token::Token { span, ..token }),
        );
    }
    let has_draw_buffers =
        tuning.is_checking || enabled.iter().any(|(name, _)| *name == "GL_EXT_draw_buffers");
    let prelude = language.prelude(stage, has_draw_buffers) + &dialect.prelude(stage, version);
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
