//! The Blinn-Phong model, for sixteen points at once, in linear light and view space.
//!
//! A matt surface is as bright as the cosine between its normal and the light (Lambert). A glossy
//! one adds a highlight where its normal is half-way between the light and the eye (Blinn, "Models
//! of light reflection for computer synthesized pictures", 1977).

use glam::{Vec3, Vec3A, Vec4};

use super::lamps::{Lamp, Rig};
use crate::scene::LightKind;
use crate::simd::{self, Floats, LANES, Rows, Vectors, dispatch, *};

/// The share of light that a base colour scatters. Even coal returns a few percent, and without
/// them a black model would have no shape.
#[inline]
pub(crate) fn albedo(base: Vec4) -> Vec3A {
    const DARKEST: f32 = 0.06;
    Vec3A::from_vec4(base) + (DARKEST - crate::color::luminance(base.truncate())).max(0.0)
}

/// Sixteen points of surfaces.
#[derive(Clone, Copy)]
pub(crate) struct Surface<S: Simd> {
    position: Vectors<S>,
    normal: Vectors<S>,
    to_eye: Vectors<S>,
    /// The cosine between the two.
    facing: Floats<S>,
    shininess: Floats<S>,
}

impl<S: Simd> Surface<S> {
    /// `positions` has the shininess as its fourth column.
    #[inline(always)]
    pub fn new(simd: S, positions: &Rows, normals: &Rows, rig: &Rig) -> Self {
        let (position, shininess) = Vectors::from_rows(simd, positions);
        Self::at(simd, position, Vectors::from_rows(simd, normals).0, shininess, rig)
    }

    /// The normals may have any length.
    #[inline(always)]
    pub fn at(simd: S, position: Vectors<S>, normal: Vectors<S>, shininess: Floats<S>, rig: &Rig) -> Self {
        let to_eye = match rig.is_perspective {
            true => (Vectors::splat(simd, Vec3::ZERO) - position).normalize(),
            false => Vectors::splat(simd, Vec3::Z),
        };
        let normal = normal.normalize();
        Self { position, normal, to_eye, facing: normal.dot(to_eye), shininess }
    }

    /// The light that comes from everywhere: more from the sky than from the ground.
    #[inline(always)]
    pub fn ambient(&self, simd: S, rig: &Rig) -> Vectors<S> {
        Vectors::splat(simd, rig.ground)
            + Vectors::splat(simd, rig.sky - rig.ground) * (self.normal.y * 0.5 + 0.5)
    }

    /// The light that the base colour multiplies, ambient light included, and that of the highlights.
    #[inline(always)]
    pub fn gather(&self, simd: S, rig: &Rig, lamps: &[Lamp]) -> (Vectors<S>, Vectors<S>) {
        let (mut diffuse, mut specular) = (self.ambient(simd, rig), Vectors::splat(simd, Vec3::ZERO));
        for lamp in lamps {
            let (color, (scattered, mirrored)) = (Vectors::splat(simd, lamp.color), self.shine(simd, lamp));
            (diffuse, specular) = (diffuse + color * scattered, specular + color * mirrored);
        }
        (diffuse, specular)
    }

    /// The shares of a lamp's colour that are scattered, and mirrored towards the eye.
    #[inline(always)]
    pub fn shine(&self, simd: S, lamp: &Lamp) -> (Floats<S>, Floats<S>) {
        let (backwards, one) = (Vectors::splat(simd, lamp.backwards), Floats::splat(simd, 1.0));
        let (mut to_light, mut strength) = (backwards, one);
        if lamp.kind != LightKind::Directional {
            // The light fades to exactly nothing at its range, so that deferred shading can stop there.
            let offset = Vectors::splat(simd, lamp.position) - self.position;
            let window = simd::clamp(one - offset.dot(offset) * (lamp.range * lamp.range).recip(), 0.0, 1.0);
            (to_light, strength) = (offset.normalize(), window * window);
        }
        if lamp.kind == LightKind::Spot {
            // The outer fifth of the cone is its soft edge.
            strength *=
                simd::clamp((to_light.dot(backwards) - lamp.cone) * (2.8 / (1.0 - lamp.cone)), 0.0, 1.0);
        }

        let lambert = simd::clamp(self.normal.dot(to_light), 0.0, 1.0);
        if lambert.simd_eq(0.0).all_true() {
            return (lambert, lambert);
        }
        // The cosine between the normal and the half-way vector is n · (l + e) / |l + e|, and
        // |l + e|² = 2 + 2 l · e. Its square needs no root.
        let along = at_least(lambert + self.facing, Floats::splat(simd, 0.0));
        let squared = simd::clamp(along * along / (to_light.dot(self.to_eye) * 2.0 + 2.0), 1e-12, 1.0);
        // The floor keeps the power from being a subnormal number, which many CPUs are slow at.
        let highlight = simd::exp2(simd::clamp(simd::log2(squared) * (self.shininess * 0.5), -40.0, 0.0));
        // Fading the highlight where the light grazes avoids a hard line there.
        (lambert * strength, highlight * at_most(lambert * 4.0, one) * strength)
    }
}

/// Sixteen points of surfaces, and the light that they send to the eye.
#[derive(Clone, Default)]
#[repr(align(64))]
struct PointBlock {
    positions: Rows,
    normals: Rows,
    diffuse: Rows,
    specular: Rows,
}

/// Forward shading: points that wait to be lit by every light.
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
            let surface = Surface::new(simd, &block.positions, &block.normals, rig);
            let (diffuse, specular) = surface.gather(simd, rig, &rig.lamps[1..]);
            let (scattered, mirrored) = surface.shine(simd, &rig.lamps[0]);
            (block.diffuse, block.specular) = (diffuse.to_rows(scattered), specular.to_rows(mirrored));
        });
    }

    /// The light at a point that the base colour multiplies, and the light of its highlights. The
    /// main light's share is kept apart, as the fourth component, because it may be in shadow.
    #[inline]
    pub fn result(&self, index: usize) -> (Vec4, Vec4) {
        let (block, lane) = (&self.blocks[index / LANES], index % LANES);
        (block.diffuse[lane].into(), block.specular[lane].into())
    }
}
