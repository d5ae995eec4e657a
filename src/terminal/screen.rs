//! Rate control: encodes each frame as accurately as its budget of bytes allows.
//!
//! The encoder skips a cell whose error is within a tolerance, so a higher tolerance gives a smaller
//! frame. This module searches for the lowest tolerance that fits the budget. When the picture stops
//! moving, further frames refine it until it is exact.
//!
//! Each frame is wrapped in a synchronized update (`CSI ? 2026 h` to `CSI ? 2026 l`). A terminal that
//! supports this shows the frame all at once, and other terminals ignore it.

use ratatui::layout::Rect;

use super::Canvas;
use super::canvas::Image;
use super::encoder::{Encoder, INVISIBLE_TOLERANCE, Plan};
use super::placeholders::{self, ImageId};
use super::{Seams, graphics};
use crate::cells::Glyphs;

/// With a higher tolerance the picture falls apart, so it is better to send fewer frames instead.
pub(super) const MAX_TOLERANCE: u8 = 80;
/// The tolerances that are tried before [`MAX_TOLERANCE`].
const TOLERANCES: [u8; 30] = [
    2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38, 41, 44, 47, 50, 53, 56, 60, 64,
    68, 72, 76,
];

const BEGIN_UPDATE: &[u8] = b"\x1b[?2026h";
const END_UPDATE: &[u8] = b"\x1b[?2026l";
const RESET_ATTRIBUTES: &[u8] = b"\x1b[0m";

/// How large one frame may be, and how accurate it has to be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameBudget {
    /// The budget. A frame may exceed it if even the highest tolerance does not fit.
    pub max_bytes: usize,
    /// Whether another frame will soon replace this one.
    pub is_moving: bool,
    /// Whether the frame must be exact, whatever the budget.
    pub is_lossless: bool,
}

/// Keeps track of what the terminal shows, and produces the bytes that change it.
#[derive(Default)]
pub(crate) struct Screen {
    encoder: Encoder,
    plan: Plan,
    images: Vec<Image>,
    has_started: bool,
    /// Whether the program runs in tmux, where images have to be wrapped in a passthrough sequence.
    pub in_tmux: bool,
    pub seams: Seams,
    /// Whether the next update sends the images even if they have not changed.
    pub repeats_images: bool,
    /// The tolerance of the last update, from 0 to 255.
    pub tolerance: u8,
}

impl Screen {
    /// Makes the next update redraw everything. Call it when something else may have drawn on the terminal.
    pub fn invalidate(&mut self) {
        self.encoder = Encoder::default();
        self.has_started = false;
    }

    /// Records that something else has reset the terminal's current colours.
    pub fn reset_attributes(&mut self) {
        self.encoder.reset_attributes();
    }

    /// Whether the terminal shows exactly what was last asked for.
    pub fn is_exact(&self) -> bool {
        self.encoder.is_exact()
    }

    /// Returns the bytes that make the terminal show `canvas`, as one synchronized update. The result is
    /// empty if the terminal is already close enough.
    pub fn update(&mut self, canvas: &Canvas, budget: FrameBudget) -> Vec<u8> {
        let mut out = BEGIN_UPDATE.to_vec();
        let layout =
            |images: &[Image]| images.iter().map(|image| (image.area, image.style)).collect::<Vec<_>>();
        if layout(&self.images) != layout(&canvas.images) {
            self.invalidate();
        }
        if !self.has_started {
            self.has_started = true;
            out.extend_from_slice(RESET_ATTRIBUTES);
            if !self.images.is_empty() {
                graphics::erase(&std::mem::take(&mut self.images), self.in_tmux, &mut out);
            }
        }
        self.encoder.seams = self.seams;
        self.encoder.set_target(canvas);
        if canvas.images.is_empty() {
            self.update_cells(budget, &mut out);
        } else {
            self.update_images(&canvas.images, &mut out);
        }
        self.repeats_images = false;
        if out.len() == BEGIN_UPDATE.len() {
            return Vec::new();
        }
        out.extend_from_slice(END_UPDATE);
        out
    }

    fn update_cells(&mut self, budget: FrameBudget, out: &mut Vec<u8>) {
        let encoder = &self.encoder;
        let plan = &mut self.plan;
        let finest = if budget.is_moving && !budget.is_lossless { INVISIBLE_TOLERANCE } else { 0 };
        let limit = if budget.is_lossless { usize::MAX } else { budget.max_bytes };
        self.tolerance = finest;
        if !encoder.plan(finest, limit, plan) {
            if !budget.is_moving && encoder.plan(MAX_TOLERANCE, 0, plan) && plan.bytes.is_empty() {
                // The picture is still, and every cell is roughly right. So each frame spends its budget
                // on making another part of the picture exact.
                encoder.plan(0, limit, plan);
            } else {
                // A binary search finds the lowest tolerance at which the frame fits the budget.
                let first_fit = TOLERANCES.partition_point(|&tolerance| {
                    tolerance <= finest || !encoder.plan(tolerance, limit, plan)
                });
                self.tolerance = TOLERANCES.get(first_fit).copied().unwrap_or(MAX_TOLERANCE);
                encoder.plan(self.tolerance, usize::MAX, plan);
            }
        }
        self.encoder.commit(&self.plan, out);
    }

    /// Writes the cells, then the images that have changed, and then any text that the images have covered.
    fn update_images(&mut self, images: &[Image], out: &mut Vec<u8>) {
        for (index, image) in images.iter().enumerate() {
            if self.in_tmux && image.style.glyphs == Glyphs::Kitty {
                placeholders::fill(&mut self.encoder, image, ImageId::new(index));
            }
        }
        // Text erases the part of a sixel or iTerm2 image under it. When the text goes away, the image has to
        // be sent again to fill the hole.
        let has_holes = self.encoder.picture_is_stale();
        self.write_exactly(out);
        for (index, image) in images.iter().enumerate() {
            if has_holes || self.repeats_images || self.images.get(index) != Some(image) {
                graphics::place(image, index, self.in_tmux, out);
                // A kitty image is transparent where there is text, but the other kinds paint over it.
                let overwritten =
                    if image.style.glyphs == Glyphs::Kitty { Rect::default() } else { image.area };
                self.encoder.invalidate_text(overwritten);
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

    /// The bytes to send on exit. They erase the images, which could otherwise stay on the terminal after
    /// the program has left the alternate screen.
    pub fn cleanup_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        graphics::erase(&self.images, self.in_tmux, &mut out);
        out
    }
}
