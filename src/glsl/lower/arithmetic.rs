//! Lowers GLSL's operators, conversions and basic mathematics to the few operations that the IR has.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI};

use super::Scalars;
use crate::glsl::ir::{Builder, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::types::{Scalar, Type};

/// Component `index` of a vector. A scalar stands for every component, as in `v * 2.0`.
pub(super) fn at(scalars: &[Value], index: usize) -> Value {
    scalars[index.min(scalars.len() - 1)]
}

impl Builder {
    pub(super) fn convert(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        match (from, to) {
            (Scalar::Float, Scalar::Int) => self.unary(Op::FloatToInt, value),
            (Scalar::Float, Scalar::Uint) => self.unary(Op::FloatToUint, value),
            (Scalar::Int, Scalar::Float) => self.unary(Op::IntToFloat, value),
            (Scalar::Uint, Scalar::Float) => self.unary(Op::UintToFloat, value),
            (Scalar::Bool, Scalar::Bool) => value,
            // True has all its bits set, so masking gives 1 for true and 0 for false.
            (Scalar::Bool, Scalar::Float) => self.binary_float(Op::And, value, 1.0),
            (Scalar::Bool, _) => self.binary_bits(Op::And, value, 1),
            (_, Scalar::Bool) => {
                let zero = self.const_bits(0);
                self.scalar_operator("!=", from, value, zero)
            }
            _ => value,
        }
    }

    /// Lowers a binary operator on two scalars of the type `scalar`.
    pub(super) fn scalar_operator(&mut self, operator: &str, scalar: Scalar, a: Value, b: Value) -> Value {
        let pick = |float: Op, int: Op, uint: Op| [float, int, uint, int][scalar as usize];
        let op = match operator {
            "+" => pick(Op::Add, Op::IntAdd, Op::IntAdd),
            "-" => pick(Op::Sub, Op::IntSub, Op::IntSub),
            "*" => pick(Op::Mul, Op::IntMul, Op::IntMul),
            "/" => pick(Op::Div, Op::IntDiv, Op::UintDiv),
            "<" => pick(Op::Less, Op::IntLess, Op::UintLess),
            "==" => pick(Op::Equal, Op::IntEqual, Op::IntEqual),
            "<=" if scalar == Scalar::Float => Op::LessEqual,
            "&" => Op::And,
            "|" => Op::Or,
            "^" | "^^" => Op::Xor,
            "<<" => Op::ShiftLeft,
            ">>" => pick(Op::IntShiftRight, Op::IntShiftRight, Op::UintShiftRight),
            ">" => return self.scalar_operator("<", scalar, b, a),
            ">=" => return self.scalar_operator("<=", scalar, b, a),
            "%" => {
                let quotient = self.scalar_operator("/", scalar, a, b);
                let quotient =
                    if scalar == Scalar::Float { self.unary(Op::Floor, quotient) } else { quotient };
                let whole = self.scalar_operator("*", scalar, quotient, b);
                return self.scalar_operator("-", scalar, a, whole);
            }
            // `a != b` is `!(a == b)`, and for integers `a <= b` is `!(a > b)`.
            negated => {
                let opposite = self.scalar_operator(if negated == "!=" { "==" } else { ">" }, scalar, a, b);
                return self.not(opposite);
            }
        };
        self.binary(op, a, b)
    }

    /// Lowers a binary operator on operands of any types that the type checker accepts.
    pub(super) fn binary_operator(
        &mut self,
        operator: &str,
        (a, left): (&[Value], &Type),
        (b, right): (&[Value], &Type),
    ) -> Scalars {
        match (operator, left, right) {
            ("==" | "!=", ..) => {
                let each: Scalars = left
                    .scalars()
                    .into_iter()
                    .enumerate()
                    .map(|(k, scalar)| self.scalar_operator(operator, scalar, a[k], b[k]))
                    .collect();
                vec![self.reduce(if operator == "==" { Op::And } else { Op::Or }, &each)]
            }
            // A matrix product: each entry is the dot product of a row of `a` and a column of `b`.
            ("*", _, &Type::Basic(_, columns, inner @ 2..))
                if a.len() > 1 && (left.is_matrix() || right.is_matrix()) =>
            {
                let rows = a.len() / inner;
                let row = |row: usize| a.iter().skip(row).step_by(rows).copied().collect::<Scalars>();
                (0..columns * rows)
                    .map(|index| self.dot(&row(index % rows), &b[index / rows * inner..][..inner]))
                    .collect()
            }
            _ => (0..a.len().max(b.len()))
                .map(|k| {
                    self.scalar_operator(operator, left.scalar().unwrap_or(Scalar::Float), at(a, k), at(b, k))
                })
                .collect(),
        }
    }

    /// Combines all the values with `op`, from left to right.
    pub(super) fn reduce(&mut self, op: Op, values: &[Value]) -> Value {
        values[1..].iter().fold(values[0], |sum, &value| self.binary(op, sum, value))
    }

    /// Applies `op` to each pair of components.
    pub(super) fn componentwise(&mut self, op: Op, a: &[Value], b: &[Value]) -> Scalars {
        (0..a.len().max(b.len())).map(|k| self.binary(op, at(a, k), at(b, k))).collect()
    }

    pub(super) fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        let products = self.componentwise(Op::Mul, a, b);
        self.reduce(Op::Add, &products)
    }

    pub(super) fn length(&mut self, vector: &[Value]) -> Value {
        let squared = self.dot(vector, vector);
        if vector.len() == 1 { self.abs(vector[0]) } else { self.unary(Op::Sqrt, squared) }
    }

    /// Clears the sign bit.
    pub(super) fn abs(&mut self, value: Value) -> Value {
        self.binary_bits(Op::And, value, u32::MAX >> 1)
    }

    /// Gives `magnitude`, which must not be negative, the sign of `sign_source`.
    pub(super) fn copy_sign(&mut self, magnitude: Value, sign_source: Value) -> Value {
        let sign = self.binary_float(Op::And, sign_source, -0.0);
        self.binary(Op::Xor, magnitude, sign)
    }

    /// The operation `a op b`, where `a` is a constant float.
    pub(super) fn float_binary(&mut self, a: f32, op: Op, b: Value) -> Value {
        let a = self.const_float(a);
        self.binary(op, a, b)
    }

    /// The maximum of two values if `is_max` is set, and otherwise their minimum.
    pub(super) fn min_or_max(&mut self, scalar: Scalar, is_max: bool, a: Value, b: Value) -> Value {
        if scalar == Scalar::Float {
            return self.binary(if is_max { Op::Max } else { Op::Min }, a, b);
        }
        let takes_b = self.scalar_operator(if is_max { "<" } else { ">" }, scalar, a, b);
        self.select(takes_b, b, a)
    }

    pub(super) fn clamp(&mut self, scalar: Scalar, value: Value, low: Value, high: Value) -> Value {
        let raised = self.min_or_max(scalar, true, value, low);
        self.min_or_max(scalar, false, raised, high)
    }

    pub(super) fn exp(&mut self, x: Value) -> Value {
        let scaled = self.binary_float(Op::Mul, x, LOG2_E);
        self.unary(Op::Exp2, scaled)
    }

    pub(super) fn log(&mut self, x: Value) -> Value {
        let binary = self.unary(Op::Log2, x);
        self.binary_float(Op::Mul, binary, LN_2)
    }

    /// The angle of the point (x, y), by range reduction and a Taylor series.
    ///
    /// By symmetry it is enough to find atan t for 0 ≤ t ≤ 1. The identity atan t = π/4 + atan((t - 1)
    /// / (t + 1)) then brings |t| below tan(π/8), where eight terms of the series t - t³/3 + t⁵/5 - …
    /// are enough.
    pub(super) fn atan2(&mut self, y: Value, x: Value) -> Value {
        let abs_x = self.abs(x);
        let abs_y = self.abs(y);
        let smaller = self.binary(Op::Min, abs_x, abs_y);
        let greater = self.binary(Op::Max, abs_x, abs_y);
        let greater = self.binary_float(Op::Max, greater, f32::MIN_POSITIVE);
        let ratio = self.binary(Op::Div, smaller, greater);
        let is_large = self.float_binary(0.414_213_57, Op::Less, ratio);
        let below = self.binary_float(Op::Sub, ratio, 1.0);
        let above = self.binary_float(Op::Add, ratio, 1.0);
        let shifted = self.binary(Op::Div, below, above);
        let t = self.select(is_large, shifted, ratio);
        let t2 = self.binary(Op::Mul, t, t);
        // Horner's method.
        let mut series = self.const_float(0.0);
        for term in (0..8u8).rev() {
            let scaled = self.binary(Op::Mul, series, t2);
            series = self.float_binary(f32::from(2 * term + 1).recip(), Op::Sub, scaled);
        }
        let small_angle = self.binary(Op::Mul, series, t);
        let quarter = self.binary_float(Op::And, is_large, FRAC_PI_4);
        let mut angle = self.binary(Op::Add, small_angle, quarter);
        // Undo the symmetries, to move the angle from the first octant to the right one.
        for (is_mirrored, about) in
            [(self.binary(Op::Less, abs_x, abs_y), FRAC_PI_2), (self.binary_float(Op::Less, x, 0.0), PI)]
        {
            let mirrored = self.float_binary(about, Op::Sub, angle);
            angle = self.select(is_mirrored, mirrored, angle);
        }
        self.copy_sign(angle, y)
    }

    /// The cofactor of a square matrix: the signed determinant of the matrix without one column and one
    /// row.
    pub(super) fn cofactor(&mut self, matrix: &[Value], column: usize, row: usize) -> Value {
        let side = matrix.len().isqrt();
        let minor: Scalars = (0..matrix.len())
            .filter(|index| index / side != column && index % side != row)
            .map(|index| matrix[index])
            .collect();
        let determinant = self.determinant(&minor);
        self.binary_float(Op::Xor, determinant, if (column + row).is_multiple_of(2) { 0.0 } else { -0.0 })
    }

    /// The determinant, by Laplace expansion along the first column.
    pub(super) fn determinant(&mut self, matrix: &[Value]) -> Value {
        let side = matrix.len().isqrt();
        if side == 1 {
            return matrix[0];
        }
        let cofactors: Scalars = (0..side).map(|row| self.cofactor(matrix, 0, row)).collect();
        self.dot(&matrix[..side], &cofactors)
    }
}
