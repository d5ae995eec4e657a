//! From IR to the interpreter's instructions: only what some outputs need, in few registers.

use std::collections::HashMap;

use super::ops::Op;
use super::peephole::{chain, compute_in_place, push_fused};
use super::sampler::{ARGUMENTS, Request};
use crate::glsl::Span;
use crate::glsl::ir::{Definition, Module, Node, Phi, Value};

/// A region of fewer instructions costs less to run than to test.
const WORTH_SKIPPING: usize = 8;
/// A loop with more variables than this, as one that fills an array, is not searched for spare copies.
const FEW_VARIABLES: usize = 64;

/// The numbers are values at first, and registers in the end. The first is the result.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Op(Op, [u32; 4]),
    /// The result, the index, and the table.
    Lookup(Box<[u32]>),
    /// Four results, and the arguments.
    Texture(Request, Box<[u32; 4 + ARGUMENTS]>),
    /// Goes to an instruction if no lane of a mask is set. Has an index into [`Kernel::spans`].
    Skip([u32; 1], u32, u32),
    /// Goes back to a loop's `Skip`.
    Repeat(u32, u32),
}

impl Instruction {
    /// Its numbers, and how many at their start are results.
    pub fn numbers(&mut self) -> (&mut [u32], usize) {
        match self {
            Self::Op(_, numbers) => (numbers, 1),
            Self::Lookup(numbers) => (numbers, 1),
            Self::Texture(_, numbers) => (&mut numbers[..], 4),
            Self::Skip(mask, ..) => (mask, 0),
            Self::Repeat(..) => (&mut [], 0),
        }
    }
}

/// The code for some outputs of one stage.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kernel {
    pub(super) registers: usize,
    /// Registers that start as a constant or a uniform.
    pub(super) presets: Vec<(usize, Definition)>,
    /// What is the same in all lanes, and the rest.
    pub(super) prologue: Vec<Instruction>,
    pub(super) code: Vec<Instruction>,
    pub(super) spans: Vec<Span>,
    /// The inputs that are read, and their registers.
    pub inputs: Vec<(usize, usize)>,
    pub outputs: Vec<usize>,
    /// Lanes must come in quads.
    pub has_derivatives: bool,
}

struct Assembler<'a> {
    module: &'a Module,
    /// How often each value is used by code that counts.
    uses: Vec<u32>,
    least_skipped: usize,
    kernel: Kernel,
}

impl Kernel {
    /// With `keeps_branches`, even the smallest region is tested, so that it can be watched.
    pub fn new(module: &Module, outputs: &[Value], keeps_branches: bool) -> Self {
        let least_skipped = if keeps_branches { 0 } else { WORTH_SKIPPING };
        let mut assembler = Assembler {
            module,
            uses: vec![0; module.definitions.len()],
            least_skipped,
            kernel: Self::default(),
        };
        assembler.count_uses(outputs);
        assembler.emit(&module.body);
        assembler.allocate(outputs)
    }
}

impl Assembler<'_> {
    /// Dead code elimination: what is never reached from the outputs keeps a count of zero.
    fn count_uses(&mut self, outputs: &[Value]) {
        fn note_needs(nodes: &[Node], guards: &[Value], needs: &mut HashMap<Value, Vec<Value>>) {
            for node in nodes {
                match node {
                    Node::Compute(value) => needs.entry(*value).or_default().extend(guards),
                    Node::Region(mask, _, body) => note_needs(body, &[*mask], needs),
                    Node::Loop(phis, _, body) => {
                        phis.iter().for_each(|phi| {
                            needs
                                .entry(phi.value)
                                .or_default()
                                .extend([phi.initial, phi.next, phis[0].value].iter().chain(guards))
                        });
                        note_needs(body, &[], needs);
                    }
                }
            }
        }
        let (mut needs, mut waiting) = (HashMap::new(), outputs.to_vec());
        note_needs(&self.module.body, &[], &mut needs);
        while let Some(value) = waiting.pop() {
            self.uses[value as usize] += 1;
            if self.uses[value as usize] == 1 {
                let mut operands = self.module.definitions[value as usize].operands();
                operands.sort_unstable();
                operands.dedup();
                waiting.extend(operands.into_iter().chain(needs.remove(&value).unwrap_or_default()));
            }
        }
    }

    fn instruction(&self, value: Value) -> Option<Instruction> {
        Some(match &self.module.definitions[value as usize] {
            &Definition::Op(op, [a, b, c]) => Instruction::Op(op, [value, a, b, c]),
            Definition::Lookup(index, table) => {
                Instruction::Lookup([value, *index].iter().chain(&**table).copied().collect())
            }
            Definition::Texture(request, arguments) => Instruction::Texture(
                *request,
                Box::new(std::array::from_fn(|k| {
                    k.checked_sub(4).map_or(value + k as u32, |k| arguments[k])
                })),
            ),
            _ => return None,
        })
    }

    /// The instructions that `nodes` come to. A loop or a texture counts as many.
    fn weight(&self, nodes: &[Node]) -> usize {
        let weight = |node: &Node| match node {
            Node::Compute(value) if self.uses[*value as usize] == 0 => 0,
            Node::Compute(value)
                if matches!(self.module.definitions[*value as usize], Definition::Op(..)) =>
            {
                1
            }
            Node::Region(_, _, body) => self.weight(body),
            Node::Loop(phis, ..) if self.uses[phis[0].value as usize] == 0 => 0,
            _ => WORTH_SKIPPING,
        };
        nodes
            .iter()
            .map(weight)
            .scan(0, |sum, weight| (*sum < WORTH_SKIPPING).then(|| *sum += weight).map(|()| weight))
            .sum()
    }

    /// Returns where the straight code at the end begins.
    fn emit(&mut self, nodes: &[Node]) -> usize {
        let mut straight_from = self.kernel.code.len();
        for node in nodes {
            match node {
                Node::Compute(value) if self.uses[*value as usize] > 0 => {
                    if let Some(instruction) = self.instruction(*value) {
                        push_fused(&mut self.kernel.code, instruction, straight_from, &self.uses);
                    }
                    continue;
                }
                Node::Region(mask, span, body)
                    if self.uses[*mask as usize] > 0 && self.weight(body) >= self.least_skipped =>
                {
                    self.skippable(*mask, *span, |this, _| _ = this.emit(body));
                }
                Node::Region(_, _, body) => _ = self.emit(body),
                Node::Loop(phis, span, body) if self.uses[phis[0].value as usize] > 0 => {
                    let live: Vec<_> = phis.iter().filter(|phi| self.uses[phi.value as usize] > 0).collect();
                    let copy = |to: Value, from: Value| Instruction::Op(Op::Copy, [to, from, from, from]);
                    self.kernel.code.extend(live.iter().map(|phi| copy(phi.value, phi.initial)));
                    self.skippable(phis[0].value, *span, |this, (start, span)| {
                        let (straight_from, code) = (this.emit(body), &mut this.kernel.code);
                        for phi in live.iter().filter(|phi| phi.next != phi.value) {
                            // Another copy may be of the variable, or of the same value.
                            let is_shared = |other: &&Phi| {
                                other.value != phi.value && [phi.value, phi.next].contains(&other.next)
                            };
                            let is_simple = live.len() <= FEW_VARIABLES && !live.iter().any(is_shared);
                            if !(is_simple
                                && compute_in_place(&mut code[straight_from..], phi.value, phi.next))
                            {
                                code.push(copy(phi.value, phi.next));
                            }
                        }
                        this.kernel.code.push(Instruction::Repeat(start, span));
                    });
                }
                _ => continue,
            }
            straight_from = self.kernel.code.len();
        }
        straight_from
    }

    fn skippable(&mut self, mask: Value, span: Span, emit: impl FnOnce(&mut Self, (u32, u32))) {
        let (start, index) = (self.kernel.code.len(), self.kernel.spans.len() as u32);
        self.kernel.spans.push(span);
        self.kernel.code.push(Instruction::Repeat(0, 0));
        emit(self, (start as u32, index));
        self.kernel.code[start] = Instruction::Skip([mask], self.kernel.code.len() as u32, index);
    }

    /// Linear scan: a register is free again after the last use of its value.
    fn allocate(mut self, outputs: &[Value]) -> Kernel {
        let (mut kernel, count) = (std::mem::take(&mut self.kernel), self.uses.len());
        let (mut born, mut dies) = (vec![None; count], vec![0; count]);
        let mut loops: Vec<(usize, usize)> = Vec::new();
        for (end, instruction) in kernel.code.iter().enumerate() {
            loops.extend(if let Instruction::Repeat(start, _) = instruction {
                Some((*start as usize, end))
            } else {
                None
            });
        }
        loops.sort_unstable_by(|a, b| b.cmp(a));
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (at, instruction) in kernel.code.iter_mut().enumerate() {
            open.retain(|looped| looped.1 >= at);
            open.extend(loops.pop_if(|looped| looped.0 == at));
            let (numbers, results) = instruction.numbers();
            numbers[..results].iter().for_each(|&value| _ = born[value as usize].get_or_insert(at));
            for value in numbers.iter().map(|&value| value as usize) {
                // What comes from before a loop is needed in every round of it.
                let around = open.iter().find(|looped| born[value].is_none_or(|born| born < looped.0));
                dies[value] = dies[value].max(around.map_or(at, |looped| looped.1));
            }
        }
        let mut ending: Vec<Vec<usize>> = vec![Vec::new(); kernel.code.len()];
        let mut register = vec![u32::MAX; count];
        outputs.iter().for_each(|&value| dies[value as usize] = usize::MAX);
        for (value, definition) in self.module.definitions.iter().enumerate() {
            let is_uniform = self.module.is_uniform[value];
            if self.uses[value] > 0 && (is_uniform || matches!(definition, Definition::Input(_))) {
                register[value] = kernel.registers as u32;
                match (definition, self.instruction(value as Value)) {
                    (Definition::Input(index), _) => kernel.inputs.push((*index, kernel.registers)),
                    (_, Some(instruction)) => kernel.prologue.push(instruction),
                    _ => kernel.presets.push((kernel.registers, definition.clone())),
                }
                kernel.registers += 1;
            }
            if !is_uniform && (born[value].is_some() || register[value] != u32::MAX) {
                ending.get_mut(dies[value]).into_iter().for_each(|ending| ending.push(value));
            }
        }

        let mut free = Vec::new();
        for (instruction, ending) in kernel.code.iter_mut().zip(ending) {
            kernel.has_derivatives |=
                matches!(instruction, Instruction::Op(Op::AcrossQuad | Op::DownQuad, _));
            let (numbers, results) = instruction.numbers();
            // An instruction reads before it writes, so its result may take an operand's register.
            let (operands, unused): (Vec<usize>, Vec<usize>) =
                ending.into_iter().partition(|&value| register[value] != u32::MAX);
            free.extend(operands.into_iter().map(|value| register[value]));
            for &value in &numbers[..results] {
                if register[value as usize] == u32::MAX {
                    register[value as usize] = free.pop().unwrap_or(kernel.registers as u32);
                    kernel.registers = kernel.registers.max(register[value as usize] as usize + 1);
                }
            }
            free.extend(unused.into_iter().map(|value| register[value]));
            numbers.iter_mut().for_each(|number| *number = register[*number as usize]);
        }
        kernel
            .prologue
            .iter_mut()
            .flat_map(|instruction| instruction.numbers().0)
            .for_each(|number| *number = register[*number as usize]);
        chain(&mut kernel.code);
        kernel.outputs = outputs.iter().map(|&value| register[value as usize] as usize).collect();
        kernel
    }
}
