//! The first half of a frame: finding the nearest triangle at each sample.
//!
//! The scene is drawn from front to back in waves, each through cull, assemble and fill. Threads
//! share out a wave's clusters for assembly, and [bands of rows](super::bins) for the fill.

use std::ops::Range;

use rayon::prelude::*;

use super::assemble::Assembler;
use super::bins::{Bin, Bins, Share, Triangles};
use super::blend::sort_back_to_front;
use super::cull::{Culler, Survivor};
use super::depth::{DepthBand, EMPTY_DEPTH, NO_TRIANGLE};
use super::pyramid::Pyramid;
use super::stats::Stopwatch;
use super::triangle::SampleRect;
use super::view::{Context, Grid};
use super::{Draw, Stage, Stats, alpha_test};
use crate::scene::Topology;
use crate::simd::dispatch;

/// The z-buffer and all that goes into it. It keeps its memory from frame to frame.
#[derive(Default)]
pub(crate) struct Visibility {
    pub depths: Vec<f32>,
    /// For each sample, an index into `triangles`.
    pub nearest: Vec<u32>,
    pub triangles: Triangles,
    /// For each band, what has been filled into it.
    pub filled: Vec<Bin>,
    /// The see-through triangles from back to front, and the same by band.
    pub blended: Vec<u32>,
    pub blended_bins: Bins,
    /// For each band, the columns that still hold the last frame.
    stale: Vec<Range<usize>>,
    grid: Grid,
    culler: Culler,
    pyramid: Pyramid,
    wave: Vec<Survivor>,
    assemblers: Vec<Assembler>,
    shares: Vec<Share>,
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
        loop {
            self.cull(context, budget, stats);
            stats.add_time(Stage::Cull, stopwatch.lap());
            let shares = self.assemble(context, stats);
            stats.add_time(Stage::Vertex, stopwatch.lap());
            stats.fragments += self.fill(context, shares);
            stats.add_time(Stage::Fill, stopwatch.lap());
            budget = budget.saturating_mul(GROWTH).min(LARGEST_WAVE);
            if self.culler.is_done() {
                break;
            }
        }
        sort_back_to_front(&mut self.blended, &self.triangles, context.view);
        self.blended_bins
            .sort(self.blended.iter().map(|&index| (index, self.triangles[index as usize].rect)), self.grid);
        stats.add_time(Stage::Fill, stopwatch.lap());
    }

    fn clear(&mut self, grid: Grid) {
        self.triangles.clear();
        self.blended.clear();
        if grid != self.grid {
            self.grid = grid;
            self.depths = vec![EMPTY_DEPTH; grid.len()];
            self.nearest = vec![NO_TRIANGLE; grid.len()];
            self.filled = vec![Bin::default(); grid.bands()];
        }
        // The z-buffer is cleared by the first fill, which brings each band into the right cache.
        self.stale.clear();
        self.stale.extend(self.filled.iter().map(|bin| bin.columns.clone()));
        self.filled.iter_mut().for_each(Bin::clear);
    }

    fn cull(&mut self, context: Context, budget: usize, stats: &mut Stats) {
        let (pyramid, depths, width) = (&mut self.pyramid, &self.depths[..], self.grid.width);
        let tests_occlusion = context.settings.occlusion_cull && !self.triangles.is_empty();
        if tests_occlusion {
            dispatch!(context.lanes, simd => pyramid.rebuild(simd, depths, width));
        }
        let is_hidden = |rect: SampleRect, depth: f32| {
            tests_occlusion && pyramid.hides(depths, width, rect, context.view.format.store(depth))
        };
        self.culler.next_wave(context, budget, is_hidden, &mut self.wave, &mut stats.fates);
    }

    /// Returns the number of shares that the wave's triangles are in.
    fn assemble(&mut self, context: Context, stats: &mut Stats) -> usize {
        let size = share_size(self.wave.len(), &mut self.assemblers);
        // The painter's order must hold across the whole wave.
        let size = if context.settings.painter { size.max(self.wave.len()) } else { size };
        let assemblers = &mut self.assemblers[..self.wave.len().div_ceil(size)];
        let work = assemblers.par_iter_mut().zip(self.wave.par_chunks(size));
        work.for_each(|(assembler, clusters)| assembler.run(context, clusters));

        self.shares.resize_with(self.shares.len().max(assemblers.len()), Share::default);
        let mut first = self.triangles.len();
        let mut room =
            self.triangles.grow(assemblers.iter().map(|assembler| assembler.triangles.len()).sum());
        rayon::in_place_scope(|scope| {
            for (Assembler { triangles, .. }, share) in assemblers.iter().zip(&mut self.shares) {
                let place = room.split_off_mut(..triangles.len()).unwrap_or_default();
                scope.spawn(move |_| {
                    share.sort(triangles, first as u32, context);
                    place.copy_from_slice(triangles);
                });
                first += triangles.len();
            }
        });
        for (assembler, share) in assemblers.iter().zip(&self.shares) {
            stats.fates.merge(&assembler.tally);
            self.blended.extend(&share.blended);
            context.observer.inspect(|observer| observer.notes().order.extend(&share.order));
        }
        assemblers.len()
    }

    /// Returns the number of fragments.
    fn fill(&mut self, context: Context, shares: usize) -> u64 {
        let (width, band_rows, triangles) = (self.grid.width, self.grid.band_rows(), &self.triangles[..]);
        let (format, has_depth_test, shares) =
            (context.view.format, !context.settings.painter, &self.shares[..shares]);
        let depths = self.depths.par_chunks_mut(width * band_rows);
        let nearest = self.nearest.par_chunks_mut(width * band_rows);
        let bands = (depths, nearest, &mut self.filled, &mut self.stale).into_par_iter().enumerate();
        bands
            .with_max_len(1)
            .map(|(index, (depths, nearest, filled, stale))| {
                let top = (index * band_rows) as i32;
                let rows = top..top + (depths.len() / width) as i32;
                let mut band = DepthBand { rows, width, depths, nearest, triangles, format, has_depth_test };
                band.clear(std::mem::take(stale));
                let earlier = filled.triangles.len();
                shares.iter().for_each(|share| filled.append(share.bins.band(index)));
                let waiting = &filled.triangles[earlier..];
                match context.observer {
                    None => alpha_test::fill_all(&mut band, context, waiting, &()),
                    Some(observer) => alpha_test::fill_all(&mut band, context, waiting, observer),
                }
            })
            .sum()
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
