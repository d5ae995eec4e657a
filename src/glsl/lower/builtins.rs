//! The built-in functions, by the formulas of the specification.

use std::f32::consts::PI;

use super::maths::at;
use super::{Lowerer, Scalars};
use crate::glsl::Hazard;
use crate::glsl::diagnostic::{Checked, Span};
use crate::glsl::ir::{Builder, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::tree::Expr;
use crate::glsl::types::{Scalar, Type};

impl Lowerer<'_> {
    pub(super) fn builtin(&mut self, name: &'static str, call: &Expr) -> Checked<Scalars> {
        let arguments = call
            .operands
            .iter()
            .take(if name == "modf" { 1 } else { 5 })
            .map(|argument| self.expr(argument))
            .collect::<Checked<Vec<Scalars>>>()?;
        self.look_for_hazards(name, &arguments, call.span);
        if name == "modf" {
            let (place, whole) = (
                self.place(&call.operands[1])?,
                arguments[0].iter().map(|&x| self.ir.unary(Op::Trunc, x)).collect::<Scalars>(),
            );
            self.write(&place, &whole);
            return Ok(self.ir.each(Op::Sub, &arguments[0], &whole));
        }
        if let Type::Sampler(sampler) = call.operands[0].ty {
            return Ok(self.ir.texture_function(name, sampler, &arguments, self.unit.stage)
                [..call.ty.size()]
                .to_vec());
        }
        if let Some(result) = self.ir.of_vectors(name, &arguments, &call.ty) {
            return Ok(result);
        }
        // `mix` with a bool picks, and the type of the first argument settles all else.
        let scalar = call.operands[if name == "mix" { 2 } else { 0 }].ty.scalar().unwrap_or(Scalar::Float);
        let component = |k: usize| {
            self.ir.of_components(
                name,
                scalar,
                &arguments.iter().map(|argument| at(argument, k)).collect::<Scalars>(),
            )
        };
        Ok((0..call.ty.size()).map(component).collect())
    }

    /// Arguments for which the specification leaves the result undefined.
    fn look_for_hazards(&mut self, name: &str, arguments: &[Scalars], span: Span) {
        let Some(hazard) = Hazard::of_function(name) else { return };
        self.note_hazard(hazard, span, |ir| {
            let first = &arguments[0];
            let is_bad = |k: usize| match hazard {
                Hazard::Power | Hazard::Root => ir.with(Op::Less, first[k], 0.0),
                Hazard::Logarithm | Hazard::InverseRoot => ir.with(Op::AtMost, first[k], 0.0),
                Hazard::Arc => {
                    let size = ir.abs(first[k]);
                    ir.from(1.0, Op::Less, size)
                }
                Hazard::Edges => ir.binary(Op::AtMost, arguments[1][k], first[k]),
                _ => ir.with(Op::Equal, first[k], 0.0),
            };
            let each: Scalars = (0..first.len()).map(is_bad).collect();
            ir.reduce(if hazard == Hazard::Direction { Op::And } else { Op::Or }, &each)
        });
    }
}

impl Builder {
    /// The functions that take vectors and matrices as wholes.
    fn of_vectors(&mut self, name: &str, arguments: &[Scalars], result: &Type) -> Option<Scalars> {
        let (a, b) = (&arguments[0][..], &arguments[arguments.len().min(2) - 1][..]);
        let rows = if let Type::Basic(_, _, rows) = *result { rows } else { 1 };
        Some(match name {
            "length" => vec![self.length(a)],
            "dot" => vec![self.dot(a, b)],
            "any" | "all" => vec![self.reduce(if name == "any" { Op::Or } else { Op::And }, a)],
            "determinant" => vec![self.determinant(a)],
            "distance" => {
                let between = self.each(Op::Sub, a, b);
                vec![self.length(&between)]
            }
            "normalize" => {
                let length = self.length(a);
                let scale = self.from(1.0, Op::Div, length);
                self.each(Op::Mul, a, &[scale])
            }
            "cross" => {
                let (left, right) = (
                    self.each(Op::Mul, &[a[1], a[2], a[0]], &[b[2], b[0], b[1]]),
                    self.each(Op::Mul, &[a[2], a[0], a[1]], &[b[1], b[2], b[0]]),
                );
                self.each(Op::Sub, &left, &right)
            }
            "faceforward" => {
                let along = self.dot(&arguments[2], b);
                let faces_away = self.from(0.0, Op::AtMost, along);
                let sign = self.with(Op::And, faces_away, -0.0);
                self.each(Op::Xor, a, &[sign])
            }
            "reflect" => {
                let along = self.dot(b, a);
                let twice = self.with(Op::Mul, along, 2.0);
                let turn = self.each(Op::Mul, b, &[twice]);
                self.each(Op::Sub, a, &turn)
            }
            "refract" => self.refract(a, b, arguments[2][0]),
            "outerProduct" => b.iter().flat_map(|&factor| self.each(Op::Mul, a, &[factor])).collect(),
            "transpose" => {
                (0..a.len()).map(|index| a[index % rows * (a.len() / rows) + index / rows]).collect()
            }
            "inverse" => {
                let (adjugate, determinant): (Scalars, _) = (
                    (0..a.len()).map(|index| self.cofactor(a, index % rows, index / rows)).collect(),
                    self.determinant(a),
                );
                self.each(Op::Div, &adjugate, &[determinant])
            }
            _ if name.starts_with("pack") => {
                let [low, high] = [a[0], a[1]].map(|value| self.pack(name, value));
                let (low, high) = (
                    self.with(Op::And, low, f32::from_bits(0xffff)),
                    self.with(Op::ShiftLeft, high, f32::from_bits(16)),
                );
                vec![self.binary(Op::Or, low, high)]
            }
            _ if name.starts_with("unpack") => [16, 0].map(|shift| self.unpack(name, a[0], shift)).to_vec(),
            _ => return None,
        })
    }

    fn refract(&mut self, incident: &[Value], normal: &[Value], ratio: Value) -> Scalars {
        let cosine = self.dot(normal, incident);
        let (cosine2, ratio2) = (self.binary(Op::Mul, cosine, cosine), self.binary(Op::Mul, ratio, ratio));
        let sine2 = self.from(1.0, Op::Sub, cosine2);
        let bent_sine2 = self.binary(Op::Mul, ratio2, sine2);
        let k = self.from(1.0, Op::Sub, bent_sine2);
        let (root, scaled, passes) =
            (self.unary(Op::Sqrt, k), self.binary(Op::Mul, ratio, cosine), self.from(0.0, Op::AtMost, k));
        let amount = self.binary(Op::Add, scaled, root);
        let (along, across) = (self.each(Op::Mul, incident, &[ratio]), self.each(Op::Mul, normal, &[amount]));
        let bent = self.each(Op::Sub, &along, &across);
        self.each(Op::And, &bent, &[passes])
    }

    fn pack(&mut self, name: &str, value: Value) -> Value {
        let (least, scale) = if name.contains("Snorm") { (-1.0, 32767.0) } else { (0.0, 65535.0) };
        let [low, high] = [least, 1.0].map(|end| self.float(end));
        let clamped = self.clamp(Scalar::Float, value, low, high);
        let scaled = self.with(Op::Mul, clamped, scale);
        let rounded = self.unary(Op::Round, scaled);
        if name.contains("Half") {
            self.unary(Op::ToHalf, value)
        } else {
            self.unary(Op::FloatToInt, rounded)
        }
    }

    /// The half of `bits` that a shift to the left brings to the top.
    fn unpack(&mut self, name: &str, bits: Value, shift: u32) -> Value {
        let (down, scale) =
            if name.contains("Snorm") { (Op::IntShiftRight, 32767.0) } else { (Op::UintShiftRight, 65535.0) };
        let top = self.with(Op::ShiftLeft, bits, f32::from_bits(shift));
        let half = self.with(down, top, f32::from_bits(16));
        let number = self.unary(Op::IntToFloat, half);
        let share = self.with(Op::Div, number, scale);
        if name.contains("Half") { self.unary(Op::FromHalf, half) } else { self.with(Op::Max, share, -1.0) }
    }

    /// The functions that work component by component.
    fn of_components(&mut self, name: &str, scalar: Scalar, arguments: &[Value]) -> Value {
        let [x, y, z] = [0, 1, 2].map(|index| at(arguments, index));
        let single = [
            ("sin", Op::Sin),
            ("cos", Op::Cos),
            ("exp2", Op::Exp2),
            ("log2", Op::Log2),
            ("sqrt", Op::Sqrt),
            ("floor", Op::Floor),
            ("trunc", Op::Trunc),
            ("round", Op::Round),
            ("roundEven", Op::Round),
            ("dFdx", Op::AcrossQuad),
            ("dFdy", Op::DownQuad),
        ];
        let operators = [
            ("lessThan", "<"),
            ("lessThanEqual", "<="),
            ("greaterThan", ">"),
            ("greaterThanEqual", ">="),
            ("equal", "=="),
            ("notEqual", "!="),
            ("mod", "%"),
            ("matrixCompMult", "*"),
            ("isnan", "!="),
        ];
        if let Some(&(_, op)) = single.iter().find(|known| known.0 == name) {
            return self.unary(op, x);
        } else if let Some((_, operator)) = operators.iter().find(|known| known.0 == name) {
            return self.scalar(operator, scalar, x, y);
        }
        match name {
            "radians" => self.with(Op::Mul, x, PI / 180.0),
            "degrees" => self.with(Op::Mul, x, 180.0 / PI),
            "exp" => self.exp(x),
            "log" => self.log(x),
            "not" => self.not(x),
            "min" | "max" => self.extreme(scalar, name == "max", x, y),
            "clamp" => self.clamp(scalar, x, y, z),
            "abs" if scalar == Scalar::Float => self.abs(x),
            "mix" if scalar == Scalar::Bool => self.select(z, y, x),
            // Drivers square by multiplying, and shaders count on that for negative numbers.
            "pow" if self.constant(y) == Some(2f32.to_bits()) => self.binary(Op::Mul, x, x),
            "atan" if arguments.len() == 2 => self.atan2(x, y),
            _ if name.contains("Bits") => x,
            _ => self.composed(name, scalar, [x, y, z]),
        }
    }

    /// Those of them that take several steps.
    fn composed(&mut self, name: &str, scalar: Scalar, [x, y, z]: [Value; 3]) -> Value {
        let [zero, one] = [0.0, 1.0].map(|value| self.float(value));
        let (op, a, b) = match name {
            "tan" => (Op::Div, self.unary(Op::Sin, x), self.unary(Op::Cos, x)),
            "atan" => return self.atan2(x, one),
            "asin" | "acos" => {
                let (less, more) = (self.binary(Op::Sub, one, x), self.binary(Op::Add, one, x));
                let squared = self.binary(Op::Mul, less, more);
                let other = self.unary(Op::Sqrt, squared);
                return if name == "asin" { self.atan2(x, other) } else { self.atan2(other, x) };
            }
            "sinh" | "cosh" | "tanh" | "asinh" | "acosh" | "atanh" => return self.hyperbolic(name, x),
            "pow" => {
                let logarithm = self.unary(Op::Log2, x);
                (Op::Exp2, self.binary(Op::Mul, logarithm, y), zero)
            }
            "inversesqrt" => (Op::Div, one, self.unary(Op::Sqrt, x)),
            "abs" => {
                let negated = self.binary(Op::IntSub, zero, x);
                return self.extreme(scalar, true, x, negated);
            }
            "sign" => {
                let [positive, negative] = [">", "<"].map(|operator| self.scalar(operator, scalar, x, zero));
                let [positive, negative] =
                    [positive, negative].map(|holds| self.convert(holds, Scalar::Bool, scalar));
                return self.scalar("-", scalar, positive, negative);
            }
            "ceil" => {
                let negated = self.with(Op::Xor, x, -0.0);
                (Op::Sub, zero, self.unary(Op::Floor, negated))
            }
            "fract" => (Op::Sub, x, self.unary(Op::Floor, x)),
            "isinf" => (Op::Equal, self.abs(x), self.float(f32::INFINITY)),
            "step" => (Op::And, self.binary(Op::AtMost, x, y), one),
            "mix" => {
                let rest = self.binary(Op::Sub, one, z);
                (Op::Add, self.binary(Op::Mul, x, rest), self.binary(Op::Mul, y, z))
            }
            "smoothstep" => {
                let (past, span) = (self.binary(Op::Sub, z, x), self.binary(Op::Sub, y, x));
                let share = self.binary(Op::Div, past, span);
                let t = self.clamp(Scalar::Float, share, zero, one);
                let twice = self.binary(Op::Add, t, t);
                (Op::Mul, self.binary(Op::Mul, t, t), self.from(3.0, Op::Sub, twice))
            }
            _ => {
                debug_assert_eq!(name, "fwidth");
                let [across, down] = [Op::AcrossQuad, Op::DownQuad].map(|op| self.unary(op, x));
                (Op::Add, self.abs(across), self.abs(down))
            }
        };
        self.binary(op, a, b)
    }

    fn hyperbolic(&mut self, name: &str, x: Value) -> Value {
        let (size, squared) = (self.abs(x), self.binary(Op::Mul, x, x));
        // Beyond 20, tanh is 1 and the powers would overflow.
        let limited = if name == "tanh" { self.with(Op::Min, size, 20.0) } else { size };
        let rising = self.exp(limited);
        let falling = self.from(1.0, Op::Div, rising);
        let (difference, sum) =
            (self.binary(Op::Sub, rising, falling), self.binary(Op::Add, rising, falling));
        let magnitude = match name {
            "cosh" => return self.with(Op::Mul, sum, 0.5),
            "sinh" => self.with(Op::Mul, difference, 0.5),
            "tanh" => self.binary(Op::Div, difference, sum),
            "atanh" => {
                let (more, less) = (self.from(1.0, Op::Add, size), self.from(1.0, Op::Sub, size));
                let ratio = self.binary(Op::Div, more, less);
                let logarithm = self.log(ratio);
                self.with(Op::Mul, logarithm, 0.5)
            }
            _ => {
                let shifted = self.with(Op::Add, squared, if name == "asinh" { 1.0 } else { -1.0 });
                let root = self.unary(Op::Sqrt, shifted);
                let total = self.binary(Op::Add, size, root);
                self.log(total)
            }
        };
        self.with_sign(magnitude, x)
    }
}
