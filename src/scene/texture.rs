//! Textures and their mipmaps.
//!
//! When a texture is seen from far away, one pixel covers many texels, and sampling just one of
//! them causes aliasing. A mipmap stores filtered copies of the image, each half as wide and high
//! as the one before (Williams, "Pyramidal parametrics", 1983). They add a third to its memory.
//! Each level is made with a box filter:
//!
//! ```text
//! next(x, y) = (t(2x, 2y) + t(2x + 1, 2y) + t(2x, 2y + 1) + t(2x + 1, 2y + 1)) / 4
//! ```
//!
//! Where a size is odd, the last box is three texels wide or high. The mean is taken in linear
//! light, because averaging sRGB values would darken fine patterns.

use std::sync::OnceLock;

use glam::Vec4;
use rayon::prelude::*;

use crate::choice::choice;
use crate::color::Srgb;

choice! {
    /// The wrap mode, which says what a texture shows at coordinates outside 0 to 1.
    pub enum Wrap {
        /// The texture repeats, like tiles.
        #[default]
        Repeat = "repeat",
        /// The texels at the edge are extended outwards.
        Clamp = "clamp",
        /// The texture repeats, and every other copy is mirrored.
        Mirror = "mirror",
    }
}

choice! {
    /// The format in which a texture stores its texels.
    #[doc(alias = "format")]
    pub enum Texels {
        /// Each channel is one byte, and colours are in sRGB. Nothing can be brighter than white.
        #[default]
        Bytes = "8bit",
        /// Each channel is a 32-bit float, and colours are in linear light.
        Floats = "float",
    }
}

#[derive(Clone, Debug)]
enum Storage {
    Bytes(Vec<[u8; 4]>),
    Floats(Vec<Vec4>),
}

/// One mipmap level of a texture. Row 0 is the bottom row, because v points up.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub width: usize,
    pub height: usize,
    storage: Storage,
}

impl Level {
    /// Fills a level by calling `color(x, y)`, which returns a colour in linear light.
    fn new(width: usize, height: usize, texels: Texels, color: impl Fn(usize, usize) -> Vec4 + Sync) -> Self {
        let colors = (0..width * height)
            .into_par_iter()
            .with_min_len(4096)
            .map(|index| color(index % width, index / width));
        let storage = match texels {
            Texels::Bytes => Storage::Bytes(colors.map(|color| Srgb::tables().encode_rgba(color)).collect()),
            Texels::Floats => Storage::Floats(colors.collect()),
        };
        Self { width, height, storage }
    }

    pub fn texels(&self) -> Texels {
        if matches!(self.storage, Storage::Bytes(_)) { Texels::Bytes } else { Texels::Floats }
    }

    /// The linear colour of a texel.
    #[inline]
    pub fn texel(&self, srgb: &Srgb, x: usize, y: usize) -> Vec4 {
        match &self.storage {
            Storage::Bytes(texels) => srgb.decode_rgba(texels[y * self.width + x]),
            Storage::Floats(texels) => texels[y * self.width + x],
        }
    }

    /// The next mipmap level, which is half as wide and half as high.
    fn downsampled(&self) -> Self {
        let srgb = Srgb::tables();
        let storage = match &self.storage {
            Storage::Bytes(texels) => Storage::Bytes(self.box_filter(
                texels,
                |texel| srgb.decode_rgba(texel),
                |mean| srgb.encode_rgba(mean),
            )),
            Storage::Floats(texels) => Storage::Floats(self.box_filter(texels, |texel| texel, |mean| mean)),
        };
        Self { width: half(self.width), height: half(self.height), storage }
    }

    /// Computes the texels of the next level from `texels`, which are those of this level.
    fn box_filter<T: Copy + Default + Send + Sync>(
        &self,
        texels: &[T],
        decode: impl Fn(T) -> Vec4 + Sync,
        encode: impl Fn(Vec4) -> T + Sync,
    ) -> Vec<T> {
        let width = half(self.width);
        let height = half(self.height);
        let mut next = vec![T::default(); width * height];
        let column_ranges: Vec<_> =
            (0..width).map(|x| x * self.width / width..(x + 1) * self.width / width).collect();
        next.par_chunks_mut(width).with_min_len(4096 / width + 1).enumerate().for_each(|(y, means)| {
            let rows = y * self.height / height..(y + 1) * self.height / height;
            let row = |y: usize| &texels[y * self.width..][..self.width];
            // Nearly every box is 2 × 2, and a loop for that case alone is several times faster.
            if rows.len() == 2 && self.width == 2 * width {
                let pairs = |y: usize| row(y).as_chunks().0;
                for ((mean, &[a, b]), &[c, d]) in
                    means.iter_mut().zip(pairs(rows.start)).zip(pairs(rows.start + 1))
                {
                    *mean = encode((decode(a) + decode(b) + decode(c) + decode(d)) / 4.0);
                }
                return;
            }
            for (mean, columns) in means.iter_mut().zip(&column_ranges) {
                let mut sum = Vec4::ZERO;
                for y in rows.clone() {
                    for &texel in &row(y)[columns.clone()] {
                        sum += decode(texel);
                    }
                }
                *mean = encode(sum / (columns.len() * rows.len()) as f32);
            }
        });
        next
    }

    /// This level followed by all the smaller ones, down to a single texel.
    fn with_mipmaps(self) -> Vec<Self> {
        let mut levels = vec![self];
        while let Some(last) = levels.last()
            && last.width * last.height > 1
        {
            levels.push(last.downsampled());
        }
        levels
    }
}

/// The width or height of the next mipmap level.
fn half(size: usize) -> usize {
    (size / 2).max(1)
}

/// An image with its mipmaps: copies of half the size, a quarter, and so on down to one texel.
///
/// ```
/// use rastty::{Material, Texture, glam::Vec3};
///
/// let checks = Texture::from_fn(8, 8, |x, y| if (x + y) % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] });
/// let mut material = Material::colored(Vec3::ONE);
/// material.texture = Some(checks.into());
/// ```
#[derive(Clone, Debug)]
pub struct Texture {
    levels: Vec<Level>,
    /// The same levels in the other texel format. [`Self::prepare`] makes them when they are first
    /// needed.
    converted: OnceLock<Vec<Level>>,
}

impl Texture {
    /// Creates a texture by calling `texel(x, y)`, which returns sRGB bytes and alpha. x and y are
    /// counted from the top left. A width or height of zero is treated as one.
    pub fn from_fn(width: usize, height: usize, texel: impl Fn(usize, usize) -> [u8; 4]) -> Self {
        Self::new(width, height, Storage::Bytes, texel)
    }

    /// Like [`Self::from_fn`], but `texel` returns a floating-point colour in linear light.
    pub fn from_linear_fn(width: usize, height: usize, texel: impl Fn(usize, usize) -> Vec4) -> Self {
        Self::new(width, height, Storage::Floats, texel)
    }

    /// Creates a texture from `width · height` pixels of sRGB bytes and alpha, with the top row
    /// first. It keeps their memory, which spares a large image from being copied.
    pub(crate) fn from_pixels(width: usize, height: usize, mut pixels: Vec<[u8; 4]>) -> Self {
        let (top, bottom) = pixels.split_at_mut(height / 2 * width);
        let mirrored_rows = top.par_chunks_mut(width).zip(bottom.par_rchunks_mut(width));
        mirrored_rows.with_min_len(64).for_each(|(upper, lower)| upper.swap_with_slice(lower));
        let level = Level { width, height, storage: Storage::Bytes(pixels) };
        Self { levels: level.with_mipmaps(), converted: OnceLock::new() }
    }

    fn new<T>(
        width: usize,
        height: usize,
        store: fn(Vec<T>) -> Storage,
        texel: impl Fn(usize, usize) -> T,
    ) -> Self {
        let width = width.max(1);
        let height = height.max(1);
        let mut texels = Vec::with_capacity(width * height);
        for y in (0..height).rev() {
            texels.extend((0..width).map(|x| texel(x, y)));
        }
        Self {
            levels: Level { width, height, storage: store(texels) }.with_mipmaps(),
            converted: OnceLock::new(),
        }
    }

    /// Converts the texture to the format `texels`, if necessary. Call this before the rendering
    /// threads ask for that format.
    pub(crate) fn prepare(&self, texels: Texels) {
        let full = &self.levels[0];
        if texels != full.texels() && self.converted.get().is_none() {
            let converted =
                Level::new(full.width, full.height, texels, |x, y| full.texel(Srgb::tables(), x, y));
            let _ = self.converted.set(converted.with_mipmaps());
        }
    }

    /// The mipmap levels, largest first. They are in the format `texels` if that has been prepared,
    /// and otherwise in the texture's own format.
    #[inline]
    pub(crate) fn levels(&self, texels: Option<Texels>) -> &[Level] {
        let wants_other_format = texels.is_some_and(|texels| texels != self.levels[0].texels());
        if wants_other_format && let Some(converted) = self.converted.get() {
            return converted;
        }
        &self.levels
    }
}
