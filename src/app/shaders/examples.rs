//! The example shaders, which are compiled into the program so that `--shader` needs no files.

use crate::options::Example;

/// Pairs of the name of a uniform and its components.
pub(super) type DefaultUniforms = &'static [(&'static str, &'static [f64])];

/// Pairs each file name with the text of that file in `examples/shaders`.
macro_rules! embedded {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../examples/shaders/", $name)))),*] };
}

const FILES: &[(&str, &str)] = embedded!(
    "least.vert",
    "least.frag",
    "colors.vert",
    "colors.frag",
    "holes.frag",
    "toon.frag",
    "wobble.vert",
    "wobble.frag",
    "sunset.frag",
    "focus.frag",
    "focus-scene.frag",
    "life.frag",
    "life-step.frag",
    "targets.frag",
    "precision.frag",
    "hazard.frag"
);

/// The source text of the example file with this name.
pub(super) fn text(name: &str) -> Option<&'static str> {
    let (_, text) = FILES.iter().find(|(file_name, _)| *file_name == name)?;
    Some(text)
}

/// The uniforms that an example starts with.
pub(super) fn uniforms(example: Example) -> DefaultUniforms {
    match example {
        Example::Colors => &[("scale", &[1.0, 1.0])],
        Example::Holes => &[("gap", &[0.45])],
        Example::Toon => &[("tint", &[1.0, 0.7, 0.3]), ("steps", &[4.0])],
        Example::Wobble => &[("height", &[0.06])],
        Example::Focus => &[("focus", &[5.0])],
        _ => &[],
    }
}
