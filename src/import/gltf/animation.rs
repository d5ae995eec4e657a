//! Reads glTF's animations and skins.

use glam::{DAffine3, DMat4};

use super::buffers::Buffers;
use super::{item, schema};
use crate::import::loader::Loader;
use crate::printable::printable;
use crate::scene::animation::{Channel, Clip, Interpolation, Joint, Property};

/// Reads the animations. An invalid channel is skipped with a warning.
pub(super) fn clips(loader: &mut Loader, buffers: &Buffers) -> Vec<Clip> {
    let clip = |(index, animation): (usize, &schema::Animation)| {
        let mut channels = Vec::new();
        for json in &animation.channels {
            match channel(buffers, animation, json) {
                Ok(channel) => channels.extend(channel),
                Err(cause) => {
                    loader.warn(None, &format!("a channel of animation {index} is skipped: {cause}"))
                }
            }
        }
        let name = animation.name.as_deref().filter(|name| !name.is_empty());
        Clip::new(name.map_or_else(|| format!("clip {}", index + 1), printable), channels)
    };
    buffers.document.animations.iter().enumerate().map(clip).collect()
}

/// Reads one channel. Returns `None` if it animates something that rastty does not support.
fn channel(
    buffers: &Buffers,
    animation: &schema::Animation,
    channel: &schema::Channel,
) -> Result<Option<Channel>, String> {
    let sampler = item(&animation.samplers, channel.sampler, "sampler")?;
    let Some(node) = channel.target.node else { return Ok(None) };
    item(&buffers.document.nodes, node, "node")?;
    let (property, values) = match channel.target.path.as_str() {
        "translation" => {
            (Property::Translation, buffers.all(sampler.output, |v: [f64; 3]| v)?.into_flattened())
        }
        "scale" => (Property::Scale, buffers.all(sampler.output, |v: [f64; 3]| v)?.into_flattened()),
        "rotation" => (Property::Rotation, buffers.all(sampler.output, |v: [f64; 4]| v)?.into_flattened()),
        "weights" => (Property::Weights, buffers.all(sampler.output, |[weight]| weight)?),
        _ => return Ok(None),
    };
    let interpolation = match sampler.interpolation.as_str() {
        "STEP" => Interpolation::Step,
        "CUBICSPLINE" => Interpolation::Cubic,
        _ => Interpolation::Linear,
    };
    let times = buffers.all(sampler.input, |[time]| time)?;
    Channel::new(node, property, interpolation, times, values).map(Some)
}

/// Reads a skin's joints. A missing inverse bind matrix is the identity.
pub(super) fn joints(buffers: &Buffers, skin: usize) -> Result<Vec<Joint>, String> {
    let skin = item(&buffers.document.skins, skin, "skin")?;
    let matrix = |numbers: [f64; 16]| DAffine3::from_mat4(DMat4::from_cols_array(&numbers));
    let matrices =
        skin.inverse_bind_matrices.map_or(Ok(Vec::new()), |accessor| buffers.all(accessor, matrix))?;
    buffers.charge(12 * skin.joints.len())?;
    let joint = |(index, &node): (usize, &usize)| {
        item(&buffers.document.nodes, node, "node")?;
        Ok(Joint { node, inverse_bind_matrix: matrices.get(index).copied().unwrap_or_default() })
    };
    skin.joints.iter().enumerate().map(joint).collect()
}
