//! Declarations of variables and uniform blocks.

use super::qualifiers::Written;
use super::{Parser, Symbol};
use crate::glsl::Stage;
use crate::glsl::diagnostic::{Checked, Span, fail, require};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::{Expr, Qualifiers, Stmt, Storage, Variable, VariableId};
use crate::glsl::types::{Scalar, Type};

impl Parser<'_> {
    fn is_global(&self) -> bool {
        self.function.is_none()
    }

    pub(super) fn declaration(&mut self) -> Checked<Stmt> {
        if self.eat("precision") {
            return self.default_precision().map(|()| Stmt::NOTHING);
        }
        if self.peek(0).is("invariant")
            && matches!(self.lookup(&self.peek(1).text), Some(Symbol::Variable(_)))
        {
            return self.invariance().map(|()| Stmt::NOTHING);
        }
        let (span, written) = (self.span(), self.qualifiers()?);
        let storage = written.qualifiers.storage;
        require!(
            self.is_global() || matches!(storage, Storage::Plain | Storage::Const),
            span,
            "uniforms, inputs and outputs are declared outside functions"
        );
        if storage == Storage::Uniform
            && (self.peek(1).is("{") && !self.peek(0).is("struct") || self.peek(0).is(";"))
        {
            return self.uniform_block(span, &written);
        }
        let (defines_struct, base) = (self.peek(0).is("struct"), self.specifier()?);
        if self.peek(1).is("(") && self.peek(0).kind == Kind::Word {
            let is_plain = written.qualifiers
                == Qualifiers { precision: written.qualifiers.precision, ..Qualifiers::default() }
                && !written.is_interpolated
                && !written.has_layout;
            require!(is_plain, span, "a function's result can have a precision, and no other qualifier");
            require!(!defines_struct || !self.is_300(), span, "define this struct before the function");
            return self.function(base, written.qualifiers.precision).map(|()| Stmt::NOTHING);
        }
        let mut declarations = Vec::new();
        require!(
            !self.peek(0).is(";") || !matches!(base, Type::Array(_, 0)),
            span,
            "this array needs a length"
        );
        while !(declarations.is_empty() && self.peek(0).is(";")) {
            if !(declarations.is_empty() && self.peek(0).is(",")) {
                declarations.push(self.declarator(&written, &base)?);
            }
            if !self.eat(",") {
                break;
            }
        }
        self.expect(";")?;
        Ok(if declarations.len() == 1 { declarations.remove(0) } else { Stmt::Block(declarations) })
    }

    pub(super) fn declarator(&mut self, written: &Written, base: &Type) -> Checked<Stmt> {
        let (name, storage) = (self.name()?, written.qualifiers.storage);
        let mut ty = self.array_suffix(base.clone())?;
        let initial = if self.eat("=") { Some(self.assignment()?) } else { None };
        if let Some(initial) = &initial {
            require!(
                matches!(storage, Storage::Plain | Storage::Const),
                name.span,
                "uniforms, inputs and outputs cannot be given a value in their declaration"
            );
            if ty.holds(&Type::is_array) {
                self.needs_300(name.span, "way to give an array its values at once")?;
            }
            if matches!((&ty, &initial.ty), (Type::Array(a, 0), Type::Array(b, _)) if a == b) {
                ty = initial.ty.clone();
            }
            self.expect_type(initial, &ty, &format!("`{}`", name.text))?;
            let must_be_constant = storage == Storage::Const || self.is_global() && !self.language.is_lenient;
            require!(
                initial.is_constant || !must_be_constant,
                initial.span,
                "the value of a constant or a global must be known when compiling"
            );
        }
        require!(ty != Type::Void, name.span, "a variable cannot be `void`");
        require!(ty.size() > 0, name.span, "this array needs a length");
        require!(
            initial.is_some() || storage != Storage::Const,
            name.span,
            "the constant `{}` needs a value",
            name.text
        );
        if !self.is_in_prelude() {
            self.check_interface(&name, &ty, written)?;
        }
        let id = self.add_variable(Some(&name), name.span, ty, written.qualifiers.clone())?;
        match initial {
            Some(initial) if storage == Storage::Const => {
                self.unit.variables[id].value = Some(self.evaluate(&initial)?);
                Ok(Stmt::NOTHING)
            }
            initial => Ok(Stmt::Declare(id, initial)),
        }
    }

    pub(super) fn add_variable(
        &mut self,
        name: Option<&Token>,
        span: Span,
        ty: Type,
        mut qualifiers: Qualifiers,
    ) -> Checked<VariableId> {
        qualifiers.precision = self.precision_of(&ty, qualifiers.precision, span)?;
        let (id, is_global, is_predeclared) =
            (self.unit.variables.len(), self.scopes.len() <= 2, self.is_in_prelude());
        let text = name.map_or(String::new(), |name| name.text.to_string());
        self.unit.variables.push(Variable {
            name: text,
            ty,
            span,
            qualifiers,
            is_global,
            is_predeclared,
            value: None,
            block: None,
            used_at: None,
        });
        name.map(|name| self.declare(name, Symbol::Variable(id))).transpose()?;
        Ok(id)
    }

    /// What may pass into and out of each stage.
    fn check_interface(&self, name: &Token, ty: &Type, written: &Written) -> Checked<()> {
        let (span, Qualifiers { storage, is_flat, is_invariant, location, .. }) =
            (name.span, &written.qualifiers);
        let (is_vertex, is_300) = (self.unit.stage == Stage::Vertex, self.is_300());
        let is_varying = *storage == if is_vertex { Storage::Out } else { Storage::In };
        let is_at_an_end = *storage == if is_vertex { Storage::In } else { Storage::Out };
        let holds = |scalars: &[Scalar]| {
            ty.holds(&|part| part.scalar().is_some_and(|scalar| scalars.contains(&scalar)))
        };
        let is_struct = |ty: &Type| matches!(ty, Type::Struct(_));

        require!(
            !ty.holds_sampler() || *storage == Storage::Uniform,
            span,
            "a sampler must be a uniform or a function's parameter"
        );
        require!(
            !written.is_interpolated || is_varying,
            span,
            "only a varying can be flat, smooth or centroid"
        );
        require!(
            !is_invariant || *storage == Storage::Out || is_varying && !is_300,
            span,
            "only an output can be invariant"
        );
        require!(
            !written.has_layout || is_at_an_end && location.is_some() && written.layout == [None; 2],
            span,
            "a location is for attributes and fragment outputs, and other layouts for uniform blocks"
        );
        if is_varying || is_at_an_end {
            require!(!holds(&[Scalar::Bool]), span, "a `bool` cannot be an input or an output");
            if holds(&[Scalar::Int, Scalar::Uint]) || is_struct(ty.element()) {
                self.needs_300(span, "attributes or varyings of integers or structs")?;
            }
        }
        if is_at_an_end {
            require!(!is_struct(ty.element()), span, "a struct cannot be an attribute or a fragment output");
            require!(
                if is_vertex { !ty.is_array() } else { !ty.element().is_matrix() },
                span,
                "an attribute cannot be an array, nor a fragment output a matrix"
            );
        } else if is_varying {
            require!(
                *is_flat || !holds(&[Scalar::Int, Scalar::Uint]),
                span,
                "integers cannot be interpolated, so `{}` must be `flat`",
                name.text
            );
            let is_nested = |ty: &Type| matches!(ty, Type::Struct(definition) if definition.fields.iter().any(|field| field.ty.is_array() || is_struct(&field.ty)));
            require!(
                !(is_nested(ty) || ty.is_array() && is_struct(ty.element())),
                span,
                "a varying cannot nest structs and arrays"
            );
        }
        Ok(())
    }

    /// `invariant a, b;`
    fn invariance(&mut self) -> Checked<()> {
        let span = self.take().span;
        require!(self.is_global(), span, "`invariant` belongs outside functions");
        loop {
            let name = self.take();
            let Some(&Symbol::Variable(id)) = self.lookup(&name.text) else {
                fail!(name.span, "`{}` is not a variable", name.text)
            };
            let takes_inputs =
                !self.is_300() && self.unit.stage == Stage::Fragment && !name.is("gl_FrontFacing");
            let variable = &mut self.unit.variables[id];
            let storage = variable.qualifiers.storage;
            require!(
                storage == Storage::Out || storage == Storage::In && takes_inputs,
                name.span,
                "only an output can be invariant"
            );
            require!(
                variable.used_at.is_none(),
                name.span,
                "`invariant` must come before `{}` is used",
                name.text
            );
            variable.qualifiers.is_invariant = true;
            if !self.eat(",") {
                return self.expect(";");
            }
        }
    }

    fn uniform_block(&mut self, span: Span, written: &Written) -> Checked<Stmt> {
        self.needs_300(span, "uniform blocks")?;
        let uniform = Qualifiers { storage: Storage::Uniform, ..Qualifiers::default() };
        require!(
            written.qualifiers == uniform && !written.is_interpolated,
            span,
            "a uniform block can have a packing and an order of matrices, and no other qualifier"
        );
        let layout = [0, 1].map(|kind| written.layout[kind].unwrap_or(self.block_layout[kind]));
        if self.eat(";") {
            self.block_layout = layout;
            return Ok(Stmt::NOTHING);
        }
        let (name, mut orders) = (self.name()?, Vec::new());
        let ty = self.members(&name.text, name.span, Some(&mut orders))?;
        let Type::Struct(definition) = ty.clone() else { return Ok(Stmt::NOTHING) };
        require!(!ty.holds_sampler(), name.span, "a uniform block cannot hold a sampler");
        self.declare(&name, Symbol::Block)?;

        let (mut whole, mut ids) = (ty.clone(), Vec::new());
        if self.peek(0).is(";") {
            for field in &definition.fields {
                let qualifiers = Qualifiers { precision: field.precision, ..uniform.clone() };
                ids.push(self.add_variable(
                    Some(&name.replaced(Kind::Word, &field.name)),
                    name.span,
                    field.ty.clone(),
                    qualifiers,
                )?);
            }
        } else {
            let instance = self.name()?;
            whole = self.array_suffix(ty)?;
            require!(whole.size() > 0, instance.span, "this array needs a length");
            ids.push(self.add_variable(Some(&instance), instance.span, whole.clone(), uniform)?);
        }
        ids.iter().for_each(|&id| self.unit.variables[id].block = Some(name.text.to_string()));

        self.unit.blocks.push((
            whole,
            orders.into_iter().fold(layout[0].to_owned(), |text, order| text + order.unwrap_or(layout[1])),
        ));
        self.expect(";").map(|()| Stmt::NOTHING)
    }

    /// The bits of a constant expression.
    pub(crate) fn evaluate(&self, expr: &Expr) -> Checked<std::sync::Arc<[u32]>> {
        crate::glsl::lower::constant(&self.unit, expr)
    }
}
