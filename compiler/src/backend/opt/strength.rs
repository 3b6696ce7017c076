//! Strength reduction. An `int` that is a linear function of a loop's counter, such as
//! `k * n + j`, becomes a counter of its own. Wrapping changes nothing, since both wrap alike.

use epsilon_bytecode::Op;
use rustc_hash::FxHashMap;

use super::hoist::{preheader, runs_every_turn};
use crate::backend::ir::{BlockId, Cfg, Function, Inst, Kind, Lists, LoopId, Loops, Reg, Value};

/// Bounds on the terms that one loop is searched for, which keep the time linear.
const MOST_TERMS: usize = 32;
const MOST_PARAMETERS: usize = 16;

/// `result = from op operand`, where `from` is the counter or an earlier term.
#[derive(Clone, Copy)]
struct Term {
    result: Reg,
    op: Op,
    from: Reg,
    operand: Value,
    block: BlockId,
}

/// A loop with one way round, and one of its counters.
struct Counter {
    id: LoopId,
    preheader: BlockId,
    header: BlockId,
    latch: BlockId,
    exit: usize,
    /// Which of the header's parameters it is.
    number: usize,
    current: Reg,
    next: Reg,
    step: Value,
    /// Whether it belongs to a counted loop, which is entered only within its bounds.
    counted: bool,
}

struct Reducer<'r> {
    function: &'r mut Function,
    cfg: &'r Cfg,
    loops: &'r Loops,
    homes: Vec<BlockId>,
    uses: Vec<u32>,
    renamed: Vec<(Reg, Value)>,
}

pub(super) fn run(function: &mut Function, cfg: &Cfg, loops: &Loops) {
    let is_term = |inst: &Inst| {
        matches!(
            inst.kind,
            Kind::Compute(Op::AddI32 | Op::SubI32 | Op::MulI32)
        )
    };
    let mut candidates = Vec::new();
    for &block in &cfg.order {
        let Some(id) = loops.around(block).filter(|&id| loops.all[id].is_innermost) else {
            continue;
        };
        let insts = function[block].insts.iter().enumerate();
        candidates.extend(
            insts
                .filter(|(_, inst)| is_term(inst))
                .map(|(number, _)| (id as u32, (block, number))),
        );
    }
    if candidates.is_empty() {
        return;
    }
    let candidates = Lists::new(loops.all.len(), &candidates);
    let mut reducer = Reducer {
        homes: function.homes(),
        uses: function.use_counts(),
        renamed: Vec::new(),
        function,
        cfg,
        loops,
    };
    for id in (0..loops.all.len()).filter(|&id| !candidates.of(id as u32).is_empty()) {
        for number in 0..reducer.function[loops.all[id].header]
            .params
            .len()
            .min(MOST_PARAMETERS)
        {
            if let Some(counter) = reducer.counter(id, number) {
                let terms = reducer.terms(&counter, candidates.of(id as u32));
                reducer.reduce(&counter, &terms);
            }
        }
    }
    reducer.function.substitute(reducer.renamed);
}

/// Whatever its sign, a number is a multiple of a power of two just when its low bits are clear.
pub(super) fn mask_tested_remainders(function: &mut Function) {
    let mask = |inst: &Inst| match (inst.kind, inst.args.get(1)) {
        (Kind::Compute(Op::RemI32 | Op::RemI64), Some(&Value::Int(by @ 1..)))
            if by.count_ones() == 1 =>
        {
            Some(by - 1)
        }
        _ => None,
    };
    if !function.insts().any(|inst| mask(inst).is_some()) {
        return;
    }
    let mut other_uses = function.use_counts();
    for inst in function.insts() {
        if let (Some(Op::Eq | Op::Ne), &[Value::Reg(tested), Value::ZERO]) =
            (inst.kind.opcode(), &inst.args[..])
        {
            other_uses[tested.index()] -= 1;
        }
    }
    for inst in function
        .blocks
        .iter_mut()
        .flat_map(|block| &mut block.insts)
    {
        if let Some(mask) = mask(inst).filter(|_| other_uses[inst.results[0].index()] == 0) {
            inst.become_(Kind::Compute(Op::And), &[inst.args[0], Value::Int(mask)]);
        }
    }
}

impl Reducer<'_> {
    fn is_invariant(&self, value: Value, id: LoopId) -> bool {
        let outside = |&home: &BlockId| !self.loops.contains(id, home);
        value
            .reg()
            .is_none_or(|reg| self.homes.get(reg.index()).is_some_and(outside))
    }

    fn counter(&self, id: LoopId, number: usize) -> Option<Counter> {
        let header = self.loops.all[id].header;
        let &[_, latch] = self.cfg.preds(header) else {
            return None;
        };
        let current = self.function[header].params[number];
        let next = self.function[latch.block].exits[latch.exit].args[number].reg()?;
        let home = self
            .homes
            .get(next.index())
            .filter(|&&home| self.loops.contains(id, home))?;
        let inst = self.function[*home]
            .insts
            .iter()
            .rev()
            .find(|inst| inst.results[..] == [next])?;
        let steps = matches!(inst.kind, Kind::Step | Kind::Compute(Op::AddI32))
            && inst.args[0] == Value::Reg(current)
            && self.is_invariant(inst.args[1], id);
        steps.then(|| Counter {
            id,
            preheader: preheader(self.cfg, self.loops, id),
            header,
            latch: latch.block,
            exit: latch.exit,
            number,
            current,
            next,
            step: inst.args[1],
            counted: matches!(inst.kind, Kind::Step),
        })
    }

    fn terms(&self, counter: &Counter, candidates: &[(BlockId, usize)]) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::new();
        for &(block, number) in candidates {
            let inst = &self.function[block].insts[number];
            let (Kind::Compute(op), result) = (inst.kind, inst.results[0]) else {
                continue;
            };
            let orders = [(inst.args[0], inst.args[1]), (inst.args[1], inst.args[0])];
            let term = orders[..if op == Op::SubI32 { 1 } else { 2 }]
                .iter()
                .find_map(|&(from, operand)| {
                    let from = from.reg()?;
                    let linear =
                        from == counter.current || terms.iter().any(|term| term.result == from);
                    (linear && self.is_invariant(operand, counter.id)).then_some(Term {
                        result,
                        op,
                        from,
                        operand,
                        block,
                    })
                });
            terms.extend(term.filter(|_| result != counter.next && terms.len() < MOST_TERMS));
        }
        terms
    }

    /// The bound of a counted loop that steps by one, if only its test and its edge read `next`.
    fn replaceable_bound(&self, counter: &Counter) -> Option<Value> {
        let (Op::Le, a, b) = self.function[counter.latch].condition()? else {
            return None;
        };
        let (tested, bound) = match counter.step {
            Value::Int(1) => (a, b),
            Value::Int(-1) => (b, a),
            _ => return None,
        };
        let fits = counter.counted && counter.exit == 0 && tested == Value::Reg(counter.next);
        (fits && self.uses[counter.next.index()] == 2 && self.is_invariant(bound, counter.id))
            .then_some(bound)
    }

    fn reduce(&mut self, counter: &Counter, terms: &[Term]) {
        let other_uses = |reg: Reg| {
            self.uses[reg.index()] as usize - terms.iter().filter(|term| term.from == reg).count()
        };
        let wanted: Vec<_> = terms
            .iter()
            .map(|term| term.result)
            .filter(|&reg| other_uses(reg) > 0)
            .collect();
        let chain = |reg: Reg| {
            let term_of = |reg: Reg| terms.iter().find(|term| term.result == reg);
            std::iter::successors(term_of(reg), move |term| term_of(term.from))
        };
        // A term that moves in step with the counter can end the loop in its place.
        let in_step = wanted
            .iter()
            .copied()
            .find(|&reg| chain(reg).all(|term| term.op != Op::MulI32));
        let ending = in_step
            .zip(self.replaceable_bound(counter))
            .filter(|_| other_uses(counter.current) == 1);
        let saved = terms
            .iter()
            .filter(|term| runs_every_turn(self.cfg, counter.header, term.block));
        if saved.count() + usize::from(ending.is_some()) <= wanted.len() {
            return;
        }

        let start = self.function[counter.preheader].exits[0].args[counter.number];
        let starts = self.evaluate(counter, terms, start, |_| true);
        let steps = self.evaluate(counter, terms, counter.step, |op| op == Op::MulI32);
        for reg in wanted {
            let current = self.function.add_reg(self.function.registers[reg.index()]);
            let next = self.append(counter.latch, Op::AddI32, Value::Reg(current), steps[&reg]);
            self.function[counter.header].params.push(current);
            self.function[counter.preheader].exits[0]
                .args
                .push(starts[&reg]);
            self.function[counter.latch].exits[counter.exit]
                .args
                .push(next);
            self.renamed.push((reg, Value::Reg(current)));
            if let Some((_, bound)) = ending.filter(|ending| ending.0 == reg) {
                let past = self.append(counter.preheader, Op::AddI32, bound, counter.step);
                let end = self.evaluate(counter, terms, past, |_| true)[&reg];
                let test = self.function[counter.latch].insts.len() - 1;
                self.function[counter.latch].insts[test]
                    .become_(Kind::Branch(Op::Ne), &[next, end]);
            }
        }
    }

    fn append(&mut self, block: BlockId, op: Op, a: Value, b: Value) -> Value {
        let (result, site) = (
            self.function.new_reg(),
            self.function[block].terminator().site,
        );
        self.function[block].append(Inst::new(Kind::Compute(op), &[result], &[a, b], site));
        Value::Reg(result)
    }

    /// Computes each term before the loop, for one value of the counter, with only some operations.
    fn evaluate(
        &mut self,
        counter: &Counter,
        terms: &[Term],
        value: Value,
        applies: impl Fn(Op) -> bool,
    ) -> FxHashMap<Reg, Value> {
        let mut values = FxHashMap::from_iter([(counter.current, value)]);
        for term in terms {
            let mut value = values[&term.from];
            if applies(term.op) {
                value = self.append(counter.preheader, term.op, value, term.operand);
            }
            values.insert(term.result, value);
        }
        values
    }
}
