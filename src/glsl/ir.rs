//! The intermediate form: scalar values in static single assignment, with no jumps.
//!
//! Many invocations run side by side, a lane each, so they cannot take different paths. Both sides
//! of a branch are computed and a `Select` picks for each lane. What is left of control flow is
//! skipping code that no lane wants, and repeating a loop while any lane does.
//!
//! The builder optimises as it goes: it folds constants, shares equal values, and sets aside what
//! is the same in all lanes, to be computed once for the frame.

use std::collections::HashMap;
use std::sync::Arc;

use super::Span;
use super::run::ops::{Op, fold};
use super::run::sampler::{ARGUMENTS, Request};

/// An index into [`Module::definitions`]. Booleans have all bits set or none.
pub(crate) type Value = u32;
pub(crate) const TRUE: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Constant(u32),
    Uniform(usize),
    Input(usize),
    /// Operands that the operation does not have repeat the first.
    Op(Op, [Value; 3]),
    /// A variable of a loop.
    Phi,
    /// The entry of a table at an index, which is kept within the table.
    Lookup(Value, Arc<[Value]>),
    /// The red of a texture. The three values after this one are `Channel`s.
    Texture(Request, Box<[Value; ARGUMENTS]>),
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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Phi {
    pub value: Value,
    pub initial: Value,
    pub next: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Compute(Value),
    /// May be skipped if no lane of the mask is set. Its values are then arbitrary.
    Region(Value, Span, Vec<Node>),
    /// Repeats while any lane of the first phi is set.
    Loop(Vec<Phi>, Span, Vec<Node>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub definitions: Vec<Definition>,
    /// For each value, whether it is the same in all lanes. Those are not in the body.
    pub is_uniform: Vec<bool>,
    pub body: Vec<Node>,
}

#[derive(Default)]
pub(crate) struct Builder {
    pub module: Module,
    known: HashMap<Definition, Value>,
}

impl Builder {
    pub fn define(&mut self, definition: Definition) -> Value {
        if let Some(&value) = self.known.get(&definition) {
            return value;
        }
        let (value, module) = (self.module.definitions.len() as Value, &mut self.module);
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
            self.known.insert(definition.clone(), value);
        }
        module.is_uniform.push(is_uniform);
        module.definitions.push(definition);
        value
    }

    /// Starts a region or a loop. Returns the code so far, to be given to [`Self::close`].
    pub fn open(&mut self) -> Vec<Node> {
        std::mem::take(&mut self.module.body)
    }

    /// What was computed within may not have been, so code after it cannot share it.
    pub fn close(&mut self, outer: Vec<Node>, wrap: impl FnOnce(Vec<Node>) -> Node) {
        let inner = std::mem::replace(&mut self.module.body, outer);
        for node in &inner {
            if let Node::Compute(value) = node {
                self.known.remove(&self.module.definitions[*value as usize]);
            }
        }
        self.module.body.push(wrap(inner));
    }

    pub fn bits(&mut self, bits: u32) -> Value {
        self.define(Definition::Constant(bits))
    }

    pub fn float(&mut self, value: f32) -> Value {
        self.bits(value.to_bits())
    }

    pub fn constant(&self, value: Value) -> Option<u32> {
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
        // One order for operands that commute lets more be shared, and puts a constant second.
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
        let (a, b) = if commutes && (self.constant(a).is_some(), a) > (self.constant(b).is_some(), b) {
            (b, a)
        } else {
            (a, b)
        };
        self.op(op, [a, b, a])
    }

    /// An operation with a constant float.
    pub fn with(&mut self, op: Op, a: Value, b: f32) -> Value {
        let b = self.float(b);
        self.binary(op, a, b)
    }

    pub fn not(&mut self, a: Value) -> Value {
        self.with(Op::Xor, a, f32::from_bits(TRUE))
    }

    pub fn select(&mut self, mask: Value, then: Value, otherwise: Value) -> Value {
        self.op(Op::Select, [mask, then, otherwise])
    }

    fn op(&mut self, op: Op, operands @ [a, b, c]: [Value; 3]) -> Value {
        const ONE: u32 = 1f32.to_bits();
        match (op, operands.map(|operand| self.constant(operand))) {
            (Op::AcrossQuad | Op::DownQuad, _) if self.module.is_uniform[a as usize] => self.bits(0),
            (_, [Some(a), Some(b), Some(c)]) => self.bits(fold(op, [a, b, c])),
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
        match self.constant(index) {
            Some(index) => table[(index as i32).clamp(0, table.len() as i32 - 1) as usize],
            None if table.iter().all(|&entry| entry == table[0]) => table[0],
            None => self.define(Definition::Lookup(index, table)),
        }
    }

    pub fn texture(&mut self, request: Request, arguments: [Value; ARGUMENTS]) -> [Value; 4] {
        let count = self.module.definitions.len();
        let red = self.define(Definition::Texture(request, Box::new(arguments)));
        if self.module.definitions.len() > count {
            (1..4).for_each(|_| _ = self.define(Definition::Channel(red)));
        }
        [red, red + 1, red + 2, red + 3]
    }
}
