//! Physically based shading, for materials that have metallic-roughness parameters.
//!
//! The light that a point sends to the viewer is what it emits, plus what it reflects of the
//! environment and of each lamp. This is the rendering equation (Kajiya, 1986), without the light that
//! bounces between surfaces:
//!
//! ```text
//! colour = tone_map(emissive + occlusion · environment + Σ π · light · BRDF(l, v) · (n · l))
//! ```
//!
//! The factor π gives a light's colour the same meaning as in the Blinn-Phong model: a white matt
//! surface that faces the light takes on that colour.
//!
//! | File | Job |
//! |---|---|
//! | [`brdf`] | How a surface reflects the light from one direction |
//! | [`environment`] | The studio that surfaces reflect |
//! | [`tone_mapping`] | Fits bright colours into the range of the screen |
//! | [`transmission`] | Glass, drawn by blending |
//! | [`forward`] | Flat, Gouraud and Phong shading with this model |
//!
//! The code lights sixteen points at once, with one SIMD lane for each. Read it as if there were one.

mod brdf;
mod environment;
mod forward;
mod tone_mapping;
mod transmission;

use std::f32::consts::PI;

use glam::{Vec3A, Vec4};

use super::lights::{Lights, ViewLight};
use crate::color::luminance;
use crate::scene::MetallicRoughness;
use crate::simd::{self, Floats, Vectors, *};
pub(super) use brdf::{Reflectance, Terms};
pub(super) use environment::Environment;
pub(super) use forward::PhysicalShader;
pub(super) use tone_mapping::tone_map;

/// The main light shines at this share of its strength, because the environment supplies the rest.
pub(super) const MAIN_LIGHT_SHARE: f32 = 0.8;

/// Metals need a bright environment. At full strength it would light a white matt surface almost evenly
/// and hide its shape, so diffuse reflection gets only this share of it.
const DIFFUSE_ENVIRONMENT_SHARE: f32 = 0.65;

/// A smoother surface would show a lamp as a highlight smaller than a pixel, which would flicker.
const MIN_ROUGHNESS: f32 = 0.2;

/// The colours of a surface. No real material is perfectly black, and a model that was would show no
/// shape on a dark background, so the darkest base colours are raised a little.
#[inline(always)]
pub(super) fn reflectance(base_color: Vec4, parameters: &MetallicRoughness) -> Reflectance {
    const DARKEST: f32 = 0.015;
    let raised = Vec3A::from_vec4(base_color) + (DARKEST - luminance(base_color.truncate())).max(0.0);
    Reflectance::new(raised, parameters)
}

/// Sixteen points on surfaces that are about to be lit.
#[derive(Clone, Copy)]
pub(super) struct PhysicalPoints<S: Simd> {
    position: Vectors<S>,
    normal: Vectors<S>,
    to_eye: Vectors<S>,
    roughness: Floats<S>,
}

impl<S: Simd> PhysicalPoints<S> {
    /// The normals may have any length.
    #[inline(always)]
    pub fn new(
        simd: S,
        position: Vectors<S>,
        normal: Vectors<S>,
        roughness: Floats<S>,
        lights: &Lights,
    ) -> Self {
        Self {
            position,
            normal: normal.normalize(),
            to_eye: lights.to_eye(simd, position),
            roughness: simd::clamp(roughness, 0.0, 1.0),
        }
    }

    /// What the points reflect of one lamp, without its colour.
    #[inline(always)]
    pub fn reflect(&self, simd: S, light: &ViewLight) -> Terms<Floats<S>> {
        let (to_light, attenuation) = light.incidence(simd, self.position);
        let irradiance = simd::clamp(self.normal.dot(to_light), 0.0, 1.0) * attenuation * PI;
        if irradiance.simd_eq(0.0).all_true() {
            return Terms { diffuse: irradiance, specular: irradiance, grazing: irradiance };
        }
        let roughness = at_least(self.roughness, Floats::splat(simd, MIN_ROUGHNESS));
        let brdf = brdf::evaluate(self.normal, to_light, self.to_eye, roughness);
        Terms {
            diffuse: brdf.diffuse * irradiance,
            specular: brdf.specular * irradiance,
            grazing: brdf.grazing * irradiance,
        }
    }

    /// What the points reflect of the environment.
    ///
    /// The exact answer is an integral of light times BRDF over all directions. It is approximated by
    /// the mean light times the total reflectance, which is known as the split sum (Karis, "Real shading
    /// in Unreal Engine 4", 2013).
    #[inline(always)]
    pub fn reflect_environment(&self, simd: S, lights: &Lights, occlusion: Floats<S>) -> Terms<Vectors<S>> {
        let n_dot_v = self.normal.dot(self.to_eye);
        let mirrored = self.normal * (n_dot_v * 2.0) - self.to_eye;
        // The rougher a surface is, the more its reflection gathers around the normal.
        let alpha = self.roughness * self.roughness;
        let direction = (mirrored + (self.normal - mirrored) * alpha).normalize();
        let reflected = lights.environment.radiance(simd, direction, alpha * 2.0);
        let scattered = lights.environment.radiance(simd, self.normal, Floats::splat(simd, 1.0));

        // Few facets of a rough surface are seen at a grazing angle, even where the surface is.
        let w = brdf::fresnel_weight(n_dot_v) * simd::one_minus(self.roughness);
        let head_on = simd::one_minus(w) * occlusion;
        Terms {
            diffuse: scattered * (head_on * DIFFUSE_ENVIRONMENT_SHARE),
            specular: reflected * head_on,
            grazing: reflected * (w * occlusion),
        }
    }

    /// What the points reflect of the environment and of the scene's own lights. That is everything
    /// but the main light, because the environment takes the place of the fill light and the rim light.
    #[inline(always)]
    pub fn reflect_all_but_main(&self, simd: S, lights: &Lights, occlusion: Floats<S>) -> Terms<Vectors<S>> {
        let mut sum = self.reflect_environment(simd, lights, occlusion);
        for light in lights.of_scene() {
            sum = sum.plus(self.reflect(simd, light), Vectors::splat(simd, light.color));
        }
        sum
    }
}

impl<S: Simd> Terms<Vectors<S>> {
    /// Adds what is reflected of a lamp that has this `color`.
    #[inline(always)]
    pub fn plus(self, lamp: Terms<Floats<S>>, color: Vectors<S>) -> Self {
        Self {
            diffuse: self.diffuse + color * lamp.diffuse,
            specular: self.specular + color * lamp.specular,
            grazing: self.grazing + color * lamp.grazing,
        }
    }

    /// The light that a surface with these colours reflects.
    #[inline(always)]
    pub fn times(self, diffuse: Vectors<S>, f0: Vectors<S>, f90: Floats<S>) -> Vectors<S> {
        self.diffuse.mul_components(diffuse) + self.specular.mul_components(f0) + self.grazing * f90
    }
}
