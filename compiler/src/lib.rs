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
mod diagnostics;
mod epsilon;
mod limits;
mod names;
mod source;
mod syntax;
mod tree;

pub use api::{Compilation, Declaration, Diagnostic, Options, compile_file, compile_source};
pub use names::NameKind;
