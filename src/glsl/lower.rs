//! Lowering, which translates the syntax tree into scalar [IR](super::ir). Vectors and matrices are
//! split into scalars, and every call is inlined, which is possible because GLSL has no recursion.
//!
//! SSA form is built by symbolic execution. The lowerer walks the code as if it were running it, and
//! keeps a [`Path`]: the IR value that each variable currently holds, and the execution mask of the
//! lanes that have come this way. An assignment only changes that table. Where two paths join, each
//! variable on which they differ becomes a `Select`.

mod arithmetic;
mod builtins;
mod expressions;
mod flow;
mod textures;

use std::rc::Rc;
use std::sync::Arc;

use super::ast::{Expr, FunctionId, Stmt, TranslationUnit, VariableId};
use super::diagnostic::{CompileResult, Span, fail, require};
use super::ir::{Builder, Definition, Module, TRUE, Value};
use super::run::ops::Op;
use super::{CompileOptions, Hazard, limits};

/// The scalars of one GLSL value. A matrix is stored column by column.
pub(super) type Scalars = Vec<Value>;

/// The state of the lanes that have taken one path through the code.
#[derive(Clone)]
struct Path {
    /// The execution mask, which is true in the lanes that are on this path.
    mask: Value,
    /// The value of each variable by its [`VariableId`], followed by the compiler's hidden variables.
    /// `None` means that the variable is still zero.
    variables: Vec<Option<Rc<Scalars>>>,
}

/// A place that `return`, `break` or `continue` can jump to.
#[derive(Clone, Copy, PartialEq)]
enum JumpTarget {
    FunctionEnd,
    LoopEnd,
    NextIteration,
    SwitchEnd,
}

pub(super) struct Lowerer<'a> {
    unit: &'a TranslationUnit,
    options: CompileOptions,
    ir: Builder,
    path: Path,
    /// The enclosing jump targets, innermost last, each with the paths that have jumped to it so far.
    jump_targets: Vec<(JumpTarget, Vec<Path>)>,
    /// The function that is being inlined.
    function: FunctionId,
    /// The work done so far and the depth of recursion. Both are limited by [`Self::count_work`].
    work: usize,
    depth: usize,
}

/// The IR of a shader, and the values that its variables hold when `main` returns.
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

/// Lowers a shader. `bind` returns the definitions of the scalars of a uniform or an input, and an
/// empty list for any other variable.
pub(super) fn shader(
    unit: &TranslationUnit,
    options: CompileOptions,
    bind: impl Fn(VariableId) -> Vec<Definition>,
) -> CompileResult<Lowered> {
    // There are two hidden variables for each function, and two for the whole shader.
    let mut this = Lowerer::new(unit, options, unit.variables.len() + 2 * unit.functions.len() + 2);
    let mut is_bound = Vec::new();
    for id in 0..unit.variables.len() {
        let definitions = bind(id);
        is_bound.push(!definitions.is_empty());
        if !definitions.is_empty() {
            this.bind(id, definitions);
        }
    }
    // The other globals are initialised before `main` starts.
    let mut statements = Vec::new();
    for global in &unit.globals {
        global.walk(&mut |statement| statements.push(statement));
    }
    for statement in statements {
        if matches!(statement, Stmt::Declare(id, _) if !is_bound[*id]) {
            this.statement(statement)?;
        }
    }
    let main = unit.functions.iter().position(|function| function.name == "main").unwrap_or(0);
    this.inline(main)?;
    let [discarded, hazard] = [this.discarded(), this.hazard()].map(|id| this.load(id, 1)[0]);
    Ok(Lowered {
        zero: this.ir.const_bits(0),
        module: this.ir.module,
        variables: this.path.variables,
        discarded,
        hazard,
    })
}

/// Evaluates a constant expression by lowering it. Constant folding does the arithmetic, so the result
/// is exactly what it would be at run time.
pub(super) fn constant(unit: &TranslationUnit, expr: &Expr) -> CompileResult<Arc<[u32]>> {
    let mut this = Lowerer::new(unit, CompileOptions::default(), 0);
    let scalars = this.expr(expr)?;
    match scalars.iter().map(|&value| this.ir.as_constant(value)).collect() {
        Some(bits) => Ok(bits),
        None => fail!(
            expr.span,
            "this must be a constant expression, whose value is known when the shader is compiled"
        ),
    }
}

impl<'a> Lowerer<'a> {
    fn new(unit: &'a TranslationUnit, options: CompileOptions, variables: usize) -> Self {
        let mut ir = Builder::default();
        let path = Path { mask: ir.const_bits(TRUE), variables: vec![None; variables] };
        Self { unit, options, ir, path, jump_targets: Vec::new(), function: 0, work: 0, depth: 0 }
    }

    /// The hidden variable that holds the return value of the current function.
    fn result(&self) -> VariableId {
        self.unit.variables.len() + 2 * self.function
    }

    /// The hidden variable that is true in the lanes that have returned from the current function.
    fn has_returned(&self) -> VariableId {
        self.result() + 1
    }

    /// The hidden variable that is true in the lanes that have executed `discard`.
    fn discarded(&self) -> VariableId {
        self.path.variables.len() - 2
    }

    /// The hidden variable that holds the code of the first undefined behaviour in each lane.
    fn hazard(&self) -> VariableId {
        self.path.variables.len() - 1
    }

    fn load(&mut self, id: VariableId, size: usize) -> Rc<Scalars> {
        let zero = self.ir.const_bits(0);
        Rc::clone(self.path.variables[id].get_or_insert_with(|| Rc::new(vec![zero; size])))
    }

    fn store(&mut self, id: VariableId, scalars: Scalars) {
        self.path.variables[id] = Some(Rc::new(scalars));
    }

    fn bind(&mut self, id: VariableId, definitions: Vec<Definition>) {
        let scalars = definitions.into_iter().map(|definition| self.ir.define(definition)).collect();
        self.store(id, scalars);
    }

    /// Counts work against a limit. Inlining can take exponential time, for example if each function
    /// calls the one before it twice, and such a shader must be rejected quickly.
    fn count_work(&mut self, amount: usize, span: Span) -> CompileResult<()> {
        self.work += amount;
        let size = self.work / 16 + 4 * self.ir.module.definitions.len();
        require!(
            size < limits::PROGRAM_SIZE && self.depth < 4 * limits::EXPRESSION_DEPTH as usize,
            span,
            "the shader is too large when every function call is inlined; make fewer nested calls, or use \
             a loop for repeated calls"
        );
        Ok(())
    }

    /// If hazards are being detected, records one in the lanes where `condition` is true.
    fn record_hazard(&mut self, hazard: Hazard, span: Span, condition: impl FnOnce(&mut Builder) -> Value) {
        if self.options.finds_hazards {
            let so_far = self.load(self.hazard(), 1)[0];
            let condition = condition(&mut self.ir);
            let is_first = self.ir.binary_bits(Op::IntEqual, so_far, 0);
            let code = self.ir.const_bits(hazard.code(span));
            let is_new = self.ir.binary(Op::And, condition, is_first);
            let updated = self.ir.select(is_new, code, so_far);
            self.store(self.hazard(), vec![updated]);
        }
    }
}
