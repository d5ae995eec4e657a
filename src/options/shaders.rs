//! The settings of the user's shaders.

use std::path::PathBuf;

use super::{Group, Kind, Options, Setting, values};
use crate::choice::choice;
use crate::glsl::{Dialect, EXTENSIONS, Profile};
use crate::scene::Texels;

choice! {
    /// One of Shadertoy's passes before the picture.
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
    /// The built-in scene that it draws when no model is named.
    pub fn scene(self) -> &'static str {
        match self {
            Self::Least | Self::Colors => "triangle",
            Self::Holes | Self::Hazard => "globe",
            Self::Toon | Self::Wobble | Self::Targets => "knot",
            Self::Sunset | Self::Focus | Self::Life | Self::Precision => "quad",
        }
    }
}

/// All that calls for compiling again when it changes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shaders {
    pub vertex: Option<PathBuf>,
    pub fragment: Option<PathBuf>,
    pub example: Option<Example>,
    pub common: Option<PathBuf>,
    pub buffers: [Option<PathBuf>; 4],
    /// A sampler, perhaps of a buffer, and what it reads.
    pub channels: Vec<(String, String)>,
    pub texels: Option<Texels>,
    pub dialect: Dialect,
    pub profile: Option<Profile>,
    pub missing_extensions: Vec<String>,
    pub marks_hazards: bool,
}

impl Shaders {
    pub fn are_given(&self) -> bool {
        self.vertex.is_some() || self.fragment.is_some() || self.example.is_some()
    }
}

impl Options {
    pub fn set_uniform(&mut self, name: &str, numbers: Vec<f64>) {
        self.uniforms.retain(|(known, _)| known != name);
        self.uniforms.push((name.to_owned(), numbers));
    }
}

/// A list as one value of its flag.
fn joined(items: impl Iterator<Item = String>) -> Option<String> {
    items.reduce(|all, item| format!("{all};{item}"))
}

pub(super) const UNIFORM: Setting = Setting::new(
    "uniform",
    Kind::List("NAME=V,V,..."),
    |options, text| {
        text.split(';').try_for_each(|item| {
            let (name, numbers) = item.split_once('=').ok_or("expected a name, = and numbers")?;
            options
                .set_uniform(name.trim(), numbers.split(',').map(values::number).collect::<Result<_, _>>()?);
            Ok(())
        })
    },
    |options| {
        let list = |numbers: &[f64]| numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        joined(options.uniforms.iter().map(|(name, numbers)| format!("{name}={}", list(numbers))))
    },
)
.help(Group::Shaders, "Set a uniform, or a part such as a.b or a[1]; matrices go column by column");

pub(super) const CHANNEL: Setting = Setting::new(
    "channel",
    Kind::List("[BUFFER:]N=SOURCE"),
    |options, text| {
        text.split(';').try_for_each(|item| {
            let (name, source) =
                item.split_once('=').ok_or("expected a channel, = and an image, a, b, c, d or self")?;
            options.shaders.channels.push((name.to_owned(), source.to_owned()));
            Ok(())
        })
    },
    |options| joined(options.shaders.channels.iter().map(|(name, source)| format!("{name}={source}"))),
)
.help(Group::Shaders, "Bind iChannelN, or a sampler by name, to an image, a buffer from a to d, or self");

pub(super) const NO_EXTENSION: Setting = Setting::new(
    "no-extension",
    Kind::List("NAME"),
    |options, text| {
        text.split(';').try_for_each(|name| {
            let mut known = EXTENSIONS.into_iter().chain(["highp"]);
            let name = known.find(|known| *known == name || known.strip_prefix("GL_") == Some(name));
            let name = name.ok_or_else(|| format!("expected highp or one of {}", EXTENSIONS.join(", ")))?;
            options.shaders.missing_extensions.push(name.to_owned());
            Ok(())
        })
    },
    |options| joined(options.shaders.missing_extensions.iter().cloned()),
)
.help(Group::Shaders, "Compile as on a device without this extension, or without highp");
