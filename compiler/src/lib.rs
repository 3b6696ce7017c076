//! The Epsilon compiler. It gives a module, which the crate `epvm` runs.
//!
//! This compiles a string, then runs it with given input, limits and captured output:
//!
//! ```
//! use epvm::{CapturingHost, Ending, Program};
//!
//! let source = r#"
//! function main()
//!     int n
//!     scanf("%d", @n)
//!     println(n * 2)
//! end function
//! "#;
//! let compiled = epsc::compile_source("double.eps", source, &epsc::Options::default());
//! for diagnostic in &compiled.diagnostics {
//!     eprintln!("{diagnostic}");
//! }
//! let program = Program::from_module(compiled.module.ok_or("it has errors")?)?;
//!
//! let mut options = epvm::Options::default();
//! options.max_steps = Some(10_000);
//! options.max_memory = 16 << 20;
//! options.allow_files = false;
//! let mut host = CapturingHost::new("21\n");
//! let outcome = program.run(&options, &mut host);
//!
//! assert_eq!(outcome.ending, Ending::Finished);
//! assert_eq!(host.output(), b"42\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod api;
mod assembler;
mod backend;
mod checker;
mod cli;
mod diagnostics;
mod dice;
mod epsilon;
mod evo;
mod language;
mod limits;
mod lsp;
mod names;
mod oexpl;
mod overloads;
mod source;
mod stages;
mod syntax;
mod tree;

pub use api::{Compilation, Diagnostic, Options, compile_file, compile_source};
#[doc(hidden)]
pub use cli::command_line;
pub use language::Language;
