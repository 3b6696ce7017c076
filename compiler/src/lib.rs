//! The Epsilon compiler.

mod limits;
mod source;
