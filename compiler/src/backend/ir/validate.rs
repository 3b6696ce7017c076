//! Checks the invariants that passes rely on.

use super::{BlockId, Cfg, ENTRY, Function, Kind, Reg};

/// Says what is wrong with the function, if anything.
pub(in crate::backend) fn validate(function: &Function) -> Result<(), String> {
    let cfg = Cfg::new(function);
    if function[ENTRY].region.is_some() || !cfg.preds(ENTRY).is_empty() {
        return Err("the entry has a region or a predecessor".to_owned());
    }
    for &id in &cfg.order {
        check_shape(function, &cfg, id).map_err(|fault| format!("b{}: {fault}", id.0))?;
    }
    if function.optimised {
        check_single_assignment(function, &cfg)?;
    }
    Ok(())
}

fn check_shape(function: &Function, cfg: &Cfg, id: BlockId) -> Result<(), &'static str> {
    let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
    let block = &function[id];
    let (last, body) = block.insts.split_last().ok_or("it is empty")?;
    require(last.kind.is_terminator(), "it has no terminator")?;
    let early = body.iter().any(|inst| inst.kind.is_terminator());
    require(!early, "a terminator is not last")?;
    let exits_fit = match last.kind {
        Kind::Jump => block.exits.len() == 1,
        Kind::Branch(_) => block.exits.len() == 2,
        Kind::Switch => !block.exits.is_empty(),
        _ => block.exits.is_empty(),
    };
    require(exits_fit, "its exits do not fit its terminator")?;
    let results_fit =
        !matches!(last.kind, Kind::Return) || last.args.len() == function.results as usize;
    require(results_fit, "it returns the wrong number of values")?;
    for edge in &block.exits {
        let fits = edge.args.len() == function[edge.target].params.len();
        require(fits, "an edge passes the wrong number of values")?;
    }
    for pred in cfg.preds(id) {
        let unwinds = pred.exit == function[pred.block].exits.len();
        let fits = unwinds == block.is_landing();
        require(fits, "exception edges, and only they, go to landings")?;
    }
    for inst in &block.insts {
        let bases = 2 * inst.addresses().count();
        let mut values =
            (inst.args.iter().enumerate()).filter(|(at, _)| at % 2 == 1 || *at >= bases);
        let misplaced = values.any(|(_, value)| value.block_size().is_some());
        require(!misplaced, "a base stands where a value must")?;
        let mut registers = inst.reads().chain(inst.results.iter().copied());
        let fits = matches!(inst.kind, Kind::Move) || !registers.any(|reg| function.is_cell(reg));
        require(fits, "only a move may touch a cell")?;
    }
    Ok(())
}

fn check_single_assignment(function: &Function, cfg: &Cfg) -> Result<(), String> {
    let mut homes = vec![None; function.registers.len()];
    for &id in &cfg.order {
        let define = |homes: &mut [Option<BlockId>], reg: Reg| {
            if homes[reg.index()].replace(id).is_some() && !function.is_cell(reg) {
                return Err(format!("b{}: v{} is written again", id.0, reg.0));
            }
            Ok(())
        };
        let read = |homes: &[Option<BlockId>], reg: Reg| {
            let defined = homes[reg.index()].is_some_and(|home| cfg.dominates(home, id));
            if !defined && !function.is_cell(reg) {
                return Err(format!("b{}: v{} may not be written yet", id.0, reg.0));
            }
            Ok(())
        };
        let block = &function[id];
        (block.params.iter()).try_for_each(|&reg| define(&mut homes, reg))?;
        for inst in &block.insts {
            inst.reads().try_for_each(|reg| read(&homes, reg))?;
            (inst.results.iter()).try_for_each(|&reg| define(&mut homes, reg))?;
        }
        block.passed().try_for_each(|reg| read(&homes, reg))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::{Block, Edge, Handler, Inst, Region, RegionId, SiteId, Value};
    use super::*;

    /// The entry jumps to a block that writes a register and may throw; its landing returns that.
    fn landing_reads_what_its_region_writes(cell: bool) -> Function {
        let mut function = Function {
            optimised: true,
            results: 1,
            ..Function::default()
        };
        let (written, read, site) = (function.new_reg(), function.new_reg(), SiteId(0));
        function.registers[written.index()].cell = cell;
        function.regions.push(Region {
            parent: None,
            handler: Handler::Catch(None, BlockId(2)),
            scope: None,
        });
        function.add_block(Block::jumping(Edge::to(BlockId(1)), site, None));
        function.add_block(Block {
            insts: vec![
                Inst::copy(written, Value::Int(1), site),
                Inst::new(Kind::Return, &[], &[Value::ZERO], site),
            ],
            region: Some(RegionId(0)),
            ..Block::default()
        });
        function.add_block(Block {
            insts: vec![
                Inst::new(Kind::Landing, &[], &[], site),
                Inst::copy(read, Value::Reg(written), site),
                Inst::new(Kind::Return, &[], &[Value::Reg(read)], site),
            ],
            ..Block::default()
        });
        function
    }

    #[test]
    fn only_a_cell_carries_a_value_along_an_exception_edge() {
        assert_eq!(
            validate(&landing_reads_what_its_region_writes(true)),
            Ok(())
        );
        let fault = validate(&landing_reads_what_its_region_writes(false));
        assert_eq!(fault, Err("b2: v0 may not be written yet".to_owned()));
    }
}
