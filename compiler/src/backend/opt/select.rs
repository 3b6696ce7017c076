//! Replaces a branch that only chooses a value, which the processor may mispredict, by a `select`
//! or by arithmetic on the comparison's result.

use epsilon_bytecode::Op;

use crate::backend::ir::{BlockId, Cfg, Edge, Function, Inst, Kind, Value, opposite};

/// One way from a branch to the join, and the one instruction on it, if any.
struct Arm {
    edge: Edge,
    inst: Option<Inst>,
}

pub(super) fn run(function: &mut Function, cfg: &Cfg) -> bool {
    let mut changed = false;
    for &id in &cfg.order {
        changed |= convert(function, cfg, id).is_some();
    }
    changed
}

fn arm(function: &Function, cfg: &Cfg, edge: &Edge) -> Arm {
    let block = &function[edge.target];
    match (&block.insts[..], &block.exits[..], cfg.preds(edge.target)) {
        ([inst, _], [onward], [_]) if block.params.is_empty() => Arm {
            edge: onward.clone(),
            inst: Some(inst.clone()),
        },
        _ => Arm {
            edge: edge.clone(),
            inst: None,
        },
    }
}

fn convert(function: &mut Function, cfg: &Cfg, id: BlockId) -> Option<()> {
    let (mut op, mut a, mut b) = function[id].condition()?;
    let [mut yes, mut no] = [0, 1].map(|exit| arm(function, cfg, &function[id].exits[exit]));
    let mut differing =
        (0..yes.edge.args.len()).filter(|&at| yes.edge.args.get(at) != no.edge.args.get(at));
    let number = differing
        .next()
        .filter(|_| yes.edge.target == no.edge.target && differing.next().is_none())?;
    if no.inst.is_some()
        || (yes.edge.args[number], no.edge.args[number]) == (Value::ZERO, Value::Int(1))
    {
        let (other, swapped) = opposite(op)?;
        (op, yes, no) = (other, no, yes);
        if swapped {
            (a, b) = (b, a);
        }
    }
    let (chosen, otherwise) = (yes.edge.args[number], no.edge.args[number]);
    let counting = match (&yes.inst, &no.inst) {
        (None, None) => None,
        (Some(inst), None) => {
            let adds = matches!(inst.kind, Kind::Compute(Op::AddI32 | Op::AddI64));
            let counts = adds
                && inst.args[..] == [otherwise, Value::Int(1)]
                && Value::Reg(inst.results[0]) == chosen;
            Some(counts.then_some(inst.kind)?)
        }
        _ => return None,
    };

    let site = function[id].terminator().site;
    let mut define = |kind, args: &[Value]| {
        let result = function.new_reg();
        function[id].append(Inst::new(kind, &[result], args, site));
        Value::Reg(result)
    };
    let is_boolean = (chosen, otherwise) == (Value::Int(1), Value::ZERO);
    yes.edge.args[number] = match counting {
        None if op == Op::Ne && b == Value::ZERO && !is_boolean => {
            define(Kind::Compute(Op::Select), &[a, chosen, otherwise])
        }
        _ => {
            let holds = define(Kind::Compute(op), &[a, b]);
            match counting {
                Some(add) => define(add, &[otherwise, holds]),
                None if is_boolean => holds,
                None => define(Kind::Compute(Op::Select), &[holds, chosen, otherwise]),
            }
        }
    };
    function[id].keep_exit(0);
    function[id].exits[0] = yes.edge;
    Some(())
}
