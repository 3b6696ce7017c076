//! Constant folding and algebra. Results come from the arithmetic that the VM runs with.

use epsilon_bytecode::{Native, Op, arithmetic};

use super::numbering::Numbering;
use crate::backend::ir::{Inst, Kind, Value, opposite};
use crate::backend::unit::load_bytes;

pub(super) fn is_comparison(op: Op) -> bool {
    arithmetic::holds(op, 0, 0).is_some()
}

/// Floats are left out, since the order of two NaNs decides which one comes out.
fn commutes(op: Op) -> bool {
    use Op::{AddI32, AddI64, And, Eq, EqPtr, MulI32, MulI64, Ne, NePtr, Or, Xor};
    matches!(
        op,
        AddI32 | AddI64 | MulI32 | MulI64 | And | Or | Xor | Eq | Ne | EqPtr | NePtr
    )
}

fn evaluate(op: Op, args: &[Value]) -> Option<Value> {
    let bits = match *args {
        [a] => arithmetic::unary(op, a.bits()?)?,
        [a, b] => arithmetic::binary(op, a.bits()?, b.bits()?)?,
        _ => return None,
    };
    Some(Value::from_bits(bits, arithmetic::gives_float(op)))
}

/// `a op b` where `b` makes the operation trivial.
fn identity(op: Op, a: Value, b: Value) -> Option<Value> {
    use Op::*;
    match (op, b) {
        (AddI32 | AddI64 | Or | Xor | ShlI32 | ShlI64 | ShrI32 | ShrI64, Value::Int(0))
        | (MulI32 | MulI64 | DivI32 | DivI64, Value::Int(1))
        | (And, Value::Int(-1)) => Some(a),
        (MulI32 | MulI64 | And, Value::Int(0)) | (RemI32 | RemI64, Value::Int(1 | -1)) => {
            Some(Value::ZERO)
        }
        (SubI32 | SubI64 | Xor, _) if a == b => Some(Value::ZERO),
        (And | Or, _) if a == b => Some(a),
        _ => None,
    }
}

impl Numbering<'_, '_> {
    /// Rewrites the instruction in a simpler form, or gives its value.
    pub fn fold(&self, inst: &mut Inst) -> Option<Value> {
        match inst.kind {
            Kind::Move => Some(inst.args[0]),
            Kind::Step => evaluate(Op::AddI64, &inst.args),
            Kind::Compute(op) => evaluate(op, &inst.args).or_else(|| match inst.args[..] {
                [a, b] if is_comparison(op) => self.fold_comparison(inst, op, a, b),
                [a, b] => self.fold_binary(inst, op, a, b),
                [choice, a, b] => (choice.int().map(|choice| if choice == 0 { b } else { a }))
                    .or((a == b).then_some(a)),
                _ => None,
            }),
            Kind::Lea(mode) if mode == Default::default() => {
                inst.args[0].block_size().is_none().then_some(inst.args[0])
            }
            Kind::Load(op, mode) if mode.scale == 0 => {
                let data = match inst.args[0] {
                    Value::Bytes(text, _) => self.unit.texts.bytes(text),
                    Value::Global(id, _) => {
                        let used = self.survey.global(id);
                        (!used.exposed && !used.written)
                            .then_some(&self.unit.data[id.0 as usize][..])?
                    }
                    _ => return None,
                };
                (!inst.may_throw()).then(|| load_bytes(data, mode.offset as usize, op))
            }
            Kind::Native(Native::StringLength) => match inst.args[0] {
                Value::Text(text) => Some(Value::Int(self.unit.texts.bytes(text).len() as i64)),
                _ => None,
            },
            // The other functions may round differently where the program runs.
            Kind::Native(
                native @ (Native::Sqrt
                | Native::Fabs
                | Native::Floor
                | Native::Ceil
                | Native::Round),
            ) => {
                let result = arithmetic::math(native, f64::from_bits(inst.args[0].bits()?), 0.0)?;
                Some(Value::from_bits(result.to_bits(), true))
            }
            _ => None,
        }
    }

    fn fold_binary(
        &self,
        inst: &mut Inst,
        mut op: Op,
        mut a: Value,
        mut b: Value,
    ) -> Option<Value> {
        let float_commutes = matches!(op, Op::AddF32 | Op::MulF32 | Op::AddF64 | Op::MulF64)
            && a.bits().is_some_and(|bits| !f64::from_bits(bits).is_nan());
        if (commutes(op) || float_commutes) && a.reg().is_none() {
            (a, b) = (b, a);
        }
        match (op, b) {
            (Op::SubI32, Value::Int(_)) => (op, b) = (Op::AddI32, evaluate(op, &[Value::ZERO, b])?),
            (Op::SubI64, Value::Int(_)) => (op, b) = (Op::AddI64, evaluate(op, &[Value::ZERO, b])?),
            // Only a power of two has an exact reciprocal.
            (Op::DivF64, Value::Float(bits)) if bits << 12 == 0 => {
                let reciprocal = f64::from_bits(bits).recip();
                if reciprocal.is_normal() {
                    (op, b) = (Op::MulF64, Value::Float(reciprocal.to_bits()));
                }
            }
            _ => {}
        }
        if let Some(inner) = self.definition(a)
            && inner.kind == Kind::Compute(op)
            && commutes(op)
            && !self.is_carried(a)
            && let Some(both) = evaluate(op, &[inner.args[1], b])
        {
            (a, b) = (inner.args[0], both);
        }
        inst.become_(Kind::Compute(op), &[a, b]);
        identity(op, a, b)
    }

    fn fold_comparison(&self, inst: &mut Inst, op: Op, a: Value, b: Value) -> Option<Value> {
        if let Some(holds) = self.decide(op, a, b) {
            return Some(Value::Int(holds.into()));
        }
        let (inner, x, y, negated) = self.tested_comparison(op, a, b)?;
        if !negated {
            return Some(a);
        }
        let (opposite, swapped) = opposite(inner)?;
        inst.become_(
            Kind::Compute(opposite),
            &if swapped { [y, x] } else { [x, y] },
        );
        None
    }

    /// If this compares another comparison's result with 0: that one, and whether it is negated.
    fn tested_comparison(&self, op: Op, a: Value, b: Value) -> Option<(Op, Value, Value, bool)> {
        let inner = self
            .definition(a)
            .filter(|_| matches!(op, Op::Eq | Op::Ne) && b == Value::ZERO)?;
        match inner.kind {
            Kind::Compute(test) if is_comparison(test) => {
                Some((test, inner.args[0], inner.args[1], op == Op::Eq))
            }
            _ => None,
        }
    }

    fn decide(&self, op: Op, a: Value, b: Value) -> Option<bool> {
        if let (Some(a), Some(b)) = (a.bits(), b.bits()) {
            return arithmetic::holds(op, a, b);
        }
        let on_floats = (Op::EqF64..=Op::LeF64).contains(&op);
        if a == b && !on_floats {
            return arithmetic::holds(op, 0, 0);
        }
        if matches!(op, Op::EqPtr | Op::NePtr) && b == Value::ZERO && self.is_never_null(a) {
            return Some(op == Op::NePtr);
        }
        self.outcome_of(op, a, b)
    }

    fn is_never_null(&self, pointer: Value) -> bool {
        self.definition(pointer)
            .is_some_and(|inst| match inst.kind {
                Kind::New(..) => true,
                Kind::Lea(_) => inst
                    .address(0)
                    .is_some_and(|at| !at.is_indexed() && at.is_readable(0)),
                _ => false,
            })
    }

    /// Simplifies the current block's test, or gives the exit that it always takes.
    pub fn fold_terminator(&mut self) -> Option<usize> {
        let id = self.block;
        let block = &self.function[id];
        if matches!(block.terminator().kind, Kind::Switch) {
            let case = usize::try_from(block.terminator().args[0].int()?).ok();
            return Some(
                case.filter(|&case| case < block.exits.len() - 1)
                    .map_or(0, |case| case + 1),
            );
        }
        let (mut op, mut a, mut b) = block.condition()?;
        while let Some((inner, x, y, negated)) = self.tested_comparison(op, a, b) {
            (op, a, b) = (inner, x, y);
            let block = &mut self.function[id];
            block.insts.last_mut()?.become_(Kind::Branch(op), &[a, b]);
            if negated {
                block.exits.swap(0, 1);
            }
        }
        self.decide(op, a, b).map(|holds| usize::from(!holds))
    }
}
