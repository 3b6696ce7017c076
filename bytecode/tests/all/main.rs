//! Tests of the crate's public interface, in one binary.

mod arithmetic;
mod encoding;
mod formats;
mod manual;
mod rules;
mod sample;
mod written;
