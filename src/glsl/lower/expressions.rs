//! Expressions, as lists of scalars.

use std::rc::Rc;

use super::{Lowerer, Scalars};
use crate::glsl::Hazard;
use crate::glsl::diagnostic::Checked;
use crate::glsl::ir::{Builder, TRUE, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::tree::{Expr, ExprKind, Storage, VariableId};
use crate::glsl::types::{Precision, Scalar, Type};

/// Some scalars of a variable, or of a value in between.
pub(super) struct Place {
    root: Root,
    /// Where they are if every index that is not constant is 0.
    offsets: Vec<usize>,
    /// Each such index, how far one step of it goes, and its limit.
    indices: Vec<(Value, usize, usize)>,
}

enum Root {
    Variable(VariableId, usize),
    Value(Rc<Scalars>),
}

impl Place {
    /// Every distance that the indices can add to the offsets.
    fn shifts(&self) -> Vec<usize> {
        let widen = |shifts: Vec<usize>, &(_, stride, length): &(Value, usize, usize)| {
            shifts.iter().flat_map(|shift| (0..length).map(move |index| shift + index * stride)).collect()
        };
        self.indices.iter().fold(vec![0], widen)
    }

    /// Which of [`Self::shifts`] the indices pick.
    fn choice(&self, ir: &mut Builder) -> Value {
        self.indices.iter().fold(ir.bits(0), |choice, &(index, _, length)| {
            let scaled = ir.with(Op::IntMul, choice, f32::from_bits(length as u32));
            ir.binary(Op::IntAdd, scaled, index)
        })
    }
}

impl Lowerer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Checked<Scalars> {
        self.depth += 1;
        self.spend(16 + expr.ty.size(), expr.span)?;
        let mut scalars = self.evaluate(expr)?;
        self.depth -= 1;
        if self.tuning.has_half_floats
            && expr.ty.scalar() == Some(Scalar::Float)
            && expr.precision.is_some_and(|precision| precision < Precision::High)
        {
            for scalar in &mut scalars {
                let half = self.ir.unary(Op::ToHalf, *scalar);
                *scalar = self.ir.unary(Op::FromHalf, half);
            }
        }
        Ok(scalars)
    }

    fn evaluate(&mut self, expr: &Expr) -> Checked<Scalars> {
        let operands = &expr.operands[..];
        Ok(match expr.kind {
            ExprKind::Constant(ref bits) => bits.iter().map(|&bits| self.ir.bits(bits)).collect(),
            ExprKind::Variable(_) | ExprKind::Swizzle(_) | ExprKind::Field(_) | ExprKind::Index => {
                let place = self.place(expr)?;
                self.read(&place)
            }
            ExprKind::Unary(operator) => {
                let negate = |ir: &mut Builder, value: Value| match (operator, expr.ty.scalar()) {
                    ("+", _) => value,
                    ("-", Some(Scalar::Float)) => ir.with(Op::Xor, value, -0.0),
                    ("-", _) => ir.with(Op::IntMul, value, f32::from_bits(TRUE)),
                    _ => ir.not(value),
                };
                self.expr(&operands[0])?.into_iter().map(|value| negate(&mut self.ir, value)).collect()
            }
            ExprKind::Binary(operator @ ("&&" | "||")) => {
                let (left, evaluating_side) = (self.expr(&operands[0])?[0], usize::from(operator == "||"));
                let decided = self.ir.bits(if operator == "||" { TRUE } else { 0 });
                self.branch(left, expr.span, |this, side| {
                    if side == evaluating_side { this.expr(&operands[1]) } else { Ok(vec![decided]) }
                })?
            }
            ExprKind::Binary(operator) => {
                let (left, right) = (self.expr(&operands[0])?, self.expr(&operands[1])?);
                self.ir.operate(operator, (&left, &operands[0].ty), (&right, &operands[1].ty))
            }
            ExprKind::Assign(operator) => {
                let (place, mut value) = (self.place(&operands[0])?, self.expr(&operands[1])?);
                if let Some(operator) = operator {
                    let old = self.read(&place);
                    value = self.ir.operate(operator, (&old, &expr.ty), (&value, &operands[1].ty));
                }
                self.write(&place, &value);
                self.look_for_nan(&place, &value, expr);
                value
            }
            ExprKind::Step(operator, is_prefix) => {
                let (place, one) = (
                    self.place(&operands[0])?,
                    self.ir.bits(if expr.ty.scalar() == Some(Scalar::Float) { 1f32.to_bits() } else { 1 }),
                );
                let old = self.read(&place);
                let new = self.ir.operate(operator, (&old, &expr.ty), (&[one], &Type::INT));
                self.write(&place, &new);
                if is_prefix { new } else { old }
            }
            ExprKind::Choose => {
                let condition = self.expr(&operands[0])?[0];
                self.branch(condition, expr.span, |this, side| this.expr(&operands[1 + side]))?
            }
            ExprKind::Sequence => self.expr(&operands[0]).and_then(|_| self.expr(&operands[1]))?,
            ExprKind::Construct => self.construct(expr)?,
            ExprKind::Builtin(name) => self.builtin(name, expr)?,
            ExprKind::Call(id) => {
                let (mut values, mut outputs) = (Vec::new(), Vec::new());
                for (argument, &parameter) in operands.iter().zip(&self.unit.functions[id].parameters) {
                    let (storage, place) =
                        (self.unit.variables[parameter].qualifiers.storage, self.place(argument)?);
                    values.push((parameter, (storage != Storage::Out).then(|| Rc::new(self.read(&place)))));
                    outputs.extend(
                        matches!(storage, Storage::Out | Storage::InOut).then_some((parameter, place)),
                    );
                }
                values.into_iter().for_each(|(parameter, value)| self.path.variables[parameter] = value);
                let result = self.inline(id)?;
                for (parameter, place) in outputs {
                    let value = self.load(parameter, place.offsets.len());
                    self.write(&place, &value);
                }
                result
            }
        })
    }

    pub(super) fn place(&mut self, expr: &Expr) -> Checked<Place> {
        let size = expr.ty.size();
        let whole = |root: Root| Place { root, offsets: (0..size).collect(), indices: Vec::new() };
        let mut place = match expr.kind {
            ExprKind::Variable(id) => {
                return self.spend(size, expr.span).map(|()| whole(Root::Variable(id, size)));
            }
            ExprKind::Swizzle(_) | ExprKind::Field(_) | ExprKind::Index => self.place(&expr.operands[0])?,
            _ => return Ok(whole(Root::Value(Rc::new(self.expr(expr)?)))),
        };
        place.offsets = match &expr.kind {
            ExprKind::Swizzle(picks) => picks.iter().map(|&pick| place.offsets[pick]).collect(),
            ExprKind::Field(range) => place.offsets[range.clone()].to_vec(),
            _ => {
                // An index out of range is moved to the nearer end.
                let (length, index) = (place.offsets.len() / size, self.expr(&expr.operands[1])?[0]);
                let [first, last] = [0, length as u32 - 1].map(|end| self.ir.bits(end));
                let scalar = expr.operands[1].ty.scalar().unwrap_or(Scalar::Int);
                let index = self.ir.clamp(scalar, index, first, last);
                if let Some(index) = self.ir.constant(index) {
                    place.offsets[index as usize * size..][..size].to_vec()
                } else if place.offsets.is_sorted_by(|a, b| a + 1 == *b) {
                    place.indices.push((index, size, length));
                    place.offsets[..size].to_vec()
                } else {
                    // The components of a swizzle lie in any order, so the index is translated.
                    let table = place.offsets.iter().map(|&offset| self.ir.bits(offset as u32)).collect();
                    place.indices.push((
                        self.ir.lookup(index, table),
                        1,
                        place.offsets.iter().max().map_or(1, |last| last + 1),
                    ));
                    vec![0]
                }
            }
        };
        Ok(place)
    }

    pub(super) fn read(&mut self, place: &Place) -> Scalars {
        let whole = match place.root {
            Root::Variable(id, size) => self.load(id, size),
            Root::Value(ref scalars) => Rc::clone(scalars),
        };
        if place.indices.is_empty() {
            return place.offsets.iter().map(|&offset| whole[offset]).collect();
        }
        let (shifts, choice) = (place.shifts(), place.choice(&mut self.ir));
        self.work += 4 * shifts.len() * place.offsets.len();
        place
            .offsets
            .iter()
            .map(|offset| self.ir.lookup(choice, shifts.iter().map(|shift| whole[offset + shift]).collect()))
            .collect()
    }

    /// An output, or the `out` parameter through which Shadertoy's colour leaves.
    fn look_for_nan(&mut self, place: &Place, value: &[Value], assignment: &Expr) {
        let Root::Variable(id, _) = place.root else { return };
        let (variable, functions) = (&self.unit.variables[id], &self.unit.functions);
        let is_image = || {
            functions
                .iter()
                .any(|function| function.name == "mainImage" && function.parameters.first() == Some(&id))
        };
        if variable.qualifiers.storage == Storage::Out
            && assignment.ty.scalar() == Some(Scalar::Float)
            && (variable.is_global || is_image())
        {
            self.note_hazard(Hazard::NotANumber, assignment.span, |ir| {
                let are_numbers: Scalars =
                    value.iter().map(|&scalar| ir.binary(Op::Equal, scalar, scalar)).collect();
                let all_are = ir.reduce(Op::And, &are_numbers);
                ir.with(Op::IntEqual, all_are, 0.0)
            });
        }
    }

    pub(super) fn write(&mut self, place: &Place, value: &[Value]) {
        let Root::Variable(id, size) = place.root else { return };
        let (mut whole, choice) = (self.load(id, size).to_vec(), place.choice(&mut self.ir));
        for (number, shift) in (0..).zip(place.shifts()) {
            let is_chosen = self.ir.with(Op::IntEqual, choice, f32::from_bits(number));
            for (offset, &scalar) in place.offsets.iter().zip(value) {
                whole[offset + shift] = self.ir.select(is_chosen, scalar, whole[offset + shift]);
            }
        }
        self.store(id, whole);
    }

    fn construct(&mut self, expr: &Expr) -> Checked<Scalars> {
        let mut given = Vec::new();
        for argument in &expr.operands {
            let scalars = self.expr(argument)?.into_iter();
            given.extend(scalars.map(|value| {
                argument
                    .ty
                    .scalar()
                    .zip(expr.ty.scalar())
                    .map_or(value, |(from, to)| self.ir.convert(value, from, to))
            }));
        }
        let Type::Basic(_, columns, rows) = expr.ty else { return Ok(given) };
        let [zero, one] = [0.0, 1.0].map(|value| self.ir.float(value));
        let component = |index: usize| match (index / rows, index % rows, &expr.operands[0].ty) {
            (column, row, &Type::Basic(_, from_columns @ 2.., from_rows)) if columns > 1 => {
                match column < from_columns && row < from_rows {
                    true => given[column * from_rows + row],
                    false => {
                        if column == row {
                            one
                        } else {
                            zero
                        }
                    }
                }
            }
            (column, row, _) if given.len() == 1 => {
                if columns == 1 || column == row {
                    given[0]
                } else {
                    zero
                }
            }
            _ => given[index],
        };
        Ok((0..columns * rows).map(component).collect())
    }
}
