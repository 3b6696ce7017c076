//! Instructions and their operands, as decoded from a file.

use smallvec::SmallVec;

use crate::{Fault, Op};

/// One of a function's registers.
///
/// A register holds 64 untyped bits. An integer of any width is held sign-extended (`char` and
/// `boolean` zero-extended), and a `float` as the `double` of the same value, so that most
/// comparisons and bit operations need only one opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(pub u32);

/// An opcode with the results and operands that its row of the table asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// What the instruction does.
    pub op: Op,
    /// Written in order, after all operands are read.
    pub results: SmallVec<[Register; 2]>,
    /// Of the kinds that [`Op::operands`] lists.
    pub operands: SmallVec<[Operand; 3]>,
}

/// An operand. The numbers index the table of that name in the module or the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operand {
    /// The value in a register.
    Register(Register),
    /// A small integer, sign-extended. 0 is also `NULL`, `0.0` and the empty string.
    Int(i32),
    /// An entry of [`crate::Module::constants`].
    Constant(u32),
    /// A place in memory.
    Address(Address),
    /// The index of an instruction in the function's code.
    Label(u32),
    /// An entry of [`crate::Module::functions`].
    Function(u32),
    /// An entry of [`crate::Module::imports`].
    Import(u32),
    /// An entry of [`crate::Module::types`].
    Type(u32),
    /// An entry of [`crate::Module::classes`].
    Class(u32),
    /// An entry of [`crate::Function::locals`].
    Local(u32),
    /// The fault to raise.
    Fault(Fault),
    /// A size or a vtable slot.
    Number(u32),
}

/// The place `base + index * scale + offset`, computed without wrapping.
///
/// An access must lie inside the block that the base belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// Where it starts.
    pub base: Base,
    /// Without one, the place is `base + offset`.
    pub index: Option<Index>,
    /// In bytes.
    pub offset: i32,
}

/// Where an address starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// The pointer in a register.
    Register(Register),
    /// The first byte of a global.
    Global(u32),
    /// The first byte of an addressable local.
    Local(u32),
    /// The read-only bytes of a string constant, and the NUL after them.
    Constant(u32),
}

/// The part of an address that is known only at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Index {
    /// Holds the index, as a signed integer.
    pub register: Register,
    /// The size of an element: 1 or more.
    pub scale: u32,
    /// The declared length of the array, if the index must be at least 0 and below it.
    pub limit: Option<std::num::NonZeroU32>,
}

impl Instruction {
    /// Nothing is checked until [`crate::Module::verify`].
    pub fn new(op: Op, results: &[Register], operands: &[Operand]) -> Self {
        Self {
            op,
            results: SmallVec::from_slice(results),
            operands: SmallVec::from_slice(operands),
        }
    }

    /// The registers that the instruction reads, those in addresses included.
    pub fn reads(&self) -> impl Iterator<Item = Register> + '_ {
        self.operands
            .iter()
            .flat_map(|operand| match *operand {
                Operand::Register(register) => [Some(register), None],
                Operand::Address(address) => [
                    match address.base {
                        Base::Register(register) => Some(register),
                        _ => None,
                    },
                    address.index.map(|index| index.register),
                ],
                _ => [None, None],
            })
            .flatten()
    }

    /// The instructions that this one may jump to.
    pub fn labels(&self) -> impl Iterator<Item = u32> + '_ {
        self.operands.iter().filter_map(|operand| match *operand {
            Operand::Label(target) => Some(target),
            _ => None,
        })
    }
}

impl Address {
    /// The place at a fixed distance from `base`.
    pub fn at(base: Base, offset: i32) -> Self {
        Self {
            base,
            index: None,
            offset,
        }
    }
}
