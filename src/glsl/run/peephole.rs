//! Fewer instructions for the same work. Each one saved is a trip through memory for every lane.

use super::kernel::Instruction;
use super::ops::Op;
use crate::glsl::ir::Value;

/// In the place of a first operand: see [`chain`].
pub(super) const LAST_RESULT: u32 = u32::MAX;
/// How far back an operand's instruction is looked for.
const REACH: usize = 8;

/// The operation that does `inner`, and then `outer` with the result as its operand `place`.
fn fusion(inner: Op, outer: Op, place: usize) -> Option<Op> {
    match (inner, outer, place) {
        (Op::Mul, Op::Add, _) => Some(Op::MulAdd),
        (Op::Mul, Op::Sub, 1) => Some(Op::MulSub),
        (Op::Mul, Op::Mul, _) => Some(Op::MulMul),
        (Op::Sub, Op::Mul, _) => Some(Op::SubMul),
        (Op::Max, Op::Min, 0) => Some(Op::Clamp),
        (Op::Xor, Op::And, _) => Some(Op::XorAnd),
        _ => None,
    }
}

/// Adds `instruction` to `code`, taking into it an operand that has no other use. No jump leads
/// into or out of the code from `straight_from` on.
pub(super) fn push_fused(
    code: &mut Vec<Instruction>,
    instruction: Instruction,
    straight_from: usize,
    uses: &[u32],
) {
    if let Instruction::Op(outer, [result, a, b, _]) = instruction {
        for index in (straight_from.max(code.len().saturating_sub(REACH))..code.len()).rev() {
            if let Instruction::Op(inner, [operand, x, y, _]) = code[index]
                && (operand == a) != (operand == b)
                && uses[operand as usize] == 1
                && let Some(op) = fusion(inner, outer, usize::from(operand == b))
            {
                code.remove(index);
                return code.push(Instruction::Op(op, [result, x, y, if operand == a { b } else { a }]));
            }
        }
    }
    code.push(instruction);
}

/// Has the straight code at the end of a loop compute `next` in the place of `variable`, so that
/// it need not be copied there. Returns whether it could: the old value may still be needed.
pub(super) fn compute_in_place(code: &mut [Instruction], variable: Value, next: Value) -> bool {
    const FARTHEST: usize = 256;
    for index in (code.len().saturating_sub(FARTHEST)..code.len()).rev() {
        if matches!(code[index], Instruction::Op(_, [result, ..]) if result == next) {
            let numbers = code[index..].iter_mut().flat_map(|instruction| instruction.numbers().0);
            numbers.filter(|number| **number == next).for_each(|number| *number = variable);
            return true;
        }
        if code[index].numbers().0.contains(&variable) {
            break;
        }
    }
    false
}

/// Marks each operation whose first operand is the result of the one before, which the interpreter
/// still has in the CPU's registers. Reading it back from memory would take longer than the operation.
pub(super) fn chain(code: &mut [Instruction]) {
    let mut is_target = vec![false; code.len() + 1];
    for instruction in &*code {
        if let Instruction::Skip(_, target, _) = instruction {
            is_target[*target as usize] = true;
        }
    }
    for at in (1..code.len()).filter(|&at| !is_target[at]) {
        let (Instruction::Op(_, [last, ..]), Instruction::Op(op, [result, a, b, c])) =
            (code[at - 1].clone(), code[at].clone())
        else {
            continue;
        };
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
