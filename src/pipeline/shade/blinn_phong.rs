//! The Blinn-Phong lighting model, in linear light and in view space.
//!
//! Let n be the normal, l the direction to the light and e the direction to the eye. A matt surface
//! is as bright as n · l, which is Lambert's cosine law. A glossy surface adds a highlight where its
//! normal lies half-way between the light and the eye:
//!
//! ```text
//! diffuse  = max(n · l, 0)
//! specular = (n · h)^shininess        where h = (l + e) / |l + e|
//! ```
//!
//! (Blinn, "Models of light reflection for computer synthesized pictures", 1977.)
//!
//! The code lights sixteen points at once, with one SIMD lane for each. Read it as if there were one.

use glam::{Vec3, Vec3A, Vec4};

use super::lights::{Lights, ViewLight};
use crate::color::luminance;
use crate::simd::{self, Floats, Rows, Vectors, *};

/// The share of the light that a base colour scatters. Even coal scatters a few percent, and without
/// them a black model would show no shape.
#[inline]
pub(super) fn albedo(base: Vec4) -> Vec3A {
    const DARKEST: f32 = 0.06;
    Vec3A::from_vec4(base) + (DARKEST - luminance(base.truncate())).max(0.0)
}

/// Sixteen points on surfaces that are about to be lit.
#[derive(Clone, Copy)]
pub(super) struct ShadingPoints<S: Simd> {
    position: Vectors<S>,
    normal: Vectors<S>,
    to_eye: Vectors<S>,
    n_dot_e: Floats<S>,
    shininess: Floats<S>,
}

impl<S: Simd> ShadingPoints<S> {
    /// The normals may have any length.
    #[inline(always)]
    pub fn new(
        simd: S,
        position: Vectors<S>,
        normal: Vectors<S>,
        shininess: Floats<S>,
        lights: &Lights,
    ) -> Self {
        let to_eye = lights.to_eye(simd, position);
        let normal = normal.normalize();
        Self { position, normal, to_eye, n_dot_e: normal.dot(to_eye), shininess }
    }

    /// Loads the points from memory. Each row of `positions` has the shininess as its fourth number.
    #[inline(always)]
    pub fn load(simd: S, positions: &Rows, normals: &Rows, lights: &Lights) -> Self {
        let (position, shininess) = Vectors::from_rows(simd, positions);
        let (normal, _) = Vectors::from_rows(simd, normals);
        Self::new(simd, position, normal, shininess, lights)
    }

    /// The light that arrives from all around. More of it comes from the sky than from the ground.
    #[inline(always)]
    pub fn ambient(&self, simd: S, lights: &Lights) -> Vectors<S> {
        let upwardness = self.normal.y * 0.5 + 0.5;
        Vectors::splat(simd, lights.ground) + Vectors::splat(simd, lights.sky - lights.ground) * upwardness
    }

    /// The diffuse light and the specular light from `chosen`. The first includes the ambient light.
    #[inline(always)]
    pub fn sum_lights(&self, simd: S, lights: &Lights, chosen: &[ViewLight]) -> (Vectors<S>, Vectors<S>) {
        let mut total_diffuse = self.ambient(simd, lights);
        let mut total_specular = Vectors::splat(simd, Vec3::ZERO);
        for light in chosen {
            let color = Vectors::splat(simd, light.color);
            let (diffuse, specular) = self.reflect(simd, light);
            total_diffuse = total_diffuse + color * diffuse;
            total_specular = total_specular + color * specular;
        }
        (total_diffuse, total_specular)
    }

    /// The diffuse term and the specular term for one light, without its colour.
    #[inline(always)]
    pub fn reflect(&self, simd: S, light: &ViewLight) -> (Floats<S>, Floats<S>) {
        let one = Floats::splat(simd, 1.0);
        let (to_light, attenuation) = light.incidence(simd, self.position);
        let n_dot_l = simd::clamp(self.normal.dot(to_light), 0.0, 1.0);
        if n_dot_l.simd_eq(0.0).all_true() {
            return (n_dot_l, n_dot_l);
        }
        // n · h = (n · l + n · e) / |l + e|, and |l + e|² = 2 + 2 l · e. Its square needs no square root.
        let numerator = at_least(n_dot_l + self.n_dot_e, Floats::splat(simd, 0.0));
        let n_dot_h_squared =
            simd::clamp(numerator * numerator / (to_light.dot(self.to_eye) * 2.0 + 2.0), 1e-12, 1.0);
        // The power xʸ is 2^(y · log₂ x). The lower limit keeps it from becoming a subnormal number,
        // which many CPUs are slow to compute with.
        let exponent = simd::log2(n_dot_h_squared) * (self.shininess * 0.5);
        let highlight = simd::exp2(simd::clamp(exponent, -40.0, 0.0));
        // Fading out the highlight where the light grazes the surface avoids a hard line there.
        let fade = at_most(n_dot_l * 4.0, one);
        (n_dot_l * attenuation, highlight * fade * attenuation)
    }
}
