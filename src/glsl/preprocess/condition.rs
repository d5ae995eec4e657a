//! Evaluates the integer expressions of `#if` and `#line` by precedence climbing.

use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::lexer::{Token, TokenKind, integer};
use crate::glsl::limits;

/// How tightly a binary operator binds, both in GLSL and in its preprocessor. A higher number binds
/// more tightly, and 0 means that the text is not a binary operator.
pub(crate) fn precedence(operator: &str) -> u8 {
    const LEVELS: [&[&str]; 11] = [
        &["||"],
        &["^^"],
        &["&&"],
        &["|"],
        &["^"],
        &["&"],
        &["==", "!="],
        &["<", ">", "<=", ">="],
        &["<<", ">>"],
        &["+", "-"],
        &["*", "/", "%"],
    ];
    LEVELS.iter().position(|level| level.contains(&operator)).map_or(0, |level| level as u8 + 1)
}

pub(super) struct Evaluator<'a> {
    /// The tokens that have not been read yet.
    pub rest: &'a [Token],
    /// The position of the directive.
    pub span: Span,
    /// Treat a name that is not a macro as 0, as C does. In GLSL ES it is an error.
    pub is_lenient: bool,
}

impl Evaluator<'_> {
    /// Evaluates an expression whose operators all bind more tightly than `min_precedence`.
    ///
    /// `is_evaluated` is false in an operand that `&&` or `||` short-circuits. Dividing by zero or
    /// using an undefined name is not an error there.
    pub fn expression(&mut self, min_precedence: u8, is_evaluated: bool, depth: usize) -> CompileResult<i32> {
        let mut left = self.operand(is_evaluated, depth)?;
        while let [operator, rest @ ..] = self.rest
            && precedence(&operator.text) > min_precedence
            && !operator.is("^^")
        {
            self.rest = rest;
            let short_circuits = operator.is("&&") && left == 0 || operator.is("||") && left != 0;
            let right =
                self.expression(precedence(&operator.text), is_evaluated && !short_circuits, depth + 1)?;
            left = match &*operator.text {
                "/" | "%" if right == 0 && is_evaluated => {
                    fail!(operator.span, "this expression divides by zero")
                }
                "/" => left.checked_div(right).unwrap_or(0),
                "%" => left.checked_rem(right).unwrap_or(0),
                "*" => left.wrapping_mul(right),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "<<" => left.wrapping_shl(right as u32),
                ">>" => left.wrapping_shr(right as u32),
                "&" => left & right,
                "^" => left ^ right,
                "|" => left | right,
                "&&" => (left != 0 && right != 0).into(),
                "||" => (left != 0 || right != 0).into(),
                "!=" => (left != right).into(),
                "==" => (left == right).into(),
                "<" => (left < right).into(),
                ">" => (left > right).into(),
                "<=" => (left <= right).into(),
                _ => (left >= right).into(),
            };
        }
        Ok(left)
    }

    /// Evaluates a number, a unary operation or an expression in parentheses.
    fn operand(&mut self, is_evaluated: bool, depth: usize) -> CompileResult<i32> {
        require!(depth < limits::NESTING, self.span, "this condition is nested too deeply");
        let [token, rest @ ..] = self.rest else {
            fail!(self.span, "a value is missing at the end of this directive")
        };
        self.rest = rest;
        Ok(match (token.kind, &*token.text) {
            (_, "(") => {
                let value = self.expression(0, is_evaluated, depth + 1)?;
                require!(
                    self.rest.split_off_first().is_some_and(|token| token.is(")")),
                    token.span,
                    "this `(` is never closed"
                );
                value
            }
            (_, "+") => self.operand(is_evaluated, depth + 1)?,
            (_, "-") => self.operand(is_evaluated, depth + 1)?.wrapping_neg(),
            (_, "~") => !self.operand(is_evaluated, depth + 1)?,
            (_, "!") => (self.operand(is_evaluated, depth + 1)? == 0).into(),
            (TokenKind::Number, text) if let Some(value) = integer(text.trim_end_matches(['u', 'U'])) => {
                value as i32
            }
            (TokenKind::Identifier, _) if !is_evaluated || self.is_lenient => 0,
            (TokenKind::Identifier, name) => {
                fail!(
                    token.span,
                    "`{name}` is not defined as a macro; to test whether it is defined, write \
                     `defined({name})`"
                )
            }
            (_, text) => fail!(
                token.span,
                "the preprocessor can only calculate with integers, and `{text}` is not an integer"
            ),
        })
    }
}
