//! The interpreter: translates a verified module to threaded code, and runs it.
//!
//! Handlers ([`step`]) take each operation's common case. All else, every fault included, comes
//! back to the driver, which runs the file's own instruction in safe code ([`general`]).

mod catalogue;
#[cfg(census)]
mod census;
mod classes;
mod code;
mod delete;
mod dispatch;
mod divisor;
#[cfg(superinstructions)]
mod families;
mod form;
mod general;
mod lookup;
mod registers;
#[cfg(test)]
mod small_stack;
mod step;
#[cfg(superinstructions)]
mod superinstructions;
mod translate;
mod unwind;

use std::ops::Range;
use std::rc::Rc;

use epsilon_bytecode::{Module, Native};

use crate::runtime::Runtime;
use crate::trap::{Stop, Trap, Trapped};
pub(crate) use code::{Code, Origin};
use dispatch::State;
use form::Kind;
pub(crate) use registers::Frame;
use registers::Registers;
pub(crate) use translate::Instrumentation;
pub(crate) use unwind::{Exception, Unhandled};

/// How handlers pass control to each other in this build.
pub(crate) const DRIVER: &str = if cfg!(tail_calls) {
    "tail-call"
} else {
    "loop"
};

/// How a run ended. The frames stay as they were.
#[derive(Debug)]
pub(crate) enum End {
    /// The entry function returned this status.
    Returned(i32),
    Stopped(Stop),
    Uncaught(Rc<Exception>, Unhandled),
}

/// One run of a program.
pub(crate) struct Machine<'a> {
    pub module: &'a Module,
    pub code: Code,
    pub runtime: Runtime<'a>,
    pub end: Option<End>,
    state: State,
    is_running: bool,
    registers: Registers,
    /// Exceptions on their way to a handler, and those in one; the latest last.
    unwinding: Vec<Rc<Exception>>,
    handled: Vec<Rc<Exception>>,
}

impl<'a> Machine<'a> {
    /// The module must have passed the verifier: the host's safety rests on it.
    pub fn new(
        program: &'a crate::Program,
        runtime: Runtime<'a>,
        instrumentation: Instrumentation,
    ) -> Trapped<Self> {
        let module = program.module();
        let code = translate::translate(module, &runtime.memory, instrumentation)?;
        let mut machine = Machine {
            module,
            runtime,
            end: None,
            state: State {
                ip: std::ptr::null(),
                fp: std::ptr::null_mut(),
                acc: 0,
                float_acc: 0.0,
            },
            is_running: false,
            registers: Registers::new(&code.routines),
            code,
            unwinding: Vec::new(),
            handled: Vec::new(),
        };
        machine.start()?;
        Ok(machine)
    }

    /// Runs until `end` is set or, in observed code, until the next instruction is about to run.
    pub fn resume(&mut self) {
        self.is_running = self.end.is_none();
        self.drive();
    }

    fn finish(&mut self, end: End) {
        self.end = Some(end);
        self.is_running = false;
    }

    /// Does what the current cell's handler left undone.
    #[inline(never)]
    fn finish_slowly(&mut self) {
        let frame = self.frame();
        self.runtime.memory.site = frame.site;
        let next = Frame {
            site: frame.site + 1,
            ..frame
        };
        let done = match self.code.kind(frame.site) {
            // These three are tried again.
            Kind::Call | Kind::CallFound => self.make_room_to_call(),
            Kind::EnterFrame => self.make_room_for_locals(frame),
            Kind::Charge => self
                .runtime
                .meter
                .refuel(self.code.cells[frame.site as usize].fields.a),
            Kind::Pause => {
                self.is_running = false;
                self.go_to(next);
                Ok(())
            }
            Kind::DestroyNext => self.destroy_next(),
            Kind::Halt => {
                let status = self.registers.words[frame.base] as i32;
                self.runtime
                    .meter
                    .refuel(0)
                    .map(|()| self.finish(End::Returned(status)))
            }
            _ => self.execute(frame),
        };
        if let Err(trap) = done {
            self.spring(*trap);
        }
    }

    fn spring(&mut self, trap: Trap) {
        match trap {
            Trap::Fault(mistake) => self.throw_fault(mistake),
            Trap::Stop(stop) => {
                self.refund_steps();
                self.finish(End::Stopped(stop));
            }
        }
    }

    /// Steps are counted a stretch at a time, so those after a trap are given back.
    fn refund_steps(&mut self) {
        let site = self.frame().site;
        let origin = self.code.origin(site);
        if !self.runtime.meter.is_counting() || origin.instruction_in(self.module).is_none() {
            return;
        }
        let charge = (0..=site)
            .rev()
            .find(|&site| self.code.kind(site) == Kind::Charge);
        if let Some(charge) = charge.filter(|&charge| charge != site) {
            let end =
                self.code.origin(charge).instruction + self.code.cells[charge as usize].fields.a;
            self.runtime.meter.refund(end - origin.instruction - 1);
        }
    }

    fn make_room_for_locals(&mut self, frame: Frame) -> Trapped<()> {
        // The frame must be fit to unwind, should there be no room.
        let routine = self.code.routine_at(frame.site);
        let words = &mut self.registers.words[frame.base..];
        words[routine.pointer_word(0) as usize..routine.scratch_word() as usize].fill(0);
        words[routine.frame_address_word() as usize] = self.runtime.memory.stack.top.into();
        self.runtime
            .memory
            .extend_stack(self.code.cells[frame.site as usize].fields.c)
    }

    fn collect(&mut self) -> Trapped<()> {
        self.mark_and_sweep();
        self.runtime.meter.check_clock()
    }

    /// Collects because memory has run out. No allocation has paid for this pass, so the meter does.
    fn collect_in_need(&mut self) -> Trapped<()> {
        let bytes = self.mark_and_sweep();
        self.runtime.meter.spend_on_bytes(bytes as usize);
        self.runtime.meter.check_clock()
    }

    /// Gives about how many bytes it looked at.
    fn mark_and_sweep(&mut self) -> u64 {
        let frame = self.frame();
        let end = frame.base + self.code.routine_at(frame.site).extent as usize;
        let exceptions = self
            .unwinding
            .iter()
            .chain(&self.handled)
            .map(|exception| exception.object);
        self.runtime.memory.collect(
            self.registers.words[..end]
                .iter()
                .copied()
                .chain(exceptions),
        )
    }

    /// Runs an action that can be tried twice, with a collection between if memory runs out.
    fn allocating<T>(&mut self, mut action: impl FnMut(&mut Self) -> Trapped<T>) -> Trapped<T> {
        match action(self) {
            Err(trap) if trap.is_out_of_memory() => {
                self.collect_in_need()?;
                action(self)
            }
            result => result,
        }
    }

    /// Calls a native function on the `count` words from `first` on in the frame.
    ///
    /// Gives `None` if it trapped. The state is then that of a handler, or the run has ended.
    #[inline(never)]
    fn call_native(&mut self, native: u8, first: u32, count: u32) -> Option<u64> {
        let (native, frame) = (Native::ALL[usize::from(native)], self.frame());
        self.runtime.memory.site = frame.site;
        let arguments = frame.base + first as usize..frame.base + (first + count) as usize;
        if self.runtime.memory.collection_is_due() {
            return self.collect_and_call(native, arguments, None);
        }
        match self
            .runtime
            .call(native, &self.registers.words[arguments.clone()])
        {
            Ok(value) => Some(value),
            Err(trap) => self.collect_and_call(native, arguments, Some(trap)),
        }
    }

    /// The rest of [`Self::call_native`], when a collection is due or the call has `failed`.
    #[cold]
    #[inline(never)]
    fn collect_and_call(
        &mut self,
        native: Native,
        arguments: Range<usize>,
        failed: Option<Box<Trap>>,
    ) -> Option<u64> {
        let collected = match failed {
            None => self.collect(),
            Some(trap) if trap.is_out_of_memory() && crate::runtime::can_retry(native) => {
                self.collect_in_need()
            }
            Some(trap) => Err(trap),
        };
        let result =
            collected.and_then(|()| self.runtime.call(native, &self.registers.words[arguments]));
        result.map_err(|trap| self.spring(*trap)).ok()
    }
}
