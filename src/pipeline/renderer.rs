//! The public face of the pipeline. It chooses the threads, and hands each frame to `draw.rs`.

#[cfg(feature = "glsl")]
mod glsl;
mod pick;

use glam::{IVec2, Vec3};
use rayon::ThreadPool;

use super::base::{EMPTY_DEPTH, Frame, SampleGrid, Settings, Stats, threads};
use super::depth::DepthPlane;
use super::draw::Pipeline;
use super::program::Surface;
use super::setup::{FrameInput, Sequence};
use crate::scene::{Camera, Scene};
pub use pick::Hit;

/// Draws scenes. A renderer keeps its buffers between frames, so it is best to reuse one.
///
/// The same input gives the same bytes, whatever the CPU and the number of threads.
///
/// ```
/// use rastty::{Camera, Frame, Model, Renderer, Settings};
///
/// let scene = Model::builtin("cube").unwrap().scene;
/// let mut renderer = Renderer::new();
/// let mut frame = Frame::new(32, 24);
/// let camera = Camera::framing(&scene, frame.aspect());
/// for step in 0..4 {
///     let camera = camera.turned(0.1 * f64::from(step));
///     let stats = renderer.render(&scene, &camera, &Settings::default(), &mut frame);
///     assert_eq!(stats.triangles_in(), 12);
/// }
/// ```
#[derive(Default)]
pub struct Renderer {
    /// The renderer's own threads, if it has any.
    pool: Option<ThreadPool>,
    pub(super) pipeline: Pipeline,
    /// The number of instances in the scene of the last frame. Higher numbers stand for gizmos.
    scene_instances: usize,
    #[cfg(feature = "glsl")]
    textures: super::program::TextureCache,
}

impl Renderer {
    /// Creates a renderer that uses every core.
    ///
    /// All such renderers share one pool of threads, which is separate from rayon's global pool. If you
    /// call a renderer from inside a rayon pool, it gives its tasks to that pool instead.
    pub fn new() -> Self {
        Self::default()
    }

    /// Creates a renderer with this many threads of its own. If they cannot be started, it uses the
    /// shared ones, which gives the same picture.
    pub fn with_threads(threads: usize) -> Self {
        Self { pool: threads::start_pool(threads), ..Self::new() }
    }

    /// Starts rayon's global pool and hands it over to the renderers. This is for the `rastty` program
    /// and its benchmarks, and is no part of the library's interface.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn start_global_pool(threads: usize) -> Result<(), rayon::ThreadPoolBuildError> {
        threads::start_global_pool(threads)
    }

    /// Draws `scene` into `frame`. With [`Antialias::Taa`](crate::Antialias::Taa) this takes sixteen passes, and the
    /// statistics are those of the last.
    pub fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frame: &mut Frame,
    ) -> Stats {
        self.render_input(FrameInput::new(scene, camera, settings), frame)
    }

    /// Like [`Self::render`], but a closure takes the place of the lighting. It is called for each
    /// visible sample, and returns its colour in linear light.
    #[doc(alias = "closure")]
    pub fn render_by(
        &mut self,
        shade: impl Fn(&Surface) -> Vec3 + Sync,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frame: &mut Frame,
    ) -> Stats {
        self.render_input(
            FrameInput { program: Some(&shade), ..FrameInput::new(scene, camera, settings) },
            frame,
        )
    }

    /// Draws a picture that stands alone, or one frame of a sequence.
    pub(crate) fn render_input(&mut self, input: FrameInput, frame: &mut Frame) -> Stats {
        self.begin(input);
        loop {
            let stats = self.on_threads(|pipeline| pipeline.draw(input, frame));
            if !self.needs_another_pass(input) {
                return stats;
            }
        }
    }

    fn begin(&mut self, input: FrameInput) {
        self.scene_instances = input.scene.instances.len();
        if input.sequence == Sequence::Alone {
            self.pipeline.post_process.taa.reset();
        }
    }

    fn needs_another_pass(&self, input: FrameInput) -> bool {
        input.sequence == Sequence::Alone && !self.is_converged(input.settings)
    }

    /// Whether drawing the same input once more would give the same picture.
    pub(crate) fn is_converged(&self, settings: &Settings) -> bool {
        !settings.uses_taa()
            || self.pipeline.setup.view.is_none()
            || self.pipeline.post_process.taa.is_converged()
    }

    fn on_threads(&mut self, draw: impl FnOnce(&mut Pipeline) -> Stats + Send) -> Stats {
        threads::run_frame(self.pool.as_ref(), || draw(&mut self.pipeline))
    }

    /// Returns a distance for each pixel of the last frame, in rows from the top. It is measured along
    /// the view axis to the nearest thing in that pixel, and is infinite where nothing was drawn.
    #[doc(alias = "depth")]
    pub fn distances(&self) -> Vec<f32> {
        let Pipeline { setup, visibility, lines, .. } = &self.pipeline;
        let Some(view) = &setup.view else { return Vec::new() };
        let SampleGrid { width, height, scale } = view.grid;
        let mut depths = vec![EMPTY_DEPTH; view.grid.len() / (scale * scale)];
        let mut keep_nearest = |column: usize, row: usize, depth: f32| {
            let pixel = &mut depths[row / scale * (width / scale) + column / scale];
            *pixel = pixel.min(depth);
        };
        for (index, &depth) in visibility.depths.iter().enumerate() {
            keep_nearest(index % width, index / width, depth);
        }
        for (index, line) in lines.samples.iter().enumerate() {
            keep_nearest(index % width, index / width, line.depth());
        }
        // Transparent triangles are not in the depth buffer, so they are rasterized once more.
        for &index in &visibility.transparent {
            let triangle = &visibility.triangles[index as usize];
            let plane = DepthPlane::new(triangle);
            triangle.for_each_span(0..height as i32, |row, columns| {
                for column in columns {
                    keep_nearest(column as usize, row as usize, plane.at(IVec2::new(column, row)));
                }
            });
        }
        for depth in &mut depths {
            if *depth != EMPTY_DEPTH {
                *depth = (view.distance(*depth) * view.unit) as f32;
            }
        }
        depths
    }
}
