//! Steps that call and return. Guest calls never use the native stack.

use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use super::{Flow, Kind, Machine, State, form, or_slow};
use crate::interpreter::form::Bank;
use crate::memory::Access;

#[inline(always)]
pub(super) unsafe fn check_class<const F: u16>(
    state: &mut State,
    machine: &mut Machine<'_>,
) -> Flow {
    let (memory, classes) = (&machine.runtime.memory, &machine.code.classes);
    // SAFETY: the forms have an operand, and the id is read where the tag allows. A class in the
    // range extends the one that the instruction names, so the verifier found it to have the slot.
    unsafe {
        let fields = state.fields();
        let address = or_slow!(memory.allowed(state.x::<F>(), 0, 4, Access::Read));
        let class = or_slow!(classes.with_id(u32::from_le_bytes(memory.read_unchecked(address))));
        if class.number.wrapping_sub(fields.c) > fields.d {
            return Flow::Slow;
        }
        if const { matches!(form(F).kind, Kind::FindMethod) } {
            state.acc = *classes
                .methods
                .get_unchecked(class.first_method + fields.e as usize);
        }
    }
    Flow::Next
}

/// Copies the arguments that the cell lists into the frame at `callee`.
#[inline(always)]
unsafe fn pass_arguments<const F: u16>(state: &State, callee: *mut u64) {
    // SAFETY: the form has that many registers, and the caller's extent covers the arguments.
    unsafe {
        let fields = state.fields();
        if const { form(F).arguments > 0 } {
            *callee = state.get(fields.d);
        }
        if const { form(F).arguments > 1 } {
            *callee.add(1) = state.get(fields.e);
        }
        if const { form(F).arguments > 2 } {
            *callee.add(2) = state.get(fields.f);
        }
    }
}

#[inline(always)]
pub(super) unsafe fn call<const F: u16>(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    // SAFETY: the header lies in the caller's extent, and any routine's extent fits above a frame
    // that is not past `last_frame`. `FindMethod` has left the address of a cell in `acc`.
    unsafe {
        let fields = state.fields();
        let callee = state.fp.byte_add(fields.c as usize);
        if callee.addr() > machine.registers.last_frame {
            return Flow::Slow;
        }
        pass_arguments::<F>(state, callee);
        *callee.sub(2) = state.fp.expose_provenance() as u64;
        *callee.sub(1) = state.ip.expose_provenance() as u64;
        state.fp = callee;
        if const { matches!(form(F).kind, Kind::Call) } {
            return state.jump(fields.b);
        }
        state.ip = with_exposed_provenance(state.acc as usize);
        Flow::Jumped
    }
}

#[inline(always)]
pub(super) unsafe fn call_native<const F: u16>(
    state: &mut State,
    machine: &mut Machine<'_>,
) -> Flow {
    // SAFETY: the form has a result, and the caller's extent covers the arguments. If the native
    // function gives a value, the registers have not moved.
    unsafe {
        let fields = state.fields();
        pass_arguments::<F>(state, state.fp.byte_add(fields.c as usize));
        (machine.state.ip, machine.state.fp) = (state.ip, state.fp);
        match machine.call_native(fields.b as u8, fields.c / 8, fields.b >> 8) {
            Some(value) => state.give(Bank::Both, value),
            None => Flow::Saved,
        }
    }
}

#[inline(always)]
pub(super) unsafe fn return_to_caller<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the header names the calling cell and its frame. The verifier matched the count of
    // results, so that cell has a register for the first, and its extent covers the others.
    unsafe {
        let fields = state.fields();
        let gives = const { !matches!(form(F).kind, Kind::ReturnNothing) };
        let value = if gives { state.x::<F>() } else { 0 };
        if const { matches!(form(F).kind, Kind::ReturnMany) } {
            for result in 0..fields.c {
                // Volatile only to keep this short loop from being vectorised.
                let from = state.fp.byte_add((fields.d + 8 * result) as usize);
                state.set(8 * result, from.read_volatile());
            }
        }
        state.ip = with_exposed_provenance(*state.fp.sub(1) as usize);
        state.fp = with_exposed_provenance_mut(*state.fp.sub(2) as usize);
        if gives {
            state.give(Bank::Both, value);
        }
        state.ip = state.ip.add(1);
        Flow::Jumped
    }
}
