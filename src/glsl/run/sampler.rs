//! Texture sampling for shaders, by the rules of OpenGL ES 3.0, section 3.8: wrapping, bilinear
//! filtering, mipmaps, cube maps and shadow comparison.
//!
//! A shader sees the numbers in a texture as they are stored, with no conversion from sRGB.

use std::sync::{Arc, OnceLock};

use glam::{IVec3, Vec3, Vec4};

use crate::glsl::types::{SamplerShape, SamplerType, Scalar};

// The positions of the arguments of a texture operation. Argument 0 is the index of the sampler.
pub(crate) const COORDINATES: usize = 1;
/// The depth that a shadow sampler compares with.
pub(crate) const REFERENCE: usize = 4;
/// The mipmap level, or the bias to add to a level that is computed from gradients.
pub(crate) const LEVEL: usize = 5;
/// The derivatives of the coordinates along the screen's x and y axes.
pub(crate) const GRADIENTS: [usize; 2] = [6, 9];
pub(crate) const OFFSET: usize = 12;
pub(crate) const ARGUMENTS: usize = 15;

/// The kinds of texture operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// A filtered lookup at a given mipmap level.
    Level,
    /// A filtered lookup at a level that is computed from gradients.
    Gradients,
    /// `texelFetch`, which reads one texel by its integer coordinates.
    Fetch,
    /// `textureSize`.
    Size,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureOp {
    pub sampler: SamplerType,
    pub mode: Mode,
}

/// One mipmap level. It is stored slice by slice, and each slice row by row from the bottom.
#[derive(Clone, Debug, Default)]
pub(crate) struct MipLevel {
    pub size: IVec3,
    pub values: Vec<Vec4>,
}

impl MipLevel {
    #[inline]
    fn at(&self, at: IVec3) -> Vec4 {
        self.values[((at.z * self.size.y + at.y) * self.size.x + at.x) as usize]
    }

    /// The next smaller mipmap level, made with a box filter. Only a 3D texture is also halved in
    /// depth.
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

/// A texture's full-size texels and its mipmaps.
#[derive(Debug, Default)]
pub(crate) struct Image {
    pub base_level: MipLevel,
    /// Whether the texture stores floats rather than bytes.
    pub is_float: bool,
    /// Levels 1 and up, which are generated when a shader first needs one.
    mipmaps: OnceLock<Vec<MipLevel>>,
}

impl Clone for Image {
    /// An image is only cloned in order to change it, so the mipmaps are not copied.
    fn clone(&self) -> Self {
        Self::new(self.base_level.clone(), self.is_float)
    }
}

impl Image {
    pub fn new(base_level: MipLevel, is_float: bool) -> Self {
        Self { base_level, is_float, mipmaps: OnceLock::new() }
    }

    pub fn texels_mut(&mut self) -> &mut MipLevel {
        self.mipmaps.take();
        &mut self.base_level
    }

    /// Rearranges a 2D image for a cube, 3D or array sampler.
    ///
    /// A row or a column of squares is cut into slices. For a cube map there must be six, in the order
    /// +x, -x, +y, -y, +z, -z. Any other image becomes a single slice, or is repeated on all six faces.
    pub fn reshaped_for(self: &Arc<Self>, shape: SamplerShape) -> Arc<Self> {
        let size = self.base_level.size;
        let side = self.base_level.size.truncate().min_element().max(1);
        let squares = if (size.x + size.y) % side == 0 { size.x.max(size.y) / side } else { 1 };
        let is_strip = squares == 6 || squares > 1 && shape != SamplerShape::Cube;
        let shaped = match shape {
            SamplerShape::Texture2D => return Arc::clone(self),
            _ if is_strip => IVec3::new(side, side, squares),
            _ => size.with_z(if shape == SamplerShape::Cube { 6 } else { 1 }),
        };
        let value = |index: i32| {
            let x = index % shaped.x;
            let y = index / shaped.x % shaped.y;
            let slice = if is_strip { index / shaped.x / shaped.y } else { 0 };
            // The faces of a cube map are stored with their top row first.
            let y = if shape == SamplerShape::Cube { shaped.y - 1 - y } else { y };
            self.base_level.at(if size.x > size.y {
                IVec3::new(x + slice * side, y, 0)
            } else {
                IVec3::new(x, y + size.y - shaped.y - slice * side, 0)
            })
        };
        Arc::new(Self::new(
            MipLevel { size: shaped, values: (0..shaped.element_product()).map(value).collect() },
            self.is_float,
        ))
    }

    /// The image, halved as often as needed to make its width and height at most `side`.
    pub fn downscaled_to(self: &Arc<Self>, side: usize) -> Arc<Self> {
        let longest = self.base_level.size.truncate().max_element() as usize;
        match (0..).find(|level| longest >> level <= side) {
            Some(level @ 1..) => {
                Arc::new(Self::new(self.level(level, SamplerShape::Texture2D).clone(), self.is_float))
            }
            _ => Arc::clone(self),
        }
    }

    /// A mipmap level, or the smallest one if there are not that many.
    fn level(&self, level: usize, shape: SamplerShape) -> &MipLevel {
        let is_volume = shape == SamplerShape::Texture3D;
        let smaller = |texels: &MipLevel| {
            (texels.size.x.max(texels.size.y) > 1 || is_volume && texels.size.z > 1)
                .then(|| texels.halved(is_volume))
        };
        let Some(index) = level.checked_sub(1) else { return &self.base_level };
        let mipmaps =
            self.mipmaps.get_or_init(|| std::iter::successors(smaller(&self.base_level), smaller).collect());
        mipmaps.get(index).or(mipmaps.last()).unwrap_or(&self.base_level)
    }
}

/// An image together with its filter and its wrap mode.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pub image: Arc<Image>,
    pub is_linear: bool,
    pub has_mipmaps: bool,
    /// Maps any texel index into the range `0..size`.
    pub wrap: fn(i32, usize) -> usize,
}

/// Carries out a texture operation for one lane. A sampler with no image gives opaque black, as in
/// WebGL.
pub(super) fn sample(samplers: &[Sampler], operation: TextureOp, arguments: [u32; ARGUMENTS]) -> [u32; 4] {
    let SamplerType { shape, scalar, is_shadow } = operation.sampler;
    let sampler = samplers.get(arguments[0] as usize);
    let floats = |at: usize| Vec3::from([0, 1, 2].map(|k| f32::from_bits(arguments[at + k])));
    let integers = |at: usize| IVec3::from([0, 1, 2].map(|k| arguments[at + k] as i32));
    let level = arguments[LEVEL];
    let offset = integers(OFFSET);
    let sampler = sampler.filter(|sampler| !sampler.image.base_level.values.is_empty());
    let color = match (sampler, operation.mode) {
        (_, Mode::Size) => {
            return sampler
                .map_or(IVec3::ONE, |sampler| sampler.image.level(level as usize, shape).size)
                .extend(0)
                .to_array()
                .map(|side| side as u32);
        }
        (None, _) => Vec4::W,
        (Some(sampler), Mode::Fetch) => {
            let texels = sampler.image.level(level as usize, shape);
            let at = integers(COORDINATES).saturating_add(offset);
            if at.min_element() >= 0 && at.cmplt(texels.size).all() { texels.at(at) } else { Vec4::ZERO }
        }
        (Some(sampler), mode) => {
            let point = floats(COORDINATES);
            let mut level = f32::from_bits(level);
            // A direction points at the cube face of its longest component.
            let face = if shape == SamplerShape::Cube {
                2 * point.abs().max_position() + usize::from(point[point.abs().max_position()] < 0.0)
            } else {
                0
            };
            let project = |point: Vec3| {
                if shape == SamplerShape::Cube { cube_face_coordinates(point, face) } else { point }
            };
            if mode == Mode::Gradients && sampler.has_mipmaps {
                // The level of detail is log2 of the number of texels that one pixel steps across.
                let size = sampler.image.base_level.size.as_vec3()
                    * Vec3::new(1.0, 1.0, if shape == SamplerShape::Texture3D { 1.0 } else { 0.0 });
                let [along_x, along_y] = GRADIENTS
                    .map(|at| ((project(point + floats(at)) - project(point)) * size).length_squared());
                level += libm::log2f(along_x.max(along_y)) / 2.0;
            }
            let lookup = Lookup {
                sampler,
                shape,
                point: project(point),
                offset,
                is_linear: sampler.is_linear && scalar == Scalar::Float,
                reference: is_shadow.then(|| f32::from_bits(arguments[REFERENCE])),
            };
            let level = if sampler.has_mipmaps && level > 0.0 { level.min(30.0) } else { 0.0 };
            // Trilinear filtering blends the two nearest levels.
            let finer = level as usize;
            let fraction = level - (level as usize) as f32;
            if fraction > 0.0 && lookup.is_linear {
                lookup.at_level(finer).lerp(lookup.at_level(finer + 1), fraction)
            } else {
                lookup.at_level(finer)
            }
        }
    };
    // An integer sampler reads an image of bytes as the numbers 0 to 255.
    let scale = if sampler.is_some_and(|sampler| !sampler.image.is_float) { 255.0 } else { 1.0 };
    color.to_array().map(|channel| {
        if scalar == Scalar::Float { channel.to_bits() } else { (channel * scale).round() as i32 as u32 }
    })
}

/// Projects a direction onto a cube face. Returns the texture coordinates, with the face as the third.
fn cube_face_coordinates(direction: Vec3, face: usize) -> Vec3 {
    let Vec3 { x, y, z } = direction;
    let [s, t] = [[-z, -y], [z, -y], [x, z], [x, -z], [x, -y], [-x, -y]][face]
        .map(|value| value / direction[face / 2].abs() / 2.0 + 0.5);
    Vec3::new(s, t, face as f32)
}

/// The parameters of one filtered lookup.
struct Lookup<'a> {
    sampler: &'a Sampler,
    shape: SamplerShape,
    point: Vec3,
    offset: IVec3,
    is_linear: bool,
    /// For a shadow sampler, the result is the fraction of the texels whose red is at least this value.
    reference: Option<f32>,
}

impl Lookup<'_> {
    /// Samples one mipmap level, with nearest-neighbour or linear filtering.
    fn at_level(&self, level: usize) -> Vec4 {
        let texels = self.sampler.image.level(level, self.shape);
        let is_volume = self.shape == SamplerShape::Texture3D;
        let scaled = self.point * texels.size.as_vec3() - if self.is_linear { 0.5 } else { 0.0 };
        // Replace NaN and huge coordinates, which would overflow an integer.
        let scaled = scaled.map(|value| if value.abs() < 1e9 { value } else { 0.0 });
        let corner = scaled.floor().as_ivec3() + self.offset;
        let fractions = scaled - scaled.floor();
        let wrap_index = |index: i32, axis: usize| match (self.shape, axis) {
            (SamplerShape::Cube | SamplerShape::Texture2DArray | SamplerShape::Texture2D, 2) => {
                (self.point.z.round() as i32).clamp(0, texels.size.z - 1)
            }
            (SamplerShape::Cube, _) => index.clamp(0, texels.size[axis] - 1),
            _ => (self.sampler.wrap)(index, texels.size[axis] as usize) as i32,
        };
        let texel = |at: IVec3| {
            self.reference
                .map_or(texels.at(at), |reference| Vec4::splat(f32::from(reference <= texels.at(at).x)))
        };
        let low = IVec3::from([0, 1, 2].map(|axis| wrap_index(corner[axis], axis)));
        if !self.is_linear {
            return texel(low);
        }
        let high = IVec3::from([0, 1, 2].map(|axis| wrap_index(corner[axis] + 1, axis)));
        let row = |y: i32, z: i32| {
            texel(IVec3::new(low.x, y, z)).lerp(texel(IVec3::new(high.x, y, z)), fractions.x)
        };
        let slice = |z: i32| row(low.y, z).lerp(row(high.y, z), fractions.y);
        if is_volume { slice(low.z).lerp(slice(high.z), fractions.z) } else { slice(low.z) }
    }
}
