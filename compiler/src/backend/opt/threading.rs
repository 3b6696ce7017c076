//! Jump threading. A block that only tests, returns or passes on its parameters is copied onto
//! each edge into it, where the arguments often decide the test.

use epsilon_bytecode::arithmetic;

use crate::backend::ir::{Block, Cfg, Function, Kind, Pred, Value};

const MOST_PARAMETERS: usize = 8;

pub(super) fn run(function: &mut Function, cfg: &Cfg) -> bool {
    let mut uses = None;
    let mut changed = false;
    for &id in cfg.order.iter().skip(1).rev() {
        let block = &function[id];
        let small = (1..=MOST_PARAMETERS).contains(&block.params.len())
            && block
                .exits
                .iter()
                .all(|edge| edge.args.len() <= MOST_PARAMETERS);
        if !small || block.insts.len() > 1 || cfg.is_loop_header(id) {
            continue;
        }
        let copy_for = |args: &[Value]| specialised(block, args);
        let arguments = |pred: &Pred| &function[pred.block].exits[pred.exit].args;
        let worthwhile = match block.terminator().kind {
            Kind::Jump | Kind::Return => true,
            Kind::Branch(_) => {
                (cfg.preds(id).iter()).any(|pred| copy_for(arguments(pred)).exits.len() == 1)
            }
            _ => false,
        };
        if !worthwhile {
            continue;
        }
        let uses = uses.get_or_insert_with(|| function.use_counts());
        let own_uses = |param| block.reads().filter(|&reg| reg == param).count() as u32;
        if block
            .params
            .iter()
            .any(|&param| uses[param.index()] != own_uses(param))
        {
            continue;
        }
        let copies: Vec<_> = cfg
            .preds(id)
            .iter()
            .map(|pred| copy_for(arguments(pred)))
            .collect();
        for (pred, copy) in cfg.preds(id).iter().zip(copies) {
            // The copy reads the arguments, so the block that passed them is no longer alone.
            copy.reads().for_each(|reg| uses[reg.index()] = u32::MAX);
            let target = function.add_block(copy);
            let edge = &mut function[pred.block].exits[pred.exit];
            edge.target = target;
            edge.args.clear();
        }
        changed = true;
    }
    changed
}

/// The block with arguments in place of its parameters.
fn specialised(block: &Block, args: &[Value]) -> Block {
    let mut copy = block.clone();
    let params = std::mem::take(&mut copy.params);
    copy.for_each_value(|value| {
        if let Some(number) = params.iter().position(|&param| Value::Reg(param) == *value) {
            *value = args[number];
        }
    });
    let condition = copy.condition();
    if let Some(holds) =
        condition.and_then(|(op, a, b)| arithmetic::holds(op, a.bits()?, b.bits()?))
    {
        copy.keep_exit(usize::from(!holds));
    }
    copy
}
