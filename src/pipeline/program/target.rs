//! Render targets: textures that passes draw into and that shaders read.

use std::sync::Arc;

use glam::{IVec3, Vec4};

use crate::color::{Srgb, to_bytes};
use crate::glsl::Profile;
use crate::glsl::run::sampler::{self, Image, Sampler};
use crate::glsl::types::SamplerShape;
use crate::pipeline::base::{Filter, Frame};
use crate::pipeline::interpolate::texture::wrap_index;
use crate::scene::{Texels, Texture, Wrap};

/// A picture of plain numbers, with its first row at the bottom as in OpenGL.
///
/// Clones are cheap, because they share their pixels until one of them is drawn into. A pass may
/// therefore read the very target that it draws into, and it then sees what that target held before.
///
/// ```
/// use rastty::{Target, Texels, glam::Vec4};
///
/// let ramp = Target::from_fn(4, 1, Texels::Floats, |x, _| Vec4::splat(x as f32));
/// assert_eq!(ramp.pixel(3, 0), Vec4::splat(3.0));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Target {
    /// How a shader reads it. [`Filter::Trilinear`] and [`Filter::Anisotropic`] use mipmaps.
    pub filter: Filter,
    /// What a shader finds beyond its edges.
    pub wrap: Wrap,
    image: Arc<Image>,
}

impl Target {
    /// Creates a target full of zeros. With [`Texels::Bytes`] it holds values from 0 to 1 in 255 steps.
    /// Each side is made at least 1 and at most [`Frame::MAX_SIDE`].
    pub fn new(width: usize, height: usize, texels: Texels) -> Self {
        Self::from_fn(width, height, texels, |_, _| Vec4::ZERO)
    }

    /// Creates a target that holds the value that `pixel` gives for each x and y.
    pub fn from_fn(
        width: usize,
        height: usize,
        texels: Texels,
        pixel: impl Fn(usize, usize) -> Vec4,
    ) -> Self {
        let width = width.clamp(1, Frame::MAX_SIDE);
        let height = height.clamp(1, Frame::MAX_SIDE);
        let is_float = texels == Texels::Floats;
        let values = (0..width * height)
            .map(|index| quantize(pixel(index % width, index / width), is_float))
            .collect();
        let base_level = sampler::MipLevel { size: IVec3::new(width as i32, height as i32, 1), values };
        Self {
            filter: Filter::Bilinear,
            wrap: Wrap::Clamp,
            image: Arc::new(Image::new(base_level, is_float)),
        }
    }

    /// Creates a target that holds the numbers in a texture's image. It repeats and has mipmaps.
    pub fn from_texture(texture: &Texture) -> Self {
        let level = &texture.levels(None)[0];
        let srgb = Srgb::tables();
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
        (self.image.base_level.size.x as usize, self.image.base_level.size.y as usize)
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
        &self.image.base_level.values
    }

    /// Sets every pixel.
    pub fn clear(&mut self, value: Vec4) {
        let (pixels, is_float) = self.pixels_mut();
        pixels.fill(quantize(value, is_float));
    }

    /// Converts the target into the picture that a WebGL canvas would show.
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

    pub(super) fn sampler(&self, shape: SamplerShape, profile: Option<Profile>) -> Sampler {
        let image = self.image.reshaped_for(shape);
        Sampler {
            // Filtering floats needs an extension that a device may lack.
            is_linear: self.filter != Filter::Nearest && !(profile.is_some() && image.is_float),
            has_mipmaps: !matches!(self.filter, Filter::Nearest | Filter::Bilinear),
            wrap: wrap_function(self.wrap),
            image: profile
                .map_or(Arc::clone(&image), |profile| image.downscaled_to(profile.limits().texture_size)),
        }
    }
}

/// The nearest value that a target can hold.
#[inline]
pub(super) fn quantize(value: Vec4, is_float: bool) -> Vec4 {
    if is_float { value } else { Vec4::from(to_bytes(value).map(f32::from)) / 255.0 }
}

pub(super) fn wrap_function(wrap: Wrap) -> fn(i32, usize) -> usize {
    match wrap {
        Wrap::Repeat => |index, size| wrap_index(index, size, Wrap::Repeat),
        Wrap::Clamp => |index, size| wrap_index(index, size, Wrap::Clamp),
        Wrap::Mirror => |index, size| wrap_index(index, size, Wrap::Mirror),
    }
}
