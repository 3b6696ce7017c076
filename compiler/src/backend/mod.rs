//! From the typed tree to bytecode. Nothing here knows a source language.

use epsilon_bytecode::Module;

use crate::source::{SourceMap, Span};
use crate::tree::Program;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub optimise: bool,
    /// Whether the module gets debug data.
    pub debug: bool,
}

/// The variables of one function, or all globals, pass [`crate::limits::DATA_BYTES`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooLarge {
    /// The variable or temporary value that no longer fits.
    pub span: Span,
    pub global: bool,
}

pub(crate) fn generate(_: &Program, _: &SourceMap, _: Options) -> Result<Module, TooLarge> {
    Ok(Module::default())
}

/// The text of the IR that [`generate`] would turn into bytecode.
pub(crate) fn ir_text(_: &Program, _: &SourceMap, _: Options) -> Result<String, TooLarge> {
    Ok(String::new())
}
