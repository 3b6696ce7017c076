//! A fast virtual machine for Epsilon bytecode that checks every memory access.

mod text;
