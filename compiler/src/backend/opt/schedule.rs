//! Orders the instructions of each block for the VM, which is quickest when a result is read by
//! the very next instruction, and so that a variable's new value can take its old one's register.

use crate::backend::ir::{Block, Function, Inst, Kind, Reg, Value};

/// How far an instruction is moved at most.
const REACH: usize = 32;

struct Scheduler<'s> {
    function: &'s Function,
    uses: &'s [u32],
    /// For each register that an edge passes on, the parameter that it sets.
    sets: &'s [Option<Reg>],
}

pub(super) fn run(function: &mut Function) {
    let uses = function.use_counts();
    let mut sets = vec![None; uses.len()];
    // In this order, a loop's own edge has the last word.
    for &id in function.layout.iter().rev() {
        for edge in &function[id].exits {
            for (arg, &param) in edge.args.iter().zip(&function[edge.target].params) {
                if let Value::Reg(reg) = arg {
                    sets[reg.index()].get_or_insert(param);
                }
            }
        }
    }
    for number in 0..function.blocks.len() {
        let mut block = std::mem::take(&mut function.blocks[number]);
        drop_last_leaves(&mut block);
        let scheduler = Scheduler {
            function,
            uses: &uses,
            sets: &sets,
        };
        scheduler.sink_new_values(&mut block.insts);
        scheduler.pair_with_users(&mut block.insts);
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

fn reads(inst: &Inst, reg: Reg) -> bool {
    inst.args.contains(&Value::Reg(reg))
}

fn feeds(first: &Inst, second: &Inst) -> bool {
    first.results.iter().any(|&reg| reads(second, reg))
}

impl Scheduler<'_> {
    fn may_move(&self, inst: &Inst) -> bool {
        // A pointer to a slot belongs to the life in which it is made.
        inst.kind.is_functional()
            && inst.is_silent()
            && !self.function.touches_cell(inst)
            && inst.slots().next().is_none()
    }

    /// The parameter whose next value the instruction gives.
    fn replaced_by(&self, inst: &Inst) -> Option<Reg> {
        self.sets[inst.results.first()?.index()]
    }

    /// Whether `inst` can go below `other`, and would not then need a value that `other` replaces.
    fn may_pass(&self, inst: &Inst, other: &Inst) -> bool {
        !feeds(inst, other)
            && !other.kind.is_terminator()
            && !self.replaced_by(other).is_some_and(|old| reads(inst, old))
    }

    /// Moves a variable's new value below the last read of its old one, and a counter's step down
    /// to the branch that tests it.
    fn sink_new_values(&self, insts: &mut [Inst]) {
        for number in (0..insts.len()).rev() {
            let inst = &insts[number];
            let Some(old) = self.replaced_by(inst).filter(|_| self.may_move(inst)) else {
                continue;
            };
            let later = &insts[number + 1..];
            let stepped = inst.reads().next().filter(|_| inst.reads().count() == 1);
            let passable = later
                .iter()
                .take(REACH)
                .take_while(|other| self.may_pass(inst, other))
                .count();
            let tested =
                passable + 1 == later.len() && feeds(inst, &later[passable]) && reads(inst, old);
            let last_read = later[..passable].iter().rposition(|other| {
                reads(other, old) || stepped.is_some_and(|reg| reads(other, reg))
            });
            let distance = if tested {
                passable
            } else {
                last_read.map_or(0, |at| at + 1)
            };
            insts[number..=number + distance].rotate_left(1);
        }
    }

    /// Moves a value with one use down to that use, with the chain of such values that leads to it.
    fn pair_with_users(&self, insts: &mut [Inst]) {
        let is_single =
            |inst: &Inst| self.may_move(inst) && self.uses[inst.results[0].index()] == 1;
        for user in (2..insts.len()).rev() {
            if feeds(&insts[user - 1], &insts[user]) {
                continue;
            }
            let found = (user.saturating_sub(REACH)..user).rev().find(|&at| {
                let inst = &insts[at];
                // It may be parted from its own operand only if that can follow it.
                let stays_fed =
                    || at == 0 || !feeds(&insts[at - 1], inst) || is_single(&insts[at - 1]);
                feeds(inst, &insts[user])
                    && is_single(inst)
                    && stays_fed()
                    && insts[at + 1..user]
                        .iter()
                        .all(|other| self.may_pass(inst, other))
            });
            if let Some(at) = found {
                insts[at..user].rotate_left(1);
            }
        }
    }
}
