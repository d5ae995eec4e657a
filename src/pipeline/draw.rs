//! One frame, from the scene to its pixels. This is the place to start reading.

use super::base::{Draw, Frame, Stats};
use super::color_pass::ColorPass;
use super::inspect::complete_observations;
use super::lines::LineLayer;
use super::outline::Outliner;
use super::resolve::PostProcess;
use super::setup::{FrameInput, Setup, Viewport};
use super::shade::Lighting;
use super::visibility::VisibilityBuffer;

/// The stages, each with the buffers that it keeps from one frame to the next.
#[derive(Default)]
pub(super) struct Pipeline {
    pub setup: Setup,
    pub visibility: VisibilityBuffer,
    pub lines: LineLayer,
    lighting: Lighting,
    color_pass: ColorPass,
    outliner: Outliner,
    pub post_process: PostProcess,
}

impl Pipeline {
    /// Draws one frame. The numbers are those of the stages in `pipeline.rs`.
    pub fn draw(&mut self, input: FrameInput, frame: &mut Frame) -> Stats {
        let mut stats = Stats::default();

        // 1. Set up the matrices that lead from each model to the screen.
        let jitter = self.post_process.jitter(input);
        let viewport =
            Viewport { width: frame.width(), height: frame.height(), aspect: frame.aspect(), jitter };
        let Some(context) = self.setup.prepare(input, viewport, &mut stats) else { return stats };

        // 2. Cull the parts of the scene that cannot be seen.
        // 3. Transform the vertices of the rest, and assemble and clip their triangles.
        // 4. Rasterize each triangle into fragments.
        // 5. Interpolate the attributes of alpha-tested fragments. All others are interpolated in step 8.
        // 6. Keep the nearest fragment at each sample.
        self.visibility.render(context, &mut stats);

        // 7. Draw lines and points, and test them against the depth of the triangles.
        self.lines.render(context, &self.visibility, &mut stats);

        // 8. Place the lights, draw the shadow map, and shade each visible sample once.
        // 9. Resolve the samples into pixels, and then apply FXAA or TAA if one of them is chosen.
        let shading = self.lighting.prepare(context, &self.visibility, &self.lines, &mut stats);
        self.color_pass.render(shading, frame, &mut stats);
        self.post_process.apply(context, input.sequence, &self.visibility.depths, frame, &mut stats);

        // 10. For a line drawing, find the outlines in the depth buffer and draw them.
        frame.is_line_drawing = input.settings.draw == Draw::Outline;
        if frame.is_line_drawing {
            self.outliner.draw(context, &self.visibility, frame, &mut stats);
        }

        if let Some(observer) = input.observer {
            complete_observations(observer, shading);
        }
        stats
    }
}
