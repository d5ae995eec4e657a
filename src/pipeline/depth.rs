//! Stage 6, the depth test: keeping the nearest triangle at each sample.
//!
//! The depth buffer, or z-buffer, stores for each sample the depth of the nearest fragment so far
//! (Catmull, "A subdivision algorithm for computer display of curved surfaces", 1974):
//!
//! ```text
//! for each triangle, for each sample that it covers:
//!     if depth < depths[sample]:
//!         depths[sample] = depth
//!         triangle_ids[sample] = the triangle's index
//! ```
//!
//! [`DepthBand::draw_triangle`] is that loop. Where a textbook writes a colour, it writes only the
//! triangle's index, which makes it a visibility buffer (Burns and Hunt, "The visibility buffer: a
//! cache-friendly approach to deferred shading", 2013). Colours are computed afterwards, once for each
//! sample, so a hidden surface is never shaded.
//!
//! | File | Job |
//! |---|---|
//! | [`plane`] | Interpolates the depth across a triangle, and applies polygon offset |
//! | [`alpha_test`] | Draws alpha-tested surfaces, and shaders that discard fragments |
//! | [`sort`] | Sorts triangles from back to front, for the painter's algorithm and for blending |
//! | [`simd`] | Runs the same depth test on 8 or 16 samples at once |
//!
//! `base/depth_format.rs` explains how depths are stored, and where z-fighting comes from. By default
//! they run from −1 at the near plane to 0 at the far plane.

mod alpha_test;
mod plane;
mod simd;
mod sort;

use std::ops::Range;

use glam::IVec2;

use super::base::{DepthFormat, EMPTY_DEPTH, NO_TRIANGLE, ScreenTriangle};
use super::setup::{Context, Observer};
use crate::scene::Alpha;
use crate::simd::dispatch;
pub(crate) use plane::{DepthPlane, apply_polygon_offset};
pub(crate) use sort::sort_back_to_front;

/// Some rows of the visibility buffer, which one thread has to itself.
pub(crate) struct DepthBand<'a> {
    pub rows: Range<i32>,
    pub width: usize,
    /// For each sample, the depth of the nearest fragment so far. A smaller depth is nearer.
    pub depths: &'a mut [f32],
    /// For each sample, the index in `triangles` of the triangle that this fragment belongs to.
    pub triangle_ids: &'a mut [u32],
    pub triangles: &'a [ScreenTriangle],
    pub format: DepthFormat,
    /// The painter's algorithm has no depth test, so whatever is drawn last wins.
    pub has_depth_test: bool,
}

impl DepthBand<'_> {
    pub fn clear(&mut self, columns: Range<usize>) {
        for row in self.depths.chunks_mut(self.width) {
            row[columns.clone()].fill(EMPTY_DEPTH);
        }
        for row in self.triangle_ids.chunks_mut(self.width) {
            row[columns.clone()].fill(NO_TRIANGLE);
        }
    }

    /// Draws the triangles with these indices. Returns the number of their fragments.
    #[inline]
    pub fn draw_triangles(
        &mut self,
        context: Context,
        indices: &[u32],
        observer: &impl FragmentObserver,
    ) -> u64 {
        if let Some(program) = context.program
            && program.flags().needs_late_depth_test
        {
            return alpha_test::draw_with_late_depth_test(self, context, program, indices, observer);
        }
        // A frame with default settings takes this shortcut, and reaches `draw_triangle` only for
        // rare cases such as a tie in depth. The result is the same to the bit, and a test checks it.
        // The viewer's pixel inspector and stepper always run the plain loop.
        if context.observer.is_none() && self.supports_simd() {
            return dispatch!(context.simd_level, simd => self.draw_triangles_simd(simd, context, indices));
        }
        indices.iter().map(|&index| self.draw_by_alpha_mode(context, index, observer)).sum()
    }

    /// Draws one triangle, with the alpha test if its material asks for it.
    #[inline(never)]
    fn draw_by_alpha_mode(&mut self, context: Context, index: u32, observer: &impl FragmentObserver) -> u64 {
        if self.triangles[index as usize].alpha == Alpha::Test {
            alpha_test::draw_with_alpha_test(self, context, index, observer)
        } else {
            self.draw_triangle(index, observer, |_, _| true)
        }
    }

    /// Draws a triangle wherever it is the nearest so far, and returns the number of samples that it
    /// covers. `is_solid` is given a sample and a depth, and tells whether the surface has no hole there.
    #[inline]
    fn draw_triangle(
        &mut self,
        index: u32,
        observer: &impl FragmentObserver,
        is_solid: impl Fn(IVec2, f32) -> bool,
    ) -> u64 {
        let triangle = &self.triangles[index as usize];
        let plane = DepthPlane::new(triangle);
        let mut fragments = 0;
        triangle.for_each_span(self.rows.clone(), |row, columns| {
            fragments += columns.len() as u64;
            for column in columns {
                let sample = IVec2::new(column, row);
                if !observer.allows(index, sample) {
                    continue;
                }
                let depth = self.format.store(plane.at(sample));
                let has_passed = self.passes_depth_test(sample, depth, index) && is_solid(sample, depth);
                if has_passed {
                    self.write(sample, depth, index);
                }
                observer.record(triangle, index, sample, depth, has_passed);
            }
        });
        fragments
    }

    /// The depth test: whether a fragment of triangle `index` is nearer than what the sample holds.
    #[inline(always)]
    fn passes_depth_test(&self, sample: IVec2, depth: f32, index: u32) -> bool {
        if !self.has_depth_test {
            return true;
        }
        let offset = self.offset(sample);
        if depth == self.depths[offset] {
            // A GPU settles a tie by the order of drawing. Our order of drawing depends on the number of
            // threads, so the primitive that comes first in the scene wins instead.
            let stored = self.triangle_ids[offset];
            return self.triangles[index as usize].primitive < self.triangles[stored as usize].primitive;
        }
        depth < self.depths[offset]
    }

    #[inline(always)]
    fn write(&mut self, sample: IVec2, depth: f32, index: u32) {
        let offset = self.offset(sample);
        self.depths[offset] = depth;
        self.triangle_ids[offset] = index;
    }

    /// Where a sample is found in this band's slices.
    #[inline(always)]
    fn offset(&self, sample: IVec2) -> usize {
        (sample.y - self.rows.start) as usize * self.width + sample.x as usize
    }
}

/// Lets the pixel inspector record fragments, and the stepper stop the drawing.
/// The type `()` does neither, and compiles to nothing.
pub(crate) trait FragmentObserver {
    fn allows(&self, _triangle: u32, _sample: IVec2) -> bool {
        true
    }

    fn record(
        &self,
        _triangle: &ScreenTriangle,
        _index: u32,
        _sample: IVec2,
        _depth: f32,
        _has_passed: bool,
    ) {
    }
}

impl FragmentObserver for () {}

impl FragmentObserver for Observer {
    fn allows(&self, triangle: u32, sample: IVec2) -> bool {
        self.is_before_breakpoint(triangle, sample)
    }

    fn record(&self, triangle: &ScreenTriangle, index: u32, sample: IVec2, depth: f32, has_passed: bool) {
        if self.samples.contains(sample, sample + 1) {
            self.record_fragment(triangle.fragment(index, sample, depth), has_passed);
        }
    }
}
