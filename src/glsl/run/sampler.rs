//! Textures as shaders see them: plain numbers, filtered by the rules of OpenGL ES 3.0, section 3.8.

use std::sync::{Arc, OnceLock};

use glam::{IVec3, Vec3, Vec4};

use crate::glsl::types::{SamplerType, Scalar, Shape};

/// Where each argument of a request is. The first is the sampler's number.
pub(crate) const COORDINATES: usize = 1;
pub(crate) const REFERENCE: usize = 4;
/// A level, or the bias of one that comes from gradients.
pub(crate) const LEVEL: usize = 5;
pub(crate) const GRADIENTS: [usize; 2] = [6, 9];
pub(crate) const OFFSET: usize = 12;
pub(crate) const ARGUMENTS: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Level,
    Gradients,
    Fetch,
    Size,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    pub sampler: SamplerType,
    pub mode: Mode,
}

/// Slices of rows, with the bottom row first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texels {
    pub size: IVec3,
    pub values: Vec<Vec4>,
}

impl Texels {
    #[inline]
    fn at(&self, at: IVec3) -> Vec4 {
        self.values[((at.z * self.size.y + at.y) * self.size.x + at.x) as usize]
    }

    fn halved(&self, is_volume: bool) -> Self {
        let size = (self.size / IVec3::new(2, 2, if is_volume { 2 } else { 1 })).max(IVec3::ONE);
        let value = |index: i32| {
            let corner = IVec3::new(index % size.x, index / size.x % size.y, index / size.x / size.y)
                * self.size
                / size;
            let taps = (0..8)
                .map(|tap| corner + IVec3::new(tap & 1, tap >> 1 & 1, if is_volume { tap >> 2 } else { 0 }));
            taps.map(|tap| self.at(tap.min(self.size - 1))).sum::<Vec4>() / 8.0
        };
        Self { size, values: (0..size.element_product()).map(value).collect() }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Image {
    pub full: Texels,
    /// It holds floats, and not bytes.
    pub is_float: bool,
    /// Made when a shader first asks for one.
    mipmaps: OnceLock<Vec<Texels>>,
}

impl Clone for Image {
    /// A copy is made in order to be changed, so its mipmaps would be wrong.
    fn clone(&self) -> Self {
        Self::new(self.full.clone(), self.is_float)
    }
}

impl Image {
    pub fn new(full: Texels, is_float: bool) -> Self {
        Self { full, is_float, mipmaps: OnceLock::new() }
    }

    pub fn texels_mut(&mut self) -> &mut Texels {
        self.mipmaps.take();
        &mut self.full
    }

    /// The image as a sampler of this shape wants it. Slices, and a cube's six faces from +x to −z,
    /// are squares in a row or a column. Any other image is one slice, or is on every face.
    pub fn shaped(self: &Arc<Self>, shape: Shape) -> Arc<Self> {
        let (size, side) = (self.full.size, self.full.size.truncate().min_element().max(1));
        let squares = if (size.x + size.y) % side == 0 { size.x.max(size.y) / side } else { 1 };
        let is_strip = squares == 6 || squares > 1 && shape != Shape::Cube;
        let shaped = match shape {
            Shape::Flat => return Arc::clone(self),
            _ if is_strip => IVec3::new(side, side, squares),
            _ => size.with_z(if shape == Shape::Cube { 6 } else { 1 }),
        };
        let value = |index: i32| {
            let (x, y, slice) = (
                index % shaped.x,
                index / shaped.x % shaped.y,
                if is_strip { index / shaped.x / shaped.y } else { 0 },
            );
            // A cube's faces have their top row first.
            let y = if shape == Shape::Cube { shaped.y - 1 - y } else { y };
            self.full.at(if size.x > size.y {
                IVec3::new(x + slice * side, y, 0)
            } else {
                IVec3::new(x, y + size.y - shaped.y - slice * side, 0)
            })
        };
        Arc::new(Self::new(
            Texels { size: shaped, values: (0..shaped.element_product()).map(value).collect() },
            self.is_float,
        ))
    }

    /// The image, halved until no side is longer than `side`.
    pub fn within(self: &Arc<Self>, side: usize) -> Arc<Self> {
        let longest = self.full.size.truncate().max_element() as usize;
        match (0..).find(|level| longest >> level <= side) {
            Some(level @ 1..) => Arc::new(Self::new(self.level(level, Shape::Flat).clone(), self.is_float)),
            _ => Arc::clone(self),
        }
    }

    fn level(&self, level: usize, shape: Shape) -> &Texels {
        let is_volume = shape == Shape::Volume;
        let smaller = |texels: &Texels| {
            (texels.size.x.max(texels.size.y) > 1 || is_volume && texels.size.z > 1)
                .then(|| texels.halved(is_volume))
        };
        let Some(index) = level.checked_sub(1) else { return &self.full };
        let mipmaps =
            self.mipmaps.get_or_init(|| std::iter::successors(smaller(&self.full), smaller).collect());
        mipmaps.get(index).or(mipmaps.last()).unwrap_or(&self.full)
    }
}

/// An image, and how it is read.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pub image: Arc<Image>,
    pub is_linear: bool,
    pub has_mipmaps: bool,
    /// Brings an index into a size.
    pub wrap: fn(i32, usize) -> usize,
}

/// A request's result. A sampler without an image gives opaque black, as in WebGL.
pub(super) fn serve(samplers: &[Sampler], request: Request, arguments: [u32; ARGUMENTS]) -> [u32; 4] {
    let (SamplerType { shape, scalar, is_shadow }, sampler) =
        (request.sampler, samplers.get(arguments[0] as usize));
    let floats = |at: usize| Vec3::from([0, 1, 2].map(|k| f32::from_bits(arguments[at + k])));
    let integers = |at: usize| IVec3::from([0, 1, 2].map(|k| arguments[at + k] as i32));
    let (level, offset) = (arguments[LEVEL], integers(OFFSET));
    let sampler = sampler.filter(|sampler| !sampler.image.full.values.is_empty());
    let color = match (sampler, request.mode) {
        (_, Mode::Size) => {
            return sampler
                .map_or(IVec3::ONE, |sampler| sampler.image.level(level as usize, shape).size)
                .extend(0)
                .to_array()
                .map(|side| side as u32);
        }
        (None, _) => Vec4::W,
        (Some(sampler), Mode::Fetch) => {
            let (texels, at) =
                (sampler.image.level(level as usize, shape), integers(COORDINATES).saturating_add(offset));
            if at.min_element() >= 0 && at.cmplt(texels.size).all() { texels.at(at) } else { Vec4::ZERO }
        }
        (Some(sampler), mode) => {
            let (point, mut level) = (floats(COORDINATES), f32::from_bits(level));
            let face = if shape == Shape::Cube {
                2 * point.abs().max_position() + usize::from(point[point.abs().max_position()] < 0.0)
            } else {
                0
            };
            let place = |point: Vec3| if shape == Shape::Cube { on_face(point, face) } else { point };
            if mode == Mode::Gradients && sampler.has_mipmaps {
                let size = sampler.image.full.size.as_vec3()
                    * Vec3::new(1.0, 1.0, if shape == Shape::Volume { 1.0 } else { 0.0 });
                let [across, down] =
                    GRADIENTS.map(|at| ((place(point + floats(at)) - place(point)) * size).length_squared());
                level += libm::log2f(across.max(down)) / 2.0;
            }
            let read = Read {
                sampler,
                shape,
                point: place(point),
                offset,
                is_linear: sampler.is_linear && scalar == Scalar::Float,
                reference: is_shadow.then(|| f32::from_bits(arguments[REFERENCE])),
            };
            let level = if sampler.has_mipmaps && level > 0.0 { level.min(30.0) } else { 0.0 };
            let (finer, share) = (level as usize, level - (level as usize) as f32);
            if share > 0.0 && read.is_linear {
                read.at_level(finer).lerp(read.at_level(finer + 1), share)
            } else {
                read.at_level(finer)
            }
        }
    };
    // An image of bytes gives an integer sampler those bytes.
    let scale = if sampler.is_some_and(|sampler| !sampler.image.is_float) { 255.0 } else { 1.0 };
    color.to_array().map(|channel| {
        if scalar == Scalar::Float { channel.to_bits() } else { (channel * scale).round() as i32 as u32 }
    })
}

/// Where a direction meets a face of the cube, and that face.
fn on_face(direction: Vec3, face: usize) -> Vec3 {
    let Vec3 { x, y, z } = direction;
    let [s, t] = [[-z, -y], [z, -y], [x, z], [x, -z], [x, -y], [-x, -y]][face]
        .map(|value| value / direction[face / 2].abs() / 2.0 + 0.5);
    Vec3::new(s, t, face as f32)
}

struct Read<'a> {
    sampler: &'a Sampler,
    shape: Shape,
    point: Vec3,
    offset: IVec3,
    is_linear: bool,
    /// A shadow sampler gives the share of texels whose red is at least this.
    reference: Option<f32>,
}

impl Read<'_> {
    fn at_level(&self, level: usize) -> Vec4 {
        let (texels, is_volume) = (self.sampler.image.level(level, self.shape), self.shape == Shape::Volume);
        let scaled = self.point * texels.size.as_vec3() - if self.is_linear { 0.5 } else { 0.0 };
        let scaled = scaled.map(|value| if value.abs() < 1e9 { value } else { 0.0 });
        let (corner, shares) = (scaled.floor().as_ivec3() + self.offset, scaled - scaled.floor());
        let inside = |index: i32, axis: usize| match (self.shape, axis) {
            (Shape::Cube | Shape::Layers | Shape::Flat, 2) => {
                (self.point.z.round() as i32).clamp(0, texels.size.z - 1)
            }
            (Shape::Cube, _) => index.clamp(0, texels.size[axis] - 1),
            _ => (self.sampler.wrap)(index, texels.size[axis] as usize) as i32,
        };
        let texel = |at: IVec3| {
            self.reference
                .map_or(texels.at(at), |reference| Vec4::splat(f32::from(reference <= texels.at(at).x)))
        };
        let low = IVec3::from([0, 1, 2].map(|axis| inside(corner[axis], axis)));
        if !self.is_linear {
            return texel(low);
        }
        let high = IVec3::from([0, 1, 2].map(|axis| inside(corner[axis] + 1, axis)));
        let row =
            |y: i32, z: i32| texel(IVec3::new(low.x, y, z)).lerp(texel(IVec3::new(high.x, y, z)), shares.x);
        let slice = |z: i32| row(low.y, z).lerp(row(high.y, z), shares.y);
        if is_volume { slice(low.z).lerp(slice(high.z), shares.z) } else { slice(low.z) }
    }
}
