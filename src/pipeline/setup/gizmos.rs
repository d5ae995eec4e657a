//! Gizmos are drawn along with a scene but are no part of it: the ground, a grid with the axes, the
//! boxes of the BVH, and the face that a section plane exposes. They go through the pipeline like any
//! other mesh.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::DrawList;
use super::cut_face::add_cut_face;
use crate::color::{hex, to_linear};
use crate::pipeline::base::{Draw, Settings, Show};
use crate::scene::line_list::LineList;
use crate::scene::weld::hash64;
use crate::scene::{Alpha, Bounds, Camera, Geometry, Material, Mesh, Scene, Topology};

/// The gizmos of the current frame, and the meshes that are kept from frame to frame.
#[derive(Default)]
pub(super) struct Gizmos {
    scene: Scene,
    ground: Option<Arc<Mesh>>,
    axes: Option<Arc<Mesh>>,
    /// The grid, and the number of its squares on each side of the centre.
    grid: Option<(i32, Arc<Mesh>)>,
}

impl Gizmos {
    /// Places the gizmos that `settings` ask for, and returns them together with `scene`.
    pub fn update<'a>(&'a mut self, scene: &'a Scene, camera: &Camera, settings: &Settings) -> DrawList<'a> {
        self.scene.instances.clear();
        self.scene.materials.clear();
        if settings.ground || settings.grid {
            self.add_floor(scene.loose_bounds(), camera, settings);
        }
        if settings.show == Show::Bvh {
            self.add_bvh_boxes(scene, settings.bvh_level.into());
        }
        if let Some(section) = settings.section {
            add_cut_face(&mut self.scene, scene, section.plane(scene.loose_bounds()));
        }
        for instance in &mut self.scene.instances {
            instance.first_material += scene.materials.len();
        }
        DrawList { scene, gizmos: &self.scene }
    }

    /// Adds the ground, or the grid with the axes, or both, underneath `bounds`.
    fn add_floor(&mut self, bounds: Bounds, camera: &Camera, settings: &Settings) {
        // In these axes y points up, whichever axis does in the scene.
        let to_world = camera.up.frame();
        let upright = Bounds::around([bounds.min, bounds.max].map(|corner| to_world.transpose() * corner));
        let foot = upright.center().with_y(upright.min.y);
        let size = upright.size().max_element().max(f64::MIN_POSITIVE);
        let place = |at: DVec3, scale: f64| DAffine3::from_mat3_translation(to_world * scale, to_world * at);

        let is_seen_from_above = (to_world.transpose() * camera.eye).y > foot.y;
        if settings.ground && is_seen_from_above && matches!(settings.draw, Draw::Fill | Draw::Overlay) {
            let mesh = self.ground.get_or_insert_with(|| ground().into());
            let material =
                Material { alpha: Alpha::Blend, specular: Vec3::ZERO, ..Material::colored(hex(0x8a909c)) };
            self.scene.add(Arc::clone(mesh), place(foot - DVec3::Y * size * 2e-3, size * 1.25), material);
        }
        if settings.grid {
            let spacing = grid_spacing(size);
            let center = ((foot / spacing).round() * spacing).with_y(foot.y);
            let squares = (size / spacing).ceil() as i32;
            self.grid.take_if(|(known, _)| *known != squares);
            let (_, mesh) = self.grid.get_or_insert_with(|| (squares, grid(squares).into()));
            self.scene.add(Arc::clone(mesh), place(center, spacing), LineList::material());

            let mesh = self.axes.get_or_insert_with(|| axes().into());
            let transform = DAffine3::from_translation(to_world * center)
                * DAffine3::from_scale(DVec3::splat(size * 0.9));
            self.scene.add(Arc::clone(mesh), transform, LineList::material());
        }
    }

    /// These are built anew for each frame, because an animation moves the boxes.
    fn add_bvh_boxes(&mut self, scene: &Scene, level: usize) {
        for (index, instance) in (0..).zip(&scene.instances) {
            let mut boxes = LineList::default();
            for node in instance.mesh.bvh.level(level) {
                boxes.box_edges(node.bounds.corners(), cluster_color(index, node.first_leaf as usize));
            }
            boxes.add_to(&mut self.scene, instance.transform);
        }
    }
}

/// A bright, arbitrary colour that identifies one cluster of one instance.
pub(crate) fn cluster_color(instance: u32, cluster: usize) -> Vec3 {
    let bytes = hash64(hash64(u64::from(instance) << 32 | cluster as u64)).to_le_bytes();
    let color = Vec3::from([0, 1, 2].map(|channel| f32::from(bytes[channel]) / 255.0));
    let saturated = (color - color.min_element()) / (color.max_element() - color.min_element()).max(0.01);
    (saturated * 0.68 + 0.3).map(to_linear)
}

/// A round number that divides a model of this size into about five squares.
pub(crate) fn grid_spacing(size: f64) -> f64 {
    let decade = libm::pow(10.0, libm::log10(size / 4.0).floor());
    decade * [5.0, 2.0].into_iter().find(|step| decade * step <= size / 4.0).unwrap_or(1.0)
}

/// A disc of radius 1 that fades into the background towards its rim.
fn ground() -> Mesh {
    const RINGS: u32 = 8;
    const SPOKES: u32 = 32;
    let radius = |index: u32| (index / SPOKES) as f32 / RINGS as f32;
    let position = |index: u32| {
        let (sin, cos) = libm::sincosf(TAU * (index % SPOKES) as f32 / SPOKES as f32);
        Vec3::new(sin, 0.0, cos) * radius(index)
    };
    let color = |index: u32| {
        Vec4::ONE.with_w((1.6 - 1.6 * radius(index)).min(1.0) * (1.0 - radius(index) * radius(index)))
    };
    let quad = |a: u32| {
        let b = a / SPOKES * SPOKES + (a + 1) % SPOKES;
        [a, a + SPOKES, b + SPOKES, a, b + SPOKES, b]
    };
    let vertices = 0..(RINGS + 1) * SPOKES;
    let mut disc = Geometry::new(
        Topology::Triangles,
        vertices.clone().map(position).collect(),
        (0..RINGS * SPOKES).flat_map(quad).collect(),
    );
    // Marking every edge as a diagonal keeps the disc out of wireframes.
    disc.diagonals = vec![0b111; disc.len()];
    Mesh::new(disc.with_normals(vec![Vec3::Y; vertices.len()]).with_colors(vertices.map(color).collect()))
}

/// A grid of unit squares, with this many on each side of the origin.
fn grid(squares: i32) -> Mesh {
    let mut lines = LineList::default();
    let end = squares as f32;
    for line in -squares..=squares {
        let at = line as f32;
        lines.line(Vec3::new(at, 0.0, -end), Vec3::new(at, 0.0, end), hex(0x566074));
        lines.line(Vec3::new(-end, 0.0, at), Vec3::new(end, 0.0, at), hex(0x566074));
    }
    lines.into_mesh()
}

/// The x, y and z axes in red, green and blue, with one, two and three ticks at their ends.
fn axes() -> Mesh {
    let mut lines = LineList::default();
    // They start a little above the grid, with which two of them would otherwise z-fight.
    let start = Vec3::splat(2e-3);
    for (axis, color) in [0xff5a52, 0x5fd75f, 0x5f9fff].map(hex).into_iter().enumerate() {
        let along = Vec3::AXES[axis];
        let across = if axis == 0 { Vec3::Z } else { Vec3::X } * 0.04;
        lines.line(start, start + along, color);
        for tick in 0..=axis {
            let middle = start + along * (1.0 - 0.08 * tick as f32);
            lines.line(middle - across, middle + across, color);
        }
    }
    lines.into_mesh()
}
