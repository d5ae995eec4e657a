//! Limits that real shaders stay well within. Past them, the error is quick and clear.

pub(super) const SOURCE_BYTES: usize = 4 << 20;
/// Brackets, blocks and macro calls within one another.
pub(super) const NESTING: usize = 256;
/// The operators in one expression, such as a long sum.
pub(super) const EXPRESSION_DEPTH: u32 = 4096;
/// Tokens that macros may produce.
pub(super) const TOKENS: usize = 2_000_000;
/// As GLSL ES 3.00 demands.
pub(super) const NAME_LENGTH: usize = 1024;
/// Scalars in one variable.
pub(super) const VARIABLE_SIZE: usize = 1 << 16;
/// Steps of lowering, with every call inlined.
pub(super) const PROGRAM_SIZE: usize = 4_000_000;
/// Instructions that one run may take before its loop counts as endless.
pub(super) const STEPS: u64 = 30_000_000;
/// The colours that a fragment shader can write.
pub(crate) const DRAW_BUFFERS: usize = 8;
