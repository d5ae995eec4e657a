//! Lowering: from the checked tree to scalar [IR](super::ir), with every call inlined.
//!
//! The code is walked as if it were run. The state is the value that each variable has, and the
//! mask of the lanes that have come this way. Where ways join, the variables are selected by lane.

mod builtins;
mod expressions;
mod flow;
mod maths;
mod textures;

use std::rc::Rc;
use std::sync::Arc;

use super::diagnostic::{Checked, Span, fail, require};
use super::ir::{Builder, Definition, Module, TRUE, Value};
use super::run::ops::Op;
use super::tree::{Expr, FunctionId, Stmt, Unit, VariableId};
use super::{Hazard, Tuning, limits};

/// The scalars of a GLSL value, with matrices column by column.
pub(super) type Scalars = Vec<Value>;

/// One way through the code.
#[derive(Clone)]
struct Path {
    mask: Value,
    /// By [`VariableId`], and then the hidden ones. `None` is all zeros.
    variables: Vec<Option<Rc<Scalars>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Landing {
    FunctionEnd,
    LoopEnd,
    NextRound,
    SwitchEnd,
}

pub(super) struct Lowerer<'a> {
    unit: &'a Unit,
    tuning: Tuning,
    ir: Builder,
    path: Path,
    /// The places that jumps can go to, each with the paths that have jumped there.
    landings: Vec<(Landing, Vec<Path>)>,
    function: FunctionId,
    work: usize,
    depth: usize,
}

/// A stage in IR, and what its variables hold at the end.
pub(super) struct Lowered {
    pub module: Module,
    variables: Vec<Option<Rc<Scalars>>>,
    pub zero: Value,
    pub discarded: Value,
    pub hazard: Value,
}

impl Lowered {
    pub fn variable(&self, id: VariableId, size: usize) -> Scalars {
        self.variables[id].as_deref().cloned().unwrap_or_else(|| vec![self.zero; size])
    }
}

/// Lowers `main`. `bind` defines the scalars of the uniforms and inputs, and has none for the rest.
pub(super) fn stage(
    unit: &Unit,
    tuning: Tuning,
    bind: impl Fn(VariableId) -> Vec<Definition>,
) -> Checked<Lowered> {
    let mut this = Lowerer::new(unit, tuning, unit.variables.len() + 2 * unit.functions.len() + 2);
    let bound: Vec<Vec<Definition>> = (0..unit.variables.len()).map(bind).collect();
    let is_bound: Vec<bool> = bound.iter().map(|definitions| !definitions.is_empty()).collect();
    bound
        .into_iter()
        .enumerate()
        .filter(|(id, _)| is_bound[*id])
        .for_each(|(id, definitions)| this.bind(id, definitions));
    let mut declarations = Vec::new();
    unit.globals.iter().for_each(|global| global.walk(&mut |statement| declarations.push(statement)));
    for declaration in declarations
        .into_iter()
        .filter(|statement| matches!(statement, Stmt::Declare(id, _) if !is_bound[*id]))
    {
        this.statement(declaration)?;
    }
    let main = unit.functions.iter().position(|function| function.name == "main").unwrap_or(0);
    this.inline(main)?;
    let [discarded, hazard] = [this.discarded(), this.hazard()].map(|id| this.load(id, 1)[0]);
    Ok(Lowered {
        zero: this.ir.bits(0),
        module: this.ir.module,
        variables: this.path.variables,
        discarded,
        hazard,
    })
}

/// The value of a constant expression. Folding does the arithmetic, so it is the same as at run time.
pub(super) fn constant(unit: &Unit, expr: &Expr) -> Checked<Arc<[u32]>> {
    let mut this = Lowerer::new(unit, Tuning::default(), 0);
    let scalars = this.expr(expr)?;
    match scalars.iter().map(|&value| this.ir.constant(value)).collect() {
        Some(bits) => Ok(bits),
        None => fail!(expr.span, "this is not known when compiling"),
    }
}

impl<'a> Lowerer<'a> {
    fn new(unit: &'a Unit, tuning: Tuning, variables: usize) -> Self {
        let mut ir = Builder::default();
        let path = Path { mask: ir.bits(TRUE), variables: vec![None; variables] };
        Self { unit, tuning, ir, path, landings: Vec::new(), function: 0, work: 0, depth: 0 }
    }

    /// Hidden variables: the present function's result, and whether it has returned from a loop.
    fn result(&self) -> VariableId {
        self.unit.variables.len() + 2 * self.function
    }

    fn has_returned(&self) -> VariableId {
        self.result() + 1
    }

    fn discarded(&self) -> VariableId {
        self.path.variables.len() - 2
    }

    /// The first undefined behaviour that a lane has met.
    fn hazard(&self) -> VariableId {
        self.path.variables.len() - 1
    }

    fn load(&mut self, id: VariableId, size: usize) -> Rc<Scalars> {
        let zero = self.ir.bits(0);
        Rc::clone(self.path.variables[id].get_or_insert_with(|| Rc::new(vec![zero; size])))
    }

    fn store(&mut self, id: VariableId, scalars: Scalars) {
        self.path.variables[id] = Some(Rc::new(scalars));
    }

    fn bind(&mut self, id: VariableId, definitions: Vec<Definition>) {
        let scalars = definitions.into_iter().map(|definition| self.ir.define(definition)).collect();
        self.store(id, scalars);
    }

    /// Counts work, so that calls which multiply without end are refused quickly.
    fn spend(&mut self, amount: usize, span: Span) -> Checked<()> {
        self.work += amount;
        let size = self.work / 16 + 4 * self.ir.module.definitions.len();
        require!(
            size < limits::PROGRAM_SIZE && self.depth < 4 * limits::EXPRESSION_DEPTH as usize,
            span,
            "the shader is too large, once each call is replaced by its function"
        );
        Ok(())
    }

    /// Notes undefined behaviour in the lanes where `condition` holds, if that is being looked for.
    fn note_hazard(&mut self, hazard: Hazard, span: Span, condition: impl FnOnce(&mut Builder) -> Value) {
        if self.tuning.finds_hazards {
            let (so_far, condition) = (self.load(self.hazard(), 1)[0], condition(&mut self.ir));
            let (is_first, code) = (self.ir.with(Op::IntEqual, so_far, 0.0), self.ir.bits(hazard.code(span)));
            let is_new = self.ir.binary(Op::And, condition, is_first);
            let updated = self.ir.select(is_new, code, so_far);
            self.store(self.hazard(), vec![updated]);
        }
    }
}
