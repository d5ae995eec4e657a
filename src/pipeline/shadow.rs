//! The shadow map: the z-buffer as the main light sees it (Williams, "Casting curved shadows on
//! curved surfaces", 1978).
//!
//! A point is in shadow if the light sees something nearer in its direction. The map is drawn by
//! the same cull, clip and fill as the picture.

use glam::{DMat4, Mat4, Vec2, Vec3, Vec3A, Vec4Swizzles};

use super::lamps::MAIN_DISTANCE;
use super::view::{Context, Grid, Placement, View};
use super::visibility::Visibility;
use super::{Cull, Settings, Stats};
use crate::scene::{Camera, LightKind, Projection, Scene};

#[derive(Default)]
pub(crate) struct ShadowMap {
    surfaces: Visibility,
    placements: Vec<Placement>,
    side: usize,
    view_to_light: Mat4,
    /// The width of a texel, in view space.
    texel: f32,
}

impl ShadowMap {
    /// Draws `casters` from the main light of the frame that `context` describes.
    pub fn draw(&mut self, context: Context, casters: &Scene) {
        let Context { view, settings, .. } = context;
        let (center, radius) = (view.scene_center, view.scene_radius);
        let eye = center + view.towards_light(settings.light) * radius * MAIN_DISTANCE;
        let projection = match settings.light_kind {
            LightKind::Directional => Projection::Orthographic { height: 2.0 * radius },
            _ => Projection::Perspective { fov: 2.0 * libm::asin(MAIN_DISTANCE.recip()).to_degrees() },
        };
        let camera = Camera { projection, up: casters.up, ..Camera::looking_at(eye, center) };

        self.side = (view.grid.height / view.grid.scale * 4).clamp(256, 2048);
        let settings = Settings {
            cull: Cull::None,
            alpha: settings.alpha,
            filter: settings.filter,
            ..Settings::default()
        };
        let from_light = View::new(
            casters,
            &camera,
            &settings,
            Grid::new(self.side, self.side, 1),
            1.0,
            Default::default(),
        );
        Placement::place_all(&mut self.placements, casters, &from_light, &settings);
        let context = Context {
            scene: casters,
            settings: &settings,
            view: &from_light,
            placements: &self.placements,
            observer: None,
            program: None,
            ..context
        };
        self.surfaces.draw(context, &mut Stats::default());

        self.view_to_light =
            (from_light.steady_world_to_clip * DMat4::from(view.world_to_view.inverse())).as_mat4();
        self.texel = (2.0 * radius / view.unit) as f32 / self.side as f32;
    }

    /// The share of the main light that reaches a point, both in view space.
    pub fn visibility(&self, position: Vec3A, normal: Vec3A) -> f32 {
        // A surface would shadow itself wherever it dips below the depth at its texel's centre.
        // Asking a little above it avoids that.
        let lifted =
            Vec3::from(position) + normal.as_dvec3().normalize_or_zero().as_vec3() * self.texel * 2.5;
        let clip = self.view_to_light * lifted.extend(1.0);
        let ndc = clip.xyz() / clip.w;
        if !(clip.w > 0.0 && ndc.truncate().abs().max_element() < 1.0) {
            return 1.0;
        }
        // Depths cannot be averaged, but the outcomes of nine tests can, which softens the edge.
        let at = (ndc.truncate() * Vec2::new(0.5, -0.5) + 0.5) * self.side as f32;
        let taps = |at: f32| {
            let (texel, share) = (at as usize, at - (at as usize) as f32);
            [(texel.saturating_sub(1), 1.0 - share), (texel, 1.0), (texel + 1, share)]
                .map(|(i, weight)| (i.min(self.side - 1), weight))
        };
        let mut lit = 0.0;
        for (row, down) in taps(at.y) {
            for (column, across) in taps(at.x) {
                lit +=
                    if ndc.z <= self.surfaces.depths[row * self.side + column] { down * across } else { 0.0 };
            }
        }
        lit / 4.0
    }
}
