//! The instruction set and file format of Epsilon's virtual machine.
//!
//! A [`Module`] is the contents of one `.epb` file. Its functions hold [`Instruction`]s, whose
//! opcodes are all defined by the one table behind [`Op`].
//!
//! ```
//! use epsilon_bytecode::{Function, Instruction, Module, Op, Operand};
//!
//! let mut main = Function::default();
//! main.results = 1;
//! main.code.push(Instruction::new(Op::Return, &[], &[Operand::Int(7)]));
//! let mut module = Module::default();
//! module.functions.push(main);
//!
//! module.verify()?;
//! assert_eq!(Module::decode(&module.encode())?, module);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A struct that can be written as a literal is a record of the file, and so never gains a field.
//! The format grows by new opcodes, kinds and tables, so the types that hold those are
//! `#[non_exhaustive]`.

#![warn(missing_docs)]

mod debug;
mod fault;
mod file;
mod instruction;
mod module;
mod native;
mod op;
mod types;
mod verify;

// What Epsilon's own tools share. It is no part of the public interface, and may change.
#[doc(hidden)]
pub mod arithmetic;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod notation;

pub use debug::{
    DebugInfo, FunctionDebug, InlinedCall, Location, Named, Position, SourceFile, Variable,
};
pub use fault::{Fault, FaultBinding};
pub use file::{DecodeError, FORMAT_VERSION, MAGIC, read_file};
pub use instruction::{Address, Base, Index, Instruction, Operand, Register};
pub use module::{Action, Class, Constant, Function, Global, Handler, Local, MessageField, Module};
pub use native::{Effect, Native};
pub use op::{Op, OperandKind, Results};
pub use types::{Field, Type, TypeKind};
pub use verify::{MAX_BYTES, MAX_REGISTERS, Place, VerifyError};

/// A name from a file, made short and harmless enough for an error message.
fn brief(name: &str) -> String {
    name.escape_debug().take(200).collect()
}

/// Whether the host would give this much more memory now. Rust aborts when an ordinary allocation
/// is refused, so work that needs much asks first.
fn host_has_room(bytes: usize) -> bool {
    const TRIFLE: usize = 1 << 20;
    let mut probe = Vec::<u8>::new();
    let granted = bytes < TRIFLE || probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    granted
}
