//! The operations of the IR. Constant folding and the interpreter both come here.

use fearless_simd::u32x16;

use crate::simd::{self, Floats, Ints, LANES, *};

/// Lists the operations for a macro that needs an arm for each.
macro_rules! with_ops {
    ($callback:ident) => {
        $callback! {
            Add, Sub, Mul, Div, Min, Max, Less, AtMost, Equal, Sqrt, Floor, Trunc, Round, Sin, Cos, Exp2, Log2,
            IntAdd, IntSub, IntMul, IntLess, UintLess, IntEqual, And, Or, Xor, Select, Copy, FloatToInt, IntToFloat,
            AcrossQuad, DownQuad, MulAdd, MulSub, MulMul, SubMul, Clamp, XorAnd, AddMul, SubFrom;
            IntDiv, UintDiv, ShiftLeft, IntShiftRight, UintShiftRight, FloatToUint, UintToFloat, ToHalf, FromHalf
        }
    };
}
pub(super) use with_ops;

macro_rules! declare {
    ($($in_lanes:ident),*; $($one_by_one:ident),*) => {
        /// Each works on 32 bits, as a float or an integer. The [fused](super::peephole) ones round
        /// twice, like the two operations that they stand for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Op { $($in_lanes,)* $($one_by_one,)* }

        /// An operation on constants.
        pub(crate) fn fold(op: Op, [a, b, c]: [u32; 3]) -> u32 {
            match op {
                $(Op::$one_by_one)|* => one_by_one(op, a, b),
                _ => dispatch!(Level::baseline(), simd => in_lanes(op, u32x16::splat(simd, a), u32x16::splat(simd, b), u32x16::splat(simd, c))[0]),
            }
        }
    };
}
with_ops!(declare);

/// The operations that vector instructions have.
#[inline(always)]
pub(super) fn in_lanes<S: Simd>(op: Op, a: u32x16<S>, b: u32x16<S>, c: u32x16<S>) -> u32x16<S> {
    let (x, y, z): (Floats<S>, Floats<S>, Floats<S>) = (a.bitcast(), b.bitcast(), c.bitcast());
    let (i, j): (Ints<S>, Ints<S>) = (a.bitcast(), b.bitcast());
    match op {
        Op::Add => (x + y).bitcast(),
        Op::Sub => (x - y).bitcast(),
        Op::Mul => (x * y).bitcast(),
        Op::Div => (x / y).bitcast(),
        Op::MulAdd => (x * y + z).bitcast(),
        Op::MulSub => (z - x * y).bitcast(),
        Op::AddMul => (x + y * z).bitcast(),
        Op::SubFrom => (y - x).bitcast(),
        Op::MulMul => (x * y * z).bitcast(),
        Op::SubMul => ((x - y) * z).bitcast(),
        Op::XorAnd => (a ^ b) & c,
        Op::Clamp => at_most(at_least(x, y), z).bitcast(),
        // With a NaN these give the second operand, so that clamping it gives a number.
        Op::Min => at_most(x, y).bitcast(),
        Op::Max => at_least(x, y).bitcast(),
        Op::Less => x.simd_lt(y).to_vector().bitcast(),
        Op::AtMost => x.simd_le(y).to_vector().bitcast(),
        Op::Equal => x.simd_eq(y).to_vector().bitcast(),
        Op::Sqrt => x.sqrt().bitcast(),
        Op::Floor => x.floor().bitcast(),
        Op::Trunc => x.trunc().bitcast(),
        Op::Round => x.round_ties_even().bitcast(),
        Op::Sin => simd::sine(x, 0.0).bitcast(),
        Op::Cos => simd::sine(x, 0.5).bitcast(),
        Op::Exp2 => x.simd_eq(x).select(simd::exp2(x), x).bitcast(),
        Op::Log2 => {
            let beyond = x
                .simd_ge(0.0)
                .select(Floats::splat(a.simd, f32::NEG_INFINITY), Floats::splat(a.simd, f32::NAN));
            x.simd_ge(f32::MIN_POSITIVE)
                .select(x.simd_le(f32::MAX).select(simd::log2(x), x), beyond)
                .bitcast()
        }
        Op::IntAdd => a + b,
        Op::IntSub => a - b,
        Op::IntMul => a * b,
        Op::IntLess => i.simd_lt(j).to_vector().bitcast(),
        Op::UintLess => a.simd_lt(b).to_vector().bitcast(),
        Op::IntEqual => a.simd_eq(b).to_vector().bitcast(),
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Select => (a & b) | (!a & c),
        Op::FloatToInt => x.to_int_precise::<Ints<S>>().bitcast(),
        Op::IntToFloat => i.to_float::<Floats<S>>().bitcast(),
        // Four lanes are a quad of pixels: bottom left, bottom right, top left, top right.
        Op::AcrossQuad | Op::DownQuad => {
            let (bit, values, mut slopes) =
                (if op == Op::AcrossQuad { 1 } else { 2 }, x.to_array(), [0.0; LANES]);
            for (lane, slope) in slopes.iter_mut().enumerate() {
                *slope = values[lane | bit] - values[lane & !bit];
            }
            Floats::load_array(a.simd, slopes).bitcast()
        }
        _ => a,
    }
}

/// The others. Whatever the specification leaves undefined has some value, and is no fault.
#[inline(always)]
pub(super) fn one_by_one(op: Op, a: u32, b: u32) -> u32 {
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

/// The nearest 16-bit float: a sign, 5 bits of exponent and 10 of fraction.
fn to_half(value: f32) -> u32 {
    let (sign, size) = (value.to_bits() >> 16 & 0x8000, value.abs());
    let exponent = ((size.to_bits() >> 23) as i32 - 127).max(-14);
    // Rounding up past the fraction carries into the exponent, as it should.
    let steps = libm::scalbnf(size, 10 - exponent).round_ties_even() as u32;
    sign | if size.is_nan() {
        0x7e00
    } else {
        (((exponent + 14) as u32) << 10).saturating_add(steps).min(0x7c00)
    }
}

fn from_half(bits: u32) -> f32 {
    let size = match (bits >> 10 & 31, bits & 1023) {
        (31, 0) => f32::INFINITY,
        (31, _) => f32::NAN,
        (0, fraction) => libm::scalbnf(fraction as f32, -24),
        (exponent, fraction) => libm::scalbnf((fraction + 1024) as f32, exponent as i32 - 25),
    };
    if bits & 0x8000 == 0 { size } else { -size }
}
