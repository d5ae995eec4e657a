//! The frame buffer, which holds the finished picture.

use crate::color::Rgb;

/// A picture, with its pixels in rows from the top.
///
/// ```
/// use rastty::{Camera, Frame, Model, Renderer, Settings};
///
/// let scene = Model::builtin("cube").unwrap().scene;
/// let mut frame = Frame::new(32, 24);
/// Renderer::new().render(&scene, &Camera::framing(&scene, frame.aspect()), &Settings::default(), &mut frame);
/// assert_eq!((frame.coverage(16, 12), frame.coverage(0, 0)), (255, 0));
/// assert_eq!(frame.to_rgb().len(), 32 * 24 * 3);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    width: usize,
    height: usize,
    /// How many times wider than high a pixel is shown, unless it is square.
    pixel_aspect: Option<f64>,
    /// Red, green and blue in sRGB, including the background, and how much of the pixel the scene covers.
    pub(crate) pixels: Vec<[u8; 4]>,
    /// The colour of the background half-way down.
    pub(crate) background: Rgb,
    /// Whether it holds thin lines rather than surfaces, which calls for other glyphs.
    pub(crate) is_line_drawing: bool,
}

impl Frame {
    /// The greatest width and height.
    pub const MAX_SIDE: usize = 16384;

    /// Creates a black frame of square pixels. The width and the height are limited to [`Self::MAX_SIDE`].
    pub fn new(width: usize, height: usize) -> Self {
        let mut frame = Self::default();
        frame.reshape(width, height, 1.0);
        frame
    }

    /// Changes the size. `pixel_aspect` tells how many times wider than high a pixel is shown.
    pub fn reshape(&mut self, width: usize, height: usize, pixel_aspect: f64) {
        self.width = width.min(Self::MAX_SIDE);
        self.height = height.min(Self::MAX_SIDE);
        self.pixel_aspect = (pixel_aspect != 1.0).then_some(pixel_aspect);
        self.pixels.resize(self.width * self.height, [0; 4]);
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The aspect ratio: how many times wider than high the whole picture is shown.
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

    /// How much of a pixel the scene covers, from 0 where only the background shows to 255.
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

    #[inline]
    pub(crate) fn row(&self, y: usize) -> &[[u8; 4]] {
        &self.pixels[y * self.width..][..self.width]
    }
}

#[cfg(feature = "cli")]
impl Frame {
    /// Fills the frame with a background of one linear colour.
    pub(crate) fn clear(&mut self, color: glam::Vec3) {
        let [r, g, b, _] = crate::color::Srgb::tables().encode_rgba(color.extend(0.0));
        self.background = [r, g, b];
        self.pixels.fill([r, g, b, 0]);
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
            for (x, pixel) in row.iter_mut().enumerate() {
                *pixel = source[(x / factor).min(small.width - 1)];
            }
        }
    }
}
