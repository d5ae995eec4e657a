//! The layer of lines and points that lies over the triangles.
//!
//! Each sample keeps the nearest stroke that passes the depth test, and the greatest coverage of
//! any. Neither depends on the order of drawing, and lines that meet do not add up to a blot.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::cull::{Culler, Survivor};
use super::depth::{DepthPlane, EMPTY_DEPTH, NO_TRIANGLE};
use super::interpolate::Fragment;
use super::paint::BATCH;

use super::stats::Tally;
use super::strokes::{Stroke, StrokeAssembler, StrokeEnd};
use super::triangle::{ScreenTriangle, Source};
use super::view::{Context, View};
use super::visibility::{Visibility, share_size};
use super::{Draw, Lines, Stats, bresenham, wu};
use crate::scene::Topology;

/// What strokes left at one sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub coverage: f32,
    pub depth: f32,
    pub source: Source,
    pub weights: Vec3,
}

#[derive(Default)]
pub(crate) struct StrokeLayer {
    /// One for each sample, or none in a frame without strokes.
    pub marks: Vec<Mark>,
    culler: Culler,
    wave: Vec<Survivor>,
    assemblers: Vec<StrokeAssembler>,
}

impl StrokeLayer {
    pub fn draw(&mut self, context: Context, surfaces: &Visibility, stats: &mut Stats) {
        /// Bounds the memory for strokes, however large a point cloud is.
        const WAVE: usize = 1 << 15;
        let (instances, draw) = (&context.scene.instances, context.settings.draw);
        let is_surface = |index: usize| instances[index].mesh.topology() == Topology::Triangles;
        let (context, point_size) = (Context { observer: None, ..context }, point_size(context));
        self.marks.clear();
        for of_surfaces in [false, true] {
            let wanted =
                |&index: &usize| is_surface(index) == of_surfaces && !(of_surfaces && draw == Draw::Fill);
            self.culler.start((0..instances.len()).filter(wanted), true);
            let mut fates = Tally::default();
            while !self.culler.is_done() {
                self.culler.next_wave(context, WAVE, |_, _| false, &mut self.wave, &mut fates);
                stats.strokes += self.draw_wave(context, surfaces, point_size, &mut fates);
            }
            // In the other modes, the fill has counted the triangles.
            if of_surfaces && matches!(draw, Draw::Wire | Draw::Points) {
                stats.fates = fates;
            }
        }
    }

    /// Returns the number of strokes.
    fn draw_wave(
        &mut self,
        context: Context,
        surfaces: &Visibility,
        point_size: i32,
        fates: &mut Tally,
    ) -> u64 {
        let share = share_size(self.wave.len(), &mut self.assemblers);
        let shares = self.assemblers.par_iter_mut().zip(self.wave.par_chunks(share));
        shares.for_each(|(assembler, clusters)| assembler.run(context, clusters));
        let assemblers = &self.assemblers[..self.wave.len().div_ceil(share)];

        let grid = context.view.grid;
        let blank =
            Mark { coverage: 0.0, depth: EMPTY_DEPTH, source: Source::default(), weights: Vec3::ZERO };
        self.marks.resize(grid.len(), blank);
        // A line is walked once in each band that it touches, so the bands are few and tall.
        let band_rows = grid.height.div_ceil(2 * rayon::current_num_threads());
        self.marks.par_chunks_mut(band_rows * grid.width).enumerate().for_each(|(index, marks)| {
            let top = (index * band_rows) as i32;
            let rows = top..top + (marks.len() / grid.width) as i32;
            let mut band = Band { context, surfaces, rows, marks, untested: Vec::new() };
            for stroke in assemblers.iter().flat_map(|assembler| &assembler.strokes) {
                match stroke.to {
                    Some(to) => band.line(stroke, to),
                    None => band.point(stroke, stroke.size.map_or(point_size, |size| size.round() as i32)),
                }
            }
            band.test_waiting();
        });
        assemblers.iter().for_each(|assembler| fates.merge(&assembler.tally));
        assemblers.iter().map(|assembler| assembler.strokes.len() as u64).sum()
    }
}

/// The side of a point in samples.
pub(super) fn point_size(context: Context) -> i32 {
    let grid = context.view.grid;
    let pixels = context.settings.point_size.unwrap_or_else(|| {
        let meshes = context.scene.instances[..context.first_prop].iter().map(|instance| instance.mesh.len());
        let spacing = (grid.len() / meshes.sum::<usize>().max(1)).isqrt() / grid.scale;
        let height = grid.height / grid.scale;
        (spacing / 2).min(height / 100 + 1).max((spacing / 8).min(height / 40 + 1)) as u32
    });
    pixels.clamp(1, 64) as i32 * grid.scale as i32
}

struct Band<'a> {
    context: Context<'a>,
    surfaces: &'a Visibility,
    rows: Range<i32>,
    marks: &'a mut [Mark],
    /// Marks that a fragment shader may yet discard.
    untested: Vec<(IVec2, Mark)>,
}

impl Band<'_> {
    /// Draws a line that is one pixel wide: with supersampling, several samples side by side.
    fn line(&mut self, stroke: &Stroke, to: StrokeEnd) {
        let (from, width) = (stroke.from, self.context.view.grid.scale as i32);
        if !self.is_near(from.screen.y.min(to.screen.y), from.screen.y.max(to.screen.y), width) {
            return;
        }
        let run = to.screen - from.screen;
        let (major, across) = if run.y.abs() > run.x.abs() { (1, IVec2::X) } else { (0, IVec2::Y) };
        let along = |sample: IVec2| {
            let t = (sample[major] as f32 + 0.5 - from.screen[major]) / run[major];
            let t = if t > 0.0 { t.min(1.0) } else { 0.0 };
            (from.depth + (to.depth - from.depth) * t, from.shares.lerp(to.shares, t))
        };
        let to_side = across.as_vec2() * (width - 1) as f32 / 2.0;
        let (start, end) = (from.screen - to_side, to.screen - to_side);
        match self.context.settings.lines {
            Lines::Bresenham => {
                for step in bresenham::line(start.floor().as_ivec2(), end.floor().as_ivec2()) {
                    let (depth, shares) = along(step.at);
                    for offset in 0..width {
                        self.plot(step.at + across * offset, 1.0, depth, shares, stroke.source);
                    }
                }
            }
            Lines::Wu => {
                for pair in wu::line(start, end) {
                    let (depth, shares) = along(pair.at[0]);
                    self.plot(pair.at[0], pair.weights[0], depth, shares, stroke.source);
                    for offset in 1..=width {
                        let coverage = if offset == width { pair.weights[1] } else { 1.0 };
                        self.plot(pair.at[0] + across * offset, coverage, depth, shares, stroke.source);
                    }
                }
            }
        }
    }

    fn point(&mut self, stroke: &Stroke, size: i32) {
        let center = stroke.from;
        if !self.is_near(center.screen.y, center.screen.y, size) {
            return;
        }
        let corner = (center.screen - Vec2::splat((size - 1) as f32 / 2.0)).floor().as_ivec2();
        for y in 0..size {
            for x in 0..size {
                self.plot(corner + IVec2::new(x, y), 1.0, center.depth, center.shares, stroke.source);
            }
        }
    }

    fn is_near(&self, top: f32, bottom: f32, width: i32) -> bool {
        bottom as i32 + width >= self.rows.start && top as i32 - width < self.rows.end
    }

    #[inline]
    fn plot(&mut self, at: IVec2, coverage: f32, depth: f32, shares: Vec3, source: Source) {
        if coverage == 0.0 || !self.rows.contains(&at.y) || !self.context.view.scissor.holds(at, at + 1) {
            return;
        }
        let mark = Mark { coverage, depth, source, weights: shares / shares.element_sum() };
        if self.context.program_of(source.instance).is_some_and(|program| program.powers().has_test) {
            self.untested.push((at, mark));
            if self.untested.len() == BATCH {
                self.test_waiting();
            }
        } else {
            self.leave(at, mark);
        }
    }

    fn test_waiting(&mut self) {
        let (Some(program), untested) = (self.context.program, std::mem::take(&mut self.untested)) else {
            return;
        };
        let fragments: Vec<Fragment> = untested.iter().map(|(at, mark)| mark.fragment(*at)).collect();
        let depths = program.test(self.context, &[], &fragments);
        for ((at, mark), depth) in untested.into_iter().zip(depths) {
            depth.into_iter().for_each(|depth| self.leave(at, Mark { depth, ..mark }));
        }
    }

    #[inline]
    fn leave(&mut self, at: IVec2, new: Mark) {
        let width = self.context.view.grid.width;
        if self.passes_depth_test(at.y as usize * width + at.x as usize, new.depth) {
            let mark = &mut self.marks[(at.y - self.rows.start) as usize * width + at.x as usize];
            let nearer = if (new.depth, new.source) < (mark.depth, mark.source) { new } else { *mark };
            *mark = Mark { coverage: mark.coverage.max(new.coverage), ..nearer };
        }
    }

    #[inline]
    fn passes_depth_test(&self, sample: usize, depth: f32) -> bool {
        let (surfaces, stored) = (self.surfaces, self.surfaces.depths[sample]);
        depth <= stored
            || !is_hidden(
                depth,
                stored,
                &surfaces.triangles[surfaces.nearest[sample] as usize],
                self.context.view,
            )
    }
}

impl Mark {
    pub fn fragment(&self, sample: IVec2) -> Fragment {
        let (Self { source, depth, weights, .. }, at) = (*self, Fragment::center(sample.x, sample.y));
        Fragment { weights: weights.into(), source, at, depth, triangle: NO_TRIANGLE, slot: 0, samples: 1 }
    }

    pub fn is_behind(&self, depth: f32, triangle: &ScreenTriangle, view: &View) -> bool {
        is_hidden(self.depth, depth, triangle, view)
    }
}

/// An edge lies in its own surface, but its samples lie beside the edge, where a sloping surface
/// is nearer or farther. So a stroke may be behind by what the slope accounts for.
fn is_hidden(stroke: f32, surface: f32, triangle: &ScreenTriangle, view: &View) -> bool {
    let (plane, reach) = (DepthPlane::new(triangle), view.grid.scale as f32 / 2.0 + 0.75);
    let step = view.depth_per_sample(surface) * reach;
    // A triangle seen edge-on has an endless slope, but not an endless depth.
    let by_slope = (plane.slope() * reach).min(plane.farthest - plane.nearest + step);
    stroke - surface > by_slope + step / 4.0 + view.format.step(surface)
}
