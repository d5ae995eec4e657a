//! Animation: clips move a hierarchy of nodes, and the nodes move and deform the instances.
//!
//! The design follows the glTF 2.0 specification. Posing a scene takes three steps:
//!
//! 1. Interpolate the clip's keyframes to get each node's translation, rotation and scale
//!    (`clip.rs`).
//! 2. Go down the hierarchy and compute world = parent's world · local for each node.
//! 3. Give each instance its node's matrix, and apply its morph targets and skin (`deformer.rs`).

#[cfg_attr(not(feature = "formats"), expect(dead_code, reason = "only glTF files have clips"))]
mod clip;
mod deformer;

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, DVec4};

pub use clip::Clip;
pub(crate) use deformer::Deformer;
#[cfg(feature = "formats")]
pub(crate) use {
    clip::{Channel, Interpolation, Property},
    deformer::{Influence, MorphTarget},
};

use super::Instance;

/// The properties of a node that a clip can animate. They are relative to the node's parent.
#[derive(Clone, Debug)]
pub(crate) struct Pose {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    /// The weight of each morph target.
    pub weights: Vec<f32>,
}

impl Pose {
    /// The matrix T · R · S, which scales first, then rotates, then translates.
    pub fn transform(&self) -> DAffine3 {
        let rotation = DQuat::from_vec4(DVec4::from(self.rotation).normalize_or(DVec4::W));
        DAffine3::from_scale_rotation_translation(self.scale, rotation, self.translation)
    }
}

/// A node in the hierarchy of transforms (the scene graph).
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub parent: Option<usize>,
    /// A fixed local matrix. If there is one, it is used instead of the pose.
    pub matrix: Option<DAffine3>,
    /// The pose that the node has when no clip animates it.
    pub rest: Pose,
}

/// A node that moves part of a skin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Joint {
    pub node: usize,
    /// Transforms the mesh in its bind pose into the joint's coordinates.
    pub inverse_bind_matrix: DAffine3,
}

/// Ties one instance to the nodes that move it.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    pub node: usize,
    /// Transforms the mesh's coordinates into the node's.
    pub placement: DAffine3,
    pub deformer: Option<Arc<Deformer>>,
    pub joints: Arc<[Joint]>,
}

/// A scene's node hierarchy and the clips that animate it.
#[derive(Clone, Debug)]
pub(crate) struct Animation {
    pub nodes: Vec<Node>,
    /// The indices of the nodes, ordered so that each parent comes before its children.
    pub order: Vec<usize>,
    /// Attachment `i` belongs to the scene's instance `i`. Instances added later have none.
    pub attachments: Vec<Attachment>,
    pub clips: Vec<Clip>,
}

impl Animation {
    /// Poses `instances` according to a clip and a time in seconds. `None` gives the rest pose.
    pub fn apply(&self, instances: &mut [Instance], clip_and_time: Option<(&Clip, f64)>) {
        let mut poses: Vec<Pose> = self.nodes.iter().map(|node| node.rest.clone()).collect();
        if let Some((clip, seconds)) = clip_and_time {
            clip.apply(&mut poses, seconds);
        }
        let mut world_matrices = vec![DAffine3::IDENTITY; poses.len()];
        for &index in &self.order {
            let node = &self.nodes[index];
            let local = node.matrix.unwrap_or_else(|| poses[index].transform());
            world_matrices[index] = node.parent.map_or(local, |parent| world_matrices[parent] * local);
        }

        for (instance, attachment) in instances.iter_mut().zip(&self.attachments) {
            instance.transform = world_matrices[attachment.node] * attachment.placement;
            let Some(deformer) = &attachment.deformer else { continue };
            // The joints alone place a skinned mesh, and its own node's transform is ignored.
            // Skinning is done in single precision relative to the first joint, so that a figure
            // far from the origin keeps its detail.
            let joints = if deformer.influences.is_empty() { &[] } else { &attachment.joints[..] };
            let origin = joints.first().map(|joint| world_matrices[joint.node].translation);
            let to_origin = DAffine3::from_translation(-origin.unwrap_or_default());
            let joint_matrices: Vec<_> = joints
                .iter()
                .map(|joint| {
                    (to_origin * world_matrices[joint.node] * joint.inverse_bind_matrix).as_affine3a()
                })
                .collect();
            if let Some(origin) = origin {
                instance.transform = DAffine3::from_translation(origin);
            }
            let (positions, normals) = deformer.deform(&poses[attachment.node].weights, &joint_matrices);
            Arc::make_mut(&mut instance.mesh).deform(&positions, &normals);
        }
    }
}
