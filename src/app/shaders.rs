//! The user's GLSL shaders, kept up to date with the options and with their files.
//!
//! [`files`] reads the source text, [`directives`] takes out the lines that name channels, and
//! [`loader`] compiles what is left. [`passes`] runs the result in every frame.

pub(crate) mod directives;
mod examples;
pub(crate) mod files;
mod loader;
mod passes;
mod uniforms;

use std::path::PathBuf;

use anyhow::Result;
use glam::Vec4;

use crate::options::{Options, Shaders};
use crate::pipeline::{DepthFormat, Frame, FrameInput, Renderer, Settings, Shader, Stats};
use files::ShaderReader;
use passes::Passes;
use uniforms::UserUniform;

#[derive(Default)]
pub(crate) struct UserShaders {
    /// The shader options of the last attempt to compile, whether or not it succeeded.
    last_attempt: Shaders,
    /// The last shaders that compiled.
    passes: Option<Passes>,
    /// Why the picture does not match what is in the files.
    pub error: Option<anyhow::Error>,
    pub warnings: Vec<String>,
    /// The files that the shaders were made from. They are reloaded when one of them changes.
    pub files: Vec<PathBuf>,
    /// The value of `iMouse`, in fractions of the picture's width and height.
    pub mouse: Vec4,
    /// The uniforms with which a shader failed at run time, for example in an endless loop. The
    /// shaders are not run again until the uniforms or the files change.
    failed_with: Option<Vec<(String, Vec<f64>)>>,
}

impl UserShaders {
    /// Compiles the shaders that the options name, if they differ from the last ones.
    pub fn sync_with(&mut self, options: &Options) {
        if self.last_attempt != options.shaders {
            self.passes = None;
            self.reload(options);
        }
    }

    /// Reads the files again. If they do not compile, the previous shaders stay in use.
    pub fn reload(&mut self, options: &Options) {
        self.last_attempt = options.shaders.clone();
        self.error = None;
        self.failed_with = None;
        let mut reader = ShaderReader::default();
        if options.shaders.are_given() {
            match loader::load(&options.shaders, &mut reader) {
                Ok(passes) => self.passes = Some(passes),
                Err(error) => self.error = Some(error),
            }
        } else {
            self.passes = None;
        }
        self.files = reader.paths;
        self.warnings = match &mut self.passes {
            Some(passes) => passes.warnings(options),
            None => Vec::new(),
        };
    }

    /// The shader that draws the final image, as opposed to a buffer.
    pub fn image_shader(&self) -> Option<&Shader> {
        self.passes.as_ref().map(|passes| &passes.image.shader)
    }

    /// Whether the picture depends on the time.
    pub fn is_timed(&self) -> bool {
        self.failed_with.is_none() && self.passes.as_ref().is_some_and(Passes::is_timed)
    }

    /// Whether a frame depends on the frames before it.
    pub fn has_feedback(&self) -> bool {
        self.passes.as_ref().is_some_and(Passes::has_feedback)
    }

    /// The uniforms that the user can adjust.
    pub fn user_uniforms(&self) -> Vec<UserUniform> {
        self.passes.as_ref().map_or(Vec::new(), Passes::user_uniforms)
    }

    /// Runs the buffer passes for a picture of the size of `frame`, without drawing the picture.
    pub fn run_buffers(&mut self, renderer: &mut Renderer, options: &Options, frame: &Frame) -> Result<()> {
        match &mut self.passes {
            Some(passes) => passes.run_buffers(renderer, options, self.mouse, frame),
            None => Ok(()),
        }
    }

    /// Renders `input`, with the user's shaders if there are any. If a shader
    /// fails at run time, `frame` keeps its old picture and `self.error` says why.
    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        input: FrameInput,
        is_screen_quad: bool,
        options: &Options,
        frame: &mut Frame,
    ) -> Stats {
        self.sync_with(options);
        if let Some(uniforms) = &self.failed_with {
            if *uniforms == options.uniforms {
                return Stats::default();
            }
            self.failed_with = None;
            self.error = None;
        }
        let Some(passes) = &mut self.passes else { return renderer.render_input(input, frame) };
        if let Err(error) = passes.run_buffers(renderer, options, self.mouse, frame) {
            return self.fail(error, options);
        }

        let mut settings: Settings = input.settings.clone();
        if options.shaders.profile.is_some() {
            // WebGL guarantees only 16 bits of depth.
            settings.depth_format = DepthFormat::Fixed16;
        }
        passes.image.shader.is_on_screen = is_screen_quad;
        let input = FrameInput { settings: &settings, ..input };
        let mut new_frame = frame.clone();
        let stats = match renderer.render_input_with(&passes.image.shader, input, &mut new_frame) {
            Ok(stats) => stats,
            Err(error) => return self.fail(error.into(), options),
        };
        passes.show_buffer(options, &mut new_frame);
        *frame = new_frame;
        stats
    }

    /// Records an error at run time, and returns the statistics of a frame that was not drawn.
    fn fail(&mut self, error: anyhow::Error, options: &Options) -> Stats {
        self.error = Some(error);
        self.failed_with = Some(options.uniforms.clone());
        Stats::default()
    }
}
