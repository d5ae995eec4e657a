//! The integer expressions of `#if` and `#line`.

use super::diagnostic::{Checked, Span, fail, require};
use super::limits;
use super::token::{Kind, Token, integer};

/// How tightly a binary operator binds, in GLSL as in its preprocessor. 0: it is none.
pub(super) fn precedence(operator: &str) -> u8 {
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

pub(super) struct Reader<'a> {
    pub rest: &'a [Token],
    /// Where the directive is.
    pub span: Span,
    /// Names that are not macros count as 0, as in C. GLSL ES forbids them.
    pub is_lenient: bool,
}

impl Reader<'_> {
    /// `counts` is false on the side of `&&` or `||` that does not matter.
    pub fn expression(&mut self, weakest: u8, counts: bool, depth: usize) -> Checked<i32> {
        let mut left = self.operand(counts, depth)?;
        while let [operator, rest @ ..] = self.rest
            && precedence(&operator.text) > weakest
            && !operator.is("^^")
        {
            self.rest = rest;
            let is_decided = operator.is("&&") && left == 0 || operator.is("||") && left != 0;
            let right = self.expression(precedence(&operator.text), counts && !is_decided, depth + 1)?;
            left = match &*operator.text {
                "/" | "%" if right == 0 && counts => fail!(operator.span, "this divides by zero"),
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
                comparison => {
                    comparison.contains(['<', '=', '>'][(left.cmp(&right) as i8 + 1) as usize]).into()
                }
            };
        }
        Ok(left)
    }

    fn operand(&mut self, counts: bool, depth: usize) -> Checked<i32> {
        require!(depth < limits::NESTING, self.span, "this condition nests too deeply");
        let [token, rest @ ..] = self.rest else {
            fail!(self.span, "this directive needs a value at its end")
        };
        self.rest = rest;
        Ok(match (token.kind, &*token.text) {
            (_, "(") => {
                let value = self.expression(0, counts, depth + 1)?;
                require!(
                    self.rest.split_off_first().is_some_and(|token| token.is(")")),
                    token.span,
                    "this `(` is never closed"
                );
                value
            }
            (_, "+") => self.operand(counts, depth + 1)?,
            (_, "-") => self.operand(counts, depth + 1)?.wrapping_neg(),
            (_, "~") => !self.operand(counts, depth + 1)?,
            (_, "!") => (self.operand(counts, depth + 1)? == 0).into(),
            (Kind::Number, text) if let Some(value) = integer(text.trim_end_matches(['u', 'U'])) => {
                value as i32
            }
            (Kind::Word, _) if !counts || self.is_lenient => 0,
            (Kind::Word, name) => {
                fail!(token.span, "`{name}` is not a macro; `defined({name})` asks whether it is one")
            }
            (_, text) => fail!(token.span, "the preprocessor works with whole numbers, and `{text}` is none"),
        })
    }
}
