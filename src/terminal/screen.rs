//! One frame's bytes: as exact a picture as the link has room for.

use super::Canvas;
use super::canvas::Image;
use super::encoder::{Encoder, Plan};
use super::graphics;
use crate::cells::Glyphs;

/// A difference of 4 in 255 cannot be seen in a moving picture.
const INVISIBLE: u8 = 4;
/// Beyond this a picture falls apart, and it is better to send fewer frames.
const COARSEST: u8 = 60;

/// What one frame may cost, and how exact it should be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub bytes: usize,
    /// Another frame will soon replace this one.
    pub is_moving: bool,
    pub is_lossless: bool,
}

/// What the terminal shows, and how to change it.
#[derive(Default)]
pub(crate) struct Screen {
    encoder: Encoder,
    plan: Plan,
    images: Vec<Image>,
    has_started: bool,
    /// Images must be wrapped to get through tmux.
    pub in_tmux: bool,
    /// The tolerance of the last update, from 0 to 255.
    pub tolerance: u8,
}

impl Screen {
    /// Forgets what is shown, because something else may have drawn on the terminal.
    pub fn forget(&mut self) {
        (self.encoder, self.has_started) = (Encoder::default(), false);
    }

    /// Whether the terminal shows exactly what was last asked for.
    pub fn is_exact(&self) -> bool {
        self.encoder.is_exact()
    }

    /// The bytes that bring the terminal to `canvas`, as one synchronized update; none if it is
    /// close enough already.
    pub fn update(&mut self, canvas: &Canvas, demand: Demand) -> Vec<u8> {
        const BEGIN: &[u8] = b"\x1b[?2026h";
        let mut out = BEGIN.to_vec();
        let layout =
            |images: &[Image]| images.iter().map(|image| (image.area, image.style)).collect::<Vec<_>>();
        if layout(&self.images) != layout(&canvas.images) {
            self.forget();
        }
        if !std::mem::replace(&mut self.has_started, true) {
            out.extend_from_slice(b"\x1b[0m");
            if !self.images.is_empty() {
                graphics::erase(&std::mem::take(&mut self.images), self.in_tmux, &mut out);
            }
        }
        self.encoder.want(canvas);
        if canvas.images.is_empty() {
            self.update_cells(demand, &mut out);
        } else {
            self.update_images(&canvas.images, &mut out);
        }
        if out.len() == BEGIN.len() {
            return Vec::new();
        }
        out.extend_from_slice(b"\x1b[?2026l");
        out
    }

    fn update_cells(&mut self, demand: Demand, out: &mut Vec<u8>) {
        let (encoder, plan) = (&self.encoder, &mut self.plan);
        let finest = if demand.is_moving && !demand.is_lossless { INVISIBLE } else { 0 };
        let limit = if demand.is_lossless { usize::MAX } else { demand.bytes };
        self.tolerance = finest;
        if !encoder.plan(finest, limit, plan) {
            if !demand.is_moving && encoder.plan(COARSEST, 0, plan) && plan.bytes.is_empty() {
                // The picture stands roughly. Each frame now makes a further part of it exact.
                encoder.plan(0, limit, plan);
            } else {
                let tolerances = [2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20, 24, 28, 34, 40, 48];
                let first_fit = tolerances.partition_point(|&tolerance| {
                    tolerance <= finest || !encoder.plan(tolerance, limit, plan)
                });
                self.tolerance = tolerances.get(first_fit).copied().unwrap_or(COARSEST);
                encoder.plan(self.tolerance, usize::MAX, plan);
            }
        }
        self.encoder.commit(&self.plan, out);
    }

    fn update_images(&mut self, images: &[Image], out: &mut Vec<u8>) {
        // Text that went away has left a hole in a sixel or iTerm2 image.
        let has_holes = self.encoder.picture_is_stale();
        self.write_exactly(out);
        for (index, image) in images.iter().enumerate() {
            if has_holes || self.images.get(index) != Some(image) {
                graphics::place(image, index, self.in_tmux, out);
                let spares_text = image.style.glyphs == Glyphs::Kitty;
                self.encoder.forget_text(if spares_text { Default::default() } else { image.area });
            }
        }
        self.write_exactly(out);
        images.clone_into(&mut self.images);
    }

    fn write_exactly(&mut self, out: &mut Vec<u8>) {
        self.tolerance = 0;
        self.encoder.plan(0, usize::MAX, &mut self.plan);
        self.encoder.commit(&self.plan, out);
    }

    /// The bytes that take away images which would outlive the alternate screen.
    pub fn farewell(&self) -> Vec<u8> {
        let mut out = Vec::new();
        graphics::erase(&self.images, self.in_tmux, &mut out);
        out
    }
}
