//! Orders the instructions of each block for the VM, which is quickest when a result is read by
//! the very next instruction.

use crate::backend::ir::{Block, Function, Inst, Kind, Reg, Value};

/// How far back an operand's definition is looked for.
const REACH: usize = 12;

pub(super) fn run(function: &mut Function) {
    let (uses, carried) = (function.use_counts(), function.carried());
    for number in 0..function.blocks.len() {
        let mut block = std::mem::take(&mut function.blocks[number]);
        if block.insts.len() > 1 {
            drop_last_leaves(&mut block);
            // A pointer to a slot belongs to the life in which it is made.
            let is_free = |inst: &Inst| {
                inst.kind.is_functional()
                    && inst.is_silent()
                    && !function.touches_cell(inst)
                    && inst.slots().next().is_none()
            };
            sink_steps(&mut block, |inst| {
                is_free(inst) && carried[inst.results[0].index()]
            });
            let is_single = |reg: Reg| uses[reg.index()] == 1 && !carried[reg.index()];
            let is_carried = |inst: &Inst| inst.results.iter().any(|reg| carried[reg.index()]);
            pair_with_users(
                &mut block.insts,
                |inst| is_free(inst) && is_single(inst.results[0]),
                is_carried,
            );
        }
        function.blocks[number] = block;
    }
}

/// `return` ends the lives of all slots.
fn drop_last_leaves(block: &mut Block) {
    while let [.., leave, last] = &block.insts[..]
        && matches!((leave.kind, last.kind), (Kind::Leave(_), Kind::Return))
    {
        block.insts.remove(block.insts.len() - 2);
    }
}

fn feeds(first: &Inst, second: &Inst) -> bool {
    (first.results.iter()).any(|&reg| second.args.contains(&Value::Reg(reg)))
}

/// Moves the steps of counters to the end, where their old values are no longer needed, with the
/// one that the branch tests last.
fn sink_steps(block: &mut Block, is_passed_on: impl Fn(&Inst) -> bool) {
    let last = block.insts.len() - 1;
    let mut end = last;
    for number in (last.saturating_sub(4 * REACH)..last).rev() {
        let inst = &block.insts[number];
        let is_step = is_passed_on(inst) && (inst.reads().count() == 1 || inst.kind == Kind::Step);
        let later = &block.insts[number + 1..last];
        if !is_step || later.iter().any(|other| feeds(inst, other)) {
            continue;
        }
        let tested = feeds(inst, &block.insts[last]);
        let read_later = later.iter().any(|other| other.args.contains(&inst.args[0]));
        if tested || read_later {
            block.insts[number..if tested { last } else { end }].rotate_left(1);
            end -= 1;
        }
    }
}

/// Moves a value with one use down to that use, where this parts no other such pair.
fn pair_with_users(
    insts: &mut [Inst],
    may_move: impl Fn(&Inst) -> bool,
    is_barrier: impl Fn(&Inst) -> bool,
) {
    for user in 2..insts.len() {
        if feeds(&insts[user - 1], &insts[user]) {
            continue;
        }
        let mut candidates = (user.saturating_sub(REACH)..user)
            .rev()
            .take_while(|&at| !is_barrier(&insts[at]));
        let found = candidates.find(|&at| {
            feeds(&insts[at], &insts[user])
                && may_move(&insts[at])
                && !(at > 0 && feeds(&insts[at - 1], &insts[at]))
        });
        if let Some(at) = found {
            insts[at..user].rotate_left(1);
        }
    }
}
