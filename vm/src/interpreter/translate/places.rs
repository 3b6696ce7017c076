//! Cells for the instructions that name a place in memory.

use epsilon_bytecode::{Address, Base, Function, Instruction, Op};

use super::emit::{Emitter, Value};
use crate::interpreter::code::Fields;
use crate::interpreter::form::{Form, Kind, Place};
use crate::interpreter::general::{address, number};
use crate::memory::{self, Access};

/// An address as a cell holds it. Field a is left free.
#[derive(Clone, Copy)]
struct Located {
    place: Place,
    fields: Fields,
    base: Option<Value>,
    index: Option<Value>,
}

/// The address from a pointer that is known only at run time.
fn through_pointer(pointer: Value, address: Address) -> Located {
    let fields = Fields {
        e: address.offset as u32,
        ..Fields::default()
    };
    let Some(index) = address.index else {
        return Located {
            place: Place::Pointer,
            fields,
            base: Some(pointer),
            index: None,
        };
    };
    let (place, f) = index.limit.map_or((Place::PointerIndexed, 0), |limit| {
        (Place::PointerLimited, limit.get())
    });
    let fields = Fields {
        d: index.scale,
        f,
        ..fields
    };
    Located {
        place,
        fields,
        base: Some(pointer),
        index: Some(Value::Slot(8 * index.register.0)),
    }
}

/// The indices that keep `width` bytes at an address inside a block of `size` bytes, as the lowest
/// and their count. An address with no index has just the index 0. `None` if there are none.
fn safe_indices(address: Address, width: u32, size: u32) -> Option<(i32, u32)> {
    let (offset, room) = (
        i64::from(address.offset),
        i64::from(size) - i64::from(width),
    );
    let scale = address.index.map_or(1, |index| i64::from(index.scale));
    let (mut lowest, mut highest) = (-offset.div_euclid(scale), (room - offset).div_euclid(scale));
    let limit = address
        .index
        .map_or(Some(1), |index| index.limit.map(|limit| limit.get()));
    if let Some(limit) = limit {
        (lowest, highest) = (lowest.max(0), highest.min(i64::from(limit) - 1));
    }
    let count = u32::try_from(highest - lowest + 1)
        .ok()
        .filter(|&count| count > 0)?;
    Some((i32::try_from(lowest).ok()?, count))
}

impl Emitter<'_> {
    /// The pointer that a global or constant base stands for.
    fn fixed_pointer(&self, base: Base) -> Option<u64> {
        match base {
            Base::Global(global) => Some(self.memory.globals[global as usize]),
            Base::Constant(constant) => Some(self.memory.constant_pointer(constant)),
            Base::Register(_) | Base::Local(_) => None,
        }
    }

    /// `None` for what general code must do, which is mostly what always faults.
    fn locate(
        &self,
        function: &Function,
        address: Address,
        width: u32,
        access: Access,
    ) -> Option<Located> {
        let (start, size) = match address.base {
            Base::Register(register) => {
                return Some(through_pointer(Value::Slot(8 * register.0), address));
            }
            Base::Constant(_) if access == Access::Write => return None,
            Base::Local(local) => (
                function.locals[local as usize].offset,
                function.locals[local as usize].size,
            ),
            base => {
                let pointer = self.fixed_pointer(base)?;
                (pointer as u32, self.memory.bytes_after(pointer)?)
            }
        };
        let (lowest, count) = safe_indices(address, width, size)?;
        let scale = address.index.map_or(0, |index| index.scale);
        let first =
            i64::from(start) + i64::from(address.offset) + i64::from(lowest) * i64::from(scale);
        let fields = Fields {
            b: first as u32,
            d: scale,
            e: lowest as u32,
            f: count,
            ..Fields::default()
        };
        let frame = 8 * self.routine.frame_address_word();
        let index = address.index.map(|index| Value::Slot(8 * index.register.0));
        let (place, fields) = match (address.base, index) {
            (Base::Local(_), None) => (Place::Frame, Fields { c: frame, ..fields }),
            (Base::Local(_), Some(_)) if lowest == 0 => {
                (Place::FrameIndexed, Fields { e: frame, ..fields })
            }
            (Base::Local(_), Some(_)) => return None,
            (_, None) => (Place::Fixed, fields),
            (_, Some(_)) => (Place::FixedIndexed, fields),
        };
        Some(Located {
            place,
            fields,
            base: None,
            index,
        })
    }

    /// As [`Emitter::locate`], but goes through the tag of a local where no plainer way is open.
    fn reach(
        &mut self,
        function: &Function,
        address: Address,
        width: u32,
        access: Access,
    ) -> Option<Located> {
        self.locate(function, address, width, access).or_else(|| {
            let Base::Local(local) = address.base else {
                return None;
            };
            Some(through_pointer(
                self.point_to_local(function, local, self.scratch(0)),
                address,
            ))
        })
    }

    fn push_located(&mut self, form: Form, located: Located, a: u32, value: Option<Value>) {
        let fields = Fields {
            a,
            ..located.fields
        };
        self.push_with(
            form.at(located.place),
            fields,
            [located.base, located.index, value],
        );
    }

    pub(super) fn load_or_store(
        &mut self,
        function: &Function,
        instruction: &Instruction,
        width: u32,
    ) {
        let value = instruction
            .operands
            .get(1)
            .map(|&operand| self.value(operand));
        let (kind, access) = if value.is_some() {
            (Kind::Store, Access::Write)
        } else {
            (Kind::Load, Access::Read)
        };
        match self.reach(function, address(instruction.operands[0]), width, access) {
            Some(located) => {
                self.push_located(
                    Form::with_op(kind, instruction.op),
                    located,
                    self.result_of(instruction).a,
                    value,
                );
            }
            None => self.push_general(instruction),
        }
    }

    pub(super) fn bulk(&mut self, function: &Function, instruction: &Instruction) {
        let operands = &instruction.operands;
        let size = number(operands[operands.len() - 1]);
        let Some(to) = self.locate(function, address(operands[0]), size, Access::Write) else {
            return self.push_general(instruction);
        };
        if instruction.op == Op::Zero {
            return self.push_located(Form::of(Kind::Zero), to, size, None);
        }
        let Some(from) = self.locate(function, address(operands[1]), size, Access::Read) else {
            return self.push_general(instruction);
        };
        self.push_located(Form::of(Kind::CopyFrom), from, size, None);
        self.push_located(Form::of(Kind::CopyTo), to, size, None);
    }

    fn local_fields(&self, function: &Function, local: u32) -> Fields {
        let layout = function.locals[local as usize];
        Fields {
            b: 8 * self.routine.pointer_word(local),
            c: layout.offset,
            d: layout.size,
            ..self.frame_fields()
        }
    }

    fn point_to_local(&mut self, function: &Function, local: u32, to: u32) -> Value {
        self.push(
            Form::of(Kind::PointToLocal),
            Fields {
                a: to,
                ..self.local_fields(function, local)
            },
        );
        Value::Slot(to)
    }

    pub(super) fn enter_or_leave(&mut self, function: &Function, instruction: &Instruction) {
        let kind = if instruction.op == Op::Enter {
            Kind::Enter
        } else {
            Kind::Leave
        };
        self.push(
            Form::of(kind),
            self.local_fields(function, number(instruction.operands[0])),
        );
    }

    pub(super) fn lea(&mut self, function: &Function, instruction: &Instruction) {
        let (address, result) = (
            address(instruction.operands[0]),
            self.result_of(instruction).a,
        );
        let base = match (address.base, self.fixed_pointer(address.base)) {
            (Base::Register(register), _) => Value::Slot(8 * register.0),
            (Base::Local(local), _) if address == Address::at(address.base, 0) => {
                self.point_to_local(function, local, result);
                return;
            }
            (Base::Local(local), _) => self.point_to_local(function, local, self.scratch(0)),
            (_, pointer) => Value::Constant(pointer.unwrap_or(0)),
        };
        if let (Value::Constant(pointer), None) = (base, address.index) {
            return self.push_move(
                result,
                Value::Constant(memory::moved(pointer, address.offset.into())),
            );
        }
        let mut located = through_pointer(base, address);
        // While it stays inside a global, the address cannot overflow.
        if let Value::Constant(pointer) = base
            && let Some(inside) = self.locate(function, address, 0, Access::Read)
            && (inside.fields.e, inside.fields.f) == (0, located.fields.f)
        {
            located = Located {
                fields: Fields {
                    e: (pointer >> 32) as u32,
                    ..inside.fields
                },
                ..inside
            };
        }
        self.push_located(Form::of(Kind::Point), located, result, None);
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroU32;

    use epsilon_bytecode::{Index, Register};
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_safe_indices_are_exactly_those_inside(
            offset in -40..40i32, scale in 1..9u32, limit in 0..12u32, width in 1..9u32, size in 0..48u32
        ) {
            let index = Index { register: Register(0), scale, limit: NonZeroU32::new(limit) };
            let address = Address { base: Base::Global(0), index: Some(index), offset };
            let inside = |&i: &i32| {
                let at = i * scale as i32 + offset;
                at >= 0 && at as u32 + width <= size && (limit == 0 || (0..limit as i32).contains(&i))
            };
            let expected: Vec<i32> = (-100..100).filter(inside).collect();
            let found = safe_indices(address, width, size).map_or(0..0, |(lowest, count)| lowest..lowest + count as i32);
            prop_assert_eq!(found.collect::<Vec<_>>(), expected);
        }
    }
}
