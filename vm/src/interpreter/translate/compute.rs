//! Cells for the instructions that take values and no address.

use epsilon_bytecode::{Instruction, Op};

use super::emit::{Emitter, Value};
use crate::interpreter::code::Fields;
use crate::interpreter::divisor::Divisor;
use crate::interpreter::form::{Form, Kind, commutes, computing_kind};
use crate::interpreter::general::number;

impl Emitter<'_> {
    pub(super) fn compute(&mut self, instruction: &Instruction) {
        let (op, operands) = (instruction.op, &instruction.operands);
        let fields = self.result_of(instruction);
        let (form, fields, x) = match (computing_kind(op), op) {
            (Some(Kind::Unary), _) => (Form::with_op(Kind::Unary, op), fields, operands[0]),
            (Some(kind), _) => return self.binary(kind, instruction),
            (_, Op::Jump) => return self.jump(number(operands[0])),
            (_, Op::Switch) => return self.switch(instruction),
            (_, Op::Select) => {
                let c = self.in_slot(self.value(operands[1]), 1);
                let d = self.in_slot(self.value(operands[2]), 2);
                (
                    Form::of(Kind::Select),
                    Fields { c, d, ..fields },
                    operands[0],
                )
            }
            (_, Op::Distance) => {
                let c = self.in_slot(self.value(operands[1]), 1);
                (
                    Form::of(Kind::Distance),
                    Fields {
                        c,
                        d: number(operands[2]),
                        ..fields
                    },
                    operands[0],
                )
            }
            (_, Op::Length) => (
                Form::of(Kind::Length),
                Fields {
                    c: number(operands[1]),
                    ..fields
                },
                operands[0],
            ),
            (_, Op::New | Op::NewManaged) => {
                let ty = &self.module.types[number(operands[0]) as usize];
                let d = u32::from(op == Op::NewManaged) + 2 * u32::from(ty.destructor.is_some());
                (
                    Form::of(Kind::New),
                    Fields {
                        c: ty.size,
                        d,
                        ..fields
                    },
                    operands[1],
                )
            }
            (_, Op::Delete | Op::Free) => (Form::of(Kind::Delete), fields, operands[0]),
            _ => return self.push_general(instruction),
        };
        self.push_with(form, fields, [Some(self.value(x)), None, None]);
    }

    fn binary(&mut self, kind: Kind, instruction: &Instruction) {
        let (op, operands) = (instruction.op, &instruction.operands);
        let (mut x, mut y) = (self.value(operands[0]), self.value(operands[1]));
        let fields = self.result_of(instruction);
        let bits = match op {
            Op::DivI32 | Op::RemI32 => Some(32),
            Op::DivI64 | Op::RemI64 => Some(64),
            _ => None,
        };
        if let (Some(bits), Value::Constant(divisor)) = (bits, y)
            && let Some(divisor) = Divisor::new(divisor, bits)
        {
            let mut fields = Fields {
                c: divisor.value,
                d: divisor.shift,
                ..fields
            };
            fields.set_immediate(divisor.multiplier);
            self.push_with(
                Form::with_op(Kind::DivideByConstant, op),
                fields,
                [Some(x), None, None],
            );
            return;
        }
        if commutes(op)
            && (matches!(x, Value::Constant(_))
                || (self.is_accumulated(y) && !self.is_accumulated(x)))
        {
            (x, y) = (y, x);
        }
        let site = self.push_with(Form::with_op(kind, op), fields, [Some(x), Some(y), None]);
        self.jumps
            .extend(instruction.labels().map(|label| (site, label)));
    }

    fn jump(&mut self, label: u32) {
        let site = self.push(Form::of(Kind::Jump), Fields::default());
        self.jumps.push((site, label));
    }

    fn switch(&mut self, instruction: &Instruction) {
        let operands = &instruction.operands;
        let fields = Fields {
            c: operands.len() as u32 - 2,
            ..Fields::default()
        };
        let site = self.push_with(
            Form::of(Kind::Switch),
            fields,
            [Some(self.value(operands[0])), None, None],
        );
        self.jumps.push((site, number(operands[1])));
        for &label in &operands[2..] {
            self.jump(number(label));
        }
    }
}
