//! Textures that hold plain numbers, such as normals or roughness, rather than colours.
//!
//! A colour texture is in sRGB, where the byte 128 stands for 0.22. In a data texture it stands for
//! 0.5. The mipmaps differ too: the mean of the bytes 0 and 255 is 188 for a colour, but 128 here.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec4;
use rayon::prelude::*;

use crate::color::{Srgb, to_bytes};
use crate::scene::{Texels, Texture};

/// An image of four numbers from 0 to 1 in each texel, with its mipmaps.
#[derive(Clone, Debug)]
pub(crate) struct DataTexture {
    /// The mipmap levels, largest first.
    pub levels: Vec<DataLevel>,
}

/// One mipmap level. Row 0 is the bottom row, because v points up.
#[derive(Clone, Debug)]
pub(crate) struct DataLevel {
    pub width: usize,
    pub height: usize,
    pub texels: Vec<[u8; 4]>,
}

impl DataTexture {
    /// Takes the numbers of an image that was loaded as a colour texture.
    pub fn new(texture: &Texture) -> Self {
        let srgb = Srgb::tables();
        let image = &texture.levels(None)[0];
        // Encoding a colour as sRGB gives back exactly the bytes that were in the file.
        let full_size = match image.texels() {
            Texels::Bytes => DataLevel::from_fn(image.width, image.height, |x, y| {
                srgb.encode_rgba(image.texel(srgb, x, y))
            }),
            Texels::Floats => {
                DataLevel::from_fn(image.width, image.height, |x, y| to_bytes(image.texel(srgb, x, y)))
            }
        };
        let mut levels = vec![full_size];
        while let Some(last) = levels.last()
            && last.texels.len() > 1
        {
            levels.push(last.downsampled());
        }
        Self { levels }
    }
}

impl DataLevel {
    fn from_fn(width: usize, height: usize, texel: impl Fn(usize, usize) -> [u8; 4] + Sync) -> Self {
        let mut texels = vec![[0; 4]; width * height];
        texels.par_chunks_mut(width).enumerate().with_min_len(16).for_each(|(y, row)| {
            for (x, slot) in row.iter_mut().enumerate() {
                *slot = texel(x, y);
            }
        });
        Self { width, height, texels }
    }

    #[inline(always)]
    pub fn texel(&self, x: usize, y: usize) -> Vec4 {
        Vec4::from(self.texels[y * self.width + x].map(f32::from)) * (1.0 / 255.0)
    }

    /// The next mipmap level, made with a box filter. Where a size is odd, the last box is three
    /// texels wide or high.
    fn downsampled(&self) -> Self {
        let width = (self.width / 2).max(1);
        let height = (self.height / 2).max(1);
        Self::from_fn(width, height, |x, y| {
            let columns = 2 * x..if x + 1 == width { self.width } else { 2 * x + 2 };
            let rows = 2 * y..if y + 1 == height { self.height } else { 2 * y + 2 };
            let count = (columns.len() * rows.len()) as f32;
            let mut sum = Vec4::ZERO;
            for row in rows {
                for column in columns.clone() {
                    sum += self.texel(column, row);
                }
            }
            // If halves were always rounded up, each level would be a little higher than the last,
            // and a normal map would tilt from far away. The bias alternates, so that it cancels.
            let bias = if (x + y) % 2 == 0 { 0.1 / 255.0 } else { -0.1 / 255.0 };
            to_bytes(sum / count + bias)
        })
    }
}

/// The data textures that have been made while a model is loaded, so that its materials share them.
#[derive(Default)]
pub(crate) struct DataTextureCache {
    /// The key is the address of the image. Keeping the image stops another from taking its address.
    entries: HashMap<usize, (Arc<Texture>, Arc<DataTexture>)>,
}

impl DataTextureCache {
    pub fn get(&mut self, image: Arc<Texture>) -> Arc<DataTexture> {
        let (_, data) = self.entries.entry(Arc::as_ptr(&image).addr()).or_insert_with(|| {
            let data = Arc::new(DataTexture::new(&image));
            (image, data)
        });
        Arc::clone(data)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_are_kept_and_averaged_as_plain_numbers() {
        let ramp = DataTexture::new(&Texture::from_fn(256, 1, |x, _| [x as u8; 4]));
        assert!((0..=255).all(|byte| ramp.levels[0].texels[usize::from(byte)] == [byte; 4]));

        let odd = DataTexture::new(&Texture::from_fn(3, 1, |x, _| [[0, 255, 45][x]; 4]));
        assert_eq!(odd.levels[1].texels, [[100; 4]]);
    }

    #[test]
    fn small_mipmaps_do_not_drift() {
        let noise = |x: usize, y: usize| ((x * 7919 + y * 104_729 + x * y * 31) % 251) as u8;
        let texture = DataTexture::new(&Texture::from_fn(512, 512, |x, y| [noise(x, y); 4]));
        let mean = |level: &DataLevel| {
            level.texels.iter().map(|texel| f64::from(texel[0])).sum::<f64>() / level.texels.len() as f64
        };
        assert!((mean(&texture.levels[5]) - mean(&texture.levels[0])).abs() < 0.1);
    }
}
