//! Appends cells, choosing for each the best form that the catalogue has.

use epsilon_bytecode::{Instruction, Module, Operand};

use crate::interpreter::catalogue::index_of;
use crate::interpreter::classes::Classes;
use crate::interpreter::code::{Fields, Origin, Routine};
use crate::interpreter::form::{Bank, Form, Kind, Source};
use crate::memory::{Memory, Site};

/// An operand, as far as it is known before the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// The register at this byte offset.
    Slot(u32),
    Constant(u64),
}

pub(super) struct Emitter<'a> {
    pub module: &'a Module,
    pub memory: &'a Memory,
    pub classes: Classes,
    pub fields: Vec<Fields>,
    pub forms: Vec<u16>,
    pub origins: Vec<Origin>,
    /// Cells that wait for the place of a function, and of an instruction in this routine.
    pub calls: Vec<(Site, u32)>,
    pub jumps: Vec<(Site, u32)>,
    pub routine: Routine,
    pub origin: Origin,
    /// The slots that the accumulators are known to equal.
    acc: Option<u32>,
    float_acc: Option<u32>,
}

impl<'a> Emitter<'a> {
    pub fn new(module: &'a Module, memory: &'a Memory, classes: Classes) -> Self {
        Self {
            module,
            memory,
            classes,
            fields: Vec::new(),
            forms: Vec::new(),
            origins: Vec::new(),
            calls: Vec::new(),
            jumps: Vec::new(),
            routine: Routine::default(),
            origin: Origin {
                function: 0,
                instruction: Origin::PROLOGUE,
            },
            acc: None,
            float_acc: None,
        }
    }

    pub fn next_site(&self) -> Site {
        self.fields.len() as Site
    }

    pub fn forget_accumulators(&mut self) {
        (self.acc, self.float_acc) = (None, None);
    }

    pub fn is_accumulated(&self, value: Value) -> bool {
        matches!(value, Value::Slot(slot) if self.acc == Some(slot) || self.float_acc == Some(slot))
    }

    pub fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => Value::Slot(8 * register.0),
            Operand::Int(value) => Value::Constant(value as u64),
            Operand::Constant(index) => Value::Constant(self.memory.constants[index as usize]),
            _ => unreachable!("the verifier checks the kinds of operands"),
        }
    }

    /// One of three slots that are free between instructions.
    pub fn scratch(&self, number: u32) -> u32 {
        8 * (self.routine.scratch_word() + number)
    }

    /// Fields with the instruction's result in a. A result that is not wanted goes to scratch.
    pub fn result_of(&self, instruction: &Instruction) -> Fields {
        let a = instruction
            .results
            .first()
            .map_or(self.scratch(0), |register| 8 * register.0);
        Fields {
            a,
            ..Fields::default()
        }
    }

    /// Appends a cell of a form that the catalogue has.
    pub fn push(&mut self, form: Form, fields: Fields) -> Site {
        let Some(index) = index_of(form) else {
            unreachable!("the catalogue lacks {form:?}")
        };
        self.fields.push(fields);
        self.forms.push(index);
        self.origins.push(self.origin);
        if !form.keeps_accumulators() {
            self.forget_accumulators();
        }
        let (bank, written) = (form.bank(), Some(fields.a));
        if bank != Bank::None {
            let update = |known: Option<u32>, gets: bool| {
                if gets {
                    written
                } else {
                    known.filter(|_| known != written)
                }
            };
            self.acc = update(self.acc, bank != Bank::Float);
            self.float_acc = update(self.float_acc, bank != Bank::Int);
        }
        self.next_site() - 1
    }

    /// Leaves the whole instruction to general code.
    pub fn push_general(&mut self, instruction: &Instruction) {
        self.push(Form::of(Kind::General), self.result_of(instruction));
        self.forget_accumulators();
    }

    pub fn push_move(&mut self, to: u32, value: Value) {
        self.push_with(
            Form::of(Kind::Unary),
            Fields {
                a: to,
                ..Fields::default()
            },
            [Some(value), None, None],
        );
    }

    /// The slot that has the value, which is the scratch slot `number` for a constant.
    pub fn in_slot(&mut self, value: Value, number: u32) -> u32 {
        match value {
            Value::Slot(slot) => slot,
            Value::Constant(_) => {
                self.push_move(self.scratch(number), value);
                self.scratch(number)
            }
        }
    }

    /// Appends a cell with the operands x, y and z, of which it may have any.
    pub fn push_with(
        &mut self,
        form: Form,
        mut fields: Fields,
        mut operands: [Option<Value>; 3],
    ) -> Site {
        let form = loop {
            if let Some(form) = self.best_form(form, operands) {
                break form;
            }
            let is_constant = |&at: &usize| matches!(operands[at], Some(Value::Constant(_)));
            let Some(at) = (0..3).find(is_constant) else {
                unreachable!("the catalogue lacks {form:?}")
            };
            operands[at] = operands[at].map(|value| Value::Slot(self.in_slot(value, at as u32)));
        };
        match operands[2] {
            Some(Value::Slot(slot)) => fields.a = slot,
            Some(Value::Constant(value)) => fields.a = value as u32,
            None => {}
        }
        for (at, operand) in operands[..2].iter().enumerate() {
            match *operand {
                Some(Value::Slot(slot)) if at == 0 => fields.b = slot,
                Some(Value::Slot(slot)) => fields.c = slot,
                Some(Value::Constant(value)) => fields.set_immediate(value),
                None => {}
            }
        }
        self.push(form, fields)
    }

    fn best_form(&self, form: Form, [x, y, z]: [Option<Value>; 3]) -> Option<Form> {
        // A stored immediate has only 32 bits.
        if matches!(z, Some(Value::Constant(value)) if i32::try_from(value as i64).is_err()) {
            return None;
        }
        for &z in self.sources(z) {
            for &x in self.sources(x) {
                for &y in self.sources(y) {
                    let candidate = form.from(x, y).storing(z);
                    if index_of(candidate).is_some() {
                        return Some(candidate);
                    }
                }
            }
        }
        None
    }

    /// Where an operand can be taken from, the best first.
    fn sources(&self, value: Option<Value>) -> &'static [Source] {
        match value {
            None => &[Source::Slot],
            Some(Value::Constant(_)) => &[Source::Immediate],
            Some(Value::Slot(slot)) => match (self.acc == Some(slot), self.float_acc == Some(slot))
            {
                (true, true) => &[Source::Acc, Source::FloatAcc, Source::Slot],
                (true, false) => &[Source::Acc, Source::Slot],
                (false, true) => &[Source::FloatAcc, Source::Slot],
                (false, false) => &[Source::Slot],
            },
        }
    }
}
