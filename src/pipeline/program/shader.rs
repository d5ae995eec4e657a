//! The public [`Shader`]: a compiled GLSL program and the values of its uniforms.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec4;

use super::Target;
#[cfg(feature = "cli")]
use super::inputs::{Attribute, BuiltinUniform};
use crate::glsl::run::sampler::Sampler;
use crate::glsl::types::Type;
use crate::glsl::{Glsl, InterfaceVariable, Profile, Program, ShaderError};

/// A compiled GLSL program, with the values of its uniforms.
///
/// ```
/// use rastty::{Glsl, Pass, Renderer, Shader, Target, Texels};
///
/// let code = "uniform float red; void main() { gl_FragColor = vec4(red, 0, 0, 1); }";
/// let mut shader = Shader::new(&Glsl::fragment("red.frag", code))?;
/// shader.set("red", &[0.5])?;
/// let mut target = Target::new(4, 4, Texels::Floats);
/// Renderer::new().run(&Pass::over_screen(&shader), &mut [&mut target])?;
/// assert_eq!(target.pixel(0, 0).x, 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shader {
    /// The value of `iTime` and `u_time`, in seconds.
    pub time: f64,
    /// The value of `iTimeDelta`, in seconds.
    pub time_step: f64,
    /// The value of `iFrame`.
    pub frame: u32,
    /// The value of `iMouse`, as fractions of the picture's width and height from the bottom left.
    pub mouse: Vec4,
    /// The location of the output that a [`Frame`](crate::Frame) shows.
    pub output: usize,
    /// Whether every matrix is the identity, so that `position` is a place on the screen.
    pub(crate) is_on_screen: bool,
    pub(crate) program: Arc<Program>,
    pub(super) profile: Option<Profile>,
    /// What the user has set and bound, by the index of the uniform.
    pub(super) values: HashMap<usize, Vec<f64>>,
    pub(super) textures: HashMap<usize, Sampler>,
}

/// Why a uniform could not be set.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum UniformError {
    /// The shader declares no such uniform.
    #[error("the shader has no uniform `{0}`")]
    Unknown(String),
    /// The uniform takes more or fewer numbers than were given.
    #[error("`{name}` takes {expected} numbers, not {given}")]
    Count {
        /// The name of the uniform.
        name: String,
        /// How many numbers it takes.
        expected: usize,
        /// How many were given.
        given: usize,
    },
    /// A texture was given for numbers, or numbers for a sampler.
    #[error("`{0}` is of type {1}")]
    Type(String, String),
}

impl Shader {
    /// Compiles and links a program.
    pub fn new(glsl: &Glsl) -> Result<Self, ShaderError> {
        Ok(Self {
            time: 0.0,
            time_step: 1.0 / 60.0,
            frame: 0,
            mouse: Vec4::ZERO,
            output: 0,
            is_on_screen: false,
            program: Arc::new(Program::compile(glsl, glsl.compile_options())?),
            profile: glsl.profile,
            values: HashMap::new(),
            textures: HashMap::new(),
        })
    }

    /// Sets a uniform, or a part of one such as `lights[1].color`. A matrix is given column by column,
    /// and a `bool` as 0 or 1. For an array, it is enough to give the first elements.
    pub fn set(&mut self, name: &str, numbers: &[f64]) -> Result<(), UniformError> {
        let program = Arc::clone(&self.program);
        let mut rest = numbers;
        let mut values = Vec::new();
        let parts = ports_named(&program, name)?;
        let expected = parts.iter().map(|(_, port)| port.ty.size()).sum();
        let miscount = || UniformError::Count { name: name.to_owned(), expected, given: numbers.len() };
        for (index, port) in parts {
            if port.ty.contains_sampler() {
                return Err(UniformError::Type(port.name.clone(), port.ty.to_string()));
            } else if !rest.is_empty() {
                values.push((index, rest.split_off(..port.ty.size()).ok_or_else(miscount)?.to_vec()));
            }
        }
        if !rest.is_empty() || numbers.is_empty() {
            return Err(miscount());
        }
        self.values.extend(values);
        Ok(())
    }

    /// Binds a sampler to what `target` holds now. A sampler that is never bound reads the
    /// texture of the material that is drawn.
    pub fn bind(&mut self, name: &str, target: &Target) -> Result<(), UniformError> {
        for (index, port) in ports_named(&self.program, name)? {
            let Type::Sampler(sampler) = port.ty else {
                return Err(UniformError::Type(port.name.clone(), port.ty.to_string()));
            };
            self.textures.insert(index, target.sampler(sampler.shape, self.profile));
        }
        Ok(())
    }
}

/// What the viewer needs to know of a shader.
#[cfg(feature = "cli")]
impl Shader {
    /// Forgets the values that [`Self::set`] has been given.
    pub(crate) fn unset_all(&mut self) {
        self.values.clear();
    }

    /// The uniforms in use that only the user can give a value, with their values.
    pub(crate) fn user_uniforms(&self) -> impl Iterator<Item = (&InterfaceVariable, Vec<f64>)> {
        let uniforms = self.program.linked.uniforms.iter().enumerate();
        uniforms.filter(|(_, port)| port.is_used && BuiltinUniform::of(port).is_none()).map(
            |(index, port)| {
                (port, self.values.get(&index).cloned().unwrap_or_else(|| vec![0.0; port.ty.size()]))
            },
        )
    }

    /// Whether the picture depends on the time.
    pub(crate) fn is_timed(&self) -> bool {
        let mut builtins =
            self.program.linked.uniforms.iter().filter(|port| port.is_used).filter_map(BuiltinUniform::of);
        builtins.any(|builtin| {
            matches!(builtin, BuiltinUniform::Time | BuiltinUniform::Frame | BuiltinUniform::Date)
        })
    }

    /// The samplers in use that have not been bound.
    pub(crate) fn unbound_samplers(&self) -> impl Iterator<Item = &str> {
        let uniforms = self.program.linked.uniforms.iter().enumerate();
        let unbound = uniforms.filter(|(index, port)| {
            port.is_used && port.ty.contains_sampler() && !self.textures.contains_key(index)
        });
        unbound.map(|(_, port)| port.name.as_str())
    }

    /// The attributes in use whose names are not recognised.
    pub(crate) fn unknown_attributes(&self) -> impl Iterator<Item = &str> {
        let attributes = &self.program.linked.attributes;
        let is_unknown =
            |port: &&InterfaceVariable| port.is_used && Attribute::of(port, attributes).is_none();
        attributes.iter().filter(is_unknown).map(|port| port.name.as_str())
    }
}

/// The uniform called `name`, or all its parts.
fn ports_named<'a>(
    program: &'a Program,
    name: &str,
) -> Result<Vec<(usize, &'a InterfaceVariable)>, UniformError> {
    let is_part = |path: &str| {
        path.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
    };
    let parts: Vec<_> =
        program.linked.uniforms.iter().enumerate().filter(|(_, port)| is_part(&port.name)).collect();
    if parts.is_empty() { Err(UniformError::Unknown(name.to_owned())) } else { Ok(parts) }
}
