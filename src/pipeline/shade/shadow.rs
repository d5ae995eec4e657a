//! Shadow mapping (Williams, "Casting curved shadows on curved surfaces", 1978).
//!
//! The shadow map is the depth buffer of the scene as the main light sees it. A point is in shadow if
//! the light sees something nearer in that direction. The map is drawn by the same stages as the
//! picture itself, from culling to the depth test.

use glam::{DMat4, DVec2, Mat4, Vec2, Vec3, Vec3A, Vec4Swizzles};

use super::lights::{MAIN_DISTANCE, direction_in_world};
use crate::pipeline::base::{SampleGrid, Stats};
use crate::pipeline::setup::{Context, DrawList, InstanceView, ProgramFlags, View};
use crate::pipeline::visibility::VisibilityBuffer;
use crate::scene::{Camera, LightKind, Projection};

#[derive(Default)]
pub(super) struct ShadowMap {
    buffer: VisibilityBuffer,
    instance_views: Vec<InstanceView>,
    /// The map's width and height in texels.
    side: usize,
    /// From the camera's view space to the light's clip space.
    view_to_light: Mat4,
    /// The width of a texel, in view space.
    texel_size: f32,
}

impl ShadowMap {
    /// Draws the scene from the main light of the frame that `context` describes.
    pub fn render(&mut self, context: Context) {
        let view = context.view;
        // Gizmos receive shadows, but cast none.
        let draw_list = DrawList::without_gizmos(context.draw_list.scene);
        let settings = context.settings.for_shadow_map();
        self.side = (view.grid.height / view.grid.scale * 4).clamp(256, 2048);
        let grid = SampleGrid::new(self.side, self.side, 1);
        let light_view = View::new(draw_list, &light_camera(context), &settings, grid, 1.0, DVec2::ZERO);
        let flags = ProgramFlags::default();
        InstanceView::compute_all(&mut self.instance_views, draw_list, &light_view, &settings, flags);
        let light_context = Context {
            draw_list,
            settings: &settings,
            view: &light_view,
            instance_views: &self.instance_views,
            observer: None,
            program: None,
            simd_level: context.simd_level,
        };
        self.buffer.render(light_context, &mut Stats::default());

        let view_to_world = DMat4::from(view.world_to_view.inverse());
        self.view_to_light = (light_view.unjittered_world_to_clip * view_to_world).as_mat4();
        self.texel_size = (2.0 * view.scene_radius / view.unit) as f32 / self.side as f32;
    }

    /// The share of the main light that reaches a point. Both arguments are in view space.
    pub fn visibility(&self, position: Vec3A, normal: Vec3A) -> f32 {
        // A surface would shadow itself wherever it dips below the depth at the centre of its texel,
        // which is known as shadow acne. Testing a point a little above the surface avoids that.
        let unit_normal = normal.as_dvec3().normalize_or_zero().as_vec3();
        let lifted = Vec3::from(position) + unit_normal * self.texel_size * 2.5;
        let clip = self.view_to_light * lifted.extend(1.0);
        let ndc = clip.xyz() / clip.w;
        let is_on_map = clip.w > 0.0 && ndc.truncate().abs().max_element() < 1.0;
        if !is_on_map {
            return 1.0;
        }

        // Percentage-closer filtering: depths cannot be averaged, but the outcomes of nine depth tests
        // can, and that softens the shadow's edge.
        let on_map = (ndc.truncate() * Vec2::new(0.5, -0.5) + 0.5) * self.side as f32;
        let mut lit = 0.0;
        for (row, row_weight) in self.taps(on_map.y) {
            for (column, column_weight) in self.taps(on_map.x) {
                let is_lit = ndc.z <= self.buffer.depths[row * self.side + column];
                lit += if is_lit { row_weight * column_weight } else { 0.0 };
            }
        }
        lit / 4.0
    }

    /// The three texels around a coordinate, with weights that add up to 2.
    fn taps(&self, coordinate: f32) -> [(usize, f32); 3] {
        let texel = coordinate as usize;
        let fraction = coordinate - texel as f32;
        [(texel.saturating_sub(1), 1.0 - fraction), (texel, 1.0), (texel + 1, fraction)]
            .map(|(index, weight)| (index.min(self.side - 1), weight))
    }
}

/// A camera at the main light whose view just holds the scene's bounding sphere.
fn light_camera(context: Context) -> Camera {
    let Context { view, settings, .. } = context;
    let eye =
        view.scene_center + direction_in_world(settings.light, view) * view.scene_radius * MAIN_DISTANCE;
    let projection = match settings.light_kind {
        LightKind::Directional => Projection::Orthographic { height: 2.0 * view.scene_radius },
        _ => Projection::Perspective { fov: 2.0 * libm::asin(MAIN_DISTANCE.recip()).to_degrees() },
    };
    Camera { projection, up: context.draw_list.scene.up, ..Camera::looking_at(eye, view.scene_center) }
}
