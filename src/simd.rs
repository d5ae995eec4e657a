//! SIMD: arithmetic on sixteen values at once. You can skip this module on a first reading, because it
//! changes how fast a picture is drawn and not what it shows.
//!
//! **SIMD** stands for "single instruction, multiple data". A CPU has wide registers that hold several
//! numbers side by side, and instructions that do the same operation on all of them in one step. Each
//! position in such a register is called a **lane**. With four lanes, one addition looks like this:
//!
//! ```text
//!          lane 0  lane 1  lane 2  lane 3
//! a           1       2       3       4
//! b          10      20      30      40
//! a + b      11      22      33      44
//! ```
//!
//! rastty always uses sixteen lanes, and gives each lane its own vertex, triangle or pixel. So SIMD code
//! reads like the code for one pixel, but it computes sixteen. On a CPU with narrower registers, each
//! operation becomes two or four instructions.
//!
//! Two things differ from ordinary code:
//!
//! - Lanes cannot take different branches of an `if`. Instead, a comparison gives a **mask**, which holds
//!   true or false for each lane. Both results are computed, and `mask.select(a, b)` picks one per lane.
//! - Sixteen vectors are stored as sixteen x, then sixteen y, then sixteen z, so that one component fills
//!   one register. This layout is called a structure of arrays.
//!
//! The `fearless_simd` crate compiles the code inside a `dispatch!` once for each instruction set (such
//! as SSE4.2, AVX2 or NEON), and picks the best one at run time. The type parameter `S: Simd` stands for
//! that instruction set. This leads to two rules:
//!
//! - The picture must be the same with every instruction set. So only operations whose results IEEE 754
//!   defines exactly are used. That rules out fused multiply-add, approximate reciprocals, and the
//!   platform's maths library.
//! - A function that works on lanes must be `#[inline(always)]`, because only code that is inlined into
//!   a `dispatch!` is compiled with the wider instructions.

mod series;

use std::ops::{Add, Mul, Sub};

pub(crate) use fearless_simd::{Level, dispatch, prelude::*};
use glam::{Mat4, Vec3};
#[cfg(feature = "glsl")]
pub(crate) use series::sine;
pub(crate) use series::{exp2, log2};

/// How many values are computed at once.
pub(crate) const LANES: usize = 16;

/// Sixteen `f32` values in registers, one in each lane.
pub(crate) type Floats<S> = fearless_simd::f32x16<S>;
/// Sixteen `i32` values in registers, one in each lane.
pub(crate) type Ints<S> = fearless_simd::i32x16<S>;

/// Sixteen numbers in memory, ready to be loaded into [`Floats`].
pub(crate) type Block = [f32; LANES];

/// Sixteen items of four numbers each, such as RGBA colours, in the usual layout of one item after another.
pub(crate) type Rows = [[f32; 4]; LANES];

/// Sixteen 3D vectors in memory, with one array for each component. It is aligned to a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Block3(pub [Block; 3]);

impl Block3 {
    #[inline]
    pub fn get(&self, lane: usize) -> Vec3 {
        Vec3::new(self.0[0][lane], self.0[1][lane], self.0[2][lane])
    }

    #[inline]
    pub fn set(&mut self, lane: usize, value: Vec3) {
        self.0[0][lane] = value.x;
        self.0[1][lane] = value.y;
        self.0[2][lane] = value.z;
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vectors<S> {
        Vectors {
            x: Floats::load_array_ref(simd, &self.0[0]),
            y: Floats::load_array_ref(simd, &self.0[1]),
            z: Floats::load_array_ref(simd, &self.0[2]),
        }
    }
}

/// Sixteen 3D vectors in registers. Lane `n` of `x`, `y` and `z` together is vector `n`.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S: Simd> {
    pub x: Floats<S>,
    pub y: Floats<S>,
    pub z: Floats<S>,
}

impl<S: Simd> Vectors<S> {
    /// Copies one vector into every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: Vec3) -> Self {
        Self {
            x: Floats::splat(simd, value.x),
            y: Floats::splat(simd, value.y),
            z: Floats::splat(simd, value.z),
        }
    }

    /// Transposes sixteen rows `[x, y, z, w]` into lanes. Returns the vectors, and the `w` values separately.
    #[inline(always)]
    pub fn from_rows(simd: S, rows: &Rows) -> (Self, Floats<S>) {
        let values = rows.as_flattened();
        // Deinterleaving separates the values at even positions from those at odd ones. The first round turns
        // x y z w x y z w … into x z x z … and y w y w …, and the second round separates those pairs.
        let (xz_low, yw_low) =
            Floats::from_slice(simd, &values[..16]).deinterleave(Floats::from_slice(simd, &values[16..32]));
        let (xz_high, yw_high) =
            Floats::from_slice(simd, &values[32..48]).deinterleave(Floats::from_slice(simd, &values[48..]));
        let (x, z) = xz_low.deinterleave(xz_high);
        let (y, w) = yw_low.deinterleave(yw_high);
        (Self { x, y, z }, w)
    }

    /// Transposes the lanes into sixteen rows `[x, y, z, w]`. This is the inverse of [`Self::from_rows`].
    #[inline(always)]
    pub fn to_rows(self, w: Floats<S>) -> Rows {
        let (xz_low, xz_high) = self.x.interleave(self.z);
        let (yw_low, yw_high) = self.y.interleave(w);
        let (first, second) = xz_low.interleave(yw_low);
        let (third, fourth) = xz_high.interleave(yw_high);
        let mut rows = [[0.0; 4]; LANES];
        for (values, quarter) in
            rows.as_flattened_mut().chunks_exact_mut(LANES).zip([first, second, third, fourth])
        {
            quarter.store_slice(values);
        }
        rows
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Floats<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// Multiplies component by component, which is how a surface's colour filters the light.
    #[inline(always)]
    pub fn mul_components(self, color: Self) -> Self {
        Self { x: self.x * color.x, y: self.y * color.y, z: self.z * color.z }
    }

    /// Takes the vector from `other` in the lanes where `mask` is true, and keeps its own in the others.
    #[inline(always)]
    pub fn replace_where(self, mask: fearless_simd::mask32x16<S>, other: Self) -> Self {
        Self {
            x: mask.select(other.x, self.x),
            y: mask.select(other.y, self.y),
            z: mask.select(other.z, self.z),
        }
    }

    /// Scales each vector to length 1. A tiny number is added under the root, so that a zero vector stays
    /// zero.
    #[inline(always)]
    pub fn normalize(self) -> Self {
        let one = Floats::splat(self.x.simd, 1.0);
        self * (one / (self.dot(self) + f32::MIN_POSITIVE).sqrt())
    }

    /// Transforms each vector as a point. Returns the four components of `matrix * (x, y, z, 1)`.
    #[inline(always)]
    pub fn transform(self, matrix: &Mat4) -> [Floats<S>; 4] {
        let [a, b, c, d] = matrix.to_cols_array_2d();
        [
            self.x * a[0] + self.y * b[0] + self.z * c[0] + d[0],
            self.x * a[1] + self.y * b[1] + self.z * c[1] + d[1],
            self.x * a[2] + self.y * b[2] + self.z * c[2] + d[2],
            self.x * a[3] + self.y * b[3] + self.z * c[3] + d[3],
        ]
    }
}

impl<S: Simd> Add for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl<S: Simd> Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl<S: Simd> Mul<Floats<S>> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Floats<S>) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

/// Computes `if x > floor { x } else { floor }` in each lane, so a NaN in `x` gives `floor`.
///
/// CPUs disagree about the maximum of a NaN. The x86 instruction behaves exactly like this expression, and
/// on other CPUs a comparison is used to get the same result.
#[inline(always)]
pub(crate) fn at_least<S: Simd>(x: Floats<S>, floor: Floats<S>) -> Floats<S> {
    if cfg!(target_arch = "x86_64") { x.max(floor) } else { x.simd_gt(floor).select(x, floor) }
}

/// Computes `if x < ceiling { x } else { ceiling }` in each lane. See [`at_least`].
#[inline(always)]
pub(crate) fn at_most<S: Simd>(x: Floats<S>, ceiling: Floats<S>) -> Floats<S> {
    if cfg!(target_arch = "x86_64") { x.min(ceiling) } else { x.simd_lt(ceiling).select(x, ceiling) }
}

/// Limits `x` to a range. NaN becomes `low`.
#[inline(always)]
pub(crate) fn clamp<S: Simd>(x: Floats<S>, low: f32, high: f32) -> Floats<S> {
    at_most(at_least(x, Floats::splat(x.simd, low)), Floats::splat(x.simd, high))
}

/// Computes 1 − `x`.
#[inline(always)]
pub(crate) fn one_minus<S: Simd>(x: Floats<S>) -> Floats<S> {
    Floats::splat(x.simd, 1.0) - x
}

/// Computes 1 / `x`.
#[inline(always)]
pub(crate) fn reciprocal<S: Simd>(x: Floats<S>) -> Floats<S> {
    Floats::splat(x.simd, 1.0) / x
}

/// Rises smoothly from 0 to 1 as `x` does, along the curve 3x² − 2x³.
#[inline(always)]
pub(crate) fn smoothstep<S: Simd>(x: Floats<S>) -> Floats<S> {
    let x = clamp(x, 0.0, 1.0);
    x * x * (x * -2.0 + 3.0)
}

/// Asks the CPU to start loading `values` into its cache, without waiting for them. This helps where
/// memory is read in an order that the CPU cannot predict.
#[inline(always)]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "takes a quarter off large frames"))]
pub(crate) fn prefetch<T: ?Sized>(values: &T) {
    const CACHE_LINE: usize = 64;
    let start = std::ptr::from_ref(values).cast::<i8>();
    let size = size_of_val(values);
    // The values need not start at the beginning of a cache line, so their last byte may lie in one more.
    for index in 0..=size.div_ceil(CACHE_LINE) {
        let line = start.wrapping_add((index * CACHE_LINE).min(size.saturating_sub(1)));
        // SAFETY: every x86-64 CPU has the instruction, and it neither reads nor writes.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line)
        };
        #[cfg(not(target_arch = "x86_64"))]
        let _ = line;
    }
}

/// Lists the positions of the bits that are set, lowest first. For example, `0b1010` gives 1 and 3. This
/// is how code visits the lanes in which a mask is true.
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        // This clears the lowest bit that is set.
        bits &= bits.wrapping_sub(1);
        position
    })
}

/// Every instruction set that this CPU has.
#[cfg(test)]
pub(crate) fn available_levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let between = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let between = [None; 0];
    [best, Level::baseline()].into_iter().chain(between.into_iter().flatten()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_treat_nan_and_zero_alike_on_every_level() {
        let values = [f32::NAN, -0.0, 0.0, 1.0];
        for (level, a, b) in available_levels()
            .into_iter()
            .flat_map(|l| values.into_iter().flat_map(move |a| values.map(|b| (l, a, b))))
        {
            let found = dispatch!(level, simd => {
                let (a, b) = (Floats::splat(simd, a), Floats::splat(simd, b));
                [at_least(a, b)[0], at_most(a, b)[0]]
            });
            assert_eq!(
                found.map(f32::to_bits),
                [if a > b { a } else { b }, if a < b { a } else { b }].map(f32::to_bits)
            );
        }
    }
}
