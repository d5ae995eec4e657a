//! The text of the lessons. Each lesson is one file in `lessons/`, and is listed in [`LESSONS`].

mod antialiasing;
mod bresenham;
mod bvh;
mod clipping;
mod culling;
mod deferred;
mod depth;
mod interpolation;
mod passes;
mod pipeline;
mod portability;
mod scanline;
mod shaders;
mod textures;
mod z_fighting;

use super::diagrams::Diagram;

/// All the lessons, in the order in which they are taught.
pub(crate) const LESSONS: &[Lesson] = &[
    pipeline::LESSON,
    culling::LESSON,
    bvh::LESSON,
    clipping::LESSON,
    depth::LESSON,
    z_fighting::LESSON,
    bresenham::LESSON,
    scanline::LESSON,
    antialiasing::LESSON,
    interpolation::LESSON,
    textures::LESSON,
    deferred::LESSON,
    shaders::LESSON,
    passes::LESSON,
    portability::LESSON,
];

pub(crate) struct Lesson {
    /// The name by which `rastty lesson` starts it.
    pub name: &'static str,
    pub title: &'static str,
    pub steps: &'static [Step],
}

pub(crate) struct Step {
    /// The name of a built-in scene followed by flags, as on the viewer's command line.
    pub arguments: &'static str,
    /// A diagram to draw in place of the scene.
    pub diagram: Option<&'static Diagram>,
    /// Two or three sentences, which answer the question of the previous step.
    pub text: &'static str,
    /// A question for the audience. The last step of a lesson has none.
    pub question: &'static str,
    /// The keys to list in the status line, as in `arrows: turn; P: play`.
    pub keys: &'static str,
}

impl Step {
    /// The values of the fields that a step leaves out.
    const DEFAULT: Self = Self { arguments: "triangle", diagram: None, text: "", question: "", keys: "" };
}
