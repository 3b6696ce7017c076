//! Instructions and their operands, as decoded from a file.

use smallvec::SmallVec;

use crate::{Fault, Op};

/// One of a function's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(pub u32);

/// An opcode with the results and operands that its row of the table asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    /// Written in order, after all operands are read.
    pub results: SmallVec<[Register; 2]>,
    pub operands: SmallVec<[Operand; 3]>,
}

/// An operand. The numbers index the table of that name in the module or the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operand {
    Register(Register),
    /// A small integer, sign-extended. 0 is also `NULL`, `0.0` and the empty string.
    Int(i32),
    Constant(u32),
    Address(Address),
    /// The index of an instruction in the function's code.
    Label(u32),
    Function(u32),
    Import(u32),
    Type(u32),
    Class(u32),
    Local(u32),
    Fault(Fault),
    Number(u32),
}

/// The place `base + index * scale + offset`, computed without wrapping.
///
/// An access must lie inside the block that the base belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub base: Base,
    pub index: Option<Index>,
    pub offset: i32,
}

/// Where an address starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// The pointer in a register.
    Register(Register),
    Global(u32),
    Local(u32),
    /// The read-only bytes of a string constant, and the NUL after them.
    Constant(u32),
}

/// The part of an address that is known only at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Index {
    pub register: Register,
    /// The size of an element: 1 or more.
    pub scale: u32,
    /// The declared length of the array, if the index must be at least 0 and below it.
    pub limit: Option<std::num::NonZeroU32>,
}

impl Instruction {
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
