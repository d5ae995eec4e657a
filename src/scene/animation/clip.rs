//! Animation clips: values at keyframes, and the interpolation between them.
//!
//! Let a and b be the values at the keyframes before and after the current time, Δ the time between
//! them, and t the fraction of Δ that has passed. The glTF 2.0 specification defines
//!
//! ```text
//! step     a
//! linear   (1 − t) a + t b
//! slerp    (sin((1 − t) θ) a + sin(t θ) b) / sin θ,  where cos θ = a · b
//! cubic    (1 − h) a + h b + Δ t (1 − t)² a′ + Δ t² (t − 1) b′,  where h = 3t² − 2t³
//! ```
//!
//! Spherical linear interpolation (slerp) replaces linear interpolation for rotations, because it
//! turns at a constant speed (Shoemake, "Animating rotation with quaternion curves", 1985). In the
//! cubic Hermite spline, a′ is the out-tangent of a and b′ is the in-tangent of b.

use glam::{DQuat, DVec3, DVec4};

use super::Pose;

/// The part of a node's pose that a channel animates.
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
    /// A cubic Hermite spline. Each keyframe stores an in-tangent, a value and an out-tangent.
    Cubic,
}

/// The keyframes of one property of one node.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: Vec<f64>,
    values: Vec<f64>,
    /// How many numbers make up one value, such as 4 for a quaternion.
    components: usize,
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
        let components = match property {
            Property::Translation | Property::Scale => 3,
            Property::Rotation => 4,
            Property::Weights => values.len() / count.max(1),
        };
        if count == 0 || values.len() < count * components {
            return Err("a channel has no keyframes, or fewer values than keyframe times".to_owned());
        }
        if !times.iter().chain(&values).all(|number| number.is_finite()) || !times.is_sorted() {
            return Err(
                "a channel has keyframe times out of order, or a number that is not finite".to_owned()
            );
        }
        Ok(Self { node, property, interpolation, times, values, components })
    }

    /// The value at a time. Before the first keyframe and after the last, the value is constant.
    fn sample(&self, seconds: f64) -> Vec<f64> {
        let next_keyframe = self.times.partition_point(|&time| time <= seconds);
        let from = next_keyframe.saturating_sub(1);
        let to = next_keyframe.min(self.times.len() - 1);
        let span = self.times[to] - self.times[from];
        let t = if span > 0.0 { (seconds - self.times[from]) / span } else { 0.0 };
        let value = |index: usize| &self.values[index * self.components..][..self.components];
        let weighted_sum = |terms: &[(usize, f64)]| -> Vec<f64> {
            (0..self.components)
                .map(|k| terms.iter().map(|&(index, weight)| value(index)[k] * weight).sum())
                .collect()
        };
        match self.interpolation {
            Interpolation::Step => value(from).to_vec(),
            Interpolation::Linear if self.property == Property::Rotation => {
                // Slerp. The quaternions q and −q are the same rotation, so giving the second term
                // the sign of the cosine selects the shorter arc.
                let cosine = DVec4::from_slice(value(from)).dot(DVec4::from_slice(value(to)));
                let angle = libm::acos(cosine.abs().min(1.0)).max(1e-9);
                let weight = |t: f64| libm::sin(angle * t) / libm::sin(angle);
                weighted_sum(&[(from, weight(1.0 - t)), (to, weight(t).copysign(cosine))])
            }
            Interpolation::Linear => weighted_sum(&[(from, 1.0 - t), (to, t)]),
            Interpolation::Cubic => {
                let h = t * t * (3.0 - 2.0 * t);
                let out_tangent_weight = span * t * (1.0 - t) * (1.0 - t);
                let in_tangent_weight = span * t * t * (t - 1.0);
                weighted_sum(&[
                    (3 * from + 1, 1.0 - h),
                    (3 * from + 2, out_tangent_weight),
                    (3 * to, in_tangent_weight),
                    (3 * to + 1, h),
                ])
            }
        }
    }
}

/// An animation clip: one animation of a scene, such as a walk cycle.
///
/// [`Scene::clips`](crate::Scene::clips) lists them, and [`Scene::animate`](crate::Scene::animate)
/// plays one.
#[doc(alias = "animation")]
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

    /// The clip's name. Control characters are escaped, so it is safe to print.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The clip's length in seconds. After this time, the clip starts again.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// Converts a playing time into a time within the clip, which loops.
    pub(crate) fn wrap(&self, seconds: f64) -> f64 {
        if (0.0..=self.duration).contains(&seconds) {
            seconds
        } else {
            seconds.rem_euclid(self.duration.max(1e-9))
        }
    }

    /// Sets each property that the clip animates to its value at a time.
    pub(super) fn apply(&self, poses: &mut [Pose], seconds: f64) {
        for channel in &self.channels {
            let pose = &mut poses[channel.node];
            let value = channel.sample(self.wrap(seconds));
            match channel.property {
                Property::Translation => pose.translation = DVec3::from_slice(&value),
                Property::Rotation => pose.rotation = DQuat::from_slice(&value),
                Property::Scale => pose.scale = DVec3::from_slice(&value),
                Property::Weights => pose.weights = value.iter().map(|&weight| weight as f32).collect(),
            }
        }
    }
}
