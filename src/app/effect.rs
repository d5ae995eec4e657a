//! The user's shaders, kept in step with the options and with their files.

pub(crate) mod directives;
mod examples;
pub(crate) mod files;
mod loader;
mod passes;

use std::path::PathBuf;

use anyhow::Result;
use glam::Vec4;

use crate::options::{Options, Shaders};
use crate::pipeline::{DepthFormat, Frame, Renderer, Settings, Shader, Shot, Stats};
use files::Files;
use passes::Passes;

#[derive(Default)]
pub(crate) struct Effect {
    /// What was last compiled, or tried.
    tried: Shaders,
    /// The last that compiled and ran.
    passes: Option<Passes>,
    /// Why the picture is not that of the files as they are.
    pub error: Option<anyhow::Error>,
    pub warnings: Vec<String>,
    /// The files whose change calls for a reload.
    pub files: Vec<PathBuf>,
    /// As `iMouse`, in shares of the picture.
    pub mouse: Vec4,
    /// The uniforms with which a loop had to be stopped. It is not run with them again.
    halted_with: Option<Vec<(String, Vec<f64>)>>,
}

impl Effect {
    /// Compiles if the options name other shaders than before.
    pub fn follow(&mut self, options: &Options) {
        if self.tried != options.shaders {
            self.passes = None;
            self.reload(options);
        }
    }

    /// Reads the files again. If they have a mistake, the shaders stay as they were.
    pub fn reload(&mut self, options: &Options) {
        let (mut files, shaders) = (Files::default(), &options.shaders);
        (self.tried, self.error, self.halted_with) = (shaders.clone(), None, None);
        match shaders.are_given().then(|| Passes::load(shaders, &mut files)).transpose() {
            Ok(passes) => self.passes = passes,
            Err(error) => self.error = Some(error),
        }
        self.files = files.read;
        self.warnings = self.passes.iter_mut().flat_map(|passes| passes.warnings(options)).collect();
    }

    /// The shader of the picture itself.
    pub fn shader(&self) -> Option<&Shader> {
        self.passes.as_ref().map(|passes| &passes.picture.shader)
    }

    /// Whether the picture depends on the time.
    pub fn is_timed(&self) -> bool {
        self.halted_with.is_none() && self.passes.as_ref().is_some_and(Passes::is_timed)
    }

    /// Whether a frame depends on the frames before it.
    pub fn has_feedback(&self) -> bool {
        self.passes.as_ref().is_some_and(Passes::has_feedback)
    }

    /// The uniforms that the user can adjust: name, whether they are whole numbers, and values.
    pub fn knobs(&self) -> Vec<passes::Knob> {
        self.passes.as_ref().map_or(Vec::new(), Passes::knobs)
    }

    /// Runs the buffers for a picture of the size of `frame`, without drawing it.
    pub fn advance(&mut self, renderer: &mut Renderer, options: &Options, frame: &Frame) -> Result<()> {
        self.passes.as_mut().map_or(Ok(()), |passes| passes.advance(renderer, options, self.mouse, frame))
    }

    /// Draws a shot with `draw`, through the shaders if there are any. If a loop has to be stopped,
    /// `frame` keeps its picture.
    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        (shot, is_on_screen): (Shot, bool),
        options: &Options,
        frame: &mut Frame,
        draw: fn(&mut Renderer, Shot, &mut Frame) -> Stats,
    ) -> Stats {
        self.follow(options);
        if self.halted_with.take_if(|uniforms| *uniforms != options.uniforms).is_some() {
            self.error = None;
        }
        let Some(passes) = &mut self.passes else { return draw(renderer, shot, frame) };
        if self.halted_with.is_some() {
            return Stats::default();
        }
        let mut next = frame.clone();
        let outcome = passes.advance(renderer, options, self.mouse, frame).and_then(|()| {
            let depth_format =
                options.shaders.profile.map_or(shot.settings.depth_format, |_| DepthFormat::Fixed16);
            let settings = Settings { depth_format, ..shot.settings.clone() };
            passes.picture.shader.is_on_screen = is_on_screen;
            let stats = draw(
                renderer,
                Shot { shader: Some(&passes.picture.shader), settings: &settings, ..shot },
                &mut next,
            );
            passes.show_buffer(options, &mut next);
            renderer.take_error().map_or(Ok(stats), |error| Err(error.into()))
        });
        match outcome {
            Ok(_) => *frame = next,
            Err(_) => self.halted_with = Some(options.uniforms.clone()),
        }
        outcome.map_err(|error| self.error = Some(error)).unwrap_or_default()
    }
}
