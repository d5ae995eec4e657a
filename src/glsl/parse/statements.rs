//! Parses statements: blocks, `if`, loops, `switch` and jumps.

use super::{Breakable, Parser};
use crate::glsl::ShaderStage;
use crate::glsl::ast::{Expr, Loop, Stmt};
use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::lexer::TokenKind;
use crate::glsl::types::{Scalar, Type};

impl Parser<'_> {
    /// Parses statements between braces. The caller decides whether they get a new scope.
    pub(super) fn block(&mut self) -> CompileResult<Stmt> {
        let open = self.span();
        let mut statements = Vec::new();
        self.expect("{")?;
        while !self.eat("}") {
            require!(self.peek(0).kind != TokenKind::End, open, "this `{{` is never closed");
            statements.push(self.statement()?);
        }
        Ok(Stmt::Block(statements))
    }

    fn statement(&mut self) -> CompileResult<Stmt> {
        let span = self.span();
        let keyword = ["if", "for", "while", "do", "switch", "break", "continue", "return", "discard"]
            .into_iter()
            .find(|word| self.eat(word));
        let statement = match keyword {
            Some("if") => {
                let condition = self.parenthesized(Self::condition)?;
                let then = self.nested(true, Self::statement)?;
                let otherwise =
                    if self.eat("else") { self.nested(true, Self::statement)? } else { Stmt::EMPTY };
                return Ok(Stmt::If(condition, Box::new([then, otherwise])));
            }
            Some(keyword @ ("for" | "while" | "do")) => {
                return self.nested(true, |this| this.loop_statement(keyword, span));
            }
            Some("switch") => return self.nested(true, |this| this.switch_statement(span)),
            Some("break") if !self.breakables.is_empty() => Stmt::Break,
            Some("continue") if self.breakables.contains(&Breakable::Loop) => Stmt::Continue,
            Some("return") => self.return_statement(span)?,
            Some("discard") => {
                require!(
                    self.unit.stage == ShaderStage::Fragment,
                    span,
                    "`discard` can only be used in a fragment shader"
                );
                self.unit.discards = true;
                Stmt::Discard
            }
            Some(keyword) => fail!(span, "`{keyword}` can only be used inside a loop"),
            None if self.peek(0).is("{") => return self.nested(true, Self::block),
            None => return self.simple_statement(),
        };
        self.expect(";")?;
        Ok(statement)
    }

    /// Parses a declaration, an expression statement or an empty statement.
    fn simple_statement(&mut self) -> CompileResult<Stmt> {
        if self.starts_declaration() {
            return self.declaration();
        }
        let statement = if self.peek(0).is(";") { Stmt::EMPTY } else { Stmt::Expr(self.expression()?) };
        self.expect(";")?;
        Ok(statement)
    }

    fn parenthesized<T>(&mut self, parse: impl FnOnce(&mut Self) -> CompileResult<T>) -> CompileResult<T> {
        self.expect("(")?;
        let inside = parse(self)?;
        self.expect(")")?;
        Ok(inside)
    }

    fn condition(&mut self) -> CompileResult<Expr> {
        let condition = self.expression()?;
        self.expect_type(&condition, &Type::BOOL, "a condition")?;
        Ok(condition)
    }

    /// Parses a loop's condition, which may declare a variable, as in `while (bool more = next())`.
    fn loop_condition(&mut self) -> CompileResult<(Stmt, Expr)> {
        if !self.starts_declaration() {
            return Ok((Stmt::EMPTY, self.condition()?));
        }
        let span = self.span();
        let qualifiers = self.qualifiers()?;
        let ty = self.specifier()?;
        let declaration @ Stmt::Declare(id, Some(_)) = self.declarator(&qualifiers, &ty)? else {
            fail!(span, "a variable that is declared in a condition must be given a value")
        };
        let condition = self.use_variable(id, span)?;
        self.expect_type(&condition, &Type::BOOL, "a condition")?;
        Ok((declaration, condition))
    }

    fn loop_statement(&mut self, keyword: &'static str, span: Span) -> CompileResult<Stmt> {
        let mut init = Stmt::EMPTY;
        let mut condition = None;
        let mut step = None;
        if keyword == "for" {
            self.expect("(")?;
            init = self.simple_statement()?;
        }
        let start = self.unit.effects.len();
        if keyword == "for" {
            if !self.peek(0).is(";") {
                condition = Some(self.loop_condition()?);
            }
            self.expect(";")?;
            if !self.peek(0).is(")") {
                step = Some(self.expression()?);
            }
            self.expect(")")?;
        } else if keyword == "while" {
            condition = Some(self.parenthesized(Self::loop_condition)?);
        }
        self.breakables.push(Breakable::Loop);
        // The body of a `for` or a `while` shares the scope of the loop's header.
        let body = self.nested(keyword == "do" || self.language.is_lenient, |this| {
            if this.peek(0).is("{") { this.block() } else { this.statement() }
        })?;
        self.breakables.pop();
        if keyword == "do" {
            self.expect("while")?;
            condition = Some((Stmt::EMPTY, self.parenthesized(Self::condition)?));
            self.expect(";")?;
        }
        Ok(Stmt::Loop(Box::new(Loop {
            span,
            keyword,
            init,
            condition,
            step,
            body,
            effects: start..self.unit.effects.len(),
        })))
    }

    fn switch_statement(&mut self, span: Span) -> CompileResult<Stmt> {
        self.require_es300(span, "`switch`")?;
        let selector = self.parenthesized(Self::expression)?;
        require!(
            matches!(selector.ty, Type::Basic(Scalar::Int | Scalar::Uint, 1, 1)),
            selector.span,
            "a `switch` needs an `int` or a `uint`, but this has type `{}`",
            selector.ty
        );
        self.expect("{")?;
        self.breakables.push(Breakable::Switch);
        let mut sections = Vec::new();
        let mut seen = std::collections::HashSet::new();
        let is_at_label = |this: &Self| this.peek(0).is("case") || this.peek(0).is("default");
        while !self.eat("}") {
            require!(
                is_at_label(self),
                self.span(),
                "expected `case` or `default`, but found {}",
                self.describe_next()
            );
            let mut labels = Vec::new();
            let mut statements = Vec::new();
            while is_at_label(self) {
                let word = self.advance();
                let mut label = None;
                if word.is("case") {
                    let value = self.expression()?;
                    self.expect_type(&value, &selector.ty, "this `case` label")?;
                    require!(value.is_constant, value.span, "a `case` label must be a constant");
                    label = Some(self.evaluate(&value)?[0]);
                }
                require!(seen.insert(label), word.span, "this label appears twice in the same `switch`");
                labels.push(label);
                self.expect(":")?;
            }
            require!(
                !self.peek(0).is("}"),
                self.span(),
                "the last label of a `switch` must be followed by a statement, such as `break;`"
            );
            while !is_at_label(self) && !self.peek(0).is("}") {
                statements.push(self.statement()?);
            }
            sections.push((labels, Stmt::Block(statements)));
        }
        self.breakables.pop();
        Ok(Stmt::Switch(selector, sections))
    }

    fn return_statement(&mut self, span: Span) -> CompileResult<Stmt> {
        let value = if self.peek(0).is(";") { None } else { Some(self.expression()?) };
        let result = self.function.map_or(Type::Void, |id| self.unit.functions[id].result.clone());
        match &value {
            Some(_) if result == Type::Void => {
                fail!(span, "this function is `void`, so it cannot return a value")
            }
            Some(value) => self.expect_type(value, &result, "the return value")?,
            None => {
                require!(result == Type::Void, span, "this function must return a value of type `{result}`")
            }
        }
        Ok(Stmt::Return(value))
    }
}
