//! Turns the constants that the entry stores in globals, before anything can look, into data.

use super::Unit;
use super::ir::{ENTRY, Function, Inst, Kind, Value};
use super::unit::{store_bytes, write_bytes};

/// Data is not padded with more zeros than this to reach a value.
const LONGEST_GAP: usize = 256;

pub(super) fn extract(entry: &mut Function, unit: &mut Unit) {
    // The globals that the code which stays has used so far.
    let mut used = vec![false; unit.data.len()];
    let mut visited = vec![false; entry.blocks.len()];
    let preds = entry.predecessors(&entry.layout);
    let mut id = ENTRY;
    while preds.of(id.0).len() <= 1 && !std::mem::replace(&mut visited[id.index()], true) {
        let block = &mut entry[id];
        for inst in &mut block.insts {
            let runs_code = matches!(
                inst.kind,
                Kind::Call(_) | Kind::CallVirtual(..) | Kind::Release(_)
            );
            // A handler could see a value that should not be there yet.
            if runs_code || (block.region.is_some() && inst.may_throw()) {
                return;
            }
            if absorb(inst, unit, &used).is_some() {
                inst.remove();
            }
            for value in &inst.args {
                if let Value::Global(global, _) = value {
                    used[global.0 as usize] = true;
                }
            }
        }
        match block.exits[..] {
            [ref only] => id = only.target,
            _ => return,
        }
    }
}

/// Does the instruction's work on the data, if it can.
fn absorb(inst: &Inst, unit: &mut Unit, used: &[bool]) -> Option<()> {
    let target = inst.target().filter(|_| !inst.may_throw())?;
    let Value::Global(global, _) = target.base else {
        return None;
    };
    let (data, offset) = (
        &mut unit.data[global.0 as usize],
        target.mode.offset as usize,
    );
    if used[global.0 as usize] || offset > data.len() + LONGEST_GAP {
        return None;
    }
    match (inst.kind, inst.address(1)) {
        (Kind::Store(op, _), _) => {
            store_bytes(data, offset, op, inst.args[2].bits()?);
        }
        (Kind::Copy(.., size), Some(source)) => {
            let Value::Bytes(text, _) = source.base else {
                return None;
            };
            let bytes = unit.texts.bytes(text).get(source.mode.offset as usize..)?;
            write_bytes(data, offset, bytes.get(..size as usize)?);
        }
        _ => return None,
    }
    Some(())
}
