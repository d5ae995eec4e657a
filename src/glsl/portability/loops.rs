//! WebGL 1's restrictions on loops and indices: GLSL ES 1.00, appendix A.4 and A.5. They let a
//! compiler unroll every loop, for hardware that has neither loops nor indexed registers.

use crate::glsl::tree::{Expr, ExprKind, Loop, Stmt, Storage, Unit, VariableId};
use crate::glsl::types::Type;
use crate::glsl::{Span, Stage};

/// The rule, the place and the message of each breach.
pub(super) fn check(unit: &Unit) -> Vec<(&'static str, Span, &'static str)> {
    let (mut statements, mut breaches, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    for body in unit.functions.iter().flat_map(|function| &function.body) {
        body.walk(&mut |statement| statements.push(statement));
    }
    for statement in &statements {
        if let Stmt::Loop(looped) = statement {
            indices.extend(index_of(looped).map(|(index, _)| index));
            breaches.extend(check_loop(unit, looped).err().map(|(span, message)| ("loop", span, message)));
        }
    }
    for expression in statements.iter().flat_map(|statement| statement.expressions()) {
        expression.walk(&mut |expr| {
            if let (ExprKind::Index, [array, index]) = (&expr.kind, &expr.operands[..]) {
                let is_uniform =
                    root(array).is_some_and(|id| unit.variables[id].qualifiers.storage == Storage::Uniform);
                let is_free = unit.stage == Stage::Vertex && is_uniform && !array.ty.holds_sampler();
                if !is_free && !is_unrollable(index, &indices) {
                    breaches.push((
                        "index",
                        index.span,
                        "in WebGL 1 this index must be made of constants and loop indices",
                    ));
                }
            }
        });
    }
    breaches
}

fn index_of(looped: &Loop) -> Option<(VariableId, Option<&Expr>)> {
    let mut declared = Vec::new();
    looped.init.walk(&mut |statement| {
        if let Stmt::Declare(id, value) = statement {
            declared.push((*id, value.as_ref()));
        }
    });
    declared.pop().filter(|_| declared.is_empty())
}

fn check_loop(unit: &Unit, looped: &Loop) -> Result<(), (Span, &'static str)> {
    let require =
        |holds: bool, span: Span, message: &'static str| if holds { Ok(()) } else { Err((span, message)) };
    require(
        looped.keyword == "for",
        looped.span,
        "WebGL 1 has only `for` loops; count to a constant, and `break` out",
    )?;
    let is_proper = |&(id, start): &(VariableId, Option<&Expr>)| {
        [Type::INT, Type::FLOAT].contains(&unit.variables[id].ty)
            && start.is_some_and(|start| start.is_constant)
    };
    let (index, _) = index_of(looped)
        .filter(is_proper)
        .ok_or((looped.span, "in WebGL 1 a loop must declare one int or float, starting at a constant"))?;
    let has_constant = |expr: &Expr| {
        matches!(expr.operands[0].kind, ExprKind::Variable(id) if id == index)
            && expr.operands[1..].iter().all(|other| other.is_constant)
    };
    let test = looped.test.as_ref().map(|test| &test.1);
    require(
        test.is_some_and(|test| {
            matches!(test.kind, ExprKind::Binary("<" | "<=" | ">" | ">=" | "==" | "!=")) && has_constant(test)
        }),
        test.map_or(looped.span, |test| test.span),
        "in WebGL 1 a loop must compare its index with a constant; `break` out for an earlier end",
    )?;
    require(
        looped.step.as_ref().is_some_and(|step| {
            matches!(step.kind, ExprKind::Step(..) | ExprKind::Assign(Some("+" | "-"))) && has_constant(step)
        }),
        looped.step.as_ref().map_or(looped.span, |step| step.span),
        "in WebGL 1 a loop must step by ++, --, or += or -= a constant",
    )?;
    let mut written = None;
    looped.body.walk(&mut |statement| {
        for expression in statement.expressions() {
            expression.walk(&mut |expr| written = written.or(writes(unit, expr, index).then_some(expr.span)));
        }
    });
    written.map_or(Ok(()), |span| Err((span, "in WebGL 1 the body of a loop must not change its index")))
}

fn writes(unit: &Unit, expr: &Expr, variable: VariableId) -> bool {
    match expr.kind {
        ExprKind::Assign(_) | ExprKind::Step(..) => root(&expr.operands[0]) == Some(variable),
        ExprKind::Call(function) => {
            expr.operands.iter().zip(&unit.functions[function].parameters).any(|(argument, &parameter)| {
                root(argument) == Some(variable)
                    && matches!(unit.variables[parameter].qualifiers.storage, Storage::Out | Storage::InOut)
            })
        }
        _ => false,
    }
}

/// The variable that an expression is, or is a part of.
fn root(expr: &Expr) -> Option<VariableId> {
    match expr.kind {
        ExprKind::Variable(id) => Some(id),
        ExprKind::Index | ExprKind::Field(_) | ExprKind::Swizzle(_) => root(&expr.operands[0]),
        _ => None,
    }
}

/// What the specification calls a constant-index-expression.
fn is_unrollable(expr: &Expr, indices: &[VariableId]) -> bool {
    match expr.kind {
        _ if expr.is_constant => true,
        ExprKind::Variable(id) => indices.contains(&id),
        ExprKind::Call(_) | ExprKind::Assign(_) | ExprKind::Step(..) => false,
        _ => expr.operands.iter().all(|operand| is_unrollable(operand, indices)),
    }
}
