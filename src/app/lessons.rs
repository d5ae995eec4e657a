//! The lessons. Each is one file in `lessons/`, named in the list at the end of this one.

use super::class::sketch::Diagram;

pub(crate) struct Lesson {
    pub name: &'static str,
    pub title: &'static str,
    pub steps: &'static [Step],
}

pub(crate) struct Step {
    /// A built-in scene and flags, as on the viewer's command line.
    pub shows: &'static str,
    /// Drawn in place of the scene.
    pub diagram: Option<&'static Diagram>,
    /// Two or three sentences. They answer the question of the step before.
    pub text: &'static str,
    /// For the room. The last step has none.
    pub question: &'static str,
    /// The keys that matter, as `key: what it does; key: …`.
    pub keys: &'static str,
}

/// What a step leaves out.
const STEP: Step = Step { shows: "triangle", diagram: None, text: "", question: "", keys: "" };

macro_rules! lessons {
    ($($module:ident),*) => {
        $(mod $module;)*
        pub(crate) const LESSONS: &[Lesson] = &[$($module::LESSON),*];
    };
}

lessons!(
    pipeline,
    culling,
    bvh,
    clipping,
    depth,
    z_fighting,
    bresenham,
    scanline,
    antialiasing,
    interpolation,
    textures,
    deferred,
    shaders,
    passes,
    portability
);
