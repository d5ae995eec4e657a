//! The example shaders, which are part of the program.

use crate::options::Example;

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

pub(super) fn text(name: &str) -> Option<&'static str> {
    FILES.iter().find(|file| file.0 == name).map(|file| file.1)
}

/// The uniforms that an example starts with.
pub(super) fn uniforms(example: Example) -> &'static [(&'static str, &'static [f64])] {
    match example {
        Example::Colors => &[("scale", &[1.0, 1.0])],
        Example::Holes => &[("gap", &[0.45])],
        Example::Toon => &[("tint", &[1.0, 0.7, 0.3]), ("steps", &[4.0])],
        Example::Wobble => &[("height", &[0.06])],
        Example::Focus => &[("focus", &[5.0])],
        _ => &[],
    }
}
