//! Lowers the built-in functions to basic operations, using the formulas in chapter 8 of the GLSL ES
//! specification.

use std::f32::consts::PI;

use super::arithmetic::at;
use super::{Lowerer, Scalars};
use crate::glsl::Hazard;
use crate::glsl::ast::Expr;
use crate::glsl::diagnostic::{CompileResult, Span};
use crate::glsl::ir::{Builder, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::types::{Scalar, Type};

impl Lowerer<'_> {
    pub(super) fn builtin(&mut self, name: &'static str, call: &Expr) -> CompileResult<Scalars> {
        // The second argument of `modf` is an output, so it is not read.
        let inputs = if name == "modf" { &call.operands[..1] } else { &call.operands[..] };
        let arguments =
            inputs.iter().map(|argument| self.expr(argument)).collect::<CompileResult<Vec<Scalars>>>()?;
        self.check_for_hazards(name, &arguments, call.span);
        if name == "modf" {
            let lvalue = self.lvalue(&call.operands[1])?;
            let whole = arguments[0].iter().map(|&x| self.ir.unary(Op::Trunc, x)).collect::<Scalars>();
            self.write(&lvalue, &whole);
            return Ok(self.ir.componentwise(Op::Sub, &arguments[0], &whole));
        }
        if let Type::Sampler(sampler) = call.operands[0].ty {
            let rgba = self.ir.texture_function(name, sampler, &arguments, self.unit.stage);
            return Ok(rgba[..call.ty.size()].to_vec());
        }
        if let Some(result) = self.ir.vector_function(name, &arguments, &call.ty) {
            return Ok(result);
        }
        // The type of the first argument tells the overloads apart, except for `mix`, where it is the
        // third.
        let scalar = call.operands[if name == "mix" { 2 } else { 0 }].ty.scalar().unwrap_or(Scalar::Float);
        let component = |k: usize| {
            self.ir.component_function(
                name,
                scalar,
                &arguments.iter().map(|argument| at(argument, k)).collect::<Scalars>(),
            )
        };
        Ok((0..call.ty.size()).map(component).collect())
    }

    /// Records a hazard in the lanes where the specification leaves the result undefined for these
    /// arguments.
    fn check_for_hazards(&mut self, name: &str, arguments: &[Scalars], span: Span) {
        let Some(hazard) = Hazard::of_function(name) else { return };
        self.record_hazard(hazard, span, |ir| {
            let first = &arguments[0];
            let is_undefined = |k: usize| match hazard {
                Hazard::NegativePow | Hazard::Sqrt => ir.binary_float(Op::Less, first[k], 0.0),
                Hazard::Logarithm | Hazard::InverseSqrt => ir.binary_float(Op::LessEqual, first[k], 0.0),
                Hazard::InverseTrig => {
                    let abs_x = ir.abs(first[k]);
                    ir.float_binary(1.0, Op::Less, abs_x)
                }
                Hazard::ReversedEdges => ir.binary(Op::LessEqual, arguments[1][k], first[k]),
                _ => ir.binary_float(Op::Equal, first[k], 0.0),
            };
            let each: Scalars = (0..first.len()).map(is_undefined).collect();
            ir.reduce(if hazard == Hazard::ZeroVector { Op::And } else { Op::Or }, &each)
        });
    }
}

impl Builder {
    /// Lowers a function that works on whole vectors or matrices. Returns `None` for any other
    /// function.
    fn vector_function(&mut self, name: &str, arguments: &[Scalars], result: &Type) -> Option<Scalars> {
        let a = &arguments[0][..];
        let b = &arguments[arguments.len().min(2) - 1][..];
        let rows = if let Type::Basic(_, _, rows) = *result { rows } else { 1 };
        Some(match name {
            "length" => vec![self.length(a)],
            "dot" => vec![self.dot(a, b)],
            "any" | "all" => vec![self.reduce(if name == "any" { Op::Or } else { Op::And }, a)],
            "determinant" => vec![self.determinant(a)],
            "distance" => {
                let between = self.componentwise(Op::Sub, a, b);
                vec![self.length(&between)]
            }
            "normalize" => {
                let length = self.length(a);
                let scale = self.float_binary(1.0, Op::Div, length);
                self.componentwise(Op::Mul, a, &[scale])
            }
            "cross" => {
                let left = self.componentwise(Op::Mul, &[a[1], a[2], a[0]], &[b[2], b[0], b[1]]);
                let right = self.componentwise(Op::Mul, &[a[2], a[0], a[1]], &[b[1], b[2], b[0]]);
                self.componentwise(Op::Sub, &left, &right)
            }
            // N if dot(Nref, I) < 0, and otherwise -N.
            "faceforward" => {
                let dot_product = self.dot(&arguments[2], b);
                let faces_away = self.float_binary(0.0, Op::LessEqual, dot_product);
                let sign = self.binary_float(Op::And, faces_away, -0.0);
                self.componentwise(Op::Xor, a, &[sign])
            }
            // I - 2 dot(N, I) N
            "reflect" => {
                let dot_product = self.dot(b, a);
                let twice = self.binary_float(Op::Mul, dot_product, 2.0);
                let offset = self.componentwise(Op::Mul, b, &[twice]);
                self.componentwise(Op::Sub, a, &offset)
            }
            "refract" => self.refract(a, b, arguments[2][0]),
            "outerProduct" => {
                b.iter().flat_map(|&factor| self.componentwise(Op::Mul, a, &[factor])).collect()
            }
            "transpose" => {
                (0..a.len()).map(|index| a[index % rows * (a.len() / rows) + index / rows]).collect()
            }
            // Cramer's rule: the adjugate divided by the determinant.
            "inverse" => {
                let adjugate: Scalars =
                    (0..a.len()).map(|index| self.cofactor(a, index % rows, index / rows)).collect();
                let determinant = self.determinant(a);
                self.componentwise(Op::Div, &adjugate, &[determinant])
            }
            _ if name.starts_with("pack") => {
                let [low, high] = [a[0], a[1]].map(|value| self.pack(name, value));
                let low = self.binary_bits(Op::And, low, 0xffff);
                let high = self.binary_bits(Op::ShiftLeft, high, 16);
                vec![self.binary(Op::Or, low, high)]
            }
            _ if name.starts_with("unpack") => [16, 0].map(|shift| self.unpack(name, a[0], shift)).to_vec(),
            _ => return None,
        })
    }

    /// Snell's law. With k = 1 - η² (1 - (N·I)²), the result is η I - (η N·I + √k) N. It is zero if k <
    /// 0, which is total internal reflection.
    fn refract(&mut self, incident: &[Value], normal: &[Value], ratio: Value) -> Scalars {
        let cosine = self.dot(normal, incident);
        let cosine2 = self.binary(Op::Mul, cosine, cosine);
        let ratio2 = self.binary(Op::Mul, ratio, ratio);
        let sine2 = self.float_binary(1.0, Op::Sub, cosine2);
        let refracted_sine2 = self.binary(Op::Mul, ratio2, sine2);
        let k = self.float_binary(1.0, Op::Sub, refracted_sine2);
        let root = self.unary(Op::Sqrt, k);
        let scaled = self.binary(Op::Mul, ratio, cosine);
        let is_refracted = self.float_binary(0.0, Op::LessEqual, k);
        let amount = self.binary(Op::Add, scaled, root);
        let incident_part = self.componentwise(Op::Mul, incident, &[ratio]);
        let normal_part = self.componentwise(Op::Mul, normal, &[amount]);
        let refracted = self.componentwise(Op::Sub, &incident_part, &normal_part);
        self.componentwise(Op::And, &refracted, &[is_refracted])
    }

    /// Converts one component to the 16 bits that a `pack…2x16` function stores.
    fn pack(&mut self, name: &str, value: Value) -> Value {
        let (least, scale) = if name.contains("Snorm") { (-1.0, 32767.0) } else { (0.0, 65535.0) };
        let [low, high] = [least, 1.0].map(|end| self.const_float(end));
        let clamped = self.clamp(Scalar::Float, value, low, high);
        let scaled = self.binary_float(Op::Mul, clamped, scale);
        let rounded = self.unary(Op::Round, scaled);
        if name.contains("Half") {
            self.unary(Op::ToHalf, value)
        } else {
            self.unary(Op::FloatToInt, rounded)
        }
    }

    /// Converts 16 of the bits back to a float. `shift` is 16 for the low half and 0 for the high half.
    fn unpack(&mut self, name: &str, bits: Value, shift: u32) -> Value {
        let (shift_right, scale) =
            if name.contains("Snorm") { (Op::IntShiftRight, 32767.0) } else { (Op::UintShiftRight, 65535.0) };
        let top = self.binary_bits(Op::ShiftLeft, bits, shift);
        let half = self.binary_bits(shift_right, top, 16);
        let number = self.unary(Op::IntToFloat, half);
        let fraction = self.binary_float(Op::Div, number, scale);
        if name.contains("Half") {
            self.unary(Op::FromHalf, half)
        } else {
            self.binary_float(Op::Max, fraction, -1.0)
        }
    }

    /// Lowers one component of a function that works component by component.
    fn component_function(&mut self, name: &str, scalar: Scalar, arguments: &[Value]) -> Value {
        let [x, y, z] = [0, 1, 2].map(|index| at(arguments, index));
        let unary_ops = [
            ("sin", Op::Sin),
            ("cos", Op::Cos),
            ("exp2", Op::Exp2),
            ("log2", Op::Log2),
            ("sqrt", Op::Sqrt),
            ("floor", Op::Floor),
            ("trunc", Op::Trunc),
            ("round", Op::Round),
            ("roundEven", Op::Round),
            ("dFdx", Op::DerivativeX),
            ("dFdy", Op::DerivativeY),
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
        if let Some(&(_, op)) = unary_ops.iter().find(|known| known.0 == name) {
            return self.unary(op, x);
        } else if let Some((_, operator)) = operators.iter().find(|known| known.0 == name) {
            return self.scalar_operator(operator, scalar, x, y);
        }
        match name {
            "radians" => self.binary_float(Op::Mul, x, PI / 180.0),
            "degrees" => self.binary_float(Op::Mul, x, 180.0 / PI),
            "exp" => self.exp(x),
            "log" => self.log(x),
            "not" => self.not(x),
            "min" | "max" => self.min_or_max(scalar, name == "max", x, y),
            "clamp" => self.clamp(scalar, x, y, z),
            "abs" if scalar == Scalar::Float => self.abs(x),
            "mix" if scalar == Scalar::Bool => self.select(z, y, x),
            // `pow` is undefined for a negative base, but drivers compile `pow(x, 2.0)` as `x * x`, and
            // many shaders rely on that.
            "pow" if self.as_constant(y) == Some(2f32.to_bits()) => self.binary(Op::Mul, x, x),
            "atan" if arguments.len() == 2 => self.atan2(x, y),
            // Registers have no types, so `floatBitsToInt` and its relatives change nothing.
            _ if name.contains("Bits") => x,
            _ => self.compound_function(name, scalar, [x, y, z]),
        }
    }

    /// The component-wise functions that take several operations. Most arms give the last of them as
    /// `(op, a, b)`.
    fn compound_function(&mut self, name: &str, scalar: Scalar, [x, y, z]: [Value; 3]) -> Value {
        let [zero, one] = [0.0, 1.0].map(|value| self.const_float(value));
        let (op, a, b) = match name {
            "tan" => (Op::Div, self.unary(Op::Sin, x), self.unary(Op::Cos, x)),
            "atan" => return self.atan2(x, one),
            "asin" | "acos" => {
                let less = self.binary(Op::Sub, one, x);
                let more = self.binary(Op::Add, one, x);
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
                return self.min_or_max(scalar, true, x, negated);
            }
            "sign" => {
                let [positive, negative] =
                    [">", "<"].map(|operator| self.scalar_operator(operator, scalar, x, zero));
                let [positive, negative] =
                    [positive, negative].map(|holds| self.convert(holds, Scalar::Bool, scalar));
                return self.scalar_operator("-", scalar, positive, negative);
            }
            "ceil" => {
                let negated = self.binary_float(Op::Xor, x, -0.0);
                (Op::Sub, zero, self.unary(Op::Floor, negated))
            }
            "fract" => (Op::Sub, x, self.unary(Op::Floor, x)),
            "isinf" => (Op::Equal, self.abs(x), self.const_float(f32::INFINITY)),
            "step" => (Op::And, self.binary(Op::LessEqual, x, y), one),
            "mix" => {
                let rest = self.binary(Op::Sub, one, z);
                (Op::Add, self.binary(Op::Mul, x, rest), self.binary(Op::Mul, y, z))
            }
            // t² (3 - 2t), where t = clamp((z - x) / (y - x), 0, 1).
            "smoothstep" => {
                let past = self.binary(Op::Sub, z, x);
                let span = self.binary(Op::Sub, y, x);
                let fraction = self.binary(Op::Div, past, span);
                let t = self.clamp(Scalar::Float, fraction, zero, one);
                let twice = self.binary(Op::Add, t, t);
                (Op::Mul, self.binary(Op::Mul, t, t), self.float_binary(3.0, Op::Sub, twice))
            }
            _ => {
                debug_assert_eq!(name, "fwidth");
                let [along_x, along_y] = [Op::DerivativeX, Op::DerivativeY].map(|op| self.unary(op, x));
                (Op::Add, self.abs(along_x), self.abs(along_y))
            }
        };
        self.binary(op, a, b)
    }

    /// The hyperbolic functions and their inverses, computed for |x| from `exp` and `log`.
    fn hyperbolic(&mut self, name: &str, x: Value) -> Value {
        let abs_x = self.abs(x);
        let squared = self.binary(Op::Mul, x, x);
        // Beyond 20, `tanh` rounds to 1, and a much larger argument would make `exp` overflow.
        let limited = if name == "tanh" { self.binary_float(Op::Min, abs_x, 20.0) } else { abs_x };
        let exp_x = self.exp(limited);
        let exp_minus_x = self.float_binary(1.0, Op::Div, exp_x);
        let difference = self.binary(Op::Sub, exp_x, exp_minus_x);
        let sum = self.binary(Op::Add, exp_x, exp_minus_x);
        let magnitude = match name {
            "cosh" => return self.binary_float(Op::Mul, sum, 0.5),
            "sinh" => self.binary_float(Op::Mul, difference, 0.5),
            "tanh" => self.binary(Op::Div, difference, sum),
            "atanh" => {
                let more = self.float_binary(1.0, Op::Add, abs_x);
                let less = self.float_binary(1.0, Op::Sub, abs_x);
                let ratio = self.binary(Op::Div, more, less);
                let logarithm = self.log(ratio);
                self.binary_float(Op::Mul, logarithm, 0.5)
            }
            _ => {
                let shifted = self.binary_float(Op::Add, squared, if name == "asinh" { 1.0 } else { -1.0 });
                let root = self.unary(Op::Sqrt, shifted);
                let total = self.binary(Op::Add, abs_x, root);
                self.log(total)
            }
        };
        self.copy_sign(magnitude, x)
    }
}
