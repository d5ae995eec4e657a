//! Morph targets and skinning.

use glam::{Affine3A, Mat3A, Vec3, Vec3A};
use rayon::prelude::*;

/// Four joints that pull on a vertex, and how hard.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Influence {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

/// What is added to each vertex at full weight. Either list may be empty.
#[derive(Clone, Debug)]
pub(crate) struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}

/// A mesh's vertices at rest, and what moves them.
#[derive(Clone, Debug)]
pub(crate) struct Deformer {
    pub positions: Vec<Vec3>,
    /// May be empty.
    pub normals: Vec<Vec3>,
    /// Lists with an entry for each vertex.
    pub influences: Vec<Vec<Influence>>,
    pub targets: Vec<MorphTarget>,
}

impl Deformer {
    /// Positions, and normals that are zero where the mesh has none.
    pub fn deform(&self, morph_weights: &[f32], joints: &[Affine3A]) -> (Vec<Vec3>, Vec<Vec3>) {
        let active: Vec<_> =
            self.targets.iter().zip(morph_weights).filter(|(_, weight)| **weight != 0.0).collect();
        let vertex = |vertex: usize| {
            let at = |list: &[Vec3]| list.get(vertex).copied().unwrap_or_default();
            let (mut position, mut normal) = (self.positions[vertex], at(&self.normals));
            for &(target, &weight) in &active {
                position += at(&target.positions) * weight;
                normal += at(&target.normals) * weight;
            }
            if let Some(skin) = self.skin_at(vertex, joints) {
                (position, normal) = (skin.transform_point3(position), skin.transform_vector3(normal));
            }
            (if position.is_finite() { position } else { self.positions[vertex] }, normal.normalize_or_zero())
        };
        (0..self.positions.len()).into_par_iter().with_min_len(2048).map(vertex).unzip()
    }

    /// The weighted mean of the joints' matrices: linear blend skinning.
    fn skin_at(&self, vertex: usize, joints: &[Affine3A]) -> Option<Affine3A> {
        let (mut matrix3, mut translation, mut total) = (Mat3A::ZERO, Vec3A::ZERO, 0.0);
        for influence in self.influences.iter().filter_map(|list| list.get(vertex)) {
            for (joint, weight) in influence.joints.into_iter().zip(influence.weights) {
                if let Some(joint) = joints.get(usize::from(joint)) {
                    matrix3 += joint.matrix3 * weight;
                    translation += joint.translation * weight;
                    total += weight;
                }
            }
        }
        let blended =
            (total > 0.0).then(|| Affine3A { matrix3: matrix3 / total, translation: translation / total });
        blended.or(joints.first().copied())
    }
}
