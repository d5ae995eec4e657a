//! How depth is stored, which decides where z-fighting appears.
//!
//! Under perspective, the stored depth varies with 1/distance, so most of its range is spent just
//! behind the near plane. With `b` bits, two surfaces at a distance `d` can be told apart only if the
//! gap between them is at least
//!
//! ```text
//! d² · (far − near) / (far · near · 2ᵇ)
//! ```
//!
//! A float does no better, since near 1 it has only 24 bits. But floats are much denser near 0. If the
//! far plane is put there, the two effects cancel. This is called reversed depth (Lapidous and Jiao,
//! "Optimal depth buffer for low-cost graphics hardware", 1999).

use crate::choice::choice;

choice! {
    /// The kind of number that the depth buffer stores.
    pub enum DepthFormat {
        /// 65,536 even steps from the near plane to the far.
        Fixed16 = "16",
        /// 16,777,216 even steps.
        Fixed24 = "24",
        /// A float from 0 at the near plane to 1 at the far.
        Float = "float",
        /// A float with 0 at the far plane, which has the same relative precision at every distance.
        #[default]
        Reversed = "reversed",
    }
}

impl DepthFormat {
    /// The depths of the near and the far plane. Reversed depth is kept negative, so that a smaller
    /// depth is nearer in every format.
    pub(crate) fn range(self) -> [f32; 2] {
        if self == Self::Reversed { [-1.0, 0.0] } else { [0.0, 1.0] }
    }

    fn steps(self) -> Option<f64> {
        match self {
            Self::Fixed16 => Some(65_535.0),
            Self::Fixed24 => Some(16_777_215.0),
            Self::Float | Self::Reversed => None,
        }
    }

    /// The nearest value that the format can hold.
    #[inline]
    pub(crate) fn store(self, depth: f32) -> f32 {
        self.steps().map_or(depth, |steps| ((f64::from(depth) * steps).round() / steps) as f32)
    }

    /// The gap between `depth` and the next value that the format can hold.
    #[inline]
    pub(crate) fn step(self, depth: f32) -> f32 {
        self.steps().map_or(depth.abs().next_up() - depth.abs(), |steps| steps.recip() as f32)
    }
}
