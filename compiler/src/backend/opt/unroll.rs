//! Writes out each turn of a short inner loop with constant bounds, such as one over a cell's
//! neighbours. The loop stays after the copies, and folding then finds that nothing reaches it.

use epsilon_bytecode::{Op, arithmetic};

use super::peel::{can_copy, copy_turn, innermost};
use crate::backend::ir::{BlockId, Cfg, Function, Kind, Loops, Pred, Value};

const MOST_TURNS: usize = 16;
/// Of all the turns together.
const HEAVIEST: usize = 120;

/// The copies write the same registers as the loops, so SSA form must be restored if it says so.
pub(super) fn run(function: &mut Function, cfg: &Cfg, loops: &Loops) -> bool {
    let mut changed = false;
    // An outermost loop may well run only once.
    for blocks in innermost(cfg, loops, |id| loops.all[id].depth > 1).into_values() {
        let header = blocks[0];
        if let &[entry, latch] = cfg.preds(header)
            && let Some(turns) = count_turns(function, &blocks, entry, latch)
            && can_copy(function, &blocks, HEAVIEST / turns)
        {
            let first = (0..turns).fold(header, |next, _| copy_turn(function, &blocks, next));
            function[entry.block].exits[entry.exit].target = first;
            changed = true;
        }
    }
    changed
}

/// How often the loop runs at most, if its last test compares a plain counter with a constant.
fn count_turns(function: &Function, blocks: &[BlockId], entry: Pred, latch: Pred) -> Option<usize> {
    let (test, left, right) = function[latch.block].condition()?;
    let next = left.reg().or(right.reg())?;
    let mut insts = blocks.iter().flat_map(|&block| &function[block].insts);
    let step = insts.find(|inst| inst.results[..] == [next])?;
    let add = match step.kind {
        Kind::Step => Op::AddI64,
        Kind::Compute(op @ (Op::AddI32 | Op::AddI64 | Op::SubI32 | Op::SubI64)) => op,
        _ => return None,
    };
    let passed = |pred: Pred| &function[pred.block].exits[pred.exit].args;
    let mut params = function[blocks[0]].params.iter();
    let number = params.position(|&param| step.args[0] == Value::Reg(param))?;
    if passed(latch)[number] != Value::Reg(next) {
        return None;
    }
    let mut counter = passed(entry)[number].bits()?;
    for turns in 1..=MOST_TURNS {
        counter = arithmetic::binary(add, counter, step.args[1].bits()?)?;
        let bits = |value: Value| {
            value
                .bits()
                .or((value == Value::Reg(next)).then_some(counter))
        };
        let holds = arithmetic::binary(test, bits(left)?, bits(right)?)? != 0;
        if holds != (latch.exit == 0) {
            return Some(turns);
        }
    }
    None
}
