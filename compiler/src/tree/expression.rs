//! Expressions, and the places that they read and write.

use epsilon_bytecode::{Fault, Native};

use super::{BinaryOp, FunctionId, GlobalId, LocalId, Relation, TypeId};
use crate::source::Span;

/// An expression. One of a record or array type makes a fresh value wherever that is to live.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind<'a> {
    /// A scalar, as the bits of a register (see [`epsilon_bytecode::arithmetic`]). 0 is also the
    /// null pointer and the empty string.
    Constant(u64),
    /// A literal: a string, or if the type is a pointer, a pointer to its read-only bytes.
    Text(&'a [u8]),
    /// The `int` that objects of this class start with.
    ClassId(TypeId),
    /// A copy of the bytes at the place, taken now.
    Read(&'a Place<'a>),
    /// A pointer to the place. Its array indices are held to their dimensions only if `checked`.
    AddressOf {
        place: &'a Place<'a>,
        checked: bool,
    },

    /// Both operands have the expression's type, but a shift count may be any integer. The type
    /// is `int`, `long`, `float` or `double`.
    Binary(BinaryOp, &'a Expr<'a>, &'a Expr<'a>),
    Negate(&'a Expr<'a>),
    /// Compares two integers, two floats or two pointers, giving a boolean.
    Compare(Relation, &'a Expr<'a>, &'a Expr<'a>),
    /// From one scalar type to the expression's, by [`super::conversion`].
    Convert(&'a Expr<'a>),
    /// The first pointer minus the second, in elements of the type that the first points to.
    Distance(&'a Expr<'a>, &'a Expr<'a>),
    /// How many elements lie between a pointer and the end of its block.
    Length(&'a Expr<'a>),

    /// The operands of these four, but for the arms of the last, are booleans.
    Not(&'a Expr<'a>),
    And(&'a Expr<'a>, &'a Expr<'a>),
    Or(&'a Expr<'a>, &'a Expr<'a>),
    Conditional {
        condition: &'a Expr<'a>,
        then: &'a Expr<'a>,
        otherwise: &'a Expr<'a>,
    },
    /// Evaluates each in turn, and has the value of the last.
    Sequence(&'a [Expr<'a>]),

    /// Evaluates the place's operands, then the value, then checks the place and stores. If
    /// `destroys_old`, the old value is destroyed just before the store. Unless its type is
    /// `void`, the expression has the stored value.
    Assign {
        place: &'a Place<'a>,
        value: &'a Expr<'a>,
        destroys_old: bool,
    },
    /// Makes the value straight in a place that holds only zero bytes. Its type is `void`.
    Initialise {
        place: &'a Place<'a>,
        value: &'a Expr<'a>,
    },
    /// Finds a scalar place once, reads it, and stores `value`, in which `Current` is what was
    /// read. Has the old value if `gives_old`, else the new.
    Update {
        place: &'a Place<'a>,
        value: &'a Expr<'a>,
        gives_old: bool,
    },
    /// What the innermost `Update` around this expression read.
    Current,

    /// Has the callee's first result, if any. The callee owns its arguments.
    Call {
        callee: Callee,
        arguments: &'a [Expr<'a>],
    },
    /// A record or array of zero bytes, with these values made at these rising byte offsets.
    Aggregate(&'a [(u32, Expr<'a>)]),
    /// An array with the expression evaluated for each element in turn.
    Repeat(&'a Expr<'a>),
    /// Zeroes the new value, then calls the function with a pointer to it before the arguments.
    Construct {
        function: FunctionId,
        arguments: &'a [Expr<'a>],
    },
    /// A zeroed heap block of one element or `count`, with `each` evaluated into each in turn. If
    /// that throws, the finished elements are destroyed and, unless `managed`, the block is freed.
    New {
        element: TypeId,
        count: Option<&'a Expr<'a>>,
        each: Option<&'a Expr<'a>>,
        managed: bool,
    },
    /// Frees the block at a pointer, after running its elements' destructors if `destroys`.
    Delete {
        pointer: &'a Expr<'a>,
        destroys: bool,
    },
    /// Runs the destructor of the place's type, which the place's owner must not do again.
    Destroy(&'a Place<'a>),
    /// The pointer, once it is found to point to a live object of `class`, or unless `exact` of a
    /// subclass. A null pointer is a fault.
    CheckClass {
        pointer: &'a Expr<'a>,
        class: TypeId,
        exact: bool,
    },

    /// Throws the fault with a string as its message. It may claim any type.
    Raise(Fault, &'a Expr<'a>),
    /// Ends the program with an `int` status.
    Exit(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Callee {
    Direct(FunctionId),
    /// A slot in the vtable of the first argument's real class, which is `class` or a subclass.
    /// The object is checked after all arguments are evaluated, also if `class` has no class id.
    Virtual {
        class: TypeId,
        slot: u32,
    },
    /// A method that cannot be overridden, whose object is checked as that of `Virtual` is.
    Method {
        class: TypeId,
        function: FunctionId,
    },
    Native(Native),
}

/// Somewhere that a value lives. Nothing about it is checked until it is read or written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<'a> {
    pub kind: PlaceKind<'a>,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum PlaceKind<'a> {
    Local(LocalId),
    Global(GlobalId),
    /// What a pointer points to.
    Deref(&'a Expr<'a>),
    /// The element an integer's count of elements after the one that a pointer points to. Under
    /// `AddressOf` this is pointer arithmetic.
    Offset {
        pointer: &'a Expr<'a>,
        index: &'a Expr<'a>,
    },
    /// An element of an array, whose index must lie within the array's length.
    Element {
        array: &'a Place<'a>,
        index: &'a Expr<'a>,
    },
    /// The part of a record, or of an array, that starts at a byte offset.
    Field {
        record: &'a Place<'a>,
        offset: u32,
    },
    /// A fresh value, which lives until the end of the enclosing statement or condition.
    Temporary(&'a Expr<'a>),
}
