//! The renderer's methods for GLSL shaders.

use super::Renderer;
use crate::glsl::ShaderError;
use crate::pipeline::base::{Frame, Settings, Stats};
use crate::pipeline::program::{Binding, Pass, PassError, Shader, Target, draw_into_targets};
use crate::pipeline::setup::FrameInput;
use crate::scene::{Camera, Scene};

impl Renderer {
    /// Like [`Self::render`], but with a GLSL shader. It fails if one of the shader's loops runs for so
    /// long that it has to be stopped.
    #[doc(alias = "shader")]
    pub fn render_with(
        &mut self,
        shader: &Shader,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frame: &mut Frame,
    ) -> Result<Stats, ShaderError> {
        self.render_input_with(shader, FrameInput::new(scene, camera, settings), frame)
    }

    /// Like [`Self::render_input`], but with a GLSL shader.
    pub(crate) fn render_input_with(
        &mut self,
        shader: &Shader,
        input: FrameInput,
        frame: &mut Frame,
    ) -> Result<Stats, ShaderError> {
        self.begin(input);
        loop {
            let binding = Binding::new(shader, input, &mut self.textures);
            let stats = self
                .on_threads(|pipeline| pipeline.draw(FrameInput { program: Some(&binding), ..input }, frame));
            binding.finish()?;
            if !self.needs_another_pass(input) {
                return Ok(stats);
            }
        }
    }

    /// Draws a pass into `targets`. The first target receives the shader's output at location 0, the
    /// second that at location 1, and so on.
    pub fn run(&mut self, pass: &Pass, targets: &mut [&mut Target]) -> Result<(), PassError> {
        pass.check(targets)?;
        pass.with_input(|shader, input| {
            let binding = Binding::new(shader, input, &mut self.textures);
            self.on_threads(|pipeline| draw_into_targets(pipeline, input, &binding, pass.blend, targets));
            Ok(binding.finish()?)
        })
    }
}
