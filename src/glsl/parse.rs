//! A recursive-descent parser, which turns tokens into a typed syntax tree. Most of its methods are
//! named after the rule of the grammar that they parse.
//!
//! GLSL cannot be parsed without knowing which names are types, so the parser keeps the symbol table
//! and resolves names as it goes. It also hands each expression to [`check`](super::check) as soon as
//! it has been read, so parsing and type checking are a single pass.

mod declarations;
mod expressions;
mod functions;
mod qualifiers;
mod statements;

use std::collections::HashMap;
use std::rc::Rc;

use super::ast::{FunctionId, TranslationUnit, VariableId};
use super::diagnostic::{CompileResult, Span, fail, require};
use super::lexer::{Token, TokenKind};
use super::types::{Precision, Type};
use super::{Language, ShaderStage, Version, limits};

/// The words by which the error about a missing `precision` statement is recognised.
pub(super) const NO_DEFAULT_PRECISION: &str = "has no default precision";

/// What a name in the symbol table refers to.
#[derive(Clone, Debug)]
pub(super) enum Symbol {
    Variable(VariableId),
    Struct(Type),
    /// All the overloads of a function.
    Functions(Vec<FunctionId>),
    /// The name of a uniform block.
    Block,
}

#[derive(Default)]
pub(super) struct Scope {
    pub symbols: HashMap<Rc<str>, Symbol>,
    /// The default precisions that this scope sets, by the name of the type.
    precisions: HashMap<String, Precision>,
}

/// A statement that `break` can leave.
#[derive(PartialEq)]
enum Breakable {
    Loop,
    Switch,
}

pub(super) struct Parser<'a> {
    pub language: &'a Language,
    pub unit: TranslationUnit,
    /// The symbol table, outermost scope first: the built-ins, the globals, and then each open block.
    pub scopes: Vec<Scope>,
    /// The remaining tokens in reverse order, so that the next one is at the end.
    tokens: Vec<Token>,
    /// The position just after the last token that was consumed.
    after_last: Span,
    nesting: usize,
    /// The function whose body is being parsed.
    function: Option<FunctionId>,
    /// The loops and switches that enclose the current statement.
    breakables: Vec<Breakable>,
    /// The default packing and the default matrix order of uniform blocks.
    block_layout: [&'static str; 2],
}

impl<'a> Parser<'a> {
    pub fn new(
        language: &'a Language,
        stage: ShaderStage,
        file: u16,
        enabled_extensions: Vec<(&'static str, Span)>,
    ) -> Self {
        let unit = TranslationUnit {
            stage,
            version: language.version,
            file,
            is_strict: !language.is_lenient,
            variables: Vec::new(),
            functions: Vec::new(),
            globals: Vec::new(),
            effects: Vec::new(),
            blocks: Vec::new(),
            discards: false,
            enabled_extensions,
            needed_extensions: Vec::new(),
            first_highp: None,
        };
        Self {
            language,
            unit,
            scopes: Vec::new(),
            tokens: Vec::new(),
            after_last: Span::default(),
            nesting: 0,
            function: None,
            breakables: Vec::new(),
            block_layout: ["shared", "column_major"],
        }
    }

    /// Parses a list of top-level declarations into a new scope. This is called twice: first for the
    /// prelude of built-in declarations, and then for the shader itself.
    pub fn translation_unit(&mut self, mut tokens: Vec<Token>, end: Span) -> CompileResult<()> {
        tokens.push(Token {
            kind: TokenKind::End,
            text: "the end of the file".into(),
            span: end,
            starts_line: true,
            follows_space: true,
            is_hidden: false,
            is_from_macro: false,
        });
        tokens.reverse();
        self.tokens = tokens;
        self.scopes.push(Scope::default());
        while self.peek(0).kind != TokenKind::End {
            if !(self.language.is_lenient && self.eat(";")) {
                let declarations = self.declaration()?;
                self.unit.globals.push(declarations);
            }
        }
        Ok(())
    }

    pub fn is_es300(&self) -> bool {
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

    /// Consumes the next token. The end-of-file token is never removed.
    fn advance(&mut self) -> Token {
        let token = self.peek(0).clone();
        self.tokens.truncate((self.tokens.len() - 1).max(1));
        self.after_last = Span { column: token.span.column + token.text.len() as u32, ..token.span };
        token
    }

    /// Consumes the next token if it is `text`, and returns whether it was.
    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek(0).is(text);
        if is_next {
            self.advance();
        }
        is_next
    }

    /// Consumes the next token, which must be `text`.
    fn expect(&mut self, text: &str) -> CompileResult<()> {
        // A token that is missing at the end of a line is reported there, and not on the next line.
        let span = if self.peek(0).starts_line { self.after_last } else { self.span() };
        let hint = if self.peek(0).is(";") && self.peek(0).is_from_macro {
            "; the `;` comes from a macro, so remove it from the end of the `#define`"
        } else {
            ""
        };
        require!(self.eat(text), span, "expected `{text}` before {}{hint}", self.describe_next());
        Ok(())
    }

    fn describe_next(&self) -> String {
        let token = self.peek(0);
        if token.kind == TokenKind::End { token.text.to_string() } else { format!("`{}`", token.text) }
    }

    /// Parses the identifier that a declaration introduces.
    fn name(&mut self) -> CompileResult<Token> {
        let token = self.peek(0);
        require!(
            token.kind == TokenKind::Identifier,
            token.span,
            "expected a name, but found {}",
            self.describe_next()
        );
        require!(
            !self.language.is_keyword(&token.text),
            token.span,
            "`{}` is a reserved word in GLSL, so it cannot be used as a name",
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
            "names that begin with `gl_` are reserved for built-in variables, which you do not need to \
             declare"
        );
        Ok(self.advance())
    }

    /// Finds a name in the innermost scope that declares it.
    pub fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|scope| scope.symbols.get(name))
    }

    fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    fn declare(&mut self, name: &Token, symbol: Symbol) -> CompileResult<()> {
        let is_builtin = self.scopes.len() == 2
            && self.is_es300()
            && !self.language.is_lenient
            && !self.builtins(&name.text).is_empty();
        require!(
            !is_builtin,
            name.span,
            "`{}` is the name of a built-in function; choose another name",
            name.text
        );
        let earlier = self.scope().symbols.insert(Rc::clone(&name.text), symbol);
        require!(earlier.is_none(), name.span, "`{}` is already declared in this scope", name.text);
        Ok(())
    }

    /// Calls `parse` one level of nesting deeper, and inside a new scope if `opens_scope` is set.
    fn nested<T>(
        &mut self,
        opens_scope: bool,
        parse: impl FnOnce(&mut Self) -> CompileResult<T>,
    ) -> CompileResult<T> {
        if self.nesting == limits::NESTING {
            fail!(
                self.span(),
                "brackets and blocks are nested more than {} levels deep here",
                limits::NESTING
            );
        }
        let scopes = self.scopes.len();
        if opens_scope {
            self.scopes.push(Scope::default());
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        self.scopes.truncate(scopes);
        result
    }

    /// Fails unless the shader is in GLSL ES 3.00. `what` names the feature that needs that version.
    pub fn require_es300(&self, span: Span, what: &str) -> CompileResult<()> {
        require!(
            self.is_es300(),
            span,
            "GLSL ES 1.00 does not support {what}; to use GLSL ES 3.00, put `#version 300 es` on the \
             first line"
        );
        Ok(())
    }
}
