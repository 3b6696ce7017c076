//! The Epsilon compiler.

mod backend;
mod diagnostics;
mod epsilon;
mod limits;
mod names;
mod source;
mod syntax;
mod tree;
