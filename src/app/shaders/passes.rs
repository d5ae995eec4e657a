//! Running the passes of one frame as Shadertoy does: up to four buffers in turn, and then the image.
//!
//! When a pass reads a buffer that runs before it, it sees the result of the current frame. When it
//! reads itself or a later buffer, it sees the result of the previous frame. That is called feedback.

use anyhow::Result;
use glam::Vec4;

use super::examples::DefaultUniforms;
use super::uniforms::UserUniform;
use crate::choice::Choice;
use crate::glsl::types::Scalar;
use crate::options::Options;
use crate::pipeline::base::SampleGrid;
use crate::pipeline::{Filter, Frame, Pass, Renderer, Shader, Target, UniformError};
use crate::printable::printable;
use crate::scene::{Texels, Wrap};

pub(super) const BUFFER_COUNT: usize = 4;

/// A compiled shader, and the buffers that it reads.
pub(super) struct ShaderPass {
    pub shader: Shader,
    pub inputs: Vec<BufferInput>,
    pub warnings: Vec<String>,
}

/// A sampler that reads a buffer.
pub(super) struct BufferInput {
    pub sampler: String,
    pub buffer: usize,
    pub filter: Filter,
    pub wrap: Wrap,
}

/// A pass that draws into a buffer.
pub(super) struct BufferPass {
    pub buffer: usize,
    pub pass: ShaderPass,
}

/// The values of `iTime`, `iTimeDelta` and `iFrame`.
#[derive(Clone, Copy)]
struct FrameTime {
    seconds: f64,
    delta: f64,
    number: u32,
}

pub(super) struct Passes {
    /// The pass that draws the picture on the screen.
    pub image: ShaderPass,
    /// The buffer passes, in the order in which they run.
    buffers: Vec<BufferPass>,
    /// The contents of the buffers.
    targets: [Target; BUFFER_COUNT],
    default_uniforms: DefaultUniforms,
    last_frame: Option<FrameTime>,
}

/// Ignores the error for a sampler that does not exist. A channel that a shader never reads is not
/// declared in it, and binding that channel is harmless.
pub(super) fn ignore_unknown(error: UniformError) -> Result<(), UniformError> {
    if matches!(error, UniformError::Unknown(_)) { Ok(()) } else { Err(error) }
}

impl ShaderPass {
    /// Sets the time and the mouse, and binds the buffers as they are at this moment.
    fn prepare(&mut self, time: FrameTime, mouse: Vec4, targets: &[Target]) -> Result<(), UniformError> {
        self.shader.time = time.seconds;
        self.shader.time_step = time.delta;
        self.shader.frame = time.number;
        self.shader.mouse = mouse;
        for input in &self.inputs {
            let mut target = targets[input.buffer].clone();
            target.filter = input.filter;
            target.wrap = input.wrap;
            self.shader.bind(&input.sampler, &target).or_else(ignore_unknown)?;
        }
        Ok(())
    }

    fn has_same_fragment_shader(&self, other: &Self) -> bool {
        self.shader.program.files[1] == other.shader.program.files[1]
    }
}

impl Passes {
    pub fn new(image: ShaderPass, buffers: Vec<BufferPass>, default_uniforms: DefaultUniforms) -> Self {
        let targets = std::array::from_fn(|_| Target::new(1, 1, Texels::Floats));
        Self { image, buffers, targets, default_uniforms, last_frame: None }
    }

    fn all(&self) -> impl Iterator<Item = &ShaderPass> {
        std::iter::once(&self.image).chain(self.buffers.iter().map(|buffer| &buffer.pass))
    }

    fn all_mut(&mut self) -> impl Iterator<Item = &mut ShaderPass> {
        std::iter::once(&mut self.image).chain(self.buffers.iter_mut().map(|buffer| &mut buffer.pass))
    }

    pub fn is_timed(&self) -> bool {
        self.has_feedback() || self.all().any(|pass| pass.shader.is_timed())
    }

    /// Whether any buffer pass reads its own buffer or one that is drawn later.
    pub fn has_feedback(&self) -> bool {
        for (position, reader) in self.buffers.iter().enumerate() {
            let not_yet_drawn = &self.buffers[position..];
            for input in &reader.pass.inputs {
                if not_yet_drawn.iter().any(|writer| writer.buffer == input.buffer) {
                    return true;
                }
            }
        }
        false
    }

    /// The adjustable uniforms of all the passes. A name that several passes use is listed once.
    pub fn user_uniforms(&self) -> Vec<UserUniform> {
        let mut uniforms: Vec<UserUniform> = Vec::new();
        for (variable, values) in self.all().flat_map(|pass| pass.shader.user_uniforms()) {
            if !uniforms.iter().any(|uniform| uniform.name == variable.name) {
                uniforms.push(UserUniform {
                    name: variable.name.clone(),
                    type_name: variable.ty.to_string(),
                    scalar: variable.ty.scalar().unwrap_or(Scalar::Int),
                    values,
                });
            }
        }
        uniforms
    }

    /// Lists the likely mistakes that do not stop the shaders from running.
    pub fn warnings(&mut self, options: &Options) -> Vec<String> {
        let mut warnings = self.set_uniforms(options);
        for name in self.image.shader.unknown_attributes() {
            warnings.push(format!(
                "meshes have no attribute `{name}`, so it is (0, 0, 0, 1); \
                 the attributes that they have are position, normal, uv and color"
            ));
        }
        for pass in self.all() {
            // A shader that reads its own previous frame is also a buffer, and would warn twice.
            for warning in &pass.warnings {
                if !warnings.contains(warning) {
                    warnings.push(warning.clone());
                }
            }
        }
        for uniform in self.user_uniforms() {
            if uniform.is_matrix() && uniform.values.iter().all(|&value| value == 0.0) {
                warnings.push(format!(
                    "the matrix `{}` is zero; set it with --uniform, or have it filled in by \
                     naming it modelMatrix, viewMatrix, projectionMatrix or mvp",
                    uniform.name
                ));
            }
        }
        if let Some(shown) = options.buffer
            && !self.buffers.iter().any(|pass| pass.buffer == shown as usize)
        {
            warnings.push(format!("--show-buffer: there is no buffer {}", shown.name()));
        }
        warnings
    }

    /// Gives every pass the default uniforms and those in the options. Returns a warning for each
    /// value that a pass rejects, and for each name that no pass knows.
    fn set_uniforms(&mut self, options: &Options) -> Vec<String> {
        for pass in self.all_mut() {
            pass.shader.unset_all();
        }
        let pass_count = self.buffers.len() + 1;
        let defaults = self.default_uniforms.iter().copied();
        let given = options.uniforms.iter().map(|(name, values)| (name.as_str(), values.as_slice()));
        let mut warnings = Vec::new();
        for (name, values) in defaults.chain(given) {
            let errors: Vec<_> =
                self.all_mut().filter_map(|pass| pass.shader.set(name, values).err()).collect();
            let bad_value = errors.iter().find(|error| !matches!(error, UniformError::Unknown(_)));
            let unknown_everywhere = errors.last().filter(|_| errors.len() == pass_count);
            if let Some(error) = bad_value.or(unknown_everywhere) {
                warnings.push(printable(&format!("--uniform: {error}")));
            }
        }
        warnings
    }

    /// Runs the buffer passes, and prepares the image pass for the caller to draw.
    pub fn run_buffers(
        &mut self,
        renderer: &mut Renderer,
        options: &Options,
        mouse: Vec4,
        frame: &Frame,
    ) -> Result<()> {
        self.resize_targets(options, frame);
        self.set_uniforms(options);
        let (time, is_paused) = self.next_frame_time(options);
        self.last_frame = Some(time);

        // An image pass that reads itself has a copy among the buffer passes, which keeps its
        // previous frame. Both must get the same inputs, so they are prepared together.
        if !is_paused {
            for BufferPass { buffer, pass } in &mut self.buffers {
                pass.prepare(time, mouse, &self.targets)?;
                if pass.has_same_fragment_shader(&self.image) {
                    self.image.prepare(time, mouse, &self.targets)?;
                }
                renderer.run(&Pass::over_screen(&pass.shader), &mut [&mut self.targets[*buffer]])?;
            }
        }
        self.image.shader.output = options.draw_buffer.unwrap_or(0).into();
        let has_copy = self.buffers.iter().any(|buffer| buffer.pass.has_same_fragment_shader(&self.image));
        if !has_copy {
            self.image.prepare(time, mouse, &self.targets)?;
        }
        Ok(())
    }

    /// Clears the buffers if the size of the picture has changed. They have one texel for each sample.
    fn resize_targets(&mut self, options: &Options, frame: &Frame) {
        let grid =
            SampleGrid::new(frame.width().max(1), frame.height().max(1), options.settings.antialias.scale());
        if self.last_frame.is_none() || self.targets[0].size() != (grid.width, grid.height) {
            // Without buffer passes, the targets need no memory.
            let width = if self.buffers.is_empty() { 0 } else { grid.width };
            let blank = Target::new(width, grid.height, options.shaders.texels.unwrap_or(Texels::Floats));
            self.targets = std::array::from_fn(|_| blank.clone());
            self.last_frame = None;
        }
    }

    /// The time of the next frame, and whether the buffers are paused. Buffers with feedback pause
    /// while the time stands still, since otherwise every redraw would move them on.
    fn next_frame_time(&self, options: &Options) -> (FrameTime, bool) {
        let seconds = options.time.unwrap_or(0.0);
        let delta = options.fps().recip();
        if !self.has_feedback() {
            let number = (seconds * options.fps()).round() as u32;
            return (FrameTime { seconds, delta, number }, false);
        }
        match self.last_frame {
            None => (FrameTime { seconds, delta, number: 0 }, false),
            Some(last) if last.seconds == seconds => {
                (FrameTime { seconds, delta, number: last.number }, true)
            }
            Some(last) => {
                (FrameTime { seconds, delta: seconds - last.seconds, number: last.number + 1 }, false)
            }
        }
    }

    /// Replaces the picture with the buffer that `--show-buffer` names, if it names one.
    pub fn show_buffer(&self, options: &Options, frame: &mut Frame) {
        let Some(buffer) = options.buffer else { return };
        if self.buffers.is_empty() {
            return;
        }
        let samples = self.targets[buffer as usize].to_frame();
        let width = frame.width().max(1);
        let scale = samples.width() / width;
        for (index, pixel) in frame.pixels.iter_mut().enumerate() {
            let (x, y) = (index % width, index / width);
            *pixel = samples.row(y * scale)[x * scale];
        }
    }
}
