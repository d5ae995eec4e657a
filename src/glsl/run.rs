//! The interpreter: a register machine in which every instruction is a SIMD operation on 64
//! invocations.
//!
//! A register holds one scalar for each of the 64 lanes. An interpreter normally spends most of its
//! time fetching and decoding instructions, but here that cost is shared by all the lanes, so most of
//! the time goes into arithmetic.
//!
//! `kernel` generates the instructions, `peephole` shortens them, and `registers` allocates their
//! registers. `ops` defines the arithmetic, and `sampler` reads textures.

mod kernel;
pub(crate) mod ops;
mod peephole;
mod registers;
pub(crate) mod sampler;

use std::time::Instant;

use fearless_simd::u32x16;
use kernel::Instruction;
pub(crate) use kernel::Kernel;
use ops::{Op, apply_scalar, simd_ops, with_ops};
use peephole::LAST_RESULT;
use sampler::{ARGUMENTS, Sampler};

use super::diagnostic::{CompileResult, Span, fail};
use super::ir::Definition;
use super::limits;
use crate::simd::{LANES, Level, dispatch, *};

/// The number of invocations that run in lockstep.
pub(crate) const WIDTH: usize = 64;
/// A register is processed as this many SIMD vectors of [`LANES`] lanes each.
const BLOCKS: usize = WIDTH / LANES;

/// One 32-bit scalar for each lane. It is aligned to a cache line, so that no SIMD load straddles two.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Register(pub [u32; WIDTH]);

impl Register {
    #[inline(always)]
    fn block<S: Simd>(&self, simd: S, index: usize) -> u32x16<S> {
        u32x16::load_array_ref(simd, &self.0.as_chunks().0[index])
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> [u32x16<S>; BLOCKS] {
        [self.block(simd, 0), self.block(simd, 1), self.block(simd, 2), self.block(simd, 3)]
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, blocks: [u32x16<S>; BLOCKS]) {
        for (block, lanes) in blocks.into_iter().zip(self.0.chunks_exact_mut(LANES)) {
            block.store_slice(lanes);
        }
    }
}

/// What a kernel needs in order to run, apart from its inputs and uniforms.
#[derive(Clone, Copy)]
pub(crate) struct RunContext<'a> {
    /// The SIMD instruction set to use.
    pub simd_level: Level,
    /// The textures. The value of a sampler uniform is an index into this list.
    pub samplers: &'a [Sampler],
    /// A loop that is still running at this time is stopped with an error.
    pub deadline: Option<Instant>,
}

/// The state of the interpreter. Each thread has its own.
#[derive(Default)]
pub(crate) struct Interpreter {
    pub registers: Vec<Register>,
    /// How many iterations each running loop has made, by its index in [`Kernel::spans`].
    iterations: Vec<u64>,
    /// If this is `Some`, each test of an execution mask is appended to it, with one bit for each lane.
    pub trace: Option<Vec<(Span, u64)>>,
}

impl Interpreter {
    /// Loads the constants and the uniforms, and computes the values that depend only on them.
    pub fn prepare(&mut self, kernel: &Kernel, uniforms: &[u32], run_context: RunContext) {
        self.registers.resize(kernel.registers.next_power_of_two(), Register([0; WIDTH]));
        for (register, definition) in &kernel.presets {
            self.registers[*register].0.fill(match *definition {
                Definition::Uniform(slot) => uniforms[slot],
                Definition::Constant(bits) => bits,
                _ => 0,
            });
        }
        // Only a loop can fail, and the prologue has no loops.
        let _ = self.execute(kernel, &kernel.prologue, run_context);
    }

    /// Runs a kernel. Call [`Self::prepare`] and fill the kernel's input registers first.
    pub fn run(&mut self, kernel: &Kernel, run_context: RunContext) -> CompileResult<()> {
        self.iterations.clear();
        self.iterations.resize(kernel.spans.len(), 0);
        self.execute(kernel, &kernel.code, run_context)
    }

    /// Runs `code` to its end, and pauses regularly to check for an infinite loop.
    fn execute(
        &mut self,
        kernel: &Kernel,
        code: &[Instruction],
        run_context: RunContext,
    ) -> CompileResult<()> {
        const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;
        let mut next = 0;
        let mut steps = 0;
        while next < code.len() {
            // `dispatch!` calls the copy of the interpreter that was compiled for this CPU's SIMD
            // instructions.
            next = dispatch!(run_context.simd_level, simd => {
                self.interpret(simd, kernel, code, next, STEPS_BETWEEN_CHECKS, run_context.samplers)
            });
            steps += STEPS_BETWEEN_CHECKS;
            let is_late = || run_context.deadline.is_some_and(|deadline| Instant::now() > deadline);
            if next < code.len() && (steps > limits::STEPS || is_late()) {
                let busiest =
                    (0..self.iterations.len()).max_by_key(|&index| self.iterations[index]).unwrap_or(0);
                fail!(
                    kernel.spans[busiest],
                    "this loop was stopped after {} iterations because it may never end; check that its \
                     condition eventually becomes false",
                    self.iterations[busiest]
                );
            }
        }
        Ok(())
    }

    /// The interpreter's main loop. It starts at instruction `next`, and runs to the end of the code or
    /// until loops have used up about `steps` instructions. Returns the index of the next instruction.
    #[inline(always)]
    fn interpret<S: Simd>(
        &mut self,
        simd: S,
        kernel: &Kernel,
        code: &[Instruction],
        mut next: usize,
        mut steps: u64,
        samplers: &[Sampler],
    ) -> usize {
        // The number of registers is a power of two, so `index & last` leaves a valid index as it is.
        // It also proves to the Rust compiler that the index is in range, which removes the bounds
        // checks.
        let Some(last) = self.registers.len().checked_sub(1) else { return code.len() };
        let registers = &mut self.registers[..=last];
        // The accumulator holds the latest result, and stays in the CPU's own SIMD registers.
        let mut accumulator = [u32x16::splat(simd, 0); BLOCKS];
        while let Some(instruction) = code.get(next) {
            next += 1;
            // Arithmetic is by far the most common kind of instruction. Testing for it separately
            // leaves it with one indirect jump (on `op`) instead of two.
            if let Instruction::Op(op, operands) = *instruction {
                let [result, a, b, c] = [
                    operands[0] as usize & last,
                    operands[1] as usize & last,
                    operands[2] as usize & last,
                    operands[3] as usize & last,
                ];
                // The first operand may already be in the accumulator; see `peephole::chain`.
                if operands[1] != LAST_RESULT {
                    accumulator = registers[a].load(simd);
                }
                // This macro writes a `match` with one arm for each operation. Each arm has its own
                // loop over the lanes, in which the operation is a constant, so it compiles to plain
                // SIMD instructions. The second group of operations has no SIMD form, and runs lane by
                // lane.
                macro_rules! arms {
                    ($($simd_op:ident),*; $($scalar_op:ident),*) => {
                        match op {
                            $(Op::$simd_op => for (block, x) in accumulator.iter_mut().enumerate() {
                                let y = registers[b].block(simd, block);
                                let z = registers[c].block(simd, block);
                                *x = simd_ops::$simd_op(*x, y, z);
                            },)*
                            $(Op::$scalar_op => {
                                let mut x = Register([0; WIDTH]);
                                x.store(accumulator);
                                for (x, &y) in x.0.iter_mut().zip(&registers[b].0) {
                                    *x = apply_scalar(Op::$scalar_op, *x, y);
                                }
                                accumulator = x.load(simd);
                            })*
                        }
                    };
                }
                with_ops!(arms);
                registers[result].store(accumulator);
                continue;
            }
            // The remaining instructions are rare.
            std::hint::cold_path();
            match *instruction {
                Instruction::Op(..) => {}
                Instruction::Lookup(ref operands) => look_up(registers, operands),
                Instruction::Texture(operation, ref operands) => {
                    sample_lanes(registers, operands, |arguments| {
                        sampler::sample(samplers, operation, arguments)
                    });
                    // A texture lookup takes as long as many arithmetic instructions.
                    steps = steps.saturating_sub(200);
                }
                Instruction::Skip { mask: [mask], target, span } => {
                    let mask = &registers[mask as usize].0;
                    if let Some(trace) = &mut self.trace {
                        trace.push((
                            kernel.spans[span as usize],
                            (0..WIDTH).map(|lane| u64::from(mask[lane] & 1) << lane).sum(),
                        ));
                    }
                    // OR the SIMD vectors of the mask together, to see whether any lane is set.
                    let mut any = u32x16::splat(simd, 0);
                    for block in mask.as_chunks::<LANES>().0 {
                        any |= u32x16::load_array_ref(simd, block);
                    }
                    if any.simd_eq(0).all_true() {
                        // A loop that has finished must not be reported as infinite, however long it
                        // ran.
                        self.iterations[span as usize] = 0;
                        next = target as usize;
                    }
                }
                Instruction::Repeat { start, span } => {
                    self.iterations[span as usize] += 1;
                    steps = steps.saturating_sub((next - start as usize) as u64);
                    next = start as usize;
                    if steps == 0 {
                        break;
                    }
                }
            }
            // No instruction reads the accumulator after one of these. Resetting it tells the Rust
            // compiler that it need not be saved across the function calls above.
            accumulator = [u32x16::splat(simd, 0); BLOCKS];
        }
        next
    }
}

/// Executes [`Instruction::Lookup`]. Each lane can have a different index, so this works lane by lane.
fn look_up(registers: &mut [Register], operands: &[u32]) {
    let indices = registers[operands[1] as usize].0;
    let table = &operands[2..];
    let entry =
        |lane: usize| registers[table[(indices[lane] as usize).min(table.len() - 1)] as usize].0[lane];
    registers[operands[0] as usize] = Register(std::array::from_fn(entry));
}

/// Executes [`Instruction::Texture`], lane by lane.
fn sample_lanes(
    registers: &mut [Register],
    operands: &[u32; 4 + ARGUMENTS],
    sample: impl Fn([u32; ARGUMENTS]) -> [u32; 4],
) {
    for lane in 0..WIDTH {
        let texel = sample(std::array::from_fn(|index| registers[operands[4 + index] as usize].0[lane]));
        for channel in 0..4 {
            registers[operands[channel] as usize].0[lane] = texel[channel];
        }
    }
}
