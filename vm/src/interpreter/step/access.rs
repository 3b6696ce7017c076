//! Steps that reach into the simulated memory.

use epsilon_bytecode::Op;

use super::{Flow, Kind, Machine, State, form, or_slow};
use crate::interpreter::form::{Bank, Place, Source};
use crate::memory::{Access, Memory, nearby};

/// How many bytes after its pointer the place is, unless the index is out of its limit or huge.
#[inline(always)]
unsafe fn displacement<const F: u16>(state: &State) -> Option<i64> {
    // SAFETY: an indexed place has a second operand.
    unsafe {
        let fields = state.fields();
        let scaled = match const { form(F).place } {
            Place::PointerIndexed => (state.y::<F>() as i64).checked_mul(fields.d.into())?,
            Place::PointerLimited => scaled_index(state.y::<F>(), fields.f, fields.d)? as i64,
            _ => 0,
        };
        Some(scaled.wrapping_add((fields.e as i32).into()))
    }
}

#[inline(always)]
fn scaled_index(index: u64, limit: u32, scale: u32) -> Option<u64> {
    (index < u64::from(limit)).then(|| index * u64::from(scale))
}

/// The address of the cell's place, if `width` bytes there may be accessed.
#[inline(always)]
unsafe fn locate<const F: u16>(
    state: &State,
    memory: &Memory,
    width: u32,
    access: Access,
) -> Option<u64> {
    // SAFETY: the operands and registers are those that the kind of place describes.
    unsafe {
        let fields = state.fields();
        let fixed = u64::from(fields.b);
        match const { form(F).place } {
            Place::Fixed => Some(fixed),
            Place::FixedIndexed => {
                let index = state.y::<F>().wrapping_sub(fields.e as i32 as u64);
                Some(fixed + scaled_index(index, fields.f, fields.d)?)
            }
            Place::Frame => Some(state.get(fields.c) + fixed),
            Place::FrameIndexed => Some(
                state.get(fields.e) + fixed + scaled_index(state.y::<F>(), fields.f, fields.d)?,
            ),
            Place::Pointer | Place::PointerIndexed | Place::PointerLimited => {
                memory.allowed(state.x::<F>(), displacement::<F>(state)?, width, access)
            }
        }
    }
}

/// The bytes that a load or store moves. Other forms are compiled with this too, but never run it.
const fn width(op: Op) -> u32 {
    match op.access_width() {
        Some(width) => width,
        None => 8,
    }
}

#[inline(always)]
pub(super) unsafe fn load<const F: u16>(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    let memory = &machine.runtime.memory;
    // SAFETY: the form has a place and a result, and each read has the width that was located.
    unsafe {
        let address = or_slow!(locate::<F>(
            state,
            memory,
            const { width(form(F).op) },
            Access::Read
        ));
        let value = match const { form(F).op } {
            Op::LoadU8 => u8::from_le_bytes(memory.read_unchecked(address)).into(),
            Op::LoadI32 => i32::from_le_bytes(memory.read_unchecked(address)) as u64,
            Op::LoadF32 => f64::from(f32::from_le_bytes(memory.read_unchecked(address))).to_bits(),
            _ => u64::from_le_bytes(memory.read_unchecked(address)),
        };
        state.give(const { form(F).bank() }, value)
    }
}

#[inline(always)]
pub(super) unsafe fn store<const F: u16>(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    let memory = &mut machine.runtime.memory;
    // SAFETY: the form has a place and a value, and each write has the width that was located.
    unsafe {
        let address = or_slow!(locate::<F>(
            state,
            memory,
            const { width(form(F).op) },
            Access::Write
        ));
        let value = match const { form(F).z } {
            Source::Immediate => state.fields().a as i32 as u64,
            source => state.operand(source, state.fields().a),
        };
        match const { form(F).op } {
            Op::StoreU8 => memory.write_unchecked(address, [value as u8]),
            Op::StoreI32 => memory.write_unchecked(address, (value as u32).to_le_bytes()),
            Op::StoreF32 => {
                memory.write_unchecked(address, (f64::from_bits(value) as f32).to_le_bytes())
            }
            _ => memory.write_unchecked(address, value.to_le_bytes()),
        }
    }
    Flow::Next
}

#[inline(always)]
pub(super) unsafe fn point<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the form has a place and a result.
    unsafe {
        let fields = state.fields();
        let pointer = match const { form(F).place } {
            // Here the index counts from 0, and e is the upper half of the pointer.
            Place::FixedIndexed => {
                let first = u64::from(fields.e) << 32 | u64::from(fields.b);
                first + or_slow!(scaled_index(state.y::<F>(), fields.f, fields.d))
            }
            Place::Fixed | Place::Frame | Place::FrameIndexed => return Flow::Slow,
            _ => or_slow!(nearby(state.x::<F>(), or_slow!(displacement::<F>(state)))),
        };
        state.give(Bank::Int, pointer)
    }
}

#[inline(always)]
pub(super) unsafe fn bulk<const F: u16>(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    let runtime = &mut machine.runtime;
    let access = if const { matches!(form(F).kind, Kind::CopyFrom) } {
        Access::Read
    } else {
        Access::Write
    };
    // SAFETY: the forms have a place.
    let (size, address) = unsafe {
        let size = state.fields().a;
        (
            size,
            or_slow!(locate::<F>(state, &runtime.memory, size, access)),
        )
    };
    match const { form(F).kind } {
        Kind::CopyFrom => {
            state.acc = address;
            return Flow::Next;
        }
        Kind::CopyTo => runtime.memory.copy(address as u32, state.acc as u32, size),
        _ => runtime.memory.at_mut(address as u32, size).fill(0),
    }
    runtime.meter.spend_on_bytes(size as usize);
    Flow::Next
}

#[inline(always)]
pub(super) unsafe fn string<const F: u16>(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    let memory = &machine.runtime.memory;
    // SAFETY: the forms have their operands and a result. A string's bytes lie in the memory.
    unsafe {
        let string = state.x::<F>();
        let (start, length) = (
            or_slow!(memory.string_start(string)),
            u64::from(string as u32),
        );
        if const { matches!(form(F).kind, Kind::StringLength) } {
            return state.give(Bank::Int, length);
        }
        let index = state.y::<F>();
        if index >= length {
            return Flow::Slow;
        }
        let [byte] = memory.read_unchecked(u64::from(start) + index);
        state.give(Bank::Int, byte.into())
    }
}

#[inline(always)]
pub(super) unsafe fn length(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    // SAFETY: the form has a result, and a register in b.
    unsafe {
        let fields = state.fields();
        let bytes = or_slow!(machine.runtime.memory.bytes_after(state.get(fields.b)));
        state.give(Bank::Int, or_slow!(bytes.checked_div(fields.c)).into())
    }
}
