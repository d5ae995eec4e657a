//! The grid of samples, and the fixed-point coordinates in which positions on it are given.
//!
//! Screen coordinates start at the top left, with y pointing down. They are integers that count
//! 1/256 of the distance between two samples, as on a GPU. The sample in column 3 therefore lies at
//! x = 3 · 256 + 128.

use glam::{IVec2, Vec2};

pub(crate) const SUBPIXEL_BITS: u32 = 8;
/// The fixed-point units between two samples. Sample `n` lies at `n · SUBPIXELS + HALF`.
pub(crate) const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;
pub(crate) const HALF: i32 = SUBPIXELS / 2;

/// A tile is a square of this many samples each way. Its 16 samples fill one SIMD vector.
pub(crate) const TILE_SIDE: usize = 4;

/// The first row or column whose samples lie at or after a fixed-point coordinate.
#[inline]
pub(crate) fn first_sample(coordinate: i32) -> i32 {
    (coordinate + HALF - 1) >> SUBPIXEL_BITS
}

/// The fixed-point position of the sample in this column and row.
#[inline]
pub(crate) fn sample_position(sample: IVec2) -> IVec2 {
    sample * SUBPIXELS + HALF
}

/// The samples of a frame. There are `scale` × `scale` of them for each pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SampleGrid {
    pub width: usize,
    pub height: usize,
    pub scale: usize,
}

impl SampleGrid {
    const MAX_SIDE: usize = 1 << 15;
    pub const MAX_SAMPLES: usize = 1 << 28;

    /// The grid for a picture of `width` × `height` pixels. If that would be too large, each pixel
    /// gets fewer samples.
    pub fn new(width: usize, height: usize, scale: usize) -> Self {
        let fits = width.max(height) * scale <= Self::MAX_SIDE
            && (width * height).saturating_mul(scale * scale) <= Self::MAX_SAMPLES;
        if !fits && scale > 1 {
            return Self::new(width, height, scale / 2);
        }
        Self { width: width * scale, height: height * scale, scale }
    }

    pub fn len(&self) -> usize {
        self.width * self.height
    }

    pub fn size(&self) -> Vec2 {
        Vec2::new(self.width as f32, self.height as f32)
    }

    /// Where a sample is found in a buffer that holds the whole grid, row by row.
    #[inline]
    pub fn index(&self, sample: IVec2) -> usize {
        sample.y as usize * self.width + sample.x as usize
    }

    /// Threads share out the grid in bands of this many rows. It is a whole number of pixels.
    pub fn band_rows(&self) -> usize {
        if self.height < 256 { 8 } else { 16 }
    }

    pub fn bands(&self) -> usize {
        self.height.div_ceil(self.band_rows())
    }
}

/// The samples from (`left`, `top`) up to, but not including, (`right`, `bottom`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SampleRect {
    pub left: u16,
    pub top: u16,
    pub right: u16,
    pub bottom: u16,
}

impl SampleRect {
    /// The samples in a triangle's bounding box that lie within `limit`.
    #[inline(always)]
    pub fn around([a, b, c]: [IVec2; 3], limit: Self) -> Self {
        Self::between(a.min(b).min(c).map(first_sample), a.max(b).max(c).map(first_sample), limit)
    }

    /// The samples from one column and row up to another that lie within `limit`.
    #[inline(always)]
    pub fn between(from: IVec2, to: IVec2, limit: Self) -> Self {
        let (min, max) = limit.corners();
        let from = from.max(min).min(max);
        let to = to.max(min).min(max);
        Self { left: from.x as u16, top: from.y as u16, right: to.x as u16, bottom: to.y as u16 }
    }

    /// The top left corner and the bottom right one.
    #[inline]
    pub fn corners(self) -> (IVec2, IVec2) {
        (IVec2::new(self.left.into(), self.top.into()), IVec2::new(self.right.into(), self.bottom.into()))
    }

    /// Whether the samples from `from` up to `to` all lie within this rectangle.
    #[inline]
    pub fn contains(self, from: IVec2, to: IVec2) -> bool {
        let (min, max) = self.corners();
        from.cmpge(min).all() && to.cmple(max).all()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }
}
