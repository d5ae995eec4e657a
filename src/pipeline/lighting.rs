//! The Blinn-Phong model, for sixteen points at once, in linear light and view space.
//!
//! A matt surface is as bright as the cosine between its normal and the light (Lambert). A glossy
//! one adds a highlight where its normal is half-way between the light and the eye (Blinn, "Models
//! of light reflection for computer synthesized pictures", 1977).

use glam::{Vec2, Vec3, Vec3A};

use super::view::Context;
use crate::lanes::{self, LANES, Vectors, dispatch, *};
use crate::scene::Up;

/// A light so far away that it shines the same way everywhere.
#[derive(Clone, Copy, Debug)]
struct Lamp {
    towards: Vec3,
    color: Vec3,
}

/// The lights of one frame. They travel with the camera, so the side in view is always lit.
pub(crate) struct Rig {
    lamps: [Lamp; 3],
    /// Ambient light on faces that point down, and up.
    ground: Vec3,
    sky: Vec3,
    is_perspective: bool,
}

impl Rig {
    /// A portrait studio's three lights: a warm key that models the shape, a cool fill that keeps
    /// the far side readable, and a rim light from behind that parts it from the background.
    pub fn new(context: Context) -> Self {
        let lamp = |degrees: Vec2, color: Vec3| {
            let (yaw, pitch) = (f64::from(degrees.x).to_radians(), f64::from(degrees.y).to_radians());
            let towards = Up::Y.direction(yaw, pitch).as_vec3();
            Lamp { towards, color }
        };
        let key = context.settings.light;
        Self {
            lamps: [
                lamp(key, Vec3::new(1.0, 0.95, 0.86)),
                lamp(Vec2::new(key.x + 105.0, -8.0), Vec3::new(0.10, 0.125, 0.18)),
                lamp(Vec2::new(key.x + 180.0, 22.0), Vec3::new(0.30, 0.38, 0.52)),
            ],
            ground: Vec3::new(0.045, 0.038, 0.036),
            sky: Vec3::new(0.085, 0.095, 0.125),
            is_perspective: context.view.is_perspective,
        }
    }
}

/// Sixteen points of surfaces, and the light that they send to the eye.
#[derive(Clone, Default)]
#[repr(align(64))]
struct PointBlock {
    /// With the shininess as the fourth component.
    positions: [[f32; 4]; LANES],
    normals: [[f32; 4]; LANES],
    diffuse: [[f32; 4]; LANES],
    specular: [[f32; 4]; LANES],
}

/// Points that wait to be lit together.
#[derive(Default)]
pub(crate) struct LightQueue {
    blocks: Vec<PointBlock>,
    len: usize,
}

impl LightQueue {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn push(&mut self, position: Vec3A, normal: Vec3A, shininess: f32) {
        let (block, lane) = (self.len / LANES, self.len % LANES);
        if block == self.blocks.len() {
            self.blocks.push(PointBlock::default());
        }
        let block = &mut self.blocks[block];
        block.positions[lane] = position.extend(shininess).into();
        block.normals[lane] = normal.extend(0.0).into();
        self.len += 1;
    }

    pub fn light(&mut self, rig: &Rig, level: Level) {
        let blocks = &mut self.blocks[..self.len.div_ceil(LANES)];
        dispatch!(level, simd => for block in blocks {
            light_block(simd, block, rig);
        });
    }

    /// The light at a point that the base colour multiplies, and the light of its highlights.
    #[inline]
    pub fn result(&self, index: usize) -> (Vec3A, Vec3A) {
        let (block, lane) = (&self.blocks[index / LANES], index % LANES);
        (Vec3A::from_vec4(block.diffuse[lane].into()), Vec3A::from_vec4(block.specular[lane].into()))
    }
}

#[inline(always)]
fn light_block<S: Simd>(simd: S, block: &mut PointBlock, rig: &Rig) {
    let (position, shininess) = Vectors::from_rows(simd, &block.positions);
    let normal = Vectors::from_rows(simd, &block.normals).0.normalize();
    let zero = Vectors::splat(simd, Vec3::ZERO);
    let to_eye = match rig.is_perspective {
        true => (zero - position).normalize(),
        false => Vectors::splat(simd, Vec3::Z),
    };

    let upness = normal.y * 0.5 + 0.5;
    let mut diffuse = Vectors::splat(simd, rig.ground) + Vectors::splat(simd, rig.sky - rig.ground) * upness;
    let mut specular = zero;
    for lamp in &rig.lamps {
        let (to_light, color) = (Vectors::splat(simd, lamp.towards), Vectors::splat(simd, lamp.color));
        let lambert = lanes::clamp(normal.dot(to_light), 0.0, 1.0);
        let halfway = (to_light + to_eye).normalize();
        let alignment = lanes::clamp(normal.dot(halfway), 1e-6, 1.0);
        // The floor keeps the power from being a subnormal number, which many CPUs are slow at.
        let highlight = lanes::exp2(lanes::clamp(lanes::log2(alignment) * shininess, -40.0, 0.0));
        diffuse = diffuse + color * lambert;
        // Fading the highlight where the light grazes avoids a hard line there.
        specular = specular + color * (highlight * lanes::clamp(lambert * 4.0, 0.0, 1.0));
    }
    (block.diffuse, block.specular) = (diffuse.to_rows(), specular.to_rows());
}
