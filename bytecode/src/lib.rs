//! The instruction set and file format of Epsilon's virtual machine.
