//! The first half of a frame: stages 2 to 6, which find the nearest triangle at each sample.
//!
//! The scene is drawn from front to back in waves. Each wave goes through culling, geometry,
//! rasterization and the depth test, and what it has drawn lets the next wave cull more. Threads
//! share out a wave's clusters for the geometry, and then bands of rows for the depth test.

mod triangles;

use std::ops::Range;

use rayon::prelude::*;

use super::base::threads::chunk_size;
use super::base::{Draw, EMPTY_DEPTH, NO_TRIANGLE, SampleGrid, SampleRect, Stage, Stats, Stopwatch};
use super::cull::{Culler, HiZ, VisibleCluster};
use super::depth::{DepthBand, apply_polygon_offset, sort_back_to_front};
use super::geometry::TriangleAssembler;
use super::raster::bins::{Bin, Bins};
use super::setup::Context;
use crate::scene::Topology;
use crate::simd::dispatch;
use triangles::{BinnedChunk, TriangleList};

/// The depth buffer and all that goes into it. It keeps its memory from frame to frame.
#[derive(Default)]
pub(crate) struct VisibilityBuffer {
    pub depths: Vec<f32>,
    /// For each sample, the index in `triangles` of the nearest opaque triangle.
    pub triangle_ids: Vec<u32>,
    pub triangles: TriangleList,
    /// For each band, the opaque triangles that have been drawn into it.
    pub opaque_bins: Vec<Bin>,
    /// The transparent triangles from back to front. They are left for the shading stage to blend.
    pub transparent: Vec<u32>,
    pub transparent_bins: Bins,
    /// For each band, the columns that still hold the previous frame.
    stale_columns: Vec<Range<usize>>,
    grid: SampleGrid,
    culler: Culler,
    hi_z: HiZ,
    wave: Vec<VisibleCluster>,
    assemblers: Vec<TriangleAssembler>,
    chunks: Vec<BinnedChunk>,
}

impl VisibilityBuffer {
    pub fn render(&mut self, context: Context, stats: &mut Stats) {
        /// Each wave is this many times as large as the last, so that the Hi-Z is rebuilt only a few times.
        const WAVE_GROWTH: usize = 3;
        const LARGEST_WAVE: usize = 1 << 20;
        let mut stopwatch = Stopwatch::start();
        self.start(context);
        stats.add_time(Stage::Clear, stopwatch.lap());

        // Building the Hi-Z takes time in proportion to the samples, so a large picture gets larger
        // waves. The painter's algorithm has to sort everything at once.
        let mut budget = if context.settings.painter { usize::MAX } else { (self.grid.len() / 16).max(4096) };
        loop {
            // Stage 2: find the nearest clusters that may be visible.
            self.cull(context, budget, stats);
            stats.add_time(Stage::Cull, stopwatch.lap());
            // Stage 3: transform, clip and assemble their triangles.
            let chunks = self.assemble(context, stats);
            self.bin(context, chunks);
            stats.add_time(Stage::Vertex, stopwatch.lap());
            // Stages 4 to 6: rasterize the triangles, and depth-test each fragment.
            stats.fragments += self.rasterize(context, chunks);
            stats.add_time(Stage::Fill, stopwatch.lap());
            if self.culler.is_done() {
                break;
            }
            budget = budget.saturating_mul(WAVE_GROWTH).min(LARGEST_WAVE);
        }

        sort_back_to_front(&mut self.transparent, &self.triangles, context.view);
        let rects = self.transparent.iter().map(|&index| (index, self.triangles[index as usize].rect));
        self.transparent_bins.sort(rects, self.grid);
        stats.add_time(Stage::Fill, stopwatch.lap());
    }

    /// Forgets the previous frame, and points the culler at the meshes that have surfaces to draw.
    fn start(&mut self, context: Context) {
        self.triangles.clear();
        self.transparent.clear();
        if context.view.grid != self.grid {
            self.grid = context.view.grid;
            self.depths = vec![EMPTY_DEPTH; self.grid.len()];
            self.triangle_ids = vec![NO_TRIANGLE; self.grid.len()];
            self.opaque_bins = vec![Bin::default(); self.grid.bands()];
        }
        // Each band is cleared later by the thread that first draws into it, which brings it into
        // that core's cache.
        self.stale_columns.clear();
        for bin in &mut self.opaque_bins {
            self.stale_columns.push(bin.columns.clone());
            bin.clear();
        }

        let draws_surfaces = !matches!(context.settings.draw, Draw::Wire | Draw::Points);
        let is_drawn =
            |&instance: &u32| draws_surfaces && context.mesh(instance).topology() == Topology::Triangles;
        self.culler.start((0..context.instance_views.len() as u32).filter(is_drawn), false);
    }

    /// Fills `self.wave` with clusters that hold about `budget` triangles.
    fn cull(&mut self, context: Context, budget: usize, stats: &mut Stats) {
        let hi_z = &mut self.hi_z;
        let depths = &self.depths[..];
        let width = self.grid.width;
        // Nothing can be occluded before the first triangles have been drawn.
        let tests_occlusion = context.settings.occlusion_cull && !self.triangles.is_empty();
        if tests_occlusion {
            dispatch!(context.simd_level, simd => hi_z.rebuild(simd, depths, width));
        }
        let is_occluded = |rect: SampleRect, depth: f32| {
            tests_occlusion && hi_z.is_occluded(depths, width, rect, context.view.format.store(depth))
        };
        self.culler.next_wave(context, budget, is_occluded, &mut self.wave, &mut stats.fates);
    }

    /// Splits the wave into chunks, and gives each to an assembler. Returns the number of chunks.
    fn assemble(&mut self, context: Context, stats: &mut Stats) -> usize {
        let mut size = chunk_size(self.wave.len(), &mut self.assemblers);
        if context.settings.painter {
            // Triangles are sorted within a chunk, and the painter's order must hold for the whole wave.
            size = size.max(self.wave.len());
        }
        let assemblers = &mut self.assemblers[..self.wave.len().div_ceil(size)];
        assemblers.par_iter_mut().zip(self.wave.par_chunks(size)).for_each(|(assembler, clusters)| {
            assembler.assemble(context, clusters);
            if context.settings.polygon_offset > 0.0 {
                apply_polygon_offset(&mut assembler.triangles, context);
            }
        });
        for assembler in &*assemblers {
            stats.fates.merge(&assembler.fates);
        }
        assemblers.len()
    }

    /// Appends the wave's triangles to the frame's, and sorts each chunk of them into bands.
    fn bin(&mut self, context: Context, chunks: usize) {
        let assemblers = &self.assemblers[..chunks];
        self.chunks.resize_with(self.chunks.len().max(chunks), BinnedChunk::default);
        let mut first = self.triangles.len();
        let mut unfilled =
            self.triangles.grow(assemblers.iter().map(|assembler| assembler.triangles.len()).sum());
        rayon::in_place_scope(|scope| {
            for (TriangleAssembler { triangles, .. }, chunk) in assemblers.iter().zip(&mut self.chunks) {
                let destination = unfilled.split_off_mut(..triangles.len()).unwrap_or_default();
                scope.spawn(move |_| {
                    chunk.sort(triangles, first as u32, context);
                    destination.copy_from_slice(triangles);
                });
                first += triangles.len();
            }
        });
        for chunk in &self.chunks[..chunks] {
            self.transparent.extend(&chunk.transparent);
            if let Some(observer) = context.observer {
                observer.observations().order.extend(&chunk.order);
            }
        }
    }

    /// Draws the wave's opaque triangles, with a task for each band. Returns the number of fragments.
    fn rasterize(&mut self, context: Context, chunks: usize) -> u64 {
        let width = self.grid.width;
        let band_rows = self.grid.band_rows();
        let triangles = &self.triangles[..];
        let chunks = &self.chunks[..chunks];
        let depths = self.depths.par_chunks_mut(width * band_rows);
        let triangle_ids = self.triangle_ids.par_chunks_mut(width * band_rows);
        let bands = (depths, triangle_ids, &mut self.opaque_bins, &mut self.stale_columns).into_par_iter();
        let fragments =
            bands.enumerate().with_max_len(1).map(|(index, (depths, triangle_ids, bin, stale))| {
                let top = (index * band_rows) as i32;
                let mut band = DepthBand {
                    rows: top..top + (depths.len() / width) as i32,
                    width,
                    depths,
                    triangle_ids,
                    triangles,
                    format: context.view.format,
                    has_depth_test: !context.settings.painter,
                };
                band.clear(std::mem::take(stale));
                let from_earlier_waves = bin.triangles.len();
                for chunk in chunks {
                    bin.append(chunk.opaque.band(index));
                }
                let indices = &bin.triangles[from_earlier_waves..];
                match context.observer {
                    None => band.draw_triangles(context, indices, &()),
                    Some(observer) => band.draw_triangles(context, indices, observer),
                }
            });
        fragments.sum()
    }
}
