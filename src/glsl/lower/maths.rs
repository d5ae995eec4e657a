//! Arithmetic, spelled out in the few operations that the IR has.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI};

use super::Scalars;
use crate::glsl::ir::{Builder, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::types::{Scalar, Type};

/// Component `index` of a vector, or the scalar that stands for all of them.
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
            (Scalar::Bool, _) => {
                self.with(Op::And, value, if to == Scalar::Float { 1.0 } else { f32::from_bits(1) })
            }
            (_, Scalar::Bool) => {
                let zero = self.bits(0);
                self.scalar("!=", from, value, zero)
            }
            _ => value,
        }
    }

    /// A binary operator on two scalars.
    pub(super) fn scalar(&mut self, operator: &str, scalar: Scalar, a: Value, b: Value) -> Value {
        let pick = |float: Op, int: Op, uint: Op| [float, int, uint, int][scalar as usize];
        let op = match operator {
            "+" => pick(Op::Add, Op::IntAdd, Op::IntAdd),
            "-" => pick(Op::Sub, Op::IntSub, Op::IntSub),
            "*" => pick(Op::Mul, Op::IntMul, Op::IntMul),
            "/" => pick(Op::Div, Op::IntDiv, Op::UintDiv),
            "<" => pick(Op::Less, Op::IntLess, Op::UintLess),
            "==" => pick(Op::Equal, Op::IntEqual, Op::IntEqual),
            "<=" if scalar == Scalar::Float => Op::AtMost,
            "&" => Op::And,
            "|" => Op::Or,
            "^" | "^^" => Op::Xor,
            "<<" => Op::ShiftLeft,
            ">>" => pick(Op::IntShiftRight, Op::IntShiftRight, Op::UintShiftRight),
            ">" => return self.scalar("<", scalar, b, a),
            ">=" => return self.scalar("<=", scalar, b, a),
            "%" => {
                let quotient = self.scalar("/", scalar, a, b);
                let quotient =
                    if scalar == Scalar::Float { self.unary(Op::Floor, quotient) } else { quotient };
                let whole = self.scalar("*", scalar, quotient, b);
                return self.scalar("-", scalar, a, whole);
            }
            negated => {
                let opposite = self.scalar(if negated == "!=" { "==" } else { ">" }, scalar, a, b);
                return self.not(opposite);
            }
        };
        self.binary(op, a, b)
    }

    /// A binary operator on any operands that the checker lets through.
    pub(super) fn operate(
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
                    .map(|(k, scalar)| self.scalar(operator, scalar, a[k], b[k]))
                    .collect();
                vec![self.reduce(if operator == "==" { Op::And } else { Op::Or }, &each)]
            }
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
                .map(|k| self.scalar(operator, left.scalar().unwrap_or(Scalar::Float), at(a, k), at(b, k)))
                .collect(),
        }
    }

    pub(super) fn reduce(&mut self, op: Op, values: &[Value]) -> Value {
        values[1..].iter().fold(values[0], |sum, &value| self.binary(op, sum, value))
    }

    pub(super) fn each(&mut self, op: Op, a: &[Value], b: &[Value]) -> Scalars {
        (0..a.len().max(b.len())).map(|k| self.binary(op, at(a, k), at(b, k))).collect()
    }

    pub(super) fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        let products = self.each(Op::Mul, a, b);
        self.reduce(Op::Add, &products)
    }

    pub(super) fn length(&mut self, vector: &[Value]) -> Value {
        let squared = self.dot(vector, vector);
        if vector.len() == 1 { self.abs(vector[0]) } else { self.unary(Op::Sqrt, squared) }
    }

    pub(super) fn abs(&mut self, value: Value) -> Value {
        self.with(Op::And, value, f32::from_bits(u32::MAX >> 1))
    }

    /// `magnitude`, which is not negative, with the sign of `of`.
    pub(super) fn with_sign(&mut self, magnitude: Value, of: Value) -> Value {
        let sign = self.with(Op::And, of, -0.0);
        self.binary(Op::Xor, magnitude, sign)
    }

    /// A constant float on the left of an operation.
    pub(super) fn from(&mut self, a: f32, op: Op, b: Value) -> Value {
        let a = self.float(a);
        self.binary(op, a, b)
    }

    /// The lesser of two, or with `is_max` the greater.
    pub(super) fn extreme(&mut self, scalar: Scalar, is_max: bool, a: Value, b: Value) -> Value {
        if scalar == Scalar::Float {
            return self.binary(if is_max { Op::Max } else { Op::Min }, a, b);
        }
        let takes_b = self.scalar(if is_max { "<" } else { ">" }, scalar, a, b);
        self.select(takes_b, b, a)
    }

    pub(super) fn clamp(&mut self, scalar: Scalar, value: Value, low: Value, high: Value) -> Value {
        let raised = self.extreme(scalar, true, value, low);
        self.extreme(scalar, false, raised, high)
    }

    pub(super) fn exp(&mut self, x: Value) -> Value {
        let scaled = self.with(Op::Mul, x, LOG2_E);
        self.unary(Op::Exp2, scaled)
    }

    pub(super) fn log(&mut self, x: Value) -> Value {
        let binary = self.unary(Op::Log2, x);
        self.with(Op::Mul, binary, LN_2)
    }

    /// The angle of (x, y). The ratio of the smaller to the greater is brought below tan(π/8) by
    /// atan t = π/4 + atan((t − 1) / (t + 1)), where eight terms of the series are enough.
    pub(super) fn atan2(&mut self, y: Value, x: Value) -> Value {
        let (across, up) = (self.abs(x), self.abs(y));
        let (smaller, greater) = (self.binary(Op::Min, across, up), self.binary(Op::Max, across, up));
        let greater = self.with(Op::Max, greater, f32::MIN_POSITIVE);
        let ratio = self.binary(Op::Div, smaller, greater);
        let (is_large, below, above) = (
            self.from(0.414_213_57, Op::Less, ratio),
            self.with(Op::Sub, ratio, 1.0),
            self.with(Op::Add, ratio, 1.0),
        );
        let shifted = self.binary(Op::Div, below, above);
        let t = self.select(is_large, shifted, ratio);
        let t2 = self.binary(Op::Mul, t, t);
        let series = (0..8u8).rev().fold(self.float(0.0), |sum, term| {
            let scaled = self.binary(Op::Mul, sum, t2);
            self.from(f32::from(2 * term + 1).recip(), Op::Sub, scaled)
        });
        let (small_angle, quarter) =
            (self.binary(Op::Mul, series, t), self.with(Op::And, is_large, FRAC_PI_4));
        let mut angle = self.binary(Op::Add, small_angle, quarter);
        for (is_mirrored, about) in
            [(self.binary(Op::Less, across, up), FRAC_PI_2), (self.with(Op::Less, x, 0.0), PI)]
        {
            let mirrored = self.from(about, Op::Sub, angle);
            angle = self.select(is_mirrored, mirrored, angle);
        }
        self.with_sign(angle, y)
    }

    /// The signed determinant of what is left of a square matrix without one column and one row.
    pub(super) fn cofactor(&mut self, matrix: &[Value], column: usize, row: usize) -> Value {
        let side = matrix.len().isqrt();
        let minor: Scalars = (0..matrix.len())
            .filter(|index| index / side != column && index % side != row)
            .map(|index| matrix[index])
            .collect();
        let determinant = self.determinant(&minor);
        self.with(Op::Xor, determinant, if (column + row).is_multiple_of(2) { 0.0 } else { -0.0 })
    }

    pub(super) fn determinant(&mut self, matrix: &[Value]) -> Value {
        let side = matrix.len().isqrt();
        let cofactors: Scalars =
            (0..side).filter(|_| side > 1).map(|row| self.cofactor(matrix, 0, row)).collect();
        if side == 1 { matrix[0] } else { self.dot(&matrix[..side], &cofactors) }
    }
}
