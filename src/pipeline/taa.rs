//! Temporal anti-aliasing: supersampling, spread over frames.
//!
//! Each frame moves its one sample to another place within the pixel (jitter) and is mixed into a
//! history. While things move, the history is fetched from where each point was a frame ago
//! (reprojection), and limited to the colours now around it, so that what has gone leaves no ghost
//! (clamping). At rest, sixteen frames make the exact mean of sixteen samples.

use glam::{DMat4, DVec2, DVec3, IVec2, Vec2, Vec4};
use rayon::prelude::*;

use super::Frame;
use super::depth::EMPTY_DEPTH;
use super::view::View;
use crate::color::Srgb;

pub(crate) const FRAMES: usize = 16;
/// The weight of a new frame in motion.
const NEWNESS: f32 = 0.2;

#[derive(Default)]
pub(crate) struct Taa {
    history: Vec<Vec4>,
    current: Vec<Vec4>,
    shown: Vec<Vec4>,
    /// The sum of the frames at rest, and the next history in motion.
    sums: Vec<Vec4>,
    /// The last frame's view, without its jitter, and its size.
    last: Option<(DMat4, IVec2)>,
    frames_in_motion: usize,
    frames_at_rest: usize,
}

impl Taa {
    pub fn is_settled(&self) -> bool {
        self.frames_at_rest == FRAMES
    }

    /// Starts the frames at rest anew, without a history.
    pub fn forget(&mut self) {
        (self.last, self.frames_at_rest) = (None, 0);
    }

    /// Where the next frame samples, in pixels from the centre. No two of the sixteen places share
    /// a row or a column, and the last, whose depths remain, is the nearest to the centre.
    pub fn jitter(&self, has_changed: bool) -> DVec2 {
        let index = if has_changed { self.frames_in_motion } else { self.frames_at_rest };
        let column = (7 * index + 14) % FRAMES;
        (DVec2::new(column as f64, ((5 * column + 5) % FRAMES) as f64) + 0.5) / FRAMES as f64 - 0.5
    }

    /// Mixes `frame` with those before it.
    pub fn apply(&mut self, frame: &mut Frame, view: &View, depths: &[f32], has_changed: bool) {
        let (srgb, size) = (Srgb::tables(), view.grid.size().as_ivec2());
        self.current.clear();
        self.current.extend(frame.pixels.iter().map(|&pixel| srgb.decode_rgba(pixel)));
        let last_view = self.last.replace((view.steady_world_to_clip, size)).filter(|last| last.1 == size);
        if last_view.is_none() {
            self.history.clone_from(&self.current);
        }
        if has_changed || last_view.is_none() || self.frames_at_rest == 0 {
            self.sums.clear();
            self.sums.resize(self.current.len(), Vec4::ZERO);
        }
        if has_changed {
            let was_at_rest = std::mem::take(&mut self.frames_at_rest) > 0;
            if was_at_rest && last_view.is_some() {
                self.history.clone_from(&self.shown);
            }
            self.follow_motion(view, depths, last_view.map_or(view.steady_world_to_clip, |last| last.0));
            self.frames_in_motion += 1;
        } else if !self.is_settled() {
            self.sums.iter_mut().zip(&self.current).for_each(|(sum, color)| *sum += color);
            self.frames_at_rest += 1;
        }
        // The history stands in for the frames at rest that are still to come.
        let missing = (FRAMES - self.frames_at_rest) as f32;
        let sums = self.sums.iter().map(|&sum| if has_changed { Vec4::ZERO } else { sum });
        self.shown.clear();
        self.shown
            .extend(sums.zip(&self.history).map(|(sum, history)| (sum + history * missing) / FRAMES as f32));
        frame.pixels.iter_mut().zip(&self.shown).for_each(|(pixel, &color)| *pixel = srgb.encode_rgba(color));
    }

    fn follow_motion(&mut self, view: &View, depths: &[f32], last_world_to_clip: DMat4) {
        let size = view.grid.size().as_ivec2();
        let to_last = last_world_to_clip * view.steady_world_to_clip.inverse();
        let index = |at: IVec2| (at.y.clamp(0, size.y - 1) * size.x + at.x.clamp(0, size.x - 1)) as usize;
        let (history, current) = (&self.history, &self.current);
        self.sums.par_iter_mut().with_min_len(1024).enumerate().for_each(|(pixel, mixed)| {
            let at = IVec2::new(pixel as i32 % size.x, pixel as i32 / size.x);
            let around = (0..9).map(|offset| index(at + IVec2::new(offset % 3 - 1, offset / 3 - 1)));
            let (low, high) = around
                .clone()
                .fold((Vec4::MAX, Vec4::MIN), |(low, high), i| (low.min(current[i]), high.max(current[i])));
            // An outline moves with what is in front, and the background does not move at all.
            let depth = around.map(|i| depths[i]).fold(EMPTY_DEPTH, f32::min);
            let flip = DVec2::new(2.0, -2.0) / size.as_dvec2();
            let ndc: DVec3 = ((at.as_dvec2() + 0.5 - size.as_dvec2() / 2.0) * flip).extend(depth.into());
            let was = (to_last.project_point3(ndc).truncate() / flip + size.as_dvec2() / 2.0 - 0.5).as_vec2();
            let was = if was.is_finite() { was.clamp(Vec2::NEG_ONE, size.as_vec2()) } else { at.as_vec2() };
            let (corner, share) = (was.floor().as_ivec2(), was - was.floor());
            let row = |down: i32| {
                history[index(corner + IVec2::new(0, down))]
                    .lerp(history[index(corner + IVec2::new(1, down))], share.x)
            };
            *mixed = row(0).lerp(row(1), share.y).clamp(low, high).lerp(current[pixel], NEWNESS);
        });
        std::mem::swap(&mut self.history, &mut self.sums);
    }
}
