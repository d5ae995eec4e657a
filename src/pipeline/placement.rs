//! An instance as one view sees it: its matrices, and which side of it is culled.

use glam::{DAffine3, DMat4, Mat3A, Mat4, Vec4};

use super::view::{View, distances};
use super::{Cull, Draw, Settings};
use crate::scene::{Alpha, Instance, Scene};

/// The side of its triangles that an instance leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CulledSide {
    Back,
    Front,
    Neither,
}

/// An instance as one view sees it.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub model_to_view: Mat4,
    pub model_to_clip: Mat4,
    /// Normals need the inverse transpose to stay at right angles to a stretched surface.
    pub normal_to_view: Mat3A,
    /// The eye in model space. An orthographic eye is infinitely far away: a direction, w = 0.
    pub eye: Vec4,
    /// A mirror turns counter-clockwise into clockwise.
    pub is_mirrored: bool,
    pub culled_side: CulledSide,
    /// Some of its materials may not be opaque.
    pub has_alpha: bool,
    /// How far rounding can move a vertex, in model space. Boxes grow by it before they are culled.
    pub slack: f32,
}

impl Placement {
    /// Fills `placements` with one for each instance.
    pub fn place_all(placements: &mut Vec<Self>, scene: &Scene, view: &View, settings: &Settings) {
        placements.clear();
        placements.extend(scene.instances.iter().map(|instance| Self::new(scene, instance, view, settings)));
    }

    fn new(scene: &Scene, instance: &Instance, view: &View, settings: &Settings) -> Self {
        let materials = || scene.materials.iter().skip(instance.first_material).take(instance.mesh.materials);
        let has_alpha = settings.alpha.is_some_and(|alpha| alpha != Alpha::Opaque)
            || materials().any(|material| material.alpha != Alpha::Opaque);
        let to_view = view.world_to_view * instance.transform;
        let linear = to_view.matrix3;
        let determinant = linear.determinant();
        let is_invertible = determinant.is_normal();
        let to_model = if is_invertible { to_view.inverse() } else { DAffine3::IDENTITY };
        let normals = to_model.matrix3.transpose();
        let largest = normals.to_cols_array().iter().fold(0.0, |most, c| c.abs().max(most));

        // A closed mesh hides its own backs, unless the near plane cuts it open or it is drawn
        // see-through.
        let hides_its_backs = instance.mesh.enclosure.outward
            && !has_alpha
            && !materials().any(|material| material.is_double_sided)
            && distances(instance, view.world_to_view)[0] >= view.near
            && !matches!(settings.draw, Draw::Wire | Draw::Points);
        let culled_side = match settings.cull {
            Cull::Auto if hides_its_backs && is_invertible => CulledSide::Back,
            Cull::Back => CulledSide::Back,
            Cull::Front => CulledSide::Front,
            Cull::Auto | Cull::None => CulledSide::Neither,
        };

        let bounds = instance.mesh.bvh.bounds();
        let magnitude = bounds.min.abs().max(bounds.max.abs()).max_element();
        Self {
            model_to_view: DMat4::from(to_view).as_mat4(),
            model_to_clip: (view.projection * DMat4::from(to_view)).as_mat4(),
            normal_to_view: (normals / largest).as_mat3().into(),
            eye: match (is_invertible, view.is_perspective) {
                // No cone test passes against NaN, so a flattened mesh is culled triangle by triangle.
                (false, _) => Vec4::NAN,
                (true, true) => to_model.translation.as_vec3().extend(1.0),
                (true, false) => to_model.matrix3.z_axis.normalize().as_vec3().extend(0.0),
            },
            is_mirrored: determinant < 0.0,
            culled_side,
            has_alpha,
            slack: (magnitude + to_model.translation.length() as f32) * 8.0 * f32::EPSILON,
        }
    }

    /// Whether a triangle that appears counter-clockwise, or not, shows its front.
    #[inline]
    pub fn is_front(&self, counter_clockwise: bool) -> bool {
        counter_clockwise != self.is_mirrored
    }

    #[inline]
    pub fn culls(&self, counter_clockwise: bool) -> bool {
        match self.culled_side {
            CulledSide::Back => !self.is_front(counter_clockwise),
            CulledSide::Front => self.is_front(counter_clockwise),
            CulledSide::Neither => false,
        }
    }
}
