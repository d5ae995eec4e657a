//! Lowers the texture functions. They all become the same IR operation, which has a fixed list of
//! arguments; the arguments that a function does not have are zero.

use super::Scalars;
use crate::glsl::ShaderStage;
use crate::glsl::ir::{Builder, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::run::sampler::{
    ARGUMENTS, COORDINATES, GRADIENTS, LEVEL, Mode, OFFSET, REFERENCE, TextureOp,
};
use crate::glsl::types::{SamplerShape, SamplerType};

impl Builder {
    /// Lowers a call such as `textureProjLod`. The parts of the name say which arguments follow the
    /// sampler and the coordinates.
    pub(super) fn texture_function(
        &mut self,
        name: &str,
        sampler: SamplerType,
        given: &[Scalars],
        stage: ShaderStage,
    ) -> [Value; 4] {
        let mut arguments = [self.const_bits(0); ARGUMENTS];
        let mut put = |at: usize, values: &[Value]| arguments[at..at + values.len()].copy_from_slice(values);
        put(0, &given[0]);
        let mut coordinates = given[1].clone();
        let mut rest = given[2..].iter();
        let mode = match name {
            "textureSize" => Mode::Size,
            _ if name.starts_with("texelFetch") => Mode::Fetch,
            _ if name.contains("Grad") || !name.contains("Lod") && stage == ShaderStage::Fragment => {
                Mode::Gradients
            }
            _ => Mode::Level,
        };
        // A projective lookup divides the coordinates by the last of them.
        if name.contains("Proj") {
            coordinates = self.componentwise(
                Op::Div,
                &coordinates[..coordinates.len() - 1],
                &coordinates[coordinates.len() - 1..],
            );
        }
        if sampler.is_shadow && mode != Mode::Size {
            put(REFERENCE, &coordinates[coordinates.len() - 1..]);
        }
        coordinates.truncate(if sampler.shape == SamplerShape::Texture2D { 2 } else { 3 });
        put(if mode == Mode::Size { LEVEL } else { COORDINATES }, &coordinates);

        if name.contains("Grad") {
            for (gradient, at) in rest.by_ref().take(2).zip(GRADIENTS) {
                put(at, gradient);
            }
        } else if mode == Mode::Gradients {
            // The mipmap level comes from how fast the coordinates change between neighbouring pixels.
            for (op, at) in [Op::DerivativeX, Op::DerivativeY].into_iter().zip(GRADIENTS) {
                put(
                    at,
                    &coordinates.iter().map(|&coordinate| self.unary(op, coordinate)).collect::<Scalars>(),
                );
            }
        }
        // Of the remaining arguments, a scalar is a level or a bias, and a vector is an offset.
        for argument in rest {
            put(if argument.len() == 1 { LEVEL } else { OFFSET }, argument);
        }
        self.texture(TextureOp { sampler, mode }, arguments)
    }
}
