//! Texture filtering: the colour of a texture between, and across, its texels.
//!
//! Up close a sample falls between texels, and bilinear filtering blends the four around it. Far
//! away it spans many, and reading only four would sparkle. Then a smaller copy of the texture, a
//! mipmap level, already holds their mean (Williams, "Pyramidal parametrics", 1983).

use glam::{Vec2, Vec4};

use super::{Filter, Settings};
use crate::color::Srgb;
use crate::scene::{Texture, TextureLevel, Wrap};

/// The patch of a texture that one sample stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    pub uv: Vec2,
    /// From `uv` to that of the next sample across, and the next down.
    pub steps: [Vec2; 2],
}

/// The linear colour of `texture` over a footprint.
pub(crate) fn sample(texture: &Texture, wrap: [Wrap; 2], settings: &Settings, footprint: Footprint) -> Vec4 {
    let (levels, uv) = (texture.levels(settings.texels), footprint.uv);
    let wrap = settings.wrap.map_or(wrap, |wrap| [wrap; 2]);
    match settings.filter {
        Filter::Nearest => nearest(&levels[0], wrap, uv),
        Filter::Bilinear => bilinear(&levels[0], wrap, uv),
        Filter::Trilinear | Filter::Anisotropic => {
            let Reads { count, along, level } = reads(&levels[0], settings, footprint);
            let read = |index: u8| {
                trilinear(
                    levels,
                    wrap,
                    uv + along * ((f32::from(index) + 0.5) / f32::from(count) - 0.5),
                    level,
                )
            };
            (0..count).map(read).sum::<Vec4>() / f32::from(count)
        }
    }
}

/// The mipmap level that [`sample`] reads.
pub(crate) fn level_of(texture: &Texture, settings: &Settings, footprint: Footprint) -> f32 {
    let levels = texture.levels(None);
    match settings.filter {
        Filter::Nearest | Filter::Bilinear => 0.0,
        _ => reads(&levels[0], settings, footprint).level.min((levels.len() - 1) as f32),
    }
}

/// Trilinear reads, spread evenly along a vector.
struct Reads {
    count: u8,
    along: Vec2,
    level: f32,
}

/// One read must come from a level whose texels are as long as the footprint's long side, which
/// blurs its short side. On a slanted surface several reads along the long side can each use a
/// sharper level. This is the scheme of OpenGL's `EXT_texture_filter_anisotropic`.
fn reads(full: &TextureLevel, settings: &Settings, footprint: Footprint) -> Reads {
    let [across, down] = footprint.steps.map(|step| (step * size(full)).length());
    let (long, short, along) =
        if across >= down { (across, down, footprint.steps[0]) } else { (down, across, footprint.steps[1]) };
    let most = if settings.filter == Filter::Anisotropic { settings.anisotropy.clamp(1, 16) } else { 1 };
    let count = ((long / short.max(1.0) + 0.9) as u8).clamp(1, most);
    let length = long / f32::from(count);
    Reads {
        count,
        along: if count > 1 { along } else { Vec2::ZERO },
        level: if length > 1.0 { libm::log2f(length) } else { 0.0 },
    }
}

fn nearest(level: &TextureLevel, wrap: [Wrap; 2], uv: Vec2) -> Vec4 {
    let texel = uv * size(level);
    let (x, y) = (split(texel.x).0, split(texel.y).0);
    level.texel(Srgb::tables(), wrapped(x, level.width, wrap[0]), wrapped(y, level.height, wrap[1]))
}

fn bilinear(level: &TextureLevel, wrap: [Wrap; 2], uv: Vec2) -> Vec4 {
    // Texel centres lie at halves.
    let texel = uv * size(level) - 0.5;
    let ((x, right_share), (y, upper_share)) = (split(texel.x), split(texel.y));
    let [left, right] = [x, x + 1].map(|x| wrapped(x, level.width, wrap[0]));
    let srgb = Srgb::tables();
    let [lower, upper] = [y, y + 1].map(|y| {
        let y = wrapped(y, level.height, wrap[1]);
        level.texel(srgb, left, y).lerp(level.texel(srgb, right, y), right_share)
    });
    lower.lerp(upper, upper_share)
}

fn trilinear(levels: &[TextureLevel], wrap: [Wrap; 2], uv: Vec2, detail: f32) -> Vec4 {
    let (level, coarser_share) = split(detail.min((levels.len() - 1) as f32));
    let finer = bilinear(&levels[level as usize], wrap, uv);
    if coarser_share == 0.0 {
        return finer;
    }
    finer.lerp(bilinear(&levels[level as usize + 1], wrap, uv), coarser_share)
}

fn size(level: &TextureLevel) -> Vec2 {
    Vec2::new(level.width as f32, level.height as f32)
}

/// The whole number at or below `x`, and the fraction above it.
#[inline]
fn split(x: f32) -> (i32, f32) {
    // Beyond this a float has no fraction, and the comparison also catches NaN.
    let x = if x.abs() < 1e9 { x } else { 0.0 };
    let whole = x as i32 - i32::from((x as i32 as f32) > x);
    (whole, x - whole as f32)
}

#[inline]
pub(super) fn wrapped(index: i32, size: usize, wrap: Wrap) -> usize {
    let size = size as i32;
    let inside = match wrap {
        _ if (0..size).contains(&index) => index,
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Clamp => index.clamp(0, size - 1),
        Wrap::Mirror => index.rem_euclid(2 * size).min((-1 - index).rem_euclid(2 * size)),
    };
    inside as usize
}
