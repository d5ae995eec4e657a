//! Code generation, which turns the IR into the interpreter's instructions.
//!
//! A kernel is generated for a chosen set of outputs, in three steps. Dead code elimination finds the
//! values that those outputs depend on. Instructions are then emitted for those values, with the φ
//! functions of loops replaced by copies. Finally, `registers` assigns a register to each value.

use std::collections::HashMap;

use super::ops::Op;
use super::peephole::{chain, compute_in_place, push_fused};
use super::registers;
use super::sampler::{ARGUMENTS, TextureOp};
use crate::glsl::Span;
use crate::glsl::ir::{Definition, Module, Node, Phi, Value};

/// A region with fewer instructions than this is always run, because testing its mask would cost more.
const WORTH_SKIPPING: usize = 8;
/// Removing the copies at the end of a loop takes quadratic time, so it is not tried for a loop with
/// more variables than this, such as one that fills an array.
const MAX_COALESCED_VARIABLES: usize = 64;

/// An instruction. Its operands are SSA values before register allocation, and registers after it.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    /// An operation, with its result followed by three inputs.
    Op(Op, [u32; 4]),
    /// The result, the index, and then the entries of the table.
    Lookup(Box<[u32]>),
    /// The four channels of the result, and then the arguments.
    Texture(TextureOp, Box<[u32; 4 + ARGUMENTS]>),
    /// Jumps forward to `target` if no lane of `mask` is set. `span` is an index into
    /// [`Kernel::spans`].
    Skip { mask: [u32; 1], target: u32, span: u32 },
    /// Jumps back to the `Skip` at the start of a loop.
    Repeat { start: u32, span: u32 },
}

impl Instruction {
    /// The instruction that computes `value`. Constants, uniforms, inputs and φ functions have none.
    pub fn for_value(module: &Module, value: Value) -> Option<Self> {
        match &module.definitions[value as usize] {
            &Definition::Op(op, [a, b, c]) => Some(Self::Op(op, [value, a, b, c])),
            Definition::Lookup(index, table) => {
                Some(Self::Lookup([value, *index].iter().chain(&**table).copied().collect()))
            }
            Definition::Texture(operation, arguments) => {
                let operand = |k: usize| if k < 4 { value + k as u32 } else { arguments[k - 4] };
                Some(Self::Texture(*operation, Box::new(std::array::from_fn(operand))))
            }
            _ => None,
        }
    }
    /// All the operands, and how many of them, at the start of the list, are results.
    pub fn operands(&mut self) -> (&mut [u32], usize) {
        match self {
            Self::Op(_, operands) => (operands, 1),
            Self::Lookup(operands) => (operands, 1),
            Self::Texture(_, operands) => (&mut operands[..], 4),
            Self::Skip { mask, .. } => (mask, 0),
            Self::Repeat { .. } => (&mut [], 0),
        }
    }
}

/// The executable code that computes one set of outputs of a shader.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kernel {
    /// The number of registers that it needs.
    pub(super) registers: usize,
    /// The registers that must be filled with a constant or a uniform.
    pub(super) presets: Vec<(usize, Definition)>,
    /// Computes the values that are the same in all lanes. It runs only when the uniforms change.
    pub(super) prologue: Vec<Instruction>,
    /// Computes everything else.
    pub(super) code: Vec<Instruction>,
    /// The source position of each `Skip`.
    pub(super) spans: Vec<Span>,
    /// The slot and the register of each input that is read.
    pub inputs: Vec<(usize, usize)>,
    /// The register of each output.
    pub outputs: Vec<usize>,
    /// Whether it takes derivatives. If so, each group of four lanes must be a 2 × 2 quad of pixels.
    pub has_derivatives: bool,
}

struct CodeGenerator<'a> {
    module: &'a Module,
    /// How often each value is used by live code. Dead values have a count of zero.
    uses: Vec<u32>,
    /// The smallest region that gets a `Skip`.
    min_skipped_cost: usize,
    kernel: Kernel,
}

impl Kernel {
    /// Generates the code for `outputs`. With `keeps_branches`, even the smallest region tests its
    /// mask, so that it shows up in a trace.
    pub fn new(module: &Module, outputs: &[Value], keeps_branches: bool) -> Self {
        let min_skipped_cost = if keeps_branches { 0 } else { WORTH_SKIPPING };
        let mut generator = CodeGenerator {
            module,
            uses: vec![0; module.definitions.len()],
            min_skipped_cost,
            kernel: Self::default(),
        };
        generator.count_uses(outputs);
        generator.emit(&module.body);
        let mut kernel = generator.kernel;
        registers::allocate(&mut kernel, module, &generator.uses, outputs);
        chain(&mut kernel.code);
        kernel.has_derivatives = kernel
            .code
            .iter()
            .any(|instruction| matches!(instruction, Instruction::Op(Op::DerivativeX | Op::DerivativeY, _)));
        kernel
    }
}

impl CodeGenerator<'_> {
    /// Dead code elimination: counts the uses of each value, working backwards from the outputs.
    fn count_uses(&mut self, outputs: &[Value]) {
        // Besides its operands, a value depends on the mask of the region that it is in, and a φ
        // depends on its two inputs and on the mask of its loop.
        fn control_dependencies(nodes: &[Node], guards: &[Value], needs: &mut HashMap<Value, Vec<Value>>) {
            for node in nodes {
                match node {
                    Node::Compute(value) => needs.entry(*value).or_default().extend(guards),
                    Node::Region(mask, _, body) => control_dependencies(body, &[*mask], needs),
                    Node::Loop(phis, _, body) => {
                        for phi in phis {
                            let needed = needs.entry(phi.value).or_default();
                            needed.extend([phi.initial, phi.next, phis[0].value]);
                            needed.extend(guards);
                        }
                        control_dependencies(body, &[], needs);
                    }
                }
            }
        }
        let mut needs = HashMap::new();
        let mut worklist = outputs.to_vec();
        control_dependencies(&self.module.body, &[], &mut needs);
        while let Some(value) = worklist.pop() {
            self.uses[value as usize] += 1;
            if self.uses[value as usize] == 1 {
                let mut operands = self.module.definitions[value as usize].operands();
                operands.sort_unstable();
                operands.dedup();
                worklist.extend(operands.into_iter().chain(needs.remove(&value).unwrap_or_default()));
            }
        }
    }

    /// Estimates the cost of `nodes` in instructions, and stops counting once they are worth skipping.
    /// A loop, a table lookup or a texture lookup is always worth skipping.
    fn cost(&self, nodes: &[Node]) -> usize {
        let mut total = 0;
        for node in nodes {
            total += match node {
                Node::Compute(value) if self.uses[*value as usize] == 0 => 0,
                Node::Compute(value)
                    if matches!(self.module.definitions[*value as usize], Definition::Op(..)) =>
                {
                    1
                }
                Node::Region(_, _, body) => self.cost(body),
                Node::Loop(phis, ..) if self.uses[phis[0].value as usize] == 0 => 0,
                _ => WORTH_SKIPPING,
            };
            if total >= WORTH_SKIPPING {
                break;
            }
        }
        total
    }

    /// Emits the live code in `nodes`. Returns the index at which the last basic block (a run of
    /// instructions with no jump into or out of it) begins.
    fn emit(&mut self, nodes: &[Node]) -> usize {
        let mut block_start = self.kernel.code.len();
        for node in nodes {
            match node {
                Node::Compute(value) if self.uses[*value as usize] > 0 => {
                    if let Some(instruction) = Instruction::for_value(self.module, *value) {
                        push_fused(&mut self.kernel.code, instruction, block_start, &self.uses);
                    }
                    continue;
                }
                Node::Region(mask, span, body)
                    if self.uses[*mask as usize] > 0 && self.cost(body) >= self.min_skipped_cost =>
                {
                    self.emit_skippable(*mask, *span, |this| {
                        this.emit(body);
                    });
                }
                Node::Region(_, _, body) => {
                    self.emit(body);
                }
                Node::Loop(phis, span, body) if self.uses[phis[0].value as usize] > 0 => {
                    self.emit_loop(phis, *span, body);
                }
                _ => continue,
            }
            block_start = self.kernel.code.len();
        }
        block_start
    }

    /// Emits a loop. Each φ becomes a variable, which is set by one copy before the loop and by
    /// another at the end of each iteration.
    fn emit_loop(&mut self, phis: &[Phi], span: Span, body: &[Node]) {
        let live: Vec<_> = phis.iter().filter(|phi| self.uses[phi.value as usize] > 0).collect();
        let copy = |to: Value, from: Value| Instruction::Op(Op::Copy, [to, from, from, from]);
        self.kernel.code.extend(live.iter().map(|phi| copy(phi.value, phi.initial)));
        let repeat = Instruction::Repeat {
            start: self.kernel.code.len() as u32,
            span: self.kernel.spans.len() as u32,
        };
        self.emit_skippable(phis[0].value, span, |this| {
            let block_start = this.emit(body);
            let code = &mut this.kernel.code;
            for phi in live.iter().filter(|phi| phi.next != phi.value) {
                // The copy must stay if another φ reads this variable or its next value.
                let is_shared =
                    |other: &&Phi| other.value != phi.value && [phi.value, phi.next].contains(&other.next);
                let is_simple = live.len() <= MAX_COALESCED_VARIABLES && !live.iter().any(is_shared);
                let is_coalesced =
                    is_simple && compute_in_place(&mut code[block_start..], phi.value, phi.next);
                if !is_coalesced {
                    code.push(copy(phi.value, phi.next));
                }
            }
            code.push(repeat);
        });
    }

    /// Emits a `Skip`, followed by the code that it jumps over when no lane of `mask` is set.
    fn emit_skippable(&mut self, mask: Value, position: Span, emit: impl FnOnce(&mut Self)) {
        let start = self.kernel.code.len();
        let span = self.kernel.spans.len() as u32;
        self.kernel.spans.push(position);
        // The target is not known until the code has been emitted, so it is patched in afterwards.
        self.kernel.code.push(Instruction::Skip { mask: [mask], target: 0, span });
        emit(self);
        let target = self.kernel.code.len() as u32;
        self.kernel.code[start] = Instruction::Skip { mask: [mask], target, span };
    }
}
