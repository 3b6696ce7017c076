//! Moves what is the same on every turn out of loops.
//!
//! An instruction that may fault moves only if it is the first thing that the loop does. For the
//! others, [`super::peel`] runs the first turn apart.

use super::alias::{Areas, Writes};
use super::survey::Survey;
use crate::backend::ir::{
    Address, Block, BlockId, Cfg, Edge, Function, Inst, Kind, LoopId, Loops, Value,
};

/// One instruction leaves at most so many loops, which keeps the time linear.
const MOST_LEVELS: usize = 8;

/// Gives each loop a block of its own through which it is entered. Says whether there are loops.
pub(super) fn add_preheaders(function: &mut Function, cfg: &Cfg) -> bool {
    for &header in cfg.order.iter().filter(|&&block| cfg.is_loop_header(block)) {
        let entries = || {
            cfg.preds(header)
                .iter()
                .filter(|pred| !cfg.is_back_edge(pred.block, header))
        };
        let first = cfg.preds(header)[0];
        let region = function[first.block].region;
        let region = region.filter(|_| entries().all(|pred| function[pred.block].region == region));
        let mut edge = function[first.block].exits[first.exit].clone();
        let mut params = Vec::new();
        if entries().count() > 1 {
            for (number, arg) in edge.args.iter_mut().enumerate() {
                params.push(
                    function.add_reg(function.registers[function[header].params[number].index()]),
                );
                *arg = Value::Reg(params[number]);
            }
        }
        let (site, passes_on) = (function[first.block].terminator().site, params.is_empty());
        let preheader = function.add_block(Block {
            params,
            ..Block::jumping(edge, site, region)
        });
        for pred in entries() {
            let edge = &mut function[pred.block].exits[pred.exit];
            edge.target = preheader;
            if passes_on {
                *edge = Edge::to(preheader);
            }
        }
    }
    cfg.has_loops
}

pub(super) fn preheader(cfg: &Cfg, loops: &Loops, id: LoopId) -> BlockId {
    cfg.preds(loops.all[id].header)[0].block
}

/// Whether the block runs on every turn that goes round again.
pub(super) fn runs_every_turn(cfg: &Cfg, header: BlockId, block: BlockId) -> bool {
    let latches = &cfg.preds(header)[1..];
    latches.len() <= 8
        && latches
            .iter()
            .all(|latch| cfg.dominates(block, latch.block))
}

struct Hoister<'h> {
    loops: &'h Loops,
    areas: Areas<'h>,
    writes: Vec<Writes>,
    homes: Vec<BlockId>,
    /// For each slot, where its life starts.
    entries: Vec<BlockId>,
}

/// Gives, for each loop, how many instructions stay only because they may fault.
pub(super) fn run(function: &mut Function, cfg: &Cfg, loops: &Loops, survey: &Survey) -> Vec<u32> {
    let areas = Areas::new(function, &cfg.order, survey);
    let mut hoister = Hoister {
        loops,
        writes: areas.written_by_loops(function, cfg, loops),
        areas,
        homes: function.homes(),
        entries: vec![BlockId::default(); function.slots.len()],
    };
    let mut held_back = vec![0; loops.all.len()];
    for &block in &cfg.order {
        let innermost = loops.around(block);
        let mut is_first = innermost.is_some_and(|id| {
            loops.all[id].header == block
                && function[block].region == function[preheader(cfg, loops, id)].region
        });
        for number in 0..function[block].insts.len() {
            let inst = &function[block].insts[number];
            if let Kind::Enter(slot) = inst.kind {
                hoister.entries[slot.index()] = block;
            }
            let Some(innermost) = innermost else { continue };
            if function.touches_cell(inst) || !hoister.is_invariant(inst, innermost) {
                is_first &= function.is_unnoticed(inst);
                continue;
            }
            let mut left = innermost;
            if inst.is_silent() {
                let outer =
                    std::iter::successors(loops.all[innermost].parent, |&id| loops.all[id].parent);
                let invariant = outer
                    .take(MOST_LEVELS)
                    .take_while(|&id| hoister.is_invariant(inst, id));
                left = invariant.last().unwrap_or(innermost);
            } else if !is_first {
                held_back[innermost] +=
                    u32::from(runs_every_turn(cfg, loops.all[innermost].header, block));
                continue;
            }
            let (inst, to) = (
                std::mem::take(&mut function[block].insts[number]),
                preheader(cfg, loops, left),
            );
            inst.results
                .iter()
                .for_each(|reg| hoister.homes[reg.index()] = to);
            function[to].append(inst);
        }
    }
    held_back
}

impl Hoister<'_> {
    fn is_invariant(&self, inst: &Inst, id: LoopId) -> bool {
        let read = match (inst.kind, inst.address(0)) {
            (Kind::Load(..), Some(address)) => Some(self.areas.access(address, inst.kind.width())),
            (Kind::Check(_, class), _) => {
                Some(self.areas.checked(Address::at(inst.args[0], 0), class))
            }
            (kind, _) if kind.is_functional() => None,
            _ => return false,
        };
        let inside = |block: BlockId| self.loops.contains(id, block);
        !inst.reads().any(|reg| inside(self.homes[reg.index()]))
            && !inst.slots().any(|slot| inside(self.entries[slot.index()]))
            && !read.is_some_and(|access| self.writes[id].may_change(&access))
    }
}
