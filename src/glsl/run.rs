//! The interpreter. Each instruction works on 64 invocations, so that fetching and decoding it
//! costs little beside the arithmetic.

mod kernel;
pub(crate) mod ops;
mod peephole;
pub(crate) mod sampler;

use std::time::Instant;

use fearless_simd::u32x16;
use kernel::Instruction;
pub(crate) use kernel::Kernel;
use ops::{Op, in_lanes, one_by_one, with_ops};
use peephole::LAST_RESULT;
use sampler::{ARGUMENTS, Sampler};

use super::diagnostic::{Checked, Span, fail};
use super::ir::Definition;
use super::limits;
use crate::simd::{LANES, Level, dispatch, *};

/// The invocations that run side by side.
pub(crate) const WIDTH: usize = 64;
const BLOCKS: usize = WIDTH / LANES;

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

/// What a run needs beside its inputs.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub lanes: Level,
    /// By the numbers that sampler uniforms hold.
    pub samplers: &'a [Sampler],
    /// A loop that is still going at this time is stopped.
    pub deadline: Option<Instant>,
}

/// The registers of one thread.
#[derive(Default)]
pub(crate) struct Machine {
    pub registers: Vec<Register>,
    /// How often each loop has gone round since it was entered.
    rounds: Vec<u64>,
    /// If it is there: each test of a branch or a loop, with the lanes that take it.
    pub trace: Option<Vec<(Span, u64)>>,
}

impl Machine {
    /// Loads the uniforms, and computes what follows from them alone.
    pub fn prepare(&mut self, kernel: &Kernel, uniforms: &[u32], surroundings: Surroundings) {
        self.registers.resize(kernel.registers.next_power_of_two(), Register([0; WIDTH]));
        for (register, definition) in &kernel.presets {
            self.registers[*register].0.fill(match *definition {
                Definition::Uniform(slot) => uniforms[slot],
                Definition::Constant(bits) => bits,
                _ => 0,
            });
        }
        // Only a loop can fail, and this has none.
        let _ = self.execute(kernel, &kernel.prologue, surroundings);
    }

    /// Runs a prepared kernel whose inputs are set.
    pub fn run(&mut self, kernel: &Kernel, surroundings: Surroundings) -> Checked<()> {
        self.rounds.clear();
        self.rounds.resize(kernel.spans.len(), 0);
        self.execute(kernel, &kernel.code, surroundings)
    }

    fn execute(&mut self, kernel: &Kernel, code: &[Instruction], surroundings: Surroundings) -> Checked<()> {
        const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;
        let (mut next, mut steps) = (0, 0);
        while next < code.len() {
            next = dispatch!(surroundings.lanes, simd => self.interpret(simd, kernel, code, next, STEPS_BETWEEN_CHECKS, surroundings.samplers));
            steps += STEPS_BETWEEN_CHECKS;
            let is_late = || surroundings.deadline.is_some_and(|deadline| Instant::now() > deadline);
            if next < code.len() && (steps > limits::STEPS || is_late()) {
                let busiest = (0..self.rounds.len()).max_by_key(|&index| self.rounds[index]).unwrap_or(0);
                fail!(
                    kernel.spans[busiest],
                    "this loop was stopped after {} rounds; does its condition ever become false?",
                    self.rounds[busiest]
                );
            }
        }
        Ok(())
    }

    /// Runs from instruction `next` to the end, or until loops have taken `steps`. Returns where it is.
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
        // There is a power of two of them. Masking an index changes nothing, and spares its check.
        let Some(last) = self.registers.len().checked_sub(1) else { return code.len() };
        let registers = &mut self.registers[..=last];
        let mut value = [u32x16::splat(simd, 0); BLOCKS];
        while let Some(instruction) = code.get(next) {
            next += 1;
            // Tested apart from the rest, so that the usual instruction takes one indirect jump and not two.
            if let Instruction::Op(op, numbers) = *instruction {
                let [result, a, b, c] = [
                    numbers[0] as usize & last,
                    numbers[1] as usize & last,
                    numbers[2] as usize & last,
                    numbers[3] as usize & last,
                ];
                if numbers[1] != LAST_RESULT {
                    value = registers[a].load(simd);
                }
                // The choice of operation must lie outside the loop over the lanes.
                macro_rules! arms {
                    ($($in_lanes:ident),*; $($one_by_one:ident),*) => {
                        match op {
                            $(Op::$in_lanes => for (block, x) in value.iter_mut().enumerate() {
                                *x = in_lanes(Op::$in_lanes, *x, registers[b].block(simd, block), registers[c].block(simd, block));
                            },)*
                            $(Op::$one_by_one => {
                                let mut x = Register([0; WIDTH]);
                                x.store(value);
                                for (x, &y) in x.0.iter_mut().zip(&registers[b].0) {
                                    *x = one_by_one(Op::$one_by_one, *x, y);
                                }
                                value = x.load(simd);
                            })*
                        }
                    };
                }
                with_ops!(arms);
                registers[result].store(value);
                continue;
            }
            std::hint::cold_path();
            match *instruction {
                Instruction::Op(..) => {}
                Instruction::Lookup(ref numbers) => look_up(registers, numbers),
                Instruction::Texture(request, ref numbers) => {
                    sample_all(registers, numbers, |arguments| sampler::serve(samplers, request, arguments));
                    steps = steps.saturating_sub(200);
                }
                Instruction::Skip([mask], target, span) => {
                    let mask = &registers[mask as usize].0;
                    if let Some(trace) = &mut self.trace {
                        trace.push((
                            kernel.spans[span as usize],
                            (0..WIDTH).map(|lane| u64::from(mask[lane] & 1) << lane).sum(),
                        ));
                    }
                    let mut any = u32x16::splat(simd, 0);
                    for block in mask.as_chunks::<LANES>().0 {
                        any |= u32x16::load_array_ref(simd, block);
                    }
                    if any.simd_eq(0).all_true() {
                        // A loop that ends is not to blame, however often it ran.
                        self.rounds[span as usize] = 0;
                        next = target as usize;
                    }
                }
                Instruction::Repeat(start, span) => {
                    self.rounds[span as usize] += 1;
                    steps = steps.saturating_sub((next - start as usize) as u64);
                    next = start as usize;
                    if steps == 0 {
                        break;
                    }
                }
            }
            // Nothing is chained to these, so the value need not be kept across their calls.
            value = [u32x16::splat(simd, 0); BLOCKS];
        }
        next
    }
}

fn look_up(registers: &mut [Register], numbers: &[u32]) {
    let (indices, table) = (registers[numbers[1] as usize].0, &numbers[2..]);
    let entry =
        |lane: usize| registers[table[(indices[lane] as usize).min(table.len() - 1)] as usize].0[lane];
    registers[numbers[0] as usize] = Register(std::array::from_fn(entry));
}

fn sample_all(
    registers: &mut [Register],
    numbers: &[u32; 4 + ARGUMENTS],
    sample: impl Fn([u32; ARGUMENTS]) -> [u32; 4],
) {
    for lane in 0..WIDTH {
        let texel = sample(std::array::from_fn(|index| registers[numbers[4 + index] as usize].0[lane]));
        (0..4).for_each(|channel| registers[numbers[channel] as usize].0[lane] = texel[channel]);
    }
}
