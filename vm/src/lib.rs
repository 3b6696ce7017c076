//! A fast virtual machine for Epsilon bytecode that checks every memory access.
//!
//! Load a [`Program`], then [`Program::run`] it with [`Options`] on a [`Host`]: the real one
//! ([`SystemHost`]), or one that takes given input and keeps the output ([`CapturingHost`]).

#[doc(hidden)]
pub mod cli;
mod host;
mod interpreter;
mod memory;
mod observe;
mod program;
mod report;
mod runtime;
mod text;
mod trap;

pub use host::{CapturingHost, FileHandle, FileMode, Host, SystemHost};
#[doc(hidden)]
pub use memory::{Allocator, if_memory_is_refused};
pub use program::{LoadError, Options, Program};
pub use report::{Ending, Leak, Outcome, Place, Report, StackEntry};
