//! The syntax of expressions.

use super::Parser;
use crate::glsl::condition::precedence;
use crate::glsl::diagnostic::{Checked, fail, require};
use crate::glsl::token::{Kind, Token, integer};
use crate::glsl::tree::Expr;
use crate::glsl::types::{Scalar, Type};

const OPERATORS: [&str; 23] = [
    "+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||", "^^",
    "!", "~", "++", "--",
];

/// The operator as a string that lives for ever.
fn operator(text: &str) -> Option<&'static str> {
    OPERATORS.into_iter().find(|known| *known == text)
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Checked<Expr> {
        let mut left = self.assignment()?;
        while self.peek(0).is(",") {
            let (span, right) = (self.take().span, self.assignment()?);
            left = self.sequence(span, left, right)?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Checked<Expr> {
        let target = self.conditional()?;
        let Some(prefix) = self.peek(0).text.strip_suffix('=').filter(|_| self.peek(0).kind == Kind::Symbol)
        else {
            return Ok(target);
        };
        let (operator, span) = (operator(prefix), self.take().span);
        let value = self.nested(false, Self::assignment)?;
        self.assign(span, operator, target, value)
    }

    pub(super) fn conditional(&mut self) -> Checked<Expr> {
        let condition = self.binary_chain(0)?;
        let span = self.span();
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.nested(false, Self::expression)?;
        self.expect(":")?;
        let otherwise = self.nested(false, Self::assignment)?;
        self.choose(span, [condition, then, otherwise])
    }

    fn binary_chain(&mut self, weakest: u8) -> Checked<Expr> {
        let mut left = self.prefixed()?;
        while let Some(operator) =
            operator(&self.peek(0).text).filter(|operator| precedence(operator) > weakest)
        {
            let (span, right) = (self.take().span, self.binary_chain(precedence(operator))?);
            left = self.binary(span, operator, left, right)?;
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Checked<Expr> {
        let Some(operator @ ("+" | "-" | "!" | "~" | "++" | "--")) = operator(&self.peek(0).text) else {
            return self.postfixed();
        };
        let (span, operand) = (self.take().span, self.nested(false, Self::prefixed)?);
        if operator.len() == 2 {
            self.step(span, operator, true, operand)
        } else {
            self.unary(span, operator, operand)
        }
    }

    fn postfixed(&mut self) -> Checked<Expr> {
        let mut expr = self.primary()?;
        loop {
            let span = self.span();
            expr = if self.eat("[") {
                let index = self.nested(false, Self::expression)?;
                self.expect("]")?;
                self.index(span, expr, index)?
            } else if self.eat(".") {
                let name = self.take();
                if name.is("length") && self.eat("(") {
                    self.expect(")")?;
                    self.length(span, expr)?
                } else {
                    self.select(name.span, expr, &name.text)?
                }
            } else if let Some(operator @ ("++" | "--")) = operator(&self.peek(0).text) {
                self.take();
                self.step(span, operator, false, expr)?
            } else {
                return Ok(expr);
            };
        }
    }

    fn primary(&mut self) -> Checked<Expr> {
        let token = self.peek(0).clone();
        if self.type_at(0).is_some() {
            let (ty, arguments) = (self.specifier()?, self.arguments()?);
            return self.construct(token.span, ty, arguments);
        }
        require!(token.kind != Kind::End, token.span, "the file ends in the middle of a statement");
        self.take();
        match (token.kind, &*token.text) {
            (_, "(") => {
                let inner = self.nested(false, Self::expression)?;
                self.expect(")").map(|()| inner)
            }
            (_, word @ ("true" | "false")) => {
                Ok(Expr::literal(token.span, Type::BOOL, if word == "true" { u32::MAX } else { 0 }))
            }
            (Kind::Number, _) => self.number(&token),
            (Kind::Word, word) if !self.language.is_keyword(word) => match self.peek(0).is("(") {
                true => self.arguments().and_then(|arguments| self.call(token.span, word, arguments)),
                false => self.variable(token.span, word),
            },
            (_, text) => fail!(token.span, "expected a value here, not `{text}`"),
        }
    }

    fn arguments(&mut self) -> Checked<Vec<Expr>> {
        self.expect("(")?;
        if self.peek(0).is("void") && self.peek(1).is(")") {
            self.take();
        }
        let mut arguments = Vec::new();
        while !(arguments.is_empty() && self.peek(0).is(")")) {
            arguments.push(self.nested(false, Self::assignment)?);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(")").map(|()| arguments)
    }

    fn number(&self, token: &Token) -> Checked<Expr> {
        let (span, text) = (token.span, token.text.to_ascii_lowercase());
        let is_float = !text.starts_with("0x") && text.contains(['.', 'e']);
        let digits = text.strip_suffix(if is_float { 'f' } else { 'u' }).unwrap_or(&text);
        if digits.len() < text.len() {
            self.needs_300(span, "suffixes on numbers")?;
        }
        match (digits.parse::<f32>(), integer(digits)) {
            (Ok(value), _) if is_float => Ok(Expr::literal(span, Type::FLOAT, value.to_bits())),
            (_, Some(value)) if !is_float && (value <= u32::MAX.into() || !self.is_300()) => {
                Ok(Expr::literal(
                    span,
                    Type::Basic(if digits.len() < text.len() { Scalar::Uint } else { Scalar::Int }, 1, 1),
                    value as u32,
                ))
            }
            (_, Some(_)) => fail!(span, "this integer does not fit in 32 bits"),
            _ => fail!(span, "`{}` is not a number", token.text),
        }
    }
}
