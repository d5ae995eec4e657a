//! Built-in scenes that each demonstrate one part of the pipeline. The lessons use them.

use std::sync::Arc;

use glam::{Affine2, DAffine3, DVec3, Vec2, Vec3};

use crate::color::hex;
use crate::scene::shapes::{cube, quad, sphere, surface, triangle};
use crate::scene::weld::hash64;
use crate::scene::{Alpha, Geometry, Material, Mesh, Scene, Texture};

#[derive(Debug)]
pub(crate) struct Demo {
    pub name: &'static str,
    /// One line that says what the scene shows.
    pub summary: &'static str,
    /// Whether the viewer widens the field of view if the scene's own camera would crop it.
    pub must_fit: bool,
    /// The flags that the scene starts with. The user's own flags override them.
    pub flags: &'static str,
    pub build: fn() -> Scene,
}

pub(crate) const DEMOS: &[Demo] = &[
    Demo {
        name: "triangle",
        summary: "One triangle, whose three colours are interpolated",
        must_fit: true,
        flags: "--eye 0,0,2.6 --target 0,0,0",
        build: colored_triangle,
    },
    Demo {
        name: "quad",
        summary: "The square that a full-screen shader is drawn on",
        must_fit: false,
        flags: "--aa none",
        build: crate::pipeline::screen_quad,
    },
    Demo {
        name: "ball",
        summary: "A ball of few triangles; press m to compare the shading modes",
        must_fit: false,
        flags: "",
        build: ball,
    },
    Demo {
        name: "globe",
        summary: "A smooth sphere",
        must_fit: false,
        flags: "",
        build: || scene([(sphere(64), colored(0x5f9fdf))]),
    },
    Demo {
        name: "park",
        summary: "Balls in and around the view; press o to see which are culled",
        must_fit: false,
        flags: "--eye 0,1.3,10 --target 0,1.1,0 --fov 24 --near 1.5 --far 19",
        build: park,
    },
    Demo {
        name: "crossing",
        summary: "Triangles that cannot be sorted; press z for the painter's algorithm",
        must_fit: true,
        flags: "--eye 0,0.1,3.3 --target 0,0,0",
        build: crossing,
    },
    Demo {
        name: "decal",
        summary: "A poster in the plane of its wall; press Z to cure the z-fighting",
        must_fit: true,
        flags: "--eye 1.5,0.8,3.3 --target 0,0,0",
        build: decal,
    },
    Demo {
        name: "billboards",
        summary: "Posters at doubling distances; press d to compare depth formats",
        must_fit: true,
        flags: "--eye 0,2,8 --target 0,2,-40 --fov 24 --near 0.02 --far 1000",
        build: billboards,
    },
    Demo {
        name: "bricks",
        summary: "A floor that runs to the horizon; press t to compare texture filters",
        must_fit: false,
        flags: "--eye 0,1,4 --target 0,0.35,0",
        build: bricks,
    },
    Demo {
        name: "board",
        summary: "A chequered board; press ~ to take away perspective correction",
        must_fit: true,
        flags: "--eye 0.5,0.9,1.9 --target 0,-0.2,0",
        build: board,
    },
    Demo {
        name: "glass",
        summary: "Blended panes and an alpha-tested fence",
        must_fit: false,
        flags: "--ground --shadows",
        build: glass,
    },
    Demo {
        name: "lights",
        summary: "256 moving lights; press D and i to compare the work",
        must_fit: false,
        flags: "--eye 0,8,13 --target 0,-1.2,0 --lights 256 --deferred --play",
        build: hall,
    },
];

const RED: u32 = 0xf2594b;
const YELLOW: u32 = 0xffd95a;
const BLUE: u32 = 0x3f7fe8;

/// A plain material of the colour `0xRRGGBB`.
fn colored(color: u32) -> Material {
    Material::colored(hex(color))
}

/// A transform that scales by `size` and then moves to (x, y, z).
fn placed_at(x: f64, y: f64, z: f64, size: impl Into<DVec3>) -> DAffine3 {
    DAffine3::from_translation(DVec3::new(x, y, z)) * DAffine3::from_scale(size.into())
}

fn scene(parts: impl IntoIterator<Item = (Geometry, Material)>) -> Scene {
    let mut scene = Scene::default();
    for (geometry, material) in parts {
        scene.add(Mesh::new(geometry), DAffine3::IDENTITY, material);
    }
    scene
}

/// A triangle with a red, a green and a blue corner.
fn colored_triangle() -> Scene {
    let corners = triangle([[-0.9, -0.85, 0.0], [0.95, -0.45, 0.0], [-0.1, 0.9, 0.0]]);
    let colors = Vec3::AXES.map(|axis| axis.extend(1.0)).to_vec();
    scene([(corners.with_colors(colors), Material { is_unlit: true, ..colored(0xffffff) })])
}

/// A sphere with so few triangles that flat, Gouraud and Phong shading look clearly different.
fn ball() -> Scene {
    scene([(sphere(10), Material { specular: Vec3::splat(0.8), shininess: 60.0, ..colored(0xd9573f) })])
}

/// Balls in and around the view, some of them behind a wall.
fn park() -> Scene {
    let mut scene = Scene::default();
    let ball = Arc::new(Mesh::new(sphere(96)));
    scene.add(Mesh::new(cube()), placed_at(-1.3, 1.2, 2.0, [1.4, 1.3, 0.3]), colored(0xc9c2b4));
    let places = [
        (1.5, 0.5),
        (-4.3, 5.5),
        (4.3, 6.5),
        (4.9, 2.8),
        (-5.0, 9.5),
        (1.6, -3.5),
        (-1.6, -2.5),
        (-3.0, -6.5),
        (3.4, -6.8),
    ];
    for ((x, z), color) in places.into_iter().zip([RED, YELLOW, BLUE].into_iter().cycle()) {
        scene.add(Arc::clone(&ball), placed_at(x, 1.2, z, [1.2; 3]), colored(color));
    }
    scene
}

/// Three triangles that overlap in a ring, and two that pass through each other.
fn crossing() -> Scene {
    let plank = |turn: u8| {
        let (sin, cos) = libm::sincosf(f32::from(turn) * std::f32::consts::TAU / 3.0);
        let corners = [[-0.85, -0.72, 0.25], [1.15, -0.36, -0.25], [-0.85, -0.1, 0.25]];
        triangle(corners.map(|[x, y, z]| [x * cos - y * sin - 1.3, x * sin + y * cos, z]))
    };
    let ring = [RED, YELLOW, BLUE].into_iter().zip(0..).map(|(color, turn)| (plank(turn), colored(color)));
    let left = triangle([[0.4, -0.9, 0.5], [2.5, 0.0, -0.5], [0.4, 0.9, 0.5]]);
    let right = triangle([[2.4, -0.9, 0.4], [2.4, 0.9, 0.4], [0.3, 0.0, -0.6]]);
    scene(ring.chain([(left, colored(YELLOW)), (right, colored(BLUE))]))
}

/// A poster that lies exactly in the plane of its wall, which causes z-fighting.
fn decal() -> Scene {
    let wall = quad(Vec3::new(-1.7, -1.0, 0.0), Vec3::X * 3.4, Vec3::Y * 2.0);
    let poster = surface(11, 7, |uv| (uv * Vec2::new(2.2, 1.3) - Vec2::new(1.1, 0.65)).extend(0.0));
    scene([(wall, colored(BLUE)), (poster, colored(YELLOW))])
}

/// Boards at doubling distances that all look the same size. Each has a poster just in front of it.
fn billboards() -> Scene {
    let mut parts = Vec::new();
    for (index, distance) in [10.0, 20.0, 40.0, 80.0].into_iter().enumerate() {
        let center = Vec3::new((index as f32 - 1.5) * 0.21 * distance, 2.0, 8.0 - distance);
        let across = Vec3::new(0.09, 0.0, -0.04) * distance;
        let up = Vec3::new(0.0, 0.15, -0.03) * distance;
        let sheet = |scale: f32, gap: f32| {
            quad(center - (across + up) * scale + Vec3::Z * gap, across * 2.0 * scale, up * 2.0 * scale)
        };
        parts.push((sheet(1.0, 0.0), colored(BLUE)));
        parts.push((sheet(0.75, 0.15), colored(YELLOW)));
    }
    scene(parts)
}

fn textured(texture: Texture, repeats: f32) -> Material {
    let uv_transform = Affine2::from_scale(Vec2::splat(repeats));
    Material { texture: Some(Arc::new(texture)), uv_transform, specular: Vec3::ZERO, ..colored(0xffffff) }
}

fn floor(size: f32) -> Geometry {
    quad(Vec3::new(-size, 0.0, size), Vec3::X * 2.0 * size, Vec3::NEG_Z * 2.0 * size)
}

/// A brick floor that runs to the horizon, for comparing texture filters.
fn bricks() -> Scene {
    let texture = Texture::from_fn(128, 128, |x, y| {
        // The rows of bricks run away from the eye, because trilinear filtering blurs such lines most.
        let row = x / 32;
        let along = (y + row % 2 * 32) % 128;
        let shade = (hash64((row * 2 + along / 64) as u64) % 48) as u8;
        let is_mortar = x % 32 < 7 || along % 64 < 6;
        if is_mortar { [250, 244, 228, 255] } else { [130 + shade, 44 + shade / 2, 32, 255] }
    });
    scene([(floor(40.0), textured(texture, 30.0))])
}

/// A chequered board of two triangles, for showing perspective-correct interpolation.
fn board() -> Scene {
    let checks = Texture::from_fn(128, 128, |x, y| {
        if (x / 32 + y / 32) % 2 == 0 { [250, 240, 220, 255] } else { [200, 70, 50, 255] }
    });
    scene([(floor(1.0), textured(checks, 1.0))])
}

/// A sphere between blended panes of glass and an alpha-tested fence.
fn glass() -> Scene {
    let pane = |index: f32, color: u32| {
        let material = Material { color: hex(color).extend(0.5), alpha: Alpha::Blend, ..colored(0) };
        (
            quad(
                Vec3::new(index * 0.8 - 1.5, -1.0, 1.2 + index * 0.3),
                Vec3::X * 1.4,
                Vec3::Y * (1.9 - index * 0.35),
            ),
            material,
        )
    };
    let holes = Texture::from_linear_fn(32, 32, |x, y| {
        hex(0xd8c8a0).extend(if x < 10 || y < 10 { 1.0 } else { 0.0 })
    });
    let fence = (
        quad(Vec3::new(-1.8, -1.0, -1.3), Vec3::X * 3.6, Vec3::Y * 2.4),
        Material { alpha: Alpha::Test, ..textured(holes, 4.3) },
    );
    scene([(sphere(32), Material::default()), pane(0.0, RED), pane(1.0, 0x4fd68a), pane(2.0, BLUE), fence])
}

/// Pale balls on a pale floor, which show the colours of many lights well.
fn hall() -> Scene {
    let glossy = |color: u32, gloss: f32| Material { specular: Vec3::splat(gloss), ..colored(color) };
    let mut scene = scene([(floor(10.0), glossy(0xd8d8d8, 0.05))]);
    let ball = Arc::new(Mesh::new(sphere(20)));
    for column in -2..=2 {
        for row in -2..=2 {
            let material =
                if (column + row) % 2 == 0 { glossy(0xffffff, 0.7) } else { glossy(0xffd9a8, 0.25) };
            scene.add(
                Arc::clone(&ball),
                placed_at(f64::from(column) * 3.8, 0.9, f64::from(row) * 3.8, [0.9; 3]),
                material,
            );
        }
    }
    scene
}
