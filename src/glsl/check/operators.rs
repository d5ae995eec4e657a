//! The typing rules of the operators.

use crate::glsl::ast::{Expr, ExprKind};
use crate::glsl::diagnostic::{CompileResult, Span, fail, require};
use crate::glsl::parse::Parser;
use crate::glsl::types::Scalar::{Bool, Float, Int, Uint};
use crate::glsl::types::Type;

/// The type of `left operator right`, or `None` if the operator does not accept these types.
fn result_type(operator: &str, left: &Type, right: &Type) -> Option<Type> {
    if matches!(operator, "==" | "!=") {
        return (left == right && left.size() > 0 && !left.contains_sampler()).then_some(Type::BOOL);
    }
    let (&Type::Basic(a, a_columns, a_rows), &Type::Basic(b, b_columns, b_rows)) = (left, right) else {
        return None;
    };
    let are_integers = matches!((a, b), (Int | Uint, Int | Uint));
    match operator {
        "&&" | "||" | "^^" => (*left == Type::BOOL && left == right).then_some(Type::BOOL),
        _ if a == Bool => None,
        "<" | ">" | "<=" | ">=" => (left == right && left.size() == 1).then_some(Type::BOOL),
        "<<" | ">>" => (are_integers && (b_rows == 1 || a_rows == b_rows)).then(|| left.clone()),
        _ if a != b || matches!(operator, "%" | "&" | "|" | "^") && !are_integers => None,
        // A scalar is applied to every component of the other operand.
        _ if left.size() == 1 => Some(right.clone()),
        _ if right.size() == 1 => Some(left.clone()),
        // With a matrix, `*` is the product of linear algebra, so the inner dimensions must agree.
        "*" if left.is_matrix() => (a_columns == b_rows).then_some(Type::Basic(Float, b_columns, a_rows)),
        "*" if right.is_matrix() => (a_rows == b_rows).then_some(Type::Basic(Float, 1, b_columns)),
        _ => (left == right).then(|| left.clone()),
    }
}

impl Parser<'_> {
    /// Like [`result_type`], but with an error message for types that do not fit.
    fn binary_type(&self, span: Span, operator: &str, left: &Type, right: &Type) -> CompileResult<Type> {
        let hint = match (left.scalar(), right.scalar()) {
            (Some(Float), _) if operator == "%" => "; for floats, write `mod(a, b)`",
            (Some(Float), _) if operator == "^" => "; to raise to a power, write `pow(a, b)`",
            (Some(Float), Some(Int)) | (Some(Int), Some(Float)) => {
                "; GLSL does not mix integers and floats, so write `2.0` instead of `2`, or convert with \
                 `float(…)`"
            }
            (Some(_), Some(_)) if operator.starts_with(['<', '>']) && left == right => {
                "; to compare vectors, use `lessThan` or `greaterThan`"
            }
            _ => "",
        };
        let Some(ty) = result_type(operator, left, right) else {
            fail!(span, "`{operator}` cannot be applied to the types `{left}` and `{right}`{hint}")
        };
        if matches!(operator, "%" | "<<" | ">>" | "&" | "|" | "^") || left.contains(&Type::is_array) {
            self.require_es300(span, &format!("the operator `{operator}` on the type `{left}`"))?;
        }
        Ok(ty)
    }

    pub(crate) fn binary(
        &self,
        span: Span,
        operator: &'static str,
        left: Expr,
        right: Expr,
    ) -> CompileResult<Expr> {
        Expr::new(
            span,
            ExprKind::Binary(operator),
            self.binary_type(span, operator, &left.ty, &right.ty)?,
            vec![left, right],
        )
    }

    pub(crate) fn unary(&self, span: Span, operator: &'static str, operand: Expr) -> CompileResult<Expr> {
        let is_valid = match operator {
            "!" => operand.ty == Type::BOOL,
            "~" => {
                self.require_es300(span, "the operator `~`")?;
                matches!(operand.ty.scalar(), Some(Int | Uint))
            }
            _ => matches!(operand.ty.scalar(), Some(Float | Int | Uint)),
        };
        require!(is_valid, span, "`{operator}` cannot be applied to a value of type `{}`", operand.ty);
        Expr::new(span, ExprKind::Unary(operator), operand.ty.clone(), vec![operand])
    }

    pub(crate) fn increment_or_decrement(
        &mut self,
        span: Span,
        operator: &'static str,
        is_prefix: bool,
        target: Expr,
    ) -> CompileResult<Expr> {
        require!(
            matches!(target.ty.scalar(), Some(Float | Int | Uint)),
            span,
            "`{operator}` cannot be applied to a value of type `{}`",
            target.ty
        );
        self.check_lvalue(&target)?;
        Expr::new(
            span,
            ExprKind::IncrementOrDecrement(&operator[..1], is_prefix),
            target.ty.clone(),
            vec![target],
        )
    }

    pub(crate) fn assign(
        &mut self,
        span: Span,
        operator: Option<&'static str>,
        target: Expr,
        value: Expr,
    ) -> CompileResult<Expr> {
        self.check_lvalue(&target)?;
        if target.ty.contains(&Type::is_array) {
            self.require_es300(span, "assignment of whole arrays")?;
        }
        match operator {
            Some(operator) => {
                let ty = self.binary_type(span, operator, &target.ty, &value.ty)?;
                require!(
                    ty == target.ty,
                    span,
                    "the result of this `{operator}=` has type `{ty}`, so it cannot be stored in a \
                     variable of type `{}`",
                    target.ty
                );
            }
            None => self.expect_type(&value, &target.ty, "the assigned value")?,
        }
        Expr::new(span, ExprKind::Assign(operator), target.ty.clone(), vec![target, value])
    }

    pub(crate) fn conditional_operator(&self, span: Span, operands: [Expr; 3]) -> CompileResult<Expr> {
        let [condition, then, otherwise] = &operands;
        self.expect_type(condition, &Type::BOOL, "a condition")?;
        self.expect_type(otherwise, &then.ty, "the value after `:`, like the one before it,")?;
        require!(
            !then.ty.contains_sampler() && (self.is_es300() || !then.ty.contains(&Type::is_array)),
            span,
            "`?:` cannot choose between values of type `{}`; use an `if` instead",
            then.ty
        );
        Expr::new(span, ExprKind::Conditional, then.ty.clone(), operands.into())
    }

    /// Checks the comma operator.
    pub(crate) fn sequence(&self, span: Span, first: Expr, second: Expr) -> CompileResult<Expr> {
        let precision = second.precision;
        let sequence = Expr::new(span, ExprKind::Sequence, second.ty.clone(), vec![first, second])?;
        Ok(Expr { precision, is_constant: sequence.is_constant && !self.is_es300(), ..sequence })
    }
}
