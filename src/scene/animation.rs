//! Animation: clips move a tree of nodes, and the nodes move and deform the instances.

mod clip;
mod deformer;

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, DVec4};

pub use clip::Clip;
pub(crate) use clip::{Channel, Interpolation, Property};
pub(crate) use deformer::{Deformer, Influence, MorphTarget};

use super::Instance;

/// What clips can change of a node.
#[derive(Clone, Debug)]
pub(crate) struct Pose {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    /// Of the morph targets.
    pub weights: Vec<f32>,
}

impl Pose {
    pub fn transform(&self) -> DAffine3 {
        let rotation = DQuat::from_vec4(DVec4::from(self.rotation).normalize_or(DVec4::W));
        DAffine3::from_scale_rotation_translation(self.scale, rotation, self.translation)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub parent: Option<usize>,
    /// Stands in for the pose, in a node that is not animated.
    pub matrix: Option<DAffine3>,
    pub rest: Pose,
}

/// A node that moves part of a skin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Joint {
    pub node: usize,
    /// From the mesh, as it was bound, to the joint.
    pub from_mesh: DAffine3,
}

/// How one instance follows the nodes.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    pub node: usize,
    /// From the mesh to the node.
    pub placement: DAffine3,
    pub deformer: Option<Arc<Deformer>>,
    pub joints: Arc<[Joint]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Animation {
    pub nodes: Vec<Node>,
    /// Indices of nodes, with parents before their children.
    pub order: Vec<usize>,
    /// For the scene's first instances, in their order.
    pub attachments: Vec<Attachment>,
    pub clips: Vec<Clip>,
}

impl Animation {
    /// Puts `instances` where a clip has them at a time, or at rest.
    pub fn apply(&self, instances: &mut [Instance], moment: Option<(&Clip, f64)>) {
        let mut poses: Vec<Pose> = self.nodes.iter().map(|node| node.rest.clone()).collect();
        if let Some((clip, seconds)) = moment {
            clip.apply(&mut poses, seconds);
        }
        let mut worlds = vec![DAffine3::IDENTITY; poses.len()];
        for &index in &self.order {
            let node = &self.nodes[index];
            let local = node.matrix.unwrap_or_else(|| poses[index].transform());
            worlds[index] = node.parent.map_or(local, |parent| worlds[parent] * local);
        }

        for (instance, attachment) in instances.iter_mut().zip(&self.attachments) {
            instance.transform = worlds[attachment.node] * attachment.placement;
            let Some(deformer) = &attachment.deformer else { continue };
            // Joints place a skin in the world, whatever its own node says. Measuring from the
            // first of them keeps the detail of a figure that stands far from the origin.
            let joints = if deformer.influences.is_empty() { &[] } else { &attachment.joints[..] };
            let origin = joints.first().map(|joint| worlds[joint.node].translation);
            let to_origin = DAffine3::from_translation(-origin.unwrap_or_default());
            let skin: Vec<_> = joints
                .iter()
                .map(|joint| (to_origin * worlds[joint.node] * joint.from_mesh).as_affine3a())
                .collect();
            instance.transform = origin.map_or(instance.transform, DAffine3::from_translation);
            let (positions, normals) = deformer.deform(&poses[attachment.node].weights, &skin);
            Arc::make_mut(&mut instance.mesh).deform(&positions, &normals);
        }
    }
}
