//! The texture functions. All come down to one request with a fixed list of arguments.

use super::Scalars;
use crate::glsl::Stage;
use crate::glsl::ir::{Builder, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::run::sampler::{ARGUMENTS, COORDINATES, GRADIENTS, LEVEL, Mode, OFFSET, REFERENCE, Request};
use crate::glsl::types::{SamplerType, Shape};

impl Builder {
    /// The name says which arguments follow the sampler and the coordinates.
    pub(super) fn texture_function(
        &mut self,
        name: &str,
        sampler: SamplerType,
        given: &[Scalars],
        stage: Stage,
    ) -> [Value; 4] {
        let mut arguments = [self.bits(0); ARGUMENTS];
        let mut put = |at: usize, values: &[Value]| arguments[at..at + values.len()].copy_from_slice(values);
        put(0, &given[0]);
        let (mut coordinates, mut rest) = (given[1].clone(), given[2..].iter());
        let mode = match name {
            "textureSize" => Mode::Size,
            _ if name.starts_with("texelFetch") => Mode::Fetch,
            _ if name.contains("Grad") || !name.contains("Lod") && stage == Stage::Fragment => {
                Mode::Gradients
            }
            _ => Mode::Level,
        };
        if name.contains("Proj") {
            coordinates = self.each(
                Op::Div,
                &coordinates[..coordinates.len() - 1],
                &coordinates[coordinates.len() - 1..],
            );
        }
        if sampler.is_shadow && mode != Mode::Size {
            put(REFERENCE, &coordinates[coordinates.len() - 1..]);
        }
        coordinates.truncate(if sampler.shape == Shape::Flat { 2 } else { 3 });
        put(if mode == Mode::Size { LEVEL } else { COORDINATES }, &coordinates);

        if name.contains("Grad") {
            rest.by_ref().take(2).zip(GRADIENTS).for_each(|(gradient, at)| put(at, gradient));
        } else if mode == Mode::Gradients {
            for (op, at) in [Op::AcrossQuad, Op::DownQuad].into_iter().zip(GRADIENTS) {
                put(
                    at,
                    &coordinates.iter().map(|&coordinate| self.unary(op, coordinate)).collect::<Scalars>(),
                );
            }
        }
        // A level or a bias is one number, and an offset is a vector.
        rest.for_each(|argument| put(if argument.len() == 1 { LEVEL } else { OFFSET }, argument));
        self.texture(Request { sampler, mode }, arguments)
    }
}
