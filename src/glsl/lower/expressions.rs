//! Lowers expressions. Each one becomes a list of scalar values.
//!
//! SSA values have no addresses, so an index that is only known at run time needs special care. Reading
//! `a[i]` becomes a lookup in a table of all the elements. Writing `a[i]` becomes a `Select` for every
//! element, which changes it in the lanes where `i` is its index.

use std::rc::Rc;

use super::{Lowerer, Scalars};
use crate::glsl::Hazard;
use crate::glsl::ast::{Expr, ExprKind, Storage, VariableId};
use crate::glsl::diagnostic::CompileResult;
use crate::glsl::ir::{Builder, TRUE, Value};
use crate::glsl::run::ops::Op;
use crate::glsl::types::{Precision, Scalar, Type};

/// Refers to some of the scalars of a variable or a temporary value, as `lights[i].color.xy` does.
pub(super) struct LValue {
    base: Base,
    /// The offsets of the scalars within the base, if every dynamic index is 0.
    offsets: Vec<usize>,
    indices: Vec<DynamicIndex>,
}

/// An index that is not known until run time.
struct DynamicIndex {
    value: Value,
    /// The number of scalars from one element to the next.
    stride: usize,
    length: usize,
}

enum Base {
    /// A variable and its number of scalars.
    Variable(VariableId, usize),
    Value(Rc<Scalars>),
}

impl LValue {
    /// Every amount that the dynamic indices can add to the offsets.
    fn shifts(&self) -> Vec<usize> {
        let mut shifts = vec![0];
        for &DynamicIndex { stride, length, .. } in &self.indices {
            shifts = shifts
                .iter()
                .flat_map(|shift| (0..length).map(move |index| shift + index * stride))
                .collect();
        }
        shifts
    }

    /// Computes which entry of [`Self::shifts`] the dynamic indices select in each lane.
    fn choice(&self, ir: &mut Builder) -> Value {
        let mut choice = ir.const_bits(0);
        for index in &self.indices {
            let scaled = ir.binary_bits(Op::IntMul, choice, index.length as u32);
            choice = ir.binary(Op::IntAdd, scaled, index.value);
        }
        choice
    }
}

impl Lowerer<'_> {
    /// Lowers an expression, and rounds its result to 16 bits if `mediump` is being imitated.
    pub(super) fn expr(&mut self, expr: &Expr) -> CompileResult<Scalars> {
        self.depth += 1;
        self.count_work(16 + expr.ty.size(), expr.span)?;
        let mut scalars = self.evaluate(expr)?;
        self.depth -= 1;
        if self.options.has_half_floats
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

    fn evaluate(&mut self, expr: &Expr) -> CompileResult<Scalars> {
        let operands = &expr.operands[..];
        Ok(match expr.kind {
            ExprKind::Constant(ref bits) => bits.iter().map(|&bits| self.ir.const_bits(bits)).collect(),
            ExprKind::Variable(_) | ExprKind::Swizzle(_) | ExprKind::Field(_) | ExprKind::Index => {
                let lvalue = self.lvalue(expr)?;
                self.read(&lvalue)
            }
            ExprKind::Unary(operator) => {
                let negate = |ir: &mut Builder, value: Value| match (operator, expr.ty.scalar()) {
                    ("+", _) => value,
                    // `-0.0` has only the sign bit set, so this flips the sign.
                    ("-", Some(Scalar::Float)) => ir.binary_float(Op::Xor, value, -0.0),
                    ("-", _) => ir.binary_bits(Op::IntMul, value, (-1i32).cast_unsigned()),
                    _ => ir.not(value),
                };
                self.expr(&operands[0])?.into_iter().map(|value| negate(&mut self.ir, value)).collect()
            }
            // These operators short-circuit, so the right operand is lowered as one side of a branch.
            ExprKind::Binary(operator @ ("&&" | "||")) => {
                let left = self.expr(&operands[0])?[0];
                let evaluating_side = usize::from(operator == "||");
                let decided = self.ir.const_bits(if operator == "||" { TRUE } else { 0 });
                self.branch(left, expr.span, |this, side| {
                    if side == evaluating_side { this.expr(&operands[1]) } else { Ok(vec![decided]) }
                })?
            }
            ExprKind::Binary(operator) => {
                let left = self.expr(&operands[0])?;
                let right = self.expr(&operands[1])?;
                self.ir.binary_operator(operator, (&left, &operands[0].ty), (&right, &operands[1].ty))
            }
            ExprKind::Assign(operator) => {
                let lvalue = self.lvalue(&operands[0])?;
                let mut value = self.expr(&operands[1])?;
                if let Some(operator) = operator {
                    let old = self.read(&lvalue);
                    value = self.ir.binary_operator(operator, (&old, &expr.ty), (&value, &operands[1].ty));
                }
                self.write(&lvalue, &value);
                self.check_for_nan(&lvalue, &value, expr);
                value
            }
            ExprKind::IncrementOrDecrement(operator, is_prefix) => {
                let lvalue = self.lvalue(&operands[0])?;
                let one = self.ir.const_bits(if expr.ty.scalar() == Some(Scalar::Float) {
                    1f32.to_bits()
                } else {
                    1
                });
                let old = self.read(&lvalue);
                let new = self.ir.binary_operator(operator, (&old, &expr.ty), (&[one], &Type::INT));
                self.write(&lvalue, &new);
                if is_prefix { new } else { old }
            }
            ExprKind::Conditional => {
                let condition = self.expr(&operands[0])?[0];
                self.branch(condition, expr.span, |this, side| this.expr(&operands[1 + side]))?
            }
            ExprKind::Sequence => {
                self.expr(&operands[0])?;
                self.expr(&operands[1])?
            }
            ExprKind::Construct => self.construct(expr)?,
            ExprKind::Builtin(name) => self.builtin(name, expr)?,
            ExprKind::Call(id) => {
                // Arguments are copied in before the call, and `out` parameters are copied back after
                // it.
                let mut values = Vec::new();
                let mut outputs = Vec::new();
                for (argument, &parameter) in operands.iter().zip(&self.unit.functions[id].parameters) {
                    let storage = self.unit.variables[parameter].qualifiers.storage;
                    let lvalue = self.lvalue(argument)?;
                    values.push((parameter, (storage != Storage::Out).then(|| Rc::new(self.read(&lvalue)))));
                    if matches!(storage, Storage::Out | Storage::InOut) {
                        outputs.push((parameter, lvalue));
                    }
                }
                for (parameter, value) in values {
                    self.path.variables[parameter] = value;
                }
                let result = self.inline(id)?;
                for (parameter, lvalue) in outputs {
                    let value = self.load(parameter, lvalue.offsets.len());
                    self.write(&lvalue, &value);
                }
                result
            }
        })
    }

    /// Works out which scalars an expression refers to, without reading them.
    pub(super) fn lvalue(&mut self, expr: &Expr) -> CompileResult<LValue> {
        let size = expr.ty.size();
        let whole = |base: Base| LValue { base, offsets: (0..size).collect(), indices: Vec::new() };
        let mut lvalue = match expr.kind {
            ExprKind::Variable(id) => {
                self.count_work(size, expr.span)?;
                return Ok(whole(Base::Variable(id, size)));
            }
            ExprKind::Swizzle(_) | ExprKind::Field(_) | ExprKind::Index => self.lvalue(&expr.operands[0])?,
            _ => return Ok(whole(Base::Value(Rc::new(self.expr(expr)?)))),
        };
        lvalue.offsets = match &expr.kind {
            ExprKind::Swizzle(components) => {
                components.iter().map(|&component| lvalue.offsets[component]).collect()
            }
            ExprKind::Field(range) => lvalue.offsets[range.clone()].to_vec(),
            _ => {
                // An index that is out of range is clamped.
                let length = lvalue.offsets.len() / size;
                let index = self.expr(&expr.operands[1])?[0];
                let [first, last] = [0, length as u32 - 1].map(|end| self.ir.const_bits(end));
                let scalar = expr.operands[1].ty.scalar().unwrap_or(Scalar::Int);
                let index = self.ir.clamp(scalar, index, first, last);
                if let Some(index) = self.ir.as_constant(index) {
                    lvalue.offsets[index as usize * size..][..size].to_vec()
                } else if lvalue.offsets.is_sorted_by(|a, b| a + 1 == *b) {
                    lvalue.indices.push(DynamicIndex { value: index, stride: size, length });
                    lvalue.offsets[..size].to_vec()
                } else {
                    // The components of a swizzle can be in any order, so a table maps the index to an
                    // offset.
                    let table =
                        lvalue.offsets.iter().map(|&offset| self.ir.const_bits(offset as u32)).collect();
                    let value = self.ir.lookup(index, table);
                    let length = lvalue.offsets.iter().max().map_or(1, |last| last + 1);
                    lvalue.indices.push(DynamicIndex { value, stride: 1, length });
                    vec![0]
                }
            }
        };
        Ok(lvalue)
    }

    pub(super) fn read(&mut self, lvalue: &LValue) -> Scalars {
        let whole = match lvalue.base {
            Base::Variable(id, size) => self.load(id, size),
            Base::Value(ref scalars) => Rc::clone(scalars),
        };
        if lvalue.indices.is_empty() {
            return lvalue.offsets.iter().map(|&offset| whole[offset]).collect();
        }
        let shifts = lvalue.shifts();
        let choice = lvalue.choice(&mut self.ir);
        self.work += 4 * shifts.len() * lvalue.offsets.len();
        lvalue
            .offsets
            .iter()
            .map(|offset| self.ir.lookup(choice, shifts.iter().map(|shift| whole[offset + shift]).collect()))
            .collect()
    }

    /// Records a hazard if NaN is assigned to an output, or to the colour parameter of Shadertoy's
    /// `mainImage`.
    fn check_for_nan(&mut self, lvalue: &LValue, value: &[Value], assignment: &Expr) {
        let Base::Variable(id, _) = lvalue.base else { return };
        let variable = &self.unit.variables[id];
        let functions = &self.unit.functions;
        let is_image = || {
            functions
                .iter()
                .any(|function| function.name == "mainImage" && function.parameters.first() == Some(&id))
        };
        if variable.qualifiers.storage == Storage::Out
            && assignment.ty.scalar() == Some(Scalar::Float)
            && (variable.is_global || is_image())
        {
            self.record_hazard(Hazard::NotANumber, assignment.span, |ir| {
                // NaN is the only value that is not equal to itself.
                let are_numbers: Scalars =
                    value.iter().map(|&scalar| ir.binary(Op::Equal, scalar, scalar)).collect();
                let all_are = ir.reduce(Op::And, &are_numbers);
                ir.binary_bits(Op::IntEqual, all_are, 0)
            });
        }
    }

    pub(super) fn write(&mut self, lvalue: &LValue, value: &[Value]) {
        let Base::Variable(id, size) = lvalue.base else { return };
        let mut whole = self.load(id, size).to_vec();
        let choice = lvalue.choice(&mut self.ir);
        for (number, shift) in (0..).zip(lvalue.shifts()) {
            let is_chosen = self.ir.binary_bits(Op::IntEqual, choice, number);
            for (offset, &scalar) in lvalue.offsets.iter().zip(value) {
                whole[offset + shift] = self.ir.select(is_chosen, scalar, whole[offset + shift]);
            }
        }
        self.store(id, whole);
    }

    fn construct(&mut self, expr: &Expr) -> CompileResult<Scalars> {
        let mut given = Vec::new();
        for argument in &expr.operands {
            for value in self.expr(argument)? {
                given.push(match (argument.ty.scalar(), expr.ty.scalar()) {
                    (Some(from), Some(to)) => self.ir.convert(value, from, to),
                    _ => value,
                });
            }
        }
        let Type::Basic(_, columns, rows) = expr.ty else { return Ok(given) };
        let [zero, one] = [0.0, 1.0].map(|value| self.ir.const_float(value));
        let component = |index: usize| match (index / rows, index % rows, &expr.operands[0].ty) {
            // A matrix made from another matrix is padded with the identity matrix.
            (column, row, &Type::Basic(_, from_columns @ 2.., from_rows)) if columns > 1 => {
                if column < from_columns && row < from_rows {
                    given[column * from_rows + row]
                } else if column == row {
                    one
                } else {
                    zero
                }
            }
            // A single scalar fills a vector, or the diagonal of a matrix.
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
