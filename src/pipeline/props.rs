//! Things that are drawn along with a scene but are no part of it: the ground, a grid with the
//! axes, and the boxes of the BVH. They go through the pipeline like any other mesh.

use std::f32::consts::TAU;

use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::{Draw, Settings, Show, show};
use crate::color::hex;
use crate::scene::guides::Guides;
use crate::scene::{Alpha, Bounds, Camera, Geometry, Material, Mesh, Scene, Topology};

/// A copy of `scene` with the props that `settings` ask for after its own instances, if any.
pub(crate) fn staged(scene: &Scene, camera: &Camera, settings: &Settings) -> Option<Scene> {
    if !settings.ground && !settings.grid && settings.show != Show::Bvh {
        return None;
    }
    let (mut staged, bounds) = (scene.clone(), scene.extent());
    staged.extent = Some(bounds);
    // In this frame y is up, whatever the scene's own axes.
    let frame = camera.up.frame();
    let upright = Bounds::around([bounds.min, bounds.max].map(|corner| frame.transpose() * corner));
    let (foot, size) =
        (upright.center().with_y(upright.min.y), upright.size().max_element().max(f64::MIN_POSITIVE));
    let place = |at: DVec3, scale: f64| DAffine3::from_mat3_translation(frame * scale, frame * at);

    let is_above = (frame.transpose() * camera.eye).y > foot.y;
    if settings.ground && is_above && matches!(settings.draw, Draw::Fill | Draw::Overlay) {
        let material =
            Material { alpha: Alpha::Blend, specular: Vec3::ZERO, ..Material::colored(hex(0x8a909c)) };
        staged.add(ground(), place(foot - DVec3::Y * size * 2e-3, size * 1.25), material);
    }
    if settings.grid {
        let spacing = grid_spacing(size);
        let center = ((foot / spacing).round() * spacing).with_y(foot.y);
        grid((size / spacing).ceil() as i32).add_to(&mut staged, place(center, spacing));
        axes().add_to(
            &mut staged,
            DAffine3::from_translation(frame * center) * DAffine3::from_scale(DVec3::splat(size * 0.9)),
        );
    }
    if settings.show == Show::Bvh {
        for (index, instance) in (0u64..).zip(&scene.instances) {
            let (bvh, mut boxes) = (&instance.mesh.bvh, Guides::default());
            for node in bvh.level(settings.bvh_level.into()) {
                boxes.cuboid(node.bounds.corners(), show::label(index << 32 | u64::from(node.first_leaf)));
            }
            boxes.add_to(&mut staged, instance.transform);
        }
    }
    Some(staged)
}

/// The round number that gives a model of this size about five squares.
pub(crate) fn grid_spacing(size: f64) -> f64 {
    let decade = libm::pow(10.0, libm::log10(size / 4.0).floor());
    decade * [5.0, 2.0].into_iter().find(|step| decade * step <= size / 4.0).unwrap_or(1.0)
}

/// A disc that fades into the background.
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
    disc.diagonals = vec![0b111; disc.len()];
    Mesh::new(disc.with_normals(vec![Vec3::Y; vertices.len()]).with_colors(vertices.map(color).collect()))
}

fn grid(reach: i32) -> Guides {
    let (mut guides, end) = (Guides::default(), reach as f32);
    for at in (-reach..=reach).map(|line| line as f32) {
        guides.line(Vec3::new(at, 0.0, -end), Vec3::new(at, 0.0, end), hex(0x566074));
        guides.line(Vec3::new(-end, 0.0, at), Vec3::new(end, 0.0, at), hex(0x566074));
    }
    guides
}

/// x, y and z in red, green and blue, and with one, two and three ticks at their ends.
fn axes() -> Guides {
    let mut guides = Guides::default();
    for (axis, color) in [0xff5a52, 0x5fd75f, 0x5f9fff].map(hex).into_iter().enumerate() {
        // A little above the grid, which two of them would otherwise fight with.
        let (start, along, side) =
            (Vec3::splat(2e-3), Vec3::AXES[axis], Vec3::AXES[usize::from(axis == 0) * 2] * 0.04);
        guides.line(start, start + along, color);
        for tick in (0..=axis).map(|tick| start + along * (1.0 - 0.08 * tick as f32)) {
            guides.line(tick - side, tick + side, color);
        }
    }
    guides
}
