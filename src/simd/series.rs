//! The logarithm, the exponential and the sine, for sixteen values at once.
//!
//! CPUs have no exact SIMD instructions for these. Each function first reduces its argument to a small
//! range, and then evaluates a few terms of a power series there by Horner's rule.
//!
//! The code relies on the layout of an `f32`: one sign bit, then 8 bits of exponent (stored with 127
//! added), then 23 bits of mantissa.

use super::*;

/// The base-2 logarithm. `x` must be positive and finite, and must not be subnormal.
///
/// Write x = m · 2^e with m between √½ and √2. With s = (m − 1) / (m + 1),
/// ln m = 2 (s + s³/3 + s⁵/5 + …), and |s| < 0.172 makes five terms enough.
#[inline(always)]
pub(crate) fn log2<S: Simd>(x: Floats<S>) -> Floats<S> {
    let bits: Ints<S> = x.bitcast();
    // Subtracting the bits of √½ leaves e in the exponent field. Taking e out of x then leaves m.
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m: Floats<S> = (bits - (exponent << 23)).bitcast();
    let s = (m - 1.0) / (m + 1.0);
    let s2 = s * s;
    let series = (((s2 * (1.0 / 9.0) + 1.0 / 7.0) * s2 + 0.2) * s2 + 1.0 / 3.0) * s2 + 1.0;
    exponent.to_float::<Floats<S>>() + s * series * (2.0 * std::f32::consts::LOG2_E)
}

/// This is 1.5 · 2²³. A float of that size has no bits left for a fraction. So adding it to a small number
/// rounds that number to an integer, which can then be read from the low bits of the sum.
const ROUNDER: f32 = 12_582_912.0;

/// Two to the power of `x`.
///
/// Write x = n + f, where n is the nearest integer. Then 2ⁿ is made by writing n into the exponent of a
/// float, and 2^f = e^t with t = f · ln 2 comes from the Taylor series 1 + t + t²/2 + ….
#[inline(always)]
pub(crate) fn exp2<S: Simd>(x: Floats<S>) -> Floats<S> {
    let x = clamp(x, -127.0, 128.0);
    let rounded = x + ROUNDER;
    let t = (x - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let tail = ((t * (1.0 / 720.0) + 1.0 / 120.0) * t + 1.0 / 24.0) * t + 1.0 / 6.0;
    let series = ((tail * t + 0.5) * t + 1.0) * t + 1.0;
    let power: Floats<S> = ((rounded.bitcast::<Ints<S>>() + 127) << 23).bitcast();
    series * power
}

/// Computes sin(x + π · `half_turns`). Pass 0 for the sine of `x`, or ½ for its cosine.
///
/// Subtracting the nearest multiple of π leaves an angle r between −π/2 and π/2, where the Taylor series
/// r − r³/3! + r⁵/5! − … converges quickly. If the multiple is odd, the sign of the result flips. To keep
/// the rounding error small, π is subtracted in three parts (the method of Cody and Waite).
#[inline(always)]
#[cfg(feature = "glsl")]
pub(crate) fn sine<S: Simd>(x: Floats<S>, half_turns: f32) -> Floats<S> {
    let rounded = x * std::f32::consts::FRAC_1_PI + half_turns + ROUNDER;
    let turns = rounded - ROUNDER - half_turns;
    let r = x - turns * 3.140_625 - turns * 9.675_026e-4 - turns * 1.509_958e-7;
    // For a huge x, floats are too far apart for the subtraction to work. The result is then 0, because the
    // series would otherwise give values far outside the range of a sine.
    let r = r.abs().simd_gt(2.0).select(Floats::splat(x.simd, 0.0), r);
    let r2 = r * r;
    let tail = (r2 * (-1.0 / 39_916_800.0) + 1.0 / 362_880.0) * r2 - 1.0 / 5040.0;
    let series = ((tail * r2 + 1.0 / 120.0) * r2 - 1.0 / 6.0) * r2 * r + r;
    // The lowest bit of `rounded` says whether the multiple is odd, and is shifted into the sign bit.
    (series.bitcast::<Ints<S>>() ^ (rounded.bitcast::<Ints<S>>() << 31)).bitcast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log2_and_exp2_match_double_precision() {
        for step in -600..600 {
            let x = step as f32 * 0.0371;
            let power = dispatch!(Level::new(), simd => exp2(Floats::splat(simd, x))[0]);
            assert!((f64::from(power) / libm::exp2(x.into()) - 1.0).abs() < 4e-7);
            let log = dispatch!(Level::new(), simd => log2(Floats::splat(simd, power))[0]);
            let exact = libm::log2(power.into());
            assert!((f64::from(log) - exact).abs() < 2e-7 * exact.abs().max(1.0));
        }
    }
}
