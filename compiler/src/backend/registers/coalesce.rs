//! Puts registers that are moved into each other in one group, so that the move disappears.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Points;
use super::liveness::{Liveness, join_ranges};
use crate::backend::ir::{Cfg, Function, Kind, Loops, Reg};

/// Looking at the writes of both sides costs more than comparing ranges, so a cell gets few tries.
const TRIES_PER_CELL: u32 = 16;

pub(super) struct Groups {
    pub liveness: Liveness,
    /// Empty if every register is alone.
    leaders: Vec<Reg>,
    /// The groups of several registers, by their leaders.
    merged: FxHashMap<Reg, Group>,
}

struct Group {
    members: Vec<Reg>,
    ranges: Vec<(u32, u32)>,
}

/// Whether any of the sorted ranges meets `start..end`.
fn meets(ranges: &[(u32, u32)], (start, end): (u32, u32)) -> bool {
    let first = ranges.partition_point(|range| range.1 <= start);
    ranges.get(first).is_some_and(|range| range.0 < end)
}

impl Groups {
    pub fn new(function: &Function, points: &Points, liveness: Liveness) -> Groups {
        let mut groups = Groups {
            liveness,
            leaders: Vec::new(),
            merged: FxHashMap::default(),
        };
        if function.optimised && function.layout.len() > 1 {
            groups.leaders = (0..function.registers.len() as u32).map(Reg).collect();
            groups.coalesce_edges(function);
            groups.coalesce_cells(function, points);
        }
        groups
    }

    pub fn leader(&self, reg: Reg) -> Reg {
        self.leaders.get(reg.index()).copied().unwrap_or(reg)
    }

    pub fn is_live(&self, reg: Reg, point: u32) -> bool {
        meets(self.ranges(self.leader(reg)), (point, point + 1))
    }

    fn ranges(&self, leader: Reg) -> &[(u32, u32)] {
        match self.merged.get(&leader) {
            Some(group) => &group.ranges,
            None => self.liveness.ranges(leader),
        }
    }

    fn members<'a>(&'a self, leader: &'a Reg) -> &'a [Reg] {
        (self.merged.get(leader)).map_or(std::slice::from_ref(leader), |group| &group.members)
    }

    /// Joins the arguments of edges with the parameters that they set, the most often run first.
    fn coalesce_edges(&mut self, function: &Function) {
        let mut pairs = Vec::new();
        for &block in &function.layout {
            for edge in &function[block].exits {
                let passed = edge.args.iter().zip(&function[edge.target].params);
                pairs.extend(
                    passed.filter_map(|(arg, &to)| Some((block, edge.target, arg.reg()?, to))),
                );
            }
        }
        if pairs.len() > 1 {
            let loops = Loops::new(function, &Cfg::new(function));
            pairs.sort_by_key(|&(from, to, ..)| {
                std::cmp::Reverse(loops.depth(from).min(loops.depth(to)))
            });
        }
        let mut refused = FxHashSet::default();
        for (_, _, arg, param) in pairs {
            let (mut small, mut large) = (self.leader(arg), self.leader(param));
            if self.members(&small).len() > self.members(&large).len() {
                std::mem::swap(&mut small, &mut large);
            }
            if small == large || refused.contains(&(small, large)) {
                continue;
            }
            let others = self.ranges(large);
            if self.ranges(small).iter().any(|&range| meets(others, range)) {
                refused.insert((small, large));
            } else {
                self.merge(small, large, false);
            }
        }
    }

    /// A cell is live together with the variable that it copies. They can still share a register
    /// if neither is given a different value while the other is live.
    fn coalesce_cells(&mut self, function: &Function, points: &Points) {
        let mut moves = Vec::new();
        for &block in &function.layout {
            for (number, inst) in function[block].insts.iter().enumerate() {
                if let (Kind::Move, Some(from)) = (inst.kind, inst.reads().next()) {
                    moves.push((points.of(block, number) + 1, inst.results[0], from));
                }
            }
        }
        let mut tries = FxHashMap::default();
        for &(_, to, from) in &moves {
            let (first, second) = (self.leader(to), self.leader(from));
            let tried = tries
                .entry(if function.is_cell(to) { to } else { from })
                .or_insert(0);
            if first == second || *tried == TRIES_PER_CELL {
                continue;
            }
            *tried += 1;
            let copies = |write: u32| {
                let found = moves.binary_search_by_key(&write, |&(point, ..)| point);
                found.is_ok_and(|at| [first, second].contains(&self.leader(moves[at].2)))
            };
            let disturbs = |writer: Reg, other: Reg| {
                let members = self.members(&writer).iter();
                let mut writes = members.flat_map(|member| self.liveness.writes.of(member.0));
                writes.any(|&write| self.is_live(other, write) && !copies(write))
            };
            // A cell that may be read unwritten is cleared at the entry, which is no listed write.
            let both_at_entry = self.is_live(first, 0) && self.is_live(second, 0);
            if !both_at_entry && !disturbs(first, second) && !disturbs(second, first) {
                self.merge(first, second, true);
            }
        }
    }

    fn take(&mut self, leader: Reg) -> Group {
        self.merged.remove(&leader).unwrap_or_else(|| Group {
            members: vec![leader],
            ranges: self.liveness.ranges(leader).to_vec(),
        })
    }

    fn merge(&mut self, from: Reg, into: Reg, may_overlap: bool) {
        let (joining, mut group) = (self.take(from), self.take(into));
        for &member in &joining.members {
            self.leaders[member.index()] = into;
        }
        group.members.extend(joining.members);
        if may_overlap || joining.ranges.len() > 8 {
            group.ranges.extend(joining.ranges);
            join_ranges(&mut group.ranges);
        } else {
            for range in joining.ranges {
                let at = group.ranges.partition_point(|other| other.0 < range.0);
                group.ranges.insert(at, range);
            }
        }
        self.merged.insert(into, group);
    }
}
