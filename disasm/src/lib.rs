//! Lists Epsilon bytecode.
