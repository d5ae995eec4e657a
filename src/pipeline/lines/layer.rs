//! Rasterizing lines and points into the layer that lies over the triangles.
//!
//! Each sample keeps the nearest line that passes the depth test, and the greatest coverage of any
//! line. Neither depends on the order of drawing, and lines that meet do not add up to a blot.

use std::ops::Range;

use glam::{IVec2, Vec2, Vec3};

use super::assemble::{Endpoint, Segment};
use super::{bresenham, wu};
use crate::pipeline::base::grid::sample_position;
use crate::pipeline::base::{
    EMPTY_DEPTH, FRAGMENT_BATCH, Fragment, Lines, NO_TRIANGLE, PrimitiveId, ScreenTriangle,
};
use crate::pipeline::depth::DepthPlane;
use crate::pipeline::setup::{Context, View};
use crate::pipeline::visibility::VisibilityBuffer;

/// What lines and points have left at one sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineSample {
    /// How much of the sample is covered, from 0 to 1.
    pub coverage: f32,
    depth: f32,
    primitive: PrimitiveId,
    barycentric: Vec3,
}

impl LineSample {
    pub(super) const EMPTY: Self =
        Self { coverage: 0.0, depth: EMPTY_DEPTH, primitive: PrimitiveId::FIRST, barycentric: Vec3::ZERO };

    pub fn depth(&self) -> f32 {
        self.depth
    }

    /// The fragment that shades it, given its column and row.
    pub fn fragment(&self, sample: IVec2) -> Fragment {
        Fragment {
            barycentric: self.barycentric.into(),
            primitive: self.primitive,
            position: sample_position(sample),
            triangle: NO_TRIANGLE,
            slot: 0,
            depth: self.depth,
            sample_mask: 1,
        }
    }

    /// Whether it is hidden by `triangle`, which has the depth `surface_depth` at this sample.
    ///
    /// The test needs a bias. An edge lies in its own surface, but its samples lie a little beside the
    /// edge, where a sloping surface is nearer or farther. A line may therefore be behind the surface
    /// by as much as the slope accounts for.
    pub fn is_behind(&self, surface_depth: f32, triangle: &ScreenTriangle, view: &View) -> bool {
        let plane = DepthPlane::new(triangle);
        let samples_off_edge = view.grid.scale as f32 / 2.0 + 0.75;
        let at_45_degrees = view.depth_per_sample(surface_depth) * samples_off_edge;
        // A triangle that is seen edge-on has an infinite slope, but its range of depths is finite.
        let slope_bias =
            (plane.slope() * samples_off_edge).min(plane.farthest - plane.nearest + at_45_degrees);
        self.depth - surface_depth > slope_bias + at_45_degrees / 4.0 + view.format.step(surface_depth)
    }
}

/// Some rows of the layer, which one thread has to itself.
pub(super) struct LineBand<'a> {
    context: Context<'a>,
    visibility: &'a VisibilityBuffer,
    rows: Range<i32>,
    samples: &'a mut [LineSample],
    /// Samples that a fragment shader may still discard.
    unshaded: Vec<(IVec2, LineSample)>,
}

impl<'a> LineBand<'a> {
    pub fn new(
        context: Context<'a>,
        visibility: &'a VisibilityBuffer,
        top: usize,
        samples: &'a mut [LineSample],
    ) -> Self {
        let bottom = top + samples.len() / context.view.grid.width;
        Self { context, visibility, rows: top as i32..bottom as i32, samples, unshaded: Vec::new() }
    }

    /// Draws the part of a segment that lies in this band. `point_size` applies if it is a point that
    /// has no size of its own.
    pub fn draw(&mut self, segment: &Segment, point_size: i32) {
        match segment.to {
            Some(to) => self.draw_line(segment.from, to, segment.primitive),
            None => {
                let size = segment.point_size.map_or(point_size, |size| size.round() as i32);
                self.draw_point(segment.from, size, segment.primitive);
            }
        }
    }

    /// Draws a line that is one pixel wide. With supersampling, that is several samples side by side.
    fn draw_line(&mut self, from: Endpoint, to: Endpoint, primitive: PrimitiveId) {
        let width = self.context.view.grid.scale as i32;
        if !self.may_reach(from.screen.y.min(to.screen.y), from.screen.y.max(to.screen.y), width) {
            return;
        }
        let direction = to.screen - from.screen;
        let (major_axis, across) =
            if direction.y.abs() > direction.x.abs() { (1, IVec2::X) } else { (0, IVec2::Y) };
        let interpolate = |sample: IVec2| {
            let t = (sample[major_axis] as f32 + 0.5 - from.screen[major_axis]) / direction[major_axis];
            // For a line without length t is NaN, which this turns into 0.
            let t = if t > 0.0 { t.min(1.0) } else { 0.0 };
            let over_w = from.barycentric_over_w.lerp(to.barycentric_over_w, t);
            let depth = from.depth + (to.depth - from.depth) * t;
            LineSample { coverage: 1.0, depth, primitive, barycentric: over_w / over_w.element_sum() }
        };
        // The algorithms trace one side of the line, and the rest of its width follows.
        let to_side = across.as_vec2() * (width - 1) as f32 / 2.0;
        let start = from.screen - to_side;
        let end = to.screen - to_side;
        match self.context.settings.lines {
            Lines::Bresenham => {
                for step in bresenham::line(start.floor().as_ivec2(), end.floor().as_ivec2()) {
                    let value = interpolate(step.at);
                    for offset in 0..width {
                        self.plot(step.at + across * offset, value);
                    }
                }
            }
            Lines::Wu => {
                for pair in wu::line(start, end) {
                    let value = interpolate(pair.at[0]);
                    self.plot(pair.at[0], LineSample { coverage: pair.weights[0], ..value });
                    for offset in 1..width {
                        self.plot(pair.at[0] + across * offset, value);
                    }
                    self.plot(pair.at[0] + across * width, LineSample { coverage: pair.weights[1], ..value });
                }
            }
        }
    }

    /// Draws a square of `size` × `size` samples.
    fn draw_point(&mut self, center: Endpoint, size: i32, primitive: PrimitiveId) {
        if !self.may_reach(center.screen.y, center.screen.y, size) {
            return;
        }
        let barycentric = center.barycentric_over_w / center.barycentric_over_w.element_sum();
        let value = LineSample { coverage: 1.0, depth: center.depth, primitive, barycentric };
        let corner = (center.screen - Vec2::splat((size - 1) as f32 / 2.0)).floor().as_ivec2();
        for y in 0..size {
            for x in 0..size {
                self.plot(corner + IVec2::new(x, y), value);
            }
        }
    }

    /// Whether something of this width, between the heights `top` and `bottom`, may touch the band.
    fn may_reach(&self, top: f32, bottom: f32, width: i32) -> bool {
        bottom as i32 + width >= self.rows.start && top as i32 - width < self.rows.end
    }

    #[inline]
    fn plot(&mut self, sample: IVec2, value: LineSample) {
        let is_drawable =
            self.rows.contains(&sample.y) && self.context.view.scissor.contains(sample, sample + 1);
        if value.coverage == 0.0 || !is_drawable {
            return;
        }
        let program = self.context.program_of(value.primitive.instance);
        if program.is_some_and(|program| program.flags().needs_late_depth_test) {
            self.unshaded.push((sample, value));
            if self.unshaded.len() == FRAGMENT_BATCH {
                self.finish();
            }
        } else {
            self.test_and_write(sample, value);
        }
    }

    /// Runs the fragment shader on the samples that wait for it, and writes those that it keeps.
    pub fn finish(&mut self) {
        let Some(program) = self.context.program else { return };
        let unshaded = std::mem::take(&mut self.unshaded);
        let fragments: Vec<Fragment> =
            unshaded.iter().map(|(sample, value)| value.fragment(*sample)).collect();
        let depths = program.fragment_depths(self.context, &[], &fragments);
        for ((sample, value), depth) in unshaded.into_iter().zip(depths) {
            if let Some(depth) = depth {
                self.test_and_write(sample, LineSample { depth, ..value });
            }
        }
    }

    #[inline]
    fn test_and_write(&mut self, sample: IVec2, new: LineSample) {
        let grid = self.context.view.grid;
        if !self.passes_depth_test(grid.index(sample), &new) {
            return;
        }
        let old = &mut self.samples[grid.index(sample.with_y(sample.y - self.rows.start))];
        let nearer = if (new.depth, new.primitive) < (old.depth, old.primitive) { new } else { *old };
        *old = LineSample { coverage: old.coverage.max(new.coverage), ..nearer };
    }

    /// The depth test against the triangles.
    #[inline]
    fn passes_depth_test(&self, index: usize, line: &LineSample) -> bool {
        let surface_depth = self.visibility.depths[index];
        if line.depth <= surface_depth {
            return true;
        }
        let triangle = &self.visibility.triangles[self.visibility.triangle_ids[index] as usize];
        !line.is_behind(surface_depth, triangle, self.context.view)
    }
}
