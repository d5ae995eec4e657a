//! The picture that the pipeline makes.

use glam::{DVec4, IVec2, Vec2, Vec3};

use super::clip::ClipVolume;
use super::line_clip::liang_barsky;
use super::wu;
use crate::color::{Rgb, Srgb};

/// Pixels in rows from the top.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    width: usize,
    height: usize,
    /// How much wider than high a pixel is shown, if it is not square.
    pixel_aspect: Option<f64>,
    /// sRGB over the background, and how much of the pixel the scene covers.
    pub(crate) pixels: Vec<[u8; 4]>,
    /// The colour of the background half-way down.
    pub(crate) background: Rgb,
}

impl Frame {
    /// The greatest width and height.
    pub const MAX_SIDE: usize = 16384;

    /// A black frame of square pixels. Sizes are limited to [`Self::MAX_SIDE`].
    pub fn new(width: usize, height: usize) -> Self {
        let mut frame = Self::default();
        frame.reshape(width, height, 1.0);
        frame
    }

    /// Changes the size, and how much wider than high a pixel is shown.
    pub fn reshape(&mut self, width: usize, height: usize, pixel_aspect: f64) {
        (self.width, self.height) = (width.min(Self::MAX_SIDE), height.min(Self::MAX_SIDE));
        self.pixel_aspect = (pixel_aspect != 1.0).then_some(pixel_aspect);
        self.pixels.resize(self.width * self.height, [0; 4]);
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows of pixels.
    pub fn height(&self) -> usize {
        self.height
    }

    /// How much wider than high the whole picture is shown.
    pub fn aspect(&self) -> f64 {
        self.width.max(1) as f64 / self.height.max(1) as f64 * self.pixel_aspect.unwrap_or(1.0)
    }

    /// The colour of a pixel, counted from the top left.
    ///
    /// # Panics
    /// If the pixel lies outside the frame.
    #[inline]
    pub fn pixel(&self, x: usize, y: usize) -> Rgb {
        let [r, g, b, _] = self.row(y)[x];
        [r, g, b]
    }

    /// How much of a pixel the scene covers: 0 for background alone, up to 255.
    ///
    /// # Panics
    /// If the pixel lies outside the frame.
    #[inline]
    pub fn coverage(&self, x: usize, y: usize) -> u8 {
        self.row(y)[x][3]
    }

    /// All pixels as red, green and blue bytes.
    pub fn to_rgb(&self) -> Vec<u8> {
        self.pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()
    }

    /// Makes every pixel background, of a linear colour.
    pub(crate) fn clear(&mut self, color: Vec3) {
        let bare @ [r, g, b, _] = Srgb::tables().encode_rgba(color.extend(0.0));
        self.background = [r, g, b];
        self.pixels.fill(bare);
    }

    /// Mixes a share of a linear colour into a pixel, if the frame has it.
    pub(crate) fn mix_in(&mut self, at: IVec2, color: Vec3, share: f32) {
        if (at.x as usize) < self.width && (at.y as usize) < self.height {
            let (srgb, pixel) =
                (Srgb::tables(), &mut self.pixels[at.y as usize * self.width + at.x as usize]);
            *pixel = srgb.encode_rgba(srgb.decode_rgba(*pixel).lerp(color.extend(1.0), share));
        }
    }

    /// Draws a line over the picture, between places in pixels.
    pub(crate) fn draw_line(&mut self, from: Vec2, to: Vec2, color: Vec3) {
        let volume =
            ClipVolume { sides: Vec2::new(self.width as f32, self.height as f32), near_z: -1.0, far_z: 1.0 };
        let [a, b] = [from, to].map(|point| DVec4::new(point.x.into(), point.y.into(), 0.0, 1.0));
        let Some([enter, leave]) = liang_barsky(a, b, &volume, |_| {}) else { return };
        for pair in wu::line(from.lerp(to, enter as f32), from.lerp(to, leave as f32)) {
            (0..2).for_each(|k| self.mix_in(pair.at[k], color, pair.weights[k]));
        }
    }

    /// A frame of the same shape whose pixels are `factor` times as wide and as high.
    pub(crate) fn reduced(&self, factor: usize) -> Self {
        let mut small = Self::default();
        small.reshape(
            self.width.div_ceil(factor),
            self.height.div_ceil(factor),
            self.pixel_aspect.unwrap_or(1.0),
        );
        small
    }

    /// Fills the frame with the pixels of `small`, each `factor` times as wide and as high.
    pub(crate) fn enlarge(&mut self, small: &Self, factor: usize) {
        self.background = small.background;
        for (y, row) in self.pixels.chunks_mut(self.width.max(1)).enumerate() {
            let source = small.row((y / factor).min(small.height - 1));
            row.iter_mut()
                .enumerate()
                .for_each(|(x, pixel)| *pixel = source[(x / factor).min(small.width - 1)]);
        }
    }

    #[inline]
    pub(crate) fn row(&self, y: usize) -> &[[u8; 4]] {
        &self.pixels[y * self.width..][..self.width]
    }
}
