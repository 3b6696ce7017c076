//! The Epsilon compiler.
