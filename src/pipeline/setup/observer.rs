//! A window into the pipeline, for the lessons and the viewer's instruments.
//!
//! The stages tell an observer what they decide, and the observer can stop the fill at any sample.
//! The lessons therefore show the real pipeline and not an imitation. Without an observer, the cost
//! is one test for each box, each batch of triangles and each band. The inner loop of the fill is
//! compiled a second time without it.

#![cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the viewer creates an observer"))]

use std::sync::{Mutex, MutexGuard, PoisonError};

use glam::{IVec2, Vec3, Vec4};

use super::{FragmentReport, View};
use crate::color::Rgb;
use crate::pipeline::base::{Fate, Fragment, PrimitiveId, SampleRect, ScreenTriangle};

#[derive(Default)]
pub(crate) struct Observer {
    /// Only the fragments that come before this one are drawn.
    pub breakpoint: Option<Breakpoint>,
    /// The fragments at these samples are recorded.
    pub samples: SampleRect,
    observations: Mutex<Observations>,
}

/// A place in the order in which fragments are drawn.
pub(crate) struct Breakpoint {
    /// For each of the frame's triangles, its rank in the order of drawing.
    pub ranks: Vec<u32>,
    /// The rank of the triangle that is interrupted, and its first sample that is not drawn.
    pub rank: u32,
    pub sample: IVec2,
}

/// What an observer has seen of one frame.
#[derive(Default)]
pub(crate) struct Observations {
    pub view: Option<View>,
    pub culled_nodes: Vec<CulledNode>,
    /// The fates of the triangles that were not culled with a whole node. Those that fell between
    /// the samples are mostly left out.
    pub fates: Vec<(PrimitiveId, Fate)>,
    pub triangles: Vec<ScreenTriangle>,
    /// Indices into `triangles`, in the order of drawing.
    pub order: Vec<u32>,
    /// The fragments at the watched samples. Those of one sample are in the order of drawing.
    pub fragments: Vec<FragmentRecord>,
}

/// A node of an instance's BVH that was culled with everything below it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CulledNode {
    pub instance: u32,
    pub node: u32,
    pub fate: Fate,
}

/// A fragment at a watched sample.
#[derive(Clone, Debug)]
pub(crate) struct FragmentRecord {
    pub sample: IVec2,
    pub fragment: Fragment,
    /// Whether it passed the depth test when it was drawn.
    pub has_passed: bool,
    /// Whether it passed and nothing nearer came after it.
    pub is_shown: bool,
    pub color: Rgb,
    /// The vertices of its primitive.
    pub vertices: [VertexRecord; 3],
    /// What the user's fragment shader did, if there is one.
    pub report: FragmentReport,
}

/// One vertex in three coordinate spaces.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VertexRecord {
    pub model: Vec3,
    pub view: Vec3,
    pub clip: Vec4,
}

impl Observer {
    pub fn new(breakpoint: Option<Breakpoint>, samples: SampleRect) -> Self {
        Self { breakpoint, samples, observations: Mutex::default() }
    }

    pub fn observations(&self) -> MutexGuard<'_, Observations> {
        self.observations.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn into_observations(self) -> Observations {
        std::mem::take(&mut self.observations())
    }

    /// Whether the fragment of this triangle at this sample comes before the breakpoint.
    pub fn is_before_breakpoint(&self, triangle: u32, sample: IVec2) -> bool {
        let Some(breakpoint) = &self.breakpoint else { return true };
        let rank = breakpoint.ranks.get(triangle as usize).copied().unwrap_or(u32::MAX);
        (rank, sample.y, sample.x) < (breakpoint.rank, breakpoint.sample.y, breakpoint.sample.x)
    }

    /// Records a fragment. Its colour and the other details are added when the frame is finished.
    pub fn record_fragment(&self, fragment: Fragment, has_passed: bool) {
        self.observations().fragments.push(FragmentRecord {
            sample: fragment.sample(),
            fragment,
            has_passed,
            is_shown: false,
            color: [0; 3],
            vertices: Default::default(),
            report: FragmentReport::default(),
        });
    }
}
