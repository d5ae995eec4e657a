//! Transmission, by which light passes through glass or water. It is drawn by alpha blending, so what
//! lies behind is neither bent nor blurred.
//!
//! Transmission differs from a low alpha, which means that part of the surface is missing. A pane of
//! glass is all there, and its reflections keep their full strength. Only its diffuse colour gives way
//! to what is behind it.

use glam::{Vec3, Vec4};

use crate::pipeline::interpolate::MaterialSample;
use crate::scene::{Alpha, Material};

/// The share of what lies behind a surface that shows through it.
#[inline]
pub(super) fn transparency(sample: &MaterialSample) -> f32 {
    // Even clear glass hides a little, or it could not be seen where it reflects nothing bright.
    const CLEAREST: f32 = 0.97;
    // Blending has one alpha for all three channels, and so cannot tint what is behind. Coloured
    // glass keeps more of its own diffuse colour instead.
    let tint = sample.base_color.truncate().clamp(Vec3::ZERO, Vec3::ONE);
    let clarity = (tint.min_element() + 2.0 * tint.max_element()) / 3.0;
    sample.parameters.transmission * (1.0 - sample.parameters.metallic) * clarity * CLEAREST
}

/// How much of a sample the surface covers, by the alpha mode that it would have without transmission.
pub(super) fn coverage(material: &Material, sample: &MaterialSample) -> f32 {
    let alpha = sample.base_color.w;
    match sample.parameters.coverage_mode {
        Alpha::Opaque => 1.0,
        Alpha::Test => f32::from(alpha >= material.alpha_cutoff),
        Alpha::Blend | Alpha::Add => alpha,
    }
}

/// The colour and the alpha with which the "over" operator adds the `reflected` light in full. The
/// alpha of `reflected` is the coverage.
pub(super) fn for_blending(reflected: Vec4, transparency: f32) -> Vec4 {
    // A blended colour cannot exceed 1, so a bright reflection has to hide more of what is behind it.
    let opacity = (1.0 - transparency).max(reflected.truncate().max_element());
    (reflected.truncate() / opacity).extend(reflected.w * opacity)
}
