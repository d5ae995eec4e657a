//! The preprocessor, which carries out directives such as `#define` and `#if`.
//!
//! It works on tokens, one line at a time. `macros` expands the text between the directives, and
//! `condition` evaluates the expressions in them.

pub(super) mod condition;
mod macros;

use std::rc::Rc;

use super::diagnostic::{CompileResult, Span, fail, require};
use super::lexer::{self, Token, TokenKind};
use super::{Language, Version};
use condition::Evaluator;
use macros::{Macro, Macros};

/// The supported extensions of GLSL ES 1.00. Their features are part of the language in 3.00.
pub(crate) const EXTENSIONS: [&str; 4] =
    ["GL_OES_standard_derivatives", "GL_EXT_shader_texture_lod", "GL_EXT_frag_depth", "GL_EXT_draw_buffers"];

/// The version that the `#version` directive at the start of `tokens` asks for, if there is one.
pub(super) fn declared_version(tokens: &[Token]) -> CompileResult<Option<Version>> {
    let line: Vec<&str> = tokens
        .iter()
        .enumerate()
        .take_while(|(index, token)| *index == 0 || !token.starts_line)
        .map(|(_, token)| &*token.text)
        .collect();
    match line[..] {
        ["#", "version", "100"] => Ok(Some(Version::Es100)),
        ["#", "version", "300", "es"] => Ok(Some(Version::Es300)),
        ["#", "version", ..] => {
            fail!(
                tokens[0].span,
                "this version of GLSL is not supported; write `#version 300 es` or `#version 100`, the \
                 two versions that WebGL accepts"
            )
        }
        _ => Ok(None),
    }
}

/// An `#if` whose `#endif` has not been reached yet.
struct Conditional {
    span: Span,
    /// Whether the lines of the current branch are compiled.
    is_active: bool,
    /// Whether the remaining `#elif` and `#else` branches must be skipped.
    was_taken: bool,
    has_else: bool,
}

pub(super) struct Preprocessor<'a> {
    language: &'a Language,
    macros: Macros,
    conditionals: Vec<Conditional>,
    /// The output so far.
    pub tokens: Vec<Token>,
    /// The extensions that are enabled, each with the position of its directive.
    pub extensions: Vec<(&'static str, Span)>,
    /// Set by `#pragma STDGL invariant(all)`, which makes every output invariant.
    pub is_all_invariant: bool,
}

impl<'a> Preprocessor<'a> {
    /// Creates a preprocessor that knows the predefined macros.
    pub fn new(language: &'a Language) -> CompileResult<Self> {
        let mut this = Self {
            language,
            macros: Macros::default(),
            conditionals: Vec::new(),
            is_all_invariant: false,
            tokens: Vec::new(),
            extensions: Vec::new(),
        };
        let version = if language.version == Version::Es100 { "100" } else { "300" };
        let flags = language
            .extensions()
            .chain(["GL_ES"])
            .chain(language.has_highp.then_some("GL_FRAGMENT_PRECISION_HIGH"));
        // The values of `__LINE__` and `__FILE__` are filled in when they are expanded.
        let others = [("__VERSION__", version), ("__LINE__", ""), ("__FILE__", "")];
        for (name, value) in flags.map(|name| (name, "1")).chain(others) {
            this.macros.defined.insert(
                name.into(),
                Rc::new(Macro { parameters: None, body: lexer::tokenize(value, 0)?, is_predefined: true }),
            );
        }
        Ok(this)
    }

    /// Preprocesses one source file, and appends the result to `self.tokens`.
    pub fn run(&mut self, tokens: &[Token]) -> CompileResult<()> {
        // A macro call can span lines, so text is collected up to the next directive.
        let mut text = Vec::new();
        for (index, line) in tokens.chunk_by(|_, next| !next.starts_line).enumerate() {
            if !line[0].is("#") {
                if self.is_active() {
                    text.extend_from_slice(line);
                }
                continue;
            }
            let expanded = self.macros.expand(&std::mem::take(&mut text), 0)?;
            self.tokens.extend(expanded);
            if let [_, name, arguments @ ..] = line
                && !(index == 0 && name.is("version"))
            {
                self.directive(name, arguments)?;
            }
        }
        if let Some(conditional) = self.conditionals.last() {
            fail!(conditional.span, "this `#if` has no matching `#endif`");
        }
        let expanded = self.macros.expand(&text, 0)?;
        self.tokens.extend(expanded);
        Ok(())
    }

    /// Whether the current line is compiled, rather than skipped by an `#if`.
    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.is_active)
    }

    fn directive(&mut self, name: &Token, arguments: &[Token]) -> CompileResult<()> {
        let span = name.span;
        let is_active = self.is_active();
        match &*name.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = if !is_active {
                    false
                } else if name.is("if") {
                    self.condition(span, arguments)?
                } else {
                    let is_defined = self.macros.defined.contains_key(&single_name(name, arguments)?.text);
                    is_defined == name.is("ifdef")
                };
                self.conditionals.push(Conditional {
                    span,
                    is_active: holds,
                    was_taken: holds || !is_active,
                    has_else: false,
                });
            }
            "elif" | "else" | "endif" => {
                let Some(conditional) = self.conditionals.pop() else {
                    fail!(span, "this `#{}` has no `#if` before it", name.text)
                };
                let is_outer_active = self.is_active();
                require!(
                    name.is("elif") || arguments.is_empty() || !is_outer_active || self.language.is_lenient,
                    span,
                    "nothing may follow `#{}` on its line",
                    name.text
                );
                if !name.is("endif") {
                    require!(!conditional.has_else, span, "`#{}` cannot come after `#else`", name.text);
                    let holds =
                        !conditional.was_taken && (name.is("else") || self.condition(span, arguments)?);
                    self.conditionals.push(Conditional {
                        is_active: holds,
                        was_taken: holds || conditional.was_taken,
                        has_else: name.is("else"),
                        ..conditional
                    });
                }
            }
            _ if !is_active => {}
            "define" => self.define(span, arguments)?,
            "undef" => {
                let name = single_name(name, arguments)?;
                self.check_name(name)?;
                self.macros.defined.remove(&name.text);
            }
            "error" => fail!(
                span,
                "#error {}",
                arguments.iter().map(|token| &*token.text).collect::<Vec<_>>().join(" ")
            ),
            "extension" => self.extension(span, arguments)?,
            "line" => {
                let tokens = self.macros.expand(arguments, 0)?;
                let mut evaluator = Evaluator { rest: &tokens, span, is_lenient: false };
                self.macros.line_offset = i64::from(evaluator.expression(0, true, 0)?)
                    - i64::from(arguments.last().map_or(0, |last| last.span.line) + 1);
                if !evaluator.rest.is_empty() {
                    self.macros.file_number = evaluator.expression(0, true, 0)?.into();
                }
                require!(
                    evaluator.rest.is_empty(),
                    span,
                    "`#line` takes only a line number and an optional file number"
                );
            }
            "pragma" => {
                self.is_all_invariant |=
                    arguments.iter().map(|token| &*token.text).eq(["STDGL", "invariant", "(", "all", ")"])
            }
            // Shadertoy plug-ins for editors bind textures with these lines. They mean nothing to the
            // compiler.
            channel if channel.starts_with("iChannel") && self.language.is_lenient => {}
            "version" => fail!(span, "`#version` must be the first thing in the file"),
            "include" => fail!(span, "GLSL has no `#include`; paste the contents of the file here instead"),
            other => fail!(span, "`#{other}` is not a preprocessor directive"),
        }
        Ok(())
    }

    /// Evaluates the condition of an `#if` or an `#elif`.
    fn condition(&mut self, span: Span, arguments: &[Token]) -> CompileResult<bool> {
        self.macros.is_in_condition = true;
        let expanded = self.macros.expand(arguments, 0)?;
        self.macros.is_in_condition = false;
        // Replace each `defined(NAME)` or `defined NAME` with 1 or 0.
        let mut rest = &expanded[..];
        let mut tokens = Vec::new();
        while let Some(token) = rest.split_off_first() {
            let (name, after) = match rest {
                _ if !token.is("defined") => {
                    tokens.push(token.clone());
                    continue;
                }
                [open, name, close, after @ ..]
                    if open.is("(") && name.kind == TokenKind::Identifier && close.is(")") =>
                {
                    (name, after)
                }
                [name, after @ ..] if name.kind == TokenKind::Identifier => (name, after),
                _ => fail!(
                    token.span,
                    "`defined` must be followed by the name of a macro, as in `defined(NAME)`"
                ),
            };
            tokens.push(token.replaced(
                TokenKind::Number,
                if self.macros.defined.contains_key(&name.text) { "1" } else { "0" },
            ));
            rest = after;
        }
        let mut evaluator = Evaluator { rest: &tokens, span, is_lenient: self.language.is_lenient };
        let value = evaluator.expression(0, true, 0)?;
        if let Some(extra) = evaluator.rest.first() {
            fail!(extra.span, "unexpected `{}` after the end of the condition", extra.text);
        }
        Ok(value != 0)
    }

    /// Fails if a shader is not allowed to define or undefine this name.
    fn check_name(&self, name: &Token) -> CompileResult<()> {
        let is_predefined = self.macros.defined.get(&name.text).is_some_and(|known| known.is_predefined);
        require!(
            !is_predefined && !name.text.starts_with("GL_") && !name.is("defined"),
            name.span,
            "the name `{}` is reserved, so it cannot be defined or undefined",
            name.text
        );
        Ok(())
    }

    fn define(&mut self, span: Span, mut rest: &[Token]) -> CompileResult<()> {
        let Some(name) = rest.split_off_first().filter(|name| name.kind == TokenKind::Identifier) else {
            fail!(span, "`#define` must be followed by a name, as in `#define PI 3.14159`")
        };
        self.check_name(name)?;
        let mut parameters = None;
        if rest.first().is_some_and(|open| open.is("(") && !open.follows_space) {
            let Some(close) = rest.iter().position(|token| token.is(")")) else {
                fail!(rest[0].span, "this `(` is never closed")
            };
            let mut names = Vec::new();
            for part in rest[1..close].split(|token| token.is(",")).filter(|_| close > 1) {
                let is_identifier = matches!(part, [word] if word.kind == TokenKind::Identifier);
                require!(
                    is_identifier && !names.contains(&part[0].text),
                    name.span,
                    "the parameters of a macro must be distinct names separated by commas"
                );
                names.push(Rc::clone(&part[0].text));
            }
            parameters = Some(names);
            rest = &rest[close + 1..];
        }
        // A macro may be defined twice only if both definitions are identical.
        let spelling = |body: &[Token]| {
            body.iter()
                .enumerate()
                .map(|(index, token)| (Rc::clone(&token.text), index > 0 && token.follows_space))
                .collect::<Vec<_>>()
        };
        let differs =
            |known: &Rc<Macro>| known.parameters != parameters || spelling(&known.body) != spelling(rest);
        require!(
            !self.macros.defined.get(&name.text).is_some_and(differs),
            name.span,
            "the macro `{}` is already defined differently; `#undef` it before defining it again",
            name.text
        );
        self.macros.defined.insert(
            Rc::clone(&name.text),
            Rc::new(Macro { parameters, body: rest.to_vec(), is_predefined: false }),
        );
        Ok(())
    }

    fn extension(&mut self, span: Span, arguments: &[Token]) -> CompileResult<()> {
        let words: Vec<&str> = arguments.iter().map(|token| &*token.text).collect();
        let [name, ":", behavior @ ("require" | "enable" | "warn" | "disable")] = words[..] else {
            fail!(
                span,
                "expected `#extension NAME : enable`; `require`, `warn` or `disable` can take the place \
                 of `enable`"
            )
        };
        require!(
            arguments[0].kind == TokenKind::Identifier,
            span,
            "`#extension` must be followed by the name of an extension"
        );
        require!(
            self.tokens.is_empty() || self.language.is_lenient,
            span,
            "`#extension` must come before any code"
        );
        require!(
            name != "all" || matches!(behavior, "warn" | "disable"),
            span,
            "`#extension all` can only be followed by `warn` or `disable`"
        );
        let named = || self.language.extensions().filter(|known| name == "all" || name == *known);
        require!(
            behavior != "require"
                || named().count() > 0
                || self.language.is_lenient && EXTENSIONS.contains(&name),
            span,
            "the extension `{name}` is not available"
        );
        self.extensions.retain(|(known, _)| !named().any(|name| name == *known));
        self.extensions.extend(named().filter(|_| behavior != "disable").map(|name| (name, span)));
        Ok(())
    }
}

/// The argument of a directive that takes exactly one name.
fn single_name<'a>(directive: &Token, arguments: &'a [Token]) -> CompileResult<&'a Token> {
    match arguments {
        [name] if name.kind == TokenKind::Identifier => Ok(name),
        _ => fail!(directive.span, "`#{}` must be followed by exactly one name", directive.text),
    }
}
