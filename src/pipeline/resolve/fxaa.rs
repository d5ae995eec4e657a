//! Fast approximate anti-aliasing (FXAA), which smooths the finished picture (Lottes, "FXAA", 2009).
//!
//! It knows nothing of triangles. Where the brightness jumps, it follows the stair step in both
//! directions to its ends. From the two distances it infers where the true edge must cross this pixel,
//! and blends in that much of the neighbour on the other side.

use glam::IVec2;
use rayon::prelude::*;

use crate::color::{Srgb, luma};
use crate::pipeline::base::Frame;

/// A jump in brightness is not an edge if it is less than this, or less than an eighth of the brightness.
const MIN_CONTRAST: f32 = 12.0;
/// How many pixels a stair step is followed for.
const SEARCH_STEPS: i32 = 12;

#[derive(Default)]
pub(crate) struct Fxaa {
    original: Vec<[u8; 4]>,
    lumas: Vec<u8>,
    size: IVec2,
}

impl Fxaa {
    pub fn apply(&mut self, frame: &mut Frame) {
        self.size = IVec2::new(frame.width() as i32, frame.height() as i32);
        self.original.clone_from(&frame.pixels);
        self.lumas.clear();
        self.lumas.extend(frame.pixels.iter().map(|&[r, g, b, _]| luma([r, g, b])));
        let srgb = Srgb::tables();
        frame.pixels.par_chunks_mut(self.size.x as usize).with_min_len(8).enumerate().for_each(|(y, row)| {
            for (x, pixel) in row.iter_mut().enumerate() {
                let at = IVec2::new(x as i32, y as i32);
                if let Some((across, share)) = self.edge(at) {
                    let neighbor = srgb.decode_rgba(self.original[self.index(at + across)]);
                    *pixel = srgb.encode_rgba(srgb.decode_rgba(*pixel).lerp(neighbor, share));
                }
            }
        });
    }

    #[inline]
    fn index(&self, at: IVec2) -> usize {
        let at = at.max(IVec2::ZERO).min(self.size - 1);
        (at.y * self.size.x + at.x) as usize
    }

    /// The direction across the edge at a pixel, and how much of the pixel lies beyond that edge.
    #[inline]
    fn edge(&self, at: IVec2) -> Option<(IVec2, f32)> {
        let luma = |offset: IVec2| f32::from(self.lumas[self.index(at + offset)]);
        let own = luma(IVec2::ZERO);
        let sides = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y].map(luma);
        let (darkest, brightest) =
            sides.iter().fold((own, own), |(low, high), &side| (low.min(side), high.max(side)));
        if brightest - darkest < MIN_CONTRAST.max(brightest / 8.0) {
            return None;
        }

        // The edge runs across the axis along which the second derivative of the brightness is greater.
        let second_derivative =
            |across: IVec2, from: IVec2| (luma(from + across) + luma(from - across) - 2.0 * luma(from)).abs();
        let sharpness = |across: IVec2| {
            2.0 * second_derivative(across, IVec2::ZERO)
                + second_derivative(across, across.perp())
                + second_derivative(across, -across.perp())
        };
        let across = if sharpness(IVec2::Y) >= sharpness(IVec2::X) { IVec2::Y } else { IVec2::X };
        // Of the two neighbours on that axis, the one that differs more lies beyond the edge.
        let across = if (luma(across) - own).abs() >= (luma(-across) - own).abs() { across } else { -across };
        let jump = luma(across) - own;
        let middle = own.midpoint(luma(across));

        // The step ends where both of its rows have the colour of one side. This returns the distance to
        // that end, and whether the colour there is that of the other side.
        let end = |along: IVec2| {
            let drift = |steps: i32| luma(along * steps).midpoint(luma(along * steps + across)) - middle;
            let steps = (1..SEARCH_STEPS)
                .find(|&steps| drift(steps).abs() >= jump.abs() / 4.0)
                .unwrap_or(SEARCH_STEPS);
            (steps as f32 - 0.5, drift(steps) * jump > 0.0)
        };
        let ahead = end(across.perp());
        let behind = end(-across.perp());
        let (distance, other_side_takes_over) = if ahead.0 <= behind.0 { ahead } else { behind };
        // The true edge cuts off half of a pixel at such an end, and nothing in the middle of the step.
        other_side_takes_over.then(|| (across, (0.5 - distance / (ahead.0 + behind.0)).max(0.125)))
    }
}
