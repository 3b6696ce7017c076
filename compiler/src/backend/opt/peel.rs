//! Runs the first turn of a small loop apart. A load or check that might fault then does so at the
//! right point, in that turn, and value numbering removes it from the others.

use std::collections::BTreeMap;

use super::hoist::preheader;
use super::weight;
use crate::backend::ir::{BlockId, Cfg, Function, Kind, LoopId, Loops};

/// A loop is copied only if that saves one of every so many of its instructions.
const WEIGHT_PER_SAVING: usize = 16;
const HEAVIEST: usize = 80;

/// The copies write the same registers as the loops, so SSA form must be restored if it says so.
pub(super) fn run(function: &mut Function, cfg: &Cfg, loops: &Loops, savings: &[u32]) -> bool {
    let mut changed = false;
    for (id, blocks) in innermost(cfg, loops, |id| savings[id] > 0) {
        if can_copy(
            function,
            &blocks,
            HEAVIEST.min(WEIGHT_PER_SAVING * savings[id] as usize),
        ) {
            let first = copy_turn(function, &blocks, blocks[0]);
            function[preheader(cfg, loops, id)].exits[0].target = first;
            changed = true;
        }
    }
    changed
}

/// Each wanted loop that has none inside it, with its blocks. The header is first.
pub(super) fn innermost(
    cfg: &Cfg,
    loops: &Loops,
    is_wanted: impl Fn(LoopId) -> bool,
) -> BTreeMap<LoopId, Vec<BlockId>> {
    let mut members = BTreeMap::<_, Vec<_>>::new();
    for &block in &cfg.order {
        if let Some(id) = loops.around(block)
            && loops.all[id].is_innermost
            && is_wanted(id)
        {
            members.entry(id).or_default().push(block);
        }
    }
    members
}

pub(super) fn can_copy(function: &Function, blocks: &[BlockId], heaviest: usize) -> bool {
    let size: usize = blocks.iter().map(|&block| weight(&function[block])).sum();
    let mut insts = blocks.iter().flat_map(|&block| &function[block].insts);
    // A region has one landing, and a slot's life one start.
    size <= heaviest && !insts.any(|inst| matches!(inst.kind, Kind::Landing | Kind::Enter(_)))
}

/// Adds one turn of a loop, which goes on to `next` in place of the header. Gives its first block.
pub(super) fn copy_turn(function: &mut Function, blocks: &[BlockId], next: BlockId) -> BlockId {
    let first = function.blocks.len();
    for &block in blocks {
        let mut copy = function[block].clone();
        copy.insts.retain(|inst| !matches!(inst.kind, Kind::Nop));
        for edge in &mut copy.exits {
            match blocks.iter().position(|&block| block == edge.target) {
                Some(0) => edge.target = next,
                Some(number) => edge.target = BlockId((first + number) as u32),
                None => {}
            }
        }
        function.add_block(copy);
    }
    BlockId(first as u32)
}
