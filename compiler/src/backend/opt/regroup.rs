//! Regroups two-step computations so that the step which a loop does not change comes first, where
//! it can be hoisted: `(x + a) + b` becomes `x + (a + b)`, and in `m[k][j]` inside a loop over `k`,
//! the column is found before the row.

use epsilon_bytecode::Op;

use crate::backend::ir::{Address, Cfg, Function, Inst, Kind, Loops, Mode, Value};

/// For each register, how deep the innermost loop is whose turns change it.
struct Variance(Vec<u32>);

impl Variance {
    fn of(&self, value: Value) -> u32 {
        value.reg().map_or(0, |reg| self.0[reg.index()])
    }

    fn note(&mut self, inst: &Inst, depth: u32) {
        let of_operands = inst.args.iter().map(|&arg| self.of(arg)).max().unwrap_or(0);
        let settled = inst.kind.is_functional() && !matches!(inst.kind, Kind::Move);
        for reg in &inst.results {
            self.0[reg.index()] = if settled { of_operands } else { depth };
        }
    }
}

pub(super) fn run(function: &mut Function, cfg: &Cfg, loops: &Loops) {
    let uses = function.use_counts();
    let mut variance = Variance(vec![0; uses.len()]);
    for &id in &cfg.order {
        let (block, depth) = (&mut function.blocks[id.index()], loops.depth(id));
        if depth == 0 {
            continue;
        }
        block
            .params
            .iter()
            .for_each(|reg| variance.0[reg.index()] = depth);
        for number in 0..block.insts.len() {
            if let [.., first, second] = &mut block.insts[..=number]
                && matches!(first.results[..], [link] if uses[link.index()] == 1)
                && (sum(first, second, &variance).or_else(|| indices(first, second, &variance)))
                    .is_some()
            {
                variance.note(first, depth);
                function.registers[first.results[0].index()].variable = None;
            }
            variance.note(&block.insts[number], depth);
        }
    }
}

fn sum(first: &mut Inst, second: &mut Inst, variance: &Variance) -> Option<()> {
    let (Kind::Compute(inner), Kind::Compute(outer)) = (first.kind, second.kind) else {
        return None;
    };
    let subtracts = match (inner, outer) {
        (Op::AddI32, Op::AddI32) | (Op::AddI64, Op::AddI64) | (Op::MulI32, Op::MulI32) => false,
        (Op::SubI32, Op::AddI32) => true,
        _ => return None,
    };
    let link = Value::Reg(first.results[0]);
    let last = second.args[1 - second.args.iter().position(|&arg| arg == link)?];
    let (mut steady, mut changing) = (first.args[0], first.args[1]);
    if !subtracts && variance.of(steady) > variance.of(changing) {
        std::mem::swap(&mut steady, &mut changing);
    }
    (variance.of(changing) > variance.of(steady).max(variance.of(last))).then(|| {
        first.become_(Kind::Compute(outer), &[steady, last]);
        second.become_(Kind::Compute(inner), &[link, changing]);
    })
}

/// Both limits are still checked, with nothing between the two checks.
fn indices(first: &mut Inst, second: &mut Inst, variance: &Variance) -> Option<()> {
    let (row, cell) = (first.address(0)?, second.address(0)?);
    let fits = matches!(
        (first.kind, second.kind),
        (Kind::Lea(_), Kind::Load(..) | Kind::Store(..))
    ) && cell.base == Value::Reg(first.results[0])
        && cell.mode.limit != 0
        && variance.of(row.index) > variance.of(cell.index).max(variance.of(row.base));
    let with_index = |at: Address, of: Address| Address {
        base: at.base,
        index: of.index,
        mode: Mode {
            offset: at.mode.offset,
            ..of.mode
        },
    };
    fits.then(|| {
        first.set_address(0, with_index(row, cell));
        second.set_address(0, with_index(cell, row));
        // In a declared array only the limits can fault, and each takes its position along.
        if row.base.block_size().is_some() && row.mode.limit != 0 {
            std::mem::swap(&mut first.site, &mut second.site);
        }
    })
}
