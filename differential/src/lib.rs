//! Differential testing: random programs must behave alike however they are compiled and run.

pub mod compare;
pub mod generate;
pub mod layouts;
pub mod native;
pub mod reduce;
