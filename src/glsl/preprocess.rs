//! The preprocessor's directives.

use std::rc::Rc;

use super::condition::Reader;
use super::diagnostic::{Checked, Span, fail, require};
use super::macros::{Macro, Macros};
use super::token::{self, Kind, Token};
use super::{Language, Version};

/// The extensions of GLSL ES 1.00 that are known. In 3.00 they are part of the language.
pub(crate) const EXTENSIONS: [&str; 4] =
    ["GL_OES_standard_derivatives", "GL_EXT_shader_texture_lod", "GL_EXT_frag_depth", "GL_EXT_draw_buffers"];

/// The version that a source's first line asks for, if it does.
pub(super) fn declared_version(tokens: &[Token]) -> Checked<Option<Version>> {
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
            fail!(tokens[0].span, "WebGL knows `#version 100` and `#version 300 es`, and nothing else")
        }
        _ => Ok(None),
    }
}

struct Branch {
    span: Span,
    is_active: bool,
    was_taken: bool,
    has_else: bool,
}

pub(super) struct Preprocessor<'a> {
    language: &'a Language,
    macros: Macros,
    branches: Vec<Branch>,
    pub tokens: Vec<Token>,
    /// The extensions that are switched on, and where.
    pub extensions: Vec<(&'static str, Span)>,
    /// A pragma has made every output invariant.
    pub is_all_invariant: bool,
}

impl<'a> Preprocessor<'a> {
    pub fn new(language: &'a Language) -> Checked<Self> {
        let mut this = Self {
            language,
            macros: Macros::default(),
            branches: Vec::new(),
            is_all_invariant: false,
            tokens: Vec::new(),
            extensions: Vec::new(),
        };
        let version = if language.version == Version::Es100 { "100" } else { "300" };
        let flags = language
            .extensions()
            .chain(["GL_ES"])
            .chain(language.has_highp.then_some("GL_FRAGMENT_PRECISION_HIGH"));
        for (name, value) in flags.map(|name| (name, "1")).chain([
            ("__VERSION__", version),
            ("__LINE__", ""),
            ("__FILE__", ""),
        ]) {
            this.macros.defined.insert(
                name.into(),
                Rc::new(Macro { parameters: None, body: token::tokens(value, 0)?, is_predefined: true }),
            );
        }
        Ok(this)
    }

    /// Adds one source's tokens.
    pub fn run(&mut self, tokens: &[Token]) -> Checked<()> {
        let mut text = Vec::new();
        for (index, line) in tokens.chunk_by(|_, next| !next.starts_line).enumerate() {
            if !line[0].is("#") {
                text.extend(
                    line.iter()
                        .filter(|_| self.branches.last().is_none_or(|branch| branch.is_active))
                        .cloned(),
                );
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
        if let Some(branch) = self.branches.last() {
            fail!(branch.span, "this `#if` has no `#endif`");
        }
        let expanded = self.macros.expand(&text, 0)?;
        self.tokens.extend(expanded);
        Ok(())
    }

    fn directive(&mut self, name: &Token, arguments: &[Token]) -> Checked<()> {
        let (span, is_active) = (name.span, self.branches.last().is_none_or(|branch| branch.is_active));
        match &*name.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = is_active
                    && if name.is("if") {
                        self.condition(span, arguments)?
                    } else {
                        self.macros.defined.contains_key(&one_name(name, arguments)?.text) == name.is("ifdef")
                    };
                self.branches.push(Branch {
                    span,
                    is_active: holds,
                    was_taken: holds || !is_active,
                    has_else: false,
                });
            }
            "elif" | "else" | "endif" => {
                let Some(branch) = self.branches.pop() else {
                    fail!(span, "this `#{}` has no `#if` before it", name.text)
                };
                let is_outer_active = self.branches.last().is_none_or(|outer| outer.is_active);
                require!(
                    name.is("elif") || arguments.is_empty() || !is_outer_active || self.language.is_lenient,
                    span,
                    "nothing may follow `#{}` on its line",
                    name.text
                );
                if !name.is("endif") {
                    require!(!branch.has_else, span, "`#{}` cannot come after `#else`", name.text);
                    let holds = !branch.was_taken && (name.is("else") || self.condition(span, arguments)?);
                    self.branches.push(Branch {
                        is_active: holds,
                        was_taken: holds || branch.was_taken,
                        has_else: name.is("else"),
                        ..branch
                    });
                }
            }
            _ if !is_active => {}
            "define" => self.define(span, arguments)?,
            "undef" => {
                let name = one_name(name, arguments)?;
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
                let mut reader = Reader { rest: &tokens, span, is_lenient: false };
                self.macros.line_offset = i64::from(reader.expression(0, true, 0)?)
                    - i64::from(arguments.last().map_or(0, |last| last.span.line) + 1);
                if !reader.rest.is_empty() {
                    self.macros.file_number = reader.expression(0, true, 0)?.into();
                }
                require!(reader.rest.is_empty(), span, "`#line` takes a line and a file number, and no more");
            }
            "pragma" => {
                self.is_all_invariant |=
                    arguments.iter().map(|token| &*token.text).eq(["STDGL", "invariant", "(", "all", ")"])
            }
            // Editors for Shadertoy bind channels this way. The lines are read before compiling.
            channel if channel.starts_with("iChannel") && self.language.is_lenient => {}
            "version" => fail!(span, "`#version` must be the first thing in the file"),
            "include" => fail!(span, "GLSL has no `#include`; paste the code in"),
            other => fail!(span, "there is no directive `#{other}`"),
        }
        Ok(())
    }

    fn condition(&mut self, span: Span, written: &[Token]) -> Checked<bool> {
        self.macros.is_in_condition = true;
        let expanded = self.macros.expand(written, 0)?;
        self.macros.is_in_condition = false;
        let (mut rest, mut tokens) = (&expanded[..], Vec::new());
        while let Some(token) = rest.split_off_first() {
            let (name, after) = match rest {
                _ if !token.is("defined") => {
                    tokens.push(token.clone());
                    continue;
                }
                [open, name, close, after @ ..]
                    if open.is("(") && name.kind == Kind::Word && close.is(")") =>
                {
                    (name, after)
                }
                [name, after @ ..] if name.kind == Kind::Word => (name, after),
                _ => fail!(token.span, "`defined` needs the name of a macro"),
            };
            tokens.push(token.replaced(
                Kind::Number,
                if self.macros.defined.contains_key(&name.text) { "1" } else { "0" },
            ));
            rest = after;
        }
        let mut reader = Reader { rest: &tokens, span, is_lenient: self.language.is_lenient };
        let value = reader.expression(0, true, 0)?;
        if let Some(extra) = reader.rest.first() {
            fail!(extra.span, "the condition is complete before `{}`", extra.text);
        }
        Ok(value != 0)
    }

    fn check_name(&self, name: &Token) -> Checked<()> {
        let is_predefined = self.macros.defined.get(&name.text).is_some_and(|known| known.is_predefined);
        require!(
            !is_predefined && !name.text.starts_with("GL_") && !name.is("defined"),
            name.span,
            "the name `{}` is reserved",
            name.text
        );
        Ok(())
    }

    fn define(&mut self, span: Span, mut rest: &[Token]) -> Checked<()> {
        let Some(name) = rest.split_off_first().filter(|name| name.kind == Kind::Word) else {
            fail!(span, "`#define` needs a name")
        };
        self.check_name(name)?;
        let mut parameters = None;
        if rest.first().is_some_and(|open| open.is("(") && !open.follows_space) {
            let Some(close) = rest.iter().position(|token| token.is(")")) else {
                fail!(rest[0].span, "this `(` is never closed")
            };
            let mut names = Vec::new();
            for part in rest[1..close].split(|token| token.is(",")).filter(|_| close > 1) {
                require!(
                    matches!(part, [word] if word.kind == Kind::Word && !names.contains(&word.text)),
                    name.span,
                    "a macro's parameters are different names, with commas between them"
                );
                names.push(Rc::clone(&part[0].text));
            }
            (parameters, rest) = (Some(names), &rest[close + 1..]);
        }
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
            "the macro `{}` already means something else; `#undef` it first",
            name.text
        );
        self.macros.defined.insert(
            Rc::clone(&name.text),
            Rc::new(Macro { parameters, body: rest.to_vec(), is_predefined: false }),
        );
        Ok(())
    }

    fn extension(&mut self, span: Span, arguments: &[Token]) -> Checked<()> {
        let words: Vec<&str> = arguments.iter().map(|token| &*token.text).collect();
        let [name, ":", behavior @ ("require" | "enable" | "warn" | "disable")] = words[..] else {
            fail!(span, "write this as `#extension NAME : enable`, or with require, warn or disable")
        };
        require!(arguments[0].kind == Kind::Word, span, "`#extension` needs a name");
        require!(
            self.tokens.is_empty() || self.language.is_lenient,
            span,
            "`#extension` must come before any code"
        );
        require!(
            name != "all" || matches!(behavior, "warn" | "disable"),
            span,
            "`all` extensions can only be set to warn or disable"
        );
        let named = || self.language.extensions().filter(|known| name == "all" || name == *known);
        require!(
            behavior != "require"
                || named().count() > 0
                || self.language.is_lenient && EXTENSIONS.contains(&name),
            span,
            "the extension {name} is not available"
        );
        self.extensions.retain(|(known, _)| !named().any(|name| name == *known));
        self.extensions.extend(named().filter(|_| behavior != "disable").map(|name| (name, span)));
        Ok(())
    }
}

fn one_name<'a>(directive: &Token, arguments: &'a [Token]) -> Checked<&'a Token> {
    match arguments {
        [name] if name.kind == Kind::Word => Ok(name),
        _ => fail!(directive.span, "`#{}` takes one name", directive.text),
    }
}
