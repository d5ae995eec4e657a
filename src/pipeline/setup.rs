//! Stage 1, setup: everything that is computed once for a frame, before any vertex is touched.
//!
//! A vertex reaches the screen through a chain of matrices:
//!
//! ```text
//! clip = projection · world_to_view · model_to_world · (x, y, z, 1)
//! ```
//!
//! [`view`] builds the camera's two matrices, and [`instance`] multiplies out the whole chain for
//! each mesh. (Marschner and Shirley, "Fundamentals of Computer Graphics", derive them in the chapter
//! "Viewing".) The result is a [`Context`], which every later stage reads.

mod context;
mod cut_face;
mod draw_list;
mod frustum;
pub(crate) mod gizmos;
mod instance;
pub(crate) mod observer;
mod user_program;
mod view;

use glam::DVec2;

pub(crate) use context::Context;
pub(crate) use cut_face::CUT_FACE_COLOR;
pub(crate) use draw_list::DrawList;
pub(crate) use frustum::{ClipVolume, NEAR_PLANE, PLANES};
use gizmos::Gizmos;
pub(crate) use instance::{CulledSide, InstanceView};
pub(crate) use observer::Observer;
#[cfg(feature = "glsl")]
pub(crate) use user_program::transform_vertices;
pub(crate) use user_program::{ClipVertex, FragmentReport, ProgramFlags, UserProgram};
pub(crate) use view::View;

use super::base::{SampleGrid, Settings, Stage, Stats, Stopwatch};
use crate::scene::{Camera, Scene};
use crate::simd::Level;

/// How a frame relates to the one before it. Only temporal anti-aliasing depends on this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sequence {
    /// The picture stands alone, so it is drawn as often as it takes to converge.
    Alone,
    /// The scene and the camera are as they were in the frame before.
    #[cfg(feature = "cli")]
    Unchanged,
    /// Something may have moved since the frame before.
    Changed,
}

/// What one frame shows, and how.
#[derive(Clone, Copy)]
pub(crate) struct FrameInput<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub settings: &'a Settings,
    pub sequence: Sequence,
    pub observer: Option<&'a Observer>,
    pub program: Option<&'a dyn UserProgram>,
}

impl<'a> FrameInput<'a> {
    pub fn new(scene: &'a Scene, camera: &'a Camera, settings: &'a Settings) -> Self {
        Self { scene, camera, settings, sequence: Sequence::Alone, observer: None, program: None }
    }
}

/// The picture that a frame is drawn into.
#[derive(Clone, Copy)]
pub(crate) struct Viewport {
    /// The size in pixels.
    pub width: usize,
    pub height: usize,
    /// How many times wider than high the picture is shown.
    pub aspect: f64,
    /// An offset for every sample, to the right and down, for temporal anti-aliasing.
    pub jitter: DVec2,
}

/// The stage's memory, which is kept from frame to frame.
pub(crate) struct Setup {
    /// The view of the last frame, unless that frame had no pixels.
    pub view: Option<View>,
    /// The SIMD instructions that the stages use.
    pub simd_level: Level,
    gizmos: Gizmos,
    instance_views: Vec<InstanceView>,
}

impl Default for Setup {
    fn default() -> Self {
        Self { view: None, simd_level: Level::new(), gizmos: Gizmos::default(), instance_views: Vec::new() }
    }
}

impl Setup {
    /// Returns `None` if the viewport has no pixels.
    pub fn prepare<'a>(
        &'a mut self,
        input: FrameInput<'a>,
        viewport: Viewport,
        stats: &mut Stats,
    ) -> Option<Context<'a>> {
        let mut stopwatch = Stopwatch::start();
        let FrameInput { scene, camera, settings, observer, program, .. } = input;
        let grid = SampleGrid::new(viewport.width, viewport.height, settings.sample_scale());
        if grid.len() == 0 {
            self.view = None;
            return None;
        }
        stats.samples = grid.len() as u64;
        if let Some(texels) = settings.texels {
            for texture in scene.materials.iter().flat_map(|material| &material.texture) {
                texture.prepare(texels);
            }
        }

        let draw_list = self.gizmos.update(scene, camera, settings);
        let flags = program.map(|program| program.flags()).unwrap_or_default();
        let mut view = View::new(draw_list, camera, settings, grid, viewport.aspect, viewport.jitter);
        if flags.moves_vertices {
            // The near and far planes fit the scene's bounds, which a vertex shader may leave.
            let camera = view.with_wider_depth_range(camera);
            view = View::new(draw_list, &camera, settings, grid, viewport.aspect, viewport.jitter);
        }
        let view = &*self.view.insert(view);
        InstanceView::compute_all(&mut self.instance_views, draw_list, view, settings, flags);

        stats.add_time(Stage::Clear, stopwatch.lap());
        Some(Context {
            draw_list,
            settings,
            view,
            instance_views: &self.instance_views,
            observer,
            program,
            simd_level: self.simd_level,
        })
    }
}
