//! Brings a function into SSA form, or back into it after a pass wrote some registers twice.

use crate::backend::ir::{BlockId, Cfg, Function, Inst, Lists, Reg, Register, SiteId, Value};

#[derive(Clone, Copy, Default)]
struct Usage {
    /// The block of its first write.
    home: Option<BlockId>,
    rewritten: bool,
    /// It occurs somewhere that its first write does not dominate.
    strays: bool,
}

pub(super) fn construct(function: &mut Function, cfg: &Cfg) {
    function.optimised = true;
    function.layout.clear();
    let (usage, writes) = find_variables(function, cfg);
    let is_variable =
        |reg: usize| (usage[reg].rewritten || usage[reg].strays) && !function.registers[reg].cell;
    let current: Vec<_> = (0..usage.len())
        .map(|reg| is_variable(reg).then_some(Value::ZERO))
        .collect();
    if current.iter().all(Option::is_none) {
        return;
    }
    let mut renamer = Renamer {
        cells: vec![None; usage.len()],
        current,
        undo: Vec::new(),
    };
    let merges = renamer.place_merges(function, cfg, &usage, &writes);
    let mut path: Vec<(BlockId, usize)> = Vec::new();
    for block in cfg.dominator_order() {
        while let Some(&(above, height)) = path.last()
            && !cfg.dominates(above, block)
        {
            for (variable, value) in renamer.undo.drain(height..).rev() {
                renamer.current[variable.index()] = value;
            }
            path.pop();
        }
        path.push((block, renamer.undo.len()));
        renamer.rename(function, block, &merges);
    }
}

/// Also gives the blocks that write each register again.
fn find_variables(function: &Function, cfg: &Cfg) -> (Vec<Usage>, Lists<BlockId>) {
    let mut usage = vec![Usage::default(); function.registers.len()];
    let mut writes = Vec::new();
    for &id in &cfg.order {
        let mut note = |reg: Reg, written: bool| {
            let usage = &mut usage[reg.index()];
            match usage.home {
                None if written => return usage.home = Some(id),
                None => usage.strays = true,
                Some(home) => usage.strays |= home != id && !cfg.dominates(home, id),
            }
            if written {
                usage.rewritten = true;
                writes.push((reg.0, id));
            }
        };
        let block = &function[id];
        block.params.iter().for_each(|&reg| note(reg, true));
        for inst in &block.insts {
            inst.reads().for_each(|reg| note(reg, false));
            inst.results.iter().for_each(|&reg| note(reg, true));
        }
        block.passed().for_each(|reg| note(reg, false));
    }
    let writes = Lists::new(usage.len(), &writes);
    (usage, writes)
}

/// For each block, those at which its dominance ends.
fn frontiers(function: &Function, cfg: &Cfg) -> Lists<BlockId> {
    let mut pairs = Vec::new();
    let mut latest = vec![None; function.blocks.len()];
    for &join in &cfg.order {
        for pred in cfg.preds(join) {
            let mut block = pred.block;
            while block != cfg.dominator(join) && latest[block.index()].replace(join) != Some(join)
            {
                pairs.push((block.0, join));
                block = cfg.dominator(block);
            }
        }
    }
    Lists::new(function.blocks.len(), &pairs)
}

struct Renamer {
    /// For each register that is being renamed, the value that it has here.
    current: Vec<Option<Value>>,
    cells: Vec<Option<Reg>>,
    undo: Vec<(Reg, Option<Value>)>,
}

impl Renamer {
    /// For each block, the variables that reach it with several values.
    fn place_merges(
        &mut self,
        function: &mut Function,
        cfg: &Cfg,
        usage: &[Usage],
        writes: &Lists<BlockId>,
    ) -> Lists<Reg> {
        let frontiers = frontiers(function, cfg);
        let mut merges = Vec::new();
        let mut merged = vec![None; function.blocks.len()];
        let mut pending = Vec::new();
        for (variable, usage) in (0..).map(Reg).zip(usage) {
            if self.current[variable.index()].is_none() {
                continue;
            }
            // A variable is dead outside the part of the function that its first write dominates.
            let scope = usage.home.filter(|_| !usage.strays);
            pending.extend(usage.home.iter().chain(writes.of(variable.0)));
            while let Some(block) = pending.pop() {
                let block: BlockId = block;
                for &join in frontiers.of(block.0) {
                    let needed = scope.is_none_or(|home| home != join && cfg.dominates(home, join));
                    if !needed || merged[join.index()].replace(variable) == Some(variable) {
                        continue;
                    }
                    merges.push((join.0, variable));
                    pending.push(join);
                    if function[join].is_landing() && self.cells[variable.index()].is_none() {
                        let cell = Register {
                            variable: None,
                            cell: true,
                        };
                        self.cells[variable.index()] = Some(function.add_reg(cell));
                    }
                }
            }
        }
        Lists::new(function.blocks.len(), &merges)
    }

    fn read(&self, value: &mut Value) {
        if let Some(current) = value.reg().and_then(|reg| self.current[reg.index()]) {
            *value = current;
        }
    }

    /// Gives a variable's new value a register of its own.
    fn version(&mut self, function: &mut Function, variable: Reg) -> Reg {
        let new = function.add_reg(function.registers[variable.index()]);
        let old = self.current[variable.index()].replace(Value::Reg(new));
        self.undo.push((variable, old));
        new
    }

    /// Renames a write, and adds to `stores` the move that keeps the variable's cell up to date.
    fn write(
        &mut self,
        function: &mut Function,
        reg: &mut Reg,
        site: SiteId,
        stores: &mut Vec<Inst>,
    ) {
        if self.current[reg.index()].is_some() {
            let cell = self.cells[reg.index()];
            *reg = self.version(function, *reg);
            stores.extend(cell.map(|cell| Inst::copy(cell, Value::Reg(*reg), site)));
        }
    }

    fn rename(&mut self, function: &mut Function, id: BlockId, merges: &Lists<Reg>) {
        let mut block = std::mem::take(&mut function[id]);
        let (site, is_landing) = (block.insts[0].site, block.is_landing());
        // Moves to insert, each with the number of the instruction that it comes before.
        let (mut moves, mut places) = (Vec::new(), Vec::new());
        let own = block.params.len();
        for &variable in merges.of(id.0) {
            match self.cells[variable.index()].filter(|_| is_landing) {
                Some(cell) => moves.push(Inst::copy(
                    self.version(function, variable),
                    Value::Reg(cell),
                    site,
                )),
                None => block.params.push(variable),
            }
        }
        let (own, added) = block.params.split_at_mut(own);
        for param in added.iter_mut().chain(own) {
            self.write(function, param, site, &mut moves);
        }
        places.resize(moves.len(), usize::from(is_landing));
        for (number, inst) in block.insts.iter_mut().enumerate() {
            inst.args.iter_mut().for_each(|value| self.read(value));
            for result in &mut inst.results {
                self.write(function, result, inst.site, &mut moves);
            }
            places.resize(moves.len(), number + 1);
        }
        for edge in &mut block.exits {
            (edge.args).extend(
                merges
                    .of(edge.target.0)
                    .iter()
                    .map(|&variable| Value::Reg(variable)),
            );
            edge.args.iter_mut().for_each(|value| self.read(value));
        }
        if !moves.is_empty() {
            let mut moves = places.into_iter().zip(moves).peekable();
            for (number, inst) in std::mem::take(&mut block.insts).into_iter().enumerate() {
                while let Some((_, inserted)) = moves.next_if(|&(place, _)| place == number) {
                    block.insts.push(inserted);
                }
                block.insts.push(inst);
            }
        }
        function[id] = block;
    }
}
