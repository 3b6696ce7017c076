//! Instructions and their operands.

use epsilon_bytecode::{Effect, Fault, Native, Op};
use smallvec::SmallVec;

use super::{Reg, SiteId, SlotId, TextId};
use crate::tree::{FunctionId, GlobalId, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::backend) enum Value {
    Reg(Reg),
    Int(i64),
    /// The bits of a double other than `0.0`, which is `Int(0)`.
    Float(u64),
    Text(TextId),
    ClassId(TypeId),
    /// These three, each with its size, stand only as the base of an address.
    Global(GlobalId, u32),
    Slot(SlotId, u32),
    Bytes(TextId, u32),
}

impl Value {
    pub const ZERO: Value = Value::Int(0);

    pub fn from_bits(bits: u64, float: bool) -> Value {
        if float && bits != 0 {
            Value::Float(bits)
        } else {
            Value::Int(bits as i64)
        }
    }

    pub fn reg(self) -> Option<Reg> {
        match self {
            Value::Reg(reg) => Some(reg),
            _ => None,
        }
    }

    pub fn int(self) -> Option<i64> {
        match self {
            Value::Int(value) => Some(value),
            _ => None,
        }
    }

    /// What a register would hold, if that is known.
    pub fn bits(self) -> Option<u64> {
        match self {
            Value::Int(value) => Some(value as u64),
            Value::Float(bits) => Some(bits),
            _ => None,
        }
    }

    /// The size of the block that a base names outright.
    pub fn block_size(self) -> Option<u32> {
        match self {
            Value::Global(_, size) | Value::Slot(_, size) | Value::Bytes(_, size) => Some(size),
            _ => None,
        }
    }
}

/// The constant part of an address. Its base and index are two operands of the instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::backend) struct Mode {
    /// 0 if there is no index.
    pub scale: u32,
    /// 0 if the index is not held to one.
    pub limit: u32,
    pub offset: i32,
    /// The access is known to lie inside a live block.
    pub safe: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::backend) struct Address {
    pub base: Value,
    pub index: Value,
    pub mode: Mode,
}

impl Address {
    pub fn at(base: Value, offset: i32) -> Address {
        Address {
            base,
            index: Value::ZERO,
            mode: Mode {
                offset,
                ..Mode::default()
            },
        }
    }

    pub fn is_indexed(self) -> bool {
        self.mode.scale != 0
    }

    /// The address so many bytes further on, if its offset can say that.
    pub fn shifted(mut self, bytes: i64) -> Option<Address> {
        let offset = i64::from(self.mode.offset).checked_add(bytes)?;
        self.mode.offset = i32::try_from(offset).ok()?;
        Some(self)
    }

    /// The same address with a constant index added to the offset, if it is within its limit.
    pub fn without_constant_index(self) -> Option<Address> {
        let index = self.index.int().filter(|_| self.is_indexed())?;
        if self.mode.limit != 0 && !(0..i64::from(self.mode.limit)).contains(&index) {
            return None;
        }
        let bytes = index.checked_mul(i64::from(self.mode.scale))?;
        Address::at(self.base, self.mode.offset).shifted(bytes)
    }

    /// Whether reading so many bytes here is sure to succeed.
    pub fn is_readable(self, width: u32) -> bool {
        if self.is_indexed() || self.mode.safe {
            return self.mode.safe;
        }
        let start = i64::from(self.mode.offset);
        let fits = |size| start >= 0 && start + i64::from(width) <= i64::from(size);
        self.base.block_size().is_some_and(fits)
    }

    pub fn is_writable(self, width: u32) -> bool {
        self.is_readable(width) && !matches!(self.base, Value::Bytes(..))
    }
}

/// What an instruction does. Those with a [`Mode`] start with a base and an index for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::backend) enum Kind {
    /// What a pass leaves of an instruction, until dead code is removed.
    #[default]
    Nop,
    Move,
    /// An opcode of [`epsilon_bytecode::arithmetic`], or `select`.
    Compute(Op),
    /// A 64-bit addition that is known not to wrap.
    Step,
    Distance(u32),
    Length(u32),
    Load(Op, Mode),
    Store(Op, Mode),
    Lea(Mode),
    /// The target, the source and the size.
    Copy(Mode, Mode, u32),
    Zero(Mode, u32),
    Enter(SlotId),
    Leave(SlotId),
    New(Op, TypeId),
    /// `delete`, `free` or `endcatch`.
    Release(Op),
    Check(Op, TypeId),
    Call(FunctionId),
    CallVirtual(TypeId, u32),
    Native(Native),
    /// Starts a landing block. That of a catch may give a pointer to the exception.
    Landing,

    Jump,
    /// Takes the first exit if the comparison holds, else the second.
    Branch(Op),
    /// Takes the exit after the first that its operand numbers, or else the first.
    Switch,
    Return,
    Raise(Fault),
    /// `exit`, `throw`, `rethrow` or `resume`.
    Stop(Op),
}

#[derive(Clone, Debug, Default)]
pub(in crate::backend) struct Inst {
    pub kind: Kind,
    pub site: SiteId,
    pub results: SmallVec<[Reg; 4]>,
    pub args: SmallVec<[Value; 3]>,
}

impl Kind {
    pub fn is_terminator(self) -> bool {
        use Kind::{Branch, Jump, Raise, Return, Stop, Switch};
        matches!(
            self,
            Jump | Branch(_) | Switch | Return | Raise(_) | Stop(_)
        )
    }

    /// The opcode that it is emitted as. A branch gives its comparison.
    pub fn opcode(self) -> Option<Op> {
        Some(match self {
            Kind::Nop | Kind::Landing => return None,
            Kind::Compute(op)
            | Kind::Load(op, _)
            | Kind::Store(op, _)
            | Kind::New(op, _)
            | Kind::Release(op)
            | Kind::Check(op, _)
            | Kind::Branch(op)
            | Kind::Stop(op) => op,
            Kind::Move => Op::Move,
            Kind::Step => Op::AddI64,
            Kind::Distance(_) => Op::Distance,
            Kind::Length(_) => Op::Length,
            Kind::Lea(_) => Op::Lea,
            Kind::Copy(..) => Op::Copy,
            Kind::Zero(..) => Op::Zero,
            Kind::Enter(_) => Op::Enter,
            Kind::Leave(_) => Op::Leave,
            Kind::Call(_) => Op::Call,
            Kind::CallVirtual(..) => Op::CallVirtual,
            Kind::Native(_) => Op::CallNative,
            Kind::Jump => Op::Jump,
            Kind::Switch => Op::Switch,
            Kind::Return => Op::Return,
            Kind::Raise(_) => Op::Raise,
        })
    }

    /// How many bytes it reads or writes at each of its addresses.
    pub fn width(self) -> u32 {
        match self {
            Kind::Load(op, _) | Kind::Store(op, _) => op.access_width().unwrap_or(0),
            Kind::Copy(_, _, size) | Kind::Zero(_, size) => size,
            _ => 0,
        }
    }

    /// Whether its results depend on its operands alone, and it does nothing else but throw.
    pub fn is_functional(self) -> bool {
        match self {
            Kind::Move | Kind::Compute(_) | Kind::Step | Kind::Distance(_) | Kind::Lea(_) => true,
            Kind::Native(native) => native.effect() <= Effect::Checked,
            _ => false,
        }
    }

    fn mode_mut(&mut self, number: usize) -> Option<&mut Mode> {
        match (self, number) {
            (Kind::Load(_, mode) | Kind::Store(_, mode) | Kind::Lea(mode), 0)
            | (Kind::Zero(mode, _) | Kind::Copy(mode, ..), 0)
            | (Kind::Copy(_, mode, _), 1) => Some(mode),
            _ => None,
        }
    }
}

impl Inst {
    #[inline]
    pub fn new(kind: Kind, results: &[Reg], args: &[Value], site: SiteId) -> Inst {
        Inst {
            kind,
            site,
            results: SmallVec::from_slice(results),
            args: SmallVec::from_slice(args),
        }
    }

    pub fn copy(to: Reg, from: Value, site: SiteId) -> Inst {
        Inst::new(Kind::Move, &[to], &[from], site)
    }

    pub fn load(op: Op, to: Reg, from: Address, site: SiteId) -> Inst {
        let args = [from.base, from.index];
        Inst::new(Kind::Load(op, from.mode), &[to], &args, site)
    }

    pub fn store(op: Op, to: Address, value: Value, site: SiteId) -> Inst {
        let args = [to.base, to.index, value];
        Inst::new(Kind::Store(op, to.mode), &[], &args, site)
    }

    /// Computes the same results in another way.
    pub fn become_(&mut self, kind: Kind, args: &[Value]) {
        self.kind = kind;
        self.args = SmallVec::from_slice(args);
    }

    pub fn remove(&mut self) {
        self.become_(Kind::Nop, &[]);
        self.results.clear();
    }

    pub fn reads(&self) -> impl Iterator<Item = Reg> + '_ {
        self.args.iter().filter_map(|value| value.reg())
    }

    /// The slots that are the bases of its addresses.
    pub fn slots(&self) -> impl Iterator<Item = SlotId> + '_ {
        self.args.iter().filter_map(|value| match *value {
            Value::Slot(slot, _) => Some(slot),
            _ => None,
        })
    }

    /// Its first address, or for a copy with `number` 1, its source.
    #[inline]
    pub fn address(&self, number: usize) -> Option<Address> {
        let mut kind = self.kind;
        let mode = *kind.mode_mut(number)?;
        Some(Address {
            base: self.args[2 * number],
            index: self.args[2 * number + 1],
            mode,
        })
    }

    pub fn addresses(&self) -> impl Iterator<Item = Address> + '_ {
        (0..2).map_while(|number| self.address(number))
    }

    pub fn set_address(&mut self, number: usize, address: Address) {
        if let Some(mode) = self.kind.mode_mut(number) {
            *mode = address.mode;
            self.args[2 * number] = address.base;
            self.args[2 * number + 1] = address.index;
        }
    }

    /// The address that it writes to.
    pub fn target(&self) -> Option<Address> {
        match self.kind {
            Kind::Store(..) | Kind::Copy(..) | Kind::Zero(..) => self.address(0),
            _ => None,
        }
    }

    /// Whether it can throw with the operands that it has.
    pub fn may_throw(&self) -> bool {
        let width = self.kind.width();
        let readable = |number| self.address(number).is_some_and(|at| at.is_readable(width));
        let writable = || self.target().is_some_and(|at| at.is_writable(width));
        match self.kind {
            Kind::Compute(op) => op.can_throw() && self.args[1].int().is_none_or(|by| by == 0),
            Kind::Lea(mode) => mode.limit != 0,
            Kind::Load(..) => !readable(0),
            Kind::Store(..) | Kind::Zero(..) => !writable(),
            Kind::Copy(..) => !(writable() && readable(1)),
            Kind::Native(native) => native.effect() != Effect::Pure,
            kind => kind.opcode().is_some_and(Op::can_throw),
        }
    }

    /// Whether nothing but its results shows that it ran.
    pub fn is_silent(&self) -> bool {
        (self.kind.is_functional() || matches!(self.kind, Kind::Load(..))) && !self.may_throw()
    }
}

/// The comparison that holds just when `op` does not, and whether it swaps the operands. An
/// ordering of floats has none, because of NaN.
pub(in crate::backend) fn opposite(op: Op) -> Option<(Op, bool)> {
    Some(match op {
        Op::Eq => (Op::Ne, false),
        Op::Ne => (Op::Eq, false),
        Op::Lt => (Op::Le, true),
        Op::Le => (Op::Lt, true),
        Op::EqF64 => (Op::NeF64, false),
        Op::NeF64 => (Op::EqF64, false),
        Op::EqPtr => (Op::NePtr, false),
        Op::NePtr => (Op::EqPtr, false),
        Op::LtPtr => (Op::LePtr, true),
        Op::LePtr => (Op::LtPtr, true),
        _ => return None,
    })
}
