//! One frame, from the clear to the resolved pixels.

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::crew::with_threads_awake;
use super::depth::EMPTY_DEPTH;
use super::paint::Painters;
use super::stats::Stopwatch;
use super::stroke_layer::StrokeLayer;
use super::view::{Context, Grid, Placement, View};
use super::visibility::Visibility;
use super::{Frame, Settings, Stage, Stats};
use crate::lanes::Level;
use crate::scene::{Camera, Scene};

/// Draws scenes. It keeps its buffers between frames, so reuse one.
///
/// The same input gives the same bytes, whatever the number of threads and the CPU.
pub struct Renderer {
    /// Without a pool of its own, the renderer uses rayon's global one.
    pool: Option<ThreadPool>,
    pub(crate) lanes: Level,
    buffers: Buffers,
}

#[derive(Default)]
struct Buffers {
    view: Option<View>,
    placements: Vec<Placement>,
    surfaces: Visibility,
    strokes: StrokeLayer,
    painters: Painters,
}

impl Renderer {
    /// A renderer that uses every core.
    pub fn new() -> Self {
        Self { pool: None, lanes: Level::new(), buffers: Buffers::default() }
    }

    /// A renderer with this many threads of its own. If they cannot be started, it uses the
    /// shared ones, which gives the same picture.
    pub fn with_threads(threads: usize) -> Self {
        Self { pool: ThreadPoolBuilder::new().num_threads(threads).build().ok(), ..Self::new() }
    }

    /// Draws `scene` into `frame`.
    pub fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frame: &mut Frame,
    ) -> Stats {
        let (buffers, lanes) = (&mut self.buffers, self.lanes);
        let mut draw = || with_threads_awake(|| buffers.draw(scene, camera, settings, lanes, frame));
        // The whole frame runs inside the pool, so that threads are woken once and not per stage.
        match &self.pool {
            Some(pool) => pool.install(draw),
            None => rayon::scope(|_| draw()),
        }
    }

    /// For each pixel of the last frame, in rows from the top: the distance along the view axis of
    /// the nearest thing in it, or infinity where nothing was drawn.
    pub fn distances(&self) -> Vec<f32> {
        let Some(view) = &self.buffers.view else {
            return Vec::new();
        };
        let Grid { width, scale, .. } = view.grid;
        let mut nearest = vec![EMPTY_DEPTH; view.grid.len() / (scale * scale)];
        for (sample, &surface) in self.buffers.surfaces.depths.iter().enumerate() {
            let stroke = self.buffers.strokes.marks.get(sample).map_or(EMPTY_DEPTH, |mark| mark.depth);
            let pixel = &mut nearest[sample / width / scale * (width / scale) + sample % width / scale];
            *pixel = pixel.min(surface).min(stroke);
        }
        for depth in nearest.iter_mut().filter(|depth| **depth != EMPTY_DEPTH) {
            *depth = (view.distance(*depth) * view.unit) as f32;
        }
        nearest
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new()
    }
}

impl Buffers {
    fn draw(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        lanes: Level,
        frame: &mut Frame,
    ) -> Stats {
        let mut stats = Stats::default();
        let grid = Grid::new(frame.width(), frame.height(), settings.antialias.scale());
        if grid.len() == 0 {
            self.view = None;
            return stats;
        }
        let view = &*self.view.insert(View::new(scene, camera, grid, frame.aspect()));
        self.placements.clear();
        self.placements
            .extend(scene.instances.iter().map(|instance| Placement::new(instance, view, settings)));
        let context = Context { scene, settings, view, placements: &self.placements, lanes };
        stats.samples = grid.len() as u64;

        self.surfaces.draw(context, &mut stats);
        let mut stopwatch = Stopwatch::start();
        self.strokes.draw(context, &self.surfaces, &mut stats);
        stats.add_time(Stage::Lines, stopwatch.lap());
        self.painters.paint(context, &self.surfaces, &self.strokes.marks, frame, &mut stats);
        stats
    }
}
