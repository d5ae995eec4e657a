//! The typing rules of expressions. GLSL ES converts nothing by itself, so most are "the same type".

mod calls;
mod operators;
mod program;

pub(super) use program::check_whole;

use super::diagnostic::{Checked, Span, fail, require};
use super::parse::{Parser, Symbol};
use super::tree::{Effect, Expr, ExprKind, Storage, VariableId};
use super::types::{Scalar, Type};
use super::{Stage, limits, signatures};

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

    /// It is constant if its operands are, and as precise as the most precise of them.
    fn new(span: Span, kind: ExprKind, ty: Type, operands: Vec<Self>) -> Checked<Self> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        require!(
            depth < limits::EXPRESSION_DEPTH,
            span,
            "this expression is more than {} operators deep",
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

/// How many letters must change to turn one name into the other, after Levenshtein.
fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, a) in a.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, b) in b.bytes().enumerate() {
            let best = (diagonal + usize::from(!a.eq_ignore_ascii_case(&b))).min(row[j].min(row[j + 1]) + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}

impl Parser<'_> {
    pub(super) fn expect_type(&self, value: &Expr, wanted: &Type, what: &str) -> Checked<()> {
        let hint = match (&value.ty, wanted) {
            (have, want) if have == want => return Ok(()),
            (&Type::INT, &Type::FLOAT) => "; write 1.0 for 1, or convert with float(…)".to_owned(),
            (Type::Basic(_, 1, 1), &Type::BOOL) => "; compare it with something".to_owned(),
            (Type::Basic(a, 1, have), Type::Basic(b, 1, want)) if a == b && have > want => {
                format!("; pick components, as in `.{}`", &"xyzw"[..*want])
            }
            (Type::Basic(..), Type::Basic(..)) => format!("; convert it with {wanted}(…)"),
            _ => String::new(),
        };
        fail!(value.span, "{what} must be of type {wanted}, but this is of type {}{hint}", value.ty)
    }

    /// A message for a name that means nothing here.
    fn unknown(&self, name: &str) -> String {
        let declared = self.scopes.iter().flat_map(|scope| scope.symbols.keys()).map(|known| &**known);
        let candidates = declared
            .chain(signatures::names().map(|name| name as &str))
            .filter(|known| known.len().abs_diff(name.len()) <= 2 && name.len() < 64);
        let likely = candidates
            .map(|known| (edit_distance(name, known), known))
            .min()
            .filter(|&(distance, known)| distance <= name.len() / 3 && known != name);
        match (name, likely) {
            ("gl_FragColor", _) if self.unit.stage == Stage::Fragment => {
                "GLSL ES 3.00 has no `gl_FragColor`; declare `out vec4 color;` and write to that".to_owned()
            }
            ("gl_FragColor" | "gl_FragCoord" | "gl_Position", _) => {
                format!(
                    "`{name}` belongs to the other stage; are the vertex and the fragment shader swapped?"
                )
            }
            ("texture2D" | "textureCube", _) => format!("GLSL ES 3.00 calls `{name}` just `texture`"),
            _ if signatures::names().any(|known| known == name) || Type::named(name).is_some() => {
                format!("`{name}` is not available in this stage or this version of GLSL")
            }
            (_, Some((_, known))) => format!("`{name}` is not declared; did you mean `{known}`?"),
            _ => format!("`{name}` is not declared; a name must be declared above its first use"),
        }
    }

    /// Notes that the code needs an extension of 1.00, and fails if that is not switched on.
    fn use_extension(&mut self, extension: &'static str, span: Span, what: &str) -> Checked<()> {
        // three.js and Shadertoy switch on what they need.
        if self.language.is_lenient
            && self.language.extensions().any(|name| name == extension)
            && self.unit.enabled.iter().all(|known| known.0 != extension)
        {
            self.unit.enabled.push((extension, span));
        }
        if !self.is_300() {
            self.unit.needed.push((extension, span));
            let is_on =
                self.unit.enabled.iter().any(|(name, _)| *name == extension) || self.language.is_checking;
            require!(
                self.language.extensions().any(|name| name == extension),
                span,
                "{what} needs the extension {extension}, which this device lacks"
            );
            require!(is_on, span, "{what} needs `#extension {extension} : enable` at the top");
        }
        Ok(())
    }

    pub(super) fn variable(&mut self, span: Span, name: &str) -> Checked<Expr> {
        match self.lookup(name) {
            Some(&Symbol::Variable(id)) => self.use_variable(id, span),
            Some(Symbol::Functions(_)) => fail!(span, "`{name}` is a function; call it with `{name}(…)`"),
            Some(_) => fail!(span, "`{name}` is not a variable"),
            None => fail!(span, "{}", self.unknown(name)),
        }
    }

    pub(super) fn use_variable(&mut self, id: VariableId, span: Span) -> Checked<Expr> {
        if self.unit.variables[id].name == "gl_FragDepthEXT" {
            self.use_extension("GL_EXT_frag_depth", span, "`gl_FragDepthEXT`")?;
        }
        let variable = &mut self.unit.variables[id];
        variable.used_at.get_or_insert(span);
        let kind = variable.value.clone().map_or(ExprKind::Variable(id), ExprKind::Constant);
        let expr = Expr::new(span, kind, variable.ty.clone(), Vec::new())?;
        Ok(Expr { precision: variable.qualifiers.precision, is_constant: variable.value.is_some(), ..expr })
    }

    /// Checks that `target` can be written, and notes that it is.
    fn write_to(&mut self, target: &Expr) -> Checked<()> {
        require!(!target.ty.holds_sampler(), target.span, "a sampler cannot be changed");
        match &target.kind {
            ExprKind::Variable(id) => {
                let variable = &self.unit.variables[*id];
                let reason = match (variable.qualifiers.storage, variable.is_global) {
                    (Storage::Const, _) => "it is `const`",
                    (Storage::Uniform, _) => "it is a uniform; copy it to a variable first",
                    (Storage::In, true) => "it is an input; copy it to a variable first",
                    _ => {
                        self.unit.effects.push(Effect::Writes(*id));
                        return Ok(());
                    }
                };
                fail!(target.span, "`{}` cannot be changed: {reason}", variable.name)
            }
            ExprKind::Swizzle(picks) if (1..picks.len()).any(|k| picks[..k].contains(&picks[k])) => {
                fail!(target.span, "this names a component twice, so it cannot be assigned to")
            }
            ExprKind::Swizzle(_) | ExprKind::Field(_) | ExprKind::Index => self.write_to(&target.operands[0]),
            ExprKind::Constant(_) => fail!(target.span, "a constant cannot be changed"),
            _ => fail!(target.span, "only a variable, or a part of one, can be assigned to"),
        }
    }

    pub(super) fn index(&mut self, span: Span, whole: Expr, index: Expr) -> Checked<Expr> {
        let Some((ty, length)) = whole.ty.indexed() else { fail!(span, "a {} cannot be indexed", whole.ty) };
        require!(
            matches!(index.ty, Type::Basic(Scalar::Int | Scalar::Uint, 1, 1)),
            index.span,
            "an index must be an integer, and this is of type {}",
            index.ty
        );
        let variable =
            if let ExprKind::Variable(id) = whole.kind { Some(&self.unit.variables[id]) } else { None };
        let is_block = variable.is_some_and(
            |variable| matches!(&ty, Type::Struct(block) if Some(&block.name) == variable.block.as_ref()),
        );
        let is_output = variable
            .is_some_and(|variable| variable.is_global && variable.qualifiers.storage == Storage::Out)
            && whole.ty.is_array()
            && self.unit.stage == Stage::Fragment;
        if index.is_constant {
            let value = self.evaluate(&index)?[0] as i32;
            if value > 0 && variable.is_some_and(|variable| variable.name == "gl_FragData") {
                self.use_extension("GL_EXT_draw_buffers", index.span, "a second colour")?;
            }
            require!(
                (value as usize) < length,
                index.span,
                "the index {value} is outside this {}, which runs from 0 to {}",
                whole.ty,
                length - 1
            );
        } else if self.is_300() && !self.language.is_lenient {
            require!(
                !ty.holds_sampler() && !is_block && !is_output,
                index.span,
                "samplers, uniform blocks and outputs must be indexed by a constant"
            );
        }
        Ok(Expr { precision: whole.precision, ..Expr::new(span, ExprKind::Index, ty, vec![whole, index])? })
    }

    /// A field, or a swizzle.
    pub(super) fn select(&self, span: Span, whole: Expr, name: &str) -> Checked<Expr> {
        match whole.ty.clone() {
            Type::Struct(definition) => {
                let Some(index) = definition.fields.iter().position(|field| field.name == name) else {
                    fail!(span, "`{}` has no field `{name}`", whole.ty)
                };
                let (field, start) = (
                    &definition.fields[index],
                    definition.fields[..index].iter().map(|field| field.ty.size()).sum::<usize>(),
                );
                Ok(Expr {
                    precision: field.precision,
                    ..Expr::new(
                        span,
                        ExprKind::Field(start..start + field.ty.size()),
                        field.ty.clone(),
                        vec![whole],
                    )?
                })
            }
            Type::Basic(scalar, 1, rows @ 2..) => {
                let within = |letters: &str| {
                    name.chars().map(|letter| letters[..rows].find(letter)).collect::<Option<Vec<usize>>>()
                };
                let Some(picks) =
                    ["xyzw", "rgba", "stpq"].into_iter().find_map(within).filter(|picks| picks.len() <= 4)
                else {
                    fail!(
                        span,
                        "a {} has no `.{name}`; pick up to four of `{}`, or of `{}`",
                        whole.ty,
                        &"xyzw"[..rows],
                        &"rgba"[..rows]
                    )
                };
                Expr::new(
                    span,
                    ExprKind::Swizzle(picks.clone()),
                    Type::Basic(scalar, 1, picks.len()),
                    vec![whole],
                )
            }
            other => fail!(span, "a {other} has no `.{name}`"),
        }
    }

    pub(super) fn length(&self, span: Span, array: Expr) -> Checked<Expr> {
        self.needs_300(span, "`.length()`")?;
        let Type::Array(_, length) = array.ty else {
            fail!(span, "only an array has `.length()`; for a vector, write `length(v)`")
        };
        let (length, mut has_effects) = (Expr::literal(span, Type::INT, length as u32), false);
        array.walk(&mut |part| {
            has_effects |= matches!(part.kind, ExprKind::Assign(_) | ExprKind::Step(..) | ExprKind::Call(_))
        });
        if has_effects {
            Expr::new(span, ExprKind::Sequence, Type::INT, vec![array, length])
        } else {
            Ok(length)
        }
    }
}
