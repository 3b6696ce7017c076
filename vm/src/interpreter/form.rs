//! The private instruction set of the threaded code.
//!
//! A form is an operation specialised by where its operands are. Each has one handler.

use epsilon_bytecode::Op;
use epsilon_bytecode::arithmetic::gives_float;

/// What a cell does. The letters name the fields of [`super::code::Cell`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Runs the file's instruction in safe, general code.
    General,
    /// a = op x, where x is in b.
    Unary,
    /// a = x op y, where y is in c.
    Binary,
    /// Divides x by the constant c, by multiplying with the immediate and shifting by d.
    DivideByConstant,
    /// a = x ? c : d
    Select,
    /// a = (x - y) / d, for pointers.
    Distance,
    SquareRoot,
    Magnitude,
    /// a = the pure native function d of x and y.
    Math,
    StringLength,
    StringAt,
    /// a = how many elements of c bytes follow the pointer x.
    Length,

    /// Goes a bytes on.
    Jump,
    /// Goes a bytes on if x op y.
    Branch,
    /// Takes the jump in one of the c cells that follow, or else goes a bytes on.
    Switch,

    /// a = the place.
    Load,
    /// The place = z, which is in a.
    Store,
    /// a = a pointer to the place.
    Point,
    /// The accumulator = the address of the a bytes at the place.
    CopyFrom,
    /// The a bytes at the place = those at the address in the accumulator.
    CopyTo,
    /// The a bytes at the place = 0.
    Zero,

    /// a = a pointer to the local of d bytes at c in the frame, whose tag the register b keeps.
    /// In all that work on a frame, the register e has its address.
    PointToLocal,
    Enter,
    Leave,
    /// Takes c bytes of stack, and clears the d registers from b on.
    EnterFrame,
    LeaveFrame,

    /// a = a block of x elements of c bytes; d is 1 if managed, plus 2 if it has destructors.
    New,
    Delete,
    /// Faults unless the object x has a class that is numbered from c to c + d.
    Check,
    /// As `Check`; then the accumulator = the first cell of the method in slot e.
    FindMethod,

    /// Calls the cell b bytes on, with a frame c bytes on, and later puts the result in a. The
    /// first arguments are copied from d, e and f; any others are in place already.
    Call,
    /// As `Call`, to the cell in the accumulator.
    CallFound,
    /// As `Call`. The low byte of b is the native function, the rest the count of arguments.
    CallNative,
    Return,
    ReturnNothing,
    /// Returns x, after moving c more results from d on to the start of the frame.
    ReturnMany,

    /// Counts a steps.
    Charge,
    /// Lets an observer see the next instruction.
    Pause,
    /// Calls the next destructor for a `delete`, or frees the block.
    DestroyNext,
    Halt,
}

/// Where an operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Slot,
    /// In a machine register that has the latest integer result. Its slot has it too.
    Acc,
    /// The same for the latest float result.
    FloatAcc,
    Immediate,
}

/// How a cell finds a place in memory. The base x is in b, and the index y in c with its scale in d.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// The address b, which translation has proved to lie in a global or a constant.
    Fixed,
    /// The same, plus an index that must be from e to below e + f.
    FixedIndexed,
    /// As `Fixed`, counted from the address of the frame, which is in the register c.
    Frame,
    /// As `FixedIndexed` with an index from 0, counted from the address in the register e.
    FrameIndexed,
    /// The pointer x plus the offset e, checked against its tag.
    Pointer,
    PointerIndexed,
    /// The same, with an index that must be below f.
    PointerLimited,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form {
    pub kind: Kind,
    pub op: Op,
    pub place: Place,
    pub x: Source,
    pub y: Source,
    pub z: Source,
    /// How many arguments a call copies itself.
    pub arguments: u8,
}

/// Which accumulators hold a form's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bank {
    None,
    Int,
    Float,
    Both,
}

impl Form {
    pub const fn of(kind: Kind) -> Form {
        Form::with_op(kind, Op::Move)
    }

    pub const fn with_op(kind: Kind, op: Op) -> Form {
        Form {
            kind,
            op,
            place: Place::Fixed,
            x: Source::Slot,
            y: Source::Slot,
            z: Source::Slot,
            arguments: 0,
        }
    }

    pub const fn from(self, x: Source, y: Source) -> Form {
        Form { x, y, ..self }
    }

    pub const fn at(self, place: Place) -> Form {
        Form { place, ..self }
    }

    pub const fn storing(self, z: Source) -> Form {
        Form { z, ..self }
    }

    pub const fn passing(self, arguments: u8) -> Form {
        Form { arguments, ..self }
    }

    pub const fn bank(self) -> Bank {
        use Kind::*;
        match self.kind {
            Unary | Binary | Load if gives_float(self.op) => Bank::Float,
            Unary if matches!((self.op, self.x), (Op::Move, Source::FloatAcc)) => Bank::Float,
            SquareRoot | Magnitude | Math => Bank::Float,
            Unary | Binary | Load | DivideByConstant | Select | Distance | StringLength
            | StringAt | Length | Point | PointToLocal | New => Bank::Int,
            Call | CallFound | CallNative | General => Bank::Both,
            _ => Bank::None,
        }
    }

    /// Whether the accumulators that do not get the result keep their values.
    pub const fn keeps_accumulators(self) -> bool {
        use Kind::*;
        !matches!(
            self.kind,
            General
                | Math
                | CopyFrom
                | CopyTo
                | Zero
                | PointToLocal
                | Enter
                | Leave
                | EnterFrame
                | LeaveFrame
                | New
                | Delete
                | FindMethod
                | Call
                | CallFound
                | CallNative
        )
    }

    /// A number that no other form has.
    pub const fn key(self) -> u32 {
        let sources = (self.x as u32) << 4 | (self.y as u32) << 2 | self.z as u32;
        (self.kind as u32) << 19
            | (self.arguments as u32) << 17
            | (self.op as u32) << 9
            | (self.place as u32) << 6
            | sources
    }
}

pub(super) const fn takes_floats(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        AddF32
            | SubF32
            | MulF32
            | DivF32
            | AddF64
            | SubF64
            | MulF64
            | DivF64
            | NegF64
            | RoundF32
            | TruncI32
            | TruncI64
            | EqF64
            | NeF64
            | LtF64
            | LeF64
            | JumpEqF64
            | JumpNeF64
            | JumpLtF64
            | JumpLeF64
            | JumpNotLtF64
            | JumpNotLeF64
            | StoreF32
            | StoreF64
    )
}

/// Whether the operands can change places. For floats, only the payload of a NaN could tell.
pub(super) const fn commutes(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        AddI32
            | MulI32
            | AddI64
            | MulI64
            | And
            | Or
            | Xor
            | AddF32
            | MulF32
            | AddF64
            | MulF64
            | Eq
            | Ne
            | EqF64
            | NeF64
            | EqPtr
            | NePtr
            | JumpEq
            | JumpNe
            | JumpEqF64
            | JumpNeF64
            | JumpEqPtr
            | JumpNePtr
    )
}

/// The kind of cell that carries out a computing opcode or a conditional jump.
pub(super) const fn computing_kind(op: Op) -> Option<Kind> {
    const fn within(op: Op, first: Op, last: Op) -> bool {
        first as u8 <= op as u8 && op as u8 <= last as u8
    }
    if matches!(op, Op::Move | Op::NegF64 | Op::Addr) || within(op, Op::WrapI32, Op::TruncI64) {
        Some(Kind::Unary)
    } else if within(op, Op::AddI32, Op::LePtr) {
        Some(Kind::Binary)
    } else if within(op, Op::JumpEq, Op::JumpLePtr) {
        Some(Kind::Branch)
    } else {
        None
    }
}
