//! A fast virtual machine for Epsilon bytecode that checks every memory access.
//!
//! Load a [`Program`], then [`Program::run`] it with [`Options`] on a [`Host`]: the real one
//! ([`SystemHost`]), or one that takes given input and keeps the output ([`CapturingHost`]).
//!
//! This runs a program that counts up for ever from the number that it reads. To start from source
//! text, see the example in the crate `epsc`, on which this crate does not depend.
//!
//! ```
//! use epvm::{CapturingHost, Ending, Options, Program};
//!
//! let program = Program::load(include_bytes!("../sample/count.epb"))?;
//!
//! let mut options = Options::default();
//! options.max_steps = Some(10_000);
//! options.max_memory = 16 << 20;
//! options.allow_files = false;
//! let mut host = CapturingHost::new("7\n");
//! let outcome = program.run(&options, &mut host);
//!
//! assert_eq!((outcome.ending, outcome.status), (Ending::StepLimit, 124));
//! assert!(host.output().starts_with(b"7\n8\n9\n"));
//! # Ok::<(), epvm::LoadError>(())
//! ```

#![warn(missing_docs)]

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

/// Runs a program under the visualizer, and then under the trace and the profile.
#[cfg(fuzzing)]
pub fn watch(program: &Program, options: &Options) {
    observe::visualizer::run(program, options);
    observe::run_logged(program, options, (true, true), &mut std::io::sink());
}
