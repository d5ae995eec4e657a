//! The types of operators.

use crate::glsl::diagnostic::{Checked, Span, fail, require};
use crate::glsl::parse::Parser;
use crate::glsl::tree::{Expr, ExprKind};
use crate::glsl::types::Scalar::{Bool, Float, Int, Uint};
use crate::glsl::types::Type;

fn result_of(operator: &str, left: &Type, right: &Type) -> Option<Type> {
    if matches!(operator, "==" | "!=") {
        return (left == right && left.size() > 0 && !left.holds_sampler()).then_some(Type::BOOL);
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
        _ if left.size() == 1 => Some(right.clone()),
        _ if right.size() == 1 => Some(left.clone()),
        "*" if left.is_matrix() => (a_columns == b_rows).then_some(Type::Basic(Float, b_columns, a_rows)),
        "*" if right.is_matrix() => (a_rows == b_rows).then_some(Type::Basic(Float, 1, b_columns)),
        _ => (left == right).then(|| left.clone()),
    }
}

impl Parser<'_> {
    fn operation(&self, span: Span, operator: &str, left: &Type, right: &Type) -> Checked<Type> {
        let hint = match (left.scalar(), right.scalar()) {
            (Some(Float), _) if operator == "%" => "; for floats, write `mod(a, b)`",
            (Some(Float), Some(Int)) | (Some(Int), Some(Float)) => {
                "; GLSL does not mix int and float, so write 2.0 for 2, or convert with float(…)"
            }
            (Some(_), Some(_)) if operator.starts_with(['<', '>']) && left == right => {
                "; for vectors, there are `lessThan` and `greaterThan`"
            }
            _ => "",
        };
        let Some(ty) = result_of(operator, left, right) else {
            fail!(span, "`{operator}` cannot combine {left} and {right}{hint}")
        };
        if matches!(operator, "%" | "<<" | ">>" | "&" | "|" | "^") || left.holds(&Type::is_array) {
            self.needs_300(span, &format!("`{operator}` for {left}"))?;
        }
        Ok(ty)
    }

    pub(crate) fn binary(
        &self,
        span: Span,
        operator: &'static str,
        left: Expr,
        right: Expr,
    ) -> Checked<Expr> {
        Expr::new(
            span,
            ExprKind::Binary(operator),
            self.operation(span, operator, &left.ty, &right.ty)?,
            vec![left, right],
        )
    }

    pub(crate) fn unary(&self, span: Span, operator: &'static str, operand: Expr) -> Checked<Expr> {
        let suits = match operator {
            "!" => operand.ty == Type::BOOL,
            "~" => self.needs_300(span, "`~`").map(|()| matches!(operand.ty.scalar(), Some(Int | Uint)))?,
            _ => matches!(operand.ty.scalar(), Some(Float | Int | Uint)),
        };
        require!(suits, span, "`{operator}` does not apply to {}", operand.ty);
        Expr::new(span, ExprKind::Unary(operator), operand.ty.clone(), vec![operand])
    }

    pub(crate) fn step(
        &mut self,
        span: Span,
        operator: &'static str,
        is_prefix: bool,
        target: Expr,
    ) -> Checked<Expr> {
        require!(
            matches!(target.ty.scalar(), Some(Float | Int | Uint)),
            span,
            "`{operator}` does not apply to {}",
            target.ty
        );
        self.write_to(&target)?;
        Expr::new(span, ExprKind::Step(&operator[..1], is_prefix), target.ty.clone(), vec![target])
    }

    pub(crate) fn assign(
        &mut self,
        span: Span,
        operator: Option<&'static str>,
        target: Expr,
        value: Expr,
    ) -> Checked<Expr> {
        self.write_to(&target)?;
        if target.ty.holds(&Type::is_array) {
            self.needs_300(span, "assignment of whole arrays")?;
        }
        match operator {
            Some(operator) => {
                let ty = self.operation(span, operator, &target.ty, &value.ty)?;
                require!(
                    ty == target.ty,
                    span,
                    "`{operator}=` gives a {ty} here, which does not fit in a {}",
                    target.ty
                );
            }
            None => self.expect_type(&value, &target.ty, "the value")?,
        }
        Expr::new(span, ExprKind::Assign(operator), target.ty.clone(), vec![target, value])
    }

    pub(crate) fn choose(&self, span: Span, operands: [Expr; 3]) -> Checked<Expr> {
        let [condition, then, otherwise] = &operands;
        self.expect_type(condition, &Type::BOOL, "a condition")?;
        self.expect_type(otherwise, &then.ty, "the second choice, like the first,")?;
        require!(
            !then.ty.holds_sampler() && (self.is_300() || !then.ty.holds(&Type::is_array)),
            span,
            "`?:` cannot choose between values of type {}",
            then.ty
        );
        Expr::new(span, ExprKind::Choose, then.ty.clone(), operands.into())
    }

    pub(crate) fn sequence(&self, span: Span, first: Expr, second: Expr) -> Checked<Expr> {
        let (precision, sequence) =
            (second.precision, Expr::new(span, ExprKind::Sequence, second.ty.clone(), vec![first, second])?);
        Ok(Expr { precision, is_constant: sequence.is_constant && !self.is_300(), ..sequence })
    }
}
