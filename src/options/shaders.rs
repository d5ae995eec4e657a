//! The values of the settings for the user's GLSL shaders.

use std::path::PathBuf;

use super::Options;
use crate::choice::choice;
use crate::glsl::{Dialect, Profile};
use crate::scene::Texels;

choice! {
    /// One of the four off-screen buffers that are rendered before the picture, as in Shadertoy.
    pub(crate) enum Buffer {
        #[default]
        A = "a",
        B = "b",
        C = "c",
        D = "d",
    }
}

choice! {
    /// The shaders in `examples/shaders`.
    pub(crate) enum Example {
        #[default]
        Least = "least",
        Colors = "colors",
        Holes = "holes",
        Toon = "toon",
        Wobble = "wobble",
        Sunset = "sunset",
        Focus = "focus",
        Life = "life",
        Targets = "targets",
        Precision = "precision",
        Hazard = "hazard",
    }
}

impl Example {
    /// Returns the built-in scene that the example is drawn on when no model is given.
    pub fn scene(self) -> &'static str {
        match self {
            Self::Least | Self::Colors => "triangle",
            Self::Holes | Self::Hazard => "globe",
            Self::Toon | Self::Wobble | Self::Targets => "knot",
            Self::Sunset | Self::Focus | Self::Life | Self::Precision => "quad",
        }
    }
}

/// The shader settings. When any of them changes, the shaders must be compiled again.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shaders {
    pub vertex: Option<PathBuf>,
    pub fragment: Option<PathBuf>,
    pub example: Option<Example>,
    pub common: Option<PathBuf>,
    pub buffers: [Option<PathBuf>; 4],
    /// The two sides of each `--channel`: the sampler, such as `0` or `a:0`, and what it reads.
    pub channels: Vec<(String, String)>,
    pub texels: Option<Texels>,
    pub dialect: Dialect,
    pub profile: Option<Profile>,
    pub missing_extensions: Vec<String>,
    pub marks_hazards: bool,
}

impl Shaders {
    /// Returns whether the user has asked for any shader.
    pub fn are_given(&self) -> bool {
        self.vertex.is_some() || self.fragment.is_some() || self.example.is_some()
    }
}

impl Options {
    /// Sets a uniform, replacing any earlier value of it.
    pub fn set_uniform(&mut self, name: &str, numbers: Vec<f64>) {
        self.uniforms.retain(|(known, _)| known != name);
        self.uniforms.push((name.to_owned(), numbers));
    }
}
