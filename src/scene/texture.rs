//! Images for surfaces, with their mipmaps.

use std::sync::OnceLock;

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

choice! {
    /// How a texture holds its colours.
    pub enum Texels {
        /// sRGB in a byte for each channel. Nothing is brighter than white.
        #[default]
        Bytes = "8bit",
        /// Linear light in a float for each channel.
        Floats = "float",
    }
}

#[derive(Clone, Debug)]
enum Storage {
    Bytes(Vec<[u8; 4]>),
    Floats(Vec<Vec4>),
}

/// One size of a texture. Row 0 is the bottom one, because v points up.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub width: usize,
    pub height: usize,
    storage: Storage,
}

impl Level {
    /// `color` gets x and y, and returns linear light.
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

    /// This level and all smaller ones. Averaging in linear light keeps fine patterns from darkening.
    fn with_mipmaps(self) -> Vec<Self> {
        let srgb = Srgb::tables();
        let halved = |level: &Self| {
            let (width, height) = ((level.width / 2).max(1), (level.height / 2).max(1));
            Self::new(width, height, level.texels(), |x, y| {
                let columns = x * level.width / width..(x + 1) * level.width / width;
                let rows = y * level.height / height..(y + 1) * level.height / height;
                let count = (columns.len() * rows.len()) as f32;
                rows.flat_map(|y| columns.clone().map(move |x| level.texel(srgb, x, y))).sum::<Vec4>() / count
            })
        };
        std::iter::successors(Some(self), |level| (level.width * level.height > 1).then(|| halved(level)))
            .collect()
    }
}

/// An image with its mipmaps: copies of half the size, a quarter, and so on down to one texel.
#[derive(Clone, Debug)]
pub struct Texture {
    levels: Vec<Level>,
    /// The same with the other kind of texel, once that has been asked for.
    converted: OnceLock<Vec<Level>>,
}

impl Texture {
    /// A texture of sRGB bytes with alpha. `texel` gets x and y counted from the top left.
    /// A width or height of zero is taken as one.
    pub fn from_fn(width: usize, height: usize, texel: impl Fn(usize, usize) -> [u8; 4]) -> Self {
        Self::new(width, height, Storage::Bytes, texel)
    }

    /// The same for floats in linear light.
    pub fn from_linear_fn(width: usize, height: usize, texel: impl Fn(usize, usize) -> Vec4) -> Self {
        Self::new(width, height, Storage::Floats, texel)
    }

    fn new<T>(
        width: usize,
        height: usize,
        store: fn(Vec<T>) -> Storage,
        texel: impl Fn(usize, usize) -> T,
    ) -> Self {
        let (width, height) = (width.max(1), height.max(1));
        let mut texels = Vec::with_capacity(width * height);
        for y in (0..height).rev() {
            texels.extend((0..width).map(|x| texel(x, y)));
        }
        Self {
            levels: Level { width, height, storage: store(texels) }.with_mipmaps(),
            converted: OnceLock::new(),
        }
    }

    /// Makes the levels for another kind of texel. Call it before threads ask for them.
    pub(crate) fn prepare(&self, texels: Texels) {
        let full = &self.levels[0];
        if texels != full.texels() && self.converted.get().is_none() {
            let converted =
                Level::new(full.width, full.height, texels, |x, y| full.texel(Srgb::tables(), x, y));
            let _ = self.converted.set(converted.with_mipmaps());
        }
    }

    /// The levels from the largest down, with their own kind of texel or one that was prepared.
    #[inline]
    pub(crate) fn levels(&self, texels: Option<Texels>) -> &[Level] {
        let converted =
            texels.filter(|&texels| texels != self.levels[0].texels()).and_then(|_| self.converted.get());
        converted.unwrap_or(&self.levels)
    }
}
