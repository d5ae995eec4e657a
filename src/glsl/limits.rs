//! Limits on the size of a shader. Real shaders stay well within them. They are there so that a runaway
//! shader gets a quick and clear error instead of using up time or memory.

/// The size of one source file.
pub(super) const SOURCE_BYTES: usize = 4 << 20;
/// How deeply brackets, blocks and macro calls may be nested.
pub(super) const NESTING: usize = 256;
/// The height of an expression's tree. A sum of n terms has a height of n - 1.
pub(super) const EXPRESSION_DEPTH: u32 = 4096;
/// The number of tokens that macro expansion may produce.
pub(super) const TOKENS: usize = 2_000_000;
/// The length of an identifier. This limit comes from the GLSL ES 3.00 specification.
pub(super) const NAME_LENGTH: usize = 1024;
/// The number of scalars in one variable.
pub(super) const VARIABLE_SIZE: usize = 1 << 16;
/// The number of steps that lowering may take to inline every call.
pub(super) const PROGRAM_SIZE: usize = 4_000_000;
/// The number of instructions that one run may execute before its loop is taken to be infinite.
pub(super) const STEPS: u64 = 30_000_000;
/// The number of colour outputs that a fragment shader can have.
pub(crate) const DRAW_BUFFERS: usize = 8;
