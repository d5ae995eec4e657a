//! Preserves the detail of models whose coordinates do not suit single precision.
//!
//! Near five million, consecutive `f32` values are half a unit apart, which would ruin a survey in
//! map coordinates. So a model that is far from the origin is stored relative to its centre, and a
//! tiny or huge model is stored at a different scale:
//!
//! ```text
//! stored = (position − origin) / unit
//! ```
//!
//! The instance's transform, which has double precision, undoes this.

use glam::{DAffine3, DVec3, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recentering {
    origin: DVec3,
    /// A power of two, so that dividing by it causes no rounding.
    unit: f64,
}

impl Recentering {
    pub const NONE: Self = Self { origin: DVec3::ZERO, unit: 1.0 };

    /// Chooses the origin and unit from a sample of the vertices. It uses medians, so that a few
    /// outliers have no effect.
    pub fn for_samples(samples: &[DVec3]) -> Self {
        let finite = || samples.iter().filter(|sample| sample.is_finite());
        let center =
            DVec3::from([0, 1, 2].map(|axis| median(finite().map(|sample| sample[axis])).unwrap_or(0.0)));
        let distances = finite().map(|sample| (*sample - center).abs().max_element());
        let Some(size) = median(distances.filter(|distance| distance.is_normal())) else {
            return Self::NONE;
        };
        Self {
            origin: if center.abs().max_element() > 64.0 * size { center } else { DVec3::ZERO },
            unit: if (1e-4..1e7).contains(&size) { 1.0 } else { libm::exp2(libm::log2(size).floor()) },
        }
    }

    /// Takes about 500 evenly spaced samples from `positions`, and calls [`Self::for_samples`].
    #[cfg(feature = "formats")]
    pub fn for_all(positions: impl ExactSizeIterator<Item = DVec3>) -> Self {
        let step = positions.len() / 512 + 1;
        Self::for_samples(&positions.step_by(step).collect::<Vec<_>>())
    }

    #[inline]
    pub fn apply(&self, position: DVec3) -> Vec3 {
        ((position - self.origin) / self.unit).as_vec3()
    }

    /// The transform from stored coordinates back to the file's coordinates.
    pub fn transform(&self) -> DAffine3 {
        DAffine3::from_translation(self.origin) * DAffine3::from_scale(DVec3::splat(self.unit))
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let center = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(center, f64::total_cmp).1)
}
