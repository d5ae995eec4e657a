//! The values of the settings for the instruments, which are the viewer's tools for looking inside
//! the pipeline.

use super::Options;
use crate::choice::choice;

choice! {
    /// A stage of the pipeline at which the stepper can pause.
    pub(crate) enum StepStage {
        #[default]
        Vertices = "vertices",
        Assembly = "triangles",
        Fill = "fill",
        Shade = "shade",
        Resolve = "resolve",
    }
}

choice! {
    /// How far the stepper advances with each key press.
    pub(crate) enum StepSize {
        #[default]
        Stage = "stage",
        Triangle = "triangle",
        Scanline = "scanline",
        Pixel = "pixel",
    }
}

/// The point in the drawing of a frame at which the stepper has paused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StepPosition {
    pub stage: StepStage,
    /// How many fragments have been rasterized so far. `u64::MAX` means all of them.
    pub filled: u64,
}

impl Options {
    /// Closes every instrument. Only one of them can use the screen at a time.
    pub fn close_instruments(&mut self) {
        self.observe = None;
        self.versus = None;
        self.step = None;
        self.inspect = None;
    }
}
