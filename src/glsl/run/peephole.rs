//! Peephole optimisations, which replace short sequences of instructions with cheaper ones.
//!
//! Every instruction loads its operands and stores its result for all 64 lanes, and that takes longer
//! than the arithmetic. So it pays to combine two instructions into one (a superinstruction), to remove
//! copies, and to pass a result straight to the next instruction.

use super::kernel::Instruction;
use super::ops::Op;
use crate::glsl::ir::Value;

/// As a first operand, this stands for the result of the previous instruction. See [`chain`].
pub(super) const LAST_RESULT: u32 = u32::MAX;
/// How many instructions back to look for the one that computes an operand.
const WINDOW: usize = 8;

/// The superinstruction that computes `inner` and then uses the result as operand number `position` of
/// `outer`, if there is one.
fn fusion(inner: Op, outer: Op, position: usize) -> Option<Op> {
    match (inner, outer, position) {
        (Op::Mul, Op::Add, _) => Some(Op::MulAdd),
        (Op::Mul, Op::Sub, 1) => Some(Op::MulSub),
        (Op::Mul, Op::Mul, _) => Some(Op::MulMul),
        (Op::Sub, Op::Mul, _) => Some(Op::SubMul),
        (Op::Max, Op::Min, 0) => Some(Op::Clamp),
        (Op::Xor, Op::And, _) => Some(Op::XorAnd),
        _ => None,
    }
}

/// Appends `instruction` to `code`. If one of its operands is used nowhere else, the instruction that
/// computes that operand may be merged into it. Only the current basic block, which starts at
/// `block_start`, is searched.
pub(super) fn push_fused(
    code: &mut Vec<Instruction>,
    instruction: Instruction,
    block_start: usize,
    uses: &[u32],
) {
    if let Instruction::Op(outer, [result, a, b, _]) = instruction {
        for index in (block_start.max(code.len().saturating_sub(WINDOW))..code.len()).rev() {
            if let Instruction::Op(inner, [operand, x, y, _]) = code[index]
                && (operand == a) != (operand == b)
                && uses[operand as usize] == 1
                && let Some(op) = fusion(inner, outer, usize::from(operand == b))
            {
                code.remove(index);
                let other = if operand == a { b } else { a };
                code.push(Instruction::Op(op, [result, x, y, other]));
                return;
            }
        }
    }
    code.push(instruction);
}

/// Copy coalescing: makes the last basic block of a loop write `next` directly into `variable`, so that
/// no copy is needed. Returns false if it cannot, for example because the old value is still read
/// later.
pub(super) fn compute_in_place(code: &mut [Instruction], variable: Value, next: Value) -> bool {
    const MAX_DISTANCE: usize = 256;
    for index in (code.len().saturating_sub(MAX_DISTANCE)..code.len()).rev() {
        if matches!(code[index], Instruction::Op(_, [result, ..]) if result == next) {
            for operand in code[index..].iter_mut().flat_map(|instruction| instruction.operands().0) {
                if *operand == next {
                    *operand = variable;
                }
            }
            return true;
        }
        if code[index].operands().0.contains(&variable) {
            break;
        }
    }
    false
}

/// Marks each operation whose first operand is the result of the previous instruction. The interpreter
/// still has that result in its accumulator, so it does not have to load it from memory.
pub(super) fn chain(code: &mut [Instruction]) {
    // An instruction that a jump leads to cannot rely on the one before it.
    let mut is_target = vec![false; code.len() + 1];
    for instruction in &*code {
        if let Instruction::Skip { target, .. } = instruction {
            is_target[*target as usize] = true;
        }
    }
    for at in (1..code.len()).filter(|&at| !is_target[at]) {
        let Instruction::Op(_, [last, ..]) = code[at - 1] else { continue };
        let Instruction::Op(op, [result, a, b, c]) = code[at] else { continue };
        // If the previous result is another operand, try to reorder the operands so that it comes
        // first.
        let (op, [b, c]) = match op {
            _ if a == last => (op, [b, c]),
            Op::Add | Op::Mul | Op::MulAdd | Op::MulSub | Op::MulMul | Op::And | Op::Or if b == last => {
                (op, [a, c])
            }
            Op::Sub if b == last => (Op::SubFrom, [a, c]),
            Op::MulAdd if c == last => (Op::AddMul, [a, b]),
            _ => continue,
        };
        code[at] = Instruction::Op(op, [result, LAST_RESULT, b, c]);
    }
}
