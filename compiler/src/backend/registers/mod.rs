//! Gives each virtual register one of the frame's registers.
//!
//! A frame has as many as it asks for, so nothing is spilled. The aims are few moves, which
//! coalescing sees to, and then a small frame, which a linear scan over the live ranges gives.

mod coalesce;
mod liveness;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ir::{BlockId, ENTRY, Function, Inst, Reg, Storage, Value};
use coalesce::Groups;
pub(super) use liveness::Points;

const UNASSIGNED: u32 = u32::MAX;

pub(super) struct Allocation {
    /// The frame's register for each virtual one that occurs.
    assigned: Vec<u32>,
    pub count: u32,
    /// Those that may be read before they are written, as far as a verifier can tell.
    pub unwritten: Vec<Reg>,
    pub points: Points,
    groups: Groups,
}

impl Allocation {
    pub fn of(&self, reg: Reg) -> u32 {
        self.assigned[reg.index()]
    }

    /// Whether the register's place holds something that the block needs.
    pub fn is_live_into(&self, reg: Reg, block: BlockId) -> bool {
        self.groups.is_live(reg, self.points.start(block))
    }

    /// The ranges of points in which the virtual register itself is live.
    pub fn ranges(&self, reg: Reg) -> &[(u32, u32)] {
        self.groups.liveness.ranges(reg)
    }
}

pub(super) fn allocate(function: &mut Function) -> Allocation {
    hold_addresses_in_registers(function);
    let mut assigned = vec![UNASSIGNED; function.registers.len()];
    let parameters = &function[ENTRY].params;
    for (number, reg) in (0..).zip(parameters) {
        assigned[reg.index()] = number;
    }
    let mut count = parameters.len() as u32;
    if !function.optimised {
        count = pin_variables(function, &mut assigned, count);
    }
    let points = Points::new(function);
    let pinned = |reg: Reg| !function.optimised && assigned[reg.index()] != UNASSIGNED;
    let mut liveness = liveness::analyse(function, &points, pinned);
    let unwritten = std::mem::take(&mut liveness.unwritten);
    let groups = Groups::new(function, &points, liveness);
    let count = scan(function, &points, &groups, &mut assigned, count);
    Allocation {
        assigned,
        count,
        unwritten,
        points,
        groups,
    }
}

/// An address takes no constant as its base or index.
fn hold_addresses_in_registers(function: &mut Function) {
    let constant = |inst: &Inst| {
        inst.addresses().enumerate().find_map(|(number, at)| {
            let base = at.base.reg().is_none() && at.base.block_size().is_none();
            let index = at.is_indexed() && at.index.reg().is_none();
            (base || index).then_some(2 * number + usize::from(!base))
        })
    };
    for number in 0..function.blocks.len() {
        if !(function.blocks[number].insts.iter()).any(|inst| constant(inst).is_some()) {
            continue;
        }
        for mut inst in std::mem::take(&mut function.blocks[number].insts) {
            while let Some(operand) = constant(&inst) {
                let reg = function.new_reg();
                let value = std::mem::replace(&mut inst.args[operand], Value::Reg(reg));
                (function.blocks[number].insts).push(Inst::copy(reg, value, inst.site));
            }
            function.blocks[number].insts.push(inst);
        }
    }
}

/// Gives each named variable a register for its whole scope, and says how many that takes.
fn pin_variables(function: &Function, assigned: &mut [u32], parameters: u32) -> u32 {
    let mut taken: Vec<u32> = Vec::with_capacity(function.variables.len());
    for variable in &function.variables {
        let mut next = variable
            .parent
            .map_or(parameters, |parent| taken[parent.index()]);
        if let Storage::Register(reg) = variable.storage
            && assigned[reg.index()] == UNASSIGNED
        {
            assigned[reg.index()] = next;
            next += 1;
        }
        taken.push(next);
    }
    taken.into_iter().max().unwrap_or(parameters)
}

/// Gives each group the lowest register that is free from its first live point to its last.
fn scan(
    function: &Function,
    points: &Points,
    groups: &Groups,
    assigned: &mut [u32],
    mut count: u32,
) -> u32 {
    let mut extents = vec![(u32::MAX, 0); assigned.len()];
    let mut cover = |reg: Reg, start: u32, end: u32| {
        let extent = &mut extents[groups.leader(reg).index()];
        *extent = (extent.0.min(start), extent.1.max(end));
    };
    let all = (0..assigned.len() as u32).map(Reg);
    for reg in all.clone() {
        if let ranges @ [first, ..] = groups.liveness.ranges(reg) {
            cover(reg, first.0, ranges[ranges.len() - 1].1);
        }
    }
    // An edge's moves may be made before the branch that leads to it.
    for &block in &function.layout {
        let end = points.end(block);
        for edge in &function[block].exits {
            (function[edge.target].params.iter()).for_each(|&reg| cover(reg, end - 2, end));
        }
    }

    let mut busy = BinaryHeap::new();
    for &reg in function[ENTRY].params.iter().filter(|_| function.optimised) {
        let leader = groups.leader(reg).index();
        assigned[leader] = assigned[reg.index()];
        busy.push(Reverse((extents[leader].1, assigned[leader])));
    }
    let waiting = |reg: &Reg| assigned[reg.index()] == UNASSIGNED && extents[reg.index()].1 != 0;
    let mut order: Vec<Reg> = all.clone().filter(waiting).collect();
    order.sort_unstable_by_key(|reg| (extents[reg.index()].0, *reg));
    let mut free = BinaryHeap::new();
    for reg in order {
        let (start, end) = extents[reg.index()];
        while let Some(&Reverse((until, register))) = busy.peek()
            && until <= start
        {
            busy.pop();
            free.push(Reverse(register));
        }
        let register = free.pop().map_or(count, |Reverse(register)| register);
        count = count.max(register + 1);
        assigned[reg.index()] = register;
        busy.push(Reverse((end, register)));
    }
    for reg in all {
        assigned[reg.index()] = assigned[groups.leader(reg).index()];
    }
    count
}
