//! The abstract syntax tree (AST) that the parser produces. Every name in it is resolved, and every
//! expression has a type.

use std::ops::Range;
use std::sync::Arc;

use super::types::{Precision, Type};
use super::{ShaderStage, Span, Version};

/// An index into [`TranslationUnit::variables`].
pub(crate) type VariableId = usize;
/// An index into [`TranslationUnit::functions`].
pub(crate) type FunctionId = usize;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
    pub precision: Option<Precision>,
    /// Whether it is a constant expression, as the specification defines that term.
    pub is_constant: bool,
    /// The height of this subtree, which is limited so that recursion cannot overflow the stack.
    pub depth: u32,
    pub operands: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// A literal or a `const` variable, as the bits of each of its scalars.
    Constant(Arc<[u32]>),
    Variable(VariableId),
    Unary(&'static str),
    Binary(&'static str),
    /// An assignment. A compound assignment such as `+=` has its operator, here `+`.
    Assign(Option<&'static str>),
    /// `++` or `--`. It has the operator `+` or `-`, and whether it is the prefix form.
    IncrementOrDecrement(&'static str, bool),
    /// The operator `?:`.
    Conditional,
    /// The comma operator.
    Sequence,
    Construct,
    Call(FunctionId),
    Builtin(&'static str),
    /// The indices of the selected components. For example, `.zx` is `[2, 0]`.
    Swizzle(Vec<usize>),
    /// A field of a struct, as a range of the struct's scalars.
    Field(Range<usize>),
    Index,
}

impl Expr {
    /// Calls `visit` on this expression and all its subexpressions, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for operand in &self.operands {
            operand.walk(visit);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Stmt {
    Expr(Expr),
    Declare(VariableId, Option<Expr>),
    Block(Vec<Stmt>),
    /// The condition, and the branches for true and for false.
    If(Expr, Box<[Stmt; 2]>),
    Loop(Box<Loop>),
    /// The selector and the sections. Each section has its labels, where `None` is `default`.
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
    /// The condition, after the declaration of its variable if it declares one.
    pub condition: Option<(Stmt, Expr)>,
    pub step: Option<Expr>,
    pub body: Stmt,
    /// The side effects of the condition, the step and the body, as a range of [`TranslationUnit::effects`].
    pub effects: Range<usize>,
}

/// A side effect. Lowering uses these to find the variables that a loop changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effect {
    Writes(VariableId),
    Calls(FunctionId),
}

impl Stmt {
    pub const EMPTY: Self = Self::Block(Vec::new());

    /// Calls `visit` on this statement and all the statements nested in it, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Block(statements) => {
                for statement in statements {
                    statement.walk(visit);
                }
            }
            Self::If(_, branches) => {
                for branch in branches.iter() {
                    branch.walk(visit);
                }
            }
            Self::Loop(loop_node) => {
                loop_node.init.walk(visit);
                loop_node.body.walk(visit);
            }
            Self::Switch(_, sections) => {
                for section in sections {
                    section.1.walk(visit);
                }
            }
            _ => {}
        }
    }

    /// The expressions of this statement, without those of the statements nested in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Expr(expr)
            | Self::If(expr, _)
            | Self::Switch(expr, _)
            | Self::Declare(_, Some(expr))
            | Self::Return(Some(expr)) => vec![expr],
            Self::Loop(loop_node) => {
                loop_node.condition.iter().map(|(_, condition)| condition).chain(&loop_node.step).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// A storage qualifier. `attribute` and `varying` are stored as `In` or `Out`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    #[default]
    Unqualified,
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
    /// Whether it is declared by the language or the dialect, rather than by the shader.
    pub is_predeclared: bool,
    /// The bits of its value, if it is `const`.
    pub value: Option<Arc<[u32]>>,
    /// The name of the uniform block that it is an instance or a member of.
    pub block: Option<String>,
    /// Where it is first used, or `None` if it is never used.
    pub first_use: Option<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: String,
    pub span: Span,
    pub result: Type,
    pub precision: Option<Precision>,
    pub parameters: Vec<VariableId>,
    /// `None` while only a prototype has been seen.
    pub body: Option<Stmt>,
    pub effects: Range<usize>,
    pub first_call: Option<Span>,
}

/// A parsed shader, which the specification calls a translation unit.
#[derive(Clone, Debug)]
pub(crate) struct TranslationUnit {
    pub stage: ShaderStage,
    pub version: Version,
    /// The number of its main source file.
    pub file: u16,
    /// Whether it was parsed exactly as the specification says, rather than in a lenient dialect.
    pub is_strict: bool,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// The declarations of globals, in order.
    pub globals: Vec<Stmt>,
    /// All side effects, in source order, so that those of a loop or a function are one range.
    pub effects: Vec<Effect>,
    /// The type of each uniform block (a struct or an array of structs), and its layout qualifiers as
    /// text.
    pub blocks: Vec<(Type, String)>,
    /// Whether it contains a `discard` statement.
    pub discards: bool,
    /// The extensions that are enabled, and where.
    pub enabled_extensions: Vec<(&'static str, Span)>,
    /// Each use of a feature that needs an extension.
    pub needed_extensions: Vec<(&'static str, Span)>,
    /// Where `highp` is first written.
    pub first_highp: Option<Span>,
}

impl TranslationUnit {
    /// The global variables with this storage qualifier. Predeclared ones are included only if they are
    /// used.
    pub fn interface(&self, storage: Storage) -> impl Iterator<Item = (VariableId, &Variable)> {
        let is_listed =
            move |variable: &Variable| variable.is_global && variable.qualifiers.storage == storage;
        self.variables.iter().enumerate().filter(move |(_, variable)| {
            is_listed(variable) && (!variable.is_predeclared || variable.first_use.is_some())
        })
    }

    /// The variables that a range of [`Self::effects`] writes, directly or through the functions that
    /// it calls.
    pub fn written_by(&self, effects: Range<usize>) -> Vec<VariableId> {
        let mut worklist = vec![effects];
        let mut is_seen = vec![false; self.functions.len()];
        let mut written = Vec::new();
        while let Some(effects) = worklist.pop() {
            for effect in &self.effects[effects] {
                match *effect {
                    Effect::Writes(variable) => written.push(variable),
                    Effect::Calls(function) => {
                        if !is_seen[function] {
                            is_seen[function] = true;
                            worklist.push(self.functions[function].effects.clone());
                        }
                    }
                }
            }
        }
        written.sort_unstable();
        written.dedup();
        written
    }
}
