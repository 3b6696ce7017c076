//! From the IR to a module that holds only what its entry reaches.

mod code;
mod debug;
mod flow;
mod frame;
mod ranges;
mod tables;

use epsilon_bytecode::{DebugInfo, Module};

use super::ir::Function;
use super::{TooLarge, Unit, registers};
use crate::tree::FunctionId;
use tables::Tables;

/// `body` gives the IR of each function that turns out to be needed, once.
pub(super) fn module<'a>(
    unit: &mut Unit<'a>,
    mut body: impl FnMut(&mut Unit<'a>, FunctionId) -> Function,
) -> Result<Module, TooLarge> {
    let mut tables = Tables::new(unit.program, unit.options);
    let mut files = debug::Files::default();
    let mut info = DebugInfo::default();
    tables.module.entry = tables.function(unit.program.entry);
    while let Some(id) = tables.next_function() {
        let mut function = body(unit, id);
        let allocation = registers::allocate(&mut function);
        let frame = frame::Frame::new(&function, unit.types())?;
        let mut writer = code::Writer::new(&function, &allocation, &frame, unit, &mut tables);
        writer.blocks();
        if unit.options.debug {
            info.functions.push(writer.debug_data(id, &mut files));
        }
        let finished = writer.finish(id)?;
        tables.module.functions.push(finished);
    }
    if unit.options.debug {
        info.globals = debug::globals(unit, &mut tables, &mut files);
        info.files = files.texts(unit);
        tables.module.debug = Some(info);
    }
    tables.finish(unit)
}
