//! From the typed tree to bytecode. Nothing here knows a source language.

mod emit;
mod ir;
mod lower;
mod opt;
mod registers;
mod statics;
mod unit;

use epsilon_bytecode::Module;

use crate::source::{SourceMap, Span};
use crate::tree::{FunctionId, Program};
use unit::Unit;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub optimise: bool,
    /// Whether the module gets debug data.
    pub debug: bool,
}

/// The program passes one of the [`crate::limits`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooLarge {
    /// The variable, temporary value or method that no longer fits.
    pub span: Span,
    pub what: Excess,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Excess {
    Globals,
    Frame,
    /// The objects that are alive at once in one function.
    LiveLocals,
    InheritedMethods,
}

/// Adds the final IR of each function in the module to `ir_text`, if that is given.
pub(crate) fn generate(
    program: &Program,
    sources: &SourceMap,
    options: Options,
    mut ir_text: Option<&mut String>,
) -> Result<Module, TooLarge> {
    if let Some(method) = program.types.excess_method {
        let method = &program.functions[method.0 as usize];
        return Err(TooLarge {
            span: method.declared.unwrap_or(method.body.end),
            what: Excess::InheritedMethods,
        });
    }
    let mut unit = Unit::new(program, sources, options);
    let mut optimiser = options.optimise.then(|| opt::Optimiser::new(&mut unit));
    emit::module(&mut unit, |unit, id| {
        let function = match &mut optimiser {
            Some(optimiser) => optimiser.finish(unit, id),
            None => lowered(unit, id),
        };
        if let Some(text) = &mut ir_text {
            text.push_str(&ir::print(&function, id, unit));
        }
        function
    })
}

fn lowered(unit: &mut Unit, id: FunctionId) -> ir::Function {
    let mut function = lower::lower(unit, id);
    if id == unit.program.entry {
        statics::extract(&mut function, unit);
    }
    check(&function, id, unit, "lowering");
    function
}

/// In debug builds, stops at the first stage that breaks the IR.
fn check(function: &ir::Function, id: FunctionId, unit: &Unit, stage: &str) {
    if cfg!(debug_assertions)
        && let Err(fault) = ir::validate(function)
    {
        panic!("after {stage}: {fault}\n{}", ir::print(function, id, unit));
    }
}
