//! Parses declarations of variables and uniform blocks, and checks the rules for a shader's inputs and
//! outputs.

use super::qualifiers::ParsedQualifiers;
use super::{Parser, Symbol};
use crate::glsl::ShaderStage;
use crate::glsl::ast::{Expr, Qualifiers, Stmt, Storage, Variable, VariableId};
use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::lexer::{Token, TokenKind};
use crate::glsl::types::{Scalar, Type};

impl Parser<'_> {
    fn is_global(&self) -> bool {
        self.function.is_none()
    }

    pub(super) fn declaration(&mut self) -> CompileResult<Stmt> {
        if self.eat("precision") {
            self.default_precision()?;
            return Ok(Stmt::EMPTY);
        }
        if self.peek(0).is("invariant")
            && matches!(self.lookup(&self.peek(1).text), Some(Symbol::Variable(_)))
        {
            self.invariant_statement()?;
            return Ok(Stmt::EMPTY);
        }
        let span = self.span();
        let parsed = self.qualifiers()?;
        let storage = parsed.qualifiers.storage;
        require!(
            self.is_global() || matches!(storage, Storage::Unqualified | Storage::Const),
            span,
            "uniforms, inputs and outputs must be declared outside any function"
        );
        if storage == Storage::Uniform
            && (self.peek(1).is("{") && !self.peek(0).is("struct") || self.peek(0).is(";"))
        {
            return self.uniform_block(span, &parsed);
        }
        let defines_struct = self.peek(0).is("struct");
        let base = self.specifier()?;
        if self.peek(1).is("(") && self.peek(0).kind == TokenKind::Identifier {
            let is_plain = parsed.qualifiers
                == Qualifiers { precision: parsed.qualifiers.precision, ..Qualifiers::default() }
                && !parsed.is_interpolated
                && !parsed.has_layout;
            require!(is_plain, span, "the only qualifier that a return type can have is a precision");
            require!(
                !defines_struct || !self.is_es300(),
                span,
                "a struct cannot be defined in a return type; define it before the function"
            );
            self.function(base, parsed.qualifiers.precision)?;
            return Ok(Stmt::EMPTY);
        }
        let mut declarations = Vec::new();
        require!(
            !self.peek(0).is(";") || !matches!(base, Type::Array(_, 0)),
            span,
            "this array needs a length between its brackets"
        );
        while !(declarations.is_empty() && self.peek(0).is(";")) {
            if !(declarations.is_empty() && self.peek(0).is(",")) {
                declarations.push(self.declarator(&parsed, &base)?);
            }
            if !self.eat(",") {
                break;
            }
        }
        self.expect(";")?;
        Ok(if declarations.len() == 1 { declarations.remove(0) } else { Stmt::Block(declarations) })
    }

    /// Parses one variable of a declaration: its name, and its array length and initialiser if it has
    /// them.
    pub(super) fn declarator(&mut self, parsed: &ParsedQualifiers, base: &Type) -> CompileResult<Stmt> {
        let name = self.name()?;
        let storage = parsed.qualifiers.storage;
        let mut ty = self.array_suffix(base.clone())?;
        let initializer = if self.eat("=") { Some(self.assignment()?) } else { None };
        if let Some(initializer) = &initializer {
            require!(
                matches!(storage, Storage::Unqualified | Storage::Const),
                name.span,
                "a uniform, an input or an output cannot be given a value where it is declared"
            );
            if ty.contains(&Type::is_array) {
                self.require_es300(name.span, "array initialisers")?;
            }
            if matches!((&ty, &initializer.ty), (Type::Array(a, 0), Type::Array(b, _)) if a == b) {
                ty = initializer.ty.clone();
            }
            self.expect_type(initializer, &ty, &format!("the value of `{}`", name.text))?;
            let must_be_constant = storage == Storage::Const || self.is_global() && !self.language.is_lenient;
            require!(
                initializer.is_constant || !must_be_constant,
                initializer.span,
                "a `const` or global variable must be initialised with a constant expression; declare it \
                 without `const` and assign to it inside a function instead"
            );
        }
        require!(ty != Type::Void, name.span, "a variable cannot be `void`");
        require!(ty.size() > 0, name.span, "this array needs a length between its brackets");
        require!(
            initializer.is_some() || storage != Storage::Const,
            name.span,
            "the constant `{}` must be given a value where it is declared",
            name.text
        );
        if !self.is_in_prelude() {
            self.check_interface(&name, &ty, parsed)?;
        }
        let id = self.add_variable(Some(&name), name.span, ty, parsed.qualifiers.clone())?;
        match initializer {
            Some(initializer) if storage == Storage::Const => {
                self.unit.variables[id].value = Some(self.evaluate(&initializer)?);
                Ok(Stmt::EMPTY)
            }
            initializer => Ok(Stmt::Declare(id, initializer)),
        }
    }

    pub(super) fn add_variable(
        &mut self,
        name: Option<&Token>,
        span: Span,
        ty: Type,
        mut qualifiers: Qualifiers,
    ) -> CompileResult<VariableId> {
        qualifiers.precision = self.precision_of(&ty, qualifiers.precision, span)?;
        let id = self.unit.variables.len();
        let is_global = self.scopes.len() <= 2;
        let is_predeclared = self.is_in_prelude();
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
            first_use: None,
        });
        if let Some(name) = name {
            self.declare(name, Symbol::Variable(id))?;
        }
        Ok(id)
    }

    /// Checks that the type and the qualifiers of a variable are allowed for its storage class.
    fn check_interface(&self, name: &Token, ty: &Type, parsed: &ParsedQualifiers) -> CompileResult<()> {
        let span = name.span;
        let Qualifiers { storage, is_flat, is_invariant, location, .. } = &parsed.qualifiers;
        let is_vertex = self.unit.stage == ShaderStage::Vertex;
        let is_es300 = self.is_es300();
        let is_varying = *storage == if is_vertex { Storage::Out } else { Storage::In };
        let is_attribute_or_color = *storage == if is_vertex { Storage::In } else { Storage::Out };
        let holds = |scalars: &[Scalar]| {
            ty.contains(&|part| part.scalar().is_some_and(|scalar| scalars.contains(&scalar)))
        };
        let is_struct = |ty: &Type| matches!(ty, Type::Struct(_));

        require!(
            !ty.contains_sampler() || *storage == Storage::Uniform,
            span,
            "a sampler must be declared as a `uniform` or as a function parameter"
        );
        require!(
            !parsed.is_interpolated || is_varying,
            span,
            "only a varying can be `flat`, `smooth` or `centroid`"
        );
        require!(
            !is_invariant || *storage == Storage::Out || is_varying && !is_es300,
            span,
            "only an output can be `invariant`"
        );
        require!(
            !parsed.has_layout || is_attribute_or_color && location.is_some() && parsed.layout == [None; 2],
            span,
            "`layout(location = …)` is only allowed on attributes and fragment outputs, and other layouts \
             only on uniform blocks"
        );
        if is_varying || is_attribute_or_color {
            require!(!holds(&[Scalar::Bool]), span, "a `bool` cannot be an input or an output");
            if holds(&[Scalar::Int, Scalar::Uint]) || is_struct(ty.element()) {
                self.require_es300(span, "integers or structs as attributes or varyings")?;
            }
        }
        if is_attribute_or_color {
            require!(!is_struct(ty.element()), span, "a struct cannot be an attribute or a fragment output");
            require!(
                if is_vertex { !ty.is_array() } else { !ty.element().is_matrix() },
                span,
                "an attribute cannot be an array, and a fragment output cannot be a matrix"
            );
        } else if is_varying {
            require!(
                *is_flat || !holds(&[Scalar::Int, Scalar::Uint]),
                span,
                "integers cannot be interpolated, so `{}` must be declared `flat`",
                name.text
            );
            let is_nested = |ty: &Type| match ty {
                Type::Struct(definition) => {
                    definition.fields.iter().any(|field| field.ty.is_array() || is_struct(&field.ty))
                }
                _ => false,
            };
            require!(
                !(is_nested(ty) || ty.is_array() && is_struct(ty.element())),
                span,
                "a varying cannot be an array of structs, or a struct that contains an array or another \
                 struct"
            );
        }
        Ok(())
    }

    /// Parses a statement such as `invariant a, b;`, which makes existing variables invariant.
    fn invariant_statement(&mut self) -> CompileResult<()> {
        let span = self.advance().span;
        require!(self.is_global(), span, "`invariant` can only be used outside functions");
        loop {
            let name = self.advance();
            let Some(&Symbol::Variable(id)) = self.lookup(&name.text) else {
                fail!(name.span, "`{}` is not a variable", name.text)
            };
            let takes_inputs =
                !self.is_es300() && self.unit.stage == ShaderStage::Fragment && !name.is("gl_FrontFacing");
            let variable = &mut self.unit.variables[id];
            let storage = variable.qualifiers.storage;
            require!(
                storage == Storage::Out || storage == Storage::In && takes_inputs,
                name.span,
                "only an output can be `invariant`"
            );
            require!(
                variable.first_use.is_none(),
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

    fn uniform_block(&mut self, span: Span, parsed: &ParsedQualifiers) -> CompileResult<Stmt> {
        self.require_es300(span, "uniform blocks")?;
        let uniform = Qualifiers { storage: Storage::Uniform, ..Qualifiers::default() };
        require!(
            parsed.qualifiers == uniform && !parsed.is_interpolated,
            span,
            "a uniform block can only be qualified with a packing, such as `std140`, and a matrix order, \
             such as `row_major`"
        );
        let layout = [0, 1].map(|kind| parsed.layout[kind].unwrap_or(self.block_layout[kind]));
        // A declaration such as `layout(std140) uniform;` sets the default for the blocks that follow.
        if self.eat(";") {
            self.block_layout = layout;
            return Ok(Stmt::EMPTY);
        }
        let name = self.name()?;
        let mut matrix_orders = Vec::new();
        let ty = self.members(&name.text, name.span, Some(&mut matrix_orders))?;
        let Type::Struct(definition) = ty.clone() else { return Ok(Stmt::EMPTY) };
        require!(!ty.contains_sampler(), name.span, "a uniform block cannot contain a sampler");
        self.declare(&name, Symbol::Block)?;

        let mut block_type = ty.clone();
        let mut ids = Vec::new();
        if self.peek(0).is(";") {
            // The block has no instance name, so each field becomes a global variable.
            for field in &definition.fields {
                let qualifiers = Qualifiers { precision: field.precision, ..uniform.clone() };
                ids.push(self.add_variable(
                    Some(&name.replaced(TokenKind::Identifier, &field.name)),
                    name.span,
                    field.ty.clone(),
                    qualifiers,
                )?);
            }
        } else {
            let instance = self.name()?;
            block_type = self.array_suffix(ty)?;
            require!(block_type.size() > 0, instance.span, "this array needs a length between its brackets");
            ids.push(self.add_variable(Some(&instance), instance.span, block_type.clone(), uniform)?);
        }
        for &id in &ids {
            self.unit.variables[id].block = Some(name.text.to_string());
        }

        let mut full_layout = layout[0].to_owned();
        for order in matrix_orders {
            full_layout += order.unwrap_or(layout[1]);
        }
        self.unit.blocks.push((block_type, full_layout));
        self.expect(";")?;
        Ok(Stmt::EMPTY)
    }

    /// Evaluates a constant expression, and returns the bits of each of its scalars.
    pub(crate) fn evaluate(&self, expr: &Expr) -> CompileResult<std::sync::Arc<[u32]>> {
        crate::glsl::lower::constant(&self.unit, expr)
    }
}
