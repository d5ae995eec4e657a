//! Checks calls of functions and constructors, including overload resolution.

use std::sync::Arc;

use crate::glsl::ShaderStage;
use crate::glsl::ast::{Effect, Expr, ExprKind, Storage};
use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::parse::{Parser, Symbol};
use crate::glsl::signatures::{Availability, Signature, overloads};
use crate::glsl::types::{Precision, Type};

/// Formats types as a parameter list, such as `(vec3, float)`.
fn format_types<'a>(types: impl IntoIterator<Item = &'a Type>) -> String {
    format!("({})", types.into_iter().map(Type::to_string).collect::<Vec<_>>().join(", "))
}

impl Parser<'_> {
    /// The overloads of a built-in function that are available in this stage and version.
    pub(crate) fn builtins(&self, name: &str) -> Vec<Signature> {
        let is_vertex = self.unit.stage == ShaderStage::Vertex;
        let is_lenient = self.language.is_lenient;
        let mut signatures = overloads(name);
        signatures.retain(|signature| {
            // A bias adjusts a mipmap level that is computed from derivatives, and only a fragment
            // shader has derivatives.
            let has_bias = name.starts_with("texture")
                && !name.contains("Lod")
                && signature.parameters.last() == Some(&Type::FLOAT);
            let is_available = match signature.availability {
                Availability::Always => true,
                Availability::Es300 => self.is_es300() || is_lenient && name == "texture",
                Availability::Es100 { is_vertex_only } => {
                    is_lenient || !self.is_es300() && (is_vertex || !is_vertex_only)
                }
                Availability::Extension { is_in_300, .. } => {
                    !is_vertex && (is_lenient || is_in_300 || !self.is_es300())
                }
            };
            is_available && !(has_bias && is_vertex)
        });
        signatures
    }

    /// Resolves a call to the overload whose parameter types equal the types of the arguments.
    pub(crate) fn call(&mut self, span: Span, name: &str, arguments: Vec<Expr>) -> CompileResult<Expr> {
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let user_overloads = match self.lookup(name) {
            Some(Symbol::Functions(user_overloads)) => user_overloads.clone(),
            Some(_) => {
                fail!(span, "`{name}` is a variable in this scope, so it cannot be called as a function")
            }
            None => Vec::new(),
        };
        let parameters = |id: usize| {
            self.unit.functions[id].parameters.iter().map(|&parameter| &self.unit.variables[parameter])
        };
        if let Some(&id) =
            user_overloads.iter().find(|&&id| parameters(id).map(|parameter| &parameter.ty).eq(&types))
        {
            let are_outputs: Vec<bool> = parameters(id)
                .map(|parameter| matches!(parameter.qualifiers.storage, Storage::Out | Storage::InOut))
                .collect();
            for (argument, is_output) in arguments.iter().zip(are_outputs) {
                if is_output {
                    self.check_lvalue(argument)?;
                }
            }
            self.unit.effects.push(Effect::Calls(id));
            let function = &mut self.unit.functions[id];
            function.first_call.get_or_insert(span);
            return Ok(Expr {
                precision: function.precision,
                is_constant: false,
                ..Expr::new(span, ExprKind::Call(id), function.result.clone(), arguments)?
            });
        }
        let builtins = self.builtins(name);
        if let Some(signature) = builtins.iter().find(|signature| signature.parameters == types) {
            return self.call_builtin(span, signature, arguments);
        }
        require!(user_overloads.len() + builtins.len() > 0, span, "{}", self.undeclared_message(name));

        // No overload matches, so suggest the most similar one.
        let user_signatures = user_overloads
            .iter()
            .map(|&id| parameters(id).map(|parameter| parameter.ty.clone()).collect::<Vec<Type>>());
        let similarity = |expected: &Vec<Type>| {
            let agree = expected
                .iter()
                .zip(&types)
                .map(|(a, b)| 2 * usize::from(a.size() == b.size()) + usize::from(a == b));
            (expected.len() == types.len(), agree.sum::<usize>(), expected.first() == types.first())
        };
        let closest = user_signatures
            .chain(builtins.into_iter().map(|signature| signature.parameters))
            .rev()
            .max_by_key(similarity);
        fail!(
            span,
            "`{name}` cannot be called with arguments of type {}; its closest overload takes {}",
            format_types(&types),
            format_types(&closest.unwrap_or_default())
        )
    }

    fn call_builtin(
        &mut self,
        span: Span,
        signature: &Signature,
        arguments: Vec<Expr>,
    ) -> CompileResult<Expr> {
        let name = signature.name;
        if let Availability::Extension { extension, .. } = signature.availability {
            self.use_extension(extension, span, &format!("`{name}`"))?;
        }
        if signature.has_output
            && let Some(output) = arguments.last()
        {
            self.check_lvalue(output)?;
        }
        // The offset is the last argument, unless a bias follows it.
        if name.ends_with("Offset")
            && let Some(offset) = arguments.iter().rfind(|argument| argument.ty != Type::FLOAT)
        {
            let is_small = offset.is_constant
                && self.evaluate(offset)?.iter().all(|&bits| (-8..8).contains(&(bits as i32)));
            require!(is_small, offset.span, "a texel offset must be a constant from -8 to 7");
        }
        let is_texture = name.starts_with("tex");
        let sampler_precision = arguments[0].precision;
        let expr = Expr::new(span, ExprKind::Builtin(name), signature.result.clone(), arguments)?;
        let is_bitwise = name.contains("Bits") || name.contains("pack");
        Ok(Expr {
            precision: if is_bitwise {
                Some(Precision::High)
            } else if is_texture {
                sampler_precision
            } else {
                expr.precision
            },
            ..expr
        })
    }

    /// Checks a constructor, such as `vec3(…)`, `Light(…)` or `float[2](…)`.
    pub(crate) fn construct(&self, span: Span, mut ty: Type, arguments: Vec<Expr>) -> CompileResult<Expr> {
        let expected: Vec<Type> = match &ty {
            _ if ty.contains_sampler() || ty == Type::Void => {
                fail!(span, "the type `{ty}` has no constructor")
            }
            _ if arguments.is_empty() => fail!(span, "the constructor `{ty}(…)` needs at least one argument"),
            Type::Struct(definition) => definition.fields.iter().map(|field| field.ty.clone()).collect(),
            Type::Array(element, length) => {
                vec![(**element).clone(); if *length == 0 { arguments.len() } else { *length }]
            }
            _ => return self.construct_basic(span, ty, arguments),
        };
        require!(
            expected.len() == arguments.len(),
            span,
            "the constructor `{ty}(…)` needs {} argument(s), but this call has {}",
            expected.len(),
            arguments.len()
        );
        for (argument, expected) in arguments.iter().zip(&expected) {
            self.expect_type(argument, expected, "this argument")?;
        }
        if let Type::Array(element, 0) = &ty {
            ty = Type::Array(Arc::clone(element), expected.len());
        }
        require!(ty.size() <= crate::glsl::limits::VARIABLE_SIZE, span, "this array is too large");
        Expr::new(span, ExprKind::Construct, ty, arguments)
    }

    /// Checks the constructor of a scalar, a vector or a matrix.
    fn construct_basic(&self, span: Span, ty: Type, arguments: Vec<Expr>) -> CompileResult<Expr> {
        let mut given = 0;
        for argument in &arguments {
            require!(
                argument.ty.scalar().is_some(),
                argument.span,
                "the constructor `{ty}(…)` cannot take an argument of type `{}`",
                argument.ty
            );
            require!(
                given < ty.size(),
                argument.span,
                "too many arguments: `{ty}` has {} component(s), and the arguments before this one \
                 already fill them",
                ty.size()
            );
            require!(
                !(ty.is_matrix() && argument.ty.is_matrix()) || arguments.len() == 1,
                argument.span,
                "a matrix constructor that is given a matrix cannot take any other argument"
            );
            given += argument.ty.size();
        }
        let is_enough = given >= ty.size() || given == 1 || ty.is_matrix() && arguments[0].ty.is_matrix();
        require!(
            is_enough,
            span,
            "too few arguments: `{ty}` has {} components, but these arguments supply only {given}",
            ty.size()
        );
        Expr::new(span, ExprKind::Construct, ty, arguments)
    }
}
