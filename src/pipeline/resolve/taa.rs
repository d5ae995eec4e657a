//! Temporal anti-aliasing (TAA): supersampling that is spread over several frames.
//!
//! Each frame moves its one sample to another place within the pixel, which is called jitter, and is
//! blended into a history. At rest, sixteen frames give the exact mean of sixteen samples.
//!
//! While things move, two more steps are needed. Reprojection fetches the history from where each
//! point was one frame ago. Neighbourhood clamping then limits it to the colours that now surround the
//! pixel, so that something that has moved away leaves no ghost (Karis, "High-quality temporal
//! supersampling", 2014).

use glam::{DMat4, DVec2, IVec2, Vec2, Vec4};
use rayon::prelude::*;

use crate::color::Srgb;
use crate::pipeline::base::{EMPTY_DEPTH, Frame};
use crate::pipeline::setup::View;

/// The number of jitter positions, and so of the frames that a still picture needs to converge.
const FRAMES: usize = 16;
/// The weight of a new frame against the history, while things move.
const NEW_FRAME_WEIGHT: f32 = 0.2;

#[derive(Default)]
pub(crate) struct Taa {
    history: Vec<Vec4>,
    current: Vec<Vec4>,
    shown: Vec<Vec4>,
    /// At rest this is the sum of the frames so far. In motion it receives the next history.
    sums: Vec<Vec4>,
    /// The previous frame's matrix from world space to clip space, without jitter, and its size.
    previous: Option<(DMat4, IVec2)>,
    frames_in_motion: usize,
    frames_at_rest: usize,
}

impl Taa {
    pub fn is_converged(&self) -> bool {
        self.frames_at_rest == FRAMES
    }

    /// Starts again without a history.
    pub fn reset(&mut self) {
        self.previous = None;
        self.frames_at_rest = 0;
    }

    /// Where the next frame takes its samples, in pixels from their centres. No two of the sixteen
    /// positions share a row or a column. The last one, whose depths remain in the depth buffer, is
    /// the nearest to the centre.
    pub fn jitter(&self, has_changed: bool) -> DVec2 {
        let index = if has_changed { self.frames_in_motion } else { self.frames_at_rest };
        let column = (7 * index + 14) % FRAMES;
        let row = (5 * column + 5) % FRAMES;
        (DVec2::new(column as f64, row as f64) + 0.5) / FRAMES as f64 - 0.5
    }

    /// Blends `frame` with the frames before it.
    pub fn apply(&mut self, frame: &mut Frame, view: &View, depths: &[f32], has_changed: bool) {
        let srgb = Srgb::tables();
        let size = view.grid.size().as_ivec2();
        self.current.clear();
        self.current.extend(frame.pixels.iter().map(|&pixel| srgb.decode_rgba(pixel)));

        // A history of another size is of no use.
        let previous_matrix = match self.previous.replace((view.unjittered_world_to_clip, size)) {
            Some((matrix, previous_size)) if previous_size == size => Some(matrix),
            _ => None,
        };
        if previous_matrix.is_none() {
            self.history.clone_from(&self.current);
        }
        if has_changed || previous_matrix.is_none() || self.frames_at_rest == 0 {
            self.sums.clear();
            self.sums.resize(self.current.len(), Vec4::ZERO);
        }

        if has_changed {
            if self.frames_at_rest > 0 && previous_matrix.is_some() {
                self.history.clone_from(&self.shown);
            }
            self.frames_at_rest = 0;
            self.reproject(view, depths, previous_matrix.unwrap_or(view.unjittered_world_to_clip));
            self.frames_in_motion += 1;
        } else if !self.is_converged() {
            for (sum, color) in self.sums.iter_mut().zip(&self.current) {
                *sum += color;
            }
            self.frames_at_rest += 1;
        }

        // The history stands in for the frames at rest that are still to come.
        let missing_frames = (FRAMES - self.frames_at_rest) as f32;
        self.shown.clear();
        for ((pixel, &sum), history) in frame.pixels.iter_mut().zip(&self.sums).zip(&self.history) {
            let sum = if has_changed { Vec4::ZERO } else { sum };
            let color = (sum + history * missing_frames) / FRAMES as f32;
            self.shown.push(color);
            *pixel = srgb.encode_rgba(color);
        }
    }

    /// Moves the history along with the camera, clamps it, and blends in the current frame.
    fn reproject(&mut self, view: &View, depths: &[f32], previous_world_to_clip: DMat4) {
        let size = view.grid.size().as_ivec2();
        let to_previous = previous_world_to_clip * view.unjittered_world_to_clip.inverse();
        let center = size.as_dvec2() / 2.0;
        let pixels_to_ndc = DVec2::new(2.0, -2.0) / size.as_dvec2();
        let history = &self.history;
        let current = &self.current;
        self.sums.par_iter_mut().with_min_len(1024).enumerate().for_each(|(index, blended)| {
            let pixel = IVec2::new(index as i32 % size.x, index as i32 / size.x);

            // Find the range of the colours, and the nearest depth, among the 3 × 3 neighbours. The
            // nearest depth makes a silhouette move with the object and not with the background.
            let mut min = Vec4::MAX;
            let mut max = Vec4::MIN;
            let mut depth = EMPTY_DEPTH;
            for offset in 0..9 {
                let neighbor = clamped_index(pixel + IVec2::new(offset % 3 - 1, offset / 3 - 1), size);
                min = min.min(current[neighbor]);
                max = max.max(current[neighbor]);
                depth = depth.min(depths[neighbor]);
            }

            // Find where this point was in the previous frame. The background does not move.
            let ndc = ((pixel.as_dvec2() + 0.5 - center) * pixels_to_ndc).extend(depth.into());
            let previous =
                (to_previous.project_point3(ndc).truncate() / pixels_to_ndc + center - 0.5).as_vec2();
            let previous = if previous.is_finite() {
                previous.clamp(Vec2::NEG_ONE, size.as_vec2())
            } else {
                pixel.as_vec2()
            };

            *blended =
                bilinear(history, size, previous).clamp(min, max).lerp(current[index], NEW_FRAME_WEIGHT);
        });
        std::mem::swap(&mut self.history, &mut self.sums);
    }
}

/// The index of a pixel, or of the nearest one if it lies outside the picture.
fn clamped_index(pixel: IVec2, size: IVec2) -> usize {
    (pixel.y.clamp(0, size.y - 1) * size.x + pixel.x.clamp(0, size.x - 1)) as usize
}

/// The colour of a picture between its pixels.
fn bilinear(colors: &[Vec4], size: IVec2, position: Vec2) -> Vec4 {
    let corner = position.floor().as_ivec2();
    let fraction = position - position.floor();
    let color = |right: i32, down: i32| colors[clamped_index(corner + IVec2::new(right, down), size)];
    let upper = color(0, 0).lerp(color(1, 0), fraction.x);
    let lower = color(0, 1).lerp(color(1, 1), fraction.x);
    upper.lerp(lower, fraction.y)
}
