//! Shadertoy's passes: up to four buffers in turn, and then the picture.
//!
//! A pass sees this frame's result of the buffers before it, and the last frame's of the others.

use anyhow::Result;
use glam::Vec4;

use super::files::Files;
use super::{examples, loader};
use crate::choice::Choice;
use crate::glsl::types::Scalar;
use crate::options::{Buffer, Options, Shaders};
use crate::pipeline::view::Grid;
use crate::pipeline::{Filter, Frame, Pass, Renderer, Shader, Target, UniformError};
use crate::printable::printable;
use crate::scene::{Texels, Wrap};

pub(super) const BUFFERS: usize = 4;

pub(super) struct Node {
    pub shader: Shader,
    /// The samplers that read a buffer, and how.
    pub reads: Vec<(String, usize, Filter, Wrap)>,
    pub warnings: Vec<String>,
}

pub(super) struct Passes {
    pub picture: Node,
    /// In the order in which they run.
    buffers: Vec<(usize, Node)>,
    targets: [Target; BUFFERS],
    defaults: &'static [(&'static str, &'static [f64])],
    /// The time of the last step of the buffers, and how many came before it.
    stepped: Option<(f64, u32)>,
}

/// A uniform that only the user can give a value.
pub(crate) struct Knob {
    pub name: String,
    pub ty: String,
    pub scalar: Scalar,
    pub values: Vec<f64>,
}

/// A channel that a shader never reads is not declared, and that is no mistake.
pub(super) fn unless_unknown(error: UniformError) -> Result<(), UniformError> {
    if matches!(error, UniformError::Unknown(_)) { Ok(()) } else { Err(error) }
}

impl Passes {
    pub fn load(shaders: &Shaders, files: &mut Files) -> Result<Self> {
        let (picture, buffers) = loader::load(shaders, files)?;
        Ok(Self {
            picture,
            buffers,
            targets: [(); BUFFERS].map(|()| Target::new(1, 1, Texels::Floats)),
            defaults: shaders.example.map_or(&[], examples::uniforms),
            stepped: None,
        })
    }

    fn shaders(&self) -> impl Iterator<Item = &Shader> {
        [&self.picture.shader].into_iter().chain(self.buffers.iter().map(|(_, node)| &node.shader))
    }

    pub fn is_timed(&self) -> bool {
        self.has_feedback() || self.shaders().any(Shader::is_timed)
    }

    pub fn has_feedback(&self) -> bool {
        let is_stale =
            |turn: usize, read: usize| self.buffers[turn..].iter().any(|(index, _)| *index == read);
        self.buffers
            .iter()
            .enumerate()
            .any(|(turn, (_, node))| node.reads.iter().any(|read| is_stale(turn, read.1)))
    }

    pub fn knobs(&self) -> Vec<Knob> {
        let mut knobs: Vec<Knob> = Vec::new();
        for (port, values) in self.shaders().flat_map(Shader::knobs) {
            if !knobs.iter().any(|knob| knob.name == port.name) {
                knobs.push(Knob {
                    name: port.name.clone(),
                    ty: port.ty.to_string(),
                    scalar: port.ty.scalar().unwrap_or(Scalar::Int),
                    values,
                });
            }
        }
        knobs
    }

    pub fn warnings(&mut self, options: &Options) -> Vec<String> {
        let mut warnings = self.set_uniforms(options);
        let unfed = |name: &str| {
            format!(
                "meshes have no attribute `{name}`, so it is (0, 0, 0, 1); they have position, normal, uv and color"
            )
        };
        warnings.extend(self.picture.shader.unfed_attributes().map(unfed));
        let nodes = [&self.picture].into_iter().chain(self.buffers.iter().map(|(_, node)| node));
        warnings.extend(nodes.flat_map(|node| node.warnings.clone()));
        let zero_matrices = self
            .knobs()
            .into_iter()
            .filter(|knob| knob.ty.starts_with("mat") && knob.values.iter().all(|&value| value == 0.0));
        warnings.extend(zero_matrices.map(|knob| {
            format!("the matrix `{}` is zero; set it with --uniform, or call it modelMatrix, viewMatrix, projectionMatrix or mvp", knob.name)
        }));
        let is_absent = |buffer: &Buffer| !self.buffers.iter().any(|(index, _)| *index == *buffer as usize);
        warnings.extend(
            options
                .buffer
                .filter(is_absent)
                .map(|buffer| format!("--show-buffer: there is no buffer {}", buffer.name())),
        );
        warnings
    }

    /// Returns what is wrong with the values that no pass takes.
    fn set_uniforms(&mut self, options: &Options) -> Vec<String> {
        let given = options.uniforms.iter().map(|(name, numbers)| (name.as_str(), numbers.as_slice()));
        let mut nodes: Vec<&mut Node> =
            [&mut self.picture].into_iter().chain(self.buffers.iter_mut().map(|(_, node)| node)).collect();
        nodes.iter_mut().for_each(|node| node.shader.unset_all());
        let set = |(name, numbers): (&str, &[f64])| {
            let errors: Vec<_> =
                nodes.iter_mut().filter_map(|node| node.shader.set(name, numbers).err()).collect();
            let telling = errors.iter().find(|error| !matches!(error, UniformError::Unknown(_)));
            telling.or(errors.get(nodes.len() - 1)).map(|error| printable(&format!("--uniform: {error}")))
        };
        self.defaults.iter().copied().chain(given).filter_map(set).collect()
    }

    /// Runs the buffers, and readies the picture's shader. Feedback goes on only as the time does.
    pub fn advance(
        &mut self,
        renderer: &mut Renderer,
        options: &Options,
        mouse: Vec4,
        frame: &Frame,
    ) -> Result<()> {
        let grid = Grid::new(frame.width().max(1), frame.height().max(1), options.settings.antialias.scale());
        if self.stepped.is_none() || self.targets[0].size() != (grid.width, grid.height) {
            let blank = Target::new(
                grid.width * usize::from(!self.buffers.is_empty()),
                grid.height,
                options.shaders.texels.unwrap_or(Texels::Floats),
            );
            (self.targets, self.stepped) = ([(); BUFFERS].map(|()| blank.clone()), None);
        }
        self.set_uniforms(options);
        let (time, has_feedback) = (options.time.unwrap_or(0.0), self.has_feedback());
        let is_paused = has_feedback && self.stepped.is_some_and(|(last, _)| last == time);
        let (time_step, count) = match self.stepped.filter(|_| has_feedback) {
            Some((last, count)) if !is_paused => (time - last, count + 1),
            Some((_, count)) => (options.fps().recip(), count),
            None => {
                (options.fps().recip(), if has_feedback { 0 } else { (time * options.fps()).round() as u32 })
            }
        };
        self.stepped = Some((time, count));
        let prepare = |node: &mut Node, targets: &[Target]| {
            (node.shader.time, node.shader.time_step, node.shader.frame, node.shader.mouse) =
                (time, time_step, count, mouse);
            node.reads.iter().try_for_each(|(name, index, filter, wrap)| {
                let mut target = targets[*index].clone();
                (target.filter, target.wrap) = (*filter, *wrap);
                node.shader.bind(name, &target).or_else(unless_unknown)
            })
        };
        for (index, node) in self.buffers.iter_mut().filter(|_| !is_paused) {
            prepare(node, &self.targets)?;
            if self.picture.shader.program.files[1] == node.shader.program.files[1] {
                // The picture reads itself, so it must see what this twin saw.
                prepare(&mut self.picture, &self.targets)?;
            }
            renderer.run(&Pass::over_screen(&node.shader), &mut [&mut self.targets[*index]])?;
        }
        self.picture.shader.output = options.draw_buffer.unwrap_or(0).into();
        if !self
            .buffers
            .iter()
            .any(|(_, node)| self.picture.shader.program.files[1] == node.shader.program.files[1])
        {
            prepare(&mut self.picture, &self.targets)?;
        }
        Ok(())
    }

    /// Replaces the picture by the buffer that the options ask for.
    pub fn show_buffer(&self, options: &Options, frame: &mut Frame) {
        let Some(buffer) = options.buffer.filter(|_| !self.buffers.is_empty()) else { return };
        let (whole, width) = (self.targets[buffer as usize].to_frame(), frame.width().max(1));
        for (index, pixel) in frame.pixels.iter_mut().enumerate() {
            let scale = whole.width() / width;
            *pixel = whole.row(index / width * scale)[index % width * scale];
        }
    }
}
