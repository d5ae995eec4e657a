//! Functions' prototypes and definitions.

use std::rc::Rc;

use super::{Parser, Symbol};
use crate::glsl::diagnostic::{Checked, fail, require};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::{Function, FunctionId, Qualifiers, Stmt, Storage, VariableId};
use crate::glsl::types::{Precision, Type};

impl Parser<'_> {
    pub(super) fn function(&mut self, result: Type, precision: Option<Precision>) -> Checked<()> {
        let name = self.name()?;
        require!(
            self.function.is_none(),
            name.span,
            "a function cannot be declared within another; is a `}}` missing above?"
        );
        require!(
            !matches!(result, Type::Array(_, 0)) && !result.holds_sampler(),
            name.span,
            "a function cannot return a sampler, or an array without a length"
        );
        if result.holds(&Type::is_array) {
            self.needs_300(name.span, "functions that return arrays")?;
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
                called_at: None,
            };
            let id = this.register(&name, function, is_definition)?;
            if !is_definition {
                return this.expect(";");
            }
            let start = this.unit.effects.len();
            this.function = Some(id);
            // In 1.00 a local may hide a parameter.
            let body = this.nested(!this.is_300(), Self::block)?;
            this.function = None;
            let (mut returns, function) = (false, &mut this.unit.functions[id]);
            body.walk(&mut |statement| returns |= matches!(statement, Stmt::Return(_)));
            require!(
                returns || function.result == Type::Void,
                name.span,
                "`{}` must return a {}, but has no `return`",
                name.text,
                function.result
            );
            (function.body, function.effects) = (Some(body), start..this.unit.effects.len());
            Ok(())
        })
    }

    fn parameters(&mut self) -> Checked<Vec<VariableId>> {
        let mut parameters = Vec::new();
        if self.peek(0).is("void") && self.peek(1).is(")") {
            self.take();
        }
        while !(parameters.is_empty() && self.peek(0).is(")")) {
            let (span, is_const) = (self.span(), self.eat("const"));
            let directions = [("in", Storage::In), ("out", Storage::Out), ("inout", Storage::InOut)];
            let storage = directions
                .into_iter()
                .find(|(word, _)| self.eat(word))
                .map_or(Storage::In, |(_, storage)| storage);
            require!(!is_const || storage == Storage::In, span, "an output cannot be `const`");
            let precision = self.precision()?;
            require!(
                !self.peek(0).is("struct") || !self.is_300(),
                span,
                "define this struct before the function"
            );
            let base = self.specifier()?;
            let name = if self.peek(0).kind == Kind::Word { Some(self.name()?) } else { None };
            let ty = self.array_suffix(base)?;
            require!(ty.size() > 0, span, "a parameter needs a type, and an array its length");
            require!(storage == Storage::In || !ty.holds_sampler(), span, "a sampler cannot be an output");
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
        self.expect(")").map(|()| parameters)
    }

    /// Adds a function, or finds the prototype that it belongs to.
    fn register(&mut self, name: &Token, function: Function, is_definition: bool) -> Checked<FunctionId> {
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
            "write it as `void main()`"
        );
        let clashes = self
            .builtins(&name.text)
            .iter()
            .any(|builtin| self.is_300() || builtin.parameters == types(&function));
        require!(
            !clashes || self.language.is_lenient,
            span,
            "`{}` is a built-in function, and cannot be defined again",
            name.text
        );

        let mut overloads = match self.scopes[1].symbols.get(&name.text) {
            Some(Symbol::Functions(overloads)) => overloads.clone(),
            Some(_) => fail!(span, "`{}` is already the name of something else", name.text),
            None => Vec::new(),
        };
        let Some(&id) = overloads.iter().find(|&&id| types(&self.unit.functions[id]) == types(&function))
        else {
            overloads.push(self.unit.functions.len());
            self.scopes[1].symbols.insert(Rc::clone(&name.text), Symbol::Functions(overloads));
            self.unit.functions.push(function);
            return Ok(self.unit.functions.len() - 1);
        };
        let known = &self.unit.functions[id];
        require!(
            known.result == function.result,
            span,
            "`{}` was declared to return a {}, on line {}",
            name.text,
            known.result,
            known.span.line
        );
        require!(
            qualifiers(known) == qualifiers(&function) && known.precision == function.precision,
            span,
            "the qualifiers differ from those on line {}",
            known.span.line
        );
        require!(
            if is_definition { known.body.is_none() } else { self.is_300() || known.body.is_some() },
            span,
            "`{}` is already on line {}",
            name.text,
            known.span.line
        );
        if is_definition {
            self.unit.functions[id] = Function { called_at: known.called_at, ..function };
        }
        Ok(id)
    }
}
