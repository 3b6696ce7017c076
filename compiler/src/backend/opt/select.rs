//! Replaces a branch that only chooses a value, which the processor may mispredict, by a `select`
//! or by arithmetic on the comparison's result.

use epsilon_bytecode::Op;

use crate::backend::ir::{Block, BlockId, Cfg, Edge, Function, Inst, Kind, Reg, Value, opposite};

/// An arm with more instructions is not looked at.
const LONGEST_ARM: usize = 6;

/// One way from a branch to the join, and the arithmetic on it.
struct Arm {
    edge: Edge,
    insts: Vec<Inst>,
}

pub(super) fn run(function: &mut Function, cfg: &Cfg) -> bool {
    let mut changed = false;
    for &id in &cfg.order {
        changed |= convert(function, cfg, id).is_some();
    }
    changed
}

impl Arm {
    fn new(function: &Function, cfg: &Cfg, edge: &Edge) -> Arm {
        let block = &function[edge.target];
        let is_harmless = |inst: &Inst| matches!(inst.kind, Kind::Compute(_)) && inst.is_silent();
        match (&block.insts[..], &block.exits[..], cfg.preds(edge.target)) {
            ([insts @ .., _], [onward], [_])
                if block.params.is_empty()
                    && insts.len() <= LONGEST_ARM
                    && insts.iter().all(is_harmless) =>
            {
                Arm {
                    edge: onward.clone(),
                    insts: insts.to_vec(),
                }
            }
            _ => Arm {
                edge: edge.clone(),
                insts: Vec::new(),
            },
        }
    }

    fn rename(&mut self, from: Reg, to: Reg) {
        let operands = self.insts.iter_mut().flat_map(|inst| &mut inst.args);
        for value in operands.chain(&mut self.edge.args) {
            if *value == Value::Reg(from) {
                *value = Value::Reg(to);
            }
        }
    }
}

/// Takes out the instructions that both arms start with.
fn take_common(yes: &mut Arm, no: &mut Arm) -> Vec<Inst> {
    let mut common = Vec::new();
    while let (Some(first), Some(twin)) = (yes.insts.first(), no.insts.first())
        && (first.kind, &first.args) == (twin.kind, &twin.args)
    {
        let (first, twin) = (yes.insts.remove(0), no.insts.remove(0));
        no.rename(twin.results[0], first.results[0]);
        common.push(first);
    }
    common
}

/// How many instructions are worth running in vain to save the block's branch. A test of single
/// bits is often a toss-up, and one of data from memory sometimes is.
fn stake(block: &Block) -> usize {
    let tested = block.terminator();
    let sources = (block.insts.iter().rev().take(2 * LONGEST_ARM))
        .filter(|inst| tested.reads().any(|reg| inst.results.contains(&reg)));
    let stakes = sources.map(|inst| match (inst.kind, inst.args.get(1)) {
        (Kind::Compute(Op::And), Some(&Value::Int(mask))) if mask.count_ones() == 1 => 3,
        (Kind::Load(..), _) => 1,
        _ => 0,
    });
    stakes.max().unwrap_or(0)
}

fn convert(function: &mut Function, cfg: &Cfg, id: BlockId) -> Option<()> {
    let (mut op, mut a, mut b) = function[id].condition()?;
    let [mut yes, mut no] = [0, 1].map(|exit| Arm::new(function, cfg, &function[id].exits[exit]));
    if yes.edge.target != no.edge.target {
        return None;
    }
    let mut speculated = take_common(&mut yes, &mut no);
    let mut differing =
        (0..yes.edge.args.len()).filter(|&at| yes.edge.args[at] != no.edge.args[at]);
    let number = differing.next().filter(|_| differing.next().is_none())?;
    let is_backwards = (yes.insts.is_empty() && !no.insts.is_empty())
        || (yes.edge.args[number], no.edge.args[number]) == (Value::ZERO, Value::Int(1));
    if is_backwards && let Some((other, swapped)) = opposite(op) {
        (op, yes, no) = (other, no, yes);
        if swapped {
            (a, b) = (b, a);
        }
    }
    let (chosen, otherwise) = (yes.edge.args[number], no.edge.args[number]);
    let counting = match (&yes.insts[..], &no.insts[..]) {
        ([inst], [])
            if matches!(inst.kind, Kind::Compute(Op::AddI32 | Op::AddI64))
                && inst.args[..] == [otherwise, Value::Int(1)]
                && Value::Reg(inst.results[0]) == chosen =>
        {
            Some(inst.kind)
        }
        _ if yes.insts.len() + no.insts.len() <= stake(&function[id]) => {
            speculated.extend(yes.insts.into_iter().chain(no.insts));
            None
        }
        _ => return None,
    };
    for inst in speculated {
        // What is computed in any case is not yet any variable's value.
        function.registers[inst.results[0].index()].variable = None;
        function[id].append(inst);
    }

    let site = function[id].terminator().site;
    let mut define = |kind, args: &[Value]| {
        let result = function.new_reg();
        function[id].append(Inst::new(kind, &[result], args, site));
        Value::Reg(result)
    };
    const SELECT: Kind = Kind::Compute(Op::Select);
    let is_boolean = (chosen, otherwise) == (Value::Int(1), Value::ZERO);
    yes.edge.args[number] = match (counting, op, b) {
        (None, Op::Ne, Value::ZERO) if !is_boolean => define(SELECT, &[a, chosen, otherwise]),
        (None, Op::Eq, Value::ZERO) if !is_boolean => define(SELECT, &[a, otherwise, chosen]),
        _ => {
            let holds = define(Kind::Compute(op), &[a, b]);
            match counting {
                Some(add) => define(add, &[otherwise, holds]),
                None if is_boolean => holds,
                None => define(SELECT, &[holds, chosen, otherwise]),
            }
        }
    };
    function[id].keep_exit(0);
    function[id].exits[0] = yes.edge;
    Some(())
}
