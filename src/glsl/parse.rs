//! The parser: recursive descent from tokens to a checked [`Unit`].
//!
//! GLSL cannot be parsed without knowing which names are types, so names are resolved on the way,
//! and each expression goes to [`check`](super::check) for its type as soon as it is read.

mod declarations;
mod expressions;
mod functions;
mod qualifiers;
mod statements;

use std::collections::HashMap;
use std::rc::Rc;

use super::diagnostic::{Checked, Span, fail, require};
use super::token::{Kind, Token};
use super::tree::{FunctionId, Unit, VariableId};
use super::types::{Precision, Type};
use super::{Language, Stage, Version, limits};

#[derive(Clone, Debug)]
pub(super) enum Symbol {
    Variable(VariableId),
    Struct(Type),
    Functions(Vec<FunctionId>),
    Block,
}

#[derive(Default)]
pub(super) struct Scope {
    pub symbols: HashMap<Rc<str>, Symbol>,
    /// By the name of the type.
    precisions: HashMap<String, Precision>,
}

pub(super) struct Parser<'a> {
    pub language: &'a Language,
    pub unit: Unit,
    /// What the language declares, then the globals, then the blocks that the parser is in.
    pub scopes: Vec<Scope>,
    /// In reverse, with the end of the file first.
    tokens: Vec<Token>,
    /// Just after the last token.
    after_last: Span,
    nesting: usize,
    function: Option<FunctionId>,
    /// The loops (true) and switches that the parser is in.
    breakables: Vec<bool>,
    /// The default layout of uniform blocks.
    block_layout: [&'static str; 2],
}

impl<'a> Parser<'a> {
    pub fn new(language: &'a Language, stage: Stage, file: u16, enabled: Vec<(&'static str, Span)>) -> Self {
        let (variables, functions, globals, effects, blocks, needed) = Default::default();
        let unit = Unit {
            stage,
            version: language.version,
            file,
            is_strict: !language.is_lenient,
            variables,
            functions,
            globals,
            effects,
            blocks,
            discards: false,
            enabled,
            needed,
            highp_at: None,
        };
        let (scopes, tokens, breakables) = Default::default();
        Self {
            language,
            unit,
            scopes,
            tokens,
            after_last: Span::default(),
            nesting: 0,
            function: None,
            breakables,
            block_layout: ["shared", "column_major"],
        }
    }

    /// Reads declarations into a new outer scope: first the language's, then the author's.
    pub fn read(&mut self, mut tokens: Vec<Token>, end: Span) -> Checked<()> {
        tokens.push(Token {
            kind: Kind::End,
            text: "the end of the file".into(),
            span: end,
            starts_line: true,
            follows_space: true,
            is_spent: false,
            is_from_macro: false,
        });
        tokens.reverse();
        self.tokens = tokens;
        self.scopes.push(Scope::default());
        while self.peek(0).kind != Kind::End {
            if !(self.language.is_lenient && self.eat(";")) {
                let declarations = self.declaration()?;
                self.unit.globals.push(declarations);
            }
        }
        Ok(())
    }

    pub fn is_300(&self) -> bool {
        self.language.version == Version::Es300
    }

    pub fn is_in_prelude(&self) -> bool {
        self.scopes.len() == 1
    }

    fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[self.tokens.len().saturating_sub(ahead + 1)]
    }

    fn span(&self) -> Span {
        self.peek(0).span
    }

    fn take(&mut self) -> Token {
        let token = self.peek(0).clone();
        self.tokens.truncate((self.tokens.len() - 1).max(1));
        self.after_last = Span { column: token.span.column + token.text.len() as u32, ..token.span };
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        self.peek(0).is(text) && self.take().is(text)
    }

    fn expect(&mut self, text: &str) -> Checked<()> {
        // What is missing at the end of a line is missing there, and not on the next.
        let span = if self.peek(0).starts_line { self.after_last } else { self.span() };
        let hint = if self.peek(0).is(";") && self.peek(0).is_from_macro {
            "; it comes from a macro, whose #define needs none"
        } else {
            ""
        };
        require!(self.eat(text), span, "expected `{text}` here, before {}{hint}", self.describe_next());
        Ok(())
    }

    fn describe_next(&self) -> String {
        let token = self.peek(0);
        if token.kind == Kind::End { token.text.to_string() } else { format!("`{}`", token.text) }
    }

    /// A name that is being declared.
    fn name(&mut self) -> Checked<Token> {
        let token = self.peek(0);
        require!(token.kind == Kind::Word, token.span, "expected a name here, not {}", self.describe_next());
        require!(
            !self.language.is_keyword(&token.text),
            token.span,
            "`{}` is a reserved word, so it cannot be a name",
            token.text
        );
        require!(
            token.text.len() <= limits::NAME_LENGTH,
            token.span,
            "a name can have at most {} characters",
            limits::NAME_LENGTH
        );
        require!(
            self.is_in_prelude() || !token.text.starts_with("gl_"),
            token.span,
            "names that begin with `gl_` are reserved"
        );
        Ok(self.take())
    }

    pub fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|scope| scope.symbols.get(name))
    }

    fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    fn declare(&mut self, name: &Token, symbol: Symbol) -> Checked<()> {
        let is_builtin = self.scopes.len() == 2
            && self.is_300()
            && !self.language.is_lenient
            && !self.builtins(&name.text).is_empty();
        require!(!is_builtin, name.span, "`{}` is the name of a built-in function", name.text);
        let earlier = self.scope().symbols.insert(Rc::clone(&name.text), symbol);
        require!(earlier.is_none(), name.span, "`{}` is already declared in this scope", name.text);
        Ok(())
    }

    /// Runs `read` one level deeper, and in a scope of its own if `opens_scope`.
    fn nested<T>(&mut self, opens_scope: bool, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.nesting == limits::NESTING {
            fail!(self.span(), "brackets and blocks nest more than {} deep here", limits::NESTING);
        }
        let scopes = self.scopes.len();
        self.scopes.extend(opens_scope.then(Scope::default));
        self.nesting += 1;
        let result = read(self);
        self.nesting -= 1;
        self.scopes.truncate(scopes);
        result
    }

    /// Fails for something that GLSL ES 1.00 lacks.
    pub fn needs_300(&self, span: Span, what: &str) -> Checked<()> {
        require!(
            self.is_300(),
            span,
            "GLSL ES 1.00 has no {what}; `#version 300 es` on the first line gives the newer language"
        );
        Ok(())
    }
}
