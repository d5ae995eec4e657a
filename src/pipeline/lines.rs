//! Stage 7, lines and points: a file's own, and the edges or vertices of its triangles in the draw
//! modes that show them.
//!
//! A line has no area, so it cannot be filled like a triangle. Instead we step along its longer axis,
//! and at each step pick the sample nearest to `y = y₀ + (x − x₀) · slope`, or the two nearest.
//!
//! | File | Job |
//! |---|---|
//! | [`bresenham`] | Picks one sample at each step (Bresenham, 1965) |
//! | [`wu`] | Picks two samples at each step, which smooths the line (Wu, 1991) |
//! | [`clip`] | Cuts lines to the view (Cohen and Sutherland, 1967; Liang and Barsky, 1984) |
//! | [`assemble`] | Turns clusters into clipped segments and points on the screen |
//! | [`layer`] | Depth-tests their samples against the triangles, and keeps them in a layer of their own |

#[cfg(feature = "cli")]
mod annotate;
mod assemble;
pub(crate) mod bresenham;
pub(crate) mod clip;
mod layer;
pub(crate) mod wu;

use rayon::prelude::*;

use super::base::threads::chunk_size;
use super::base::{Draw, FateCounts, Stage, Stats, Stopwatch};
use super::cull::{Culler, VisibleCluster};
use super::setup::Context;
use super::visibility::VisibilityBuffer;
use crate::scene::Topology;
use assemble::LineAssembler;
use layer::LineBand;
pub(crate) use layer::LineSample;

/// The lines and points of a frame. It keeps its memory from frame to frame.
#[derive(Default)]
pub(crate) struct LineLayer {
    /// One for each sample of the grid. It is empty in a frame without lines or points.
    pub samples: Vec<LineSample>,
    culler: Culler,
    wave: Vec<VisibleCluster>,
    assemblers: Vec<LineAssembler>,
}

impl LineLayer {
    pub fn render(&mut self, context: Context, visibility: &VisibilityBuffer, stats: &mut Stats) {
        let mut stopwatch = Stopwatch::start();
        // An observer follows the triangles, and would count their culled nodes twice.
        let context = Context { observer: None, ..context };
        let draw = context.settings.draw;
        self.samples.clear();
        self.draw_meshes(context, visibility, |topology| topology != Topology::Triangles, stats);
        if draw.shows_mesh() {
            let fates =
                self.draw_meshes(context, visibility, |topology| topology == Topology::Triangles, stats);
            // In the other modes, the triangles were counted when they were filled.
            if matches!(draw, Draw::Wire | Draw::Points) {
                stats.fates = fates;
            }
        }
        stats.add_time(Stage::Lines, stopwatch.lap());
    }

    /// Draws the meshes whose topology `is_wanted`, and returns what became of their primitives.
    fn draw_meshes(
        &mut self,
        context: Context,
        visibility: &VisibilityBuffer,
        is_wanted: fn(Topology) -> bool,
        stats: &mut Stats,
    ) -> FateCounts {
        /// A wave of this many primitives bounds the memory, however large a point cloud is.
        const WAVE: usize = 1 << 15;
        let instances = 0..context.instance_views.len() as u32;
        self.culler.start(instances.filter(|&instance| is_wanted(context.mesh(instance).topology())), true);
        let mut fates = FateCounts::default();
        while !self.culler.is_done() {
            self.culler.next_wave(context, WAVE, |_, _| false, &mut self.wave, &mut fates);
            let chunks = self.assemble(context);
            self.rasterize(context, visibility, chunks);
            for assembler in &self.assemblers[..chunks] {
                fates.merge(&assembler.fates);
                stats.strokes += assembler.segments.len() as u64;
            }
        }
        fates
    }

    /// Splits the wave into chunks, and gives each to an assembler. Returns the number of chunks.
    fn assemble(&mut self, context: Context) -> usize {
        let size = chunk_size(self.wave.len(), &mut self.assemblers);
        let work = self.assemblers.par_iter_mut().zip(self.wave.par_chunks(size));
        work.for_each(|(assembler, clusters)| assembler.assemble(context, clusters));
        self.wave.len().div_ceil(size)
    }

    fn rasterize(&mut self, context: Context, visibility: &VisibilityBuffer, chunks: usize) {
        let grid = context.view.grid;
        let assemblers = &self.assemblers[..chunks];
        let point_size = point_size(context);
        self.samples.resize(grid.len(), LineSample::EMPTY);
        // A line is walked once in each band that it touches, so these bands are few and tall.
        let band_rows = grid.height.div_ceil(2 * rayon::current_num_threads());
        self.samples.par_chunks_mut(band_rows * grid.width).enumerate().for_each(|(index, samples)| {
            let mut band = LineBand::new(context, visibility, index * band_rows, samples);
            for segment in assemblers.iter().flat_map(|assembler| &assembler.segments) {
                band.draw(segment, point_size);
            }
            band.finish();
        });
    }
}

/// The side of a point in samples. Unless the settings give it, sparse points are drawn larger than
/// dense ones.
pub(super) fn point_size(context: Context) -> i32 {
    let grid = context.view.grid;
    let pixels = context.settings.point_size.unwrap_or_else(|| {
        let primitives: usize =
            context.draw_list.scene.instances.iter().map(|instance| instance.mesh.len()).sum();
        // The distance in pixels between points that were spread evenly over the picture.
        let spacing = (grid.len() / primitives.max(1)).isqrt() / grid.scale;
        let height = grid.height / grid.scale;
        let if_dense = (spacing / 2).min(height / 100 + 1);
        let if_sparse = (spacing / 8).min(height / 40 + 1);
        if_dense.max(if_sparse) as u32
    });
    pixels.clamp(1, 64) as i32 * grid.scale as i32
}
