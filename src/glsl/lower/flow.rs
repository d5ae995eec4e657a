//! Control flow, turned into masks.

use std::rc::Rc;

use super::{Landing, Lowerer, Path, Scalars};
use crate::glsl::diagnostic::{Checked, Span};
use crate::glsl::ir::{Definition, Node, Phi, TRUE, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::tree::{Expr, FunctionId, Loop, Stmt};

impl Lowerer<'_> {
    fn is_dead(&self, path: &Path) -> bool {
        self.ir.constant(path.mask) == Some(0)
    }

    pub(super) fn statement(&mut self, statement: &Stmt) -> Checked<()> {
        match statement {
            Stmt::Expr(expr) => drop(self.expr(expr)?),
            Stmt::Declare(id, initial) => {
                let zeros = vec![self.ir.bits(0); self.unit.variables[*id].ty.size()];
                let scalars = initial.as_ref().map_or(Ok(zeros), |initial| self.expr(initial))?;
                self.store(*id, scalars);
            }
            Stmt::Block(statements) => self.block(statements)?,
            Stmt::If(condition, branches) => {
                let (span, condition) = (condition.span, self.expr(condition)?[0]);
                self.branch(condition, span, |this, side| {
                    this.statement(&branches[side]).map(|()| Vec::new())
                })?;
            }
            Stmt::Loop(looped) => self.looped(looped)?,
            Stmt::Switch(selector, sections) => self.switch(selector, sections)?,
            Stmt::Break => self.jump(&[Landing::LoopEnd, Landing::SwitchEnd]),
            Stmt::Continue => self.jump(&[Landing::NextRound]),
            Stmt::Return(value) => {
                let result = value.as_ref().map_or(Ok(Vec::new()), |value| self.expr(value))?;
                self.store(self.result(), result);
                self.leave_function();
            }
            // The lane runs on, since its neighbours may need it for derivatives.
            Stmt::Discard => self.bind(self.discarded(), vec![Definition::Constant(TRUE)]),
        }
        Ok(())
    }

    fn block(&mut self, statements: &[Stmt]) -> Checked<()> {
        let mask = self.path.mask;
        for (index, statement) in statements.iter().enumerate() {
            if self.is_dead(&self.path) {
                break;
            }
            // Some lanes have jumped away. If all have, the rest can be skipped.
            if self.path.mask != mask {
                let span = statement.expressions().first().map_or(Span::default(), |expr| expr.span);
                return self.region(span, |this| this.block(&statements[index..]));
            }
            self.statement(statement)?;
        }
        Ok(())
    }

    /// Lowers code that is skipped when no lane is on the present path.
    fn region<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let (mask, outer) = (self.path.mask, self.ir.open());
        let jumps_before: Vec<usize> = self.landings.iter().map(|landing| landing.1.len()).collect();
        self.depth += 1;
        let result = self.spend(self.path.variables.len() / 4, span).and_then(|()| lower(self))?;
        self.depth -= 1;
        self.ir.close(outer, |body| Node::Region(mask, span, body));
        // A mask from skipped code is arbitrary, and must come out as no lanes.
        let jumped =
            self.landings.iter_mut().zip(jumps_before).flat_map(|(landing, before)| &mut landing.1[before..]);
        for path in jumped.chain([&mut self.path]).filter(|path| path.mask != mask) {
            path.mask = self.ir.binary(Op::And, path.mask, mask);
        }
        Ok(result)
    }

    /// Lowers both sides of a branch, 0 for true and 1 for false, and selects between their values.
    pub(super) fn branch(
        &mut self,
        condition: Value,
        span: Span,
        lower: impl Fn(&mut Self, usize) -> Checked<Scalars>,
    ) -> Checked<Scalars> {
        if let Some(bits) = self.ir.constant(condition) {
            return lower(self, usize::from(bits == 0));
        }
        let (start, opposite) = (self.path.clone(), self.ir.not(condition));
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

    /// Merges `other` into the present path. `is_other` tells its lanes apart.
    fn join(&mut self, other: Path, is_other: Value) {
        if self.is_dead(&self.path) {
            self.path = other;
        } else if !self.is_dead(&other) {
            let zero = self.ir.bits(0);
            for (ours, theirs) in
                self.path.variables.iter_mut().zip(other.variables).filter(|(ours, theirs)| **ours != *theirs)
            {
                let size = ours.as_ref().or(theirs.as_ref()).map_or(0, |scalars| scalars.len());
                let at = |side: &Option<Rc<Scalars>>, index: usize| {
                    side.as_ref().and_then(|scalars| scalars.get(index).copied()).unwrap_or(zero)
                };
                self.work += size;
                *ours = Some(Rc::new(
                    (0..size)
                        .map(|index| self.ir.select(is_other, at(&theirs, index), at(ours, index)))
                        .collect(),
                ));
            }
            self.path.mask = self.ir.binary(Op::Or, self.path.mask, other.mask);
        }
    }

    /// Sends the present path to the innermost landing of one of these kinds.
    fn jump(&mut self, kinds: &[Landing]) {
        let path = self.path.clone();
        self.landings
            .iter_mut()
            .rfind(|landing| kinds.contains(&landing.0))
            .into_iter()
            .for_each(|landing| landing.1.push(path.clone()));
        self.path.mask = self.ir.bits(0);
    }

    /// Out of a loop, a return is a break, with a flag that has it go on afterwards.
    fn leave_function(&mut self) {
        self.bind(self.has_returned(), vec![Definition::Constant(TRUE)]);
        self.jump(&[Landing::FunctionEnd, Landing::LoopEnd]);
    }

    /// Lowers code with a landing at its end, and returns the paths that jumped there.
    fn jumps_in(
        &mut self,
        landing: Landing,
        lower: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<Vec<Path>> {
        self.landings.push((landing, Vec::new()));
        lower(self)?;
        Ok(self.landings.pop().map(|landing| landing.1).unwrap_or_default())
    }

    fn land(&mut self, jumps: Vec<Path>) {
        jumps.into_iter().rev().for_each(|path| self.join(path.clone(), path.mask));
    }

    /// Lowers a function whose parameters are set, and returns its result.
    pub(super) fn inline(&mut self, id: FunctionId) -> Checked<Scalars> {
        let (function, caller, mask) =
            (&self.unit.functions[id], std::mem::replace(&mut self.function, id), self.path.mask);
        let (result, has_returned) = (self.result(), self.has_returned());
        (self.path.variables[result], self.path.variables[has_returned]) = (None, None);
        let jumps = self.jumps_in(Landing::FunctionEnd, |this| {
            function.body.iter().try_for_each(|body| this.statement(body))
        })?;
        self.land(jumps);
        let scalars = self.load(result, function.result.size()).to_vec();
        (self.function, self.path.mask) = (caller, mask);
        Ok(scalars)
    }

    fn switch(&mut self, selector: &Expr, sections: &[(Vec<Option<u32>>, Stmt)]) -> Checked<()> {
        let (span, selector, start) = (selector.span, self.expr(selector)?[0], self.path.clone());
        let matching = |this: &mut Self, labels: &mut dyn Iterator<Item = u32>| {
            labels.fold(this.ir.bits(0), |any, label| {
                let is_equal = this.ir.with(Op::IntEqual, selector, f32::from_bits(label));
                this.ir.binary(Op::Or, any, is_equal)
            })
        };
        let any_label =
            matching(self, &mut sections.iter().flat_map(|section| &section.0).flatten().copied());
        let mut unmatched = self.ir.not(any_label);
        self.path.mask = self.ir.bits(0);
        let enter = |this: &mut Self, lanes: Value| {
            let mask = this.ir.binary(Op::And, start.mask, lanes);
            this.join(Path { mask, ..start.clone() }, mask);
        };
        let jumps = self.jumps_in(Landing::SwitchEnd, |this| {
            sections.iter().try_for_each(|(labels, body)| {
                let mut lanes = matching(this, &mut labels.iter().flatten().copied());
                if labels.contains(&None) {
                    let none = this.ir.bits(0);
                    lanes = this.ir.binary(Op::Or, lanes, std::mem::replace(&mut unmatched, none));
                }
                enter(this, lanes);
                this.region(span, |this| this.statement(body))
            })
        })?;
        enter(self, unmatched);
        self.land(jumps);
        Ok(())
    }

    fn looped(&mut self, looped: &Loop) -> Checked<()> {
        self.statement(&looped.init)?;
        let mut carried: Vec<(usize, usize)> = self
            .unit
            .written_by(looped.effects.clone())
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
        let (start, outer) = (self.path.clone(), self.ir.open());

        // In the body, each variable that it changes is a phi: its value at the start of a round.
        let running = self.ir.define(Definition::Phi);
        carried.iter().for_each(|&(id, size)| self.bind(id, vec![Definition::Phi; size]));
        let at_start: Vec<Rc<Scalars>> = carried.iter().map(|&(id, size)| self.load(id, size)).collect();
        self.path.mask = running;
        let mut ends = self.jumps_in(Landing::LoopEnd, |this| this.round(looped))?;
        let mut phis = vec![Phi { value: running, initial: start.mask, next: self.path.mask }];
        ends.push(std::mem::replace(&mut self.path, start));
        ends.retain(|end| !self.is_dead(end));

        // A lane that has left the loop keeps its values through the rounds of the others.
        for ((&(id, _), initial), at_start) in carried.iter().zip(initial).zip(at_start) {
            let after = initial.iter().zip(&*at_start).enumerate().map(|(index, (&initial, &value))| {
                let changes = ends
                    .iter()
                    .filter_map(|end| Some((end.mask, *end.variables[id].as_ref()?.get(index)?)))
                    .filter(|change| change.1 != value);
                let next = changes.fold(value, |next, (mask, changed)| self.ir.select(mask, changed, next));
                phis.push(Phi { value, initial, next });
                if next == value { initial } else { value }
            });
            let after = after.collect();
            self.store(id, after);
        }
        self.ir.close(outer, |body| Node::Loop(phis, looped.span, body));

        let has_returned = self.load(self.has_returned(), 1)[0];
        let leave = |this: &mut Self, side: usize| {
            if side == 0 {
                this.leave_function();
            }
            Ok(Vec::new())
        };
        self.branch(has_returned, looped.span, leave).map(drop)
    }

    fn round(&mut self, looped: &Loop) -> Checked<()> {
        if looped.keyword != "do" {
            self.test(looped)?;
        }
        self.region(looped.span, |this| {
            let jumps = this.jumps_in(Landing::NextRound, |this| this.statement(&looped.body))?;
            this.land(jumps);
            looped.step.iter().try_for_each(|step| this.expr(step).map(drop))?;
            if looped.keyword == "do" { this.test(looped) } else { Ok(()) }
        })
    }

    /// Breaks where the condition fails, and where the fragment is discarded.
    fn test(&mut self, looped: &Loop) -> Checked<()> {
        let mut goes_on = self.ir.bits(TRUE);
        if let Some((declaration, condition)) = &looped.test {
            self.statement(declaration)?;
            goes_on = self.expr(condition)?[0];
        }
        if self.unit.discards {
            let discarded = self.load(self.discarded(), 1)[0];
            let is_kept = self.ir.not(discarded);
            goes_on = self.ir.binary(Op::And, goes_on, is_kept);
        }
        let (mask, stops) = (self.path.mask, self.ir.not(goes_on));
        self.path.mask = self.ir.binary(Op::And, mask, stops);
        self.jump(&[Landing::LoopEnd]);
        self.path.mask = self.ir.binary(Op::And, mask, goes_on);
        Ok(())
    }
}
