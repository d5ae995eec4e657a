//! Parses expressions. The methods go from the operators that bind least tightly to those that bind
//! most tightly, and all the binary operators are handled together by precedence climbing.

use super::Parser;
use crate::glsl::ast::Expr;
use crate::glsl::diagnostic::{CompileResult, fail, require};
use crate::glsl::lexer::{Token, TokenKind, integer};
use crate::glsl::preprocess::condition::precedence;
use crate::glsl::types::{Scalar, Type};

const OPERATORS: [&str; 23] = [
    "+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||", "^^",
    "!", "~", "++", "--",
];

/// The entry of [`OPERATORS`] that equals `text`. The syntax tree stores operators as these static
/// strings.
fn operator(text: &str) -> Option<&'static str> {
    OPERATORS.into_iter().find(|known| *known == text)
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> CompileResult<Expr> {
        let mut left = self.assignment()?;
        while self.peek(0).is(",") {
            let span = self.advance().span;
            let right = self.assignment()?;
            left = self.sequence(span, left, right)?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> CompileResult<Expr> {
        let target = self.conditional()?;
        // Comparisons such as `<=` have been consumed by now, so any operator that ends in `=` is an
        // assignment.
        let Some(prefix) =
            self.peek(0).text.strip_suffix('=').filter(|_| self.peek(0).kind == TokenKind::Punctuator)
        else {
            return Ok(target);
        };
        let operator = operator(prefix);
        let span = self.advance().span;
        let value = self.nested(false, Self::assignment)?;
        self.assign(span, operator, target, value)
    }

    pub(super) fn conditional(&mut self) -> CompileResult<Expr> {
        let condition = self.binary_expression(0)?;
        let span = self.span();
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.nested(false, Self::expression)?;
        self.expect(":")?;
        let otherwise = self.nested(false, Self::assignment)?;
        self.conditional_operator(span, [condition, then, otherwise])
    }

    /// Precedence climbing: parses an expression whose operators all bind more tightly than
    /// `min_precedence`. The right operand only takes operators that bind more tightly than the current
    /// one, so `a - b - c` is `(a - b) - c`.
    fn binary_expression(&mut self, min_precedence: u8) -> CompileResult<Expr> {
        let mut left = self.unary_expression()?;
        while let Some(operator) =
            operator(&self.peek(0).text).filter(|operator| precedence(operator) > min_precedence)
        {
            let span = self.advance().span;
            let right = self.binary_expression(precedence(operator))?;
            left = self.binary(span, operator, left, right)?;
        }
        Ok(left)
    }

    fn unary_expression(&mut self) -> CompileResult<Expr> {
        let Some(operator @ ("+" | "-" | "!" | "~" | "++" | "--")) = operator(&self.peek(0).text) else {
            return self.postfix_expression();
        };
        let span = self.advance().span;
        let operand = self.nested(false, Self::unary_expression)?;
        if matches!(operator, "++" | "--") {
            self.increment_or_decrement(span, operator, true, operand)
        } else {
            self.unary(span, operator, operand)
        }
    }

    /// Parses an operand and the indices, fields, swizzles and `++` or `--` that follow it.
    fn postfix_expression(&mut self) -> CompileResult<Expr> {
        let mut expr = self.primary()?;
        loop {
            let span = self.span();
            expr = if self.eat("[") {
                let index = self.nested(false, Self::expression)?;
                self.expect("]")?;
                self.index(span, expr, index)?
            } else if self.eat(".") {
                let name = self.advance();
                if name.is("length") && self.eat("(") {
                    self.expect(")")?;
                    self.length(span, expr)?
                } else {
                    self.select(name.span, expr, &name.text)?
                }
            } else if let Some(operator @ ("++" | "--")) = operator(&self.peek(0).text) {
                self.advance();
                self.increment_or_decrement(span, operator, false, expr)?
            } else {
                return Ok(expr);
            };
        }
    }

    /// Parses a literal, a variable, a call, a constructor or an expression in parentheses.
    fn primary(&mut self) -> CompileResult<Expr> {
        let token = self.peek(0).clone();
        if self.type_at(0).is_some() {
            let ty = self.specifier()?;
            require!(
                !self.peek(0).is(")"),
                token.span,
                "GLSL has no casts; to convert a value, write `{ty}(value)`"
            );
            let arguments = self.arguments()?;
            return self.construct(token.span, ty, arguments);
        }
        require!(token.kind != TokenKind::End, token.span, "the file ends in the middle of a statement");
        self.advance();
        match (token.kind, &*token.text) {
            (_, "(") => {
                let inner = self.nested(false, Self::expression)?;
                self.expect(")")?;
                Ok(inner)
            }
            (_, word @ ("true" | "false")) => {
                Ok(Expr::literal(token.span, Type::BOOL, if word == "true" { u32::MAX } else { 0 }))
            }
            (TokenKind::Number, _) => self.number(&token),
            (TokenKind::Identifier, word) if !self.language.is_keyword(word) => {
                if self.peek(0).is("(") {
                    let arguments = self.arguments()?;
                    self.call(token.span, word, arguments)
                } else {
                    self.variable(token.span, word)
                }
            }
            (_, "{") => fail!(
                token.span,
                "expected a value, but found `{{`; to list values, use a \
                                           constructor such as `vec3(1.0, 2.0, 3.0)`"
            ),
            (_, "double") => fail!(token.span, "GLSL ES has no type `double`; use `float`"),
            (_, text) => fail!(token.span, "expected a value, but found `{text}`"),
        }
    }

    fn arguments(&mut self) -> CompileResult<Vec<Expr>> {
        self.expect("(")?;
        if self.peek(0).is("void") && self.peek(1).is(")") {
            self.advance();
        }
        let mut arguments = Vec::new();
        while !(arguments.is_empty() && self.peek(0).is(")")) {
            arguments.push(self.nested(false, Self::assignment)?);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(")")?;
        Ok(arguments)
    }

    fn number(&self, token: &Token) -> CompileResult<Expr> {
        let span = token.span;
        let text = token.text.to_ascii_lowercase();
        let is_float = !text.starts_with("0x") && text.contains(['.', 'e']);
        let digits = text.strip_suffix(if is_float { 'f' } else { 'u' }).unwrap_or(&text);
        if digits.len() < text.len() {
            self.require_es300(span, "a suffix on a number, such as the `f` in `1.0f`")?;
        }
        match (digits.parse::<f32>(), integer(digits)) {
            (Ok(value), _) if is_float => Ok(Expr::literal(span, Type::FLOAT, value.to_bits())),
            (_, Some(value)) if !is_float && (value <= u32::MAX.into() || !self.is_es300()) => {
                Ok(Expr::literal(
                    span,
                    Type::Basic(if digits.len() < text.len() { Scalar::Uint } else { Scalar::Int }, 1, 1),
                    value as u32,
                ))
            }
            (_, Some(_)) => fail!(span, "this integer does not fit in 32 bits"),
            _ => fail!(span, "`{}` is not a valid number", token.text),
        }
    }
}
