//! Clips: values at key times, and how to get from one to the next.

use glam::{DQuat, DVec3, DVec4};

use super::Pose;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    /// A Hermite spline. Each key has a tangent in, a value and a tangent out.
    Cubic,
}

/// One property of one node through time.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: Vec<f64>,
    values: Vec<f64>,
    /// The numbers in one value.
    width: usize,
}

impl Channel {
    pub fn new(
        node: usize,
        property: Property,
        interpolation: Interpolation,
        times: Vec<f64>,
        values: Vec<f64>,
    ) -> Result<Self, String> {
        let count = times.len() * if interpolation == Interpolation::Cubic { 3 } else { 1 };
        let width = match property {
            Property::Translation | Property::Scale => 3,
            Property::Rotation => 4,
            Property::Weights => values.len() / count.max(1),
        };
        if count == 0 || values.len() < count * width {
            return Err("a channel has fewer values than times".to_owned());
        }
        if !times.iter().chain(&values).all(|number| number.is_finite()) || !times.is_sorted() {
            return Err("a channel's times do not rise, or a number in it is not finite".to_owned());
        }
        Ok(Self { node, property, interpolation, times, values, width })
    }

    fn sample(&self, seconds: f64) -> Vec<f64> {
        let later = self.times.partition_point(|&time| time <= seconds);
        let (from, to) = (later.saturating_sub(1), later.min(self.times.len() - 1));
        let span = self.times[to] - self.times[from];
        let t = if span > 0.0 { (seconds - self.times[from]) / span } else { 0.0 };
        let value = |index: usize| &self.values[index * self.width..][..self.width];
        let mix = |terms: &[(usize, f64)]| -> Vec<f64> {
            (0..self.width)
                .map(|k| terms.iter().map(|&(index, weight)| value(index)[k] * weight).sum())
                .collect()
        };
        match self.interpolation {
            Interpolation::Step => value(from).to_vec(),
            Interpolation::Linear if self.property == Property::Rotation => {
                // At an even pace along the shorter arc.
                let cosine = DVec4::from_slice(value(from)).dot(DVec4::from_slice(value(to)));
                let angle = libm::acos(cosine.abs().min(1.0)).max(1e-9);
                let share = |t: f64| libm::sin(angle * t) / libm::sin(angle);
                mix(&[(from, share(1.0 - t)), (to, share(t).copysign(cosine))])
            }
            Interpolation::Linear => mix(&[(from, 1.0 - t), (to, t)]),
            Interpolation::Cubic => {
                let eased = t * t * (3.0 - 2.0 * t);
                let (leaving, arriving) = (span * t * (1.0 - t) * (1.0 - t), span * t * t * (t - 1.0));
                mix(&[
                    (3 * from + 1, 1.0 - eased),
                    (3 * from + 2, leaving),
                    (3 * to, arriving),
                    (3 * to + 1, eased),
                ])
            }
        }
    }
}

/// One animation of a scene, such as a walk.
#[derive(Clone, Debug)]
pub struct Clip {
    name: String,
    duration: f64,
    channels: Vec<Channel>,
}

impl Clip {
    pub(crate) fn new(name: String, channels: Vec<Channel>) -> Self {
        let duration = channels.iter().filter_map(|channel| channel.times.last()).fold(0.0, |a, &b| b.max(a));
        Self { name, duration, channels }
    }

    /// Its name, which is safe to print.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// In seconds. After that it starts again.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// The time within the clip that `seconds` of playing lead to.
    pub(crate) fn wrap(&self, seconds: f64) -> f64 {
        if (0.0..=self.duration).contains(&seconds) {
            seconds
        } else {
            seconds.rem_euclid(self.duration.max(1e-9))
        }
    }

    pub(super) fn apply(&self, poses: &mut [Pose], seconds: f64) {
        for channel in &self.channels {
            let (pose, value) = (&mut poses[channel.node], channel.sample(self.wrap(seconds)));
            match channel.property {
                Property::Translation => pose.translation = DVec3::from_slice(&value),
                Property::Rotation => pose.rotation = DQuat::from_slice(&value),
                Property::Scale => pose.scale = DVec3::from_slice(&value),
                Property::Weights => pose.weights = value.iter().map(|&weight| weight as f32).collect(),
            }
        }
    }
}
