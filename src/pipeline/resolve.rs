//! Stage 9, the resolve: from samples to pixels.
//!
//! Aliasing is what happens when a picture has finer detail than its samples can capture: edges turn
//! into steps, and thin features flicker. The direct cure is supersampling, which draws a larger
//! picture and averages it down (Crow, "The aliasing problem in computer-generated shaded images", 1977):
//!
//! ```text
//! pixel = to_srgb((sample₁ + … + sampleₙ) / n)
//! ```
//!
//! | File | Job |
//! |---|---|
//! | [`downsample`] | Averages each pixel's samples, adds the background, and encodes the result as sRGB |
//! | [`fxaa`] | Smooths the edges of a finished picture that has one sample for each pixel |
//! | [`taa`] | Spreads a pixel's samples over several frames |
//!
//! Multisampling is resolved like supersampling. It differs in the shading, in `shade/msaa.rs`.

mod downsample;
mod fxaa;
mod taa;

use glam::DVec2;

use super::base::{Antialias, Frame, Stage, Stats, Stopwatch};
use super::setup::{Context, FrameInput, Sequence};
pub(crate) use downsample::resolve_row;
use fxaa::Fxaa;
use taa::Taa;

/// The kinds of anti-aliasing that work on finished pixels, with the memory that they keep.
#[derive(Default)]
pub(crate) struct PostProcess {
    fxaa: Fxaa,
    pub taa: Taa,
}

impl PostProcess {
    /// The offset that the next frame's samples need.
    pub fn jitter(&self, input: FrameInput) -> DVec2 {
        if input.settings.uses_taa() {
            self.taa.jitter(input.sequence == Sequence::Changed)
        } else {
            DVec2::ZERO
        }
    }

    pub fn apply(
        &mut self,
        context: Context,
        sequence: Sequence,
        depths: &[f32],
        frame: &mut Frame,
        stats: &mut Stats,
    ) {
        let mut stopwatch = Stopwatch::start();
        match context.settings.antialias {
            Antialias::Fxaa => self.fxaa.apply(frame),
            Antialias::Taa if context.settings.uses_taa() => {
                self.taa.apply(frame, context.view, depths, sequence == Sequence::Changed)
            }
            _ => self.taa.reset(),
        }
        stats.add_time(Stage::Resolve, stopwatch.lap());
    }
}
