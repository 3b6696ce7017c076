//! Removes instructions, stores, block parameters and slots that nothing depends on.

use crate::backend::ir::{Function, Inst, Kind, Lists, Reg};

pub(super) fn remove(function: &mut Function) {
    let needed = find_needed(function);
    let mut kept = Vec::new();
    for (number, block) in (0..).zip(&mut function.blocks) {
        remove_overwritten(&mut block.insts);
        block.insts.retain(|inst| {
            let unused = || !inst.results.iter().any(|reg| needed[reg.index()]);
            let dead = matches!(inst.kind, Kind::Nop) || (unused() && inst.is_silent());
            !dead
        });
        if number > 0 && block.params.iter().any(|reg| !needed[reg.index()]) {
            kept.extend(block.params.iter().map(|reg| (number, needed[reg.index()])));
            block.params.retain(|reg| needed[reg.index()]);
        }
    }
    if !kept.is_empty() {
        let kept = Lists::new(function.blocks.len(), &kept);
        for edge in function
            .blocks
            .iter_mut()
            .flat_map(|block| &mut block.exits)
        {
            let mut kept = kept.of(edge.target.0).iter();
            edge.args.retain(|_| kept.next().is_none_or(|&kept| kept));
        }
    }
    if !function.slots.is_empty() {
        remove_idle_lives(function);
    }
}

/// Removes a store that another repeats before anything can read memory or throw.
fn remove_overwritten(insts: &mut [Inst]) {
    const REACH: usize = 8;
    let is_store = |inst: &Inst| matches!(inst.kind, Kind::Store(..)) && !inst.may_throw();
    for number in 0..insts.len() {
        let (store, later) = (&insts[number], insts[number + 1..].iter().take(REACH));
        let mut unseen = later
            .take_while(|inst| is_store(inst) || (inst.kind.is_functional() && inst.is_silent()));
        if is_store(store)
            && unseen.any(|inst| inst.kind == store.kind && inst.address(0) == store.address(0))
        {
            insts[number].remove();
        }
    }
}

fn find_needed(function: &Function) -> Vec<bool> {
    let mut needed = vec![false; function.registers.len()];
    // What a register needs if it turns out to be needed itself. Going backwards settles most of
    // them at once.
    let mut conditional: Vec<(u32, Reg)> = Vec::new();
    for block in function.blocks.iter().rev() {
        for edge in &block.exits {
            let passed = function[edge.target].params.iter().zip(&edge.args);
            conditional.extend(passed.filter_map(|(param, arg)| Some((param.0, arg.reg()?))));
        }
        for inst in block.insts.iter().rev() {
            match inst.results[..] {
                [result] if !needed[result.index()] && inst.is_silent() => {
                    conditional.extend(inst.reads().map(|reg| (result.0, reg)));
                }
                _ => inst.reads().for_each(|reg| needed[reg.index()] = true),
            }
        }
    }
    let due = |&&(reg, other): &&(u32, Reg)| needed[reg as usize] && !needed[other.index()];
    let mut pending: Vec<Reg> = conditional.iter().filter(due).map(|pair| pair.1).collect();
    if !pending.is_empty() {
        let conditional = Lists::new(needed.len(), &conditional);
        while let Some(reg) = pending.pop() {
            if !std::mem::replace(&mut needed[reg.index()], true) {
                pending.extend(conditional.of(reg.0));
            }
        }
    }
    needed
}

/// Only a pointer can tell that a slot's life has ended, and only an access that it has begun.
fn remove_idle_lives(function: &mut Function) {
    let exposed = function.exposed_slots();
    let mut used = vec![false; exposed.len()];
    (function.insts().flat_map(Inst::slots)).for_each(|slot| used[slot.index()] = true);
    for block in &mut function.blocks {
        block.insts.retain(|inst| match inst.kind {
            Kind::Enter(slot) => used[slot.index()],
            Kind::Leave(slot) => exposed[slot.index()],
            _ => true,
        });
    }
}
