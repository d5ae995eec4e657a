//! One frame, from the clear to the resolved pixels.

use glam::{DVec2, Vec3};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::crew::with_threads_awake;
use super::custom::{Custom, Surface};
use super::depth::{DepthPlane, EMPTY_DEPTH};
use super::fxaa::Fxaa;
use super::lamps::Rig;
use super::observer::Observer;
use super::paint::Painters;
#[cfg(feature = "glsl")]
use super::program::fragments;
#[cfg(feature = "glsl")]
use super::program::{Binding, Blend, ImageCache, Pass, PassError, Shader, Target, draw_into};
use super::shade::Inputs;
use super::shadow::ShadowMap;
use super::stats::Stopwatch;
use super::stroke_layer::StrokeLayer;
use super::taa::Taa;
use super::view::{Context, Grid, Placement, View};
use super::visibility::Visibility;
use super::{Antialias, Frame, Settings, Shade, Stage, Stats, props};
#[cfg(feature = "glsl")]
use crate::glsl::ShaderError;
use crate::scene::{Camera, Scene};
use crate::simd::Level;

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
    #[cfg(feature = "glsl")]
    images: ImageCache,
    /// The loop of a shader that had to be stopped in the last frame.
    #[cfg(feature = "glsl")]
    error: Option<ShaderError>,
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
    pub closure: Option<&'a dyn Custom>,
    #[cfg(feature = "glsl")]
    pub shader: Option<&'a Shader>,
}

impl<'a> Shot<'a> {
    pub fn new(scene: &'a Scene, camera: &'a Camera, settings: &'a Settings) -> Self {
        Self {
            scene,
            camera,
            settings,
            has_changed: false,
            observer: None,
            closure: None,
            #[cfg(feature = "glsl")]
            shader: None,
        }
    }
}

/// Where the colours go.
enum Output<'a> {
    Frame(&'a mut Frame),
    #[cfg(feature = "glsl")]
    Targets(Vec<&'a mut Target>, Blend),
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
        self.settle(Shot::new(scene, camera, settings), frame)
    }

    /// The same with a closure in place of the lighting. It returns linear light.
    pub fn render_by(
        &mut self,
        shade: impl Fn(&Surface) -> Vec3 + Sync,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frame: &mut Frame,
    ) -> Stats {
        self.settle(Shot { closure: Some(&shade), ..Shot::new(scene, camera, settings) }, frame)
    }

    /// The same with a GLSL shader. It fails if one of its loops has to be stopped.
    #[cfg(feature = "glsl")]
    pub fn render_with(
        &mut self,
        shader: &Shader,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        frame: &mut Frame,
    ) -> Result<Stats, ShaderError> {
        let stats = self.settle(Shot { shader: Some(shader), ..Shot::new(scene, camera, settings) }, frame);
        self.take_error().map_or(Ok(stats), Err)
    }

    /// Draws a pass. Each target gets the shader's output at the location of its index.
    #[cfg(feature = "glsl")]
    pub fn run(&mut self, pass: &Pass, targets: &mut [&mut Target]) -> Result<(), PassError> {
        pass.check(targets)?;
        pass.with_shot(|shot| {
            self.draw(
                shot,
                Output::Targets(targets.iter_mut().map(|target| &mut **target).collect(), pass.blend),
            )
        });
        self.take_error().map_or(Ok(()), |error| Err(error.into()))
    }

    #[cfg(feature = "glsl")]
    pub(crate) fn take_error(&mut self) -> Option<ShaderError> {
        self.buffers.error.take()
    }

    /// Draws a shot until another pass would change nothing.
    pub(crate) fn settle(&mut self, shot: Shot, frame: &mut Frame) -> Stats {
        self.buffers.taa.forget();
        loop {
            let stats = self.shoot(shot, frame);
            #[cfg(feature = "glsl")]
            if self.buffers.error.is_some() {
                return stats;
            }
            if self.is_settled(shot.settings) {
                return stats;
            }
        }
    }

    /// Draws one frame of a sequence.
    pub(crate) fn shoot(&mut self, shot: Shot, frame: &mut Frame) -> Stats {
        self.draw(shot, Output::Frame(frame))
    }

    fn draw(&mut self, shot: Shot, output: Output) -> Stats {
        let (buffers, lanes) = (&mut self.buffers, self.lanes);
        let draw = || with_threads_awake(|| buffers.draw(shot, lanes, output));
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
    fn draw(&mut self, shot: Shot, lanes: Level, output: Output) -> Stats {
        let Shot { camera, settings, has_changed, observer, .. } = shot;
        let (mut stats, mut stopwatch) = (Stats::default(), Stopwatch::start());
        let (width, height, aspect) = match &output {
            Output::Frame(frame) => (frame.width(), frame.height(), frame.aspect()),
            #[cfg(feature = "glsl")]
            Output::Targets(targets, _) => {
                let (width, height) = targets[0].size();
                (width, height, width as f64 / height as f64)
            }
        };
        let grid = Grid::new(width, height, settings.antialias.scale());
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
        let view = View::new(scene, camera, settings, grid, aspect, jitter);
        #[cfg(feature = "glsl")]
        let view = match shot.shader.filter(|shader| shader.program.has_vertex_shader) {
            // The planes hug the scene's bounds, which a vertex shader may leave.
            Some(_) => View::new(scene, &view.loosened(camera), settings, grid, aspect, jitter),
            None => view,
        };
        let view = &*self.view.insert(view);
        Placement::place_all(&mut self.placements, scene, view, settings);
        #[cfg(feature = "glsl")]
        let binding = shot.shader.map(|shader| {
            let binding = Binding::new(shader, scene, view, settings, &mut self.images);
            binding.adjust(&mut self.placements[..shot.scene.instances.len()], view, settings);
            binding
        });
        let program = shot.closure;
        #[cfg(feature = "glsl")]
        let program = binding.as_ref().map_or(program, |binding| Some(binding));
        let context = Context {
            scene,
            settings,
            view,
            placements: &self.placements,
            first_prop: shot.scene.instances.len(),
            observer,
            program,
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
        match output {
            Output::Frame(frame) => {
                self.painters.paint(inputs, &self.surfaces, &self.strokes.marks, frame, &mut stats);
                observer.inspect(|observer| observer.finish(inputs, &self.surfaces, &self.strokes.marks));
                stopwatch.lap();
                match settings.antialias {
                    Antialias::Fxaa => self.fxaa.apply(frame),
                    Antialias::Taa => self.taa.apply(frame, view, &self.surfaces.depths, has_changed),
                    _ => self.taa.forget(),
                }
                stats.add_time(Stage::Resolve, stopwatch.lap());
            }
            #[cfg(feature = "glsl")]
            Output::Targets(mut targets, blend) => {
                let stage = binding.as_ref().map(|binding| fragments::Stage {
                    context,
                    binding,
                    triangles: inputs.triangles,
                });
                stage.into_iter().for_each(|stage| {
                    draw_into(&mut targets, blend, stage, &self.surfaces, &self.strokes.marks)
                });
            }
        }
        #[cfg(feature = "glsl")]
        {
            self.error = binding.and_then(Binding::into_error);
        }
        stats
    }
}
