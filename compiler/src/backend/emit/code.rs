//! Writes a function's instructions and its table of handlers.

use epsilon_bytecode::{
    self as bytecode, Action, Base, Constant, Index, Instruction, Op, Operand, Register,
};
use smallvec::SmallVec;

use super::frame::Frame;
use super::ranges::stretches;
use super::tables::Tables;
use crate::backend::ir::{
    Address, ENTRY, Function, Handler, Inst, Kind, Reg, RegionId, SiteId, SlotId, Value,
};
use crate::backend::registers::Allocation;
use crate::backend::{Excess, TooLarge, Unit};
use crate::limits;
use crate::tree::FunctionId;

pub(super) struct Writer<'w, 'a> {
    pub function: &'w Function,
    pub allocation: &'w Allocation,
    pub frame: &'w Frame,
    pub unit: &'w Unit<'a>,
    pub tables: &'w mut Tables<'a>,
    /// Until the end, a label operand is an index into `labels`.
    pub code: Vec<Instruction>,
    /// Where each instruction comes from.
    pub origins: Vec<(SiteId, Option<RegionId>)>,
    pub region: Option<RegionId>,
    /// The instruction at which each block starts, and then each detour.
    pub labels: Vec<u32>,
    /// For each pair of points, how many instructions come before it.
    pub progress: Vec<u32>,
    pub registers: u32,
}

impl<'w, 'a> Writer<'w, 'a> {
    pub fn new(
        function: &'w Function,
        allocation: &'w Allocation,
        frame: &'w Frame,
        unit: &'w Unit<'a>,
        tables: &'w mut Tables<'a>,
    ) -> Self {
        let steps = allocation.points.total as usize / 2;
        let expected = steps - function.layout.len();
        Writer {
            function,
            allocation,
            frame,
            unit,
            tables,
            code: Vec::with_capacity(expected),
            origins: Vec::with_capacity(expected),
            region: None,
            labels: vec![u32::MAX; function.blocks.len()],
            progress: Vec::with_capacity(steps + 1),
            registers: allocation.count,
        }
    }

    pub fn register(&self, reg: Reg) -> Register {
        Register(self.allocation.of(reg))
    }

    pub fn push(&mut self, op: Op, results: &[Register], operands: &[Operand], site: SiteId) {
        self.code.push(Instruction::new(op, results, operands));
        self.origins.push((site, self.region));
    }

    pub fn value(&mut self, value: Value) -> Operand {
        let constant = match value {
            Value::Reg(reg) => return Operand::Register(self.register(reg)),
            Value::ClassId(class) => return Operand::Int(self.tables.class(class) as i32 + 1),
            Value::Int(value) => match i32::try_from(value) {
                Ok(small) => return Operand::Int(small),
                Err(_) => Constant::Int(value),
            },
            Value::Float(bits) => Constant::Float(bits),
            Value::Text(text) => Constant::String(self.unit.texts.bytes(text).to_vec()),
            Value::Global(..) | Value::Slot(..) | Value::Bytes(..) => {
                unreachable!("a base stands only in an address")
            }
        };
        Operand::Constant(self.tables.constant(constant))
    }

    fn local(&self, slot: SlotId) -> u32 {
        (self.frame.local(slot)).expect("the frame holds every slot that code uses")
    }

    fn address(&mut self, address: Address) -> Operand {
        let base = match address.base {
            Value::Reg(reg) => Base::Register(self.register(reg)),
            Value::Global(global, _) => Base::Global(self.tables.globals.number(global)),
            Value::Slot(slot, _) => Base::Local(self.local(slot)),
            Value::Bytes(text, _) => {
                let bytes = self.unit.texts.bytes(text).to_vec();
                Base::Constant(self.tables.constant(Constant::String(bytes)))
            }
            _ => unreachable!("a constant pointer is moved to a register first"),
        };
        let index = address.index.reg().map(|reg| Index {
            register: self.register(reg),
            scale: address.mode.scale,
            limit: std::num::NonZeroU32::new(address.mode.limit),
        });
        let offset = address.mode.offset;
        Operand::Address(bytecode::Address {
            base,
            index,
            offset,
        })
    }

    /// Whether the instruction needs no code.
    pub fn is_idle(&self, inst: &Inst) -> bool {
        match (inst.kind, &inst.args[..]) {
            (Kind::Move, &[Value::Reg(from)]) => {
                self.function.optimised && self.register(from) == self.register(inst.results[0])
            }
            (kind, _) => kind.opcode().is_none(),
        }
    }

    /// Writes an instruction that has no labels.
    pub fn inst(&mut self, inst: &Inst) {
        let Some(op) = inst.kind.opcode().filter(|_| !self.is_idle(inst)) else {
            return;
        };
        let mut operands = SmallVec::new();
        match inst.kind {
            Kind::Enter(slot) | Kind::Leave(slot) => {
                operands.push(Operand::Local(self.local(slot)))
            }
            Kind::New(_, ty) => operands.push(Operand::Type(self.tables.allocated_type(ty))),
            Kind::Call(callee) => operands.push(Operand::Function(self.tables.function(callee))),
            Kind::CallVirtual(class, slot) => {
                operands.push(Operand::Class(self.tables.dispatching_class(class)));
                operands.push(Operand::Number(slot));
            }
            Kind::Native(native) => operands.push(Operand::Import(self.tables.import(native))),
            Kind::Raise(fault) => operands.push(Operand::Fault(fault)),
            _ => {}
        }
        let mut values = &inst.args[..];
        for address in inst.addresses() {
            operands.push(self.address(address));
            values = &values[2..];
        }
        for &value in values {
            operands.push(self.value(value));
        }
        match inst.kind {
            Kind::Distance(size)
            | Kind::Length(size)
            | Kind::Zero(_, size)
            | Kind::Copy(.., size) => {
                operands.push(Operand::Number(size));
            }
            Kind::Check(_, class) => operands.push(Operand::Class(self.tables.class(class))),
            _ => {}
        }
        let mut results = SmallVec::new();
        for &reg in &inst.results {
            results.push(self.register(reg));
        }
        self.code.push(Instruction {
            op,
            results,
            operands,
        });
        self.origins.push((inst.site, self.region));
    }

    fn handlers(&mut self) -> Result<Vec<bytecode::Handler>, TooLarge> {
        let function = self.function;
        if function.regions.is_empty() {
            return Ok(Vec::new());
        }
        // Ranges stay few if they may run across whatever cannot throw.
        let throwers =
            (0..)
                .zip(self.code.iter().zip(&self.origins))
                .filter_map(|(at, (inst, origin))| {
                    let region = origin.1.map(|region| region.0);
                    let counts = inst.op.can_throw() || (!function.optimised && region.is_some());
                    counts.then_some((at, region))
                });
        let parent = |region: u32| {
            function.regions[region as usize]
                .parent
                .map(|parent| parent.0)
        };
        let (mut handlers, mut listed) = (Vec::new(), 0);
        for (region, start, end) in stretches(throwers, parent) {
            let region = function.regions[region as usize];
            let target = region
                .handler
                .landing()
                .map(|landing| self.labels[landing.index()]);
            let action = match (region.handler, target) {
                // Only code that terminates first is left in this region.
                (_, Some(u32::MAX)) => continue,
                (Handler::Catch(ty, landing), Some(target)) => Action::Catch {
                    ty: ty.map(|ty| self.tables.caught_type(ty)),
                    register: (function[landing].insts[0].results.first())
                        .map(|&reg| self.register(reg)),
                    target,
                },
                (_, Some(target)) => Action::Cleanup { target },
                (_, None) => Action::Terminate,
            };
            let live = self.frame.alive(target.and(region.scope));
            listed += live.len();
            if let Some(slot) = region.scope.filter(|_| listed > limits::LIVE_LOCALS) {
                let span = function.slots[slot.index()].span;
                return Err(TooLarge {
                    span,
                    what: Excess::LiveLocals,
                });
            }
            handlers.push(bytecode::Handler {
                start,
                end,
                action,
                live,
            });
        }
        Ok(handlers)
    }

    pub fn finish(mut self, id: FunctionId) -> Result<bytecode::Function, TooLarge> {
        for operand in self.code.iter_mut().flat_map(|inst| &mut inst.operands) {
            if let Operand::Label(label) = operand {
                *label = self.labels[*label as usize];
            }
        }
        let mut function = bytecode::Function::default();
        function.name = self.unit.function(id).name.to_owned();
        function.parameters = self.function[ENTRY].params.len() as u32;
        function.results = self.function.results;
        function.registers = self.registers;
        function.locals.clone_from(&self.frame.locals);
        function.handlers = self.handlers()?;
        function.code = self.code;
        Ok(function)
    }
}
