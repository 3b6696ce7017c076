//! Translates a verified module to threaded code.
//!
//! This is where the invariant of threaded code is established, and the only place where a check
//! is dropped: an access needs no tag if its address is proved here to lie in its variable.

mod calls;
mod compute;
mod emit;
pub(super) mod handlers;
mod places;

use epsilon_bytecode::{Function, Instruction, Module, Op, Operand};

use super::classes::Classes;
use super::code::{Cell, Code, Fields, Origin, Routine};
use super::form::{Form, Kind};
use crate::memory::Memory;
use crate::trap::{Trap, Trapped};
use emit::Emitter;

/// Byte distances between cells must fit in 31 bits.
const MOST_CELLS: usize = 1 << 25;

/// What is added to the code. An ordinary run has none, and so pays nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Instrumentation {
    pub count_steps: bool,
    /// Pause before each instruction.
    pub observe: bool,
}

pub(super) fn translate(
    module: &Module,
    memory: &Memory,
    instrumentation: Instrumentation,
) -> Trapped<Code> {
    let mut emitter = Emitter::new(module, memory, Classes::new(module));
    let mut routines = Vec::with_capacity(module.functions.len() + 2);
    for (index, function) in module.functions.iter().enumerate() {
        emitter.start_routine(index, function.registers, function.locals.len() as u32);
        emitter.function(function, instrumentation)?;
        routines.push(std::mem::take(&mut emitter.routine));
    }
    routines.push(emitter.delete_routine());
    routines.push(emitter.program_start());

    let Emitter {
        mut fields,
        forms,
        origins,
        calls,
        mut classes,
        ..
    } = emitter;
    for (site, function) in calls {
        fields[site as usize].b = distance(site, routines[function as usize].first_cell);
    }
    let cells = handlers::thread(&forms, fields)?;
    let first_cell = |&function: &u32| {
        let cell: *const Cell = cells
            .as_ptr()
            .wrapping_add(routines[function as usize].first_cell as usize);
        cell.expose_provenance() as u64
    };
    classes.methods = module
        .classes
        .iter()
        .flat_map(|class| &class.vtable)
        .map(first_cell)
        .collect();
    Ok(Code {
        cells,
        forms,
        origins,
        routines,
        classes,
    })
}

fn distance(from: u32, to: u32) -> u32 {
    to.wrapping_sub(from).wrapping_mul(size_of::<Cell>() as u32)
}

/// Whether a stretch of steps that are counted together ends after this instruction. Those that
/// the outside world can see end one, so that a step limit cuts off exactly what lies past it.
/// So do those that may work on many bytes, so that a long row of them cannot outrun a limit.
fn ends_stretch(function: &Function, instruction: &Instruction) -> bool {
    const MANY_BYTES: u32 = 4096;
    let is_bulky = match (instruction.op, instruction.operands.last()) {
        (Op::Copy | Op::Zero, Some(&Operand::Number(size))) => size > MANY_BYTES,
        (Op::Enter, Some(&Operand::Local(local))) => {
            function.locals[local as usize].size > MANY_BYTES
        }
        (op, _) => matches!(op, Op::New | Op::NewManaged),
    };
    is_bulky
        || !instruction.op.falls_through()
        || instruction.labels().next().is_some()
        || matches!(
            instruction.op,
            Op::Call | Op::CallVirtual | Op::CallNative | Op::Delete | Op::EndCatch
        )
}

impl Emitter<'_> {
    fn function(&mut self, function: &Function, instrumentation: Instrumentation) -> Trapped<()> {
        let mut is_target = vec![false; function.code.len()];
        let handled = function
            .handlers
            .iter()
            .filter_map(|handler| handler.action.target());
        for target in function
            .code
            .iter()
            .flat_map(Instruction::labels)
            .chain(handled)
        {
            is_target[target as usize] = true;
        }
        if !function.locals.is_empty() {
            let fields = Fields {
                c: function.frame_size() as u32,
                ..self.frame_fields()
            };
            self.push(Form::of(Kind::EnterFrame), fields);
        }
        let mut first_cells = Vec::with_capacity(function.code.len());
        let mut open_charge = None;
        for (index, instruction) in function.code.iter().enumerate() {
            self.make_room(instruction)?;
            self.origin.instruction = index as u32;
            first_cells.push(self.next_site());
            if is_target[index] {
                self.forget_accumulators();
                open_charge = None;
            }
            if instrumentation.count_steps {
                let charge = open_charge
                    .unwrap_or_else(|| self.push(Form::of(Kind::Charge), Fields::default()));
                self.fields[charge as usize].a += 1;
                open_charge = (!ends_stretch(function, instruction) && !instrumentation.observe)
                    .then_some(charge);
            }
            if instrumentation.observe {
                self.push(Form::of(Kind::Pause), Fields::default());
            }
            self.instruction(function, instruction);
        }
        for (site, label) in self.jumps.drain(..) {
            self.fields[site as usize].a = distance(site, first_cells[label as usize]);
        }
        let cell = |target: Option<u32>| target.map_or(0, |target| first_cells[target as usize]);
        self.routine.handler_cells = function
            .handlers
            .iter()
            .map(|handler| cell(handler.action.target()))
            .collect();
        Ok(())
    }

    /// Reserves as many cells as the instruction can need, and those of the VM's own routines.
    fn make_room(&mut self, instruction: &Instruction) -> Trapped<()> {
        let most = instruction.operands.len() + instruction.results.len() + 16;
        let fits = self.fields.len() + most <= MOST_CELLS
            && self.fields.try_reserve(most).is_ok()
            && self.origins.try_reserve(most).is_ok()
            && self.forms.try_reserve(most).is_ok();
        if fits {
            Ok(())
        } else {
            Err(Trap::out_of_memory())
        }
    }

    fn instruction(&mut self, function: &Function, instruction: &Instruction) {
        match instruction.op {
            Op::Call | Op::CallVirtual | Op::CallNative => self.call(instruction),
            Op::Return => self.return_values(instruction),
            Op::Check | Op::CheckExact => self.check(instruction),
            Op::Lea => self.lea(function, instruction),
            Op::Copy | Op::Zero => self.bulk(function, instruction),
            Op::Enter | Op::Leave => self.enter_or_leave(function, instruction),
            op => match op.access_width() {
                Some(width) => self.load_or_store(function, instruction, width),
                None => self.compute(instruction),
            },
        }
    }

    fn start_routine(&mut self, index: usize, registers: u32, locals: u32) {
        self.origin = Origin {
            function: index as u32,
            instruction: Origin::PROLOGUE,
        };
        self.routine = Routine {
            first_cell: self.next_site(),
            registers,
            locals,
            ..Routine::default()
        };
        // Room for the scratch words, and for the arguments of the routine that deletes.
        self.routine.extent = self.routine.advance() + 4;
        self.forget_accumulators();
    }

    fn delete_routine(&mut self) -> Routine {
        self.start_routine(self.module.functions.len(), 4, 0);
        self.routine.handler_cells = vec![self.next_site() + 2];
        for _ in 0..2 {
            let destroy = self.push(Form::of(Kind::DestroyNext), Fields::default());
            self.push(
                Form::of(Kind::Jump),
                Fields {
                    a: distance(destroy + 1, destroy),
                    ..Fields::default()
                },
            );
        }
        std::mem::take(&mut self.routine)
    }

    /// Calls the entry function. Its result, if any, replaces the 0 in the first register.
    fn program_start(&mut self) -> Routine {
        self.start_routine(self.module.functions.len() + 1, 1, 0);
        let call = self.push(
            Form::of(Kind::Call),
            Fields {
                c: 8 * self.routine.advance(),
                ..Fields::default()
            },
        );
        self.calls.push((call, self.module.entry));
        self.push(Form::of(Kind::Halt), Fields::default());
        std::mem::take(&mut self.routine)
    }
}
