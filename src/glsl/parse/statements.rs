//! Statements.

use super::Parser;
use crate::glsl::Stage;
use crate::glsl::diagnostic::{Checked, Span, fail, require};
use crate::glsl::token::Kind;
use crate::glsl::tree::{Expr, Loop, Stmt};
use crate::glsl::types::{Scalar, Type};

impl Parser<'_> {
    /// Statements between braces, in the present scope.
    pub(super) fn block(&mut self) -> Checked<Stmt> {
        let (open, mut statements) = (self.span(), Vec::new());
        self.expect("{")?;
        while !self.eat("}") {
            require!(self.peek(0).kind != Kind::End, open, "this `{{` is never closed");
            statements.push(self.statement()?);
        }
        Ok(Stmt::Block(statements))
    }

    fn statement(&mut self) -> Checked<Stmt> {
        let span = self.span();
        let keyword = ["if", "for", "while", "do", "switch", "break", "continue", "return", "discard"]
            .into_iter()
            .find(|word| self.eat(word));
        let statement = match keyword {
            Some("if") => {
                let condition = self.bracketed(Self::condition)?;
                let then = self.nested(true, Self::statement)?;
                let otherwise =
                    if self.eat("else") { self.nested(true, Self::statement)? } else { Stmt::NOTHING };
                return Ok(Stmt::If(condition, Box::new([then, otherwise])));
            }
            Some(keyword @ ("for" | "while" | "do")) => {
                return self.nested(true, |this| this.looped(keyword, span));
            }
            Some("switch") => return self.nested(true, |this| this.switch(span)),
            Some("break") if !self.breakables.is_empty() => Stmt::Break,
            Some("continue") if self.breakables.contains(&true) => Stmt::Continue,
            Some("return") => self.returned(span)?,
            Some("discard") => {
                require!(self.unit.stage == Stage::Fragment, span, "only a fragment shader can discard");
                self.unit.discards = true;
                Stmt::Discard
            }
            Some(keyword) => fail!(span, "this `{keyword}` is not in a loop"),
            None if self.peek(0).is("{") => return self.nested(true, Self::block),
            None => return self.simple_statement(),
        };
        self.expect(";").map(|()| statement)
    }

    fn simple_statement(&mut self) -> Checked<Stmt> {
        if self.starts_declaration() {
            return self.declaration();
        }
        let statement = if self.peek(0).is(";") { Stmt::NOTHING } else { Stmt::Expr(self.expression()?) };
        self.expect(";").map(|()| statement)
    }

    fn bracketed<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.expect("(")?;
        let inside = read(self)?;
        self.expect(")").map(|()| inside)
    }

    fn condition(&mut self) -> Checked<Expr> {
        let condition = self.expression()?;
        self.expect_type(&condition, &Type::BOOL, "a condition").map(|()| condition)
    }

    /// A loop's condition, which may declare a variable.
    fn test(&mut self) -> Checked<(Stmt, Expr)> {
        if !self.starts_declaration() {
            return Ok((Stmt::NOTHING, self.condition()?));
        }
        let (span, written, ty) = (self.span(), self.qualifiers()?, self.specifier()?);
        let declaration @ Stmt::Declare(id, Some(_)) = self.declarator(&written, &ty)? else {
            fail!(span, "a variable in a condition needs a value")
        };
        let condition = self.use_variable(id, span)?;
        self.expect_type(&condition, &Type::BOOL, "a condition").map(|()| (declaration, condition))
    }

    fn looped(&mut self, keyword: &'static str, span: Span) -> Checked<Stmt> {
        let (mut init, mut test, mut step) = (Stmt::NOTHING, None, None);
        if keyword == "for" {
            self.expect("(")?;
            init = self.simple_statement()?;
        }
        let start = self.unit.effects.len();
        if keyword == "for" {
            test = (!self.peek(0).is(";")).then(|| self.test()).transpose()?;
            self.expect(";")?;
            step = (!self.peek(0).is(")")).then(|| self.expression()).transpose()?;
            self.expect(")")?;
        } else if keyword == "while" {
            test = Some(self.bracketed(Self::test)?);
        }
        self.breakables.push(true);
        // The braces of a `for` or a `while` open no further scope.
        let body = self.nested(keyword == "do" || self.language.is_lenient, |this| {
            if this.peek(0).is("{") { this.block() } else { this.statement() }
        })?;
        self.breakables.pop();
        if keyword == "do" {
            self.expect("while")?;
            test = Some((Stmt::NOTHING, self.bracketed(Self::condition)?));
            self.expect(";")?;
        }
        Ok(Stmt::Loop(Box::new(Loop {
            span,
            keyword,
            init,
            test,
            step,
            body,
            effects: start..self.unit.effects.len(),
        })))
    }

    fn switch(&mut self, span: Span) -> Checked<Stmt> {
        self.needs_300(span, "`switch`")?;
        let selector = self.bracketed(Self::expression)?;
        require!(
            matches!(selector.ty, Type::Basic(Scalar::Int | Scalar::Uint, 1, 1)),
            selector.span,
            "a `switch` needs an integer, and this is a {}",
            selector.ty
        );
        self.expect("{")?;
        self.breakables.push(false);
        let (mut sections, mut seen) = (Vec::new(), std::collections::HashSet::new());
        let is_at_label = |this: &Self| this.peek(0).is("case") || this.peek(0).is("default");
        while !self.eat("}") {
            require!(
                is_at_label(self),
                self.span(),
                "expected `case` or `default` here, not {}",
                self.describe_next()
            );
            let (mut labels, mut statements) = (Vec::new(), Vec::new());
            while is_at_label(self) {
                let word = self.take();
                let value = word.is("case").then(|| self.expression()).transpose()?;
                if let Some(value) = &value {
                    self.expect_type(value, &selector.ty, "this label")?;
                    require!(value.is_constant, value.span, "a label must be constant");
                }
                let label = value.map(|value| self.evaluate(&value)).transpose()?.map(|bits| bits[0]);
                require!(seen.insert(label), word.span, "this label comes twice");
                labels.push(label);
                self.expect(":")?;
            }
            require!(!self.peek(0).is("}"), self.span(), "the last label needs a statement after it");
            while !is_at_label(self) && !self.peek(0).is("}") {
                statements.push(self.statement()?);
            }
            sections.push((labels, Stmt::Block(statements)));
        }
        self.breakables.pop();
        Ok(Stmt::Switch(selector, sections))
    }

    fn returned(&mut self, span: Span) -> Checked<Stmt> {
        let value = (!self.peek(0).is(";")).then(|| self.expression()).transpose()?;
        let result = self.function.map_or(Type::Void, |id| self.unit.functions[id].result.clone());
        match &value {
            Some(_) if result == Type::Void => {
                fail!(span, "this function is `void`, so it cannot return a value")
            }
            Some(value) => self.expect_type(value, &result, "the function's result")?,
            None => require!(result == Type::Void, span, "this function must return a {result}"),
        }
        Ok(Stmt::Return(value))
    }
}
