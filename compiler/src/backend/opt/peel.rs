//! Runs the first turn of a small loop apart. A load or check that might fault then does so at the
//! right point, in that turn, and value numbering removes it from the others.

use super::hoist::preheader;
use super::weight;
use crate::backend::ir::{BlockId, Cfg, Function, Kind, Lists, Loops};

/// A loop is copied only if that saves one of every so many of its instructions.
const WEIGHT_PER_SAVING: usize = 16;
const HEAVIEST: usize = 80;

/// The copies write the same registers as the loops, so SSA form must be restored if it says so.
pub(super) fn run(function: &mut Function, cfg: &Cfg, loops: &Loops, savings: &[u32]) -> bool {
    let is_wanted = |&id: &usize| savings[id] > 0 && loops.all[id].is_innermost;
    let members = cfg
        .order
        .iter()
        .filter_map(|&block| Some((loops.around(block).filter(is_wanted)? as u32, block)));
    let members = Lists::new(loops.all.len(), &members.collect::<Vec<_>>());
    let mut changed = false;
    for id in (0..loops.all.len()).filter(is_wanted) {
        let blocks = members.of(id as u32);
        let size: usize = blocks.iter().map(|&block| weight(&function[block])).sum();
        // A region has one landing, and a slot's life one start.
        let mut insts = blocks.iter().flat_map(|&block| &function[block].insts);
        if size > HEAVIEST.min(WEIGHT_PER_SAVING * savings[id] as usize)
            || insts.any(|inst| matches!(inst.kind, Kind::Landing | Kind::Enter(_)))
        {
            continue;
        }
        let first = function.blocks.len();
        for &block in blocks {
            let mut copy = function[block].clone();
            copy.insts.retain(|inst| !matches!(inst.kind, Kind::Nop));
            for edge in &mut copy.exits {
                // The header is first, and the edges back to it now enter the loop.
                if let Some(number @ 1..) = blocks.iter().position(|&block| block == edge.target) {
                    edge.target = BlockId((first + number) as u32);
                }
            }
            function.add_block(copy);
        }
        function[preheader(cfg, loops, id)].exits[0].target = BlockId(first as u32);
        changed = true;
    }
    changed
}
