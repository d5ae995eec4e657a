//! Texture filtering: the colour of a texture between its texels, and across many of them.
//!
//! A texel is a pixel of a texture. Up close, a sample falls between texels, and bilinear filtering
//! blends the four around it. Far away, a sample spans many texels, and reading only four of them
//! would make the surface sparkle. A mipmap is a series of ever smaller copies of the texture, which
//! already hold their mean. The level to read is
//!
//! ```text
//! level = log₂(the number of texels from one sample to the next)
//! ```
//!
//! and trilinear filtering blends the two levels around it (Williams, "Pyramidal parametrics", 1983).

use glam::{Vec2, Vec4};

use crate::color::Srgb;
use crate::pipeline::base::{Filter, Settings};
use crate::scene::material::{DataLevel, DataTexture, PreferredFilter};
use crate::scene::{Texture, TextureLevel, Wrap};

/// The patch of a texture that one sample stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    pub uv: Vec2,
    /// How `uv` changes from this sample to the next one across, and to the next one down.
    pub derivatives: [Vec2; 2],
}

/// A texture of either kind: one of colours, or one of plain numbers.
pub(super) trait Mipmaps {
    /// The mipmap levels, largest first.
    fn mip_levels(&self, settings: &Settings) -> &[impl MipLevel];
}

pub(super) trait MipLevel {
    /// The width and the height.
    fn size(&self) -> [usize; 2];
    fn value(&self, srgb: &Srgb, x: usize, y: usize) -> Vec4;
}

impl Mipmaps for Texture {
    #[inline(always)]
    fn mip_levels(&self, settings: &Settings) -> &[impl MipLevel] {
        self.levels(settings.texels)
    }
}

impl MipLevel for TextureLevel {
    #[inline(always)]
    fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    #[inline(always)]
    fn value(&self, srgb: &Srgb, x: usize, y: usize) -> Vec4 {
        self.texel(srgb, x, y)
    }
}

impl Mipmaps for DataTexture {
    #[inline(always)]
    fn mip_levels(&self, _: &Settings) -> &[impl MipLevel] {
        &self.levels
    }
}

impl MipLevel for DataLevel {
    #[inline(always)]
    fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    #[inline(always)]
    fn value(&self, _: &Srgb, x: usize, y: usize) -> Vec4 {
        self.texel(x, y)
    }
}

/// The value of `texture` over a footprint. Colours are in linear light. The nearest and bilinear
/// filters of the settings apply to every texture, and the other two respect the `preferred` one.
pub(super) fn sample(
    texture: &impl Mipmaps,
    wrap: [Wrap; 2],
    preferred: PreferredFilter,
    settings: &Settings,
    footprint: Footprint,
) -> Vec4 {
    let levels = texture.mip_levels(settings);
    let wrap = settings.wrap.map_or(wrap, |wrap| [wrap; 2]);
    match (settings.filter, preferred) {
        (Filter::Bilinear, _) => bilinear(&levels[0], wrap, footprint.uv),
        (Filter::Nearest, _) | (_, PreferredFilter::Nearest) => nearest(&levels[0], wrap, footprint.uv),
        (Filter::Trilinear | Filter::Anisotropic, _) => {
            let Probes { count, axis, level } = Probes::new(&levels[0], settings, footprint);
            let mut sum = Vec4::ZERO;
            for index in 0..count {
                let offset = (f32::from(index) + 0.5) / f32::from(count) - 0.5;
                sum += trilinear(levels, wrap, preferred, footprint.uv + axis * offset, level);
            }
            sum / f32::from(count)
        }
    }
}

/// Like [`sample`], but in place of trilinear filtering it reads only the nearest mipmap level. That
/// halves the work for a material's many maps, in which the step from level to level is hard to see.
pub(super) fn sample_one_level(
    texture: &impl Mipmaps,
    wrap: [Wrap; 2],
    preferred: PreferredFilter,
    settings: &Settings,
    footprint: Footprint,
) -> Vec4 {
    if settings.filter != Filter::Trilinear || preferred != PreferredFilter::Linear {
        return sample(texture, wrap, preferred, settings, footprint);
    }
    let levels = texture.mip_levels(settings);
    let wrap = settings.wrap.map_or(wrap, |wrap| [wrap; 2]);
    let across = footprint.derivatives[0] * size(&levels[0]);
    let down = footprint.derivatives[1] * size(&levels[0]);
    let texels_squared = across.length_squared().max(down.length_squared());
    // Rounding log₂ x gives ⌊log₂(2x²) / 2⌋, which needs neither a root nor a real logarithm.
    let level = ((2.0 * texels_squared) as u32).max(1).ilog2() as usize / 2;
    bilinear(&levels[level.min(levels.len() - 1)], wrap, footprint.uv)
}

/// The mipmap level that [`sample`] reads.
pub(crate) fn mip_level(texture: &Texture, settings: &Settings, footprint: Footprint) -> f32 {
    let levels = texture.levels(None);
    match settings.filter {
        Filter::Nearest | Filter::Bilinear => 0.0,
        _ => Probes::new(&levels[0], settings, footprint).level.min((levels.len() - 1) as f32),
    }
}

/// One or more trilinear reads, spread evenly along an axis.
struct Probes {
    count: u8,
    axis: Vec2,
    level: f32,
}

impl Probes {
    /// A single read must come from a level whose texels are as long as the footprint's long side,
    /// which blurs its short side. Anisotropic filtering makes several reads along the long side, so
    /// each can use a sharper level. This is the scheme of OpenGL's `EXT_texture_filter_anisotropic`.
    #[inline(always)]
    fn new(full_size: &impl MipLevel, settings: &Settings, footprint: Footprint) -> Self {
        let lengths = footprint.derivatives.map(|derivative| (derivative * size(full_size)).length());
        let (long, short) = if lengths[0] >= lengths[1] { (0, 1) } else { (1, 0) };
        let limit = if settings.filter == Filter::Anisotropic { settings.anisotropy.clamp(1, 16) } else { 1 };
        let count = ((lengths[long] / lengths[short].max(1.0) + 0.9) as u8).clamp(1, limit);
        let texels_per_probe = lengths[long] / f32::from(count);
        Self {
            count,
            axis: if count > 1 { footprint.derivatives[long] } else { Vec2::ZERO },
            level: if texels_per_probe > 1.0 { libm::log2f(texels_per_probe) } else { 0.0 },
        }
    }
}

fn nearest(level: &impl MipLevel, wrap: [Wrap; 2], uv: Vec2) -> Vec4 {
    let [width, height] = level.size();
    let texel = uv * size(level);
    let (x, _) = floor_and_fraction(texel.x);
    let (y, _) = floor_and_fraction(texel.y);
    level.value(Srgb::tables(), wrap_index(x, width, wrap[0]), wrap_index(y, height, wrap[1]))
}

#[inline(always)]
fn bilinear(level: &impl MipLevel, wrap: [Wrap; 2], uv: Vec2) -> Vec4 {
    let [width, height] = level.size();
    // The centre of texel n lies at n + 0.5.
    let texel = uv * size(level) - 0.5;
    let (x, right_weight) = floor_and_fraction(texel.x);
    let (y, top_weight) = floor_and_fraction(texel.y);
    let left = wrap_index(x, width, wrap[0]);
    let right = wrap_index(x + 1, width, wrap[0]);
    let bottom = wrap_index(y, height, wrap[1]);
    let top = wrap_index(y + 1, height, wrap[1]);
    let srgb = Srgb::tables();
    let lower = level.value(srgb, left, bottom).lerp(level.value(srgb, right, bottom), right_weight);
    let upper = level.value(srgb, left, top).lerp(level.value(srgb, right, top), right_weight);
    lower.lerp(upper, top_weight)
}

#[inline(always)]
fn trilinear(
    levels: &[impl MipLevel],
    wrap: [Wrap; 2],
    preferred: PreferredFilter,
    uv: Vec2,
    level: f32,
) -> Vec4 {
    let read = |level: usize| match preferred {
        PreferredFilter::Linear => bilinear(&levels[level], wrap, uv),
        _ => nearest(&levels[level], wrap, uv),
    };
    let (finer_level, coarser_weight) = floor_and_fraction(level.min((levels.len() - 1) as f32));
    let finer = read(finer_level as usize);
    if coarser_weight == 0.0 {
        return finer;
    }
    finer.lerp(read(finer_level as usize + 1), coarser_weight)
}

#[inline(always)]
fn size(level: &impl MipLevel) -> Vec2 {
    let [width, height] = level.size();
    Vec2::new(width as i32 as f32, height as i32 as f32)
}

/// The whole number at or below `x`, and the fraction by which `x` exceeds it.
#[inline]
fn floor_and_fraction(x: f32) -> (i32, f32) {
    // A float this large has no fraction left. The comparison also catches NaN.
    let x = if x.abs() < 1e9 { x } else { 0.0 };
    // The cast rounds towards zero, which is one too high for a negative number with a fraction.
    let floor = x as i32 - i32::from((x as i32 as f32) > x);
    (floor, x - floor as f32)
}

/// Brings a texel's column or row into the range from 0 to `size`, by the wrap mode.
#[inline]
pub(crate) fn wrap_index(index: i32, size: usize, wrap: Wrap) -> usize {
    let size = size as i32;
    let inside = match wrap {
        _ if (0..size).contains(&index) => index,
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Clamp => index.clamp(0, size - 1),
        Wrap::Mirror => index.rem_euclid(2 * size).min((-1 - index).rem_euclid(2 * size)),
    };
    inside as usize
}
