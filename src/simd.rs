//! Arithmetic on sixteen values at once.
//!
//! `fearless_simd` compiles each kernel for every instruction set and picks one at run time. The
//! picture must not depend on that pick, so kernels keep to operations that IEEE 754 defines
//! exactly: no fused multiply-add, no approximate reciprocal, nothing from the platform's `libm`.
//!
//! Functions that take lanes are `#[inline(always)]`: only code inlined into a `dispatch!` is
//! compiled for the wider instructions.

mod series;

use std::ops::{Add, Mul, Sub};

pub(crate) use fearless_simd::{Level, dispatch, prelude::*};
use glam::{Mat4, Vec3};
pub(crate) use series::{exp2, log2, sine};

pub(crate) const LANES: usize = 16;

pub(crate) type Floats<S> = fearless_simd::f32x16<S>;
pub(crate) type Ints<S> = fearless_simd::i32x16<S>;

/// Sixteen numbers in memory.
pub(crate) type Block = [f32; LANES];

/// Sixteen rows of four numbers in memory.
pub(crate) type Rows = [[f32; 4]; LANES];

/// Sixteen vectors in memory, an array for each component.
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

/// Sixteen vectors in registers.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S: Simd> {
    pub x: Floats<S>,
    pub y: Floats<S>,
    pub z: Floats<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: Vec3) -> Self {
        Self {
            x: Floats::splat(simd, value.x),
            y: Floats::splat(simd, value.y),
            z: Floats::splat(simd, value.z),
        }
    }

    /// From sixteen rows of four numbers. Also returns their fourth column.
    #[inline(always)]
    pub fn from_rows(simd: S, rows: &Rows) -> (Self, Floats<S>) {
        let values = rows.as_flattened();
        let (a, b) =
            Floats::from_slice(simd, &values[..16]).deinterleave(Floats::from_slice(simd, &values[16..32]));
        let (c, d) =
            Floats::from_slice(simd, &values[32..48]).deinterleave(Floats::from_slice(simd, &values[48..]));
        let ((x, z), (y, w)) = (a.deinterleave(c), b.deinterleave(d));
        (Self { x, y, z }, w)
    }

    /// As sixteen rows of four numbers.
    #[inline(always)]
    pub fn to_rows(self, fourth: Floats<S>) -> Rows {
        let ((a, c), (b, d)) = (self.x.interleave(self.z), self.y.interleave(fourth));
        let ((first, second), (third, fourth)) = (a.interleave(b), c.interleave(d));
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

    /// The product of each component with the same one of `color`.
    #[inline(always)]
    pub fn tinted(self, color: Self) -> Self {
        Self { x: self.x * color.x, y: self.y * color.y, z: self.z * color.z }
    }

    /// With those of `other` in the lanes of `mask`.
    #[inline(always)]
    pub fn replaced(self, mask: fearless_simd::mask32x16<S>, other: Self) -> Self {
        Self {
            x: mask.select(other.x, self.x),
            y: mask.select(other.y, self.y),
            z: mask.select(other.z, self.z),
        }
    }

    /// A zero vector stays zero.
    #[inline(always)]
    pub fn normalize(self) -> Self {
        let one = Floats::splat(self.x.simd, 1.0);
        self * (one / (self.dot(self) + f32::MIN_POSITIVE).sqrt())
    }

    /// `matrix * (x, y, z, 1)`.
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
        let (x, y, z) = (self.x + other.x, self.y + other.y, self.z + other.z);
        Self { x, y, z }
    }
}

impl<S: Simd> Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let (x, y, z) = (self.x - other.x, self.y - other.y, self.z - other.z);
        Self { x, y, z }
    }
}

impl<S: Simd> Mul<Floats<S>> for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Floats<S>) -> Self {
        let (x, y, z) = (self.x * factor, self.y * factor, self.z * factor);
        Self { x, y, z }
    }
}

/// `x` where it is greater, and otherwise `floor`, also for a NaN. Only x86's own `max` does just that.
#[inline(always)]
pub(crate) fn at_least<S: Simd>(x: Floats<S>, floor: Floats<S>) -> Floats<S> {
    if cfg!(target_arch = "x86_64") { x.max(floor) } else { x.simd_gt(floor).select(x, floor) }
}

/// The counterpart of [`at_least`].
#[inline(always)]
pub(crate) fn at_most<S: Simd>(x: Floats<S>, ceiling: Floats<S>) -> Floats<S> {
    if cfg!(target_arch = "x86_64") { x.min(ceiling) } else { x.simd_lt(ceiling).select(x, ceiling) }
}

/// Limits `x` to a range. NaN becomes `low`.
#[inline(always)]
pub(crate) fn clamp<S: Simd>(x: Floats<S>, low: f32, high: f32) -> Floats<S> {
    at_most(at_least(x, Floats::splat(x.simd, low)), Floats::splat(x.simd, high))
}

/// Asks for `values` to be brought into the cache, without waiting for them. It pays where the CPU
/// cannot guess what is read next.
#[inline(always)]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "takes a quarter off large frames"))]
pub(crate) fn prefetch<T: ?Sized>(values: &T) {
    const CACHE_LINE: usize = 64;
    let (start, size) = (std::ptr::from_ref(values).cast::<i8>(), size_of_val(values));
    // The last byte may lie in one line more.
    for line in (0..=size.div_ceil(CACHE_LINE))
        .map(|line| start.wrapping_add((line * CACHE_LINE).min(size.saturating_sub(1))))
    {
        // SAFETY: every x86-64 CPU has the instruction, and it neither reads nor writes.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line)
        };
        #[cfg(not(target_arch = "x86_64"))]
        let _ = line;
    }
}

/// The positions of the set bits, lowest first.
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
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
