//! From the typed tree to the IR, one function at a time.

mod aggregate;
mod call;
mod cleanup;
mod loops;
mod place;
mod scalar;
mod statement;
mod switch;

use epsilon_bytecode::Op;

use super::Unit;
use super::ir::{
    Address, Block, BlockId, Edge, Function, Inst, Kind, Reg, RegionId, Site, SiteId, SlotId,
    Storage, Value, Variable, VariableId,
};
use crate::source::Span;
use crate::tree::{self, FunctionId, LocalId, TypeId, Types};
use cleanup::Cleanup;

/// What lowering must know about a local before it meets the reason.
#[derive(Clone, Copy, Default)]
struct Needs {
    /// It is a scalar whose address is taken.
    memory: bool,
    /// An expression reads it and, before using that value, assigns it.
    copied_reads: bool,
}

#[derive(Clone, Copy, Default)]
struct Local {
    storage: Option<Storage>,
    needs: Needs,
    /// The number of the full expression that read it last.
    read_in: u32,
    assignments: u32,
}

/// A statement that `break` leaves.
struct Target {
    after: BlockId,
    /// Where `continue` goes, in a loop.
    next: Option<BlockId>,
    cleanups: usize,
}

/// What surrounds the code that is being lowered.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Context {
    region: Option<RegionId>,
    scope: Option<SlotId>,
    visible: Option<VariableId>,
}

struct Lowerer<'a, 'u> {
    unit: &'u mut Unit<'a>,
    types: &'a Types,
    id: FunctionId,
    source: &'a tree::Function<'a>,
    function: Function,
    locals: Vec<Local>,
    /// Whether a local turned out to need what it was not given.
    misjudged: bool,

    /// Where instructions go, or `None` after a terminator.
    block: Option<BlockId>,
    span: Span,
    context: Context,
    /// The blocks that run only during unwinding, which are laid out last.
    pads: Vec<BlockId>,
    in_pad: bool,

    cleanups: Vec<Cleanup<'a>>,
    targets: Vec<Target>,
    /// How many loops are around this point.
    loops: u32,
    /// Points to the caller's memory for a result that does not fit in registers.
    result_pointer: Option<Reg>,
    /// Hold the results while clean-ups run.
    result_registers: Vec<Reg>,

    /// Counts the full expressions: those of statements and conditions.
    expression: u32,
    /// The block in which the outermost `?:`, `and` or `or` around this point started.
    fork: Option<BlockId>,
    /// What the innermost update read.
    current: Value,
    /// The register that the last instruction wrote, if only one value stands for it.
    fresh: Option<Reg>,
}

pub(super) fn lower(unit: &mut Unit, id: FunctionId) -> Function {
    let source = unit.function(id);
    let mut locals = vec![Local::default(); source.locals.len()];
    // Few functions have locals with needs, so finding them by trying beats a walk of each tree.
    loop {
        let mut lowerer = Lowerer {
            types: unit.types(),
            unit,
            id,
            source,
            function: Function::default(),
            locals,
            misjudged: false,
            block: None,
            span: source.declared.unwrap_or_default(),
            context: Context::default(),
            pads: Vec::new(),
            in_pad: false,
            cleanups: Vec::new(),
            targets: Vec::new(),
            loops: 0,
            result_pointer: None,
            result_registers: Vec::new(),
            expression: 1,
            fork: None,
            current: Value::ZERO,
            fresh: None,
        };
        lowerer.body();
        if !lowerer.misjudged {
            return lowerer.finish();
        }
        let keep_needs = |local: &Local| Local {
            needs: local.needs,
            ..Local::default()
        };
        locals = lowerer.locals.iter().map(keep_needs).collect();
    }
}

impl Lowerer<'_, '_> {
    fn body(&mut self) {
        self.function.sites.reserve(32);
        self.function.registers.reserve(32);
        self.function.blocks.reserve(8);
        let entry = self.new_block();
        self.start(entry);
        self.receive_parameters();
        self.statements(&self.source.body);
        self.span = self.source.body.end;
        if self.block.is_some() {
            let zeros = vec![Value::ZERO; self.function.results as usize];
            if let Some(pointer) = self.result_pointer {
                let size = self.types[self.source.results[0]].size;
                self.zero(Address::at(Value::Reg(pointer), 0), size);
            }
            self.leave_function(&zeros);
        }
    }

    /// Drops the blocks that nothing reaches.
    fn finish(mut self) -> Function {
        let function = &mut self.function;
        function.layout.append(&mut self.pads);
        let mut reached = vec![false; function.blocks.len()];
        for block in function.reverse_postorder(|block, turn| function.successor(block, turn)) {
            reached[block.index()] = true;
        }
        function.layout.retain(|block| reached[block.index()]);
        for (block, _) in (function.blocks.iter_mut().zip(reached)).filter(|(_, reached)| !reached)
        {
            *block = Block::default();
        }
        self.function
    }

    fn new_block(&mut self) -> BlockId {
        self.function.add_block(Block::default())
    }

    /// Goes on in `block`, falling into it from the current one.
    fn start(&mut self, block: BlockId) {
        self.jump(block);
        self.function[block].region = self.context.region;
        if self.in_pad {
            self.pads.push(block);
        } else {
            self.function.layout.push(block);
        }
        self.block = Some(block);
    }

    fn set_context(&mut self, context: Context) {
        self.context = context;
        if (self.block).is_some_and(|block| self.function[block].region != context.region) {
            let next = self.new_block();
            self.start(next);
        }
    }

    fn site(&mut self) -> SiteId {
        let site = Site {
            span: self.unit.shown(self.span),
            inlined: None,
            scope: self.context.scope,
            visible: self.context.visible,
            in_loop: self.loops > 0 && !self.in_pad,
        };
        if self.function.sites.last() != Some(&site) {
            self.function.sites.push(site);
        }
        SiteId(self.function.sites.len() as u32 - 1)
    }

    fn emit(&mut self, kind: Kind, results: &[Reg], args: &[Value]) {
        self.fresh = None;
        if let Some(block) = self.block {
            let site = self.site();
            (self.function[block].insts).push(Inst::new(kind, results, args, site));
        }
    }

    /// Emits an instruction with one result.
    fn define(&mut self, kind: Kind, args: &[Value]) -> Value {
        let result = self.function.new_reg();
        self.emit(kind, &[result], args);
        self.fresh = Some(result);
        Value::Reg(result)
    }

    fn compute(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.define(Kind::Compute(op), &[a, b])
    }

    /// Puts a value that nothing else will use into a register.
    fn set(&mut self, to: Reg, value: Value) {
        let made_last = self
            .fresh
            .take()
            .is_some_and(|reg| value == Value::Reg(reg));
        let block = self.block.filter(|_| made_last);
        match block.and_then(|block| self.function[block].insts.last_mut()) {
            Some(inst) => inst.results[0] = to,
            None => self.emit(Kind::Move, &[to], &[value]),
        }
    }

    /// The value as it is now, whatever is assigned later.
    fn snapshot(&mut self, value: Value) -> Value {
        match value {
            Value::Reg(reg) if self.fresh != Some(reg) => self.define(Kind::Move, &[value]),
            _ => value,
        }
    }

    fn terminate(&mut self, kind: Kind, args: &[Value], exits: &[BlockId]) {
        self.emit(kind, &[], args);
        if let Some(block) = self.block.take() {
            (self.function[block].exits).extend(exits.iter().map(|&target| Edge::to(target)));
        }
    }

    fn jump(&mut self, target: BlockId) {
        self.terminate(Kind::Jump, &[], &[target]);
    }

    fn branch(&mut self, op: Op, a: Value, b: Value, yes: BlockId, no: BlockId) {
        self.terminate(Kind::Branch(op), &[a, b], &[yes, no]);
    }

    /// Goes to `otherwise` unless the comparison holds.
    fn require(&mut self, op: Op, a: Value, b: Value, otherwise: BlockId) {
        let next = self.new_block();
        self.branch(op, a, b, next, otherwise);
        self.start(next);
    }

    fn local_type(&self, local: LocalId) -> TypeId {
        self.source.locals[local.0 as usize].ty
    }

    fn fits_register(&self, local: LocalId) -> bool {
        self.types.scalar(self.local_type(local)).is_some()
            && !self.locals[local.0 as usize].needs.memory
    }

    /// Gives a local its storage, and shows it to debuggers until its block ends.
    fn bind(&mut self, local: LocalId, storage: Storage) {
        self.locals[local.0 as usize].storage = Some(storage);
        if self.source.locals[local.0 as usize].name.is_empty() {
            return;
        }
        let id = VariableId(self.function.variables.len() as u32);
        self.function.variables.push(Variable {
            parent: self.context.visible.replace(id),
            local,
            storage,
        });
        if let Storage::Register(reg) | Storage::Indirect(reg) = storage {
            self.function.registers[reg.index()].variable = Some(id);
        }
    }
}
