//! Drawing the outlines into the frame.
//!
//! They are drawn on pixels and not on samples. No averaging follows, so Bresenham's steps and Wu's
//! shades appear just as the two algorithms make them.

use glam::{IVec2, Vec2, Vec4};

use crate::color::Rgb;
use crate::pipeline::base::{Frame, Lines};
use crate::pipeline::lines::{bresenham, wu};
use crate::pipeline::setup::{CUT_FACE_COLOR, Context};
use crate::pipeline::visibility::VisibilityBuffer;

const ON_DARK: Rgb = [0xf4, 0xef, 0xe6];
const ON_LIGHT: Rgb = [0x14, 0x18, 0x20];

/// How much ink each pixel has received, from 0 to 255.
#[derive(Default)]
pub(super) struct Ink {
    width: usize,
    coverage: Vec<u8>,
    /// The pixels of the polyline that is being drawn.
    path: Vec<IVec2>,
}

impl Ink {
    pub fn clear(&mut self, frame: &Frame) {
        self.width = frame.width();
        self.coverage.clear();
        self.coverage.resize(frame.pixels.len(), 0);
    }

    /// Draws straight segments between `corners`, which are in samples.
    pub fn draw_polyline(&mut self, corners: &[Vec2], context: Context) {
        let scale = context.view.grid.scale as f32;
        // Many edges lie exactly between two pixels. This nudge makes one of the two the nearer.
        let to_pixels = |corner: Vec2| corner / scale + 1.0 / 64.0;
        let segments = corners.windows(2).map(|ends| (to_pixels(ends[0]), to_pixels(ends[1])));
        match context.settings.lines {
            Lines::Bresenham => self.draw_bresenham(segments),
            Lines::Wu => {
                for pair in segments.flat_map(|(from, to)| wu::line(from, to)) {
                    self.plot(pair.at[0], pair.weights[0]);
                    self.plot(pair.at[1], pair.weights[1]);
                }
            }
        }
    }

    fn draw_bresenham(&mut self, segments: impl Iterator<Item = (Vec2, Vec2)>) {
        let mut path = std::mem::take(&mut self.path);
        path.clear();
        for step in segments.flat_map(|(from, to)| bresenham::line(from.as_ivec2(), to.as_ivec2())) {
            if path.last() == Some(&step.at) {
                continue;
            }
            // Where two segments meet, three pixels can form an L. Its corner is not needed, and it
            // would make the line look knotted.
            if let [.., before_last, _] = path[..]
                && (step.at - before_last).abs() == IVec2::ONE
            {
                path.pop();
            }
            path.push(step.at);
        }
        for &pixel in &path {
            self.plot(pixel, 1.0);
        }
        self.path = path;
    }

    /// Lines that meet keep the greater coverage, so that they do not add up to a blot.
    fn plot(&mut self, pixel: IVec2, coverage: f32) {
        if (pixel.x as usize) < self.width
            && pixel.y >= 0
            && let Some(stored) = self.coverage.get_mut(pixel.y as usize * self.width + pixel.x as usize)
        {
            *stored = (*stored).max((coverage * 255.0 + 0.5) as u8);
        }
    }

    pub fn apply(&self, context: Context, frame: &mut Frame) {
        let color = if context.settings.background.is_light() { ON_LIGHT } else { ON_DARK };
        for (pixel, &coverage) in frame.pixels.iter_mut().zip(&self.coverage) {
            if coverage > 0 {
                blend(pixel, color, f32::from(coverage) / 255.0);
            }
        }
    }
}

/// Colours the pixels in which the face that the section plane has cut is visible.
pub(super) fn fill_cut_face(context: Context, visibility: &VisibilityBuffer, frame: &mut Frame) {
    /// The face is paler than in a shaded picture, so that the lines stand out from it.
    const OPACITY: f32 = 0.6;
    if context.settings.section.is_none() {
        return;
    }
    let grid = context.view.grid;
    let width = frame.width();
    let [_, color @ ..] = CUT_FACE_COLOR.to_be_bytes();
    for (index, pixel) in frame.pixels.iter_mut().enumerate() {
        let sample = IVec2::new((index % width) as i32, (index / width) as i32) * grid.scale as i32;
        // In this draw mode, the cut face is the only gizmo that has triangles.
        if let Some(triangle) = visibility.triangles.get(visibility.triangle_ids[grid.index(sample)] as usize)
            && context.draw_list.is_gizmo(triangle.primitive.instance)
        {
            blend(pixel, color, OPACITY);
        }
    }
}

/// Blends in sRGB and not in linear light. A terminal's pixels are so large that the eye sees each by
/// itself, and a line then looks equally heavy all along, on a dark background and on a light one.
fn blend(pixel: &mut [u8; 4], [r, g, b]: Rgb, opacity: f32) {
    let ink = Vec4::from([r, g, b, 255].map(f32::from));
    let blended = Vec4::from(pixel.map(f32::from)).lerp(ink, opacity) + 0.5;
    *pixel = blended.to_array().map(|channel| channel as u8);
}
