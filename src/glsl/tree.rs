//! A shader once it is parsed and checked: every name resolved, every expression typed.

use std::ops::Range;
use std::sync::Arc;

use super::types::{Precision, Type};
use super::{Span, Stage, Version};

pub(crate) type VariableId = usize;
pub(crate) type FunctionId = usize;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
    pub precision: Option<Precision>,
    /// It is what the specification calls a constant expression.
    pub is_constant: bool,
    pub depth: u32,
    pub operands: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// The bits of each scalar.
    Constant(Arc<[u32]>),
    Variable(VariableId),
    Unary(&'static str),
    Binary(&'static str),
    /// With the operator of `+=` and the like.
    Assign(Option<&'static str>),
    /// `++` or `--`, and whether it stands in front.
    Step(&'static str, bool),
    Choose,
    Sequence,
    Construct,
    Call(FunctionId),
    Builtin(&'static str),
    Swizzle(Vec<usize>),
    /// The scalars of a struct that are one field.
    Field(Range<usize>),
    Index,
}

impl Expr {
    /// Calls `visit` on this expression and all within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.operands.iter().for_each(|operand| operand.walk(visit));
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Stmt {
    Expr(Expr),
    Declare(VariableId, Option<Expr>),
    Block(Vec<Stmt>),
    If(Expr, Box<[Stmt; 2]>),
    Loop(Box<Loop>),
    /// Each section has its labels, `None` for `default`.
    Switch(Expr, Vec<(Vec<Option<u32>>, Stmt)>),
    Break,
    Continue,
    Return(Option<Expr>),
    Discard,
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub span: Span,
    /// `for`, `while` or `do`.
    pub keyword: &'static str,
    pub init: Stmt,
    /// The declaration that a condition may be, and the condition.
    pub test: Option<(Stmt, Expr)>,
    pub step: Option<Expr>,
    pub body: Stmt,
    /// What all but `init` does, as a range of [`Unit::effects`].
    pub effects: Range<usize>,
}

/// Something that code does which outlasts it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effect {
    Writes(VariableId),
    Calls(FunctionId),
}

impl Stmt {
    pub const NOTHING: Self = Self::Block(Vec::new());

    /// Calls `visit` on this statement and all within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Block(statements) => statements.iter().for_each(|statement| statement.walk(visit)),
            Self::If(_, branches) => branches.iter().for_each(|branch| branch.walk(visit)),
            Self::Loop(looped) => [&looped.init, &looped.body].into_iter().for_each(|part| part.walk(visit)),
            Self::Switch(_, sections) => sections.iter().for_each(|section| section.1.walk(visit)),
            _ => {}
        }
    }

    /// The expressions that belong to this statement itself.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Expr(expr)
            | Self::If(expr, _)
            | Self::Switch(expr, _)
            | Self::Declare(_, Some(expr))
            | Self::Return(Some(expr)) => vec![expr],
            Self::Loop(looped) => looped.test.iter().map(|test| &test.1).chain(&looped.step).collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    #[default]
    Plain,
    Const,
    Uniform,
    /// An attribute, a varying that a fragment shader reads, or an `in` parameter.
    In,
    Out,
    InOut,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Qualifiers {
    pub storage: Storage,
    pub precision: Option<Precision>,
    pub is_flat: bool,
    pub is_invariant: bool,
    pub location: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub ty: Type,
    pub span: Span,
    pub qualifiers: Qualifiers,
    pub is_global: bool,
    /// The language or the dialect declares it.
    pub is_predeclared: bool,
    /// The value of a constant.
    pub value: Option<Arc<[u32]>>,
    /// The uniform block that it is, or is in.
    pub block: Option<String>,
    /// Where it is first used.
    pub used_at: Option<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: String,
    pub span: Span,
    pub result: Type,
    pub precision: Option<Precision>,
    pub parameters: Vec<VariableId>,
    pub body: Option<Stmt>,
    pub effects: Range<usize>,
    pub called_at: Option<Span>,
}

/// One stage's shader.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    pub stage: Stage,
    pub version: Version,
    /// Its main source, and whether it was read by the specification alone.
    pub file: u16,
    pub is_strict: bool,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The declarations of globals, in order.
    pub globals: Vec<Stmt>,
    /// In the order of the source.
    pub effects: Vec<Effect>,
    /// Each uniform block, as a struct, with its length and its layout.
    pub blocks: Vec<(Type, String)>,
    pub discards: bool,
    /// Where extensions are switched on, and where they are needed.
    pub enabled: Vec<(&'static str, Span)>,
    pub needed: Vec<(&'static str, Span)>,
    /// Where `highp` is first written.
    pub highp_at: Option<Span>,
}

impl Unit {
    /// The globals of one storage that are declared by the author, or are used.
    pub fn interface(&self, storage: Storage) -> impl Iterator<Item = (VariableId, &Variable)> {
        let is_listed =
            move |variable: &Variable| variable.is_global && variable.qualifiers.storage == storage;
        self.variables.iter().enumerate().filter(move |(_, variable)| {
            is_listed(variable) && (!variable.is_predeclared || variable.used_at.is_some())
        })
    }

    /// The variables that some code writes, also through the functions that it calls.
    pub fn written_by(&self, effects: Range<usize>) -> Vec<VariableId> {
        let (mut waiting, mut is_seen, mut written) =
            (vec![effects], vec![false; self.functions.len()], Vec::new());
        while let Some(effects) = waiting.pop() {
            for effect in &self.effects[effects] {
                match *effect {
                    Effect::Writes(variable) => written.push(variable),
                    Effect::Calls(function) if !std::mem::replace(&mut is_seen[function], true) => {
                        waiting.push(self.functions[function].effects.clone())
                    }
                    Effect::Calls(_) => {}
                }
            }
        }
        written.sort_unstable();
        written.dedup();
        written
    }
}
