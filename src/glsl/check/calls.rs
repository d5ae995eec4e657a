//! Calls of functions and constructors.

use std::sync::Arc;

use crate::glsl::Stage;
use crate::glsl::diagnostic::{Checked, Span, fail, require};
use crate::glsl::parse::{Parser, Symbol};
use crate::glsl::signatures::{Signature, Since, overloads};
use crate::glsl::tree::{Effect, Expr, ExprKind, Storage};
use crate::glsl::types::{Precision, Type};

fn listed<'a>(types: impl IntoIterator<Item = &'a Type>) -> String {
    format!("({})", types.into_iter().map(Type::to_string).collect::<Vec<_>>().join(", "))
}

impl Parser<'_> {
    /// The overloads of a built-in function that this shader has.
    pub(crate) fn builtins(&self, name: &str) -> Vec<Signature> {
        let (is_vertex, is_lenient) = (self.unit.stage == Stage::Vertex, self.language.is_lenient);
        let mut signatures = overloads(name);
        signatures.retain(|signature| {
            // A bias adjusts a level that comes from derivatives, which only fragments have.
            let has_bias = name.starts_with("texture")
                && !name.contains("Lod")
                && signature.parameters.last() == Some(&Type::FLOAT);
            !(has_bias && is_vertex)
                && match signature.since {
                    Since::Always => true,
                    Since::Es300 => self.is_300() || is_lenient && name == "texture",
                    Since::Es100(is_for_vertices) => {
                        is_lenient || !self.is_300() && (is_vertex || !is_for_vertices)
                    }
                    Since::Extension(_, is_in_300) => {
                        !is_vertex && (is_lenient || is_in_300 || !self.is_300())
                    }
                }
        });
        signatures
    }

    pub(crate) fn call(&mut self, span: Span, name: &str, arguments: Vec<Expr>) -> Checked<Expr> {
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let own = match self.lookup(name) {
            Some(Symbol::Functions(own)) => own.clone(),
            Some(_) => fail!(span, "`{name}` is a variable here, so it cannot be called"),
            None => Vec::new(),
        };
        let parameters = |id: usize| {
            self.unit.functions[id].parameters.iter().map(|&parameter| &self.unit.variables[parameter])
        };
        if let Some(&id) = own.iter().find(|&&id| parameters(id).map(|parameter| &parameter.ty).eq(&types)) {
            let are_outputs: Vec<bool> = parameters(id)
                .map(|parameter| matches!(parameter.qualifiers.storage, Storage::Out | Storage::InOut))
                .collect();
            arguments
                .iter()
                .zip(are_outputs)
                .filter(|pair| pair.1)
                .try_for_each(|(argument, _)| self.write_to(argument))?;
            self.unit.effects.push(Effect::Calls(id));
            let function = &mut self.unit.functions[id];
            function.called_at.get_or_insert(span);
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
        require!(own.len() + builtins.len() > 0, span, "{}", self.unknown(name));

        let theirs =
            own.iter().map(|&id| parameters(id).map(|parameter| parameter.ty.clone()).collect::<Vec<Type>>());
        let likeness = |wanted: &Vec<Type>| {
            let agree = wanted
                .iter()
                .zip(&types)
                .map(|(a, b)| 2 * usize::from(a.size() == b.size()) + usize::from(a == b));
            (wanted.len() == types.len(), agree.sum::<usize>(), wanted.first() == types.first())
        };
        let closest = theirs
            .chain(builtins.into_iter().map(|signature| signature.parameters))
            .rev()
            .max_by_key(likeness);
        fail!(
            span,
            "`{name}` does not take {}; the nearest that it takes is {}",
            listed(&types),
            listed(&closest.unwrap_or_default())
        )
    }

    fn call_builtin(&mut self, span: Span, signature: &Signature, arguments: Vec<Expr>) -> Checked<Expr> {
        let name = signature.name;
        if let Since::Extension(extension, _) = signature.since {
            self.use_extension(extension, span, &format!("`{name}`"))?;
        }
        arguments.last().filter(|_| signature.has_output).map(|output| self.write_to(output)).transpose()?;
        if let Some(offset) =
            arguments.iter().rfind(|argument| argument.ty != Type::FLOAT).filter(|_| name.ends_with("Offset"))
        {
            let is_small = offset.is_constant
                && self.evaluate(offset)?.iter().all(|&bits| (-8..8).contains(&(bits as i32)));
            require!(is_small, offset.span, "a texel offset must be a constant from -8 to 7");
        }
        let (is_texture, of_sampler) = (name.starts_with("tex"), arguments[0].precision);
        let expr = Expr::new(span, ExprKind::Builtin(name), signature.result.clone(), arguments)?;
        let is_bitwise = name.contains("Bits") || name.contains("pack");
        Ok(Expr {
            precision: if is_bitwise {
                Some(Precision::High)
            } else if is_texture {
                of_sampler
            } else {
                expr.precision
            },
            ..expr
        })
    }

    pub(crate) fn construct(&self, span: Span, mut ty: Type, arguments: Vec<Expr>) -> Checked<Expr> {
        let wanted: Vec<Type> = match &ty {
            _ if ty.holds_sampler() || ty == Type::Void => fail!(span, "a {ty} cannot be constructed"),
            _ if arguments.is_empty() => fail!(span, "`{ty}(…)` needs values"),
            Type::Struct(definition) => definition.fields.iter().map(|field| field.ty.clone()).collect(),
            Type::Array(element, length) => {
                vec![(**element).clone(); if *length == 0 { arguments.len() } else { *length }]
            }
            _ => return self.construct_basic(span, ty, arguments),
        };
        require!(
            wanted.len() == arguments.len(),
            span,
            "`{ty}` needs {} values, not {}",
            wanted.len(),
            arguments.len()
        );
        arguments
            .iter()
            .zip(&wanted)
            .try_for_each(|(argument, wanted)| self.expect_type(argument, wanted, "this part"))?;
        if let Type::Array(element, 0) = &ty {
            ty = Type::Array(Arc::clone(element), wanted.len());
        }
        require!(ty.size() <= crate::glsl::limits::VARIABLE_SIZE, span, "this array is too large");
        Expr::new(span, ExprKind::Construct, ty, arguments)
    }

    fn construct_basic(&self, span: Span, ty: Type, arguments: Vec<Expr>) -> Checked<Expr> {
        let mut given = 0;
        for argument in &arguments {
            require!(
                argument.ty.scalar().is_some(),
                argument.span,
                "a {ty} cannot be made of a {}",
                argument.ty
            );
            require!(
                given < ty.size(),
                argument.span,
                "a {ty} has {} components, and they are all given before this",
                ty.size()
            );
            require!(
                !(ty.is_matrix() && argument.ty.is_matrix()) || arguments.len() == 1,
                argument.span,
                "a matrix that is made of a matrix takes nothing else"
            );
            given += argument.ty.size();
        }
        let is_enough = given >= ty.size() || given == 1 || ty.is_matrix() && arguments[0].ty.is_matrix();
        require!(is_enough, span, "a {ty} needs {} components, and these are {given}", ty.size());
        Expr::new(span, ExprKind::Construct, ty, arguments)
    }
}
