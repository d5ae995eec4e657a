//! Tone mapping: fitting light of any brightness into the range that a screen can show.
//!
//! Clamping each channel to 1 would flatten highlights and change their hue: a bright orange would
//! turn yellow. This curve is the highlight compression of the Khronos PBR Neutral tone mapper. It
//! leaves a colour as it is while its largest channel p is below K = 0.76, so base colours stay
//! recognisable. A brighter colour is scaled until that channel is p′, and fades towards white:
//!
//! ```text
//! p′ = 1 − (1 − K)² / (p + 1 − 2K)
//! g  = 1 / (0.15 · (p − p′) + 1)
//! result = g · colour · p′ / p + (1 − g) · p′
//! ```
//!
//! Khronos's version first subtracts up to 0.04 from each channel. That step is left out, because it
//! would remove the reflections by which a black model stands out from a dark terminal.

use crate::simd::{self, Floats, Vectors, *};

const COMPRESSION_START: f32 = 0.76;
const DESATURATION: f32 = 0.15;

#[inline(always)]
pub(crate) fn tone_map<S: Simd>(color: Vectors<S>) -> Vectors<S> {
    let peak = at_least(at_least(color.x, color.y), color.z);
    let is_bright = peak.simd_gt(COMPRESSION_START);
    if !is_bright.any_true() {
        return color;
    }
    let headroom = 1.0 - COMPRESSION_START;
    let excess = peak - COMPRESSION_START;
    let new_peak = simd::one_minus(simd::reciprocal(excess + headroom) * (headroom * headroom));
    let saturation = simd::reciprocal((peak - new_peak) * DESATURATION + 1.0);
    let white: Floats<S> = new_peak * simd::one_minus(saturation);
    let compressed = color * (saturation * new_peak / peak) + Vectors { x: white, y: white, z: white };
    color.replace_where(is_bright, compressed)
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    fn mapped(color: Vec3) -> Vec3 {
        dispatch!(Level::new(), simd => {
            let mapped = tone_map(Vectors::splat(simd, color));
            Vec3::new(mapped.x[0], mapped.y[0], mapped.z[0])
        })
    }

    #[test]
    fn ordinary_colours_are_kept_and_bright_ones_keep_their_hue() {
        let orange = Vec3::new(0.75, 0.3, 0.0);
        assert_eq!(mapped(orange), orange);
        assert!(mapped(Vec3::ONE).abs_diff_eq(Vec3::splat(0.88), 1e-6));
        let mut previous = orange;
        for brightness in [1.1, 2.0, 10.0, 1000.0] {
            let color = mapped(orange * brightness);
            let hue = (color.y - color.z) / (color.x - color.z);
            assert!(color.cmpgt(previous).all() && color.x <= 1.0 && (hue - 0.4).abs() < 1e-3, "{color}");
            previous = color;
        }
    }
}
