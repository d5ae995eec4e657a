//! The type checker. The parser calls these methods to build each expression, and they check the
//! operands and work out the type of the result.
//!
//! GLSL ES has no implicit conversions, so most rules come down to two types being equal.

mod calls;
mod operators;
mod program;

pub(super) use program::check_shader;

use super::ast::{Effect, Expr, ExprKind, Storage, VariableId};
use super::diagnostic::{CompileResult, Span, fail, require};
use super::parse::{Parser, Symbol};
use super::types::{Scalar, Type};
use super::{ShaderStage, limits, signatures};

impl Expr {
    pub(super) fn literal(span: Span, ty: Type, bits: u32) -> Self {
        Self {
            kind: ExprKind::Constant([bits].into()),
            ty,
            span,
            precision: None,
            is_constant: true,
            depth: 0,
            operands: Vec::new(),
        }
    }

    /// Builds an expression. It is constant if all its operands are, and has the highest of their
    /// precisions.
    fn new(span: Span, kind: ExprKind, ty: Type, operands: Vec<Self>) -> CompileResult<Self> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        require!(
            depth < limits::EXPRESSION_DEPTH,
            span,
            "this expression is more than {} operators deep; split it into several statements",
            limits::EXPRESSION_DEPTH
        );
        let precision = operands
            .iter()
            .filter_map(|operand| operand.precision)
            .max()
            .filter(|_| ty.scalar() != Some(Scalar::Bool));
        Ok(Self {
            kind,
            ty,
            span,
            precision,
            is_constant: operands.iter().all(|operand| operand.is_constant),
            depth,
            operands,
        })
    }
}

/// The Levenshtein distance: how many letters must be inserted, deleted or replaced to turn one name
/// into the other, ignoring case.
fn edit_distance(a: &str, b: &str) -> usize {
    // Dynamic programming: `row[j]` is the distance from the part of `a` read so far to `b[..j]`.
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, a) in a.bytes().enumerate() {
        let mut diagonal = row[0];
        row[0] = i + 1;
        for (j, b) in b.bytes().enumerate() {
            let by_replacing = diagonal + usize::from(!a.eq_ignore_ascii_case(&b));
            let by_inserting_or_deleting = row[j].min(row[j + 1]) + 1;
            diagonal = row[j + 1];
            row[j + 1] = by_replacing.min(by_inserting_or_deleting);
        }
    }
    row[b.len()]
}

impl Parser<'_> {
    /// Fails, with a hint on how to convert it, unless `value` has the type `expected`. `what`
    /// describes the value in the message.
    pub(super) fn expect_type(&self, value: &Expr, expected: &Type, what: &str) -> CompileResult<()> {
        let hint = match (&value.ty, expected) {
            (have, want) if have == want => return Ok(()),
            (&Type::INT, &Type::FLOAT) => {
                "; write a decimal point, as in `1.0`, or convert the value with `float(…)`".to_owned()
            }
            (_, &Type::BOOL) if matches!(value.kind, ExprKind::Assign(None)) => {
                "; `=` assigns, so write `==` to compare".to_owned()
            }
            (Type::Basic(_, 1, 1), &Type::BOOL) => {
                "; write a comparison, such as `x > 0.0` or `a == b`".to_owned()
            }
            (Type::Basic(a, 1, have), Type::Basic(b, 1, want)) if a == b && have > want => {
                format!("; select the components that you need, as in `.{}`", &"xyzw"[..*want])
            }
            (Type::Basic(a, 1, have @ 2..), Type::Basic(b, 1, want)) if a == b => {
                format!(
                    "; add the missing components, as in `{expected}(value{})`",
                    ", 1".repeat(want - have)
                )
            }
            (Type::Basic(..), Type::Basic(..)) => format!("; convert it with `{expected}(…)`"),
            _ => String::new(),
        };
        fail!(value.span, "{what} must have type `{expected}`, but it has type `{}`{hint}", value.ty)
    }

    /// The error message for a name that is not declared, with a guess at what was meant.
    fn undeclared_message(&self, name: &str) -> String {
        const COMMON_TYPES: [&str; 8] = ["float", "bool", "vec2", "vec3", "vec4", "mat2", "mat3", "mat4"];
        let declared = self.scopes.iter().flat_map(|scope| scope.symbols.keys()).map(|known| &**known);
        let candidates = declared
            .chain(signatures::names().map(|name| name as &str))
            .chain(COMMON_TYPES)
            .filter(|known| known.len().abs_diff(name.len()) <= 2 && name.len() < 64);
        let likely = candidates
            .map(|known| (edit_distance(name, known), known))
            .min()
            .filter(|&(distance, known)| distance <= name.len() / 3 && known != name);
        match (name, likely) {
            ("gl_FragColor", _) if self.unit.stage == ShaderStage::Fragment => {
                "GLSL ES 3.00 does not have `gl_FragColor`; declare an output such as `out vec4 color;` \
                 and write to that instead"
                    .to_owned()
            }
            ("gl_FragColor" | "gl_FragCoord" | "gl_Position", _) => {
                format!(
                    "`{name}` is only available in the other shader stage; are the vertex and fragment \
                     shaders swapped?"
                )
            }
            ("texture2D" | "textureCube", _) => {
                format!("GLSL ES 3.00 does not have `{name}`; write `texture` instead")
            }
            _ if signatures::names().any(|known| known == name) || Type::named(name).is_some() => {
                format!("`{name}` is not available in this shader stage or in this version of GLSL")
            }
            (_, Some((_, known))) => format!("`{name}` is not declared; did you mean `{known}`?"),
            _ if name.starts_with("u_") => {
                format!("`{name}` is not declared; declare it as a `uniform` above `main`")
            }
            _ => format!("`{name}` is not declared; check its spelling, or declare it before it is used"),
        }
    }

    /// Records that the code needs an extension of GLSL ES 1.00, and fails if it is not enabled.
    fn use_extension(&mut self, extension: &'static str, span: Span, what: &str) -> CompileResult<()> {
        // three.js and Shadertoy enable extensions automatically.
        if self.language.is_lenient
            && self.language.extensions().any(|name| name == extension)
            && self.unit.enabled_extensions.iter().all(|known| known.0 != extension)
        {
            self.unit.enabled_extensions.push((extension, span));
        }
        if !self.is_es300() {
            self.unit.needed_extensions.push((extension, span));
            let is_on = self.unit.enabled_extensions.iter().any(|(name, _)| *name == extension)
                || self.language.is_portability_check;
            require!(
                self.language.extensions().any(|name| name == extension),
                span,
                "{what} needs the extension `{extension}`, which this device does not support"
            );
            require!(
                is_on,
                span,
                "{what} needs an extension; add `#extension {extension} : enable` at the top of the \
                 shader"
            );
        }
        Ok(())
    }

    pub(super) fn variable(&mut self, span: Span, name: &str) -> CompileResult<Expr> {
        match self.lookup(name) {
            Some(&Symbol::Variable(id)) => self.use_variable(id, span),
            Some(Symbol::Functions(_)) => fail!(span, "`{name}` is a function; call it with `{name}(…)`"),
            Some(_) => fail!(span, "`{name}` is not a variable"),
            None => fail!(span, "{}", self.undeclared_message(name)),
        }
    }

    pub(super) fn use_variable(&mut self, id: VariableId, span: Span) -> CompileResult<Expr> {
        if self.unit.variables[id].name == "gl_FragDepthEXT" {
            self.use_extension("GL_EXT_frag_depth", span, "`gl_FragDepthEXT`")?;
        }
        let variable = &mut self.unit.variables[id];
        variable.first_use.get_or_insert(span);
        let kind = variable.value.clone().map_or(ExprKind::Variable(id), ExprKind::Constant);
        let expr = Expr::new(span, kind, variable.ty.clone(), Vec::new())?;
        Ok(Expr { precision: variable.qualifiers.precision, is_constant: variable.value.is_some(), ..expr })
    }

    /// Checks that `target` is an l-value (something that can be assigned to), and records the write.
    fn check_lvalue(&mut self, target: &Expr) -> CompileResult<()> {
        require!(!target.ty.contains_sampler(), target.span, "a sampler cannot be changed");
        match &target.kind {
            ExprKind::Variable(id) => {
                let variable = &self.unit.variables[*id];
                let reason = match (variable.qualifiers.storage, variable.is_global) {
                    (Storage::Const, _) => "it is `const`",
                    (Storage::Uniform, _) => {
                        "uniforms are read-only; copy it to a local variable and change the copy"
                    }
                    (Storage::In, true) => {
                        "inputs are read-only; copy it to a local variable and change the copy"
                    }
                    _ => {
                        self.unit.effects.push(Effect::Writes(*id));
                        return Ok(());
                    }
                };
                fail!(target.span, "`{}` cannot be changed because {reason}", variable.name)
            }
            ExprKind::Swizzle(components)
                if (1..components.len()).any(|k| components[..k].contains(&components[k])) =>
            {
                fail!(target.span, "this swizzle names the same component twice, so it cannot be assigned to")
            }
            ExprKind::Swizzle(_) | ExprKind::Field(_) | ExprKind::Index => {
                self.check_lvalue(&target.operands[0])
            }
            ExprKind::Constant(_) => fail!(target.span, "a constant cannot be changed"),
            _ => fail!(target.span, "only a variable or a part of a variable can be assigned to"),
        }
    }

    pub(super) fn index(&mut self, span: Span, base: Expr, index: Expr) -> CompileResult<Expr> {
        let Some((ty, length)) = base.ty.indexed() else {
            fail!(span, "a value of type `{}` cannot be indexed", base.ty)
        };
        require!(
            matches!(index.ty, Type::Basic(Scalar::Int | Scalar::Uint, 1, 1)),
            index.span,
            "an index must be an integer, but this has type `{}`; convert it with `int(…)`",
            index.ty
        );
        let variable =
            if let ExprKind::Variable(id) = base.kind { Some(&self.unit.variables[id]) } else { None };
        let is_block = variable.is_some_and(
            |variable| matches!(&ty, Type::Struct(block) if Some(&block.name) == variable.block.as_ref()),
        );
        let is_output = variable
            .is_some_and(|variable| variable.is_global && variable.qualifiers.storage == Storage::Out)
            && base.ty.is_array()
            && self.unit.stage == ShaderStage::Fragment;
        if index.is_constant {
            let value = self.evaluate(&index)?[0] as i32;
            if value > 0 && variable.is_some_and(|variable| variable.name == "gl_FragData") {
                self.use_extension("GL_EXT_draw_buffers", index.span, "writing more than one colour")?;
            }
            require!(
                (value as usize) < length,
                index.span,
                "the index {value} is out of range for the type `{}`, whose indices run from 0 to {}",
                base.ty,
                length - 1
            );
        } else if self.is_es300() && !self.language.is_lenient {
            require!(
                !ty.contains_sampler() && !is_block && !is_output,
                index.span,
                "an array of samplers, uniform blocks or outputs can only be indexed by a constant"
            );
        }
        Ok(Expr { precision: base.precision, ..Expr::new(span, ExprKind::Index, ty, vec![base, index])? })
    }

    /// Checks `base.name`, which is a field of a struct or a swizzle of a vector.
    pub(super) fn select(&self, span: Span, base: Expr, name: &str) -> CompileResult<Expr> {
        match base.ty.clone() {
            Type::Struct(definition) => {
                let Some(index) = definition.fields.iter().position(|field| field.name == name) else {
                    fail!(span, "the struct `{}` has no field named `{name}`", base.ty)
                };
                let field = &definition.fields[index];
                let start: usize = definition.fields[..index].iter().map(|field| field.ty.size()).sum();
                Ok(Expr {
                    precision: field.precision,
                    ..Expr::new(
                        span,
                        ExprKind::Field(start..start + field.ty.size()),
                        field.ty.clone(),
                        vec![base],
                    )?
                })
            }
            Type::Basic(scalar, 1, rows @ 2..) => {
                let within = |letters: &str| {
                    name.chars().map(|letter| letters[..rows].find(letter)).collect::<Option<Vec<usize>>>()
                };
                let Some(components) = ["xyzw", "rgba", "stpq"]
                    .into_iter()
                    .find_map(within)
                    .filter(|components| components.len() <= 4)
                else {
                    fail!(
                        span,
                        "`.{name}` is not a valid swizzle for the type `{}`; use up to four letters, \
                         either all from `{}` or all from `{}`",
                        base.ty,
                        &"xyzw"[..rows],
                        &"rgba"[..rows]
                    )
                };
                Expr::new(
                    span,
                    ExprKind::Swizzle(components.clone()),
                    Type::Basic(scalar, 1, components.len()),
                    vec![base],
                )
            }
            other => fail!(
                span,
                "`.{name}` cannot be used on a value of type `{other}`; only vectors and structs have \
                 named parts"
            ),
        }
    }

    pub(super) fn length(&self, span: Span, array: Expr) -> CompileResult<Expr> {
        self.require_es300(span, "`.length()`")?;
        let Type::Array(_, length) = array.ty else {
            fail!(span, "only an array has `.length()`; for the length of a vector, write `length(v)`")
        };
        let length = Expr::literal(span, Type::INT, length as u32);
        let mut has_effects = false;
        array.walk(&mut |part| {
            has_effects |= matches!(
                part.kind,
                ExprKind::Assign(_) | ExprKind::IncrementOrDecrement(..) | ExprKind::Call(_)
            )
        });
        // The length is a constant, but the side effects of the array expression must still happen.
        if has_effects {
            Expr::new(span, ExprKind::Sequence, Type::INT, vec![array, length])
        } else {
            Ok(length)
        }
    }
}
