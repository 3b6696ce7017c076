//! Cells for calls and returns.

use epsilon_bytecode::{Effect, Instruction, Native, Op, Operand};

use super::emit::{Emitter, Value};
use crate::interpreter::code::Fields;
use crate::interpreter::form::{Form, Kind, Place};
use crate::interpreter::general::number;

impl Emitter<'_> {
    /// The slot of a callee's register, which the routine's extent is made to cover.
    fn outgoing(&mut self, register: usize) -> u32 {
        let word = self.routine.advance() + register as u32;
        self.routine.extent = self.routine.extent.max(word + 1);
        8 * word
    }

    /// Moves the arguments that the calling cell cannot copy itself, and gives that cell's fields.
    fn pass(&mut self, instruction: &Instruction, arguments: &[Operand]) -> Fields {
        let mut listed = [0; 3];
        for (at, &argument) in arguments.iter().enumerate() {
            let (value, mut slot) = (self.value(argument), self.outgoing(at));
            match value {
                Value::Slot(from) if at < listed.len() => slot = from,
                _ => self.push_move(slot, value),
            }
            if let Some(field) = listed.get_mut(at) {
                *field = slot;
            }
        }
        let [d, e, f] = listed;
        Fields {
            c: self.outgoing(0),
            d,
            e,
            f,
            ..self.result_of(instruction)
        }
    }

    pub(super) fn call(&mut self, instruction: &Instruction) {
        let callee = number(instruction.operands[0]);
        let arguments = &instruction.operands[if instruction.op == Op::CallVirtual {
            2
        } else {
            1
        }..];
        let calling = |kind| Form::of(kind).passing(arguments.len().min(3) as u8);
        match instruction.op {
            Op::Call => {
                let fields = self.pass(instruction, arguments);
                let site = self.push(calling(Kind::Call), fields);
                self.calls.push((site, callee));
            }
            Op::CallVirtual => {
                let fields = self.pass(instruction, arguments);
                let lookup = Fields {
                    e: number(instruction.operands[1]),
                    ..self.class_range(callee)
                };
                self.push_with(
                    Form::of(Kind::FindMethod),
                    lookup,
                    [Some(Value::Slot(fields.d)), None, None],
                );
                self.push(calling(Kind::CallFound), fields);
            }
            _ => {
                let native = self.module.imports[callee as usize];
                if self.intrinsic(native, instruction) {
                    return;
                }
                let b = native as u32 | (arguments.len() as u32) << 8;
                let fields = Fields {
                    b,
                    ..self.pass(instruction, arguments)
                };
                self.push(calling(Kind::CallNative), fields);
            }
        }
        for (at, register) in instruction.results.iter().skip(1).enumerate() {
            let from = self.outgoing(at);
            self.push_move(8 * register.0, Value::Slot(from));
        }
    }

    /// Emits a native function as one cell of its own, if it has one.
    fn intrinsic(&mut self, native: Native, instruction: &Instruction) -> bool {
        let argument = |at: usize| {
            instruction
                .operands
                .get(at + 1)
                .map(|&operand| self.value(operand))
        };
        let (kind, y) = match native {
            Native::Sqrt => (Kind::SquareRoot, None),
            Native::Fabs => (Kind::Magnitude, None),
            Native::StringLength => (Kind::StringLength, None),
            Native::StringAt => (Kind::StringAt, argument(1)),
            _ if native.effect() == Effect::Pure => (Kind::Math, argument(1).or(argument(0))),
            _ => return false,
        };
        let fields = Fields {
            d: native as u32,
            ..self.result_of(instruction)
        };
        self.push_with(Form::of(kind), fields, [argument(0), y, None]);
        true
    }

    fn class_range(&self, class: u32) -> Fields {
        let entry = self.classes.entries[class as usize];
        Fields {
            c: entry.number,
            d: entry.descendants,
            ..Fields::default()
        }
    }

    pub(super) fn check(&mut self, instruction: &Instruction) {
        let class = number(instruction.operands[1]);
        let mut fields = self.class_range(class);
        if instruction.op == Op::CheckExact {
            fields.d = 0;
        }
        let mut form = Form::of(Kind::Check);
        if !self.module.classes[class as usize].has_id {
            form = Form::with_op(Kind::Load, Op::LoadU8).at(Place::Pointer);
            fields = self.result_of(instruction);
        }
        self.push_with(
            form,
            fields,
            [Some(self.value(instruction.operands[0])), None, None],
        );
    }

    /// The fields that the cells which start and end a frame share.
    pub(super) fn frame_fields(&self) -> Fields {
        let routine = &self.routine;
        Fields {
            b: 8 * routine.pointer_word(0),
            d: routine.locals,
            e: 8 * routine.frame_address_word(),
            ..Fields::default()
        }
    }

    pub(super) fn return_values(&mut self, instruction: &Instruction) {
        if self.routine.locals > 0 {
            self.push(Form::of(Kind::LeaveFrame), self.frame_fields());
        }
        let Some((&first, others)) = instruction.operands.split_first() else {
            self.push(Form::of(Kind::ReturnNothing), Fields::default());
            return;
        };
        for (at, &other) in others.iter().enumerate() {
            let to = self.outgoing(at);
            self.push_move(to, self.value(other));
        }
        let kind = if others.is_empty() {
            Kind::Return
        } else {
            Kind::ReturnMany
        };
        let fields = Fields {
            c: others.len() as u32,
            d: self.outgoing(0),
            ..Fields::default()
        };
        self.push_with(
            Form::of(kind),
            fields,
            [Some(self.value(first)), None, None],
        );
    }
}
