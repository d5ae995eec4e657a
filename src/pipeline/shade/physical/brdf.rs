//! The metallic-roughness BRDF, as Appendix B of the glTF 2.0 specification gives it.
//!
//! A bidirectional reflectance distribution function (BRDF) says how much of the light that arrives
//! from the direction l leaves in the direction v, towards the viewer. This one treats the surface as
//! countless tiny mirrors, or microfacets (Cook and Torrance, "A reflectance model for computer
//! graphics", 1982). Only those whose normal is h, half-way between l and v, reflect l into v:
//!
//! ```text
//! metal      = F(base colour) · D · V
//! dielectric = F(0.04) · D · V + (1 − F(0.04)) · base colour / π
//! BRDF       = metallic · metal + (1 − metallic) · dielectric
//!
//! F(f₀) = f₀ · (1 − w) + f₉₀ · w        where w = (1 − v · h)⁵ and f₉₀ = 1
//! ```
//!
//! D is the [distribution] of the microfacets, V is their [visibility], and F is the Fresnel term: the
//! share of the light that a facet reflects, from f₀ when it is seen head-on to f₉₀ at a grazing angle.
//!
//! Multiplying this out gives three products of a colour and a term that has no colour:
//!
//! ```text
//! BRDF = diffuse colour · (1 − w) / π  +  f₀ · (1 − w) · D · V  +  f₉₀ · w · D · V
//! ```
//!
//! [`Reflectance`] holds the colours and [`Terms`] the rest. Keeping them apart lets Gouraud shading
//! compute the terms at the vertices, while the colours still come from the textures.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::Vec3A;

use crate::scene::MetallicRoughness;
use crate::simd::{self, Floats, Vectors, *};

/// The colours of a surface, by which the three [`Terms`] are multiplied.
#[derive(Clone, Copy)]
pub(crate) struct Reflectance {
    pub diffuse: Vec3A,
    pub f0: Vec3A,
    pub f90: f32,
}

impl Reflectance {
    #[inline(always)]
    pub fn new(base_color: Vec3A, parameters: &MetallicRoughness) -> Self {
        let MetallicRoughness { metallic, dielectric_f0, dielectric_f90, .. } = *parameters;
        let dielectric = 1.0 - metallic;
        Self {
            diffuse: base_color * (dielectric * (1.0 - dielectric_f0.max_element())),
            f0: base_color * metallic + Vec3A::from(dielectric_f0) * dielectric,
            f90: metallic + dielectric_f90 * dielectric,
        }
    }
}

/// The three terms of the BRDF, or of the light that it reflects.
#[derive(Clone, Copy)]
pub(crate) struct Terms<T> {
    /// What the diffuse colour is multiplied by.
    pub diffuse: T,
    /// What f₀ is multiplied by.
    pub specular: T,
    /// What f₉₀ is multiplied by.
    pub grazing: T,
}

/// Evaluates the BRDF for the unit vectors `n`, `l` and `v`. The roughness must be above zero.
#[inline(always)]
pub(super) fn evaluate<S: Simd>(
    n: Vectors<S>,
    l: Vectors<S>,
    v: Vectors<S>,
    roughness: Floats<S>,
) -> Terms<Floats<S>> {
    let h = (l + v).normalize();
    let n_dot_l = simd::clamp(n.dot(l), 0.0, 1.0);
    // An interpolated or mapped normal can face slightly away from the viewer.
    let n_dot_v = simd::clamp(n.dot(v), 1e-4, 1.0);
    let n_dot_h = simd::clamp(n.dot(h), 0.0, 1.0);
    // Squaring makes equal steps of roughness look equal (Burley, "Physically-based shading at
    // Disney", 2012).
    let alpha = roughness * roughness;

    let microfacets = distribution(n_dot_h, alpha) * visibility(n_dot_l, n_dot_v, alpha);
    let w = fresnel_weight(v.dot(h));
    let one_minus_w = simd::one_minus(w);
    Terms { diffuse: one_minus_w * FRAC_1_PI, specular: one_minus_w * microfacets, grazing: w * microfacets }
}

/// The GGX distribution: the density of the microfacets whose normal is h (Trowbridge and Reitz, 1975,
/// and Walter, Marschner, Li and Torrance, "Microfacet models for refraction through rough surfaces",
/// 2007).
///
/// ```text
/// D = α² / (π · ((n · h)² · (α² − 1) + 1)²)
/// ```
#[inline(always)]
fn distribution<S: Simd>(n_dot_h: Floats<S>, alpha: Floats<S>) -> Floats<S> {
    let alpha_squared = alpha * alpha;
    let root = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
    alpha_squared / (root * root * PI)
}

/// Smith's height-correlated masking-shadowing function G is the share of the microfacets that no other
/// facet hides from the light or the viewer (Heitz, "Understanding the masking-shadowing function in
/// microfacet-based BRDFs", 2014). The visibility is G / (4 · (n · l) · (n · v)), which simplifies to
///
/// ```text
/// V = 1 / (2 · ((n · v) · √(α² + (1 − α²) · (n · l)²) + (n · l) · √(α² + (1 − α²) · (n · v)²)))
/// ```
#[inline(always)]
fn visibility<S: Simd>(n_dot_l: Floats<S>, n_dot_v: Floats<S>, alpha: Floats<S>) -> Floats<S> {
    let alpha_squared = alpha * alpha;
    let rest = simd::one_minus(alpha_squared);
    let shadowing = n_dot_v * (alpha_squared + rest * n_dot_l * n_dot_l).sqrt();
    let masking = n_dot_l * (alpha_squared + rest * n_dot_v * n_dot_v).sqrt();
    simd::reciprocal((shadowing + masking) * 2.0)
}

/// The weight w = (1 − cosine)⁵ in Schlick's approximation of the Fresnel term (Schlick, "An
/// inexpensive BRDF model for physically-based rendering", 1994).
#[inline(always)]
pub(super) fn fresnel_weight<S: Simd>(cosine: Floats<S>) -> Floats<S> {
    // The lower limit keeps the power from becoming a subnormal number, which is slow on many CPUs.
    let x = simd::clamp(simd::one_minus(cosine), 1e-3, 1.0);
    let x_squared = x * x;
    x_squared * x_squared * x
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    /// The formulas as the specification writes them, in double precision, for the normal +z.
    fn specified(l: DVec3, v: DVec3, base_color: DVec3, metallic: f64, roughness: f64) -> DVec3 {
        let square = |x: f64| x * x;
        let pi = std::f64::consts::PI;
        let h = (l + v).normalize();
        let a2 = square(square(roughness));
        let d = a2 / (pi * square(square(h.z) * (a2 - 1.0) + 1.0));
        let g = 2.0 * l.z * v.z
            / (v.z * (a2 + (1.0 - a2) * square(l.z)).sqrt() + l.z * (a2 + (1.0 - a2) * square(v.z)).sqrt());
        let specular_brdf = DVec3::splat(d * g / (4.0 * v.z * l.z));
        let diffuse_brdf = base_color / pi;
        let fresnel_w = libm::pow(1.0 - v.dot(h).abs(), 5.0);
        let dielectric_brdf = diffuse_brdf.lerp(specular_brdf, 0.04 + (1.0 - 0.04) * fresnel_w);
        let metal_brdf = (base_color + (1.0 - base_color) * fresnel_w) * specular_brdf;
        dielectric_brdf.lerp(metal_brdf, metallic)
    }

    fn computed(l: DVec3, v: DVec3, base_color: DVec3, metallic: f64, roughness: f64) -> DVec3 {
        let parameters = MetallicRoughness::new(metallic as f32, roughness as f32);
        let colors = Reflectance::new(base_color.as_vec3a(), &parameters);
        let [diffuse, specular, grazing] = dispatch!(Level::new(), simd => {
            let [n, l, v] = [DVec3::Z, l, v].map(|vector| Vectors::splat(simd, vector.as_vec3()));
            let terms = evaluate(n, l, v, Floats::splat(simd, parameters.roughness));
            [terms.diffuse[0], terms.specular[0], terms.grazing[0]]
        });
        (colors.diffuse * diffuse + colors.f0 * specular + colors.f90 * grazing).as_dvec3()
    }

    fn above_the_surface() -> impl Strategy<Value = DVec3> {
        (-1.0..1.0, -1.0..1.0, 0.01..1.0).prop_map(|xyz| DVec3::from(xyz).normalize())
    }

    proptest! {
        #![proptest_config(cases(2000))]

        #[test]
        fn matches_the_specification(
            v in above_the_surface(),
            elsewhere in above_the_surface(),
            offset in 0.0..1.0,
            base_color in [0.0..=1.0, 0.0..=1.0, 0.0..=1.0],
            metallic in 0.0..=1.0,
            roughness in 0.2..=1.0,
        ) {
            // Many of the lights are near the mirror direction, where a smooth surface has its peak.
            let mirrored = DVec3::new(-v.x, -v.y, v.z);
            let l = mirrored.lerp(elsewhere, offset * offset).normalize();
            let expected = specified(l, v, base_color.into(), metallic, roughness);
            let found = computed(l, v, base_color.into(), metallic, roughness);
            prop_assert!(((found - expected) / expected).abs().max_element() < 1e-3, "{found} {expected}");
        }
    }
}
