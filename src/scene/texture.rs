//! Images for surfaces, with their mipmaps.

use glam::Vec4;
use rayon::prelude::*;

use crate::choice::choice;
use crate::color::Srgb;

choice! {
    /// What a texture shows beyond its edges.
    pub enum Wrap {
        /// It tiles.
        #[default]
        Repeat = "repeat",
        /// Its edge texels go on for ever.
        Clamp = "clamp",
        /// It tiles, with every other tile flipped.
        Mirror = "mirror",
    }
}

/// One size of a texture. Row 0 is the bottom one, because v points up.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub width: usize,
    pub height: usize,
    texels: Vec<[u8; 4]>,
}

impl Level {
    /// The linear colour of a texel.
    #[inline]
    pub fn texel(&self, srgb: &Srgb, x: usize, y: usize) -> Vec4 {
        srgb.decode_rgba(self.texels[y * self.width + x])
    }

    /// The next smaller level. Averaging in linear light keeps fine patterns from darkening.
    fn halved(&self) -> Self {
        let srgb = Srgb::tables();
        let (width, height) = ((self.width / 2).max(1), (self.height / 2).max(1));
        let texels = (0..width * height).into_par_iter().with_min_len(4096).map(|index| {
            let (x, y) = (index % width, index / width);
            let columns = x * self.width / width..(x + 1) * self.width / width;
            let rows = y * self.height / height..(y + 1) * self.height / height;
            let count = (columns.len() * rows.len()) as f32;
            let block = rows.flat_map(|y| columns.clone().map(move |x| self.texel(srgb, x, y)));
            srgb.encode_rgba(block.sum::<Vec4>() / count)
        });
        Self { width, height, texels: texels.collect() }
    }
}

/// An image with its mipmaps: copies of half the size, a quarter, and so on down to one texel.
#[derive(Clone, Debug)]
pub struct Texture {
    pub(crate) levels: Vec<Level>,
}

impl Texture {
    /// A texture of sRGB colours with alpha. `texel` gets x and y counted from the top left.
    /// A width or height of zero is taken as one.
    pub fn from_fn(width: usize, height: usize, texel: impl Fn(usize, usize) -> [u8; 4]) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        let mut texels = Vec::with_capacity(width * height);
        for y in (0..height).rev() {
            texels.extend((0..width).map(|x| texel(x, y)));
        }
        let full = Level { width, height, texels };
        let smaller = |level: &Level| (level.width * level.height > 1).then(|| level.halved());
        let levels = std::iter::successors(Some(full), smaller).collect();
        Self { levels }
    }
}
