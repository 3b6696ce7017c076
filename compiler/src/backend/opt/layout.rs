//! Orders the blocks so that likely paths fall through: a loop's blocks stay together, and code
//! that only throws or handles exceptions comes last.

use epsilon_bytecode::Op;

use crate::backend::ir::{Cfg, ENTRY, Function, Kind, Loops};

pub(super) fn run(function: &mut Function, cfg: &Cfg) {
    let loops = Loops::new(function, cfg);
    // What is explored first is placed last: the landing, then a way out of the loop.
    let mut order = function.reverse_postorder(|block, turn| {
        let exits = &function[block].exits;
        let turn = match function.landing(block) {
            Some(landing) if turn == 0 => return Some(landing),
            landing => turn - usize::from(landing.is_some()),
        };
        let from_last = exits.len().checked_sub(turn + 1)?;
        let leaves_first = exits.len() == 2 && loops.is_exit(block, exits[0].target);
        Some(exits[if leaves_first { turn } else { from_last }].target)
    });
    let mut usual = vec![false; function.blocks.len()];
    usual[ENTRY.index()] = true;
    for &id in &cfg.order {
        let block = &function[id];
        let throws = matches!(
            block.terminator().kind,
            Kind::Raise(_) | Kind::Stop(Op::Throw | Op::Rethrow)
        );
        usual[id.index()] &= !throws || id == ENTRY;
        if usual[id.index()] {
            (block.exits.iter()).for_each(|edge| usual[edge.target.index()] = true);
        }
    }
    order.sort_by_key(|block| !usual[block.index()]);
    function.layout = order;
}
