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

use std::sync::LazyLock;

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4, IVec2, UVec2, Vec2};

use super::clip::ClipVolume;
use super::custom::Custom;
use super::observer::Observer;
pub(crate) use super::placement::{CulledSide, Placement};
use super::scanline::SUBPIXELS;
use super::triangle::{SampleRect, Source};
use super::{DepthFormat, Scissor, Settings, Show, lamps};
use crate::scene::cluster::Cluster;
use crate::scene::{Alpha, Camera, Instance, Material, Projection, Scene};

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
        if self.height < 256 { 8 } else { 16 }
    }

    pub fn bands(&self) -> usize {
        self.height.div_ceil(self.band_rows())
    }
}

/// One camera's view onto one grid.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub grid: Grid,
    pub world_to_view: DAffine3,
    pub projection: DMat4,
    /// The whole way, without the jitter.
    pub steady_world_to_clip: DMat4,
    pub format: DepthFormat,
    /// The samples that may be drawn.
    pub scissor: SampleRect,
    /// A sphere around the scene, in the world.
    pub scene_center: DVec3,
    pub scene_radius: f64,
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
    /// `jitter` moves every sample, in samples to the right and down.
    pub fn new(
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        grid: Grid,
        aspect: f64,
        jitter: DVec2,
    ) -> Self {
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
        // The near plane gets the depth `near_z`, and the far plane one more.
        let ([near_z, far_z], span) = (settings.depth_format.range(), far - near);
        let (z_row, w_row) = if is_perspective {
            (DVec4::new(0.0, 0.0, -near / span - f64::from(far_z), -near * far / span), DVec4::NEG_Z)
        } else {
            (DVec4::new(0.0, 0.0, -1.0 / span, f64::from(far_z) - far / span), DVec4::W)
        };
        let (x_row, y_row) = (DVec4::X / (half_height * aspect), DVec4::Y / half_height);

        let reach = (1 << 23) as f32 / SUBPIXELS as f32;
        let frustum = ClipVolume { sides: Vec2::ONE, near_z, far_z };
        let world_to_view = DAffine3::from_scale(DVec3::splat(1.0 / unit)) * rigid;
        let steady = DMat4::from_cols(x_row, y_row, z_row, w_row).transpose();
        let shift = jitter * DVec2::new(-2.0, 2.0) / grid.size().as_dvec2();
        let extent = scene.extent();
        Self {
            grid,
            world_to_view,
            projection: DMat4::from_translation(shift.extend(0.0)) * steady,
            steady_world_to_clip: steady * DMat4::from(world_to_view),
            format: settings.depth_format,
            scissor: scissor(settings.scissor, grid),
            scene_center: extent.center(),
            scene_radius: Some(extent.size().length() / 2.0).filter(|&radius| radius > 0.0).unwrap_or(unit),
            is_perspective,
            unit,
            near,
            scene_distances: [least.max(0.0) / unit, most / unit],
            frustum,
            guard_band: ClipVolume {
                sides: if settings.guard_band { 2.0 * reach / grid.size() } else { Vec2::ONE },
                ..frustum
            },
        }
    }

    /// `camera`, with the planes that were left to this view set sixteen times as wide apart.
    pub fn loosened(&self, camera: &Camera) -> Camera {
        let (near, far) = (self.near * self.unit / 16.0, self.scene_distances[1] * self.unit * 16.0);
        Camera { near: camera.near.or(Some(near)), far: camera.far.or(Some(far)), ..*camera }
    }

    /// Where a point of view space lies, in samples.
    pub fn to_screen(&self, point: DVec3) -> Vec2 {
        (self.projection.project_point3(point).truncate() * DVec2::new(0.5, -0.5) + 0.5).as_vec2()
            * self.grid.size()
    }

    /// The direction in the world of a light that stands these degrees from the camera.
    pub fn towards_light(&self, degrees: Vec2) -> DVec3 {
        self.world_to_view.matrix3.transpose() * lamps::towards(degrees) * self.unit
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

fn scissor(scissor: Option<Scissor>, grid: Grid) -> SampleRect {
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

/// The least and greatest distance of an instance's box along the view axis.
pub(crate) fn distances(instance: &Instance, world_to_view: DAffine3) -> [f64; 2] {
    if instance.mesh.is_empty() {
        return [f64::MAX, f64::MIN];
    }
    let (to_view, bounds) = (world_to_view * instance.transform, instance.mesh.bvh.bounds());
    let center = -to_view.transform_point3(bounds.center().as_dvec3()).z;
    let reach = to_view.matrix3.row(2).abs().dot(bounds.half_size().as_dvec3());
    [center - reach, center + reach]
}

/// What every stage of one frame reads.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub view: &'a View,
    /// One for each of the scene's instances.
    pub placements: &'a [Placement],
    /// The instances from this one on are [props](super::props).
    pub first_prop: usize,
    pub observer: Option<&'a Observer>,
    pub program: Option<&'a dyn Custom>,
    pub lanes: crate::simd::Level,
}

impl<'a> Context<'a> {
    /// Samples hold what a GLSL shader wrote, and not linear light. As on a canvas, they are then
    /// blended and averaged as they are.
    pub fn is_encoded(&self) -> bool {
        self.settings.show == Show::Color && self.program.is_some_and(|program| program.powers().is_encoded)
    }

    /// The user's shader, which draws everything but the props.
    #[inline]
    pub fn program_of(&self, instance: u32) -> Option<&'a dyn Custom> {
        self.program.filter(|_| (instance as usize) < self.first_prop)
    }

    /// The index of a primitive's material.
    #[inline]
    pub fn material_index(&self, source: Source) -> usize {
        let instance = &self.scene.instances[source.instance as usize];
        instance.first_material
            + usize::from(instance.mesh.clusters[source.cluster()].faces[source.primitive()].material)
    }

    #[inline]
    pub fn material(&self, source: Source) -> &'a Material {
        self.material_at(self.material_index(source))
    }

    #[inline]
    pub fn material_at(&self, index: usize) -> &'a Material {
        static PLAIN: LazyLock<Material> = LazyLock::new(Material::default);
        self.scene.materials.get(index).unwrap_or_else(|| &PLAIN)
    }

    /// What a primitive's alpha does.
    #[inline]
    pub fn alpha_of(&self, source: Source) -> Alpha {
        let overruled = self.settings.alpha.filter(|_| (source.instance as usize) < self.first_prop);
        overruled.unwrap_or_else(|| self.material(source).alpha)
    }

    /// A cluster of an instance, and how the instance is seen.
    #[inline]
    pub fn cluster(&self, instance: u32, cluster: usize) -> (&'a Cluster, &'a Placement) {
        (&self.scene.instances[instance as usize].mesh.clusters[cluster], &self.placements[instance as usize])
    }
}
