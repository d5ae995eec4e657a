//! The statistics of a frame: what became of its triangles, and how long each stage took.

use std::time::{Duration, Instant};

use crate::choice::{Choice, choice};

choice! {
    /// What became of a triangle. Each has exactly one fate.
    pub enum Fate {
        /// Its bounding box lay outside the view frustum.
        OutsideFrustum = "outside frustum",
        /// It showed the side that is culled.
        BackFacing = "back-facing",
        /// Its bounding box lay behind what was already drawn.
        Occluded = "occluded",
        /// It was transformed, and turned out to lie outside the view.
        ClippedAway = "clipped away",
        /// It fell between the samples.
        TooSmall = "between samples",
        /// It was cut by a clipping plane, and the rest was filled.
        Clipped = "cut and drawn",
        /// It was filled whole.
        #[default]
        Drawn = "drawn whole",
    }
}

choice! {
    /// A part of the pipeline whose time is measured.
    pub enum Stage {
        /// Setting up the matrices and clearing the depth buffer.
        #[default]
        Clear = "clear",
        /// Drawing the shadow map.
        Shadow = "shadow map",
        /// Walking the BVH and building the hierarchical depth buffer.
        Cull = "cull",
        /// Transforming vertices, and clipping and rejecting triangles.
        Vertex = "vertex + clip",
        /// Rasterization and the depth test.
        Fill = "fill",
        /// Everything that is done for lines and points before they are shaded.
        Lines = "lines",
        /// Interpolation, textures and lighting.
        Shade = "shade",
        /// Averaging samples into pixels.
        Resolve = "resolve",
    }
}

/// A count for each [`Fate`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FateCounts([u64; Fate::ALL.len()]);

impl FateCounts {
    #[inline]
    pub fn add(&mut self, fate: Fate, count: impl Into<u64>) {
        self.0[fate as usize] += count.into();
    }

    pub fn merge(&mut self, other: &Self) {
        for (sum, count) in self.0.iter_mut().zip(other.0) {
            *sum += count;
        }
    }
}

/// Counts and times of one frame. The counts do not depend on the number of threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    pub(crate) fates: FateCounts,
    times: [Duration; Stage::ALL.len()],
    /// The number of lines and points that reached the screen.
    pub strokes: u64,
    /// The number of samples in the depth buffer.
    pub samples: u64,
    /// How often a triangle covered a sample and was depth-tested.
    pub fragments: u64,
    /// How often a colour was computed.
    pub shader_runs: u64,
    /// How often a light was applied to a point.
    pub light_runs: u64,
}

impl Stats {
    /// The number of triangles that went into the pipeline.
    pub fn triangles_in(&self) -> u64 {
        self.fates.0.iter().sum()
    }

    /// The number of triangles that came out of culling and clipping.
    pub fn triangles_out(&self) -> u64 {
        self.triangles(Fate::Drawn) + self.triangles(Fate::Clipped)
    }

    /// The number of triangles that met `fate`.
    pub fn triangles(&self, fate: Fate) -> u64 {
        self.fates.0[fate as usize]
    }

    /// The wall-clock time of a stage.
    pub fn time(&self, stage: Stage) -> Duration {
        self.times[stage as usize]
    }

    /// The time of all stages.
    pub fn total_time(&self) -> Duration {
        self.times.iter().sum()
    }

    pub(crate) fn add_time(&mut self, stage: Stage, time: Duration) {
        self.times[stage as usize] += time;
    }
}

/// Measures consecutive stretches of time.
pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    /// The time since the last lap.
    pub fn lap(&mut self) -> Duration {
        let start = std::mem::replace(&mut self.0, Instant::now());
        self.0 - start
    }
}
