//! The operations of the IR, and what each one computes. Constant folding uses the same code as the
//! interpreter, so an expression has the same value whether it is computed at compile time or at run
//! time.

use fearless_simd::u32x16;

use crate::simd::{self, Floats, Ints, LANES, *};

/// Passes the names of all the operations to another macro. Those before the semicolon are computed
/// with SIMD instructions, and those after it one lane at a time.
macro_rules! with_ops {
    ($callback:ident) => {
        $callback! {
            Add, Sub, Mul, Div, Min, Max, Less, LessEqual, Equal,
            Sqrt, Floor, Trunc, Round, Sin, Cos, Exp2, Log2,
            IntAdd, IntSub, IntMul, IntLess, UintLess, IntEqual,
            And, Or, Xor, Select, Copy, FloatToInt, IntToFloat, DerivativeX, DerivativeY,
            MulAdd, MulSub, MulMul, SubMul, Clamp, XorAnd, AddMul, SubFrom;
            IntDiv, UintDiv, ShiftLeft, IntShiftRight, UintShiftRight,
            FloatToUint, UintToFloat, ToHalf, FromHalf
        }
    };
}
pub(super) use with_ops;

macro_rules! declare {
    ($($simd_op:ident),*; $($scalar_op:ident),*) => {
        /// An operation on 32-bit scalars. Registers have no types, so the operation decides whether
        /// the bits are a float or an integer.
        ///
        /// The [combined operations](super::peephole), such as `MulAdd`, round after each step. They
        /// are not the CPU's fused multiply-add, so every CPU gives the same result.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Op { $($simd_op,)* $($scalar_op,)* }

        /// Constant folding: computes an operation on constants.
        pub(crate) fn fold(op: Op, [a, b, c]: [u32; 3]) -> u32 {
            match op {
                $(Op::$scalar_op)|* => apply_scalar(op, a, b),
                _ => dispatch!(Level::baseline(), simd => {
                    let a = u32x16::splat(simd, a);
                    let b = u32x16::splat(simd, b);
                    let c = u32x16::splat(simd, c);
                    match op {
                        $(Op::$simd_op => simd_ops::$simd_op(a, b, c)[0],)*
                        _ => unreachable!("the scalar operations are handled above"),
                    }
                }),
            }
        }
    };
}
with_ops!(declare);

/// Turns a table of operations into the module `simd_ops`, which has a function for each of them.
///
/// One function with a `match` would be simpler, but it would be inlined into every arm of the
/// interpreter. An unoptimised build reserves stack space for each copy of each arm, which adds up
/// to many megabytes.
macro_rules! define_simd_ops {
    (
        bits: $a:ident, $b:ident, $c:ident;
        floats: $x:ident, $y:ident, $z:ident;
        $($op:ident => $result:expr,)*
    ) => {
        /// The operations on SIMD vectors of 16 lanes. Each is named after its [`Op`].
        #[expect(non_snake_case, unused_variables, reason = "all the functions have the same form")]
        pub(super) mod simd_ops {
            use super::*;
            $(
                #[inline(always)]
                pub fn $op<S: Simd>($a: u32x16<S>, $b: u32x16<S>, $c: u32x16<S>) -> u32x16<S> {
                    // The same bits, seen as floats. These casts cost nothing at run time.
                    let $x: Floats<S> = $a.bitcast();
                    let $y: Floats<S> = $b.bitcast();
                    let $z: Floats<S> = $c.bitcast();
                    $result
                }
            )*
        }
    };
}

define_simd_ops! {
    bits: a, b, c;
    floats: x, y, z;
    Add => (x + y).bitcast(),
    Sub => (x - y).bitcast(),
    Mul => (x * y).bitcast(),
    Div => (x / y).bitcast(),
    MulAdd => (x * y + z).bitcast(),
    MulSub => (z - x * y).bitcast(),
    AddMul => (x + y * z).bitcast(),
    SubFrom => (y - x).bitcast(),
    MulMul => (x * y * z).bitcast(),
    SubMul => ((x - y) * z).bitcast(),
    XorAnd => (a ^ b) & c,
    Clamp => at_most(at_least(x, y), z).bitcast(),
    // If an operand is NaN, these return the second operand, so clamping NaN gives a number.
    Min => at_most(x, y).bitcast(),
    Max => at_least(x, y).bitcast(),
    // A comparison sets all the bits of a lane if it is true, and none if it is false.
    Less => x.simd_lt(y).to_vector().bitcast(),
    LessEqual => x.simd_le(y).to_vector().bitcast(),
    Equal => x.simd_eq(y).to_vector().bitcast(),
    Sqrt => x.sqrt().bitcast(),
    Floor => x.floor().bitcast(),
    Trunc => x.trunc().bitcast(),
    Round => x.round_ties_even().bitcast(),
    Sin => simd::sine(x, 0.0).bitcast(),
    Cos => simd::sine(x, 0.5).bitcast(),
    // `x == x` is false only for NaN, which is passed through.
    Exp2 => x.simd_eq(x).select(simd::exp2(x), x).bitcast(),
    Log2 => {
        // The approximation only handles normal positive numbers. Zero and subnormal numbers give
        // -∞, negative numbers give NaN, and +∞ gives itself.
        let out_of_range = x
            .simd_ge(0.0)
            .select(Floats::splat(a.simd, f32::NEG_INFINITY), Floats::splat(a.simd, f32::NAN));
        x.simd_ge(f32::MIN_POSITIVE)
            .select(x.simd_le(f32::MAX).select(simd::log2(x), x), out_of_range)
            .bitcast()
    },
    IntAdd => a + b,
    IntSub => a - b,
    IntMul => a * b,
    IntLess => a.bitcast::<Ints<S>>().simd_lt(b.bitcast::<Ints<S>>()).to_vector().bitcast(),
    UintLess => a.simd_lt(b).to_vector().bitcast(),
    IntEqual => a.simd_eq(b).to_vector().bitcast(),
    And => a & b,
    Or => a | b,
    Xor => a ^ b,
    // `a` is a mask, so this takes `b` in the lanes where it is true and `c` in the others.
    Select => (a & b) | (!a & c),
    FloatToInt => x.to_int_precise::<Ints<S>>().bitcast(),
    IntToFloat => a.bitcast::<Ints<S>>().to_float::<Floats<S>>().bitcast(),
    DerivativeX => derivative(x, 1).bitcast(),
    DerivativeY => derivative(x, 2).bitcast(),
    Copy => a,
}

/// The differences between neighbouring pixels, whose lane numbers differ in `bit`.
///
/// Each group of four lanes is a 2 × 2 quad (bottom left, bottom right, top left, top right), so bit 0 of
/// a lane's number is its x and bit 1 is its y.
#[inline(always)]
fn derivative<S: Simd>(x: Floats<S>, bit: usize) -> Floats<S> {
    let values = x.to_array();
    let mut slopes = [0.0; LANES];
    for (lane, slope) in slopes.iter_mut().enumerate() {
        *slope = values[lane | bit] - values[lane & !bit];
    }
    Floats::load_array(x.simd, slopes)
}

/// Computes an operation that has no SIMD form, for one lane. Where the specification leaves the result
/// undefined, as for division by zero, this returns some value and never panics.
#[inline(always)]
pub(super) fn apply_scalar(op: Op, a: u32, b: u32) -> u32 {
    match op {
        Op::IntDiv => {
            if b == 0 {
                u32::MAX
            } else {
                (a as i32).wrapping_div(b as i32) as u32
            }
        }
        Op::UintDiv => a.checked_div(b).unwrap_or(u32::MAX),
        Op::ShiftLeft => a.wrapping_shl(b),
        Op::IntShiftRight => (a as i32).wrapping_shr(b) as u32,
        Op::UintShiftRight => a.wrapping_shr(b),
        Op::FloatToUint => f32::from_bits(a) as i64 as u32,
        Op::UintToFloat => (a as f32).to_bits(),
        Op::ToHalf => to_half(f32::from_bits(a)),
        _ => from_half(a).to_bits(),
    }
}

/// Rounds to the nearest IEEE 754 half-precision float, which has a sign bit, 5 exponent bits and 10
/// fraction bits.
fn to_half(value: f32) -> u32 {
    let sign = value.to_bits() >> 16 & 0x8000;
    let magnitude = value.abs();
    let exponent = ((magnitude.to_bits() >> 23) as i32 - 127).max(-14);
    // If rounding overflows the fraction, the carry goes into the exponent, which is the right result.
    let significand = libm::scalbnf(magnitude, 10 - exponent).round_ties_even() as u32;
    sign | if magnitude.is_nan() {
        0x7e00
    } else {
        (((exponent + 14) as u32) << 10).saturating_add(significand).min(0x7c00)
    }
}

fn from_half(bits: u32) -> f32 {
    let magnitude = match (bits >> 10 & 31, bits & 1023) {
        (31, 0) => f32::INFINITY,
        (31, _) => f32::NAN,
        (0, fraction) => libm::scalbnf(fraction as f32, -24),
        (exponent, fraction) => libm::scalbnf((fraction + 1024) as f32, exponent as i32 - 25),
    };
    if bits & 0x8000 == 0 { magnitude } else { -magnitude }
}
