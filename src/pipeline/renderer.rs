//! One frame, from the clear to the resolved pixels.

use glam::DVec2;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::crew::with_threads_awake;
use super::depth::{DepthPlane, EMPTY_DEPTH};
use super::fxaa::Fxaa;
use super::lamps::Rig;
use super::observer::Observer;
use super::paint::Painters;
use super::shade::Inputs;
use super::shadow::ShadowMap;
use super::stats::Stopwatch;
use super::stroke_layer::StrokeLayer;
use super::taa::Taa;
use super::view::{Context, Grid, Placement, View};
use super::visibility::Visibility;
use super::{Antialias, Frame, Settings, Shade, Stage, Stats, props};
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
    rig: Rig,
    shadow: ShadowMap,
    surfaces: Visibility,
    strokes: StrokeLayer,
    painters: Painters,
    fxaa: Fxaa,
    taa: Taa,
}

/// What one frame is of.
#[derive(Clone, Copy)]
pub(crate) struct Shot<'a> {
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub settings: &'a Settings,
    /// It may differ from the frame before. Only TAA cares.
    pub has_changed: bool,
    pub observer: Option<&'a Observer>,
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

    /// Draws `scene` into `frame`. With [`Antialias::Taa`] this takes sixteen passes, and the
    /// statistics are those of one.
    pub fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frame: &mut Frame,
    ) -> Stats {
        self.buffers.taa.forget();
        loop {
            let stats =
                self.shoot(Shot { scene, camera, settings, has_changed: false, observer: None }, frame);
            if self.is_settled(settings) {
                return stats;
            }
        }
    }

    /// Draws one frame of a sequence.
    pub(crate) fn shoot(&mut self, shot: Shot, frame: &mut Frame) -> Stats {
        let (buffers, lanes) = (&mut self.buffers, self.lanes);
        let mut draw = || with_threads_awake(|| buffers.draw(shot, lanes, frame));
        // The whole frame runs inside the pool, so that threads are woken once and not per stage.
        match &self.pool {
            Some(pool) => pool.install(draw),
            None => rayon::scope(|_| draw()),
        }
    }

    /// Whether another frame of the same shot would look the same.
    pub(crate) fn is_settled(&self, settings: &Settings) -> bool {
        settings.antialias != Antialias::Taa || self.buffers.view.is_none() || self.buffers.taa.is_settled()
    }

    /// For each pixel of the last frame, in rows from the top: the distance along the view axis of
    /// the nearest thing in it, or infinity where nothing was drawn.
    pub fn distances(&self) -> Vec<f32> {
        let Buffers { view: Some(view), surfaces, strokes, .. } = &self.buffers else {
            return Vec::new();
        };
        let Grid { width, height, scale } = view.grid;
        let mut nearest = vec![EMPTY_DEPTH; view.grid.len() / (scale * scale)];
        let mut note = |column: usize, row: usize, depth: f32| {
            let pixel = &mut nearest[row / scale * (width / scale) + column / scale];
            *pixel = pixel.min(depth);
        };
        for (sample, &surface) in surfaces.depths.iter().enumerate() {
            note(
                sample % width,
                sample / width,
                strokes.marks.get(sample).map_or(surface, |mark| mark.depth.min(surface)),
            );
        }
        for triangle in surfaces.blended.iter().map(|&index| &surfaces.triangles[index as usize]) {
            let plane = DepthPlane::new(triangle);
            triangle.for_each_span(0..height as i32, |row, columns| {
                columns.for_each(|column| note(column as usize, row as usize, plane.at(column, row)));
            });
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
    fn draw(&mut self, shot: Shot, lanes: Level, frame: &mut Frame) -> Stats {
        let Shot { camera, settings, has_changed, observer, .. } = shot;
        let (mut stats, mut stopwatch) = (Stats::default(), Stopwatch::start());
        let grid = Grid::new(frame.width(), frame.height(), settings.antialias.scale());
        if grid.len() == 0 {
            self.view = None;
            return stats;
        }
        stats.samples = grid.len() as u64;
        let staged = props::staged(shot.scene, camera, settings);
        let scene = staged.as_ref().unwrap_or(shot.scene);
        if let Some(texels) = settings.texels {
            scene
                .materials
                .iter()
                .flat_map(|material| &material.texture)
                .for_each(|texture| texture.prepare(texels));
        }
        let jitter =
            if settings.antialias == Antialias::Taa { self.taa.jitter(has_changed) } else { DVec2::ZERO };
        let view = &*self.view.insert(View::new(scene, camera, settings, grid, frame.aspect(), jitter));
        Placement::place_all(&mut self.placements, scene, view, settings);
        let context = Context {
            scene,
            settings,
            view,
            placements: &self.placements,
            first_prop: shot.scene.instances.len(),
            observer,
            lanes,
        };
        self.rig.arrange(context);
        stats.add_time(Stage::Clear, stopwatch.lap());

        let has_shadows = settings.shadows && settings.shade != Shade::Unlit;
        if has_shadows {
            self.shadow.draw(context, shot.scene);
            stats.add_time(Stage::Shadow, stopwatch.lap());
        }
        self.surfaces.draw(context, &mut stats);
        stopwatch.lap();
        self.strokes.draw(context, &self.surfaces, &mut stats);
        stats.add_time(Stage::Lines, stopwatch.lap());

        let shadow = has_shadows.then_some(&self.shadow);
        let inputs = Inputs { context, triangles: &self.surfaces.triangles, rig: &self.rig, shadow };
        self.painters.paint(inputs, &self.surfaces, &self.strokes.marks, frame, &mut stats);
        observer.inspect(|observer| observer.finish(inputs, &self.surfaces, &self.strokes.marks));
        stopwatch.lap();
        match settings.antialias {
            Antialias::Fxaa => self.fxaa.apply(frame),
            Antialias::Taa => self.taa.apply(frame, view, &self.surfaces.depths, has_changed),
            _ => self.taa.forget(),
        }
        stats.add_time(Stage::Resolve, stopwatch.lap());
        stats
    }
}
