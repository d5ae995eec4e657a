//! Macro expansion.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::diagnostic::{Checked, fail, require};
use super::limits;
use super::token::{Kind, Token};

#[derive(Clone, Debug)]
pub(super) struct Macro {
    pub parameters: Option<Vec<Rc<str>>>,
    pub body: Vec<Token>,
    pub is_predefined: bool,
}

#[derive(Default)]
pub(super) struct Macros {
    pub defined: HashMap<Rc<str>, Rc<Macro>>,
    /// What `#line` has made of the line and the file number.
    pub line_offset: i64,
    pub file_number: i64,
    /// In an `#if`, the name after `defined` stays as it is.
    pub is_in_condition: bool,
    /// The macros that are being expanded, which are not expanded again.
    open: HashSet<Rc<str>>,
    produced: usize,
}

enum Pending {
    Token(Token),
    /// The end of a macro's replacement.
    Close(Rc<str>),
}

impl Macros {
    pub fn expand(&mut self, tokens: &[Token], depth: usize) -> Checked<Vec<Token>> {
        // A stack, so that a replacement is read again together with what follows it.
        let (mut pending, mut out): (Vec<Pending>, Vec<Token>) =
            (tokens.iter().rev().cloned().map(Pending::Token).collect(), Vec::new());
        while let Some(mut token) = self.next(&mut pending) {
            let is_asked_about = match &out[..] {
                [.., defined, open] if open.is("(") => defined.is("defined"),
                before => before.last().is_some_and(|last| last.is("defined")),
            };
            token.is_spent |= self.is_in_condition && is_asked_about;
            let known = self
                .defined
                .get(&token.text)
                .filter(|_| token.kind == Kind::Word && !token.is_spent)
                .cloned();
            let is_called = || matches!(pending.iter().rfind(|item| matches!(item, Pending::Token(_))), Some(Pending::Token(next)) if next.is("("));
            let Some(definition) =
                known.filter(|known| !token.is_spent && (known.parameters.is_none() || is_called()))
            else {
                out.push(token);
                continue;
            };
            require!(
                depth + self.open.len() < limits::NESTING,
                token.span,
                "macros nest more than {} deep here",
                limits::NESTING
            );
            let (arguments, closed_at) = match &definition.parameters {
                Some(parameters) => self.arguments(&token, parameters.len(), &mut pending, depth)?,
                None => (Vec::new(), token.span),
            };
            let mut replacement = Vec::new();
            match &*token.text {
                "__LINE__" => replacement.push(
                    token
                        .replaced(Kind::Number, &(i64::from(token.span.line) + self.line_offset).to_string()),
                ),
                "__FILE__" => replacement.push(token.replaced(Kind::Number, &self.file_number.to_string())),
                _ => {}
            }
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
            self.open.insert(Rc::clone(&token.text));
            pending.push(Pending::Close(std::mem::take(&mut token.text)));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(out)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(token) => {
                    return Some(Token {
                        is_spent: token.is_spent || self.open.contains(&token.text),
                        ..token
                    });
                }
                Pending::Close(name) => self.open.remove(&name),
            };
        }
    }

    /// The expanded arguments of a call, and the place of its closing bracket.
    fn arguments(
        &mut self,
        name: &Token,
        wanted: usize,
        pending: &mut Vec<Pending>,
        depth: usize,
    ) -> Checked<(Vec<Vec<Token>>, super::Span)> {
        self.next(pending);
        let (mut arguments, mut current, mut level) = (Vec::new(), Vec::new(), 0);
        let closed_at = loop {
            let Some(token) = self.next(pending) else {
                fail!(name.span, "the call of the macro `{}` lacks its `)`", name.text)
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
        arguments.extend((wanted > 0 || !current.is_empty() || !arguments.is_empty()).then_some(current));
        require!(
            arguments.len() == wanted,
            name.span,
            "the macro `{}` takes {wanted} arguments, not {}",
            name.text,
            arguments.len()
        );
        Ok((
            arguments.iter().map(|argument| self.expand(argument, depth + 1)).collect::<Checked<_>>()?,
            closed_at,
        ))
    }
}
