//! Macro expansion, by the rules of the C preprocessor.
//!
//! A macro call is replaced by the macro's body, and the result is scanned again for further macros. To
//! keep this from going on for ever, the macros that are being expanded form a *hide set*. A name that
//! turns up while it is in the hide set is marked as hidden and is never expanded.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::lexer::{Token, TokenKind};
use crate::glsl::limits;

#[derive(Clone, Debug)]
pub(super) struct Macro {
    /// `None` for an object-like macro, which is used without parentheses.
    pub parameters: Option<Vec<Rc<str>>>,
    pub body: Vec<Token>,
    pub is_predefined: bool,
}

#[derive(Default)]
pub(super) struct Macros {
    pub defined: HashMap<Rc<str>, Rc<Macro>>,
    /// What `#line` has added to `__LINE__`.
    pub line_offset: i64,
    /// The value of `__FILE__`.
    pub file_number: i64,
    /// Set within an `#if`, where the name after `defined` must not be expanded.
    pub is_in_condition: bool,
    /// The macros that are being expanded.
    hide_set: HashSet<Rc<str>>,
    /// The number of tokens produced so far, which is limited.
    produced: usize,
}

/// An entry on the stack of input that has still to be scanned.
enum Pending {
    Token(Token),
    /// Marks the end of a macro's replacement, where the macro leaves the hide set.
    EndOfMacro(Rc<str>),
}

impl Macros {
    /// Expands all the macros in `tokens`. `depth` counts the macro arguments that enclose them.
    pub fn expand(&mut self, tokens: &[Token], depth: usize) -> CompileResult<Vec<Token>> {
        // The input is a stack, so that a replacement is rescanned together with the text that follows
        // it.
        let mut pending: Vec<Pending> = tokens.iter().rev().cloned().map(Pending::Token).collect();
        let mut out: Vec<Token> = Vec::new();
        while let Some(mut token) = self.next(&mut pending) {
            let follows_defined = match &out[..] {
                [.., defined, open] if open.is("(") => defined.is("defined"),
                before => before.last().is_some_and(|last| last.is("defined")),
            };
            token.is_hidden |= self.is_in_condition && follows_defined;
            let known = self
                .defined
                .get(&token.text)
                .filter(|_| token.kind == TokenKind::Identifier && !token.is_hidden)
                .cloned();
            // The name of a function-like macro is a call only if `(` comes next.
            let is_called = || {
                let next = pending.iter().rfind(|item| matches!(item, Pending::Token(_)));
                matches!(next, Some(Pending::Token(next)) if next.is("("))
            };
            let Some(definition) =
                known.filter(|known| !token.is_hidden && (known.parameters.is_none() || is_called()))
            else {
                out.push(token);
                continue;
            };
            require!(
                depth + self.hide_set.len() < limits::NESTING,
                token.span,
                "macros are nested more than {} levels deep here",
                limits::NESTING
            );
            let (arguments, closed_at) = match &definition.parameters {
                Some(parameters) => self.arguments(&token, parameters.len(), &mut pending, depth)?,
                None => (Vec::new(), token.span),
            };
            let mut replacement = Vec::new();
            match &*token.text {
                "__LINE__" => replacement.push(token.replaced(
                    TokenKind::Number,
                    &(i64::from(token.span.line) + self.line_offset).to_string(),
                )),
                "__FILE__" => {
                    replacement.push(token.replaced(TokenKind::Number, &self.file_number.to_string()))
                }
                _ => {}
            }
            // Copy the body, and substitute the arguments for the parameters.
            for part in &definition.body {
                let before = replacement.len();
                match definition.parameters.iter().flatten().position(|name| *name == part.text) {
                    Some(index) => replacement.extend_from_slice(&arguments[index]),
                    None => replacement.push(Token {
                        span: if self.defined.contains_key(&part.text) { closed_at } else { token.span },
                        is_from_macro: true,
                        ..part.clone()
                    }),
                }
                self.produced += 1 + replacement.len() - before;
                require!(
                    self.produced < limits::TOKENS,
                    token.span,
                    "macros expand to more than {} tokens here",
                    limits::TOKENS
                );
            }
            self.hide_set.insert(Rc::clone(&token.text));
            pending.push(Pending::EndOfMacro(std::mem::take(&mut token.text)));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(out)
    }

    /// Pops the next token, and marks it as hidden if its name is in the hide set.
    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(token) => {
                    return Some(Token {
                        is_hidden: token.is_hidden || self.hide_set.contains(&token.text),
                        ..token
                    });
                }
                Pending::EndOfMacro(name) => self.hide_set.remove(&name),
            };
        }
    }

    /// Reads the arguments of a macro call. Returns them, fully expanded, and the position of the `)`.
    fn arguments(
        &mut self,
        name: &Token,
        expected: usize,
        pending: &mut Vec<Pending>,
        depth: usize,
    ) -> CompileResult<(Vec<Vec<Token>>, Span)> {
        self.next(pending);
        let mut arguments = Vec::new();
        let mut current = Vec::new();
        let mut level = 0;
        let closed_at = loop {
            let Some(token) = self.next(pending) else {
                fail!(name.span, "this call of the macro `{}` has no closing `)`", name.text)
            };
            self.produced += 1;
            require!(
                self.produced < limits::TOKENS,
                token.span,
                "macros expand to more than {} tokens here",
                limits::TOKENS
            );
            level += i32::from(token.is("(")) - i32::from(token.is(")"));
            match level {
                -1 => break token.span,
                0 if token.is(",") => arguments.push(std::mem::take(&mut current)),
                _ => current.push(token),
            }
        };
        // `F()` has one empty argument, unless the macro has no parameters.
        if expected > 0 || !current.is_empty() || !arguments.is_empty() {
            arguments.push(current);
        }
        require!(
            arguments.len() == expected,
            name.span,
            "the macro `{}` takes {expected} argument(s), but this call has {}",
            name.text,
            arguments.len()
        );
        Ok((
            arguments
                .iter()
                .map(|argument| self.expand(argument, depth + 1))
                .collect::<CompileResult<_>>()?,
            closed_at,
        ))
    }
}
