//! The intermediate representation: a control-flow graph of virtual registers.
//!
//! Lowering writes a register as often as it likes. The optimiser first brings a function into
//! static single assignment (SSA) form, where blocks take parameters and edges pass arguments.
//!
//! # Exceptions
//!
//! A block lies in at most one [`Region`], and has an edge to that region's landing block. The
//! edge can be taken anywhere in the block, so for dominance it leaves *before* the block: a
//! landing never sees a register that the block defines. A variable that changes on the way to a
//! landing gets there in a *cell*, the one kind of register that SSA form may write many times.
//! Only `move` reads or writes a cell. A landing lies in its region's parent, which stands for
//! the search going on outwards.

mod cfg;
mod inst;
mod lists;
mod loops;
mod print;
mod validate;

use epsilon_bytecode::Op;
use smallvec::SmallVec;

use crate::source::Span;
use crate::tree::{FunctionId, LocalId, TypeId};
pub(super) use cfg::{Cfg, Pred};
pub(super) use inst::{Address, Inst, Kind, Mode, Value, opposite};
pub(super) use lists::{Lists, Nesting};
pub(super) use loops::{LoopId, Loops};
pub(super) use print::print;
pub(super) use validate::validate;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(in crate::backend) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    Reg
    BlockId
    RegionId
    SlotId
    SiteId
    VariableId
    /// A string in the program's pool of texts.
    TextId
}

/// It has no predecessor and no region, and its parameters are the function's.
pub(super) const ENTRY: BlockId = BlockId(0);

#[derive(Clone, Debug, Default)]
pub(super) struct Function {
    pub results: u32,
    pub blocks: Vec<Block>,
    /// The order in which blocks are emitted. The optimiser sets it last.
    pub layout: Vec<BlockId>,
    pub registers: Vec<Register>,
    /// In these three tables, a parent comes before its children.
    pub regions: Vec<Region>,
    pub slots: Vec<Slot>,
    pub variables: Vec<Variable>,
    pub sites: Vec<Site>,
    pub inlined: Vec<Inlined>,
    /// Whether it is in SSA form.
    pub optimised: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    pub params: Vec<Reg>,
    /// The last, and only that, is a terminator. A block that nothing reaches may be empty.
    pub insts: Vec<Inst>,
    pub exits: SmallVec<[Edge; 2]>,
    pub region: Option<RegionId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub target: BlockId,
    pub args: Vec<Value>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Register {
    /// The variable whose value it holds.
    pub variable: Option<VariableId>,
    pub cell: bool,
}

/// Code that shares what happens when it throws.
#[derive(Clone, Copy, Debug)]
pub(super) struct Region {
    pub parent: Option<RegionId>,
    pub handler: Handler,
    /// The innermost slot that is alive at the landing.
    pub scope: Option<SlotId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Handler {
    Catch(Option<TypeId>, BlockId),
    Cleanup(BlockId),
    Terminate,
}

/// A variable or temporary in the frame's memory. Lives nest, so slots form a tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    /// The innermost slot that is alive whenever this one is.
    pub parent: Option<SlotId>,
    pub ty: TypeId,
    pub size: u32,
    pub local: Option<(FunctionId, LocalId)>,
    pub span: Span,
}

/// A named variable. Scopes nest, so these form a tree too.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub parent: Option<VariableId>,
    pub local: LocalId,
    pub storage: Storage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    Register(Reg),
    /// In the memory that the register points to.
    Indirect(Reg),
    Slot(SlotId),
}

/// Where an instruction comes from, and what is in scope there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Site {
    /// Library code and the compiler's own have none.
    pub span: Option<Span>,
    /// An index into the function's inlined calls.
    pub inlined: Option<u32>,
    /// The innermost slot that is alive.
    pub scope: Option<SlotId>,
    /// The variable that was declared last.
    pub visible: Option<VariableId>,
    pub in_loop: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Inlined {
    pub callee: FunctionId,
    pub call: SiteId,
}

impl Handler {
    pub fn landing(self) -> Option<BlockId> {
        match self {
            Handler::Catch(_, landing) | Handler::Cleanup(landing) => Some(landing),
            Handler::Terminate => None,
        }
    }
}

impl Edge {
    pub fn to(target: BlockId) -> Edge {
        Edge {
            target,
            args: Vec::new(),
        }
    }
}

impl Block {
    /// A block that only passes control along `edge`.
    pub fn jumping(edge: Edge, site: SiteId, region: Option<RegionId>) -> Block {
        Block {
            params: Vec::new(),
            insts: vec![Inst::new(Kind::Jump, &[], &[], site)],
            exits: smallvec::smallvec![edge],
            region,
        }
    }

    pub fn terminator(&self) -> &Inst {
        &self.insts[self.insts.len() - 1]
    }

    /// The comparison that the block branches on, and its operands.
    pub fn condition(&self) -> Option<(Op, Value, Value)> {
        let last = self.terminator();
        match last.kind {
            Kind::Branch(op) => Some((op, last.args[0], last.args[1])),
            _ => None,
        }
    }

    /// Adds an instruction just before the terminator.
    pub fn append(&mut self, inst: Inst) {
        self.insts.insert(self.insts.len() - 1, inst);
    }

    /// Turns the terminator into a jump along one of its edges.
    pub fn keep_exit(&mut self, exit: usize) {
        let last = self.insts.len() - 1;
        self.insts[last].become_(Kind::Jump, &[]);
        self.exits.swap(0, exit);
        self.exits.truncate(1);
    }

    pub fn is_landing(&self) -> bool {
        matches!(self.insts[0].kind, Kind::Landing)
    }

    /// Every register that the block's instructions and edges read.
    pub fn reads(&self) -> impl Iterator<Item = Reg> + '_ {
        self.insts.iter().flat_map(Inst::reads).chain(self.passed())
    }

    /// The registers that the block's edges pass on.
    pub fn passed(&self) -> impl Iterator<Item = Reg> + '_ {
        let args = self.exits.iter().flat_map(|edge| &edge.args);
        args.filter_map(|value| value.reg())
    }

    /// Every register that the block writes, its parameters included.
    pub fn writes(&self) -> impl Iterator<Item = Reg> + '_ {
        let results = self.insts.iter().flat_map(|inst| &inst.results);
        self.params.iter().chain(results).copied()
    }

    pub fn for_each_value(&mut self, mut visit: impl FnMut(&mut Value)) {
        for inst in &mut self.insts {
            inst.args.iter_mut().for_each(&mut visit);
        }
        for edge in &mut self.exits {
            edge.args.iter_mut().for_each(&mut visit);
        }
    }
}

impl std::ops::Index<BlockId> for Function {
    type Output = Block;

    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }
}

impl std::ops::IndexMut<BlockId> for Function {
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.index()]
    }
}

impl Function {
    pub fn new_reg(&mut self) -> Reg {
        self.add_reg(Register::default())
    }

    pub fn add_reg(&mut self, register: Register) -> Reg {
        self.registers.push(register);
        Reg(self.registers.len() as u32 - 1)
    }

    pub fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn is_cell(&self, reg: Reg) -> bool {
        self.registers[reg.index()].cell
    }

    /// Whether the instruction reads or writes a cell, and so must stay as and where it is.
    pub fn touches_cell(&self, inst: &Inst) -> bool {
        matches!(inst.kind, Kind::Move)
            && (self.is_cell(inst.results[0]) || inst.reads().any(|reg| self.is_cell(reg)))
    }

    /// Whether a fault may come before the instruction instead of after it. A handler sees cells.
    pub fn is_unnoticed(&self, inst: &Inst) -> bool {
        matches!(inst.kind, Kind::Nop) || (inst.is_silent() && !self.touches_cell(inst))
    }

    /// Where an exception in the block goes first.
    pub fn landing(&self, block: BlockId) -> Option<BlockId> {
        self.regions[self[block].region?.index()].handler.landing()
    }

    /// The block's successor of that number, if it has so many: its exits, then its landing.
    pub fn successor(&self, block: BlockId, number: usize) -> Option<BlockId> {
        let exits = &self[block].exits;
        match exits.get(number) {
            Some(edge) => Some(edge.target),
            None if number == exits.len() => self.landing(block),
            None => None,
        }
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.iter().flat_map(|block| &block.insts)
    }

    /// The slot as the base of an address.
    pub fn slot_base(&self, slot: SlotId) -> Value {
        Value::Slot(slot, self.slots[slot.index()].size)
    }

    /// Reads each value in place of its register. A value may be a register listed before it.
    pub fn substitute(&mut self, renamed: Vec<(Reg, Value)>) {
        if renamed.is_empty() {
            return;
        }
        let mut values = vec![None; self.registers.len()];
        for (reg, value) in renamed {
            values[reg.index()] = value
                .reg()
                .and_then(|reg| values[reg.index()])
                .or(Some(value));
        }
        for block in &mut self.blocks {
            block.for_each_value(|value| {
                *value = value
                    .reg()
                    .and_then(|reg| values[reg.index()])
                    .unwrap_or(*value);
            });
        }
    }

    /// How often each register is read.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.registers.len()];
        for block in &self.blocks {
            block.reads().for_each(|reg| counts[reg.index()] += 1);
        }
        counts
    }

    /// For each register, whether an edge passes it on.
    pub fn carried(&self) -> Vec<bool> {
        let mut carried = vec![false; self.registers.len()];
        for block in &self.blocks {
            block.passed().for_each(|reg| carried[reg.index()] = true);
        }
        carried
    }

    /// In SSA form, the block that defines each register.
    pub fn homes(&self) -> Vec<BlockId> {
        let mut homes = vec![ENTRY; self.registers.len()];
        for (id, block) in (0..).zip(&self.blocks) {
            (block.writes()).for_each(|reg| homes[reg.index()] = BlockId(id));
        }
        homes
    }

    /// For each slot, whether any instruction names it.
    pub fn used_slots(&self) -> Vec<bool> {
        let mut used = vec![false; self.slots.len()];
        for inst in self.insts().take_while(|_| !self.slots.is_empty()) {
            if let Kind::Enter(slot) | Kind::Leave(slot) = inst.kind {
                used[slot.index()] = true;
            }
            inst.slots().for_each(|slot| used[slot.index()] = true);
        }
        used
    }

    /// For each slot, whether a pointer to it is made.
    pub fn exposed_slots(&self) -> Vec<bool> {
        let mut exposed = vec![false; self.slots.len()];
        if !exposed.is_empty() {
            for inst in self.insts() {
                if let (Kind::Lea(_), Some(Value::Slot(slot, _))) = (inst.kind, inst.args.first()) {
                    exposed[slot.index()] = true;
                }
            }
        }
        exposed
    }
}
