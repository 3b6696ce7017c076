//! The instruction set and file format of Epsilon's virtual machine.
//!
//! A [`Module`] is the contents of one `.epb` file. Its functions hold [`Instruction`]s, whose
//! opcodes are all defined by the one table behind [`Op`].

pub mod arithmetic;
mod debug;
mod fault;
mod instruction;
mod module;
mod native;
mod op;
mod types;

pub use debug::{
    DebugInfo, FunctionDebug, InlinedCall, Location, Named, Position, SourceFile, Variable,
};
pub use fault::{Fault, FaultBinding};
pub use instruction::{Address, Base, Index, Instruction, Operand, Register};
pub use module::{Action, Class, Constant, Function, Global, Handler, Local, MessageField, Module};
pub use native::{Effect, Native};
pub use op::{Op, OperandKind, Results};
pub use types::{Field, Type, TypeKind};
