//! Value numbering: constant and copy propagation, common subexpressions and decided branches.
//!
//! One walk down the dominator tree shows each instruction to the rules in [`super::fold`],
//! [`super::addresses`] and [`super::memory`], so that what one of them finds helps the next.

use epsilon_bytecode::Op;
use rustc_hash::FxHashMap;

use super::alias::Areas;
use super::memory::Known;
use super::survey::{Receiver, Survey};
use crate::backend::Unit;
use crate::backend::ir::{
    Address, BlockId, Cfg, ENTRY, Function, Inst, Kind, Loops, Nesting, Reg, Value, opposite,
};
use crate::tree::FunctionId;

#[derive(Default)]
pub(super) struct Outcome {
    /// An edge is gone.
    pub reshaped: bool,
    /// A second run may find more, since a loop was changed after its header was seen.
    pub unsettled: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Info {
    replacement: Option<Value>,
    /// The block and number of the instruction that defines it, once that is seen.
    definition: Option<(BlockId, u32)>,
    pub uses: u32,
    /// An edge passes it on. Reading its operands later than it does would cost a move.
    pub carried: bool,
}

/// What all the edges into a block that were seen so far agree on.
struct Arrival {
    args: Vec<Option<Value>>,
    known: Known,
    /// The comparison and its outcome, if there is one edge and it is a branch's.
    condition: Option<(Op, Value, Value, bool)>,
}

/// Past so many, the computations seen so far are forgotten, so that the table stays in the cache.
const MOST_AVAILABLE: usize = 3_000;

type Key = (Kind, [Value; 3]);

pub(super) struct Numbering<'n, 'a> {
    pub function: &'n mut Function,
    pub unit: &'n Unit<'a>,
    pub survey: &'n Survey,
    pub infos: Vec<Info>,
    pub slots: Nesting,
    pub block: BlockId,
    cfg: &'n Cfg,
    areas: Areas<'n>,
    /// Each computation, with its value and the block from which on that is there.
    available: FxHashMap<Key, (Value, BlockId)>,
    known: Known,
    outcome: Outcome,
}

pub(super) fn run(
    function: &mut Function,
    id: FunctionId,
    cfg: &Cfg,
    unit: &Unit,
    survey: &Survey,
) -> Outcome {
    let mut infos = vec![Info::default(); function.registers.len()];
    let (mut size, mut reads_memory) = (0, false);
    for block in &function.blocks {
        size += block.insts.len();
        for inst in &block.insts {
            inst.reads().for_each(|reg| infos[reg.index()].uses += 1);
            reads_memory |= matches!(
                inst.kind,
                Kind::Load(..) | Kind::Check(..) | Kind::CallVirtual(..)
            );
        }
        block
            .passed()
            .for_each(|reg| infos[reg.index()].carried = true);
    }
    let areas = Areas::new(
        function,
        if reads_memory { &cfg.order } else { &[] },
        survey,
    );
    let loops = (reads_memory && cfg.has_loops).then(|| Loops::new(function, cfg));
    let loops = loops.map(|loops| (areas.written_by_loops(function, cfg, &loops), loops));
    let parent = |slot: usize| function.slots[slot].parent.map(|parent| parent.index());
    let mut numbering = Numbering {
        slots: Nesting::new(function.slots.len(), parent),
        function,
        unit,
        survey,
        infos,
        block: ENTRY,
        cfg,
        areas,
        available: FxHashMap::with_capacity_and_hasher(
            size.min(MOST_AVAILABLE),
            Default::default(),
        ),
        known: Known::default(),
        outcome: Outcome::default(),
    };
    if let Receiver::Checked(class) = survey.of(id).receiver {
        let object = Address::at(Value::Reg(numbering.function[ENTRY].params[0]), 0);
        numbering
            .known
            .note_check(numbering.areas.checked(object, class), Op::Check, class);
    }
    let mut arrivals: Vec<Option<Arrival>> = (0..cfg.order.len()).map(|_| None).collect();
    for block in cfg.dominator_order() {
        numbering.block = block;
        match arrivals[cfg.rank(block)].take() {
            Some(arrival) => numbering.arrive(arrival),
            None if block == ENTRY => {}
            None => continue,
        }
        if cfg.is_loop_header(block) {
            match loops
                .as_ref()
                .and_then(|(writes, loops)| Some(&writes[loops.around(block)?]))
            {
                Some(writes) => numbering.known.enter_loop(writes),
                None => numbering.known = Known::default(),
            }
        }
        numbering.visit_block();
        numbering.depart(&mut arrivals);
    }
    numbering.outcome
}

fn key(kind: Kind, args: &[Value]) -> Option<Key> {
    let mut padded = [Value::ZERO; 3];
    padded.get_mut(..args.len())?.copy_from_slice(args);
    Some((kind, padded))
}

impl Numbering<'_, '_> {
    /// The instruction that gives the value.
    pub fn definition(&self, value: Value) -> Option<&Inst> {
        let (block, number) = self.infos[value.reg()?.index()].definition?;
        Some(&self.function[block].insts[number as usize])
    }

    pub fn is_defined_here(&self, reg: Reg) -> bool {
        (self.infos[reg.index()].definition).is_some_and(|(block, _)| block == self.block)
    }

    pub fn is_carried(&self, value: Value) -> bool {
        value
            .reg()
            .is_some_and(|reg| self.infos[reg.index()].carried)
    }

    fn resolve(&self, value: Value) -> Value {
        (value
            .reg()
            .and_then(|reg| self.infos[reg.index()].replacement))
        .unwrap_or(value)
    }

    fn replace(&mut self, reg: Reg, value: Value) {
        let info = self.infos[reg.index()];
        self.infos[reg.index()].replacement = Some(value);
        if let Value::Reg(other) = value {
            self.infos[other.index()].uses += info.uses.saturating_sub(1);
            self.infos[other.index()].carried |= info.carried;
            let registers = &mut self.function.registers;
            registers[other.index()].variable = registers[other.index()]
                .variable
                .or(registers[reg.index()].variable);
        }
    }

    fn remember(&mut self, key: Key, value: Value) {
        if self.available.len() == MOST_AVAILABLE {
            self.available.clear();
        }
        self.available.insert(key, (value, self.block));
    }

    fn look_up(&self, key: &Key) -> Option<Value> {
        let &(value, from) = self.available.get(key)?;
        self.cfg.dominates(from, self.block).then_some(value)
    }

    /// The outcome of a comparison that a dominating branch has made.
    pub fn outcome_of(&self, op: Op, a: Value, b: Value) -> Option<bool> {
        let (key, negated) = comparison_key(op, a, b);
        Some((self.look_up(&key)? != Value::ZERO) != negated)
    }

    fn learn(&mut self, op: Op, a: Value, b: Value, holds: bool) {
        let (key, negated) = comparison_key(op, a, b);
        self.remember(key, Value::Int((holds != negated).into()));
    }

    /// What is below something is not above it.
    fn learn_from_order(&mut self, op: Op, a: Value, b: Value, holds: bool) {
        match (op, holds) {
            (Op::Lt | Op::LtPtr, true) => self.learn(op, b, a, false),
            (Op::Le | Op::LePtr, false) => self.learn(op, b, a, true),
            _ => {}
        }
    }

    fn arrive(&mut self, arrival: Arrival) {
        let (block, cfg) = (self.block, self.cfg);
        self.known = arrival.known;
        if let Some((op, a, b, holds)) = arrival.condition {
            self.learn(op, a, b, holds);
            self.learn_from_order(op, a, b, holds);
        }
        let back_edges = cfg
            .preds(block)
            .iter()
            .rev()
            .take_while(|pred| cfg.is_back_edge(pred.block, block));
        for (number, agreed) in arrival.args.into_iter().enumerate() {
            let (Some(value), param) = (agreed, self.function[block].params[number]) else {
                continue;
            };
            let unchanged = back_edges.clone().all(|pred| {
                let passed = self.function[pred.block].exits[pred.exit].args[number];
                [value, Value::Reg(param)].contains(&self.resolve(passed))
            });
            if unchanged {
                self.replace(param, value);
            }
        }
    }

    fn depart(&mut self, arrivals: &mut [Option<Arrival>]) {
        let (id, cfg) = (self.block, self.cfg);
        if let Some(landing) = self.function.landing(id) {
            arrivals[cfg.rank(landing)] = Some(Arrival {
                args: Vec::new(),
                known: Known::default(),
                condition: None,
            });
        }
        let block = &self.function[id];
        for (exit, edge) in block.exits.iter().enumerate() {
            if cfg.is_back_edge(id, edge.target) {
                let mut passed = self.function[edge.target].params.iter().zip(&edge.args);
                let stays = |(&param, &arg): (&Reg, &Value)| arg == Value::Reg(param);
                self.outcome.unsettled |= cfg.preds(edge.target).len() == 2 && passed.any(stays);
            } else if let Some(arrival) = &mut arrivals[cfg.rank(edge.target)] {
                for (agreed, &arg) in arrival.args.iter_mut().zip(&edge.args) {
                    *agreed = agreed.filter(|&value| value == arg);
                }
                arrival.known.meet(&self.known);
                arrival.condition = None;
            } else {
                let last = exit + 1 == block.exits.len();
                arrivals[cfg.rank(edge.target)] = Some(Arrival {
                    args: edge.args.iter().copied().map(Some).collect(),
                    known: if last {
                        std::mem::take(&mut self.known)
                    } else {
                        self.known.clone()
                    },
                    condition: block.condition().map(|(op, a, b)| (op, a, b, exit == 0)),
                });
            }
        }
    }

    fn visit_block(&mut self) {
        let id = self.block;
        for number in 0..self.function[id].insts.len() {
            let mut inst = std::mem::take(&mut self.function[id].insts[number]);
            for arg in &mut inst.args {
                *arg = self.resolve(*arg);
            }
            if !self.function.touches_cell(&inst) {
                if let Some(value) = self.visit(&mut inst) {
                    self.replace(inst.results[0], value);
                    inst.remove();
                } else if let [result] = inst.results[..] {
                    self.infos[result.index()].definition = Some((id, number as u32));
                }
            }
            self.function[id].insts[number] = inst;
        }
        let mut exits = std::mem::take(&mut self.function[id].exits);
        for arg in exits.iter_mut().flat_map(|edge| &mut edge.args) {
            *arg = self.resolve(*arg);
        }
        self.function[id].exits = exits;
        if let Some(exit) = self.fold_terminator() {
            self.function[id].keep_exit(exit);
            self.outcome.reshaped = true;
            self.outcome.unsettled |= self.cfg.has_loops;
        }
    }

    /// Improves the instruction, or gives a value that makes it needless.
    fn visit(&mut self, inst: &mut Inst) -> Option<Value> {
        self.fold_addresses(inst);
        if let Some(value) = self.fold(inst) {
            return Some(value);
        }
        if inst.kind.is_functional() {
            let key = key(inst.kind, &inst.args)?;
            let result = Value::Reg(*inst.results.first()?);
            // A counter steps in place. Sharing an earlier sum would keep both values alive.
            let steps = self.is_carried(result) && inst.reads().count() == 1 && inst.is_silent();
            let earlier = self
                .look_up(&key)
                .filter(|&earlier| !steps || self.is_carried(earlier));
            if earlier.is_none() {
                self.remember(key, result);
            }
            return earlier;
        }
        match inst.kind {
            Kind::Load(op, _) => {
                if let Some(value) = self.known.loaded(op, inst.address(0)?) {
                    return Some(value);
                }
            }
            Kind::Check(op, class) => {
                let object = self.pointee(inst.args[0], inst.site);
                if self.known.passes(op, class, object, self.unit) {
                    inst.remove();
                } else {
                    let access = self.areas.checked(object, class);
                    self.known.note_check(access, op, class);
                    self.learn(Op::EqPtr, inst.args[0], Value::ZERO, false);
                }
            }
            Kind::New(_, ty) if inst.args[0] == Value::Int(1) => {
                self.known
                    .note_block(Value::Reg(inst.results[0]), self.unit.types()[ty].size);
            }
            Kind::Store(op, mut mode) => {
                mode.safe |= self.known.is_allocated(inst.address(0)?, inst.kind.width());
                inst.kind = Kind::Store(op, mode);
            }
            Kind::CallVirtual(class, slot) => {
                let real = self.known.class_at(self.pointee(inst.args[0], inst.site));
                if let Some(real) = real
                    .filter(|&real| self.unit.types().ancestry(real).any(|above| above == class))
                {
                    inst.kind = Kind::Call(self.unit.vtable(real)[slot as usize]);
                }
            }
            _ => {}
        }
        self.known.step(inst, &self.areas);
        None
    }
}

/// One key for a comparison and its opposite, and whether it stands for the opposite.
fn comparison_key(op: Op, a: Value, b: Value) -> (Key, bool) {
    match opposite(op).filter(|&(other, _)| other < op) {
        Some((other, true)) => ((Kind::Branch(other), [b, a, Value::ZERO]), true),
        Some((other, false)) => ((Kind::Branch(other), [a, b, Value::ZERO]), true),
        None => ((Kind::Branch(op), [a, b, Value::ZERO]), false),
    }
}
