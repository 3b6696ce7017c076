//! The Epsilon compiler.
//!
//! ```
//! let source = "function main()\n    println(\"Hello\")\nend function\n";
//! let compiled = epsc::compile_source("hello.eps", source, &epsc::Options::default());
//! assert!(compiled.diagnostics.is_empty() && compiled.module.is_some());
//! ```

mod api;
mod assembler;
mod backend;
mod cli;
mod diagnostics;
mod epsilon;
mod language;
mod limits;
mod names;
mod overloads;
mod source;
mod stages;
mod syntax;
mod tree;

pub use api::{Compilation, Diagnostic, Options, compile_file, compile_source};
#[doc(hidden)]
pub use cli::command_line;
pub use language::Language;
