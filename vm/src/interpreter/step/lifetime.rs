//! Steps that start and end the lives of locals and heap blocks.

use super::{Flow, Kind, Machine, State, form, or_slow};
use crate::interpreter::form::Bank;
use crate::memory::{self, Site};
use crate::runtime::Runtime;

#[inline(always)]
pub(super) unsafe fn point_to_local(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    #[inline(never)]
    fn tag(runtime: &mut Runtime<'_>, site: Site, start: u32, size: u32) -> Option<u64> {
        if runtime.memory.garbage_is_due() {
            return None;
        }
        runtime.memory.site = site;
        runtime.memory.tag_local(start, size).ok()
    }
    let site = machine.site_of(state.ip);
    // SAFETY: the form has a result, and registers in b and e.
    unsafe {
        let fields = state.fields();
        let mut pointer = state.get(fields.b);
        if pointer == 0 {
            let start = state.get(fields.e) as u32 + fields.c;
            pointer = or_slow!(tag(&mut machine.runtime, site, start, fields.d));
            state.set(fields.b, pointer);
        }
        state.give(Bank::Int, pointer)
    }
}

/// Ends the life of the local whose pointer the register at `offset` keeps, if it has one.
#[inline(always)]
unsafe fn end_local(state: &State, machine: &mut Machine<'_>, offset: u32) {
    // SAFETY: the caller gives a register of the frame.
    unsafe {
        let pointer = state.get(offset);
        if pointer != 0 {
            machine.runtime.memory.site = machine.site_of(state.ip);
            machine.runtime.memory.end_local(pointer);
            state.set(offset, 0);
        }
    }
}

#[inline(always)]
pub(super) unsafe fn enter_or_leave<const F: u16>(
    state: &mut State,
    machine: &mut Machine<'_>,
) -> Flow {
    // SAFETY: the forms have registers in b and e.
    unsafe {
        let fields = state.fields();
        end_local(state, machine, fields.b);
        if const { matches!(form(F).kind, Kind::Enter) } {
            let start = state.get(fields.e) as u32 + fields.c;
            machine.runtime.memory.at_mut(start, fields.d).fill(0);
            machine.runtime.meter.spend_on_bytes(fields.d as usize);
        }
    }
    Flow::Next
}

#[inline(always)]
pub(super) unsafe fn enter_frame(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    let stack = &mut machine.runtime.memory.stack;
    // SAFETY: the form has a register in e, and d registers from b on, where d is at least 1.
    unsafe {
        let fields = state.fields();
        if u64::from(stack.top) + u64::from(fields.c) > u64::from(stack.usable_end) {
            return Flow::Slow;
        }
        state.set(fields.e, stack.top.into());
        stack.top += fields.c;
        state.set(fields.b, 0);
        for local in 1..fields.d {
            state.set(fields.b + 8 * local, 0);
        }
    }
    Flow::Next
}

#[inline(always)]
pub(super) unsafe fn leave_frame(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    // SAFETY: the form has a register in e, and d registers from b on.
    unsafe {
        let fields = state.fields();
        for local in 0..fields.d {
            end_local(state, machine, fields.b + 8 * local);
        }
        machine.runtime.memory.stack.top = state.get(fields.e) as u32;
    }
    Flow::Next
}

#[inline(always)]
pub(super) unsafe fn new<const F: u16>(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    #[inline(never)]
    fn allocate(runtime: &mut Runtime<'_>, site: Site, size: u64, flags: u32) -> Option<u64> {
        if runtime.memory.collection_is_due() {
            return None;
        }
        runtime.memory.site = site;
        runtime.allocate(size, flags & 1 != 0, flags & 2 != 0).ok()
    }
    let site = machine.site_of(state.ip);
    // SAFETY: the form has an operand and a result.
    unsafe {
        let fields = state.fields();
        let size = or_slow!(state.x::<F>().checked_mul(fields.c.into()));
        state.give(
            Bank::Int,
            or_slow!(allocate(&mut machine.runtime, site, size, fields.d)),
        )
    }
}

#[inline(always)]
pub(super) unsafe fn delete(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    #[inline(never)]
    fn free_plain(runtime: &mut Runtime<'_>, site: Site, pointer: u64) -> bool {
        let is_plain = matches!(runtime.memory.deletable(pointer), Ok(memory::State::Live));
        if is_plain {
            runtime.memory.site = site;
            runtime.memory.release(pointer);
        }
        is_plain
    }
    let site = machine.site_of(state.ip);
    // SAFETY: the form has a register in b.
    let pointer = unsafe { state.get(state.fields().b) };
    if pointer == 0 || free_plain(&mut machine.runtime, site, pointer) {
        Flow::Next
    } else {
        Flow::Slow
    }
}
