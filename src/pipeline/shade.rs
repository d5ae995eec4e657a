//! Stage 8, shading: computing the colour of each visible sample, in linear light.
//!
//! The colour of a surface is the sum, over all lights, of its diffuse and its specular reflection:
//!
//! ```text
//! colour = emissive + albedo · ambient + Σ light · (albedo · max(n · l, 0) + specular · (n · h)^shininess)
//! ```
//!
//! Here n is the normal, l points to the light, and h lies half-way between l and the direction to
//! the eye (Phong, "Illumination for computer generated pictures", 1975, as modified by Blinn in 1977).
//! The materials of glTF files use a [physically based model](physical) instead.
//!
//! | File | Job |
//! |---|---|
//! | [`band`] | Draws the layers of a band in order: opaque surfaces, transparent ones, and lines |
//! | [`opaque`] | Turns what the visibility buffer holds into fragments |
//! | [`forward`] | Flat, Gouraud and Phong shading |
//! | [`blinn_phong`] | The lighting model above |
//! | [`physical`] | The physically based lighting model, with its environment and tone mapping |
//! | [`lights`] | The lights of a frame |
//! | [`shadow`] | Shadow mapping |
//! | [`deferred`] | Deferred shading with a G-buffer |
//! | [`blend`], [`fog`] | Transparency, and fog |
//! | [`msaa`] | Multisampling, which shades a triangle once for each pixel |
//! | [`line_color`] | The colours of lines and points |
//! | [`debug_views`] | Pictures of depth, normals and the like in place of colours |
//! | [`untextured_simd`] | A faster way to shade the most common kind of surface |

mod band;
mod blend;
mod blinn_phong;
pub(crate) mod debug_views;
mod deferred;
mod fog;
mod forward;
mod lights;
mod line_color;
mod msaa;
pub(super) mod opaque;
mod physical;
mod shadow;
mod untextured_simd;

use super::base::{SampleRect, ScreenTriangle, Shade, Stage, Stats, Stopwatch};
use super::lines::{LineLayer, LineSample};
use super::setup::Context;
use super::visibility::VisibilityBuffer;
pub(crate) use band::{Band, BandShader, ColorBand};
pub(crate) use forward::ForwardShader;
use lights::Lights;
use shadow::ShadowMap;

/// Everything that shading reads.
#[derive(Clone, Copy)]
pub(crate) struct ShadingInputs<'a> {
    pub context: Context<'a>,
    pub visibility: &'a VisibilityBuffer,
    pub triangles: &'a [ScreenTriangle],
    /// One for each sample, or none if the frame has no lines or points.
    pub line_samples: &'a [LineSample],
    lights: &'a Lights,
    /// For deferred shading, the samples that each light can reach.
    light_bounds: &'a [SampleRect],
    shadow: Option<&'a ShadowMap>,
}

/// The lights and their shadow map. It keeps its memory from frame to frame.
#[derive(Default)]
pub(crate) struct Lighting {
    lights: Lights,
    light_bounds: Vec<SampleRect>,
    shadow: ShadowMap,
}

impl Lighting {
    /// Moves the lights into view space, and draws the shadow map if the settings ask for shadows.
    pub fn prepare<'a>(
        &'a mut self,
        context: Context<'a>,
        visibility: &'a VisibilityBuffer,
        lines: &'a LineLayer,
        stats: &mut Stats,
    ) -> ShadingInputs<'a> {
        let mut stopwatch = Stopwatch::start();
        let Context { settings, view, .. } = context;
        self.lights.update(context);
        self.light_bounds.clear();
        if settings.is_deferred() {
            // The main light's pass also adds the ambient light, so it has to visit every sample.
            self.light_bounds.push(view.scissor);
            self.light_bounds.extend(self.lights.all[1..].iter().map(|light| light.screen_bounds(view)));
        }
        stats.add_time(Stage::Shade, stopwatch.lap());

        let has_shadows = settings.shadows && settings.shade != Shade::Unlit;
        if has_shadows {
            self.shadow.render(context);
            stats.add_time(Stage::Shadow, stopwatch.lap());
        }
        ShadingInputs {
            context,
            visibility,
            triangles: &visibility.triangles,
            line_samples: &lines.samples,
            lights: &self.lights,
            light_bounds: &self.light_bounds,
            shadow: has_shadows.then_some(&self.shadow),
        }
    }
}
