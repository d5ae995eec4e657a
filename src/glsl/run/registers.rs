//! Linear-scan register allocation.
//!
//! Each value is live from the instruction that defines it to the last one that uses it. One pass over
//! the code gives each new value a free register, and frees the registers of the values that are no
//! longer live. The machine can have any number of registers, so nothing is ever spilled. The aim is to
//! use so few that they all stay in the CPU's cache.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::kernel::{Instruction, Kernel};
use crate::glsl::ir::{Definition, Module, Value};

const UNASSIGNED: u32 = u32::MAX;

/// The instructions during which a value must keep its register.
#[derive(Clone, Copy, Default)]
struct LiveInterval {
    /// `None` for a value that is set before the code starts, such as an input.
    start: Option<usize>,
    end: usize,
}

/// Finds the live interval of each of `value_count` values.
fn live_intervals(code: &mut [Instruction], value_count: usize) -> Vec<LiveInterval> {
    let mut upcoming_loops: Vec<RangeInclusive<usize>> = Vec::new();
    for (end, instruction) in code.iter().enumerate() {
        if let Instruction::Repeat { start, .. } = *instruction {
            upcoming_loops.push(start as usize..=end);
        }
    }
    upcoming_loops.sort_unstable_by_key(|range| Reverse(*range.start()));

    let mut intervals = vec![LiveInterval::default(); value_count];
    // The loops around the current instruction, outermost first.
    let mut enclosing_loops: Vec<RangeInclusive<usize>> = Vec::new();
    for (at, instruction) in code.iter_mut().enumerate() {
        enclosing_loops.retain(|range| range.contains(&at));
        if let Some(range) = upcoming_loops.pop_if(|range| *range.start() == at) {
            enclosing_loops.push(range);
        }
        let (operands, results) = instruction.operands();
        for &value in &operands[..results] {
            intervals[value as usize].start.get_or_insert(at);
        }
        for &value in &*operands {
            let interval = &mut intervals[value as usize];
            // A value from before a loop is needed in every iteration, so it lives to the loop's end.
            let outermost = enclosing_loops
                .iter()
                .find(|range| interval.start.is_none_or(|start| start < *range.start()));
            interval.end = interval.end.max(outermost.map_or(at, |range| *range.end()));
        }
    }
    intervals
}

/// Replaces the SSA values in a kernel's code with registers, and fills in its inputs, outputs,
/// presets and prologue. `uses` is zero for the values that are dead.
pub(super) fn allocate(kernel: &mut Kernel, module: &Module, uses: &[u32], outputs: &[Value]) {
    let mut intervals = live_intervals(&mut kernel.code, uses.len());
    for &value in outputs {
        intervals[value as usize].end = usize::MAX;
    }

    // Inputs and uniform values get their registers before the code starts. Uniform values keep
    // theirs for good, because the next run needs them again.
    let mut register_of = vec![UNASSIGNED; uses.len()];
    let mut expiring_at: Vec<Vec<usize>> = vec![Vec::new(); kernel.code.len()];
    for (value, definition) in module.definitions.iter().enumerate() {
        let is_uniform = module.is_uniform[value];
        if uses[value] > 0 && (is_uniform || matches!(definition, Definition::Input(_))) {
            register_of[value] = kernel.registers as u32;
            match (definition, Instruction::for_value(module, value as Value)) {
                (Definition::Input(slot), _) => kernel.inputs.push((*slot, kernel.registers)),
                (_, Some(instruction)) => kernel.prologue.push(instruction),
                _ => kernel.presets.push((kernel.registers, definition.clone())),
            }
            kernel.registers += 1;
        }
        let needs_register = intervals[value].start.is_some() || register_of[value] != UNASSIGNED;
        if !is_uniform
            && needs_register
            && let Some(expiring) = expiring_at.get_mut(intervals[value].end)
        {
            expiring.push(value);
        }
    }

    let mut free = Vec::new();
    for (instruction, expiring) in kernel.code.iter_mut().zip(expiring_at) {
        let (operands, results) = instruction.operands();
        // An instruction reads before it writes, so a result may reuse the register of an input
        // that is read here for the last time.
        let (last_read, unused_results): (Vec<usize>, Vec<usize>) =
            expiring.into_iter().partition(|&value| register_of[value] != UNASSIGNED);
        free.extend(last_read.into_iter().map(|value| register_of[value]));
        for &value in &operands[..results] {
            if register_of[value as usize] == UNASSIGNED {
                let register = free.pop().unwrap_or(kernel.registers as u32);
                register_of[value as usize] = register;
                kernel.registers = kernel.registers.max(register as usize + 1);
            }
        }
        free.extend(unused_results.into_iter().map(|value| register_of[value]));
        for operand in operands {
            *operand = register_of[*operand as usize];
        }
    }
    for instruction in &mut kernel.prologue {
        for operand in instruction.operands().0 {
            *operand = register_of[*operand as usize];
        }
    }
    kernel.outputs = outputs.iter().map(|&value| register_of[value as usize] as usize).collect();
}
