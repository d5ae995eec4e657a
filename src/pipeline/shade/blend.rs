//! Alpha blending, which lays a transparent surface over what is behind it.
//!
//! A transparent surface cannot go into the depth buffer, which keeps only one triangle for each
//! sample. Such surfaces are therefore drawn last, sorted from back to front, with the "over" operator
//! (Porter and Duff, "Compositing digital images", 1984):
//!
//! ```text
//! result = alpha · colour + (1 − alpha) · below
//! ```

use glam::Vec4;

use crate::scene::{Alpha, Material};

/// Puts `color`, with its alpha, on top of `below`, which is premultiplied by its own alpha.
#[inline]
pub(super) fn composite(mode: Alpha, color: Vec4, below: Vec4) -> Vec4 {
    let alpha = color.w.clamp(0.0, 1.0);
    match mode {
        Alpha::Blend => color.min(Vec4::ONE).with_w(1.0) * alpha + below.min(Vec4::ONE) * (1.0 - alpha),
        // Additive blending adds light and hides nothing.
        Alpha::Add => color.with_w(0.0) * alpha + below,
        Alpha::Opaque | Alpha::Test => color.with_w(1.0),
    }
}

/// What a material's alpha is multiplied by when it is blended. If the settings force an opaque
/// material to blend, it is given some transparency so that the effect can be seen.
pub(super) fn opacity_factor(material: &Material) -> f32 {
    if material.alpha == Alpha::Opaque { 0.4 } else { 1.0 }
}
