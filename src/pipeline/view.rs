//! The spaces that a vertex passes through, and the matrices between them.
//!
//! | Space | Meaning |
//! |---|---|
//! | model | the mesh's own coordinates |
//! | world | the scene's |
//! | view | the eye at the origin, looking along −z |
//! | clip | homogeneous (x, y, z, w), in which the frustum's walls are simple inequalities |
//! | NDC | clip divided by w: x and y from −1 to 1 |
//! | screen | samples from the top left corner, in fixed point |
//!
//! Matrices are multiplied in double precision and only then rounded, so a model far from the
//! origin is as steady as one at it.

use glam::{DAffine3, DMat4, DVec3, DVec4, Mat3A, Mat4, Vec2, Vec4};

use super::clip::ClipVolume;
use super::scanline::SUBPIXELS;
use super::{Cull, Draw, Settings};
use crate::scene::cluster::Cluster;
use crate::scene::{Camera, Instance, Projection, Scene};

/// The samples of a frame: `scale` × `scale` for each pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Grid {
    pub width: usize,
    pub height: usize,
    pub scale: usize,
}

impl Grid {
    const MAX_SIDE: usize = 1 << 15;
    pub const MAX_SAMPLES: usize = 1 << 28;

    /// A grid that would be too large gets fewer samples for each pixel.
    pub fn new(width: usize, height: usize, scale: usize) -> Self {
        let fits = width.max(height) * scale <= Self::MAX_SIDE
            && (width * height).saturating_mul(scale * scale) <= Self::MAX_SAMPLES;
        if !fits && scale > 1 {
            return Self::new(width, height, scale / 2);
        }
        let (width, height) = (width * scale, height * scale);
        Self { width, height, scale }
    }

    pub fn len(&self) -> usize {
        self.width * self.height
    }

    pub fn size(&self) -> Vec2 {
        Vec2::new(self.width as f32, self.height as f32)
    }

    /// Threads share the grid out in bands of this many rows, a whole number of pixels.
    pub fn band_rows(&self) -> usize {
        if self.height < 512 { 8 } else { 16 }
    }
}

/// One camera's view onto one grid.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub grid: Grid,
    pub world_to_view: DAffine3,
    pub projection: DMat4,
    pub is_perspective: bool,
    /// The length in the world of one unit of view space. It is 1 but for scenes so tiny or huge
    /// that squared lengths would leave the range of `f32`.
    pub unit: f64,
    pub near: f64,

    /// The least and greatest distance of the scene along the view axis.
    pub scene_distances: [f64; 2],
    /// The frustum.
    pub frustum: ClipVolume,
    /// The frustum, widened as far as fixed-point coordinates reach. A triangle that only pokes
    /// out at the sides needs no cutting, because the fill stays within the grid anyway.
    pub guard_band: ClipVolume,
}

impl View {
    pub fn new(scene: &Scene, camera: &Camera, grid: Grid, aspect: f64) -> Self {
        let rotation = camera.basis().transpose();
        let rigid = DAffine3::from_mat3_translation(rotation, -(rotation * camera.eye));
        let ranges = scene.instances.iter().map(|instance| distances(instance, rigid));
        let [least, most] = ranges.fold([f64::MAX, f64::MIN], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [least, most] = if most > 0.0 { [least, most] } else { [0.0, 1.0] };
        let unit = if (1e-6..1e9).contains(&most) { 1.0 } else { libm::exp2(libm::log2(most).round()) };

        let is_perspective = matches!(camera.projection, Projection::Perspective { .. });
        let closest = if is_perspective { most.min(camera.far.unwrap_or(most)) * 1e-5 } else { 0.0 };
        let near = camera.near.unwrap_or((least * 0.9).max(closest)) / unit;
        let far = camera.far.map_or((most * 1.1 / unit).max(near * 2.0), |far| far / unit);
        let near = if near < far { near } else { far / 2.0 };

        let half_height = match camera.projection {
            Projection::Perspective { .. } => camera.projection.half_height(1.0),
            Projection::Orthographic { height } => height / 2.0 / unit,
        };
        // Depth runs from −1 at the near plane to 0 at the far one. Floats are densest around 0,
        // which makes up for the way that perspective crowds distant depths together.
        let span = far - near;
        let (z_row, w_row) = if is_perspective {
            (DVec4::new(0.0, 0.0, -near / span, -near * far / span), DVec4::NEG_Z)
        } else {
            (DVec4::new(0.0, 0.0, -1.0 / span, -far / span), DVec4::W)
        };
        let (x_row, y_row) = (DVec4::X / (half_height * aspect), DVec4::Y / half_height);

        let reach = (1 << 23) as f32 / SUBPIXELS as f32;
        let frustum = ClipVolume { sides: Vec2::ONE, near_z: -1.0, far_z: 0.0 };
        Self {
            grid,
            world_to_view: DAffine3::from_scale(DVec3::splat(1.0 / unit)) * rigid,
            projection: DMat4::from_cols(x_row, y_row, z_row, w_row).transpose(),
            is_perspective,
            unit,
            near,
            scene_distances: [least.max(0.0) / unit, most / unit],
            frustum,
            guard_band: ClipVolume { sides: 2.0 * reach / grid.size(), ..frustum },
        }
    }

    /// The distance along the view axis, in view units, that a depth stands for.
    pub fn distance(&self, depth: f32) -> f64 {
        let (slope, offset) = (-self.projection.z_axis.z, self.projection.w_axis.z);
        if self.is_perspective {
            offset / (f64::from(depth) - slope)
        } else {
            (f64::from(depth) - offset) / slope
        }
    }

    /// How much the depth changes over a step away from the eye as long as a sample is high.
    pub fn depth_per_sample(&self, depth: f32) -> f32 {
        let sample = 2.0 / (self.projection.y_axis.y * self.grid.height as f64);
        let slope = -self.projection.z_axis.z;
        let rate = if self.is_perspective { f64::from(depth) - slope } else { slope };
        (sample * rate).abs() as f32
    }
}

/// The least and greatest distance of an instance's box along the view axis.
fn distances(instance: &Instance, world_to_view: DAffine3) -> [f64; 2] {
    if instance.mesh.is_empty() {
        return [f64::MAX, f64::MIN];
    }
    let (to_view, bounds) = (world_to_view * instance.transform, instance.mesh.bvh.bounds());
    let center = -to_view.transform_point3(bounds.center().as_dvec3()).z;
    let reach = to_view.matrix3.row(2).abs().dot(bounds.half_size().as_dvec3());
    [center - reach, center + reach]
}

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
    /// How far rounding can move a vertex, in model space. Boxes grow by it before they are culled.
    pub slack: f32,
}

impl Placement {
    pub fn new(instance: &Instance, view: &View, settings: &Settings) -> Self {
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

/// What every stage of one frame reads.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub view: &'a View,
    /// One for each of the scene's instances.
    pub placements: &'a [Placement],
    pub lanes: crate::lanes::Level,
}

impl<'a> Context<'a> {
    /// A cluster of an instance, and how the instance is seen.
    #[inline]
    pub fn cluster(&self, instance: u32, cluster: usize) -> (&'a Cluster, &'a Placement) {
        (&self.scene.instances[instance as usize].mesh.clusters[cluster], &self.placements[instance as usize])
    }
}
