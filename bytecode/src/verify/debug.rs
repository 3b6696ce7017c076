//! The rules for debug data, which let tools index and slice by it without checks.

use super::code::check_register;
use super::{Checked, Place, Placed, at, check_range, each, entry};
use crate::{DebugInfo, Function, FunctionDebug, Location, Module, Named, Position};

pub(super) fn verify(module: &Module) -> Placed {
    let Some(debug) = &module.debug else {
        return Ok(());
    };
    let scope = Scope { module, debug };
    at(Place::Debug, scope.tables())?;
    each(&debug.functions, Place::FunctionDebug, |index, info| {
        scope.function(&module.functions[index as usize], info)
    })
}

fn check_count(entries: usize, wanted: usize, what: &str) -> Checked {
    ensure!(
        entries == wanted,
        "it describes {entries} {what}, but there are {wanted}"
    );
    Ok(())
}

struct Scope<'a> {
    module: &'a Module,
    debug: &'a DebugInfo,
}

impl Scope<'_> {
    fn tables(&self) -> Checked {
        let (module, debug) = (self.module, self.debug);
        check_count(debug.globals.len(), module.globals.len(), "globals")?;
        check_count(debug.functions.len(), module.functions.len(), "functions")?;
        debug
            .globals
            .iter()
            .try_for_each(|global| self.named(global, 0))
    }

    fn function(&self, function: &Function, info: &FunctionDebug) -> Checked {
        check_count(info.positions.len(), function.code.len(), "instructions")?;
        check_count(info.locals.len(), function.locals.len(), "locals")?;
        let calls = info.inlined.len();
        for &position in info.positions.iter().flatten().chain(&info.declared) {
            self.position(position, calls)?;
        }
        for (earlier, inlined) in info.inlined.iter().enumerate() {
            self.position(inlined.call, earlier)?;
        }
        for local in &info.locals {
            self.named(local, calls)?;
        }
        for variable in &info.variables {
            entry(&self.module.types, variable.ty, "type")?;
            check_range(variable.start, variable.end, function.code.len())?;
            match variable.location {
                Location::Register(register) | Location::Indirect(register) => {
                    check_register(function, register)?;
                }
                Location::Local(local) => entry(&function.locals, local, "local").map(drop)?,
            }
        }
        Ok(())
    }

    fn named(&self, named: &Named, calls: usize) -> Checked {
        entry(&self.module.types, named.ty, "type")?;
        named
            .declared
            .map_or(Ok(()), |position| self.position(position, calls))
    }

    /// The position may lie in one of the first `calls` inlined calls.
    fn position(&self, position: Position, calls: usize) -> Checked {
        let Position {
            file,
            start,
            end,
            inlined,
        } = position;
        let text = &entry(&self.debug.files, file, "source file")?.text;
        ensure!(
            text.get(start as usize..end as usize).is_some(),
            "the bytes {start}..{end} are not whole characters of source file {file}"
        );
        if let Some(call) = inlined {
            ensure!(
                (call as usize) < calls,
                "a position cannot lie in inlined call {call}"
            );
        }
        Ok(())
    }
}
