//! Epsilon's front end: from source files to the typed tree.

mod defines;
mod kind;
mod lexer;
mod library;
mod literal;
mod loader;
mod newlines;
mod parser;
mod report;
