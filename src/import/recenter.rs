//! Keeps the detail of models that single precision would blur.
//!
//! At five million, floats are half a unit apart. So a model far from the origin is stored
//! relative to its middle, and a tiny or huge one at another scale. Its instance, which has double
//! precision, puts it back.

use glam::{DAffine3, DVec3, Vec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recentering {
    origin: DVec3,
    /// A power of two, so that scaling rounds nothing.
    unit: f64,
}

impl Recentering {
    pub const NONE: Self = Self { origin: DVec3::ZERO, unit: 1.0 };

    /// Decides from some of the vertices. Medians keep a stray vertex from deciding.
    pub fn for_samples(samples: &[DVec3]) -> Self {
        let finite = || samples.iter().filter(|sample| sample.is_finite());
        let middle =
            DVec3::from([0, 1, 2].map(|axis| median(finite().map(|sample| sample[axis])).unwrap_or(0.0)));
        let distances = finite().map(|sample| (*sample - middle).abs().max_element());
        let Some(size) = median(distances.filter(|distance| distance.is_normal())) else {
            return Self::NONE;
        };
        Self {
            origin: if middle.abs().max_element() > 64.0 * size { middle } else { DVec3::ZERO },
            unit: if (1e-4..1e7).contains(&size) { 1.0 } else { libm::exp2(libm::log2(size).floor()) },
        }
    }

    /// Decides from a sample of all the vertices.
    pub fn for_all(positions: impl ExactSizeIterator<Item = DVec3>) -> Self {
        let step = positions.len() / 512 + 1;
        Self::for_samples(&positions.step_by(step).collect::<Vec<_>>())
    }

    #[inline]
    pub fn apply(&self, position: DVec3) -> Vec3 {
        ((position - self.origin) / self.unit).as_vec3()
    }

    /// From stored coordinates back to the file's.
    pub fn transform(&self) -> DAffine3 {
        DAffine3::from_translation(self.origin) * DAffine3::from_scale(DVec3::splat(self.unit))
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
