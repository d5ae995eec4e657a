//! The first half of a frame: finding the nearest triangle at each sample.
//!
//! The scene is drawn from front to back in waves, each through cull, assemble and fill. Threads
//! share out a wave's clusters for assembly, and bands of rows for the fill, so no two ever write
//! the same sample.

use std::ops::Range;

use rayon::prelude::*;

use super::assemble::Assembler;
use super::blend::sort_back_to_front;
use super::cull::{Culler, Survivor};
use super::depth::{DepthBand, EMPTY_DEPTH, NO_TRIANGLE};
use super::pyramid::Pyramid;
use super::stats::Stopwatch;
use super::triangle::{SampleRect, ScreenTriangle};
use super::view::{Context, Grid};
use super::{Draw, Stage, Stats, alpha_test};
use crate::lanes::dispatch;
use crate::scene::{Alpha, Topology};

/// What is known of one band of rows.
#[derive(Default)]
pub(crate) struct Bin {
    /// The current wave's triangles that reach into the band.
    triangles: Vec<u32>,
    /// The see-through triangles that reach into it, from back to front.
    pub blended: Vec<u32>,
    /// No triangle of the frame lies outside these columns.
    pub columns: Range<usize>,
}

/// The z-buffer and all that goes into it. It keeps its memory from frame to frame.
#[derive(Default)]
pub(crate) struct Visibility {
    pub depths: Vec<f32>,
    /// For each sample, an index into `triangles`.
    pub nearest: Vec<u32>,
    pub triangles: Vec<ScreenTriangle>,
    pub bins: Vec<Bin>,
    /// The see-through triangles, from back to front.
    pub blended: Vec<u32>,
    /// The others of the current wave.
    opaque: Vec<u32>,
    grid: Grid,
    culler: Culler,
    pyramid: Pyramid,
    wave: Vec<Survivor>,
    assemblers: Vec<Assembler>,
}

impl Visibility {
    pub fn draw(&mut self, context: Context, stats: &mut Stats) {
        /// Each wave is this much larger than the last, so there are few pyramids to build.
        const GROWTH: usize = 3;
        const LARGEST_WAVE: usize = 1 << 20;
        let mut stopwatch = Stopwatch::start();
        self.clear(context.view.grid);
        stats.add_time(Stage::Clear, stopwatch.lap());

        let shows_surfaces = !matches!(context.settings.draw, Draw::Wire | Draw::Points);
        let is_surface =
            |&index: &usize| context.scene.instances[index].mesh.topology() == Topology::Triangles;
        let instances = 0..if shows_surfaces { context.scene.instances.len() } else { 0 };
        self.culler.start(instances.filter(is_surface), false);

        // A pyramid costs in proportion to the samples, so a large picture gets larger waves.
        // The painter sorts everything at once.
        let mut budget = if context.settings.painter { usize::MAX } else { (self.grid.len() / 16).max(4096) };
        while !self.culler.is_done() {
            self.cull(context, budget, stats);
            stats.add_time(Stage::Cull, stopwatch.lap());
            self.assemble(context, stats);
            stats.add_time(Stage::Vertex, stopwatch.lap());
            stats.fragments += self.fill(context);
            stats.add_time(Stage::Fill, stopwatch.lap());
            budget = budget.saturating_mul(GROWTH).min(LARGEST_WAVE);
        }
        sort_back_to_front(&mut self.blended, &self.triangles, context.view);
        distribute(&self.blended, &self.triangles, self.grid, &mut self.bins, |bin| &mut bin.blended);
        stats.add_time(Stage::Fill, stopwatch.lap());
    }

    fn clear(&mut self, grid: Grid) {
        self.triangles.clear();
        self.blended.clear();
        if grid != self.grid {
            self.grid = grid;
            self.depths = vec![EMPTY_DEPTH; grid.len()];
            self.nearest = vec![NO_TRIANGLE; grid.len()];
            self.bins.clear();
            self.bins.resize_with(grid.height.div_ceil(grid.band_rows()), Bin::default);
        }
        for (row, start) in (0..grid.len()).step_by(grid.width).enumerate() {
            let touched = self.bins[row / grid.band_rows()].columns.clone();
            self.depths[start..][touched.clone()].fill(EMPTY_DEPTH);
            self.nearest[start..][touched].fill(NO_TRIANGLE);
        }
        for bin in &mut self.bins {
            bin.columns = 0..0;
            bin.blended.clear();
        }
    }

    fn cull(&mut self, context: Context, budget: usize, stats: &mut Stats) {
        let (pyramid, depths, width) = (&mut self.pyramid, &self.depths[..], self.grid.width);
        let tests_occlusion = context.settings.occlusion_cull && !self.triangles.is_empty();
        if tests_occlusion {
            dispatch!(context.lanes, _simd => pyramid.rebuild(depths, width));
        }
        let is_hidden = |rect: SampleRect, depth: f32| {
            tests_occlusion && pyramid.hides(depths, width, rect, context.view.format.store(depth))
        };
        self.culler.next_wave(context, budget, is_hidden, &mut self.wave, &mut stats.fates);
    }

    fn assemble(&mut self, context: Context, stats: &mut Stats) {
        let share = share_size(self.wave.len(), &mut self.assemblers);
        let shares = self.assemblers.par_iter_mut().zip(self.wave.par_chunks(share));
        shares.for_each(|(assembler, clusters)| assembler.run(context, clusters));

        let first = self.triangles.len();
        for assembler in &self.assemblers[..self.wave.len().div_ceil(share)] {
            stats.fates.merge(&assembler.tally);
            self.triangles.extend_from_slice(&assembler.triangles);
        }
        self.opaque.clear();
        for (index, triangle) in (first as u32..).zip(&self.triangles[first..]) {
            let is_blended = matches!(triangle.alpha, Alpha::Blend | Alpha::Add);
            if is_blended { &mut self.blended } else { &mut self.opaque }.push(index);
        }
        if context.settings.painter {
            sort_back_to_front(&mut self.opaque, &self.triangles, context.view);
        }
        context.observer.inspect(|observer| observer.notes().order.extend(&self.opaque));
        distribute(&self.opaque, &self.triangles, self.grid, &mut self.bins, |bin| &mut bin.triangles);
    }

    /// Returns the number of fragments.
    fn fill(&mut self, context: Context) -> u64 {
        let (width, band_rows, triangles) = (self.grid.width, self.grid.band_rows(), &self.triangles[..]);
        let (format, has_depth_test) = (context.view.format, !context.settings.painter);
        let depths = self.depths.par_chunks_mut(width * band_rows);
        let nearest = self.nearest.par_chunks_mut(width * band_rows);
        let bands = (depths, nearest, &mut self.bins).into_par_iter().enumerate();
        let fill_band = |(index, (depths, nearest, bin)): (usize, (&mut [f32], &mut [u32], &mut Bin))| {
            let top = (index * band_rows) as i32;
            let rows = top..top + (depths.len() / width) as i32;
            let mut band = DepthBand { rows, width, depths, nearest, triangles, format, has_depth_test };
            let waiting = bin.triangles.drain(..);
            match context.observer {
                None => alpha_test::fill_all(&mut band, context, waiting, &()),
                Some(observer) => alpha_test::fill_all(&mut band, context, waiting, observer),
            }
        };
        bands.map(fill_band).sum()
    }
}

/// Adds each of `indices` to a list of every bin that its triangle reaches into.
#[inline]
fn distribute(
    indices: &[u32],
    triangles: &[ScreenTriangle],
    grid: Grid,
    bins: &mut [Bin],
    list: impl Fn(&mut Bin) -> &mut Vec<u32>,
) {
    let band_shift = grid.band_rows().ilog2();
    for &index in indices {
        let SampleRect { left, top, right, bottom } = triangles[index as usize].rect;
        for bin in &mut bins[usize::from(top >> band_shift)..=usize::from((bottom - 1) >> band_shift)] {
            list(bin).push(index);
            bin.columns = span_of(&bin.columns, left.into()..right.into());
        }
    }
}

/// How many of a wave's clusters each worker gets. Makes sure that there are enough workers.
pub(crate) fn share_size<W: Default>(clusters: usize, workers: &mut Vec<W>) -> usize {
    const SMALLEST_SHARE: usize = 4;
    let most_shares = 4 * rayon::current_num_threads();
    if workers.len() < most_shares {
        workers.resize_with(most_shares, W::default);
    }
    clusters.div_ceil(most_shares).max(SMALLEST_SHARE)
}

/// The smallest range that holds both.
#[inline]
fn span_of(a: &Range<usize>, b: Range<usize>) -> Range<usize> {
    if a.is_empty() { b } else { a.start.min(b.start)..a.end.max(b.end) }
}
