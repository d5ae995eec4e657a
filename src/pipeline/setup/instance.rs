//! An instance as the camera sees it: its matrices, and which side of its triangles is culled.

use glam::{DAffine3, DMat4, Mat3A, Mat4, Vec3, Vec4};

use super::view::distance_range;
use super::{DrawList, ProgramFlags, View};
use crate::pipeline::base::{Cull, Draw, Settings};
use crate::scene::{Alpha, Instance, Material};

/// The side of its triangles that an instance does not draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CulledSide {
    Back,
    Front,
    Neither,
}

#[derive(Clone, Debug)]
pub(crate) struct InstanceView {
    pub model_to_view: Mat4,
    pub model_to_clip: Mat4,
    /// The normal matrix. Normals need the inverse transpose of `model_to_view` to stay at right
    /// angles to a surface that has been stretched.
    pub normal_to_view: Mat3A,
    /// The eye in model space. An orthographic eye is infinitely far away, so it has w = 0.
    pub eye: Vec4,
    /// Whether the transform mirrors the mesh, which turns counter-clockwise into clockwise.
    pub is_mirrored: bool,
    pub culled_side: CulledSide,
    /// Whether back faces are also culled on those of its triangles whose material is single-sided.
    pub culls_by_material: bool,
    /// Whether any of its materials may be other than opaque.
    pub has_alpha: bool,
    /// How far rounding can move a vertex, in model space. Boxes grow by this before they are culled.
    pub rounding_margin: f32,
    /// The section plane in model space. It is positive on the side that is kept.
    pub section: Option<Vec4>,
}

impl InstanceView {
    /// Replaces the contents of `views` with one entry for each instance. `flags` describe the user's
    /// program, which draws everything but the gizmos.
    pub fn compute_all(
        views: &mut Vec<Self>,
        draw_list: DrawList,
        view: &View,
        settings: &Settings,
        flags: ProgramFlags,
    ) {
        views.clear();
        views.extend(draw_list.instances().map(|instance| Self::new(draw_list, instance, view, settings)));
        let section = settings.section.map(|section| section.plane(draw_list.scene.loose_bounds()));
        for (instance, placed) in views.iter_mut().zip(&draw_list.scene.instances) {
            // A plane moves from world space to model space by the transpose of the model matrix.
            instance.section =
                section.map(|plane| (DMat4::from(placed.transform).transpose() * plane).as_vec4());
            // A section or a shader may open up a closed mesh, and its back faces would then be missed.
            let may_be_open = section.is_some() || flags.ignores_bounds || flags.needs_late_depth_test;
            if settings.cull == Cull::Auto && may_be_open {
                instance.culled_side = CulledSide::Neither;
            }
            if flags.is_in_clip_space {
                instance.model_to_clip = view.gl_clip_to_clip().as_mat4();
            }
        }
    }

    fn new(draw_list: DrawList, instance: &Instance, view: &View, settings: &Settings) -> Self {
        let has_alpha = settings.alpha.is_some_and(|alpha| alpha != Alpha::Opaque)
            || draw_list.materials_of(instance).any(|material| material.alpha != Alpha::Opaque);
        let to_view = view.world_to_view * instance.transform;
        let determinant = to_view.matrix3.determinant();
        let is_invertible = determinant.is_normal();
        let to_model = if is_invertible { to_view.inverse() } else { DAffine3::IDENTITY };
        // Normals are normalised later, so their matrix may be scaled to suit `f32`.
        let normal_matrix = to_model.matrix3.transpose();
        let largest = normal_matrix.to_cols_array().iter().fold(0.0, |max, entry| entry.abs().max(max));

        // A closed mesh hides its own back faces, unless the near plane cuts it open or one can see
        // through it.
        let hides_back_faces = instance.mesh.enclosure.faces_outward
            && !has_alpha
            && !draw_list.materials_of(instance).any(|material| material.is_double_sided)
            && distance_range(instance, view.world_to_view)[0] >= view.near
            && !matches!(settings.draw, Draw::Wire | Draw::Points);
        // The author of a single-sided material wants its back faces gone, even where that leaves a hole.
        // It is how a room shows its contents from outside.
        let respects_materials = settings.cull == Cull::Auto
            && settings.section.is_none()
            && !matches!(settings.draw, Draw::Wire | Draw::Points);
        let single_sided = draw_list.materials_of(instance).filter(|material| material.hides_back()).count();
        let is_all_single_sided = respects_materials && single_sided == instance.mesh.materials;
        let culled_side = match settings.cull {
            Cull::Auto if (hides_back_faces || is_all_single_sided) && is_invertible => CulledSide::Back,
            Cull::Back => CulledSide::Back,
            Cull::Front => CulledSide::Front,
            Cull::Auto | Cull::None => CulledSide::Neither,
        };

        let eye = if !is_invertible {
            // No normal cone passes its test against NaN, so a flattened mesh is culled triangle by
            // triangle.
            Vec4::NAN
        } else if view.is_perspective {
            to_model.translation.as_vec3().extend(1.0)
        } else {
            to_model.matrix3.z_axis.normalize().as_vec3().extend(0.0)
        };

        let bounds = instance.mesh.bvh.bounds();
        let magnitude = bounds.min.abs().max(bounds.max.abs()).max_element();
        Self {
            model_to_view: DMat4::from(to_view).as_mat4(),
            model_to_clip: (view.projection * DMat4::from(to_view)).as_mat4(),
            normal_to_view: (normal_matrix / largest).as_mat3().into(),
            eye,
            is_mirrored: determinant < 0.0,
            culled_side,
            culls_by_material: respects_materials && single_sided > 0,
            has_alpha,
            rounding_margin: (magnitude + to_model.translation.length() as f32) * 8.0 * f32::EPSILON,
            section: None,
        }
    }

    /// How far a point of the model lies on the side of the section plane that is kept. Without a
    /// section, every point is kept.
    #[inline]
    pub fn section_distance(&self, position: Vec3) -> f32 {
        self.section.map_or(0.0, |plane| plane.truncate().dot(position) + plane.w)
    }

    /// Whether a triangle with this winding on the screen shows its front.
    #[inline]
    pub fn is_front(&self, counter_clockwise: bool) -> bool {
        counter_clockwise != self.is_mirrored
    }

    /// Whether a triangle is culled for its material, although [`Self::culls`] has let it through.
    #[inline]
    pub fn culls_for(&self, material: &Material, counter_clockwise: bool) -> bool {
        self.culls_by_material && material.hides_back() && !self.is_front(counter_clockwise)
    }

    /// Whether a triangle with this winding on the screen is culled.
    #[inline]
    pub fn culls(&self, counter_clockwise: bool) -> bool {
        match self.culled_side {
            CulledSide::Back => !self.is_front(counter_clockwise),
            CulledSide::Front => self.is_front(counter_clockwise),
            CulledSide::Neither => false,
        }
    }
}

impl Material {
    fn hides_back(&self) -> bool {
        self.is_single_sided && !self.is_double_sided
    }
}
