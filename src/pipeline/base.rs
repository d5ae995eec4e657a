//! What all the stages share: the settings, the sample grid, and the data that one stage hands to
//! the next. Nothing here depends on a stage.

mod depth_format;
mod frame;
pub(crate) mod grid;
mod modes;
mod primitive;
mod section;
mod settings;
mod stats;
pub(crate) mod threads;

pub use depth_format::DepthFormat;
pub use frame::Frame;
pub(crate) use grid::{SampleGrid, SampleRect};
pub use modes::{Antialias, Cull, Draw, Filter, LineClipper, Lines, Shade, Show};
pub(crate) use primitive::{
    EMPTY_DEPTH, FRAGMENT_BATCH, Fragment, NO_TRIANGLE, PrimitiveId, ScreenTriangle, edge_function,
};
pub(crate) use section::Section;
pub use settings::{Background, Scissor, Settings};
pub use stats::{Fate, Stage, Stats};
pub(crate) use stats::{FateCounts, Stopwatch};
