//! The encoding of the debug section.

use super::wire::{Decoded, Reader, Wire, Writer, unzigzag, wire_struct, zigzag};
use crate::{
    DebugInfo, FunctionDebug, InlinedCall, Location, Named, Position, Register, SourceFile,
    Variable,
};

wire_struct! {
    DebugInfo { files globals functions }
    SourceFile { name text }
    Named { name ty declared }
    FunctionDebug { declared optimised positions inlined locals variables }
    InlinedCall { callee call }
    Variable { name ty start end location }
}

const NO_POSITION: u64 = 0;
const SAME_POSITION: u64 = 1;
const NEW_POSITION: u64 = 2;

fn context(position: Position) -> (u32, Option<u32>) {
    (position.file, position.inlined)
}

/// A position is written as its difference from the one before it in the section.
impl Wire for Option<Position> {
    fn write(&self, out: &mut Writer) {
        let Some(position) = *self else {
            return out.number(NO_POSITION);
        };
        let last = std::mem::replace(&mut out.last_position, position);
        if position == last {
            return out.number(SAME_POSITION);
        }
        let step = position.start.wrapping_sub(last.start) as i32;
        let moves = context(position) != context(last);
        out.number(NEW_POSITION + (zigzag(step) << 1 | u64::from(moves)));
        out.put(&position.end.wrapping_sub(position.start));
        if moves {
            out.put(&context(position));
        }
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let last = input.last_position;
        let head = match input.number()? {
            NO_POSITION => return Ok(None),
            SAME_POSITION => return Ok(Some(last)),
            head => head - NEW_POSITION,
        };
        let mut position = last;
        let step = input.narrow(unzigzag(head >> 1))?;
        position.start = last.start.wrapping_add_signed(step);
        position.end = position.start.wrapping_add(input.get()?);
        if head & 1 == 1 {
            (position.file, position.inlined) = input.get()?;
            input.require_shortest(context(position) != context(last))?;
        }
        input.require_shortest(position != last)?;
        input.last_position = position;
        Ok(Some(position))
    }
}

impl Wire for Position {
    fn write(&self, out: &mut Writer) {
        out.put(&Some(*self));
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let position: Option<Self> = input.get()?;
        position.ok_or_else(|| input.malformed("an inlined call has no position"))
    }
}

impl Wire for Location {
    fn write(&self, out: &mut Writer) {
        let (kind, number) = match *self {
            Location::Register(register) => (0, register.0),
            Location::Indirect(register) => (1, register.0),
            Location::Local(local) => (2, local),
        };
        out.number(u64::from(number) << 2 | kind);
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let head = input.number()?;
        let number = input.narrow(head >> 2)?;
        match head & 3 {
            0 => Ok(Location::Register(Register(number))),
            1 => Ok(Location::Indirect(Register(number))),
            2 => Ok(Location::Local(number)),
            _ => Err(input.malformed("an unknown kind of location")),
        }
    }
}
