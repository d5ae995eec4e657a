//! The spaces that a vertex passes through, and the camera's matrices between them.
//!
//! | Space | Meaning |
//! |---|---|
//! | Model | The mesh's own coordinates. |
//! | World | The scene's coordinates, which all meshes share. |
//! | View | The eye is at the origin and looks along −z. |
//! | Clip | Homogeneous coordinates (x, y, z, w), in which the frustum's planes are simple inequalities. |
//! | NDC | Normalised device coordinates: clip coordinates divided by w. Both x and y run from −1 to 1. |
//! | Screen | Samples from the top left corner, in fixed point. |
//!
//! Matrices are multiplied in double precision and only then rounded to `f32`. A model far from the
//! origin is therefore as steady as one at the origin.

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4, IVec2, UVec2, Vec2};

use super::{ClipVolume, DrawList};
use crate::pipeline::base::grid::SUBPIXELS;
use crate::pipeline::base::{DepthFormat, SampleGrid, SampleRect, Scissor, Settings};
use crate::scene::{Camera, Instance, Projection};

/// One camera's view onto one grid of samples.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub grid: SampleGrid,
    pub world_to_view: DAffine3,
    /// From view space to clip space.
    pub projection: DMat4,
    /// From world space to clip space, without the jitter of temporal anti-aliasing.
    pub unjittered_world_to_clip: DMat4,
    pub format: DepthFormat,
    /// The samples that may be drawn.
    pub scissor: SampleRect,
    /// The scene's bounding sphere, in world space.
    pub scene_center: DVec3,
    pub scene_radius: f64,
    pub is_perspective: bool,
    /// The length in world space of one unit of view space. It is 1, unless the scene is so tiny or
    /// so huge that squared lengths would leave the range of `f32`.
    pub unit: f64,
    /// The distance of the near plane, in view space.
    pub near: f64,
    /// The smallest and the largest distance of the scene along the view axis.
    pub scene_distances: [f64; 2],
    pub frustum: ClipVolume,
    /// The frustum, widened as far as fixed-point coordinates reach. A triangle that only sticks out
    /// at the sides of the screen needs no clipping, because the fill stays within the grid anyway.
    pub guard_band: ClipVolume,
}

impl View {
    /// `jitter` moves every sample to the right and down, by a fraction of a sample.
    pub fn new(
        draw_list: DrawList,
        camera: &Camera,
        settings: &Settings,
        grid: SampleGrid,
        aspect: f64,
        jitter: DVec2,
    ) -> Self {
        // The view matrix undoes the camera's pose. The inverse of a rotation is its transpose.
        let rotation = camera.basis().transpose();
        let unscaled_view = DAffine3::from_mat3_translation(rotation, -(rotation * camera.eye));
        let [nearest, farthest] = scene_distance_range(draw_list, unscaled_view);
        let is_ordinary_size = (1e-6..1e9).contains(&farthest);
        let unit = if is_ordinary_size { 1.0 } else { libm::exp2(libm::log2(farthest).round()) };
        let world_to_view = DAffine3::from_scale(DVec3::splat(1.0 / unit)) * unscaled_view;

        let [near, far] = near_and_far(camera, [nearest, farthest], unit);
        let projection =
            projection_matrix(camera.projection, aspect, [near, far], unit, settings.depth_format);
        let jitter_in_ndc = jitter * DVec2::new(-2.0, 2.0) / grid.size().as_dvec2();

        let [near_z, far_z] = settings.depth_format.range();
        let frustum = ClipVolume { sides: Vec2::ONE, near_z, far_z };
        let fixed_point_range = (1 << 23) as f32 / SUBPIXELS as f32;
        let guard_sides = if settings.guard_band { 2.0 * fixed_point_range / grid.size() } else { Vec2::ONE };

        let extent = draw_list.scene.loose_bounds();
        let radius = extent.size().length() / 2.0;
        Self {
            grid,
            world_to_view,
            projection: DMat4::from_translation(jitter_in_ndc.extend(0.0)) * projection,
            unjittered_world_to_clip: projection * DMat4::from(world_to_view),
            format: settings.depth_format,
            scissor: scissor_rect(settings.scissor, grid),
            scene_center: extent.center(),
            scene_radius: if radius > 0.0 { radius } else { unit },
            is_perspective: matches!(camera.projection, Projection::Perspective { .. }),
            unit,
            near,
            scene_distances: [nearest.max(0.0) / unit, farthest / unit],
            frustum,
            guard_band: ClipVolume { sides: guard_sides, ..frustum },
        }
    }

    /// A copy of `camera` whose near plane is sixteen times nearer than this view's, and whose far
    /// plane is sixteen times farther. Planes that the camera itself sets are kept.
    pub fn with_wider_depth_range(&self, camera: &Camera) -> Camera {
        let near = self.near * self.unit / 16.0;
        let far = self.scene_distances[1] * self.unit * 16.0;
        let camera = without_unusable_planes(camera, self.unit);
        Camera { near: camera.near.or(Some(near)), far: camera.far.or(Some(far)), ..camera }
    }

    /// The matrix from OpenGL's clip space, where z runs from −w to w, to this view's clip space.
    pub fn gl_clip_to_clip(&self) -> DMat4 {
        let near = f64::from(self.format.range()[0]);
        DMat4::from_cols(DVec4::X, DVec4::Y, DVec4::Z * 0.5, DVec4::new(0.0, 0.0, 0.5 + near, 1.0))
    }

    /// Where a point of view space lies on the screen, in samples.
    pub fn to_screen(&self, point: DVec3) -> Vec2 {
        let ndc = self.projection.project_point3(point).truncate();
        (ndc * DVec2::new(0.5, -0.5) + 0.5).as_vec2() * self.grid.size()
    }

    /// The distance along the view axis, in view space, that a depth stands for.
    pub fn distance(&self, depth: f32) -> f64 {
        let slope = -self.projection.z_axis.z;
        let offset = self.projection.w_axis.z;
        if self.is_perspective {
            offset / (f64::from(depth) - slope)
        } else {
            (f64::from(depth) - offset) / slope
        }
    }

    /// How much the depth changes when a point moves away from the eye by the height of one sample.
    pub fn depth_per_sample(&self, depth: f32) -> f32 {
        let sample = 2.0 / (self.projection.y_axis.y * self.grid.height as f64);
        let slope = -self.projection.z_axis.z;
        let rate = if self.is_perspective { f64::from(depth) - slope } else { slope };
        (sample * rate).abs() as f32
    }
}

/// The matrix from view space to clip space.
///
/// Under perspective its last row copies the distance, −z, into w. The later division by w then
/// makes distant things small. The third row is chosen so that z/w runs over the range of `format`
/// from the near plane to the far plane.
fn projection_matrix(
    projection: Projection,
    aspect: f64,
    [near, far]: [f64; 2],
    unit: f64,
    format: DepthFormat,
) -> DMat4 {
    let far_z = f64::from(format.range()[1]);
    let span = far - near;
    let (half_height, z_row, w_row) = match projection {
        Projection::Perspective { .. } => (
            projection.half_height(1.0),
            DVec4::new(0.0, 0.0, -near / span - far_z, -near * far / span),
            DVec4::NEG_Z,
        ),
        Projection::Orthographic { height } => {
            (height / 2.0 / unit, DVec4::new(0.0, 0.0, -1.0 / span, far_z - far / span), DVec4::W)
        }
    };
    let x_row = DVec4::X / (half_height * aspect);
    let y_row = DVec4::Y / half_height;
    DMat4::from_cols(x_row, y_row, z_row, w_row).transpose()
}

/// The distances of the near and the far plane in view space. Where the camera does not set them,
/// they enclose the scene closely, which makes the most of the depth buffer's precision.
fn near_and_far(camera: &Camera, [nearest, farthest]: [f64; 2], unit: f64) -> [f64; 2] {
    let camera = without_unusable_planes(camera, unit);
    let smallest_near = match camera.projection {
        Projection::Perspective { .. } => farthest.min(camera.far.unwrap_or(farthest)) * 1e-5,
        Projection::Orthographic { .. } => 0.0,
    };
    let near = camera.near.unwrap_or((nearest * 0.9).max(smallest_near)) / unit;
    let far = match camera.far {
        Some(far) => far / unit,
        None => (farthest * 1.1 / unit).max(near * 2.0),
    };
    if near < far { [near, far] } else { [far / 2.0, far] }
}

/// A copy of `camera` without the planes for which there is no projection matrix: one at infinity, or a
/// near plane at or behind a perspective eye. They are meant to clip nothing, and neither do the planes
/// that are chosen in their place.
fn without_unusable_planes(camera: &Camera, unit: f64) -> Camera {
    let is_finite = |distance: &f64| ((distance / unit) as f32).is_finite();
    let is_orthographic = matches!(camera.projection, Projection::Orthographic { .. });
    let near = camera.near.filter(|near| is_finite(near) && (*near > 0.0 || is_orthographic));
    Camera { near, far: camera.far.filter(is_finite), ..*camera }
}

fn scissor_rect(scissor: Option<Scissor>, grid: SampleGrid) -> SampleRect {
    let whole = SampleRect { left: 0, top: 0, right: grid.width as u16, bottom: grid.height as u16 };
    let size = grid.size().as_uvec2() / grid.scale as u32;
    let (from, to) = match scissor {
        None => return whole,
        Some(Scissor::Middle) => (size / 4, size - size / 4),
        Some(Scissor::Pixels([x, y, width, height])) => {
            (UVec2::new(x, y), UVec2::new(x, y).saturating_add(UVec2::new(width, height)))
        }
    };
    let sample = |pixel: UVec2| -> IVec2 { pixel.min(size).as_ivec2() * grid.scale as i32 };
    SampleRect::between(sample(from), sample(to), whole)
}

/// The smallest and the largest distance of anything along the view axis. It is 0 to 1 if there is
/// nothing in front of the eye.
fn scene_distance_range(draw_list: DrawList, world_to_view: DAffine3) -> [f64; 2] {
    let mut nearest = f64::MAX;
    let mut farthest = f64::MIN;
    for instance in draw_list.instances() {
        let [near, far] = distance_range(instance, world_to_view);
        nearest = nearest.min(near);
        farthest = farthest.max(far);
    }
    if farthest > 0.0 { [nearest, farthest] } else { [0.0, 1.0] }
}

/// The smallest and the largest distance of an instance's bounding box along the view axis.
pub(super) fn distance_range(instance: &Instance, world_to_view: DAffine3) -> [f64; 2] {
    if !instance.is_drawable() {
        return [f64::MAX, f64::MIN];
    }
    let to_view = world_to_view * instance.transform;
    let bounds = instance.mesh.bvh.bounds();
    let center = -to_view.transform_point3(bounds.center().as_dvec3()).z;
    let half_depth = to_view.matrix3.row(2).abs().dot(bounds.half_size().as_dvec3());
    [center - half_depth, center + half_depth]
}
