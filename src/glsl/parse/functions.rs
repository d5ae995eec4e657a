//! Parses function prototypes and function definitions.

use std::rc::Rc;

use super::{Parser, Symbol};
use crate::glsl::ast::{Function, FunctionId, Qualifiers, Stmt, Storage, VariableId};
use crate::glsl::diagnostic::{CompileResult, fail, require};
use crate::glsl::lexer::{Token, TokenKind};
use crate::glsl::types::{Precision, Type};

impl Parser<'_> {
    /// Parses a prototype or a definition whose return type has already been read.
    pub(super) fn function(&mut self, result: Type, precision: Option<Precision>) -> CompileResult<()> {
        let name = self.name()?;
        require!(
            self.function.is_none(),
            name.span,
            "a function cannot be declared inside another function; is a `}}` missing above?"
        );
        require!(
            !matches!(result, Type::Array(_, 0)) && !result.contains_sampler(),
            name.span,
            "a function cannot return a sampler or an array of unspecified length"
        );
        if result.contains(&Type::is_array) {
            self.require_es300(name.span, "functions that return arrays")?;
        }
        let precision = self.precision_of(&result, precision, name.span)?;
        self.expect("(")?;
        self.nested(true, |this| {
            let parameters = this.parameters()?;
            let is_definition = this.peek(0).is("{");
            let function = Function {
                name: name.text.to_string(),
                span: name.span,
                result,
                precision,
                parameters,
                body: None,
                effects: 0..0,
                first_call: None,
            };
            let id = this.declare_function(&name, function, is_definition)?;
            if !is_definition {
                return this.expect(";");
            }
            let start = this.unit.effects.len();
            this.function = Some(id);
            // In 1.00 the body has a scope of its own, so a local variable may shadow a parameter.
            let body = this.nested(!this.is_es300(), Self::block)?;
            this.function = None;
            let mut returns = false;
            let function = &mut this.unit.functions[id];
            body.walk(&mut |statement| returns |= matches!(statement, Stmt::Return(_)));
            require!(
                returns || function.result == Type::Void,
                name.span,
                "`{}` must return a value of type `{}`, but it has no `return` statement",
                name.text,
                function.result
            );
            function.body = Some(body);
            function.effects = start..this.unit.effects.len();
            Ok(())
        })
    }

    fn parameters(&mut self) -> CompileResult<Vec<VariableId>> {
        let mut parameters = Vec::new();
        if self.peek(0).is("void") && self.peek(1).is(")") {
            self.advance();
        }
        while !(parameters.is_empty() && self.peek(0).is(")")) {
            let span = self.span();
            let is_const = self.eat("const");
            let directions = [("in", Storage::In), ("out", Storage::Out), ("inout", Storage::InOut)];
            let storage = directions
                .into_iter()
                .find(|(word, _)| self.eat(word))
                .map_or(Storage::In, |(_, storage)| storage);
            require!(
                !is_const || storage == Storage::In,
                span,
                "an `out` or `inout` parameter cannot be `const`"
            );
            let precision = self.precision()?;
            require!(
                !self.peek(0).is("struct") || !self.is_es300(),
                span,
                "a struct cannot be defined in a parameter list; define it before the function"
            );
            let base = self.specifier()?;
            let name = if self.peek(0).kind == TokenKind::Identifier { Some(self.name()?) } else { None };
            let ty = self.array_suffix(base)?;
            require!(ty.size() > 0, span, "a parameter cannot be `void` or an array of unspecified length");
            require!(
                storage == Storage::In || !ty.contains_sampler(),
                span,
                "a sampler cannot be an `out` or `inout` parameter"
            );
            let qualifiers = Qualifiers {
                storage: if is_const { Storage::Const } else { storage },
                precision,
                ..Qualifiers::default()
            };
            parameters.push(self.add_variable(name.as_ref(), span, ty, qualifiers)?);
            if !self.eat(",") {
                break;
            }
        }
        self.expect(")")?;
        Ok(parameters)
    }

    /// Adds a function to the symbol table, or finds the earlier declaration that has the same
    /// parameters.
    fn declare_function(
        &mut self,
        name: &Token,
        function: Function,
        is_definition: bool,
    ) -> CompileResult<FunctionId> {
        let span = name.span;
        let types = |function: &Function| {
            function.parameters.iter().map(|&id| self.unit.variables[id].ty.clone()).collect::<Vec<Type>>()
        };
        let qualifiers = |function: &Function| {
            function
                .parameters
                .iter()
                .map(|&id| self.unit.variables[id].qualifiers.clone())
                .collect::<Vec<_>>()
        };
        require!(
            !name.is("main") || function.result == Type::Void && function.parameters.is_empty(),
            span,
            "`main` takes no parameters and returns nothing; write `void main()`"
        );
        let clashes = self
            .builtins(&name.text)
            .iter()
            .any(|builtin| self.is_es300() || builtin.parameters == types(&function));
        require!(
            !clashes || self.language.is_lenient,
            span,
            "`{}` is a built-in function and cannot be redefined; choose another name",
            name.text
        );

        let mut overloads = match self.scopes[1].symbols.get(&name.text) {
            Some(Symbol::Functions(overloads)) => overloads.clone(),
            Some(_) => fail!(span, "`{}` is already the name of a variable, a struct or a block", name.text),
            None => Vec::new(),
        };
        let Some(&id) = overloads.iter().find(|&&id| types(&self.unit.functions[id]) == types(&function))
        else {
            overloads.push(self.unit.functions.len());
            self.scopes[1].symbols.insert(Rc::clone(&name.text), Symbol::Functions(overloads));
            self.unit.functions.push(function);
            return Ok(self.unit.functions.len() - 1);
        };
        let earlier = &self.unit.functions[id];
        require!(
            earlier.result == function.result,
            span,
            "`{}` was declared with the return type `{}` on line {}, and the two must match",
            name.text,
            earlier.result,
            earlier.span.line
        );
        require!(
            qualifiers(earlier) == qualifiers(&function) && earlier.precision == function.precision,
            span,
            "the qualifiers of this function differ from those in its declaration on line {}",
            earlier.span.line
        );
        require!(
            if is_definition { earlier.body.is_none() } else { self.is_es300() || earlier.body.is_some() },
            span,
            "`{}` is already declared with the same parameters on line {}",
            name.text,
            earlier.span.line
        );
        if is_definition {
            self.unit.functions[id] = Function { first_call: earlier.first_call, ..function };
        }
        Ok(id)
    }
}
