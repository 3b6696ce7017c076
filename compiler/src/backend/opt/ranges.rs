//! Finds the range of each integer, above all of loop counters, and drops what that makes
//! needless: limits of indices, wrapping, and tests with only one outcome.

use epsilon_bytecode::{Native, Op};

use super::fold::is_comparison;
use crate::backend::ir::{Address, BlockId, Cfg, Function, Inst, Kind, Pred, Reg, Value, opposite};

/// Both ends belong to it. They are wide enough for the sum or product of any two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Range {
    low: i128,
    high: i128,
}

impl Range {
    const LONG: Range = Range::new(i64::MIN as i128, i64::MAX as i128);
    const INT: Range = Range::new(i32::MIN as i128, i32::MAX as i128);
    const NATURAL: Range = Range::new(0, i64::MAX as i128);

    const fn new(low: i128, high: i128) -> Range {
        Range { low, high }
    }

    fn is_within(self, outer: Range) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    /// The range of the result, once it is wrapped to a type.
    fn wrapped(self, ty: Range) -> Range {
        if self.is_within(ty) { self } else { ty }
    }

    /// The part that a value of the type can be in. Code that no value reaches may claim anything.
    fn clamped(self, ty: Range) -> Range {
        let low = self.low.clamp(ty.low, ty.high);
        Range::new(low, self.high.clamp(low, ty.high))
    }

    fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// For an operation whose extremes lie at the ends of its operands' ranges.
    fn combine(self, other: Range, op: impl Fn(i128, i128) -> i128) -> Range {
        let corner = |a, b| Range::new(op(a, b), op(a, b));
        let with = |a| corner(a, other.low).union(corner(a, other.high));
        with(self.low).union(with(self.high))
    }
}

/// An addition or multiplication, as its kind and operands.
type Operation = (Kind, Value, Value);

struct Ranges {
    /// A register that is not reached yet may hold anything.
    of: Vec<(i64, i64)>,
    operations: Vec<Option<Operation>>,
    carried: Vec<bool>,
}

fn result_type(op: Op) -> Range {
    if (Op::AddI32..=Op::ShrI32).contains(&op) {
        Range::INT
    } else {
        Range::LONG
    }
}

/// Says whether a branch was decided.
pub(super) fn run(function: &mut Function, cfg: &Cfg) -> bool {
    let count = function.registers.len();
    let mut ranges = Ranges {
        of: vec![(i64::MIN, i64::MAX); count],
        operations: vec![None; count],
        carried: function.carried(),
    };
    for inst in function.insts() {
        if let Kind::Step | Kind::Compute(Op::AddI32 | Op::AddI64 | Op::MulI32) = inst.kind {
            ranges.operations[inst.results[0].index()] =
                Some((inst.kind, inst.args[0], inst.args[1]));
        }
    }
    let (mut decided, mut renamed) = (Vec::new(), Vec::new());
    for &id in &cfg.order {
        for (number, &param) in function[id].params.iter().enumerate() {
            ranges.set(param, ranges.of_parameter(function, cfg, id, number));
        }
        for inst in &mut function[id].insts {
            if let [result] = inst.results[..] {
                ranges.set(result, ranges.of_result(inst));
                renamed.extend(ranges.simplify(inst).map(|value| (result, value)));
            }
            for number in 0..2 {
                if let Some(address) = inst.address(number) {
                    inst.set_address(number, ranges.improve(address, inst.kind.width()));
                }
            }
        }
        let outcome = function[id]
            .condition()
            .and_then(|(op, a, b)| ranges.decide(op, a, b));
        decided.extend(outcome.map(|holds| (id, usize::from(!holds))));
    }
    function.substitute(renamed);
    (decided.iter()).for_each(|&(block, exit)| function[block].keep_exit(exit));
    !decided.is_empty()
}

impl Ranges {
    fn get(&self, value: Value) -> Range {
        match value {
            Value::Int(value) => Range::new(value.into(), value.into()),
            Value::Reg(reg) => {
                Range::new(self.of[reg.index()].0.into(), self.of[reg.index()].1.into())
            }
            _ => Range::LONG,
        }
    }

    fn set(&mut self, reg: Reg, range: Range) {
        let range = range.clamped(Range::LONG);
        self.of[reg.index()] = (range.low as i64, range.high as i64);
    }

    /// The range of a value on an edge, given the test that leads there.
    fn on_edge(&self, function: &Function, cfg: &Cfg, mut edge: Pred, value: Value) -> Range {
        if let (None, &[only]) = (function[edge.block].condition(), cfg.preds(edge.block)) {
            edge = only;
        }
        let range = self.get(value);
        let test = function[edge.block]
            .condition()
            .and_then(|(op, a, b)| match edge.exit {
                0 => Some((op, a, b)),
                1 => opposite(op).map(|(op, _)| (op, b, a)),
                _ => None,
            });
        let Some((op @ (Op::Lt | Op::Le), a, b)) = test else {
            return range;
        };
        let gap = i128::from(op == Op::Lt);
        let low = if b == value {
            self.get(a).low + gap
        } else {
            range.low
        };
        let high = if a == value {
            self.get(b).high - gap
        } else {
            range.high
        };
        Range::new(low, high).clamped(range)
    }

    fn of_parameter(&self, function: &Function, cfg: &Cfg, block: BlockId, number: usize) -> Range {
        let param = Value::Reg(function[block].params[number]);
        let mut all: Option<Range> = None;
        let mut steps = Vec::new();
        for &pred in cfg.preds(block) {
            let value = function[pred.block].exits[pred.exit].args[number];
            let mut range = self.on_edge(function, cfg, pred, value);
            // A counter that only rises stays above where it started, if it never wraps.
            if let (true, Some(start)) = (cfg.is_back_edge(pred.block, block), all)
                && let Some((kind, from, step)) =
                    value.reg().and_then(|reg| self.operations[reg.index()])
                && from == param
                && kind != Kind::Compute(Op::MulI32)
            {
                let step = self.get(step);
                range.low = if step.low >= 0 { start.low } else { range.low };
                range.high = if step.high <= 0 {
                    start.high
                } else {
                    range.high
                };
                if let Kind::Compute(op) = kind {
                    steps.push((step, result_type(op)));
                }
            }
            all = Some(all.map_or(range, |all| all.union(range)));
        }
        let all = all.unwrap_or(Range::LONG);
        let stays = |&(step, ty): &(Range, Range)| {
            all.clamped(ty).combine(step, |a, b| a + b).is_within(ty)
        };
        if steps.iter().all(stays) {
            all
        } else {
            Range::LONG
        }
    }

    fn of_result(&self, inst: &Inst) -> Range {
        let op = match inst.kind {
            Kind::Step => {
                return self
                    .get(inst.args[0])
                    .combine(self.get(inst.args[1]), |a, b| a + b);
            }
            Kind::Load(Op::LoadU8, _) | Kind::Native(Native::StringAt) => {
                return Range::new(0, 255);
            }
            Kind::Load(Op::LoadI32, _) | Kind::Distance(_) | Kind::Compute(Op::TruncI32) => {
                return Range::INT;
            }
            Kind::Compute(Op::WrapI32) => return self.get(inst.args[0]).wrapped(Range::INT),
            Kind::Compute(op) if is_comparison(op) => return Range::new(0, 1),
            Kind::Compute(op) if inst.args.len() == 2 => op,
            _ => return Range::LONG,
        };
        let ty = result_type(op);
        let (a, b) = (
            self.get(inst.args[0]).clamped(ty),
            self.get(inst.args[1]).clamped(ty),
        );
        let exact = match op {
            Op::AddI32 | Op::AddI64 => a.combine(b, |a, b| a + b),
            Op::SubI32 | Op::SubI64 => a.combine(b, |a, b| a - b),
            Op::MulI32 | Op::MulI64 => a.combine(b, |a, b| a * b),
            Op::DivI32 | Op::DivI64 if b.low > 0 => a.combine(b, |a, b| a / b),
            Op::RemI32 | Op::RemI64 if b.low > 0 => {
                Range::new(a.low.clamp(1 - b.high, 0), a.high.clamp(0, b.high - 1))
            }
            Op::ShrI32 | Op::ShrI64 if b.is_within(Range::new(0, 31)) => {
                a.combine(b, |a, b| a >> b)
            }
            Op::And if b.low >= 0 => Range::new(0, b.high),
            _ => ty,
        };
        exact.wrapped(ty)
    }

    fn decide(&self, op: Op, a: Value, b: Value) -> Option<bool> {
        let (a, b) = (self.get(a), self.get(b));
        match op {
            Op::Lt if a.high < b.low || a.low >= b.high => Some(a.high < b.low),
            Op::Le if a.high <= b.low || a.low > b.high => Some(a.high <= b.low),
            Op::Eq | Op::Ne if a.high < b.low || b.high < a.low => Some(op == Op::Ne),
            _ => None,
        }
    }

    /// Makes the instruction cheaper, or gives a value that makes it needless.
    fn simplify(&self, inst: &mut Inst) -> Option<Value> {
        let Kind::Compute(op) = inst.kind else {
            return None;
        };
        let (a, range) = (inst.args[0], self.get(inst.args[0]));
        let by = inst.args.get(1).and_then(|by| by.int());
        let power =
            by.filter(|&by| by > 0 && by.count_ones() == 1 && range.is_within(Range::NATURAL));
        match (op, power) {
            (Op::WrapI32, _) if range.is_within(Range::INT) => return Some(a),
            (Op::And, _) if by == Some(255) && range.is_within(Range::new(0, 255)) => {
                return Some(a);
            }
            (Op::DivI32 | Op::DivI64, Some(by)) => {
                inst.become_(
                    Kind::Compute(Op::ShrI64),
                    &[a, Value::Int(by.trailing_zeros().into())],
                );
            }
            (Op::RemI32 | Op::RemI64, Some(by)) => {
                inst.become_(Kind::Compute(Op::And), &[a, Value::Int(by - 1)])
            }
            _ => {}
        }
        None
    }

    fn improve(&self, mut address: Address, width: u32) -> Address {
        if !address.is_indexed() {
            return address;
        }
        let (index, mode) = (self.get(address.index), &mut address.mode);
        if index.is_within(Range::new(0, i128::from(mode.limit) - 1)) {
            mode.limit = 0;
        }
        let bytes = |index: i128| index * i128::from(mode.scale) + i128::from(mode.offset);
        let inside = |size: u32| {
            bytes(index.low) >= 0 && bytes(index.high) + i128::from(width) <= size.into()
        };
        mode.safe = mode.limit == 0 && width > 0 && address.base.block_size().is_some_and(inside);
        while let Some(simpler) = self.absorb_operation(address) {
            address = simpler;
        }
        address
    }

    /// Takes a constant term or factor of the index into the address, if the index cannot wrap.
    fn absorb_operation(&self, mut address: Address) -> Option<Address> {
        let index = address
            .index
            .reg()
            .filter(|reg| !self.carried[reg.index()])?;
        let (Kind::Compute(op), operand, Value::Int(constant)) = self.operations[index.index()]?
        else {
            return None;
        };
        if address.mode.limit != 0 || self.get(address.index) == result_type(op) {
            return None;
        }
        let product = constant.checked_mul(address.mode.scale.into())?;
        address.index = operand;
        if op != Op::MulI32 {
            return address.shifted(product);
        }
        address.mode.scale = u32::try_from(product)
            .ok()
            .filter(|scale| (1..1 << 30).contains(scale))?;
        Some(address)
    }
}
