//! Exceptions: the search for a handler, and then the unwinding to it.

use std::rc::Rc;

use epsilon_bytecode::{Action, Fault};

use super::{End, Frame, Machine};
use crate::memory::{Site, State};
use crate::trap::{Mistake, Trap, Trapped};

/// What the budget is charged for each exception that is thrown or being handled.
const EXCEPTION_BYTES: u64 = 256;

/// How many frames and handlers a search looks at between two looks at the limits.
const LONG_SEARCH: usize = 1 << 16;

#[derive(Debug)]
pub(crate) struct Exception {
    /// A pointer to the thrown value, or 0 for a fault that has no object.
    pub object: u64,
    pub ty: Option<u32>,
    /// What went wrong, if the VM threw it.
    pub mistake: Option<Mistake>,
    pub thrown_at: Site,
}

/// Why an exception ends the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unhandled {
    NoHandler,
    /// It left a destructor while another was unwinding.
    DuringUnwinding,
    /// A rethrow found no exception being handled.
    NothingToRethrow,
    /// Even the reserve has no room for it.
    NoMemory,
}

/// An entry of a frame's handler table that applies to an exception.
struct Landing<'a> {
    action: Action,
    cell: Site,
    live: &'a [u32],
}

impl Exception {
    fn cost(&self) -> u64 {
        EXCEPTION_BYTES
            + self
                .mistake
                .as_ref()
                .map_or(0, |mistake| mistake.message.len() as u64)
    }
}

impl<'a> Machine<'a> {
    #[inline(always)]
    fn has_handlers(&self, frame: Frame) -> bool {
        !self.code.routine_at(frame.site).handler_cells.is_empty()
    }

    /// The entries that cover a frame's cell, but for those that catch other types than `thrown`.
    #[inline(always)]
    fn landings(&self, frame: Frame, thrown: Option<u32>) -> impl Iterator<Item = Landing<'a>> {
        let (module, origin) = (self.module, self.code.origin(frame.site));
        let handlers = origin
            .function_in(module)
            .map_or(&[][..], |function| &function.handlers);
        let cells = &self.code.routine_at(frame.site).handler_cells;
        let written = handlers
            .iter()
            .zip(cells)
            .filter_map(move |(handler, &cell)| {
                let applies = (handler.start..handler.end).contains(&origin.instruction)
                    && match handler.action {
                        Action::Catch {
                            ty: Some(caught), ..
                        } => thrown.is_some_and(|thrown| {
                            self.code.classes.catches(module, caught, thrown)
                        }),
                        _ => true,
                    };
                applies.then_some(Landing {
                    action: handler.action,
                    cell,
                    live: &handler.live,
                })
            });
        let deleting = self.code.delete_routine().first_cell;
        let action = match frame.site.wrapping_sub(deleting) {
            0 => Some(Action::Cleanup { target: 0 }),
            2 => Some(Action::Terminate),
            _ => None,
        };
        written.chain(action.map(|action| Landing {
            action,
            cell: cells[0],
            live: &[],
        }))
    }

    /// Counts a frame and its handlers, and after many, charges for them and looks at the limits.
    #[inline(always)]
    fn look_at(&mut self, frame: Frame, looked_at: &mut usize) -> Trapped<()> {
        *looked_at += 1 + self.code.routine_at(frame.site).handler_cells.len();
        if *looked_at < LONG_SEARCH {
            return Ok(());
        }
        self.runtime.meter.spend_on_bytes(std::mem::take(looked_at));
        self.runtime.meter.refuel(0)
    }

    /// Finds out, without leaving any frame, whether a value of this type would be caught.
    ///
    /// A long search is charged, and is given up once a limit is reached.
    fn search(&mut self, thrown: Option<u32>) -> Result<(), Unhandled> {
        let (mut next, mut looked_at) = (Some(self.frame()), 0);
        let found = loop {
            let Some(frame) = next else {
                break Err(Unhandled::NoHandler);
            };
            if self.look_at(frame, &mut looked_at).is_err() {
                break Err(Unhandled::NoHandler);
            }
            if self.has_handlers(frame) {
                let stop = self
                    .landings(frame, thrown)
                    .find_map(|landing| match landing.action {
                        Action::Catch { .. } => Some(Ok(())),
                        Action::Terminate => Some(Err(Unhandled::DuringUnwinding)),
                        _ => None,
                    });
                if let Some(found) = stop {
                    break found;
                }
            }
            next = self.caller_of(frame);
        };
        self.runtime.meter.spend_on_bytes(looked_at);
        found
    }

    pub(super) fn throw_fault(&mut self, mistake: Mistake) {
        self.refund_steps();
        if matches!(mistake.fault, Fault::StackOverflow | Fault::OutOfMemory) {
            self.registers.set_reserve_open(true);
            self.runtime.memory.stack.open_reserve();
            self.runtime.memory.budget.set_reserve_open(true);
        }
        let binding = self
            .module
            .faults
            .iter()
            .find(|binding| binding.fault == mistake.fault);
        let class = binding.and_then(|binding| binding.class);
        let ty = class.map(|class| self.module.classes[class as usize].ty);
        let object = self.search(ty).and_then(|()| match class {
            Some(class) => {
                self.even_at_the_limit(|machine| machine.fault_object(class, &mistake.message))
            }
            None => Ok(0),
        });
        let thrown_at = self.frame().site;
        let exception = Rc::new(Exception {
            object: object.unwrap_or(0),
            ty,
            mistake: Some(mistake),
            thrown_at,
        });
        self.start_unwinding(exception, object.map(|_| ()));
    }

    /// There must be room to catch an exception, so this dips into the reserve if it has to.
    fn even_at_the_limit<T>(
        &mut self,
        action: impl Fn(&mut Self) -> Trapped<T>,
    ) -> Result<T, Unhandled> {
        let result = action(self).or_else(|_| {
            self.runtime.memory.budget.set_reserve_open(true);
            action(self)
        });
        result.map_err(|_| Unhandled::NoMemory)
    }

    fn fault_object(&mut self, class: u32, message: &str) -> Trapped<u64> {
        if self.runtime.memory.collection_is_due() {
            self.collect()?;
        }
        let module = self.module;
        let size = module.types[module.classes[class as usize].ty as usize].size;
        let (text, object) = self.allocating(|machine| {
            let text = machine.runtime.memory.new_string(message.as_bytes())?;
            Ok((text, machine.runtime.allocate(size.into(), true, false)?))
        })?;
        let memory = &mut self.runtime.memory;
        memory.claim(object, State::Thrown);
        if module.classes[class as usize].has_id {
            memory
                .at_mut(object as u32, 4)
                .copy_from_slice(&(class + 1).to_le_bytes());
        }
        if let Some(field) = module.message {
            memory
                .at_mut(object as u32 + field.offset, 8)
                .copy_from_slice(&text.to_le_bytes());
        }
        Ok(object)
    }

    pub(super) fn throw_value(&mut self, object: u64) -> Trapped<()> {
        self.runtime.meter.spend_on_bytes(self.handled.len());
        if let Some(again) = self
            .handled
            .iter()
            .rfind(|exception| exception.object == object)
        {
            self.throw(Rc::clone(again));
            return Ok(());
        }
        let memory = &self.runtime.memory;
        let ty = self.element_type(object).filter(|&ty| {
            let holds_one = memory.bytes_after(object) == Some(self.module.types[ty as usize].size);
            holds_one && memory.deletable(object).is_ok()
        });
        if ty.is_none() {
            return Err(Trap::fault(
                Fault::Argument,
                "only a live heap block that holds one value can be thrown",
            ));
        }
        self.runtime.memory.claim(object, State::Thrown);
        self.throw(Rc::new(Exception {
            object,
            ty,
            mistake: None,
            thrown_at: self.frame().site,
        }));
        Ok(())
    }

    pub(super) fn rethrow(&mut self) -> Trapped<()> {
        match self.handled.last() {
            Some(exception) => self.throw(Rc::clone(exception)),
            None => {
                let nothing = Exception {
                    object: 0,
                    ty: None,
                    mistake: None,
                    thrown_at: self.frame().site,
                };
                self.finish(End::Uncaught(Rc::new(nothing), Unhandled::NothingToRethrow));
            }
        }
        Ok(())
    }

    fn throw(&mut self, exception: Rc<Exception>) {
        let found = self.search(exception.ty);
        self.start_unwinding(exception, found);
    }

    fn start_unwinding(&mut self, exception: Rc<Exception>, found: Result<(), Unhandled>) {
        let record = |machine: &mut Self| {
            let budget = &mut machine.runtime.memory.budget;
            budget.reserve(&mut machine.unwinding, 1)?;
            budget.reserve(&mut machine.handled, machine.unwinding.len() + 1)?;
            budget.charge(exception.cost())
        };
        if let Err(reason) = found.and_then(|()| self.even_at_the_limit(record)) {
            // A limit may be why the search or the allocation gave up.
            if let Err(trap) = self.runtime.meter.refuel(0)
                && let Trap::Stop(stop) = *trap
            {
                return self.finish(End::Stopped(stop));
            }
            return self.finish(End::Uncaught(exception, reason));
        }
        self.unwinding.push(Rc::clone(&exception));
        self.unwind(exception);
    }

    pub(super) fn resume_unwinding(&mut self) -> Trapped<()> {
        let exception = self.unwinding.last().cloned();
        self.unwind(
            exception.ok_or_else(|| Trap::fault(Fault::Argument, "no exception is unwinding"))?,
        );
        Ok(())
    }

    /// Leaves frames until one has a clean-up or a handler for the latest unwinding exception.
    fn unwind(&mut self, exception: Rc<Exception>) {
        let (mut frame, mut looked_at) = (self.frame(), 0);
        let landing = loop {
            if let Err(trap) = self.look_at(frame, &mut looked_at) {
                return self.spring(*trap);
            }
            let landing = self
                .has_handlers(frame)
                .then(|| self.landings(frame, exception.ty).next())
                .flatten();
            match (landing, self.caller_of(frame)) {
                (Some(landing), _) => break landing,
                (None, Some(caller)) => {
                    self.end_locals(frame, None);
                    frame = caller;
                }
                // The code of a clean-up lay outside the range of the handler that was found.
                (None, None) => return self.finish(End::Uncaught(exception, Unhandled::NoHandler)),
            }
        };
        self.end_locals(frame, Some(landing.live));
        match landing.action {
            Action::Terminate => {
                return self.finish(End::Uncaught(exception, Unhandled::DuringUnwinding));
            }
            Action::Catch { register, .. } => {
                if let Some(register) = register {
                    self.registers.words[frame.base + register.0 as usize] = exception.object;
                }
                self.handled.extend(self.unwinding.pop());
            }
            _ => {}
        }
        self.go_to(Frame {
            site: landing.cell,
            ..frame
        });
        // Ending many locals takes time that no step accounts for.
        self.runtime.meter.end_slice();
    }

    /// Ends the lives of a frame's locals but for the `live`, or with `None`, leaves the frame.
    #[inline(always)]
    fn end_locals(&mut self, frame: Frame, live: Option<&[u32]>) {
        let routine = self.code.routine_at(frame.site);
        let (words, memory) = (
            &mut self.registers.words[frame.base..],
            &mut self.runtime.memory,
        );
        memory.site = frame.site;
        // Only a long list is sorted, so that the usual unwinding allocates nothing.
        let mut sorted = Vec::new();
        if let Some(live) =
            live.filter(|live| live.len() > 64 && sorted.try_reserve_exact(live.len()).is_ok())
        {
            sorted.extend_from_slice(live);
            sorted.sort_unstable();
        }
        let lives_on = |local: &u32| match sorted.is_empty() {
            true => live.is_some_and(|live| live.contains(local)),
            false => sorted.binary_search(local).is_ok(),
        };
        for local in 0..routine.locals {
            let pointer = &mut words[routine.pointer_word(local) as usize];
            if *pointer != 0 && !lives_on(&local) {
                memory.end_local(std::mem::take(pointer));
            }
        }
        if live.is_none() && routine.locals > 0 {
            memory.stack.top = words[routine.frame_address_word() as usize] as u32;
        }
    }

    pub(super) fn end_catch(&mut self) -> Trapped<()> {
        let exception = self
            .handled
            .pop()
            .ok_or_else(|| Trap::fault(Fault::Argument, "no exception is being handled"))?;
        let memory = &mut self.runtime.memory;
        memory.budget.refund(exception.cost());
        if self.handled.is_empty() && self.unwinding.is_empty() {
            memory.budget.set_reserve_open(false);
            memory.stack.close_reserve();
            self.registers.set_reserve_open(false);
        }
        match Rc::into_inner(exception) {
            Some(Exception { object, ty, .. }) if object != 0 => self.destroy(object, ty),
            _ => {
                self.go_to_next_cell();
                Ok(())
            }
        }
    }
}
