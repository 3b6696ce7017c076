//! How control passes from one handler to the next, for both drivers.
//!
//! # The invariant of threaded code
//!
//! Every `unsafe` operation of the interpreter rests on this, which translation establishes for a
//! verified module, and which each step keeps:
//!
//! - `ip` points to a cell of the machine's code. Each cell that can fall through has a next cell
//!   in the same routine, and each jump stays in the routine. A cell's handler is that of its form,
//!   or of its form and those of the cells that follow.
//! - `fp` points into the machine's registers, with room for the routine's whole extent, within
//!   which all register fields lie. The header below it was written by the call that made the
//!   frame, and no field names it, nor the words that keep the frame's address and tags.
//! - Addresses that a cell uses without a tag lie in a global, a constant or the current frame.
#![allow(unsafe_code)]

use super::Machine;
use super::code::{Cell, Fields};
use super::form::{Bank, Source};

/// The interpreter's state. In a handler it lives in machine registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub ip: *const Cell,
    pub fp: *mut u64,
    pub acc: u64,
    pub float_acc: f64,
}

/// Why a handler came back to the driver. The state is then saved in the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Status {
    /// Go on from the saved state, unless the program has ended.
    Ready,
    /// The cell has changed nothing, and needs the general code.
    Slow,
}

/// What follows a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Next,
    /// `ip` is already at the target.
    Jumped,
    Slow,
    /// General code has run, and has saved the state to go on from.
    Saved,
}

/// Gives functions the calling convention of handlers. Windows' own has too few argument registers.
macro_rules! with_handler_convention {
    ($(#[$attribute:meta])* $visibility:vis unsafe fn $($rest:tt)*) => {
        #[cfg(all(windows, target_arch = "x86_64"))]
        $(#[$attribute])* $visibility unsafe extern "sysv64-unwind" fn $($rest)*
        #[cfg(not(all(windows, target_arch = "x86_64")))]
        $(#[$attribute])* $visibility unsafe fn $($rest)*
    };
}

#[cfg(all(windows, target_arch = "x86_64"))]
pub(super) type Handler =
    unsafe extern "sysv64-unwind" fn(*const Cell, *mut u64, &mut Machine<'_>, u64, f64) -> Status;
#[cfg(not(all(windows, target_arch = "x86_64")))]
pub(super) type Handler = unsafe fn(*const Cell, *mut u64, &mut Machine<'_>, u64, f64) -> Status;

/// Stands for no form in the later places of [`handler`].
pub(super) const END: u16 = u16::MAX;

with_handler_convention! {
    /// Runs up to three cells in a row, whose forms have the places `A`, `B`, `C` in the catalogue.
    ///
    /// Nothing with a destructor, and no address of a local, may be live at its calls: they must
    /// become jumps.
    ///
    /// # Safety
    /// The arguments must meet the invariant of threaded code.
    pub(super) unsafe fn handler<const A: u16, const B: u16, const C: u16>(
        ip: *const Cell,
        fp: *mut u64,
        machine: &mut Machine<'_>,
        acc: u64,
        float_acc: f64,
    ) -> Status {
        let mut state = State { ip, fp, acc, float_acc };
        macro_rules! run {
            ($form:ident) => {
                if const { $form != END } {
                    // SAFETY: the invariant holds on entry, and each step keeps it.
                    unsafe {
                        match super::step::step::<$form>(&mut state, machine) {
                            Flow::Next => state.ip = state.ip.add(1),
                            Flow::Jumped => return dispatch::<$form>(state, machine),
                            Flow::Slow => return leave(state.ip, state.fp, machine, state.acc, state.float_acc),
                            Flow::Saved => return Status::Ready,
                        }
                    }
                }
            };
        }
        run!(A);
        run!(B);
        run!(C);
        // SAFETY: as above.
        unsafe { dispatch::<END>(state, machine) }
    }
}

with_handler_convention! {
    /// # Safety
    /// None is needed, but it has the type of a handler so that a jump reaches it.
    #[cold]
    #[inline(never)]
    unsafe fn leave(ip: *const Cell, fp: *mut u64, machine: &mut Machine<'_>, acc: u64, float_acc: f64) -> Status {
        machine.state = State { ip, fp, acc, float_acc };
        // If callers knew the result, they would call this and then return a constant.
        std::hint::black_box(Status::Slow)
    }
}

/// Goes on at `state.ip`. `ARM` tells the exits of one handler apart.
///
/// # Safety
/// The state must meet the invariant of threaded code.
#[cfg(tail_calls)]
#[inline(always)]
unsafe fn dispatch<const ARM: u16>(state: State, machine: &mut Machine<'_>) -> Status {
    // SAFETY: `ip` points to a cell, whose handler may be given this state. The assembly is a
    // comment. It keeps the optimiser from merging the arms of a branch into one indirect jump,
    // which the processor would predict worse.
    unsafe {
        let mut next = (*state.ip).handler;
        std::arch::asm!("/* {} {} */", inout(reg) next, const ARM, options(nomem, nostack, preserves_flags));
        next(state.ip, state.fp, machine, state.acc, state.float_acc)
    }
}

/// # Safety
/// None is needed: the loop in [`Machine::drive`] goes on from the saved state.
#[cfg(not(tail_calls))]
#[inline(always)]
unsafe fn dispatch<const ARM: u16>(state: State, machine: &mut Machine<'_>) -> Status {
    machine.state = state;
    Status::Ready
}

impl Machine<'_> {
    /// Runs until the program ends or pauses.
    pub(super) fn drive(&mut self) {
        #[cfg(census)]
        let mut census = super::census::Census::new(&self.code);
        while self.is_running {
            #[cfg(census)]
            census.count(self.frame().site);
            if self.run_handlers() == Status::Slow {
                self.finish_slowly();
            }
        }
    }

    /// Goes on from the saved state until a handler comes back.
    #[inline(always)]
    pub(super) fn run_handlers(&mut self) -> Status {
        let State {
            ip,
            fp,
            acc,
            float_acc,
        } = self.state;
        #[cfg(fuzzing)]
        REACH.set(self.reach());
        // SAFETY: the saved state meets the invariant: handlers keep it, and general code sets it
        // only through `go_to`, to a cell and a frame that belong together.
        unsafe { ((*ip).handler)(ip, fp, self, acc, float_acc) }
    }
}

#[cfg(fuzzing)]
thread_local! {
    /// The host addresses of the registers that the running handler may touch.
    static REACH: std::cell::Cell<(usize, usize)> = const { std::cell::Cell::new((0, 0)) };
}

#[cfg(fuzzing)]
impl State {
    fn assert_in_reach(&self, offset: u32) {
        let (start, end) = REACH.get();
        assert!(
            offset.is_multiple_of(8) && (start..end).contains(&(self.fp.addr() + offset as usize))
        );
    }
}

/// All of these need the state to meet the invariant, and `offset` to be a register field.
impl State {
    #[inline(always)]
    pub unsafe fn fields<'a>(&self) -> &'a Fields {
        // SAFETY: `ip` points to a cell, and cells never change while the machine runs.
        unsafe { &(*self.ip).fields }
    }

    #[inline(always)]
    pub unsafe fn get(&self, offset: u32) -> u64 {
        #[cfg(fuzzing)]
        self.assert_in_reach(offset);
        // SAFETY: register fields lie within the frame's extent.
        unsafe { *self.fp.byte_add(offset as usize) }
    }

    #[inline(always)]
    pub unsafe fn set(&self, offset: u32, value: u64) {
        #[cfg(fuzzing)]
        self.assert_in_reach(offset);
        // SAFETY: register fields lie within the frame's extent.
        unsafe { *self.fp.byte_add(offset as usize) = value }
    }

    #[inline(always)]
    pub unsafe fn operand(&self, source: Source, offset: u32) -> u64 {
        match source {
            // SAFETY: an operand in a slot has a register field.
            Source::Slot => unsafe { self.get(offset) },
            Source::Acc => self.acc,
            Source::FloatAcc => self.float_acc.to_bits(),
            // SAFETY: `ip` points to a cell.
            Source::Immediate => unsafe { self.fields().immediate() },
        }
    }

    /// Puts a result in the register of field a, and in the accumulators.
    #[inline(always)]
    pub unsafe fn give(&mut self, bank: Bank, value: u64) -> Flow {
        // SAFETY: a form with a result has a register in field a.
        unsafe { self.set(self.fields().a, value) };
        self.accumulate(bank, value);
        Flow::Next
    }

    #[inline(always)]
    pub fn accumulate(&mut self, bank: Bank, value: u64) {
        if matches!(bank, Bank::Int | Bank::Both) {
            self.acc = value;
        }
        if matches!(bank, Bank::Float | Bank::Both) {
            self.float_acc = f64::from_bits(value);
        }
    }

    #[inline(always)]
    pub unsafe fn jump(&mut self, distance: u32) -> Flow {
        // SAFETY: distances lead to cells of the same code.
        self.ip = unsafe { self.ip.byte_offset(distance as i32 as isize) };
        Flow::Jumped
    }
}
