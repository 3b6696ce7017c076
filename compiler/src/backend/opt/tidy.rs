//! Keeps the graph small: no unreachable or empty blocks, and no regions that cannot throw.

use epsilon_bytecode::Op;

use crate::backend::ir::{Block, BlockId, Cfg, ENTRY, Function, Handler, Inst, Kind, RegionId};

pub(super) fn drop_unreachable(function: &mut Function) -> Cfg {
    let cfg = Cfg::new(function);
    for (id, block) in (0..).map(BlockId).zip(&mut function.blocks) {
        if !cfg.reaches(id) && !block.insts.is_empty() {
            *block = Block::default();
        }
    }
    cfg
}

/// Moves the blocks of a region that nothing throws in, or whose clean-up does nothing, to the
/// nearest region around it. Says whether there were any.
pub(super) fn prune_regions(function: &mut Function) -> bool {
    if function.regions.is_empty() {
        return false;
    }
    let mut thrown_in = vec![false; function.regions.len()];
    for block in &function.blocks {
        let throws = |inst: &Inst| inst.may_throw() && inst.kind != Kind::Stop(Op::Resume);
        if let Some(region) = block.region {
            thrown_in[region.index()] = thrown_in[region.index()] || block.insts.iter().any(throws);
        }
    }
    for (number, region) in function.regions.iter().enumerate().rev() {
        if let Some(parent) = region
            .parent
            .filter(|_| region.handler != Handler::Terminate)
        {
            thrown_in[parent.index()] |= thrown_in[number];
        }
    }
    let mut kept: Vec<Option<RegionId>> = Vec::new();
    let mut changed = false;
    for (number, thrown_in) in thrown_in.into_iter().enumerate() {
        let region = function.regions[number];
        let parent = region.parent.and_then(|parent| kept[parent.index()]);
        let idle = matches!(region.handler, Handler::Cleanup(landing)
            if matches!(&function[landing].insts[..], [_, last] if last.kind == Kind::Stop(Op::Resume)));
        function.regions[number].parent = parent;
        kept.push(if thrown_in && !idle {
            Some(RegionId(number as u32))
        } else {
            parent
        });
    }
    for block in &mut function.blocks {
        let region = block.region.and_then(|region| kept[region.index()]);
        changed |= std::mem::replace(&mut block.region, region) != region;
    }
    changed
}

/// Skips empty blocks, and joins a block to its only predecessor. Says whether it did.
pub(super) fn join_blocks(function: &mut Function, cfg: &Cfg) -> bool {
    if cfg.order.len() == 1 {
        return false;
    }
    let mut changed = false;
    for &id in cfg.order.iter().rev() {
        for exit in 0..function[id].exits.len() {
            let target = function[id].exits[exit].target;
            let next = &function[target];
            if let ([only], [], [onward]) = (&next.insts[..], &next.params[..], &next.exits[..])
                && matches!(only.kind, Kind::Jump)
                && !cfg.is_loop_header(target)
            {
                function[id].exits[exit] = onward.clone();
                changed = true;
            }
        }
        let block = &mut function[id];
        if block.exits.len() > 1 && block.exits.iter().all(|edge| *edge == block.exits[0]) {
            block.keep_exit(0);
            changed = true;
        }
    }

    let mut entries = vec![0u32; function.blocks.len()];
    for &id in &cfg.order {
        if id == ENTRY || entries[id.index()] > 0 || function[id].is_landing() {
            (function[id].exits.iter()).for_each(|edge| entries[edge.target.index()] += 1);
        }
    }
    let mut renamed = Vec::new();
    for &id in &cfg.order {
        let reached = |block: &Block| id == ENTRY || entries[id.index()] > 0 || block.is_landing();
        while let [edge] = &function[id].exits[..]
            && entries[edge.target.index()] == 1
            && function[id].region == function[edge.target].region
            && reached(&function[id])
        {
            let target = edge.target;
            let mut next = std::mem::take(&mut function[target]);
            let block = &mut function[id];
            renamed.extend(
                next.params
                    .into_iter()
                    .zip(block.exits[0].args.iter().copied()),
            );
            block.insts.pop();
            block.insts.append(&mut next.insts);
            block.exits = next.exits;
            changed = true;
        }
    }
    function.substitute(renamed);
    changed
}
