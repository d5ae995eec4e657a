//! Lowers control flow to execution masks.
//!
//! An `if` narrows the mask for each of its sides, and afterwards selects between their results. A
//! `break`, `continue` or `return` sets the current path aside at its jump target, and carries on with
//! an empty mask. When lowering reaches the target, the paths that wait there are joined again.

use std::rc::Rc;

use super::{JumpTarget, Lowerer, Path, Scalars};
use crate::glsl::ast::{Expr, FunctionId, Loop, Stmt};
use crate::glsl::diagnostic::{CompileResult, Span};
use crate::glsl::ir::{Definition, Node, Phi, TRUE, Value};
use crate::glsl::run::ops::Op;

impl Lowerer<'_> {
    /// Whether it is known at compile time that no lane is on this path.
    fn is_dead(&self, path: &Path) -> bool {
        self.ir.as_constant(path.mask) == Some(0)
    }

    pub(super) fn statement(&mut self, statement: &Stmt) -> CompileResult<()> {
        match statement {
            Stmt::Expr(expr) => {
                self.expr(expr)?;
            }
            Stmt::Declare(id, initial) => {
                let zeros = vec![self.ir.const_bits(0); self.unit.variables[*id].ty.size()];
                let scalars = match initial {
                    Some(initial) => self.expr(initial)?,
                    None => zeros,
                };
                self.store(*id, scalars);
            }
            Stmt::Block(statements) => self.block(statements)?,
            Stmt::If(condition, branches) => {
                let span = condition.span;
                let condition = self.expr(condition)?[0];
                self.branch(condition, span, |this, side| {
                    this.statement(&branches[side])?;
                    Ok(Vec::new())
                })?;
            }
            Stmt::Loop(loop_node) => self.loop_statement(loop_node)?,
            Stmt::Switch(selector, sections) => self.switch(selector, sections)?,
            Stmt::Break => self.jump(&[JumpTarget::LoopEnd, JumpTarget::SwitchEnd]),
            Stmt::Continue => self.jump(&[JumpTarget::NextIteration]),
            Stmt::Return(value) => {
                let result = match value {
                    Some(value) => self.expr(value)?,
                    None => Vec::new(),
                };
                self.store(self.result(), result);
                self.leave_function();
            }
            // A discarded lane keeps running, because its neighbours may need its values for
            // derivatives.
            Stmt::Discard => self.bind(self.discarded(), vec![Definition::Constant(TRUE)]),
        }
        Ok(())
    }

    fn block(&mut self, statements: &[Stmt]) -> CompileResult<()> {
        let mask = self.path.mask;
        for (index, statement) in statements.iter().enumerate() {
            if self.is_dead(&self.path) {
                break;
            }
            // Some lanes may have jumped away. Make the rest a region, so that it is skipped if all
            // have.
            if self.path.mask != mask {
                let span = statement.expressions().first().map_or(Span::default(), |expr| expr.span);
                return self.region(span, |this| this.block(&statements[index..]));
            }
            self.statement(statement)?;
        }
        Ok(())
    }

    /// Lowers code into a region, which is skipped at run time if no lane is on the current path.
    fn region<T>(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self) -> CompileResult<T>,
    ) -> CompileResult<T> {
        let mask = self.path.mask;
        let outer = self.ir.open();
        let jumps_before: Vec<usize> = self.jump_targets.iter().map(|(_, paths)| paths.len()).collect();
        self.depth += 1;
        self.count_work(self.path.variables.len() / 4, span)?;
        let result = lower(self)?;
        self.depth -= 1;
        self.ir.close(outer, |body| Node::Region(mask, span, body));
        // A mask that was computed in a skipped region is arbitrary. Combining it with the region's own
        // mask, which is empty in that case, makes it empty too.
        let jumped = self
            .jump_targets
            .iter_mut()
            .zip(jumps_before)
            .flat_map(|((_, paths), before)| &mut paths[before..]);
        for path in jumped.chain([&mut self.path]).filter(|path| path.mask != mask) {
            path.mask = self.ir.binary(Op::And, path.mask, mask);
        }
        Ok(result)
    }

    /// Lowers both sides of a branch, and selects between the values that they produce. `lower` is
    /// called with 0 for the side where `condition` is true, and with 1 for the other side.
    pub(super) fn branch(
        &mut self,
        condition: Value,
        span: Span,
        lower: impl Fn(&mut Self, usize) -> CompileResult<Scalars>,
    ) -> CompileResult<Scalars> {
        if let Some(bits) = self.ir.as_constant(condition) {
            return lower(self, usize::from(bits == 0));
        }
        let start = self.path.clone();
        let opposite = self.ir.not(condition);
        let masks = [condition, opposite].map(|holds| self.ir.binary(Op::And, start.mask, holds));
        self.path.mask = masks[0];
        let then = self.region(span, |this| lower(this, 0))?;
        let then_path = std::mem::replace(&mut self.path, Path { mask: masks[1], ..start });
        let otherwise = self.region(span, |this| lower(this, 1))?;

        let has_jumps = [then_path.mask, self.path.mask] != masks;
        self.join(then_path, condition);
        if !has_jumps {
            self.path.mask = start.mask;
        }
        Ok(then
            .into_iter()
            .zip(otherwise)
            .map(|(then, otherwise)| self.ir.select(condition, then, otherwise))
            .collect())
    }

    /// Merges `other` into the current path. `is_other` is true in the lanes that come from `other`.
    fn join(&mut self, other: Path, is_other: Value) {
        if self.is_dead(&self.path) {
            self.path = other;
        } else if !self.is_dead(&other) {
            let zero = self.ir.const_bits(0);
            for (ours, theirs) in self.path.variables.iter_mut().zip(other.variables) {
                if *ours == theirs {
                    continue;
                }
                let size = ours.as_ref().or(theirs.as_ref()).map_or(0, |scalars| scalars.len());
                let at = |side: &Option<Rc<Scalars>>, index: usize| {
                    side.as_ref().and_then(|scalars| scalars.get(index).copied()).unwrap_or(zero)
                };
                self.work += size;
                let mut merged = Vec::with_capacity(size);
                for index in 0..size {
                    merged.push(self.ir.select(is_other, at(&theirs, index), at(ours, index)));
                }
                *ours = Some(Rc::new(merged));
            }
            self.path.mask = self.ir.binary(Op::Or, self.path.mask, other.mask);
        }
    }

    /// Sends the lanes of the current path to the innermost jump target that is one of `kinds`.
    fn jump(&mut self, kinds: &[JumpTarget]) {
        if let Some((_, paths)) = self.jump_targets.iter_mut().rfind(|(kind, _)| kinds.contains(kind)) {
            paths.push(self.path.clone());
        }
        self.path.mask = self.ir.const_bits(0);
    }

    /// Lowers a `return`. Inside a loop it acts as a `break` that sets a flag, and the code after the
    /// loop tests the flag and returns again.
    fn leave_function(&mut self) {
        self.bind(self.has_returned(), vec![Definition::Constant(TRUE)]);
        self.jump(&[JumpTarget::FunctionEnd, JumpTarget::LoopEnd]);
    }

    /// Lowers code that has a jump target at its end, and returns the paths that jumped to it.
    fn collect_jumps(
        &mut self,
        target: JumpTarget,
        lower: impl FnOnce(&mut Self) -> CompileResult<()>,
    ) -> CompileResult<Vec<Path>> {
        self.jump_targets.push((target, Vec::new()));
        lower(self)?;
        Ok(self.jump_targets.pop().map(|(_, paths)| paths).unwrap_or_default())
    }

    /// Merges the paths that jumped to this point into the current path.
    fn join_jumps(&mut self, jumps: Vec<Path>) {
        for path in jumps.into_iter().rev() {
            let mask = path.mask;
            self.join(path, mask);
        }
    }

    /// Lowers the body of a function whose parameters have been assigned, and returns its result.
    pub(super) fn inline(&mut self, id: FunctionId) -> CompileResult<Scalars> {
        let function = &self.unit.functions[id];
        let caller = std::mem::replace(&mut self.function, id);
        let mask = self.path.mask;
        let result = self.result();
        let has_returned = self.has_returned();
        self.path.variables[result] = None;
        self.path.variables[has_returned] = None;
        let jumps = self.collect_jumps(JumpTarget::FunctionEnd, |this| {
            if let Some(body) = &function.body {
                this.statement(body)?;
            }
            Ok(())
        })?;
        self.join_jumps(jumps);
        let scalars = self.load(result, function.result.size()).to_vec();
        self.function = caller;
        self.path.mask = mask;
        Ok(scalars)
    }

    fn switch(&mut self, selector: &Expr, sections: &[(Vec<Option<u32>>, Stmt)]) -> CompileResult<()> {
        let span = selector.span;
        let selector = self.expr(selector)?[0];
        let start = self.path.clone();
        let matching = |this: &mut Self, labels: &mut dyn Iterator<Item = u32>| {
            let mut any = this.ir.const_bits(0);
            for label in labels {
                let is_equal = this.ir.binary_bits(Op::IntEqual, selector, label);
                any = this.ir.binary(Op::Or, any, is_equal);
            }
            any
        };
        // `default` takes the lanes that match no label. Without a `default`, they skip to the end.
        let any_label =
            matching(self, &mut sections.iter().flat_map(|section| &section.0).flatten().copied());
        let mut unmatched = self.ir.not(any_label);
        self.path.mask = self.ir.const_bits(0);
        let enter = |this: &mut Self, lanes: Value| {
            let mask = this.ir.binary(Op::And, start.mask, lanes);
            this.join(Path { mask, ..start.clone() }, mask);
        };
        let jumps = self.collect_jumps(JumpTarget::SwitchEnd, |this| {
            for (labels, body) in sections {
                let mut lanes = matching(this, &mut labels.iter().flatten().copied());
                if labels.contains(&None) {
                    lanes = this.ir.binary(Op::Or, lanes, unmatched);
                    unmatched = this.ir.const_bits(0);
                }
                // The lanes that match join those that fall through from the section above.
                enter(this, lanes);
                this.region(span, |this| this.statement(body))?;
            }
            Ok(())
        })?;
        enter(self, unmatched);
        self.join_jumps(jumps);
        Ok(())
    }

    fn loop_statement(&mut self, loop_node: &Loop) -> CompileResult<()> {
        self.statement(&loop_node.init)?;
        // The loop-carried variables, with their sizes, are all those that an iteration may change.
        let mut carried: Vec<(usize, usize)> = self
            .unit
            .written_by(loop_node.effects.clone())
            .into_iter()
            .map(|id| (id, self.unit.variables[id].ty.size()))
            .collect();
        carried.extend([
            (self.result(), self.unit.functions[self.function].result.size()),
            (self.has_returned(), 1),
            (self.discarded(), 1),
            (self.hazard(), 1),
        ]);
        let initial: Vec<Rc<Scalars>> = carried.iter().map(|&(id, size)| self.load(id, size)).collect();
        let start = self.path.clone();
        let outer = self.ir.open();

        // Inside the body, each of them is a φ: its value at the start of the current iteration.
        let running = self.ir.define(Definition::Phi);
        for &(id, size) in &carried {
            self.bind(id, vec![Definition::Phi; size]);
        }
        let at_start: Vec<Rc<Scalars>> = carried.iter().map(|&(id, size)| self.load(id, size)).collect();
        self.path.mask = running;
        let mut ends = self.collect_jumps(JumpTarget::LoopEnd, |this| this.iteration(loop_node))?;
        let mut phis = vec![Phi { value: running, initial: start.mask, next: self.path.mask }];
        ends.push(std::mem::replace(&mut self.path, start));
        ends.retain(|end| !self.is_dead(end));

        // The next value of a φ is selected from the paths on which an iteration can end. A lane that
        // has left the loop is on none of them, so it keeps its values while the other lanes go on.
        for ((&(id, _), initial), at_start) in carried.iter().zip(initial).zip(at_start) {
            let mut after = Vec::new();
            for (index, (&initial, &value)) in initial.iter().zip(&*at_start).enumerate() {
                let mut next = value;
                for end in &ends {
                    let at_end = end.variables[id].as_ref().and_then(|scalars| scalars.get(index));
                    if let Some(&changed) = at_end
                        && changed != value
                    {
                        next = self.ir.select(end.mask, changed, next);
                    }
                }
                phis.push(Phi { value, initial, next });
                after.push(if next == value { initial } else { value });
            }
            self.store(id, after);
        }
        self.ir.close(outer, |body| Node::Loop(phis, loop_node.span, body));

        // The lanes that left the loop with a `return` go on to leave the function.
        let has_returned = self.load(self.has_returned(), 1)[0];
        let leave = |this: &mut Self, side: usize| {
            if side == 0 {
                this.leave_function();
            }
            Ok(Vec::new())
        };
        self.branch(has_returned, loop_node.span, leave).map(drop)
    }

    /// Lowers one iteration of a loop: the condition, the body and the step.
    fn iteration(&mut self, loop_node: &Loop) -> CompileResult<()> {
        if loop_node.keyword != "do" {
            self.loop_condition(loop_node)?;
        }
        self.region(loop_node.span, |this| {
            let jumps =
                this.collect_jumps(JumpTarget::NextIteration, |this| this.statement(&loop_node.body))?;
            this.join_jumps(jumps);
            if let Some(step) = &loop_node.step {
                this.expr(step)?;
            }
            if loop_node.keyword == "do" { this.loop_condition(loop_node) } else { Ok(()) }
        })
    }

    /// Lowers a loop's condition. A lane leaves the loop if the condition is false or if it has been
    /// discarded.
    fn loop_condition(&mut self, loop_node: &Loop) -> CompileResult<()> {
        let mut continues = self.ir.const_bits(TRUE);
        if let Some((declaration, condition)) = &loop_node.condition {
            self.statement(declaration)?;
            continues = self.expr(condition)?[0];
        }
        if self.unit.discards {
            let discarded = self.load(self.discarded(), 1)[0];
            let is_kept = self.ir.not(discarded);
            continues = self.ir.binary(Op::And, continues, is_kept);
        }
        let mask = self.path.mask;
        let stops = self.ir.not(continues);
        self.path.mask = self.ir.binary(Op::And, mask, stops);
        self.jump(&[JumpTarget::LoopEnd]);
        self.path.mask = self.ir.binary(Op::And, mask, continues);
        Ok(())
    }
}
