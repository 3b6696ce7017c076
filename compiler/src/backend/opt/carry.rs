//! Carries a value into a block as a parameter, where every way in has just computed or loaded it.
//!
//! Most often a loop's test has read what its body reads first, or its last turn has stored what
//! the next one loads. The way into a loop may lack the value, and then computes it.

use smallvec::SmallVec;

use super::alias::{Access, Areas};
use super::memory::matching_load;
use super::survey::Survey;
use crate::backend::ir::{BlockId, Cfg, Function, Inst, Kind, Pred, Value};

/// How many instructions are looked at, on each side of an edge, and how many edges.
const REACH: usize = 32;
const MOST_EDGES: usize = 3;

/// A value at the end of a block, or the instruction that would give it there.
type Source = Result<Value, Box<Inst>>;

/// Loops must have preheaders.
pub(super) fn run(function: &mut Function, cfg: &Cfg, survey: &Survey) {
    let mut carrier = Carrier {
        areas: Areas::new(function, &cfg.order, survey),
        homes: function.homes(),
        function,
        cfg,
    };
    for &join in &cfg.order {
        if (2..=MOST_EDGES).contains(&cfg.preds(join).len()) && !carrier.function[join].is_landing()
        {
            carrier.carry_into(join);
        }
    }
}

struct Carrier<'c> {
    function: &'c mut Function,
    cfg: &'c Cfg,
    areas: Areas<'c>,
    homes: Vec<BlockId>,
}

impl Carrier<'_> {
    fn carry_into(&mut self, join: BlockId) {
        let (preds, is_loop) = (self.cfg.preds(join), self.cfg.is_loop_header(join));
        // Whether nothing that could be noticed has happened in the block so far.
        let mut is_first = self.function[join].region == self.function[preds[0].block].region;
        for number in 0..self.function[join].insts.len().min(REACH) {
            let inst = &self.function[join].insts[number];
            let may_add = is_loop && (is_first || inst.is_silent());
            let Some(sources) = self.sources(join, number, may_add) else {
                is_first &= self.function.is_unnoticed(inst);
                continue;
            };
            let result = inst.results[0];
            self.function[join].insts[number].remove();
            self.function[join].params.push(result);
            for (pred, source) in preds.iter().zip(sources) {
                let value = source.unwrap_or_else(|mut missing| {
                    missing.results[0] = self.function.new_reg();
                    self.homes.push(pred.block);
                    let value = Value::Reg(missing.results[0]);
                    self.function[pred.block].append(*missing);
                    value
                });
                self.function[pred.block].exits[pred.exit].args.push(value);
            }
        }
    }

    /// Where each edge gets the instruction's value from.
    fn sources(
        &self,
        join: BlockId,
        number: usize,
        may_add: bool,
    ) -> Option<SmallVec<[Source; 2]>> {
        let (earlier, [inst, ..]) = self.function[join].insts.split_at(number) else {
            return None;
        };
        let loads = matches!(inst.kind, Kind::Load(..));
        // A pointer to a slot belongs to one life, and a counter's step is best left in place.
        let computes = inst.kind.is_functional()
            && !matches!(inst.kind, Kind::Move | Kind::Lea(_) | Kind::Step);
        if !(loads || computes)
            || self
                .read_by(inst)
                .is_some_and(|read| earlier.iter().any(|other| self.changes(other, &read)))
        {
            return None;
        }
        let found = self
            .cfg
            .preds(join)
            .iter()
            .enumerate()
            .rev()
            .map(|(edge, &pred)| {
                let wanted = self.translate(inst, join, pred)?;
                match self.find(&wanted, pred.block, join) {
                    Some(value) => Some(Ok(value)),
                    None => (may_add && edge == 0).then(|| Err(Box::new(wanted))),
                }
            });
        let mut sources: SmallVec<_> = found.collect::<Option<_>>()?;
        sources.reverse();
        Some(sources)
    }

    /// The instruction as it would be at the end of a predecessor.
    fn translate(&self, inst: &Inst, join: BlockId, pred: Pred) -> Option<Inst> {
        let (params, args) = (
            &self.function[join].params,
            &self.function[pred.block].exits[pred.exit].args,
        );
        let mut translated = inst.clone();
        for value in &mut translated.args {
            if let Some(reg) = value.reg().filter(|reg| self.homes[reg.index()] == join) {
                *value = args[params.iter().take(REACH).position(|&param| param == reg)?];
            }
        }
        Some(translated)
    }

    fn read_by(&self, inst: &Inst) -> Option<Access> {
        Some(self.areas.access(inst.address(0)?, inst.kind.width()))
    }

    fn changes(&self, inst: &Inst, read: &Access) -> bool {
        self.areas.disturbed(inst).meets(read.area)
            || self
                .areas
                .stored(inst)
                .is_some_and(|stored| stored.may_overlap(read))
    }

    /// Looks back from the end of a block, for as long as there is one way there.
    fn find(&self, wanted: &Inst, from: BlockId, join: BlockId) -> Option<Value> {
        let only_way = |&block: &BlockId| match self.cfg.preds(block) {
            [only] if block != join && !self.function[block].is_landing() => Some(only.block),
            _ => None,
        };
        let blocks = std::iter::successors(Some(from), only_way);
        let read = self.read_by(wanted);
        for inst in blocks
            .flat_map(|block| self.function[block].insts.iter().rev())
            .take(REACH)
        {
            match (inst.kind, wanted.kind) {
                (Kind::Store(store, _), Kind::Load(load, _))
                    if matching_load(store) == load && self.read_by(inst) == read =>
                {
                    return Some(inst.args[2]);
                }
                (Kind::Load(other, _), Kind::Load(load, _))
                    if other == load && self.read_by(inst) == read =>
                {
                    return Some(Value::Reg(inst.results[0]));
                }
                _ if inst.kind == wanted.kind && inst.args == wanted.args => {
                    return Some(Value::Reg(inst.results[0]));
                }
                _ if read.is_some_and(|read| self.changes(inst, &read)) => return None,
                _ => {}
            }
        }
        None
    }
}
