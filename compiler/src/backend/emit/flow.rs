//! Writes the blocks in order, with the jumps between them and the moves on their edges.

use epsilon_bytecode::{Op, Operand, Register};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::Writer;
use crate::backend::ir::{BlockId, ENTRY, Edge, Kind, Reg, SiteId, Value, opposite};

/// A jump to a block with at most so many instructions, and then a branch or a return, is
/// replaced by a copy of the block.
const COPIED_INSTRUCTIONS: usize = 1;

type Moves = SmallVec<[(Reg, Value); 4]>;

/// The moves of an edge that is taken by a conditional jump, placed after all blocks.
struct Detour {
    label: u32,
    moves: Moves,
    target: BlockId,
    site: SiteId,
}

struct Flow {
    /// For each block, itself, or if it needs no code, the block that it leads to.
    resolved: Vec<BlockId>,
    detours: Vec<Detour>,
    /// The block whose code comes next.
    next: Option<BlockId>,
}

impl Writer<'_, '_> {
    pub fn blocks(&mut self) {
        let function = self.function;
        let mut flow = Flow {
            resolved: self.resolve_idle_blocks(),
            detours: Vec::new(),
            next: None,
        };
        for &reg in &self.allocation.unwritten {
            let site = function[ENTRY].insts[0].site;
            self.push(Op::Move, &[self.register(reg)], &[Operand::Int(0)], site);
        }
        for (number, &id) in function.layout.iter().enumerate() {
            let block = &function[id];
            self.progress.push(self.code.len() as u32);
            if flow.resolved[id.index()] != id {
                self.progress
                    .extend(block.insts.iter().map(|_| self.code.len() as u32));
                continue;
            }
            let mut later = function.layout[number + 1..].iter().copied();
            flow.next = later.find(|&next| flow.resolved[next.index()] == next);
            self.labels[id.index()] = self.code.len() as u32;
            self.region = block.region;
            for inst in &block.insts {
                self.progress.push(self.code.len() as u32);
                if !inst.kind.is_terminator() {
                    self.inst(inst);
                }
            }
            self.terminator(id, &mut flow, function.optimised);
        }
        self.progress.push(self.code.len() as u32);
        (self.region, flow.next) = (None, None);
        while let Some(detour) = flow.detours.pop() {
            self.labels[detour.label as usize] = self.code.len() as u32;
            self.parallel_move(&detour.moves, detour.site);
            self.go_to(detour.target, detour.site, &mut flow, false);
        }
    }

    fn resolve_idle_blocks(&self) -> Vec<BlockId> {
        let function = self.function;
        let mut resolved: Vec<_> = (0..function.blocks.len() as u32).map(BlockId).collect();
        let passes_on = |id: BlockId| {
            let block = &function[id];
            let (last, body) = block.insts.split_last()?;
            let idle =
                matches!(last.kind, Kind::Jump) && body.iter().all(|inst| self.is_idle(inst));
            let idle = idle && id != ENTRY && !block.is_landing();
            (idle && self.moves(&block.exits[0]).is_empty()).then(|| block.exits[0].target)
        };
        for &id in function.layout.iter().rev().filter(|_| function.optimised) {
            let points = &self.allocation.points;
            match passes_on(id) {
                Some(target) if points.start(target) > points.start(id) => {
                    resolved[id.index()] = resolved[target.index()];
                }
                Some(target) if passes_on(target).is_none() => resolved[id.index()] = target,
                _ => {}
            }
        }
        resolved
    }

    fn moves(&self, edge: &Edge) -> Moves {
        let pairs = self.function[edge.target].params.iter().zip(&edge.args);
        let differ = |&(to, from): &(Reg, Value)| {
            from.reg()
                .is_none_or(|from| self.register(from) != self.register(to))
        };
        pairs
            .map(|(&to, &from)| (to, from))
            .filter(differ)
            .collect()
    }

    /// Makes the moves as if all at once.
    fn parallel_move(&mut self, moves: &[(Reg, Value)], site: SiteId) {
        if moves.is_empty() {
            return;
        }
        let mut sources = FxHashMap::default();
        let mut readers = FxHashMap::<Register, u32>::default();
        for &(to, from) in moves {
            let from = self.value(from);
            sources.insert(self.register(to), from);
            if let Operand::Register(from) = from {
                *readers.entry(from).or_default() += 1;
            }
        }
        // Write each register that no move still reads, which may free the one that it read.
        for &(first, _) in moves {
            let mut to = self.register(first);
            while readers.get(&to).is_none_or(|&count| count == 0)
                && let Some(from) = sources.remove(&to)
            {
                self.push(Op::Move, &[to], &[from], site);
                let Operand::Register(from) = from else { break };
                readers.entry(from).and_modify(|count| *count -= 1);
                to = from;
            }
        }
        // What is left are cycles.
        let spare = Register(self.allocation.count);
        for &(first, _) in moves {
            let first = self.register(first);
            if sources.contains_key(&first) {
                self.registers = spare.0 + 1;
                self.push(Op::Move, &[spare], &[Operand::Register(first)], site);
            }
            let mut to = first;
            while let Some(Operand::Register(from)) = sources.remove(&to) {
                let read = if from == first { spare } else { from };
                self.push(Op::Move, &[to], &[Operand::Register(read)], site);
                to = from;
            }
        }
    }

    /// The label to jump to in order to make the moves and then reach `target`.
    fn label(&mut self, moves: Moves, target: BlockId, site: SiteId, flow: &mut Flow) -> Operand {
        if moves.is_empty() {
            return Operand::Label(flow.resolved[target.index()].0);
        }
        let label = self.labels.len() as u32;
        self.labels.push(0);
        flow.detours.push(Detour {
            label,
            moves,
            target,
            site,
        });
        Operand::Label(label)
    }

    fn go_to(&mut self, target: BlockId, site: SiteId, flow: &mut Flow, may_copy: bool) {
        let target = flow.resolved[target.index()];
        if flow.next == Some(target) {
            return;
        }
        let returns = self.function.optimised && self.function[target].exits.is_empty();
        if !((may_copy || returns) && self.is_worth_copying(target)) {
            return self.push(Op::Jump, &[], &[Operand::Label(target.0)], site);
        }
        let block = &self.function[target];
        self.region = block.region;
        (block.insts[..block.insts.len() - 1].iter()).for_each(|inst| self.inst(inst));
        self.terminator(target, flow, false);
    }

    /// A short block that returns or closes a loop is as quick to repeat as to jump to.
    fn is_worth_copying(&self, id: BlockId) -> bool {
        let (block, points) = (&self.function[id], &self.allocation.points);
        let closes_loop = || block.exits.iter().any(|edge| self.is_backward(id, edge));
        let is_behind = points.start(id) / 2 < self.progress.len() as u32;
        let fits = match block.terminator().kind {
            Kind::Return => true,
            Kind::Branch(_) => is_behind || closes_loop(),
            _ => false,
        };
        fits && block.insts.len() <= COPIED_INSTRUCTIONS + 1
            && block.exits.iter().all(|edge| self.moves(edge).is_empty())
    }

    fn is_backward(&self, from: BlockId, edge: &Edge) -> bool {
        self.allocation.points.start(edge.target) <= self.allocation.points.start(from)
    }

    fn terminator(&mut self, id: BlockId, flow: &mut Flow, may_copy: bool) {
        let block = &self.function[id];
        let inst = block.terminator();
        match inst.kind {
            Kind::Jump => {
                self.parallel_move(&self.moves(&block.exits[0]), inst.site);
                self.go_to(block.exits[0].target, inst.site, flow, may_copy);
            }
            Kind::Branch(op) => self.branch(id, op, flow, may_copy),
            Kind::Switch => {
                let mut operands = vec![self.value(inst.args[0])];
                let mut known = FxHashMap::default();
                for edge in &block.exits {
                    let label = known.entry((edge.target, &edge.args));
                    let make = || self.label(self.moves(edge), edge.target, inst.site, flow);
                    operands.push(*label.or_insert_with(make));
                }
                self.push(Op::Switch, &[], &operands, inst.site);
            }
            _ => self.inst(inst),
        }
    }

    fn branch(&mut self, id: BlockId, op: Op, flow: &mut Flow, may_copy: bool) {
        let block = &self.function[id];
        let (inst, exits) = (block.terminator(), &block.exits);
        let mut moves = [self.moves(&exits[0]), self.moves(&exits[1])];
        let is_next = |exit: usize| flow.next == Some(flow.resolved[exits[exit].target.index()]);
        // The exit that the conditional jump takes.
        let mut taken = match (is_next(0), is_next(1)) {
            (true, _) => 1,
            (_, true) => 0,
            _ => usize::from(self.is_backward(id, &exits[1])),
        };
        if !moves[taken].is_empty() {
            if self.can_move_early(id, taken, &moves[taken]) {
                self.parallel_move(&std::mem::take(&mut moves[taken]), inst.site);
            } else if self.is_backward(id, &exits[taken]) {
                taken = 1 - taken;
            }
        }
        let (jump, swapped) = jump_opcode(op, taken == 0);
        let (a, b) = (self.value(inst.args[0]), self.value(inst.args[1]));
        let (a, b) = if swapped { (b, a) } else { (a, b) };
        let label = self.label(
            std::mem::take(&mut moves[taken]),
            exits[taken].target,
            inst.site,
            flow,
        );
        self.push(jump, &[], &[a, b, label], inst.site);
        self.parallel_move(&moves[1 - taken], inst.site);
        self.go_to(exits[1 - taken].target, inst.site, flow, may_copy);
    }

    /// Whether an exit's moves are harmless before the branch, and cheaper there than in a detour.
    fn can_move_early(&self, id: BlockId, exit: usize, moves: &Moves) -> bool {
        let block = &self.function[id];
        let (edge, other) = (&block.exits[exit], &block.exits[1 - exit]);
        let rejoins =
            || (self.function[other.target].exits.iter()).any(|next| next.target == edge.target);
        let pays = self.is_backward(id, edge) || (moves.len() == 1 && rejoins());
        let harmless = |&(to, _): &(Reg, Value)| {
            let mut needed = block
                .terminator()
                .args
                .iter()
                .chain(&other.args)
                .filter_map(|arg| arg.reg());
            !needed.any(|reg| self.register(reg) == self.register(to))
                && !self.allocation.is_live_into(to, other.target)
        };
        pays && moves.len() <= 8 && moves.iter().all(harmless)
    }
}

/// The jump that is taken when the comparison's outcome is `holds`, and whether it swaps operands.
fn jump_opcode(comparison: Op, holds: bool) -> (Op, bool) {
    let (comparison, swapped) = match (holds, opposite(comparison)) {
        (true, _) => (comparison, false),
        (false, Some(opposite)) => opposite,
        (false, None) if comparison == Op::LtF64 => return (Op::JumpNotLtF64, false),
        (false, None) => return (Op::JumpNotLeF64, false),
    };
    let jump = match comparison {
        Op::Eq => Op::JumpEq,
        Op::Ne => Op::JumpNe,
        Op::Lt => Op::JumpLt,
        Op::Le => Op::JumpLe,
        Op::EqF64 => Op::JumpEqF64,
        Op::NeF64 => Op::JumpNeF64,
        Op::LtF64 => Op::JumpLtF64,
        Op::LeF64 => Op::JumpLeF64,
        Op::EqPtr => Op::JumpEqPtr,
        Op::NePtr => Op::JumpNePtr,
        Op::LtPtr => Op::JumpLtPtr,
        _ => Op::JumpLePtr,
    };
    (jump, swapped)
}
