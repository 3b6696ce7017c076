//! The typed tree: what every language's checker gives, and all that the back end sees.
//!
//! Names are resolved, conversions and constructor calls are explicit, and operands are evaluated
//! left to right. Constructors, destructors, copying and start-up are ordinary functions.
//!
//! # Ownership
//!
//! A value whose type has a destructor has exactly one owner, which destroys it exactly once, also
//! when an exception passes. Moving is copying bytes. The owners are: a declared local, until its
//! block is left; a parameter, until its function ends (after the locals, last first); a
//! [`PlaceKind::Temporary`] or a discarded result, until the end of the enclosing statement or
//! condition (last first); and whatever place the value is initialised into. A finished value on
//! its way to an owner (an earlier argument, an earlier element of a list, a result while the
//! locals are destroyed) is destroyed by the back end if an exception comes first.

mod build;
mod expression;
mod flow;
mod locals;
mod operators;
mod statement;
mod types;

use epsilon_bytecode::Fault;
use smallvec::SmallVec;

use crate::source::Span;
pub(crate) use build::Builder;
pub(crate) use expression::{Callee, Expr, ExprKind, Place, PlaceKind};
pub(crate) use flow::can_complete;
pub(crate) use locals::Locals;
pub(crate) use operators::{BinaryOp, Relation, Scalar, conversion};
pub(crate) use statement::{Block, Case, Catch, CountedLoop, Stmt, StmtKind};
pub(crate) use types::{BadParent, Class, Spelling, TypeId, TypeKind, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct GlobalId(pub u32);

/// An index into the enclosing function's `locals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LocalId(pub u32);

/// A checked program. Library code and types that the entry cannot reach are left out of the file.
pub(crate) struct Program<'a> {
    pub types: Types,
    /// All start as zero bytes. The entry initialises and destroys them.
    pub globals: Vec<Variable<'a>>,
    pub functions: Vec<Function<'a>>,
    /// Takes nothing, and gives the exit status or nothing.
    pub entry: FunctionId,
    /// The class that each fault is thrown as. Needed only if a handler could match it by type.
    pub fault_classes: Vec<(Fault, TypeId)>,
    /// What this language calls a fault, where it is not the default name.
    pub fault_names: Vec<(Fault, &'static str)>,
    /// The root of the exception classes, and the offset of its message string.
    pub message_field: Option<(TypeId, u32)>,
}

pub(crate) struct Function<'a> {
    /// As call stacks show it, such as `Stack::push`.
    pub name: &'a str,
    /// Its name in the source. A function with none is the compiler's own, and call stacks show
    /// it only where it runs code from a user's file.
    pub declared: Option<Span>,
    /// How many of the first locals are parameters. A method's first is its object's pointer.
    pub parameters: u32,
    /// Its own statements destroy its parameters or hand them on, so the back end does not.
    pub disposes_of_parameters: bool,
    pub locals: &'a [Variable<'a>],
    /// Several results are all scalars.
    pub results: SmallVec<[TypeId; 1]>,
    /// If control reaches its end, the function returns (zeros, if it has results).
    pub body: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable<'a> {
    /// Empty for one that the checker made. Such a scalar may be assigned with no `Declare`.
    pub name: &'a str,
    pub ty: TypeId,
    pub declared: Span,
    /// It is a pointer, but its name in the source stands for what it points to.
    pub by_reference: bool,
}
