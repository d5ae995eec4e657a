//! Textures that passes draw into and shaders read.

use std::sync::Arc;

use glam::{IVec3, Vec4};

use crate::color::{Srgb, to_bytes};
use crate::glsl::Profile;
use crate::glsl::run::sampler::{self, Image, Sampler};
use crate::glsl::types::Shape;
use crate::pipeline::filter::wrapped;
use crate::pipeline::{Filter, Frame};
use crate::scene::{Texels, Texture, Wrap};

/// A picture of plain numbers, with its first row at the bottom as in OpenGL.
///
/// Copies are cheap, and share their pixels until one is drawn into. So a pass may read the very
/// target that it draws into, and sees what it held before.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Target {
    /// How a shader reads it. [`Filter::Trilinear`] and better use mipmaps.
    pub filter: Filter,
    /// What a shader finds beyond its edges.
    pub wrap: Wrap,
    image: Arc<Image>,
}

impl Target {
    /// All zero. With [`Texels::Bytes`], values are kept from 0 to 1, in 255 steps. Each side is at
    /// least 1 and at most [`Frame::MAX_SIDE`].
    pub fn new(width: usize, height: usize, texels: Texels) -> Self {
        Self::from_fn(width, height, texels, |_, _| Vec4::ZERO)
    }

    /// With the value that `pixel` gives for each x and y.
    pub fn from_fn(
        width: usize,
        height: usize,
        texels: Texels,
        pixel: impl Fn(usize, usize) -> Vec4,
    ) -> Self {
        let ([width, height], is_float) =
            ([width, height].map(|side| side.clamp(1, Frame::MAX_SIDE)), texels == Texels::Floats);
        let values =
            (0..width * height).map(|index| stored(pixel(index % width, index / width), is_float)).collect();
        let full = sampler::Texels { size: IVec3::new(width as i32, height as i32, 1), values };
        Self { filter: Filter::Bilinear, wrap: Wrap::Clamp, image: Arc::new(Image::new(full, is_float)) }
    }

    /// The numbers in a texture's image, which repeats and has mipmaps.
    pub fn from_texture(texture: &Texture) -> Self {
        let (level, srgb) = (&texture.levels(None)[0], Srgb::tables());
        let pixel = |x: usize, y: usize| match (level.texels(), level.texel(srgb, x, y)) {
            (Texels::Bytes, linear) => Vec4::from(srgb.encode_rgba(linear).map(f32::from)) / 255.0,
            (Texels::Floats, linear) => linear,
        };
        Self {
            filter: Filter::Trilinear,
            wrap: Wrap::Repeat,
            ..Self::from_fn(level.width, level.height, level.texels(), pixel)
        }
    }

    /// The width and the height.
    pub fn size(&self) -> (usize, usize) {
        (self.image.full.size.x as usize, self.image.full.size.y as usize)
    }

    /// The value of a pixel, counted from the bottom left.
    ///
    /// # Panics
    /// If the pixel lies outside the target.
    pub fn pixel(&self, x: usize, y: usize) -> Vec4 {
        self.pixels()[y * self.size().0..][..self.size().0][x]
    }

    /// All values, in rows from the bottom.
    pub fn pixels(&self) -> &[Vec4] {
        &self.image.full.values
    }

    /// Sets every pixel.
    pub fn clear(&mut self, value: Vec4) {
        let (pixels, is_float) = self.pixels_mut();
        pixels.fill(stored(value, is_float));
    }

    /// The target as a canvas would show it.
    pub fn to_frame(&self) -> Frame {
        let (width, height) = self.size();
        let mut frame = Frame::new(width, height);
        let bytes = |value: &Vec4| to_bytes(value.with_w(1.0));
        frame.pixels = self.pixels().chunks(width).rev().flatten().map(bytes).collect();
        frame
    }

    /// The pixels, and whether they are floats.
    pub(super) fn pixels_mut(&mut self) -> (&mut [Vec4], bool) {
        let is_float = self.image.is_float;
        (&mut Arc::make_mut(&mut self.image).texels_mut().values, is_float)
    }

    pub(super) fn sampler(&self, shape: Shape, profile: Option<Profile>) -> Sampler {
        let image = self.image.shaped(shape);
        Sampler {
            // Filtering floats takes an extension that a device may lack.
            is_linear: self.filter != Filter::Nearest && !(profile.is_some() && image.is_float),
            has_mipmaps: !matches!(self.filter, Filter::Nearest | Filter::Bilinear),
            wrap: wrapper(self.wrap),
            image: profile.map_or(Arc::clone(&image), |profile| image.within(profile.limits().texture_size)),
        }
    }
}

/// The nearest value that a target can hold.
#[inline]
pub(super) fn stored(value: Vec4, is_float: bool) -> Vec4 {
    if is_float { value } else { Vec4::from(to_bytes(value).map(f32::from)) / 255.0 }
}

pub(super) fn wrapper(wrap: Wrap) -> fn(i32, usize) -> usize {
    match wrap {
        Wrap::Repeat => |index, size| wrapped(index, size, Wrap::Repeat),
        Wrap::Clamp => |index, size| wrapped(index, size, Wrap::Clamp),
        Wrap::Mirror => |index, size| wrapped(index, size, Wrap::Mirror),
    }
}
