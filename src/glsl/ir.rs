//! The intermediate representation (IR): operations on scalars in static single assignment (SSA) form.
//! Each value is defined exactly once, and is identified by the index of its definition.
//!
//! The IR has no jumps. Invocations run in lockstep in SIMD lanes, so they cannot take different paths.
//! Instead, both sides of a branch are computed, and a `Select` picks the right result in each lane
//! (if-conversion). Only two kinds of control flow remain: a *region* is skipped if no lane needs it,
//! and a *loop* repeats while any lane is still in it.
//!
//! [`Builder`] optimises the code while it is being built:
//!
//! - Constant folding and algebraic simplification turn `2.0 * 3.0` into `6.0`, and `x * 1.0` into `x`.
//! - Value numbering computes a common subexpression only once.
//! - Uniformity analysis finds the values that are the same in all lanes, so that they can be computed
//!   once when the uniforms are loaded.

use std::collections::HashMap;
use std::sync::Arc;

use super::Span;
use super::run::ops::{Op, fold};
use super::run::sampler::{ARGUMENTS, TextureOp};

/// An SSA value, which is an index into [`Module::definitions`].
pub(crate) type Value = u32;
/// A Boolean has all its bits set or none, so that it can be used as a bit mask.
pub(crate) const TRUE: u32 = u32::MAX;

/// How a value is computed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Constant(u32),
    /// The uniform scalar in this slot.
    Uniform(usize),
    /// The scalar of an attribute or a varying in this slot.
    Input(usize),
    /// An operation. If it has fewer than three operands, the unused ones repeat the first.
    Op(Op, [Value; 3]),
    /// A variable that changes from one iteration of a loop to the next. See [`Phi`].
    Phi,
    /// An index and the table that it selects from. An index out of range gives the entry at an end.
    Lookup(Value, Arc<[Value]>),
    /// A texture lookup. This value is the red channel, and the next three values are its `Channel`s.
    Texture(TextureOp, Box<[Value; ARGUMENTS]>),
    /// The green, blue or alpha channel of a texture lookup.
    Channel(Value),
}

impl Definition {
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Self::Op(_, operands) => operands.to_vec(),
            Self::Lookup(index, table) => table.iter().chain([index]).copied().collect(),
            Self::Texture(_, arguments) => arguments.to_vec(),
            Self::Channel(texture) => vec![*texture],
            _ => Vec::new(),
        }
    }
}

/// A φ function at the top of a loop: `value` is `initial` in the first iteration, and in each later
/// one it is what `next` was at the end of the iteration before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phi {
    pub value: Value,
    pub initial: Value,
    pub next: Value,
}

/// A step of the program.
#[derive(Clone, Debug)]
pub(crate) enum Node {
    Compute(Value),
    /// Code with its execution mask. It may be skipped if no lane of the mask is set, and the values
    /// that it defines are then arbitrary.
    Region(Value, Span, Vec<Node>),
    /// A loop. Its first φ is its execution mask, and it repeats while any lane of that mask is set.
    Loop(Vec<Phi>, Span, Vec<Node>),
}

/// The IR of one shader.
#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub definitions: Vec<Definition>,
    /// Whether each value is the same in all lanes. Such values do not appear in `body`.
    pub is_uniform: Vec<bool>,
    pub body: Vec<Node>,
}

#[derive(Default)]
pub(crate) struct Builder {
    pub module: Module,
    /// The values that can be reused at this point, by their definitions.
    value_numbers: HashMap<Definition, Value>,
}

impl Builder {
    /// Returns the value with this definition, and adds it unless an equal one is already available.
    pub fn define(&mut self, definition: Definition) -> Value {
        if let Some(&value) = self.value_numbers.get(&definition) {
            return value;
        }
        let value = self.module.definitions.len() as Value;
        let module = &mut self.module;
        let is_uniform = match definition {
            Definition::Constant(_) | Definition::Uniform(_) => true,
            Definition::Op(..) | Definition::Lookup(..) => {
                definition.operands().iter().all(|&operand| module.is_uniform[operand as usize])
            }
            _ => false,
        };
        if !is_uniform
            && matches!(definition, Definition::Op(..) | Definition::Lookup(..) | Definition::Texture(..))
        {
            module.body.push(Node::Compute(value));
        }
        if !matches!(definition, Definition::Phi | Definition::Channel(_)) {
            self.value_numbers.insert(definition.clone(), value);
        }
        module.is_uniform.push(is_uniform);
        module.definitions.push(definition);
        value
    }

    /// Starts a region or a loop. Returns the enclosing code, which must be passed to [`Self::close`].
    pub fn open(&mut self) -> Vec<Node> {
        std::mem::take(&mut self.module.body)
    }

    /// Ends a region or a loop. It may be skipped at run time, so later code must not reuse its values.
    pub fn close(&mut self, outer: Vec<Node>, wrap: impl FnOnce(Vec<Node>) -> Node) {
        let inner = std::mem::replace(&mut self.module.body, outer);
        for node in &inner {
            if let Node::Compute(value) = node {
                self.value_numbers.remove(&self.module.definitions[*value as usize]);
            }
        }
        self.module.body.push(wrap(inner));
    }

    pub fn const_bits(&mut self, bits: u32) -> Value {
        self.define(Definition::Constant(bits))
    }

    pub fn const_float(&mut self, value: f32) -> Value {
        self.const_bits(value.to_bits())
    }

    /// The bits of a value, if it is known at compile time.
    pub fn as_constant(&self, value: Value) -> Option<u32> {
        if let Definition::Constant(bits) = self.module.definitions[value as usize] {
            Some(bits)
        } else {
            None
        }
    }

    pub fn unary(&mut self, op: Op, a: Value) -> Value {
        self.op(op, [a; 3])
    }

    pub fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        // Sorting the operands of a commutative operation gives `a + b` and `b + a` the same value
        // number. It also puts a constant second, which is where `op` looks for one.
        let commutes = matches!(
            op,
            Op::Add
                | Op::Mul
                | Op::Equal
                | Op::IntAdd
                | Op::IntMul
                | Op::IntEqual
                | Op::And
                | Op::Or
                | Op::Xor
        );
        let (a, b) = if commutes && (self.as_constant(a).is_some(), a) > (self.as_constant(b).is_some(), b) {
            (b, a)
        } else {
            (a, b)
        };
        self.op(op, [a, b, a])
    }

    /// The operation `a op b`, where `b` is a constant float.
    pub fn binary_float(&mut self, op: Op, a: Value, b: f32) -> Value {
        let b = self.const_float(b);
        self.binary(op, a, b)
    }

    /// The operation `a op b`, where `b` is a constant integer or bit pattern.
    pub fn binary_bits(&mut self, op: Op, a: Value, b: u32) -> Value {
        let b = self.const_bits(b);
        self.binary(op, a, b)
    }

    pub fn not(&mut self, a: Value) -> Value {
        self.binary_bits(Op::Xor, a, TRUE)
    }

    pub fn select(&mut self, mask: Value, then: Value, otherwise: Value) -> Value {
        self.op(Op::Select, [mask, then, otherwise])
    }

    /// Adds an operation, unless constant folding or an identity such as `x + 0 = x` makes it
    /// unnecessary.
    fn op(&mut self, op: Op, operands @ [a, b, c]: [Value; 3]) -> Value {
        const ONE: u32 = 1f32.to_bits();
        match (op, operands.map(|operand| self.as_constant(operand))) {
            (Op::DerivativeX | Op::DerivativeY, _) if self.module.is_uniform[a as usize] => {
                self.const_bits(0)
            }
            (_, [Some(a), Some(b), Some(c)]) => self.const_bits(fold(op, [a, b, c])),
            (Op::Select, [Some(mask), ..]) => {
                if mask == 0 {
                    c
                } else {
                    b
                }
            }
            (Op::Select, _) if b == c => b,
            (Op::Select, [_, Some(TRUE), Some(0)])
            | (Op::Mul | Op::Div, [_, Some(ONE), _])
            | (Op::And, [_, Some(TRUE), _]) => a,
            (Op::Add | Op::Sub | Op::IntAdd | Op::Or | Op::Xor, [_, Some(0), _])
            | (Op::IntMul, [_, Some(1), _]) => a,
            (Op::And, [_, Some(0), _]) | (Op::Or, [_, Some(TRUE), _]) => b,
            _ => self.define(Definition::Op(op, operands)),
        }
    }

    pub fn lookup(&mut self, index: Value, table: Arc<[Value]>) -> Value {
        match self.as_constant(index) {
            Some(index) => table[(index as i32).clamp(0, table.len() as i32 - 1) as usize],
            None if table.iter().all(|&entry| entry == table[0]) => table[0],
            None => self.define(Definition::Lookup(index, table)),
        }
    }

    pub fn texture(&mut self, operation: TextureOp, arguments: [Value; ARGUMENTS]) -> [Value; 4] {
        let count = self.module.definitions.len();
        let red = self.define(Definition::Texture(operation, Box::new(arguments)));
        if self.module.definitions.len() > count {
            for _ in 1..4 {
                self.define(Definition::Channel(red));
            }
        }
        [red, red + 1, red + 2, red + 3]
    }
}
