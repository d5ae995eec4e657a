//! WebGL 1's restrictions on loops and indices, from appendix A of the GLSL ES 1.00 specification,
//! sections 4 and 5. They let a compiler unroll every loop, for hardware that can neither loop nor
//! index its registers.

use crate::glsl::ast::{Expr, ExprKind, Loop, Stmt, Storage, TranslationUnit, VariableId};
use crate::glsl::types::Type;
use crate::glsl::{ShaderStage, Span};

/// A place where a shader breaks one of the restrictions.
pub(super) struct Violation {
    pub rule: &'static str,
    pub span: Span,
    pub message: &'static str,
}

/// Finds the loops and the indices that WebGL 1 does not allow.
pub(super) fn check(unit: &TranslationUnit) -> Vec<Violation> {
    let mut statements = Vec::new();
    let mut violations = Vec::new();
    let mut indices = Vec::new();
    for body in unit.functions.iter().flat_map(|function| &function.body) {
        body.walk(&mut |statement| statements.push(statement));
    }
    for statement in &statements {
        if let Stmt::Loop(loop_node) = statement {
            if let Some((index, _)) = index_of(loop_node) {
                indices.push(index);
            }
            if let Err((span, message)) = check_loop(unit, loop_node) {
                violations.push(Violation { rule: "loop", span, message });
            }
        }
    }
    for expression in statements.iter().flat_map(|statement| statement.expressions()) {
        expression.walk(&mut |expr| {
            if let (ExprKind::Index, [array, index]) = (&expr.kind, &expr.operands[..]) {
                let is_uniform = base_variable(array)
                    .is_some_and(|id| unit.variables[id].qualifiers.storage == Storage::Uniform);
                // A vertex shader may index a uniform array with any expression, unless it is an array
                // of samplers.
                let is_unrestricted =
                    unit.stage == ShaderStage::Vertex && is_uniform && !array.ty.contains_sampler();
                if !is_unrestricted && !is_constant_index_expression(index, &indices) {
                    let message =
                        "in WebGL 1, this index may only contain constants and the indices of `for` loops";
                    violations.push(Violation { rule: "index", span: index.span, message });
                }
            }
        });
    }
    violations
}

/// The loop index and its initial value, if the loop declares exactly one variable.
fn index_of(loop_node: &Loop) -> Option<(VariableId, Option<&Expr>)> {
    let mut declared = Vec::new();
    loop_node.init.walk(&mut |statement| {
        if let Stmt::Declare(id, value) = statement {
            declared.push((*id, value.as_ref()));
        }
    });
    declared.pop().filter(|_| declared.is_empty())
}

/// Checks that a loop has the form `for (int i = constant; i < constant; i += constant)`.
fn check_loop(unit: &TranslationUnit, loop_node: &Loop) -> Result<(), (Span, &'static str)> {
    let require =
        |holds: bool, span: Span, message: &'static str| if holds { Ok(()) } else { Err((span, message)) };
    require(
        loop_node.keyword == "for",
        loop_node.span,
        "WebGL 1 only allows `for` loops; count up to a constant, and use `break` to stop early",
    )?;
    let is_valid_index = |&(id, start): &(VariableId, Option<&Expr>)| {
        [Type::INT, Type::FLOAT].contains(&unit.variables[id].ty)
            && start.is_some_and(|start| start.is_constant)
    };
    let (index, _) = index_of(loop_node).filter(is_valid_index).ok_or((
        loop_node.span,
        "in WebGL 1, a `for` loop must declare one `int` or `float` index that starts at a constant, as \
         in `int i = 0`",
    ))?;
    let has_constant = |expr: &Expr| {
        matches!(expr.operands[0].kind, ExprKind::Variable(id) if id == index)
            && expr.operands[1..].iter().all(|other| other.is_constant)
    };
    let condition = loop_node.condition.as_ref().map(|condition| &condition.1);
    require(
        condition.is_some_and(|condition| {
            matches!(condition.kind, ExprKind::Binary("<" | "<=" | ">" | ">=" | "==" | "!="))
                && has_constant(condition)
        }),
        condition.map_or(loop_node.span, |condition| condition.span),
        "in WebGL 1, a `for` loop must compare its index with a constant, as in `i < 10`; use `break` to \
         stop early",
    )?;
    require(
        loop_node.step.as_ref().is_some_and(|step| {
            matches!(step.kind, ExprKind::IncrementOrDecrement(..) | ExprKind::Assign(Some("+" | "-")))
                && has_constant(step)
        }),
        loop_node.step.as_ref().map_or(loop_node.span, |step| step.span),
        "in WebGL 1, a `for` loop must change its index by a constant, as in `i++`, `i--`, `i += 2` or `i \
         -= 2`",
    )?;
    let mut written = None;
    loop_node.body.walk(&mut |statement| {
        for expression in statement.expressions() {
            expression.walk(&mut |expr| written = written.or(writes(unit, expr, index).then_some(expr.span)));
        }
    });
    written
        .map_or(Ok(()), |span| Err((span, "in WebGL 1, the body of a loop must not change the loop's index")))
}

/// Whether `expr` itself assigns to `variable`, or passes it to an `out` or `inout` parameter.
fn writes(unit: &TranslationUnit, expr: &Expr, variable: VariableId) -> bool {
    match expr.kind {
        ExprKind::Assign(_) | ExprKind::IncrementOrDecrement(..) => {
            base_variable(&expr.operands[0]) == Some(variable)
        }
        ExprKind::Call(function) => {
            expr.operands.iter().zip(&unit.functions[function].parameters).any(|(argument, &parameter)| {
                base_variable(argument) == Some(variable)
                    && matches!(unit.variables[parameter].qualifiers.storage, Storage::Out | Storage::InOut)
            })
        }
        _ => false,
    }
}

/// The variable that an expression refers to, such as `a` in `a[i].x`.
fn base_variable(expr: &Expr) -> Option<VariableId> {
    match expr.kind {
        ExprKind::Variable(id) => Some(id),
        ExprKind::Index | ExprKind::Field(_) | ExprKind::Swizzle(_) => base_variable(&expr.operands[0]),
        _ => None,
    }
}

/// Whether `expr` contains only constants and loop indices, so that it is constant once the loops are
/// unrolled.
fn is_constant_index_expression(expr: &Expr, indices: &[VariableId]) -> bool {
    match expr.kind {
        _ if expr.is_constant => true,
        ExprKind::Variable(id) => indices.contains(&id),
        ExprKind::Call(_) | ExprKind::Assign(_) | ExprKind::IncrementOrDecrement(..) => false,
        _ => expr.operands.iter().all(|operand| is_constant_index_expression(operand, indices)),
    }
}
