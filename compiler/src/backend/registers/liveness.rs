//! Where each register holds a value that may still be read.
//!
//! Each register is traced backwards from its reads, so the cost is the size of the result.

use epsilon_bytecode::Op;

use crate::backend::ir::{BlockId, ENTRY, Function, Kind, Lists, Reg};

/// Tracing a register through so many blocks is always allowed.
const FREE_STEPS: usize = 64;
/// Longer traces share so many steps for each point. After that, a register that needs one is
/// taken to be live everywhere, which keeps the time linear.
const SHARED_STEPS: usize = 16;

/// Numbers the points of a function in the order of its layout.
///
/// A block has two points for its parameters, and two for each instruction: it reads at the even
/// one and writes at the odd one. Edges read their arguments at the block's last point.
pub(in crate::backend) struct Points {
    bounds: Vec<(u32, u32)>,
    pub total: u32,
}

impl Points {
    pub fn new(function: &Function) -> Points {
        let mut bounds = vec![(0, 0); function.blocks.len()];
        let mut total = 0;
        for &block in &function.layout {
            let end = total + 2 + 2 * function[block].insts.len() as u32;
            bounds[block.index()] = (total, end);
            total = end;
        }
        Points { bounds, total }
    }

    pub fn start(&self, block: BlockId) -> u32 {
        self.bounds[block.index()].0
    }

    pub fn end(&self, block: BlockId) -> u32 {
        self.bounds[block.index()].1
    }

    /// Where the block's instruction of that number reads.
    pub fn of(&self, block: BlockId, inst: usize) -> u32 {
        self.start(block) + 2 + 2 * inst as u32
    }
}

pub(super) struct Liveness {
    /// For each register, sorted and apart, each without its end.
    ranges: Lists<(u32, u32)>,
    /// The points at which each register is written.
    pub writes: Lists<u32>,
    pub unwritten: Vec<Reg>,
}

impl Liveness {
    pub fn ranges(&self, reg: Reg) -> &[(u32, u32)] {
        self.ranges.of(reg.0)
    }
}

/// Traces one register at a time.
struct Tracer<'a> {
    points: &'a Points,
    reg: Reg,
    writes: &'a [u32],
    ranges: Vec<(u32, u32)>,
    /// For each block, the last register that was found live at its start.
    entered_by: Vec<Option<Reg>>,
    pending: Vec<BlockId>,
}

impl Tracer<'_> {
    /// Makes the register live up to `point`, and gives the write in the block that it comes from.
    fn read(&mut self, block: BlockId, point: u32) -> Option<u32> {
        let start = self.points.start(block);
        let earlier = &self.writes[..self.writes.partition_point(|&write| write <= point)];
        let write = earlier.last().copied().filter(|&write| write >= start);
        self.ranges.push((write.unwrap_or(start), point + 1));
        if write.is_none() && self.entered_by[block.index()].replace(self.reg) != Some(self.reg) {
            self.pending.push(block);
        }
        write
    }

    /// Makes the register live at each of the block's points that can throw.
    fn read_on_throw(&mut self, block: BlockId, throwers: &[u32]) {
        let mut before = self.points.end(block);
        while let Some(&point) = throwers[..throwers.partition_point(|&at| at < before)].last()
            && point >= self.points.start(block)
            && let Some(write) = self.read(block, point)
        {
            before = write;
        }
    }
}

/// Leaves out the registers that are `pinned`.
pub(super) fn analyse(
    function: &Function,
    points: &Points,
    pinned: impl Fn(Reg) -> bool,
) -> Liveness {
    let count = function.registers.len();
    let (mut reads, mut writes) = (Vec::with_capacity(2 * count), Vec::with_capacity(count));
    let mut throwers = Vec::new();
    for &id in &function.layout {
        let block = &function[id];
        let traced = |reg: &Reg| !pinned(*reg);
        let params = block.params.iter().copied().filter(traced);
        writes.extend(params.map(|reg| (reg.0, points.start(id))));
        for (number, inst) in block.insts.iter().enumerate() {
            let point = points.of(id, number);
            reads.extend(inst.reads().filter(traced).map(|reg| (reg.0, (id, point))));
            let results = inst.results.iter().copied().filter(traced);
            writes.extend(results.map(|reg| (reg.0, point + 1)));
            // The verifier goes by the opcode, whatever the operands are.
            if block.region.is_some()
                && (matches!(inst.kind, Kind::Landing)
                    || inst.kind.opcode().is_some_and(Op::can_throw))
            {
                throwers.push(point);
            }
        }
        let passed = block.exits.iter().flat_map(|edge| &edge.args);
        let last = (id, points.end(id) - 1);
        reads.extend(passed.filter_map(|value| Some((value.reg()?.0, last))));
    }
    let (reads, writes) = (Lists::new(count, &reads), Lists::new(count, &writes));

    let mut preds = None;
    let mut shared_steps = SHARED_STEPS * points.total as usize;
    let (mut all, mut unwritten) = (Vec::with_capacity(count), Vec::new());
    let mut tracer = Tracer {
        points,
        reg: Reg(0),
        writes: &[],
        ranges: Vec::new(),
        entered_by: vec![None; function.blocks.len()],
        pending: Vec::new(),
    };
    for reg in (0..count as u32).map(Reg) {
        (tracer.reg, tracer.writes) = (reg, writes.of(reg.0));
        (tracer.ranges).extend(tracer.writes.iter().map(|&write| (write, write + 1)));
        for &(block, point) in reads.of(reg.0) {
            tracer.read(block, point);
        }
        let mut steps = 0;
        while let Some(block) = tracer.pending.pop() {
            let preds = preds.get_or_insert_with(|| function.predecessors(&function.layout));
            steps += preds.of(block.0).len();
            if steps > FREE_STEPS + shared_steps {
                tracer.pending.clear();
                tracer.ranges.push((0, points.total));
                let in_ssa = function.optimised && !function.is_cell(reg);
                unwritten.extend((!in_ssa).then_some(reg));
                break;
            }
            unwritten.extend((block == ENTRY).then_some(reg));
            for pred in preds.of(block.0) {
                if pred.exit == function[pred.block].exits.len() {
                    tracer.read_on_throw(pred.block, &throwers);
                } else {
                    tracer.read(pred.block, points.end(pred.block) - 1);
                }
            }
        }
        shared_steps = shared_steps.saturating_sub(steps.saturating_sub(FREE_STEPS));
        join_ranges(&mut tracer.ranges);
        all.extend(tracer.ranges.drain(..).map(|range| (reg.0, range)));
    }
    unwritten.dedup();
    Liveness {
        ranges: Lists::new(count, &all),
        writes,
        unwritten,
    }
}

/// Sorts the ranges, and makes one of those that touch.
pub(super) fn join_ranges(ranges: &mut Vec<(u32, u32)>) {
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
}
