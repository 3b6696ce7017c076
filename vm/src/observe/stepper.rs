//! Runs a machine one instruction at a time, and keeps track of its calls and source lines.

use epsilon_bytecode::{Action, Instruction, Register};

use super::lines::{Line, Lines};
use crate::interpreter::{End, Frame, Machine, Origin};
use crate::trap::{Stop, Trap};
use crate::{Host, Options, Program};

/// A call of one of the module's functions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    /// Rises with each call made, and is the same in a replay.
    pub id: u64,
    pub frame: Frame,
    /// The instruction that runs next, or in a caller the one that called.
    pub origin: Origin,
    /// The latest source line that the call has been on, and the inlined call that it was in.
    pub line: Option<(Line, Option<u32>)>,
}

/// How control came to the instruction that runs next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrival {
    Called,
    /// This instruction of the same call has finished, and has written its results.
    After(u32),
    Unwound,
}

/// A line of a backtrace. The compiler's own functions have none, and an inlined call has one.
#[derive(Clone, Copy)]
pub(super) struct Activation<'a> {
    pub call: Call,
    pub function: &'a str,
    pub line: Option<Line>,
    pub is_inlined: bool,
}

pub(super) struct Stepper<'a> {
    pub machine: Machine<'a>,
    pub lines: &'a Lines<'a>,
    /// Outermost first.
    pub calls: Vec<Call>,
    pub arrival: Arrival,
    /// Whether the next instruction starts a source line, or another turn of a loop within one.
    pub starts_line: bool,
    /// Whether that line is the first of a call, inlined or not.
    pub starts_function: bool,
    pub instructions_run: u64,
    pub lines_started: u64,
    /// Which of the machine's registers the program has set. The others may hold host addresses.
    written: Vec<bool>,
}

impl<'a> Stepper<'a> {
    /// Stands before the first instruction. `None` if the program does not fit its memory limit.
    pub fn start(
        program: &'a Program,
        options: &'a Options,
        host: &'a mut dyn Host,
        lines: &'a Lines<'a>,
    ) -> Option<Self> {
        let mut stepper = Self {
            machine: program.start(options, host, true).ok()?,
            lines,
            calls: Vec::new(),
            arrival: Arrival::Called,
            starts_line: false,
            starts_function: false,
            instructions_run: 0,
            lines_started: 0,
            written: Vec::new(),
        };
        stepper.resume();
        Some(stepper)
    }

    pub fn has_ended(&self) -> bool {
        self.machine.end.is_some()
    }

    /// The innermost call, unless the run has ended.
    pub fn current(&self) -> Option<Call> {
        self.calls.last().copied().filter(|_| !self.has_ended())
    }

    pub fn instruction(&self, origin: Origin) -> &'a Instruction {
        &self.machine.module.functions[origin.function as usize].code[origin.instruction as usize]
    }

    /// `None` if the call has not set the register yet.
    pub fn register(&self, call: Call, register: Register) -> Option<u64> {
        self.written[call.frame.base + register.0 as usize]
            .then(|| self.machine.register(call.frame, register))
    }

    /// Innermost first.
    pub fn activations(&self) -> impl Iterator<Item = Activation<'a>> {
        let lines = self.lines;
        self.calls.iter().rev().flat_map(move |&call| {
            let calls = lines.sources.calls(call.origin);
            calls.map(move |(function, position)| Activation {
                call,
                function,
                line: position
                    .map(|position| lines.at(position))
                    .or(call.line.map(|(line, _)| line)),
                is_inlined: position.is_some_and(|position| position.inlined.is_some()),
            })
        })
    }

    /// Runs one instruction.
    pub fn advance(&mut self) {
        if !self.has_ended() {
            self.instructions_run += 1;
            self.resume();
        }
    }

    /// Ends the run here, unless it has ended.
    pub fn stop(&mut self, stop: Stop) {
        self.machine.end.get_or_insert(End::Stopped(stop));
    }

    /// Hands the program's buffered output to the host.
    pub fn flush(&mut self) {
        if let Err(trap) = self.machine.runtime.streams.flush()
            && let Trap::Stop(stop) = *trap
        {
            self.machine.end = Some(End::Stopped(stop));
        }
    }

    fn resume(&mut self) {
        let before = self.calls.last().copied();
        self.machine.resume();
        let frame = self.machine.frame();
        let origin = self.machine.code.origin(frame.site);
        (self.starts_line, self.starts_function) = (false, false);
        // The destructors of an array's elements run one after another in the same place.
        let has_jumped = before.is_some_and(|before| {
            let mut labels = self.instruction(before.origin).labels();
            labels.any(|label| label == origin.instruction)
        });
        // A step or time limit falls between instructions, so the run has reached the next one.
        let has_arrived = match self.machine.end {
            None => true,
            Some(End::Stopped(Stop::StepLimit | Stop::TimeLimit)) => {
                before.is_none_or(|before| before.origin != origin)
                    && origin.instruction_in(self.machine.module).is_some()
            }
            Some(_) => false,
        };
        let is_new = origin.instruction == 0 && !has_jumped && has_arrived;
        let has_gone = |call: &mut Call| {
            let is_replaced = is_new || call.origin.function != origin.function;
            call.frame.base > frame.base || (call.frame.base == frame.base && is_replaced)
        };
        while self.calls.pop_if(has_gone).is_some() {}
        if !has_arrived {
            return;
        }
        let mut has_looped = false;
        match self.calls.last_mut().filter(|_| !is_new) {
            None => self.enter(frame, origin),
            Some(call) => {
                let last = call.origin;
                (call.frame, call.origin) = (frame, origin);
                has_looped = has_jumped && origin.instruction <= last.instruction;
                self.arrival = Arrival::After(last.instruction);
                if !has_jumped {
                    self.note_writes(frame, last, origin.instruction);
                }
            }
        }
        self.note_line(has_looped);
    }

    fn enter(&mut self, frame: Frame, origin: Origin) {
        let function = &self.machine.module.functions[origin.function as usize];
        self.written.resize(frame.base, false);
        let registers = 0..function.registers;
        self.written
            .extend(registers.map(|register| register < function.parameters));
        self.arrival = Arrival::Called;
        self.calls.push(Call {
            id: self.instructions_run,
            frame,
            origin,
            line: None,
        });
    }

    /// Works out what was set on the way from `last` to `next`. In doubt, nothing was.
    fn note_writes(&mut self, frame: Frame, last: Origin, next: u32) {
        let function = &self.machine.module.functions[last.function as usize];
        let instruction = self.instruction(last);
        let mut landings = function.handlers.iter().filter(|handler| {
            instruction.op.can_throw()
                && (handler.start..handler.end).contains(&last.instruction)
                && handler.action.target() == Some(next)
        });
        let mut mark = |register: Register| self.written[frame.base + register.0 as usize] = true;
        let Some(landing) = landings.next() else {
            return instruction.results.iter().copied().for_each(mark);
        };
        self.arrival = Arrival::Unwound;
        let caught_in = |action: Action| match action {
            Action::Catch { register, .. } => register,
            _ => None,
        };
        let may_have_finished = instruction.op.falls_through() && next == last.instruction + 1;
        if let Some(register) = caught_in(landing.action)
            && !may_have_finished
            && landings.all(|other| caught_in(other.action) == Some(register))
        {
            mark(register);
        }
    }

    fn note_line(&mut self, has_looped: bool) {
        let Some(call) = self.calls.last_mut() else {
            return;
        };
        if self.lines.are_missing() {
            (self.starts_line, self.starts_function) = (true, self.arrival == Arrival::Called);
        } else if let Some(line) = self.lines.of(call.origin) {
            let position = self.lines.sources.position(call.origin);
            let inlined = position.and_then(|position| position.inlined);
            let before = call.line.replace((line, inlined));
            self.starts_line = has_looped || before != call.line;
            // An inlined call comes later in its function's list than any that it is part of.
            self.starts_function = before.is_none_or(|(_, outer)| inlined > outer);
        }
        self.lines_started += u64::from(self.starts_line);
    }
}
