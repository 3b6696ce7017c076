//! The encoding of each table's entries.

use super::DecodeError;
use super::wire::{Decoded, Reader, Wire, Writer, unzigzag, wire_struct, zigzag};
use crate::{
    Action, Class, Constant, Fault, FaultBinding, Field, Global, Handler, Local, MessageField,
    Native, Register, Type, TypeKind,
};

wire_struct! {
    Global { size data }
    Type { name size destructor kind }
    Field { name ty offset }
    Class { ty parent has_id vtable }
    FaultBinding { fault name class }
    MessageField { class offset }
    Local { offset size }
    Handler { start end action live }
}

const INT: u64 = 0;
const FLOAT: u64 = 1;
const STRING: u64 = 2;

impl Wire for Constant {
    fn write(&self, out: &mut Writer) {
        match self {
            Constant::Int(value) => {
                out.number(INT);
                out.number(zigzag(*value));
            }
            Constant::Float(bits) => {
                let zero_bytes = bits.trailing_zeros() as usize / 8;
                let high = &bits.to_le_bytes()[zero_bytes..];
                out.number((high.len() as u64) << 2 | FLOAT);
                out.bytes.extend_from_slice(high);
            }
            Constant::String(bytes) => {
                out.number((bytes.len() as u64) << 2 | STRING);
                out.bytes.extend_from_slice(bytes);
            }
        }
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let head = input.number()?;
        match (head & 3, head >> 2) {
            (INT, 0) => Ok(Constant::Int(unzigzag(input.number()?))),
            (FLOAT, length @ ..=8) => {
                let high = input.take(length)?;
                input.require_shortest(high.first() != Some(&0))?;
                let mut bytes = [0; 8];
                bytes[8 - high.len()..].copy_from_slice(high);
                Ok(Constant::Float(u64::from_le_bytes(bytes)))
            }
            (STRING, length) => Ok(Constant::String(input.take_owned(length)?)),
            _ => Err(input.malformed("an unknown kind of constant")),
        }
    }
}

impl Wire for TypeKind {
    fn write(&self, out: &mut Writer) {
        fn tagged(out: &mut Writer, tag: u8, rest: &impl Wire) {
            out.byte(tag);
            out.put(rest);
        }
        match self {
            TypeKind::Void => out.byte(0),
            TypeKind::Boolean => out.byte(1),
            TypeKind::Char => out.byte(2),
            TypeKind::Integer => out.byte(3),
            TypeKind::Float => out.byte(4),
            TypeKind::String => out.byte(5),
            TypeKind::Enum(values) => tagged(out, 6, values),
            TypeKind::Pointer(target) => tagged(out, 7, target),
            TypeKind::Reference(target) => tagged(out, 8, target),
            TypeKind::Sequence(element) => tagged(out, 9, element),
            TypeKind::Table(value) => tagged(out, 10, value),
            TypeKind::Array { element, length } => tagged(out, 11, &(*element, *length)),
            TypeKind::Record(fields) => tagged(out, 12, fields),
        }
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        Ok(match input.byte()? {
            0 => TypeKind::Void,
            1 => TypeKind::Boolean,
            2 => TypeKind::Char,
            3 => TypeKind::Integer,
            4 => TypeKind::Float,
            5 => TypeKind::String,
            6 => TypeKind::Enum(input.get()?),
            7 => TypeKind::Pointer(input.get()?),
            8 => TypeKind::Reference(input.get()?),
            9 => TypeKind::Sequence(input.get()?),
            10 => TypeKind::Table(input.get()?),
            11 => TypeKind::Array {
                element: input.get()?,
                length: input.get()?,
            },
            12 => TypeKind::Record(input.get()?),
            kind => return Err(DecodeError::Unsupported(format!("type kind {kind}"))),
        })
    }
}

impl Wire for Action {
    fn write(&self, out: &mut Writer) {
        match self {
            Action::Catch {
                ty,
                register,
                target,
            } => {
                out.byte(0);
                out.put(ty);
                out.put(&register.map(|register| register.0));
                out.put(target);
            }
            Action::Cleanup { target } => {
                out.byte(1);
                out.put(target);
            }
            Action::Terminate => out.byte(2),
        }
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        Ok(match input.byte()? {
            0 => Action::Catch {
                ty: input.get()?,
                register: input.get::<Option<u32>>()?.map(Register),
                target: input.get()?,
            },
            1 => Action::Cleanup {
                target: input.get()?,
            },
            2 => Action::Terminate,
            _ => return Err(input.malformed("an unknown kind of handler")),
        })
    }
}

impl Wire for Native {
    fn write(&self, out: &mut Writer) {
        out.counted_bytes(self.name().as_bytes());
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let length = input.number()?;
        let name = String::from_utf8_lossy(input.take(length)?);
        Native::from_name(&name).ok_or_else(|| {
            DecodeError::Unsupported(format!("the native function `{}`", crate::brief(&name)))
        })
    }
}

impl Wire for Fault {
    fn write(&self, out: &mut Writer) {
        out.byte(*self as u8);
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let byte = input.byte()?;
        Fault::from_byte(byte).ok_or_else(|| DecodeError::Unsupported(format!("fault {byte}")))
    }
}
