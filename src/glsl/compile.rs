//! The compiler's driver. It chooses a dialect, takes each shader through the front end (lexer,
//! preprocessor, parser and type checker), and then links the two shaders.

use super::ast::{self, TranslationUnit};
use super::diagnostic::{CompileResult, fail, require};
use super::{
    CompileOptions, Diagnostic, Dialect, Glsl, Language, LinkedProgram, ShaderError, ShaderSource,
    ShaderStage, Span, Version,
};
use super::{check, dialect, lexer, limits, link, parse, preprocess};

// The indices into `Program::files`, which are also the file numbers in a `Span`.
const VERTEX_FILE: u16 = 0;
const FRAGMENT_FILE: u16 = 1;
const COMMON_FILE: u16 = 2;

/// A compiled and linked program.
#[derive(Debug)]
pub(crate) struct Program {
    /// The vertex, fragment and common sources, indexed by [`Span::file`].
    pub files: [ShaderSource; 3],
    pub has_vertex_shader: bool,
    pub has_fragment_shader: bool,
    /// The dialect that was used, which is never `Auto`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `rastty check` reads it"))]
    pub dialect: Dialect,
    pub linked: LinkedProgram,
}

impl Program {
    pub fn compile(sources: &Glsl, options: CompileOptions) -> Result<Self, ShaderError> {
        Self::compile_and_inspect(sources, options, |program, _| program)
    }

    /// Compiles a program, and passes it to `inspect` together with the syntax trees of its vertex and
    /// fragment shaders.
    pub fn compile_and_inspect<T: Send>(
        sources: &Glsl,
        options: CompileOptions,
        inspect: impl FnOnce(Self, &[TranslationUnit; 2]) -> T + Send,
    ) -> Result<T, ShaderError> {
        // The compiler is recursive, so it runs on a thread with a stack that is large enough for the
        // deepest nesting that `limits` allows. Pages of the stack that are never touched use no
        // memory.
        const STACK: usize = 256 << 20;
        let normalize_newlines = |source: &Option<ShaderSource>| {
            let ShaderSource { name, text } = source.clone().unwrap_or_default();
            ShaderSource { name, text: text.replace("\r\n", "\n").replace('\r', "\n") }
        };
        let files = [&sources.vertex, &sources.fragment, &sources.common].map(normalize_newlines);
        let work = || {
            let (dialect, units) = parse_in_best_dialect(sources, &files, options)?;
            let program = Self {
                files: files.clone(),
                has_vertex_shader: sources.vertex.is_some(),
                has_fragment_shader: sources.fragment.is_some(),
                dialect,
                linked: link::link(&units, options)?,
            };
            Ok(inspect(program, &units))
        };
        let outcome = std::thread::scope(|scope| {
            match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
                Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(error) => Err(Diagnostic {
                    span: Span::default(),
                    message: format!("cannot start the compiler: {error}"),
                }),
            }
        });
        outcome.map_err(|fault| ShaderError::new(fault, &files))
    }

    /// Attaches the file name and the source line to an error in this program.
    pub fn error(&self, fault: Diagnostic) -> ShaderError {
        ShaderError::new(fault, &self.files)
    }
}

/// Parses both shaders. If the dialect is `Auto`, this also works out which dialect they are in.
fn parse_in_best_dialect(
    sources: &Glsl,
    files: &[ShaderSource; 3],
    options: CompileOptions,
) -> CompileResult<(Dialect, [TranslationUnit; 2])> {
    let parse_as =
        |dialect: Dialect| parse_both(sources, files, dialect, options).map(|units| (dialect, units));
    let mentions = |file: u16, word: &str| {
        Ok(lexer::tokenize(&files[usize::from(file)].text, file)?.iter().any(|token| token.is(word)))
    };
    if !mentions(FRAGMENT_FILE, "main")? && !mentions(FRAGMENT_FILE, "mainImage")? {
        let misspelt = lexer::tokenize(&files[usize::from(FRAGMENT_FILE)].text, FRAGMENT_FILE)?
            .into_iter()
            .find(|token| token.text.eq_ignore_ascii_case("mainImage"));
        if let Some(token) = misspelt {
            fail!(token.span, "did you mean `mainImage`? Names in GLSL are case-sensitive");
        }
    }
    match sources.dialect {
        Dialect::Auto if mentions(FRAGMENT_FILE, "mainImage")? && !mentions(FRAGMENT_FILE, "main")? => {
            parse_as(Dialect::Shadertoy)
        }
        Dialect::Auto if mentions(FRAGMENT_FILE, "mainImage")? => {
            parse_as(Dialect::Es).or_else(|_| parse_as(Dialect::Shadertoy))
        }
        // Falling back to the three.js dialect would give the shader GLSL ES 3.00, and with it the very
        // features that the device is meant to lack.
        Dialect::Auto
            if (options.lacks_extension.contains(&true)
                || options.lacks_highp && !options.is_portability_check)
                && !mentions(VERTEX_FILE, "projectionMatrix")? =>
        {
            parse_as(Dialect::Es)
        }
        // If both attempts fail, the one that got further into the file has the more useful error. A
        // missing precision is never the cause, because the second attempt accepts it.
        Dialect::Auto => parse_as(Dialect::Es).or_else(|strict| {
            let lacks_precision = strict.message.contains(parse::NO_DEFAULT_PRECISION);
            parse_as(Dialect::Three).map_err(|lenient| {
                if lacks_precision || lenient.span > strict.span { lenient } else { strict }
            })
        }),
        dialect => parse_as(dialect),
    }
}

/// Parses the vertex and the fragment shader, and generates whichever of them is missing.
fn parse_both(
    sources: &Glsl,
    files: &[ShaderSource; 3],
    dialect: Dialect,
    options: CompileOptions,
) -> CompileResult<[TranslationUnit; 2]> {
    let source = |file: u16| (file, files[usize::from(file)].text.as_str());
    let mut vertex = None;
    if sources.vertex.is_some() {
        vertex = Some(parse_shader(&[source(VERTEX_FILE)], ShaderStage::Vertex, dialect, options)?);
    }
    let fragment = if sources.fragment.is_some() {
        parse_shader(&[source(COMMON_FILE), source(FRAGMENT_FILE)], ShaderStage::Fragment, dialect, options)?
    } else {
        let is_es300 = vertex.as_ref().is_some_and(|unit| unit.version == Version::Es300);
        let empty = if is_es300 { "#version 300 es\nvoid main() {}" } else { "void main() {}" };
        parse_shader(&[(FRAGMENT_FILE, empty)], ShaderStage::Fragment, dialect, options)?
    };
    if let Some(vertex) = vertex {
        return Ok([vertex, fragment]);
    }
    let generated = dialect::vertex_shader_for(&fragment, options.is_portability_check)?;
    let same_version = CompileOptions { lacks_es300: fragment.version == Version::Es100, ..options };
    let vertex = parse_shader(&[(VERTEX_FILE, &generated)], ShaderStage::Vertex, dialect, same_version)?;
    Ok([vertex, fragment])
}

/// Runs the front end on one shader. `texts` holds the number and the text of each of its files, with
/// the main file last.
fn parse_shader(
    texts: &[(u16, &str)],
    stage: ShaderStage,
    dialect: Dialect,
    options: CompileOptions,
) -> CompileResult<TranslationUnit> {
    let (file, text) = texts[texts.len() - 1];
    let start = Span { file, line: 1, column: 1 };
    let end = Span { line: text.lines().count() as u32, ..start };
    require!(
        texts.iter().all(|(_, text)| text.len() <= limits::SOURCE_BYTES),
        start,
        "the shader is larger than {} MiB",
        limits::SOURCE_BYTES >> 20
    );

    // 1. Lexical analysis.
    let tokens =
        texts.iter().map(|&(file, text)| lexer::tokenize(text, file)).collect::<CompileResult<Vec<_>>>()?;
    let language = choose_language(&tokens[tokens.len() - 1], dialect, options)?;

    // 2. Preprocessing.
    let mut preprocessor = preprocess::Preprocessor::new(&language)?;
    for tokens in &tokens {
        preprocessor.run(tokens)?;
    }
    let mut code = preprocessor.tokens;
    let enabled = preprocessor.extensions;
    if dialect == Dialect::Shadertoy
        && stage == ShaderStage::Fragment
        && !code.iter().any(|token| token.is("main"))
    {
        let span = code.iter().find(|token| token.is("mainImage")).map_or(start, |token| token.span);
        let count = |brace: &str| code.iter().filter(|token| token.is(brace)).count();
        require!(
            count("{") <= count("}"),
            end,
            "a `}}` is missing: the file ends while a `{{` is still open"
        );
        code.extend(
            lexer::tokenize(dialect::SHADERTOY_MAIN, file)?
                .into_iter()
                .map(|token| lexer::Token { span, ..token }),
        );
    }

    // 3. Parsing and type checking, first of the built-in declarations and then of the shader.
    let has_draw_buffers =
        options.is_portability_check || enabled.iter().any(|(name, _)| *name == "GL_EXT_draw_buffers");
    let prelude = language.prelude(stage, has_draw_buffers) + &dialect.prelude(stage, language.version);
    let mut parser = parse::Parser::new(&language, stage, file, enabled);
    parser.translation_unit(lexer::tokenize(&prelude, file)?, start)?;
    parser.translation_unit(code, end)?;
    let mut unit = parser.unit;
    for variable in &mut unit.variables {
        if variable.is_global && variable.qualifiers.storage == ast::Storage::Out {
            variable.qualifiers.is_invariant |= preprocessor.is_all_invariant;
        }
    }
    check::check_shader(&unit, start)?;
    let rejects_highp =
        stage == ShaderStage::Fragment && !language.has_highp && !options.is_portability_check;
    if rejects_highp && let Some(span) = unit.first_highp {
        fail!(
            span,
            "this device does not support `highp` in fragment shaders; use `mediump`, or put this inside \
             `#ifdef GL_FRAGMENT_PRECISION_HIGH`"
        );
    }
    Ok(unit)
}

/// Chooses the variant of the language from the dialect and the `#version` line that `tokens` may
/// start with.
fn choose_language(
    tokens: &[lexer::Token],
    dialect: Dialect,
    options: CompileOptions,
) -> CompileResult<Language> {
    let is_lenient = dialect != Dialect::Es;
    let declared = preprocess::declared_version(tokens)?;
    if declared == Some(Version::Es300) {
        let span = tokens[0].span;
        require!(
            is_lenient || span.line == 1,
            span,
            "`#version 300 es` must be on the very first line, with no comment or empty line above it"
        );
        // A portability report has a finding of its own for this.
        let is_reported_later = options.is_portability_check && !is_lenient;
        require!(
            !options.lacks_es300 || is_reported_later,
            span,
            "WebGL 1 supports only GLSL ES 1.00, so it cannot run a `#version 300 es` shader"
        );
    }
    let version =
        if is_lenient && !options.lacks_es300 { Version::Es300 } else { declared.unwrap_or(Version::Es100) };
    Ok(Language {
        version,
        is_lenient,
        has_highp: !options.lacks_highp || version == Version::Es300,
        is_portability_check: options.is_portability_check,
        lacks_extension: options.lacks_extension,
    })
}
