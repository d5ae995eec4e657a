//! Deforms a mesh with morph targets and then with a skin.
//!
//! A morph target (blend shape) stores an offset dᵢ for each vertex, which is added with a weight
//! mᵢ. Linear blend skinning then transforms the vertex by a weighted mean of joint matrices:
//!
//! ```text
//! p′ = (Σ wⱼ Wⱼ Bⱼ⁻¹ / Σ wⱼ) (p + Σ mᵢ dᵢ)
//! ```
//!
//! Here wⱼ is the vertex's weight for joint j, Wⱼ is the joint's current world matrix, and Bⱼ⁻¹ is
//! its inverse bind matrix. The method is usually credited to Magnenat-Thalmann, Laperrière and
//! Thalmann, "Joint-dependent local deformations for hand animation and object grasping", 1988.

use glam::{Affine3A, Mat3A, Vec3, Vec3A};
use rayon::prelude::*;

/// Four joints that move a vertex, and the weight of each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Influence {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

/// The offsets that are added to the vertices when the target's weight is 1. Either list may be
/// empty.
#[derive(Clone, Debug)]
pub(crate) struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}

/// A mesh's vertices in the rest pose, with the skin weights and morph targets that move them.
#[derive(Clone, Debug)]
pub(crate) struct Deformer {
    pub positions: Vec<Vec3>,
    /// Empty if the mesh has no normals of its own.
    pub normals: Vec<Vec3>,
    /// `influences[set][vertex]`. A vertex with more than four joints uses several sets.
    pub influences: Vec<Vec<Influence>>,
    pub targets: Vec<MorphTarget>,
}

impl Deformer {
    /// Returns the deformed positions and normals. A normal is zero if the mesh has none.
    pub fn deform(&self, morph_weights: &[f32], joints: &[Affine3A]) -> (Vec<Vec3>, Vec<Vec3>) {
        let active: Vec<_> =
            self.targets.iter().zip(morph_weights).filter(|(_, weight)| **weight != 0.0).collect();
        let vertex = |vertex: usize| {
            let at = |list: &[Vec3]| list.get(vertex).copied().unwrap_or_default();
            let mut position = self.positions[vertex];
            let mut normal = at(&self.normals);
            for &(target, &weight) in &active {
                position += at(&target.positions) * weight;
                normal += at(&target.normals) * weight;
            }
            if let Some(skin) = self.skin_matrix(vertex, joints) {
                position = skin.transform_point3(position);
                normal = skin.transform_vector3(normal);
            }
            if !position.is_finite() {
                position = self.positions[vertex];
            }
            (position, normal.normalize_or_zero())
        };
        (0..self.positions.len()).into_par_iter().with_min_len(2048).map(vertex).unzip()
    }

    /// The weighted mean of a vertex's joint matrices. A vertex without weights follows the first
    /// joint.
    fn skin_matrix(&self, vertex: usize, joints: &[Affine3A]) -> Option<Affine3A> {
        let mut matrix3 = Mat3A::ZERO;
        let mut translation = Vec3A::ZERO;
        let mut total_weight = 0.0;
        for influence in self.influences.iter().filter_map(|list| list.get(vertex)) {
            for (joint, weight) in influence.joints.into_iter().zip(influence.weights) {
                if let Some(joint) = joints.get(usize::from(joint)) {
                    matrix3 += joint.matrix3 * weight;
                    translation += joint.translation * weight;
                    total_weight += weight;
                }
            }
        }
        if total_weight > 0.0 {
            Some(Affine3A { matrix3: matrix3 / total_weight, translation: translation / total_weight })
        } else {
            joints.first().copied()
        }
    }
}
